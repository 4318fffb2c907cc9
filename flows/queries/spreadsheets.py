"""Write a table as CSV or as a workbook, with the run and the sources that it comes from."""

import re
import sqlite3
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from claybase.db import summary
from claybase.flows.queries.cells import write_csv
from claybase.schema.errors import ClaybaseError

_EXCEL_ROWS = 1_048_575


@dataclass
class Credit:
    run_id: int
    sources: dict[str, str]

    @classmethod
    def of(cls, connection: sqlite3.Connection, names: set[str] | None) -> "Credit":
        """The credit for the sources of these names, or with None for all."""
        sources = {name: line for name, line in summary.credits(connection).items() if names is None or name in names}
        return cls(summary.latest_run(connection), sources)

    def __str__(self) -> str:
        return f"claybase run {self.run_id}; {' | '.join(self.sources.values())}"


def _write_workbook(path: Path, sheets: dict[str, list[Any]]) -> None:
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title[:31])
        sheet.freeze_panes = "A2"
        for row in rows:
            cells = list(row)
            for i, value in enumerate(cells):
                if isinstance(value, str):  # as text, even if it begins with =
                    cells[i] = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", value))
                    cells[i].data_type = "s"
            sheet.append(cells)
    book.save(path)


def write_table(table: pd.DataFrame, title: str, credit: Credit, notes: list[str], path: Path | None) -> None:
    """A workbook gets a sheet `about`. CSV gets two last columns, since comment lines would trip its readers."""
    if path and path.suffix.lower() == ".xlsx":
        if len(table) > _EXCEL_ROWS:
            raise ClaybaseError(f"{len(table):,} rows do not fit on a sheet. Export them as .csv.")
        about = [
            ("claybase run", credit.run_id),
            *(("source", text) for text in credit.sources.values()),
            *(("note", note) for note in notes),
        ]
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        _write_workbook(path, {title: [list(table.columns), *cells], "about": about})
        return
    credits = table["source"].map(credit.sources) if "source" in table else " | ".join(credit.sources.values())
    table = table.assign(exported_run=credit.run_id, credit=credits).astype(object)
    rows = table.where(table.notna(), None).itertuples(index=False)
    if path is None:
        write_csv(sys.stdout, list(table.columns), rows)
        return
    with path.open("w", encoding="utf-8-sig", newline="") as stream:  # the mark tells Excel that it is UTF-8
        write_csv(stream, list(table.columns), rows)
