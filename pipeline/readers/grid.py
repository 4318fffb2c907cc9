"""The cells of a text file or a sheet, and the limits on their number."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...schema.errors import ClaybaseError

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 600_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 30_000_000


def check_bytes(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise ClaybaseError(f"The file has {size / 1e6:,.0f} MB; the limit is {MAX_FILE_BYTES / 1e6:.0f}. Split it.")


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            mend = "Split it, or delete stray cells far from the data."
            raise ClaybaseError(f"The table spans {count:,} {what}; the limit is {limit:,}. {mend}")


@dataclass
class Grid:
    """Rows that are not empty, with their numbers in the file. A cell is trimmed text, or a float from a workbook.

    `delimiter` is empty for a sheet. `raw` gives the text of a row from its number. `hides_percent` says that
    the cells' formats are unknown, so that 0.41 may be shown as 41%.
    """

    sheet: str
    rows: list[list[Any]]
    numbers: list[int]
    delimiter: str
    raw: Callable[[int], str]
    hides_percent: bool = False


def filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if cell != ""]


def text_of(cell: Any) -> str:
    """A cell as text. A whole number from a workbook has no decimals, so that sample 7 is not 7.0."""
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    return "" if cell is None else str(cell)
