"""Write a table as CSV or as a workbook, with the run and the sources that it comes from."""

import re
import sqlite3
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from claybase.db import summary
from claybase.db.correlations import sources_of
from claybase.flows.queries.cells import write_csv
from claybase.schema.errors import ClaybaseError

_EXCEL_ROWS = 1_048_575
_ROWS_MEASURED, _WIDEST_COLUMN = 200, 60


@dataclass
class Credit:
    """`sources` has a line for each source. `correlations` has, by name, a line for all whose data are in each.

    `key` is the column of a table that names each row's correlation.
    """

    run_id: int
    sources: dict[str, str]
    correlations: dict[str, list[str]] = field(default_factory=dict)
    key: str | None = None

    @classmethod
    def of(
        cls,
        connection: sqlite3.Connection,
        names: set[str] | None,
        correlations: Iterable[str] = (),
        key: str | None = None,
    ) -> "Credit":
        """The credit for the sources of these names, or with None for all, and for the data in these correlations."""
        sources = {name: line for name, line in summary.credits(connection).items() if names is None or name in names}
        behind: dict[str, list[str]] = {}
        for row in sources_of(connection, correlations).itertuples():
            behind.setdefault(row.name, []).append("; ".join(filter(None, [row.citation, row.licence])))
        return cls(summary.latest_run(connection), sources, behind, key)

    @property
    def lines(self) -> list[str]:
        return list(dict.fromkeys([*self.sources.values(), *chain.from_iterable(self.correlations.values())]))

    def by_row(self, table: pd.DataFrame) -> list[str] | str:
        if "source" not in table and self.key not in table:
            return " | ".join(self.lines)
        nothing = [None] * len(table)
        pairs = list(zip(table.get("source", nothing), table.get(self.key, nothing), strict=True))
        texts = {}
        for source, name in set(pairs):
            behind = self.correlations.get(name, []) if self.key else chain.from_iterable(self.correlations.values())
            texts[source, name] = " | ".join(dict.fromkeys(filter(None, [self.sources.get(source), *behind])))
        return [texts[pair] for pair in pairs]

    def __str__(self) -> str:
        return f"claybase run {self.run_id}; {' | '.join(self.lines)}"


def rows_of(table: pd.DataFrame) -> list[Any]:
    """The header and the cells of a sheet."""
    if len(table) > _EXCEL_ROWS:
        raise ClaybaseError(f"{len(table):,} rows do not fit on a sheet. Export them as .csv.")
    return [list(table.columns), *table.astype(object).where(table.notna(), None).to_numpy().tolist()]


def about_rows(credit: Credit, notes: list[str]) -> list[tuple[str, Any]]:
    sources = [("source", text) for text in credit.lines]
    return [("claybase run", credit.run_id), *sources, *(("note", note) for note in notes)]


def write_workbook(path: Path | IO[bytes], sheets: dict[str, list[Any]]) -> None:
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title[:31])
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows[:_ROWS_MEASURED], strict=True), start=1):
            longest = max(len(cell) if isinstance(cell, str) else 8 for cell in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(longest + 2, _WIDEST_COLUMN)
        for row in rows:
            cells = list(row)
            for i, value in enumerate(cells):
                if isinstance(value, str):  # as text, even if it begins with =
                    cells[i] = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", value))
                    cells[i].data_type = "s"
            sheet.append(cells)
    book.save(path)


def write_table(
    table: pd.DataFrame, title: str, credit: Credit, notes: list[str], path: Path | None, units: Mapping[str, str]
) -> None:
    """A workbook gets the sheets `about` and `units`. CSV gets last columns, as comments trip its readers."""
    if path and path.suffix.lower() == ".xlsx":
        sheets: dict[str, list[Any]] = {title: rows_of(table), "about": about_rows(credit, notes)}
        write_workbook(path, sheets | ({"units": [("column", "unit"), *units.items()]} if units else {}))
        return
    # Released programs find the credit of a sample's functions right after `assumptions`, so the bands follow it.
    bands = list(table.loc[:, "assumptions":])[1:] if "assumptions" in table else []
    table = table.assign(exported_run=credit.run_id, credit=credit.by_row(table)).astype(object)
    table = table[[*table.columns.drop(bands), *bands]].copy()
    if units:
        table["units"] = "; ".join(f"{name} [{unit}]" for name, unit in units.items())
    rows = table.where(table.notna(), None).itertuples(index=False)
    if path is None:
        write_csv(sys.stdout, list(table.columns), rows)
        return
    with path.open("w", encoding="utf-8-sig", newline="") as stream:  # the mark tells Excel that it is UTF-8
        write_csv(stream, list(table.columns), rows)
