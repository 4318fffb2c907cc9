"""From a workbook (xlsx, xls, xlsb, ods) to a grid per sheet."""

import io
import re
import warnings
import zipfile
from typing import Any

from ...schema.errors import ClaybaseError
from .grid import MAX_UNPACKED_BYTES, Grid, check_shape, text_of

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')
_TELLING_STYLE = re.compile(rb'numFmtId="(9|10)"|formatCode="([^"]*%|00+")')


def _check_archive(archive: zipfile.ZipFile) -> None:
    """The reader allocates the whole rectangle of a sheet, so one far cell can exhaust the memory."""
    unpacked = sum(entry.file_size for entry in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise ClaybaseError(
            f"The workbook unpacks to {unpacked / 1e6:,.0f} MB; the limit is {MAX_UNPACKED_BYTES / 1e6:.0f}. Split it."
        )
    for name in archive.namelist():
        if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            letters, rows = set(), 0
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                letters.add(cell[1])
                rows = max(rows, int(cell[2]))
            widths = (sum((code - 64) * 26**i for i, code in enumerate(reversed(column))) for column in letters)
            check_shape(rows, max(widths, default=0))


def _as_shown(data: bytes, sheets: dict[str, list[list[Any]]]) -> None:
    """Give cells as they show where the format adds meaning: 0.41 as 41%, and sample 7 as 007."""
    from openpyxl import load_workbook

    with warnings.catch_warnings(action="ignore"):
        for sheet in load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            for cells, row in zip(sheet.iter_rows(), sheets[sheet.title], strict=False):
                for column, cell in enumerate(cells[: len(row)]):
                    shown = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
                    value = row[column]
                    if "%" in shown and isinstance(value, float | int):
                        row[column] = f"{value * 100:.14e}%"
                    elif re.fullmatch("00+", shown) and isinstance(value, float | int) and value % 1 == 0:
                        row[column] = f"{value:0{len(shown)}.0f}"


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return value
    return float(value) if type(value) is int else str(value).replace("\ufeff", "").replace("\u200b", "").strip()


def _grid(name: str, rows: list[list[Any]], hides_percent: bool) -> Grid:
    cells = [[_cell(value) for value in row] for row in rows]
    numbers = [number for number, row in enumerate(cells, start=1) if row.count("") < len(row)]

    def raw(number: int) -> str:
        return ", ".join(map(text_of, cells[number - 1])).strip(", ")

    return Grid(name, [cells[number - 1] for number in numbers], numbers, "", raw, hides_percent)


def read_sheets(data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    try:
        styles = None  # only those of xlsx are read
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                _check_archive(archive)
                if "xl/workbook.xml" in archive.namelist():
                    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            check_shape(sheet.height, sheet.width)
            sheets[name] = sheet.to_python(skip_empty_area=False) if sheet.height else []
        if styles and _TELLING_STYLE.search(styles):
            _as_shown(data, sheets)
    except (ClaybaseError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file fails in many ways, and a panic in Rust is no Exception
        raise ClaybaseError(
            f"This cannot be opened as a workbook ({error}). It may be damaged, encrypted or some other archive."
        ) from None
    return [_grid(name, rows, styles is None) for name, rows in sheets.items()]
