"""Read tables, whether from text, the sheets of a workbook or a data frame."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from claybase.pipeline.readers.assembly.dataset import assemble
from claybase.pipeline.readers.cells.grid import Grid, text_of
from claybase.pipeline.readers.cells.numbers import is_number
from claybase.pipeline.readers.columns.constants import noted_place
from claybase.pipeline.readers.columns.conversions import convert
from claybase.pipeline.readers.columns.long_table import read_records
from claybase.pipeline.readers.columns.places import COORDINATES, add_coordinates
from claybase.pipeline.readers.columns.records import has, stack
from claybase.pipeline.readers.columns.sample_names import may_hold_curves
from claybase.pipeline.readers.columns.shared_names import resolve_shared_names
from claybase.pipeline.readers.columns.unused import ColumnUse
from claybase.pipeline.readers.formats.refusals import no_table, nothing_follows, on_sheet, other_test_in, suggestions
from claybase.pipeline.readers.formats.sheet_names import default_names, join_conductivity_sheets
from claybase.pipeline.readers.layout.positions import name_by_number, unheaded_table, without_numbers
from claybase.pipeline.readers.layout.sample_lists import list_heading, sample_list
from claybase.pipeline.readers.layout.tables import Table, find_tables
from claybase.pipeline.readers.layout.transposed import is_headed_down, transposed
from claybase.pipeline.readers.layout.wide import lengthen
from claybase.pipeline.readers.options import Options
from claybase.pipeline.readers.questions import OpenQuestions
from claybase.pipeline.readers.vocabulary.extras import as_extra
from claybase.pipeline.readers.vocabulary.headers import Header, read_header
from claybase.pipeline.readers.vocabulary.words import PLACE
from claybase.schema.dataset import Dataset
from claybase.schema.errors import ClaybaseError
from claybase.schema.quantities import MEASUREMENTS, PROPERTIES, REPORTED

_MODEL_OUTPUT = re.compile(r"(?<![a-z])(fit|fits|fitted|fitting|model|modell?ed|predicted)(?![a-z])", re.IGNORECASE)
_READINGS = (*MEASUREMENTS, "mass", "volume", "height", "strain", "settlement")
_RESULTS = {*PROPERTIES, *REPORTED, *_READINGS, "plasticity_index"} - {*PLACE, "generated"}
"""What a test gives, as against where its sample is from."""


def _records(table: Table, name: str, options: Options, dataset: Dataset, column_use: ColumnUse) -> list[pd.DataFrame]:
    """The records of a table, in one frame for each of its wide parts."""
    other_test = None if options.insist else other_test_in(table)
    if other_test:
        place = f"Sheet {table.sheet!r}" if table.sheet else "The table"
        dataset.notices.append(f"{place} holds {other_test}")
        column_use.leave_out_table(table)
        return []
    passed_over = len(column_use.passed_over)
    try:
        parts = [read_records(part, name, options, dataset, column_use) for part in lengthen(table, options)]
    except OpenQuestions as error:
        raise OpenQuestions(*(on_sheet(question, table.sheet) for question in error.questions)) from None
    except ClaybaseError as error:
        raise ClaybaseError(f"Sheet {table.sheet!r}: {error}" if table.sheet else str(error)) from None
    column_use.passed_over[passed_over:] = [
        on_sheet(question, table.sheet) for question in column_use.passed_over[passed_over:]
    ]
    return parts


def _holds_results(records: pd.DataFrame) -> bool:
    return any(records[name].notna().any() for name in records if name in _RESULTS or "." in name)


def _has_three_readings_of_a_sample(records: pd.DataFrame) -> bool:
    return bool(records["sample"][has(records, *_READINGS)].value_counts().max() >= 3)


def _ask_for_the_other_half(records: pd.DataFrame, column_use: ColumnUse) -> None:
    """Void ratios with no stress would pass for a sample's initial ones, which contradict each other."""
    if not may_hold_curves(records) and _has_three_readings_of_a_sample(records) and not column_use.passed_over:
        questions = suggestions(column_use.tables)
        if questions:
            raise OpenQuestions(*questions)


