"""One sample's results with their warnings, from the database or from a file that was only fitted."""

import sqlite3

from claybase.flows.queries.advice import sample_advice
from claybase.flows.queries.page_data import load_alarms, load_sample_results
from claybase.pipeline.derive.samples import classification
from claybase.pipeline.predictions.table import derived_and_checked
from claybase.pipeline.report.blocks import Advice
from claybase.pipeline.report.sample_results import SampleResults, sample_results
from claybase.pipeline.results import Results
from claybase.pipeline.soil import soils
from claybase.schema.dataset import Collection


def results_with_advice(
    connection: sqlite3.Connection, sample_id: int, to_draw: bool, db_option: str = ""
) -> SampleResults:
    """The sample's results, with what needs attention and the curves that might be pooled."""
    (results,) = load_sample_results(connection, [sample_id], to_draw)
    return sample_advice(connection, [sample_id], load_alarms(connection, [sample_id]), db_option).added_to(results)


def fitted_sample_results(collection: Collection, fitted: Results) -> list[SampleResults]:
    """Those of a file that was fitted with no database, and so with no predictions."""
    tested = [soil for soil in soils(collection, fitted) if soil.curves]
    collection = derived_and_checked(collection, fitted)
    classes = classification(tested, collection.derived)
    found = sample_results(
        tested, fitted, derived=collection.derived, classification=classes, reported=collection.reported
    )
    for doubt in collection.doubts.drop_duplicates(["sample_id", "reason"]).itertuples():
        for results in found:
            if results.soil.id == doubt.sample_id:
                results.warnings.append(Advice("", doubt.reason))
    return found
