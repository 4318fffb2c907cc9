"""From a workbook (xlsx, xls, xlsb, ods) to a grid per sheet."""

import io
from dataclasses import replace
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from claybase.pipeline.readers.cells.grid import Grid, check_cells, check_shape, check_unpacked, text_of
from claybase.pipeline.readers.cells.xlsx_markup import Xlsx
from claybase.schema.errors import ClaybaseError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def _open_xlsx(data: bytes) -> Xlsx | None:
    """None for a workbook of another kind, whose formats are not read."""
    if not data.startswith(b"PK"):
        return None
    archive = ZipFile(io.BytesIO(data))
    check_unpacked(sum(entry.file_size for entry in archive.infolist()))
    return Xlsx(archive) if "xl/workbook.xml" in archive.namelist() else None


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return value
    if type(value) is int:  # but not a bool
        return float(value)
    return str(value).replace("\ufeff", "").replace("\u200b", "").strip()


def _spread_merged(rows: list[list[Any]], ranges: list[Any]) -> None:
    """A cell that is merged down several rows holds for each of them that has cells of its own.

    Text does so only beside numbers, since a header may be merged over two rows.
    """

    def has_numbers(row: list[Any]) -> bool:
        return any(type(cell) in (float, int) for cell in row)

    for (top, left), (bottom, _) in ranges:
        if top < len(rows) and left < len(rows[top]) and rows[top][left] != "" and has_numbers(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left] if row.count("") < len(row) else ""


def _grid(name: str, rows: list[list[Any]], hides_percent: bool) -> Grid:
    for row in rows:
        row[:] = map(_cell, row)
    numbers = [number for number, row in enumerate(rows, start=1) if row.count("") < len(row)]

    def raw(number: int) -> str:
        return ", ".join(map(text_of, rows[number - 1])).strip(", ")

    return Grid(
        name, [rows[number - 1] for number in numbers], numbers, delimiter="", raw=raw, hides_percent=hides_percent
    )


def _grids(data: bytes) -> list[Grid]:
    xlsx = _open_xlsx(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    grids, cells = [], 0
    hidden = {sheet.name for sheet in book.sheets_metadata if sheet.visible != SheetVisibleEnum.Visible}
    for name in book.sheet_names:
        # The library allocates the whole rectangle of a sheet, so one far cell must be found before it does.
        height, width = xlsx.shape(name) if xlsx else (0, 0)
        placed = height > 0
        check_cells(cells + height * width)
        sheet = book.get_sheet_by_name(name)
        last_row, last_column = sheet.end or (-1, -1)
        height, width = max(height, last_row + 1), max(width, last_column + 1)
        check_shape(height, width)
        cells += height * width
        check_cells(cells)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False) if sheet.end else []
        rows += [[] for _ in range(height - len(rows))]
        for row in rows:
            row += [""] * (width - len(row))
        _spread_merged(rows, sheet.merged_cell_ranges or [])
        if xlsx:
            xlsx.mend(name, rows)
        unseen = xlsx.unseen_rows(name) if xlsx else frozenset()
        grids.append(replace(_grid(name, rows, hides_percent=not placed), hidden=name in hidden, unseen=unseen))
    return grids


def read_sheets(data: bytes) -> list[Grid]:
    try:
        return _grids(data)
    except (ClaybaseError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file fails in many ways, and a panic in Rust is no Exception
        raise ClaybaseError(
            f"This cannot be opened as a workbook ({error}). It may be damaged, encrypted or some other archive."
        ) from None
