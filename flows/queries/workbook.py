"""One workbook of a site for a client: its strata, logs and results, with a unit on every number."""

import sqlite3
from contextlib import suppress
from io import BytesIO

import pandas as pd

from claybase.db.rows import whole_view
from claybase.db.samples import find_source, load_samples, select_samples
from claybase.flows.queries.column_units import units_of, with_row_units
from claybase.flows.queries.report import client_of
from claybase.flows.queries.spreadsheets import Credit, about_rows, rows_of, write_workbook
from claybase.flows.queries.strata import NoResultsError, Stresses, summary
from claybase.pipeline.report.ground_words import flag_notes
from claybase.schema.errors import ClaybaseError
from claybase.schema.selection import Selection

_SHEETS = {
    "strata": "The statistics of each stratum's tests",
    "locations": "Each borehole or pit, with its level and its water",
    "layers": "The logs",
    "samples": "What was measured on each sample, and its classes. The column `assumed` names what was not measured",
    "reported": "Results as the laboratory worked them out",
    "derived": "Results that claybase worked out from the points of each test",
    "points": "The readings of each test",
    "predictions": "Estimates from index tests, with 95% bands. None of these was measured",
    "doubts": "Values that a check suspects. They are on the other sheets, but enter no statistic",
}
_BOOKKEEPING = ["source", "sample_id", "file", "file_id", "run_id", "fit_ids", "sheet", "row", "library"]


def _for_a_client(connection: sqlite3.Connection, name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Without empty columns and claybase's own ids, and with the units in the headers."""
    table = with_row_units(table).drop(columns=_BOOKKEEPING, errors="ignore")
    table = table.loc[:, (table.notna() & (table != "")).any()]
    return table.rename(columns={one: f"{one} [{unit}]" for one, unit in units_of(connection, name, table).items()})


def _only_source(connection: sqlite3.Connection, selection: Selection) -> str:
    if len(selection.sources) != 1:
        raise ClaybaseError("A workbook is of one source, as in `claybase export workbook --source NAME -o site.xlsx`.")
    find_source(connection, selection.sources[0])
    return selection.sources[0]


def workbook(
    connection: sqlite3.Connection, selection: Selection, stress: Stresses, water: float | None
) -> tuple[bytes, Credit]:
    source = _only_source(connection, selection)
    chosen = load_samples(connection, select_samples(connection, selection))
    is_whole = selection == Selection(selection.sources)

    def rows(view: str) -> pd.DataFrame:
        table = whole_view(connection, view, source)
        if "sample" in table:
            return table[table["sample"].isin(chosen["sample"])]
        return table if is_whole else table[table["location_id"].isin(chosen["location_id"])]

    tables = {name: rows(name) for name in _SHEETS if name != "strata"}
    classes = rows("classification").drop(columns="run_id", errors="ignore")
    own_columns = ["sample", *(name for name in classes if name not in tables["samples"])]
    tables["samples"] = tables["samples"].merge(classes[own_columns], on="sample", how="left")
    tables["doubts"] = tables["doubts"].assign(
        reason=tables["doubts"]["reason"].map(client_of(connection, source)[0].text)
    )
    correlations = set(tables["predictions"]["correlation"].dropna())
    notes = [] if is_whole else [f"Selected: {selection}."]
    by = "stratum" if chosen["stratum"].notna().any() else "source"
    with suppress(NoResultsError):
        tables["strata"] = summary(connection, selection, by, stress, water)
        notes += tables["strata"].attrs["notes"]
    tables = {name: tables[name] for name in _SHEETS if len(tables.get(name, ()))}
    flags = [flag for name in ("samples", "derived", "predictions") for flag in tables.get(name, {}).get("flags", ())]
    notes += flag_notes(flag for flag in flags if isinstance(flag, str))

    credit = Credit.of(connection, {source}, correlations)
    about = [("site", source), *((f"sheet {name}", _SHEETS[name]) for name in tables)]
    about += about_rows(credit, list(dict.fromkeys(notes)))
    file = BytesIO()
    write_workbook(
        file,
        {"about": about} | {name: rows_of(_for_a_client(connection, name, table)) for name, table in tables.items()},
    )
    return file.getvalue(), credit
