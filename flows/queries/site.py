"""What is asked of the ground as a whole: its charts, and what needs attention."""

import sqlite3
from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import pandas as pd

from claybase.db.samples import select_samples
from claybase.flows.steps.page_data import load_alarms, load_charted, load_survey
from claybase.pipeline.report.figure import Figure
from claybase.pipeline.report.site_figures import site_figures
from claybase.schema.selection import Selection

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_ATTENTION = ["reason", "source", "subject", "curve_id", "cause", "command", "library"]


def charts(connection: sqlite3.Connection, selection: Selection) -> tuple[list[Figure], str]:
    """Those of the report's first page, and whose they are.

    A selection of sources may also bring part of the library to the front.
    """
    survey = load_survey(connection)
    if selection != Selection():
        chosen = survey.samples.index.isin(select_samples(connection, selection))
        own = chosen & ~survey.samples["library"]
        survey = replace(survey, chosen=survey.samples.index[own if own.any() and not selection.sources else chosen])
    rows = site_figures(survey, load_charted(connection, survey))
    subject = f"{survey.name} (with generated points)" if (survey.foreground["generated"] == 1).any() else survey.name
    return [figure for row in rows for figure in row], subject


def figures(connection: sqlite3.Connection, selection: Selection) -> list["Canvas"]:
    """The charts, drawn with Matplotlib."""
    from claybase.pipeline.report.printing import draw  # Matplotlib is slow to import

    found, subject = charts(connection, selection)
    return [draw(figure, subject) for figure in found]


def attention(connection: sqlite3.Connection) -> pd.DataFrame:
    """A row for each thing that needs attention, the gravest first. `subject` is a sample or a file."""
    rows = [asdict(alarm) for alarm in load_alarms(connection, load_survey(connection))]
    return pd.DataFrame(rows, columns=_ATTENTION).astype({"curve_id": "Int64"})
