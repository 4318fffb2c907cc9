"""Read tables, whether from text, the sheets of a workbook or a data frame."""

import re

import numpy as np
import pandas as pd

from ...schema.dataset import Dataset
from ...schema.errors import ClaybaseError
from .assemble import assemble
from .conversions import convert
from .grid import Grid, text_of
from .headers import read_header
from .layout import Table, find_tables
from .numbers import is_number
from .options import Options
from .records import stack
from .table import read_records
from .wide import lengthen

_GENERIC_SHEET = re.compile(
    r"(sheet|tabelle|feuil|feuille|hoja|foglio|planilha|blad|ark|list|лист|table|data|raw data|results?|export|readings|measurements"
    r"|retention|swcc|swrc|shrinkage|oedometer|compression|index|properties|index properties|drying|wetting)[ _]?\d*",
    re.IGNORECASE,
)


def _records(table: Table, name: str, options: Options, dataset: Dataset) -> list[pd.DataFrame]:
    try:
        return [read_records(part, name, options, dataset) for part in lengthen(table, options)]
    except ClaybaseError as error:
        raise ClaybaseError(f"Sheet {table.sheet!r}: {error}" if table.sheet else str(error)) from None


def _finish(parts: list[pd.DataFrame], dataset: Dataset) -> Dataset:
    records = stack(parts)
    dataset.columns = list(dict.fromkeys(dataset.columns))
    dataset.notices = list(dict.fromkeys(dataset.notices))
    convert(records, dataset.notices)
    return assemble(records, dataset)


def _no_table(grids: list[Grid]) -> ClaybaseError:
    rows = [row for grid in grids for row in grid.rows[:200]]
    if not rows:
        return ClaybaseError("The file is empty.")
    numeric = next((i for i, row in enumerate(rows) if sum(map(is_number, row)) >= 2), None)
    if numeric == 0:
        return ClaybaseError(
            "The numbers have no header. Add a first row such as: suction [kPa], volumetric_water_content [-]"
        )
    row = rows[numeric - 1] if numeric else rows[0]
    shown = ", ".join(repr(text_of(cell)[:30]) for cell in row[:10] if cell != "")
    return ClaybaseError(
        f"No table was found: no row of known headers has numbers under it. If {shown} is the header, "
        "name its columns as in --column 'THEIRS=suction'."
    )


def read_grids(grids: list[Grid], stem: str, options: Options, dataset: Dataset) -> Dataset:
    """Where a table has no sample column, its sheet names the sample; or the file, if the sheet's name is generic."""
    by_sheet = {grid.sheet: grid for grid in grids}
    dataset.raw = lambda sheet, row: by_sheet[sheet].raw(row)
    parts = []
    for grid in grids:
        tables = find_tables(grid, options)
        if not tables and grid.rows:
            dataset.notices.append(f"Sheet {grid.sheet!r} has no table with known headers, and is not stored.")
        name = stem if not grid.sheet or _GENERIC_SHEET.fullmatch(grid.sheet.strip()) else grid.sheet.strip()
        for number, table in enumerate(tables):
            for records in _records(table, name, options, dataset):
                apart = len(tables) > 1 and "series" not in records and not table.named("sample")
                parts.append(records.assign(series=float(number)) if apart else records)
    if not parts:
        raise _no_table(grids)
    return _finish(parts, dataset)


def _cells(values: pd.Series) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.to_numpy(float, na_value=np.nan)
    return values.astype(object).where(values.notna(), "").to_numpy(copy=True)


def read_data_frame(frame: pd.DataFrame, options: Options) -> Dataset:
    """Rows are numbered from 1."""
    headers = [read_header(str(name), options) for name in frame.columns]
    if frame.empty or not headers:
        raise ClaybaseError("The table is empty.")
    columns = [_cells(frame.iloc[:, i]) for i in range(len(headers))]
    table = Table(
        "",
        headers,
        columns,
        np.arange(1, len(frame) + 1),
        np.full(len(frame), "", dtype=object),
        delimiter=",",
    )
    dataset = Dataset(raw=lambda _, row: ", ".join(text_of(cells[row - 1]) for cells in columns))
    return _finish(_records(table, "sample", options, dataset), dataset)
