"""Find the tables in a grid: each one's header, its units row, its data, and the notes around it."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...schema.units import Array
from .grid import Grid, text_of
from .headers import Header, is_unit, read_header, with_unit
from .numbers import is_missing, is_number, is_reading
from .options import Options

_HEADER_SEARCH = 200
_SUMMARY = re.compile(
    r"(mean|average|avg|median|total|totals|sum|min|max|minimum|maximum|std|st\.? ?dev|sd|count)\W*",
    re.IGNORECASE,
)


@dataclass
class Table:
    """Columns of cells under their headers. `notes` are the rows of text above and below.

    `faults` has, for each row, why its shape makes it unreadable, or an empty string.
    """

    sheet: str
    headers: list[Header]
    columns: list[Array]
    rows: Array
    faults: Array
    notes: list[list[Any]] = field(default_factory=list)
    above: list[Any] = field(default_factory=list)
    delimiter: str = ""
    notices: list[str] = field(default_factory=list)

    def named(self, name: str) -> list[int]:
        return [i for i, header in enumerate(self.headers) if header.name == name]


def _is_comment(row: list[Any]) -> bool:
    return isinstance(row[0], str) and row[0].startswith("#") and row[0].upper() != "#N/A"


def _has_data(row: list[Any], columns: list[int]) -> bool:
    return any(i < len(row) and row[i] != "" and is_reading(row[i]) for i in columns)


def _header_at(grid: Grid, at: int, options: Options) -> tuple[list[Header], int] | None:
    """The headers of row `at` and the index of the first row of data, if that row heads a table."""
    row = grid.rows[at]
    if len(row) - row.count("") < (1 if options.values else 2):
        return None
    headers = [read_header(text_of(cell), options) for cell in row]
    ours = [header for header in headers if header.name]
    measured = [i for i, header in enumerate(headers) if header.numeric]
    # A column per suction has numbers in its header; a row such as "Gs, 2.7" has too, and is a note.
    levels = [i for i, cell in enumerate(row) if not headers[i].name and re.search(r"\d", text_of(cell))]
    bare = sum(is_number(cell) for cell in row)
    wide = len(levels) >= 2 and (bare == 0 or bare == len(levels)) and (
        any(header.name in ("sample", "name?", "site", "soil") for header in ours) or (not bare and len(levels) >= 3)
    )  # fmt: skip
    if wide and bare:
        wide = bare >= 3 and len(row) - row.count("") <= bare + len(ours) + 1
    per_sample = (
        len(measured) == 1 and headers[measured[0]].name in ("suction", "h?", "pressure?") and (bare >= 2 or not bare)
    )
    if not (wide or per_sample or (measured and not bare)):
        return None
    data = measured + levels * wide
    first = at + 1
    below = grid.rows[first] if first < len(grid.rows) else []
    if (
        any(cell != "" for cell in below)
        and all(is_unit(cell) for cell in below)
        and not _has_data([c if c != 1 else "" for c in below], data)
    ):
        if _is_header_like(below, options) > len(ours):
            return None
        shift = len(headers) - len(below) if grid.delimiter == " " else 0
        for i, cell in enumerate(below[: len(headers)], start=max(shift, 0)):
            unit = text_of(cell).strip("[]()# ")
            if unit and not headers[i].unit and not (i == 0 and unit.lower().startswith("unit")):
                headers[i] = with_unit(headers[i], unit) if headers[i].name else replace(headers[i], unit=unit)
        first += 1
    following = [r for r in grid.rows[first : first + 6] if not _is_comment(r) or len(r) > 1]
    for candidate in following:
        if _has_data(candidate, data) and len(candidate) > 1 - bool(options.values):
            return headers, first
        if _is_header_like(candidate, options) >= 2:
            break
    return None


def _is_header_like(row: list[Any], options: Options) -> int:
    """How many cells name a column of ours by more than a unit."""
    if any(map(is_number, row)):
        return 0
    headers = (
        read_header(text_of(cell), options)
        for cell in row
        if text_of(cell).strip("[]() ").lower() not in ("m", "psi", "pf")
    )
    return sum(header.name is not None and header.text.strip("[]() ") != header.unit for header in headers)


def _shape_faults(grid: Grid, rows: list[list[Any]], width: int) -> Array:
    """A row with more cells than the header has been split in the wrong place; so has, between spaces, a short one."""
    faults = np.full(len(rows), "", dtype=object)
    lengths = np.fromiter(map(len, rows), int, len(rows))
    if grid.delimiter:
        usual = Counter(lengths.tolist()).most_common(1)[0][0]
        for i in np.flatnonzero(lengths != width):
            extra = lengths[i] > width and (lengths[i] > usual or any(rows[i][width:]))
            if extra or (grid.delimiter == " " and lengths[i] < width):
                hint = "; an unquoted comma in a number?" if grid.delimiter == "," else ""
                faults[i] = f"has {lengths[i]} cells where the header has {width}{hint}"
    return faults


def _table(grid: Grid, headers: list[Header], body: list[int], at: int, notes: list[list[Any]]) -> Table:
    rows = [grid.rows[i] for i in body]
    width = len(headers)
    cells = np.empty((len(rows), width), dtype=object)
    cells[:] = [row if len(row) == width else (row + [""] * width)[:width] for row in rows]
    numbers = np.array([grid.numbers[i] for i in body])
    above = grid.rows[at - 1] if at else []
    return Table(
        grid.sheet,
        headers,
        list(cells.T),
        numbers,
        _shape_faults(grid, rows, width),
        notes,
        above,
        grid.delimiter,
    )


def _is_plain(row: list[Any], column: int) -> bool:
    """The quick test that passes nearly every row of data."""
    cell = row[column] if column < len(row) else ""
    return not isinstance(cell, str) or (cell[-1:].isdigit() and cell[0] in "0123456789-")


def find_tables(grid: Grid, options: Options) -> list[Table]:
    """Every table in a grid. A further header starts a further table."""
    tables: list[Table] = []
    start = at = 0
    while at < min(len(grid.rows), start + _HEADER_SEARCH):
        found = _header_at(grid, at, options)
        if found is None:
            at += 1
            continue
        headers, first = found
        data = [
            i
            for i, header in enumerate(headers)
            if header.numeric or (not header.name and re.search(r"\d", header.text))
        ]
        body, end, skipped = _body(grid, headers, data, first, at, options)
        following = next(
            (i for i in range(end, min(len(grid.rows), end + _HEADER_SEARCH)) if _header_at(grid, i, options)),
            None,
        )
        if body:
            table = _table(
                grid, headers, body, at, grid.rows[start:at] + (grid.rows[end:] if following is None else [])
            )
            if skipped:
                table.notices.append(
                    f"Skipped as comments or summaries: row {', '.join(map(str, skipped[:8]))}{' …' * (len(skipped) > 8)}."
                )
            tables.append(table)
        start = at = max(end, first)
    return tables


def _body(
    grid: Grid, headers: list[Header], data: list[int], first: int, at: int, options: Options
) -> tuple[list[int], int, list[int]]:
    """The indices of a table's rows, the index after its last data, and the numbers of the rows skipped."""
    named_first = headers[0].name in ("sample", "name?")
    body: list[int] = []
    skipped, end, size = [], first, 0
    for i in range(first, len(grid.rows)):
        row = grid.rows[i]
        label = row[0] if isinstance(row[0], str) else ""
        if not (_is_plain(row, data[0]) and label[:1] != "#"):
            if (
                _is_comment(row)
                and not (named_first and re.fullmatch(r"#\d+\w?", label))
                and not _header_at(grid, i, options)
            ):
                skipped += [grid.numbers[i]] * _has_data(row, data)
                continue
            if (row == grid.rows[at] and i == end) or (
                i > at + 1 and row == grid.rows[at + 1] and first > at + 1 and i == end
            ):
                end = i + 1  # the header again, at a page break
                continue
            if (
                i > first
                and _header_at(grid, i, options)
                and not _has_data(row, [c for c in data if headers[c].numeric])
            ):
                break
            if not _has_data(row, data) or (len(row) - row.count("") == 1 and len(label) > 12 and not is_number(label)):
                if not all(map(is_missing, row)):
                    body.append(i)
                # Words in every column of data are a spoilt row, even at the foot.
                if (
                    named_first
                    and label
                    and all(c < len(row) and 0 < len(text_of(row[c])) < 9 and not is_missing(row[c]) for c in data)
                ):
                    end, size = i + 1, len(body)
                continue
        if (
            len(label) < 9
            and _SUMMARY.fullmatch(label)
            and i > first
            and label != grid.rows[i - 1][0]
            and len(grid.rows) - i < 8
        ):
            skipped.append(grid.numbers[i])
            continue
        body.append(i)
        end, size = i + 1, len(body)
    return body[:size], end, skipped
