"""The cells of a text file or a sheet, and the limits on their number."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from claybase.schema.errors import ClaybaseError

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 600_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 30_000_000

UNCALCULATED = "=formula"
"""Stands in a cell whose formula was saved without its value."""


def check_bytes(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ClaybaseError(f"The file has {size / 1e6:,.0f} MB; the limit is {MAX_FILE_BYTES / 1e6:.0f}. Split it.")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise ClaybaseError(
            f"The workbook unpacks to {size / 1e6:,.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:.0f}. Split it."
        )


def _check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        mend = "Split it, or delete stray cells far from the data."
        raise ClaybaseError(f"The file spans {count:,} {what}; the limit is {limit:,}. {mend}")


def check_cells(count: int) -> None:
    _check_count(count, MAX_CELLS, "cells")


def check_shape(rows: int, columns: int) -> None:
    _check_count(rows, MAX_ROWS, "rows")
    _check_count(columns, MAX_COLUMNS, "columns")
    check_cells(rows * columns)


@dataclass
class Grid:
    """Rows that are not empty, with their numbers in the file. A cell is trimmed text, or a float from a workbook.

    `delimiter` is empty for a sheet. `raw` gives the text of a row from its number. `hides_percent` says that
    the cells' formats are unknown, so that 0.41 may be shown as 41%. `unended` says that the last line of a text has
    no line ending. `unseen` has the numbers of the rows that are hidden or struck through.
    """

    sheet: str
    rows: list[list[Any]]
    numbers: list[int]
    delimiter: str
    raw: Callable[[int], str]
    hides_percent: bool = False
    hidden: bool = False
    unended: bool = False
    unseen: frozenset[int] = frozenset()


def filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if cell != ""]


def mostly_differ(cells: Any) -> bool:
    """Whether most of a column's first cells differ, as readings do, and values that are copied down do not."""
    first = list(cells[:200])
    changes = sum(cell not in ("", above) for above, cell in pairwise(["", *first]))
    return changes > max(len(first) / 2, 1)


def cell_at(row: list[Any], column: int) -> Any:
    """A row of text may stop short of a column."""
    return row[column] if column < len(row) else ""


def abridged(items: Sequence[Any], most: int = 8) -> str:
    listed = ", ".join(map(str, items[:most]))
    return f"{listed} …" if len(items) > most else listed


def text_of(cell: Any) -> str:
    """A cell as text. A whole number from a workbook has no decimals, so that sample 7 is not 7.0."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    return "" if cell is None else str(cell)
