"""What is asked of the ground as a whole: its charts, and what needs attention."""

import sqlite3
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from claybase.db import own_models
from claybase.db.ground import ground_levels
from claybase.db.samples import find_sample
from claybase.flows.queries.page_data import load_alarms, load_charted, load_charted_results
from claybase.flows.steps.database import load_soils, reading
from claybase.flows.steps.progress import notify
from claybase.pipeline.models import select, with_own
from claybase.pipeline.report.attention import Alarm
from claybase.pipeline.report.figure import Figure
from claybase.pipeline.report.ground_figures import against_level
from claybase.pipeline.report.overlay import overlays
from claybase.pipeline.report.site_figures import site_figures
from claybase.schema.errors import ClaybaseError
from claybase.schema.selection import Selection
from claybase.schema.text import with_plain_text
from claybase.schema.words import plural

_ATTENTION = ["reason", "source", "subject", "curve_id", "cause", "command", "library", "otherwise"]


def charts(connection: sqlite3.Connection, selection: Selection, level: bool = False) -> tuple[list[Figure], str]:
    """Those of the report's first page, and whose they are. With `level`, that takes the place of depth."""
    charted = load_charted(connection, selection)
    rows = site_figures(charted, load_charted_results(connection, charted))
    is_generated = (charted.foreground["generated"] == 1).any()
    subject = f"{charted.name} (with generated points)" if is_generated else charted.name
    figures = [figure for row in rows for figure in row]
    if not level:
        return figures, subject
    placed = charted.foreground.dropna(subset="depth")
    levels = ground_levels(connection, placed)
    if not levels:
        raise ClaybaseError("No sample's location has a ground level. The view `locations` shows what is stored.")
    if len(levels) < len(placed):
        notify(f"Left out for having no ground level: {plural(len(placed) - len(levels), 'sample')}.")
    return [against_level(figure, levels) for figure in figures], subject


def new_alarms(db: Path, run_id: int) -> list[Alarm]:
    """What needs attention in the user's own data after this run, and did not before it."""

    def alarms_after(as_of: int) -> list[Alarm]:
        with reading(db, as_of) as connection:
            return [alarm for alarm in load_alarms(connection) if not alarm.library]

    now = alarms_after(run_id)
    known = {(one.source, one.subject, one.cause) for one in (alarms_after(run_id - 1) if now and run_id > 1 else ())}
    return [alarm for alarm in now if (alarm.source, alarm.subject, alarm.cause) not in known]


def attention(connection: sqlite3.Connection, db_option: str = "") -> pd.DataFrame:
    """A row for each thing that needs attention, the gravest first. `subject` is a sample or a file.

    `otherwise` is the command for the other answer, such as that doubted data are right.
    """
    rows = []
    for alarm in load_alarms(connection):
        advice = alarm.advice(db_option)
        otherwise = advice.otherwise[-1][1] if advice.otherwise else None
        rows.append(asdict(alarm) | {"cause": advice.cause, "command": advice.command, "otherwise": otherwise})
    return with_plain_text(pd.DataFrame(rows, columns=_ATTENTION)).astype({"curve_id": "Int64"})


def overlaid(connection: sqlite3.Connection, names: list[str], source: str | None, model: str | None) -> list[Figure]:
    """The curves of these samples on common axes, each with its best fit or with that of `model`."""
    if not names:
        raise ClaybaseError("--model goes with the names of the samples to overlay.")
    if model:
        select(model, with_own(own_models.definitions(connection)))
    sample_ids = list(dict.fromkeys(find_sample(connection, name, source) for name in names))
    return overlays(sorted(load_soils(connection, sample_ids), key=lambda soil: sample_ids.index(soil.id)), model)