def _check_not_empty(records: pd.DataFrame, dataset: Dataset, column_use: ColumnUse) -> None:
    """Raise unless the file gave what it was made for. A curve's properties alone would pass for success."""
    if len(dataset.curves) or len(dataset.rejects) or len(dataset.published):
        return
    has_results = len(dataset.reported) or set(dataset.properties["name"]) & _RESULTS
    unread_numbers = any(any(map(is_number, table.columns[i][:50])) for table, i in column_use.unused_columns(dataset))
    if _has_three_readings_of_a_sample(records) or not dataset.samples or (unread_numbers and not has_results):
        raise nothing_follows(column_use, dataset)


def _finish(parts: list[pd.DataFrame], options: Options, dataset: Dataset, column_use: ColumnUse) -> Dataset:
    dataset.columns = list(dict.fromkeys(dataset.columns))
    if not parts:
        raise nothing_follows(column_use, dataset)
    records = stack(parts)
    resolve_shared_names(records, len(parts), dataset.notices)
    _ask_for_the_other_half(records, column_use)
    convert(records, dataset.notices, options.insist)
    assemble(records, dataset, insist=options.insist)
    _check_not_empty(records, dataset, column_use)
    unused = column_use.unused_columns(dataset)
    half_read = [table for table, i in unused if table.headers[i].name in MEASUREMENTS]
    if dataset.curves.empty and "reported_stress" in records:  # mv and cv seldom come without their void ratios
        half_read += column_use.tables
    column_use.passed_over += suggestions(half_read)
    column_use.close(dataset, unused)
    dataset.notices = list(dict.fromkeys(dataset.notices))
    return dataset


def _read_sheet(
    tables: list[Table], stem: str, options: Options, dataset: Dataset, column_use: ColumnUse
) -> list[pd.DataFrame]:
    parts, introduced = [], None
    for number, (table, name) in enumerate(zip(tables, default_names(tables, stem), strict=True)):
        place = noted_place(table)
        for records in _records(table, introduced or name, options, dataset, column_use):
            if introduced:
                records = records.drop(columns="unnamed", errors="ignore")
            if table.named("sample"):  # a table of one row introduces the sample of the tables under it
                introduced = records["sample"].iloc[0] if len(records) == 1 else None
            if len(tables) > 1:  # each table holds specimens of its own
                records["series"] = records.get("series", 0.0) * len(tables) + number
            parts.append(records.assign(**{name: value for name, value in place.items() if name not in records}))
    return parts


def _has_extra_headers_across(grid: Grid, options: Options) -> bool:
    """Then a sample named `D` or `Clay` under them is no header."""
    if list_heading(grid, options):
        return True
    tables = _other_table(grid, options, is_only_table=False)
    headers = [as_extra(header) for table in tables for header in table.headers]
    return any(header.extra and header.numeric and len(header.text) > 1 for header in headers)


def _find_all_tables(grids: list[Grid], options: Options, dataset: Dataset) -> list[tuple[Grid, list[Table]]]:
    """Each grid, turned over if its headers run down, and the tables with known headers in it."""
    by_header = without_numbers(options)
    found = [(grid, find_tables(grid, by_header)) for grid in grids]
    none_found = not any(tables for _, tables in found)
    for i, grid in enumerate(grids):
        may_run_down = is_headed_down(grid) or (none_found and not _has_extra_headers_across(grid, by_header))
        turned = transposed(grid) if may_run_down else None
        tables = find_tables(turned, by_header) if turned else []
        if turned and (tables or not none_found):
            found[i] = turned, tables
            dataset.notices.append("The headers run down the first column, so row numbers count columns.")
    for _, tables in found:
        for table in tables:
            name_by_number(table, options)
    return found


