"""What is stored of one sample: its rows of a view, its figures and its page."""

import sqlite3
from typing import TYPE_CHECKING

import pandas as pd

from claybase.db.rows import frame
from claybase.flows.queries.fit_file import FittedFile
from claybase.flows.steps.advice import sample_advice
from claybase.flows.steps.page_data import alarms_of, load_sample_results
from claybase.pipeline.derive.samples import classification, derived_values
from claybase.pipeline.report.markup import for_notebook
from claybase.pipeline.report.sample_figures import sample_figures
from claybase.pipeline.report.sample_page import sample_page
from claybase.pipeline.report.sample_results import SampleResults, sample_results

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_ORDER = {"points": "ORDER BY curve_id, position", "fits": "ORDER BY curve_id, rank IS NULL, rank"}


def rows_of(connection: sqlite3.Connection, view: str, sample_id: int) -> pd.DataFrame:
    """The sample's rows of a view that has the columns `source` and `sample`."""
    names = connection.execute(
        "SELECT source.name, sample.name FROM sample JOIN source ON source.id = source_id WHERE sample.id = ?",
        (sample_id,),
    ).fetchone()
    return frame(connection, f"SELECT * FROM {view} WHERE source = ? AND sample = ? {_ORDER.get(view, '')}", *names)


def results_with_advice(
    connection: sqlite3.Connection, sample_id: int, to_draw: bool, db_option: str = ""
) -> SampleResults:
    """The sample's results, with what needs attention and the curves that might be pooled."""
    (results,) = load_sample_results(connection, [sample_id], to_draw)
    return sample_advice(connection, [sample_id], alarms_of(connection, [sample_id]), db_option).added_to(results)


def fitted_sample_results(fitted: FittedFile) -> list[SampleResults]:
    """Those of a file that was fitted with no database, and so with no predictions."""
    derived = derived_values(fitted.tested)
    return sample_results(
        fitted.tested,
        fitted.results,
        derived=derived,
        classification=classification(fitted.tested, derived),
        reported=fitted.collection.reported,
        doubts=fitted.collection.doubts,
    )


def figures(connection: sqlite3.Connection, sample_id: int) -> list["Canvas"]:
    """The figures of the sample's page, drawn with Matplotlib."""
    from claybase.pipeline.report.printing import draw  # Matplotlib is slow to import, and `show` needs none

    (results,) = load_sample_results(connection, [sample_id])
    return [draw(figure, results.subject) for figure in sample_figures(results)]


def html(connection: sqlite3.Connection, sample_id: int) -> str:
    """The sample's page, for a notebook."""
    return for_notebook(sample_page(results_with_advice(connection, sample_id, to_draw=True)))
