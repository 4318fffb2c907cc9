"""Gather what pages and figures are made from: samples' results, and what needs attention."""

import sqlite3
from collections.abc import Sequence
from functools import cache, partial

import numpy as np
import pandas as pd

from claybase.db.conflicts import contradicting_file
from claybase.db.doubts import described_doubts, files_with_rejects, refused_files
from claybase.db.edits import load_edits
from claybase.db.files import as_on_disk, versions_among
from claybase.db.issues import leftovers, open_reissues
from claybase.db.merges import disagreements
from claybase.db.notices import retracting
from claybase.db.predictions import load_predictions
from claybase.db.samples import (
    load_classification,
    load_collection,
    load_derived,
    load_fits,
    load_points,
    select_samples,
)
from claybase.db.summary import tests_by_source
from claybase.flows.queries.predictions import predicted_retention
from claybase.flows.steps.identity import options_of
from claybase.pipeline.report import attention
from claybase.pipeline.report.attention import Alarm, StoredFile
from claybase.pipeline.report.charted import ChartedSamples
from claybase.pipeline.report.commands import running
from claybase.pipeline.report.sample_figures import PREDICTED_SUCTIONS
from claybase.pipeline.report.sample_results import SampleResults, sample_results
from claybase.pipeline.report.site_figures import CHARTED, drawn_curves
from claybase.pipeline.report.topics import merged
from claybase.pipeline.results import ranked
from claybase.pipeline.soil import soils
from claybase.schema.dataset import less_osmotic_suction
from claybase.schema.selection import Selection


def load_sample_results(
    connection: sqlite3.Connection, sample_ids: Sequence[int], to_draw: bool = True
) -> list[SampleResults]:
    """Only those `to_draw` get their predicted retention curve, which takes some working out."""
    collection = load_collection(connection, sample_ids)
    results = ranked(*load_fits(connection, sample_ids))
    predictions = load_predictions(connection, sample_ids)
    frames = {
        "derived": load_derived(connection, sample_ids),
        "classification": load_classification(connection, sample_ids).reset_index(),
        "reported": collection.reported,
        "predictions": predictions,
        "edits": load_edits(connection, sample_ids),
    }
    without_a_curve = predictions.loc[predictions["name"] == "volumetric_water_content", "sample_id"].unique()
    if to_draw and len(without_a_curve):
        frames["predicted_curve"] = predicted_retention(connection, without_a_curve.tolist(), PREDICTED_SUCTIONS)
    return sample_results(soils(collection, results), results, **frames)


def load_charted(
    connection: sqlite3.Connection, selection: Selection | None = None, alone: list[int] | None = None
) -> ChartedSamples:
    """Every sample, with the selected ones in front. A selection of sources may bring part of the library there.

    With `alone`, it has those samples and no others.
    """
    collection = load_collection(connection, alone, with_points=False)
    charted = ChartedSamples(collection, chosen=None if alone is None else collection.samples.index)
    if selection:
        selected = collection.samples.index.isin(select_samples(connection, selection))
        own = selected & ~collection.samples["library"]
        charted.chosen = collection.samples.index[own if own.any() and not selection.sources else selected]
    tests = tests_by_source(connection)
    charted.topics = merged([tests[source] for source in charted.foreground["source"].unique()])
    points = load_points(connection, drawn_curves(charted))
    collection.points = less_osmotic_suction(points, collection.curves, collection.samples)
    return charted


def load_charted_results(connection: sqlite3.Connection, charted: ChartedSamples) -> pd.DataFrame:
    """The results that the charts of a site show, each with its `basis`."""
    derived = load_derived(connection, charted.samples.index, CHARTED).dropna(subset="value")
    predicted = load_predictions(connection, charted.foreground.index, CHARTED)
    is_a_bound = derived["flags"].str.contains("lower_bound").astype(bool)
    is_edited = charted.collection.reported["method"] == "edited"
    parts = [
        derived.assign(basis=np.where(is_a_bound, "lower bound", "derived")),
        charted.collection.reported.assign(basis=np.where(is_edited, "edited", "reported")),
        predicted.assign(low=predicted["low_95"], high=predicted["high_95"], basis="predicted"),
    ]
    columns = {"sample_id": int, "name": object, "value": float, "low": float, "high": float, "basis": object}
    parts = [part[part["name"].isin(CHARTED)].reindex(columns=list(columns)).astype(columns) for part in parts]
    return pd.concat(parts, ignore_index=True)


def _stored_file(connection: sqlite3.Connection, file_id: int) -> StoredFile:
    (version,) = versions_among(connection, [file_id])
    on_disk = as_on_disk(connection, file_id)
    command = running(on_disk.path, on_disk.source, options_of(on_disk)) if on_disk else None
    return StoredFile(version.name, version.path, version.source, retracting(version), command)


def load_alarms(connection: sqlite3.Connection, sample_ids: Sequence[int] | None = None) -> list[Alarm]:
    """Those of some samples or, by default, of every sample and every file."""
    file = cache(partial(_stored_file, connection))
    alarms = list(attention.of_doubts(described_doubts(connection, sample_ids), file))
    alarms += attention.of_choices(load_edits(connection, sample_ids), disagreements(connection, sample_ids))
    if sample_ids is None:
        reissues = open_reissues(connection)
        alarms += attention.of_refused(refused_files(connection))
        alarms += [attention.of_reissue(file(new.id), file(old.id)) for new, old in reissues]
        alarms += [attention.of_leftovers(file(version.id), names) for version, names in leftovers(connection)]
        for rejects in files_with_rejects(connection).itertuples():
            other = contradicting_file(connection, rejects.file_id)
            if (rejects.file_id, other) not in [(new.id, old.id) for new, old in reissues]:
                alarms.append(attention.of_rejects(rejects, file(rejects.file_id), file(other) if other else None))
    return attention.gravest_first(alarms)