def _other_table(grid: Grid, options: Options, is_only_table: bool) -> list[Table]:
    """In a grid with no known header: a list of samples, or a table whose columns are numbered or are extra ones."""
    samples = sample_list(grid, without_numbers(options))
    if samples:
        name_by_number(samples, options)
        return [samples]
    table = unheaded_table(grid, without_numbers(options))
    if table is None:
        return []
    name_by_number(table, options)
    if is_only_table or other_test_in(table):
        return [table]
    numeric = [header for header in map(as_extra, table.headers) if header.numeric]
    return [table] if numeric and all(header.extra or header.chosen for header in numeric) else []


def _without_lists_of_places(parts: list[pd.DataFrame], column_use: ColumnUse) -> list[pd.DataFrame]:
    """A table of locations or strata names no samples, but gives its coordinates to the samples that are there."""
    places = [part for part in parts if "unnamed" in part and not _holds_results(part)]
    samples = [part for part in parts if not any(part is other for other in places)]
    if not samples:
        return parts
    for locations in places:
        located = [part for part in samples if "location_id" in part and "location_id" in locations]
        if located and set(COORDINATES) & set(locations):
            for part in located:
                add_coordinates(part, locations)
        else:
            column_use.mark_unused(locations["sheet"].iloc[0], locations["row"].iloc[0])
    return samples


def read_grids(grids: list[Grid], stem: str, options: Options, dataset: Dataset) -> Dataset:
    column_use = ColumnUse()
    for grid in grids:
        if grid.hidden and grid.rows:
            dataset.notices.append(f"Sheet {grid.sheet!r} is hidden, and is not stored.")
            column_use.leave_out_sheet(grid)
    found = _find_all_tables([grid for grid in grids if grid.rows and not grid.hidden], options, dataset)
    none_found = not any(tables for _, tables in found)
    found = [(grid, tables or _other_table(grid, options, is_only_table=none_found)) for grid, tables in found]
    if not any(tables for _, tables in found):
        raise no_table([row for grid, _ in found for row in grid.rows[:1]])

    measured = any(tables and not _MODEL_OUTPUT.search(grid.sheet) for grid, tables in found)
    parts = []
    for grid, tables in found:
        if not tables:
            column_use.leave_out_sheet(grid)
        elif measured and _MODEL_OUTPUT.search(grid.sheet):
            dataset.notices.append(f"Sheet {grid.sheet!r} is named like a model's output, and is not stored.")
            column_use.leave_out_sheet(grid)
        else:
            parts += _read_sheet(tables, stem, options, dataset, column_use)
            column_use.leave_out_stray_rows(grid, tables)
    by_sheet = {grid.sheet: grid for grid, _ in found}
    dataset.raw = lambda sheet, row: by_sheet[sheet].raw(row)
    join_conductivity_sheets(parts, stem)
    return _finish(_without_lists_of_places(parts, column_use), options, dataset, column_use)


def _cells(values: pd.Series, header: Header) -> np.ndarray:
    if pd.api.types.is_integer_dtype(values) and header.name in ("sample", "name?", "site"):
        values = values.astype("string")  # a long one would not survive as a float
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.to_numpy(float, na_value=np.nan)
    cells = values.to_numpy(dtype=object, copy=True)
    cells[pd.isna(cells)] = ""
    return cells


def read_data_frame(frame: pd.DataFrame, options: Options) -> Dataset:
    """Rows are numbered from 1. A named index counts as a column."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    headers = [
        replace(read_header(str(name), without_numbers(options)), position=i)
        for i, name in enumerate(frame.columns, start=1)
    ]
    if frame.empty or not headers:
        raise ClaybaseError("The table is empty.")
    columns = [_cells(values, header) for (_, values), header in zip(frame.items(), headers, strict=True)]
    rows, faults = np.arange(1, len(frame) + 1), np.full(len(frame), "", dtype=object)
    table = Table("", headers, columns, rows, faults, delimiter=",")
    dataset = Dataset(raw=lambda _, row: ", ".join(text_of(cells[row - 1]) for cells in columns))
    name_by_number(table, options)
    column_use = ColumnUse()
    return _finish(_records(table, "sample", options, dataset, column_use), options, dataset, column_use)
