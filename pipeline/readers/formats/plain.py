"""Read tables, whether from text, the sheets of a workbook or a data frame."""

import re
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from claybase.pipeline.readers.assembly.dataset import assemble
from claybase.pipeline.readers.cells.grid import Grid, abridged, text_of
from claybase.pipeline.readers.cells.numbers import is_number
from claybase.pipeline.readers.columns.constants import noted_place
from claybase.pipeline.readers.columns.records import has, stack
from claybase.pipeline.readers.columns.sample_names import may_hold_curves
from claybase.pipeline.readers.columns.shared_names import resolve_shared_names
from claybase.pipeline.readers.columns.unused import ColumnUse
from claybase.pipeline.readers.formats.refusals import no_table, nothing_follows, suggestions
from claybase.pipeline.readers.formats.sheet_names import default_names, join_conductivity_sheets
from claybase.pipeline.readers.layout.column_questions import table_answer
from claybase.pipeline.readers.layout.positions import name_by_number, unheaded_table, without_numbers
from claybase.pipeline.readers.layout.sample_lists import list_heading, sample_list
from claybase.pipeline.readers.layout.tables import Table, find_tables
from claybase.pipeline.readers.layout.transposed import is_headed_down, transposed
from claybase.pipeline.readers.layout.wide_headers import LEVEL
from claybase.pipeline.readers.options import EVERY_TABLE, LAYERS, LOCATIONS, SKIP, Options
from claybase.pipeline.readers.plans.attributes import add_attributes
from claybase.pipeline.readers.plans.execute import execute
from claybase.pipeline.readers.plans.files import infer_file
from claybase.pipeline.readers.plans.ground import execute_ground, ground_table
from claybase.pipeline.readers.plans.other_tests import other_test_in
from claybase.pipeline.readers.plans.plan import Plan, TablePlan
from claybase.pipeline.readers.plans.saved import HeadersChanged
from claybase.pipeline.readers.questions import OpenQuestions
from claybase.pipeline.readers.raw.conversions import convert
from claybase.pipeline.readers.raw.suctions import with_both_suctions
from claybase.pipeline.readers.vocabulary.extras import as_extra
from claybase.pipeline.readers.vocabulary.headers import ATTRIBUTE, Header, read_header
from claybase.pipeline.readers.vocabulary.words import PLACE
from claybase.schema.dataset import Dataset
from claybase.schema.errors import ClaybaseError
from claybase.schema.kinds import KINDS
from claybase.schema.quantities import MEASUREMENTS, PROPERTIES, REPORTED, SPECIMEN_PROPERTIES

_MODEL_OUTPUT = re.compile(r"(?<![a-z])(fit|fits|fitted|fitting|model|modell?ed|predicted)(?![a-z])", re.IGNORECASE)
_READINGS = (*MEASUREMENTS, "mass", "volume", "height", "strain", "settlement")
_RESULTS = {*PROPERTIES, *REPORTED, *_READINGS, "plasticity_index"} - {*PLACE, "generated"}
"""What a test gives, as against where its sample is from."""


def _has_three_readings_of_a_sample(records: pd.DataFrame) -> bool:
    return bool(records["sample"][has(records, *_READINGS) & ~has(records, "listed")].value_counts().max() >= 3)


def _ask_for_the_other_half(records: pd.DataFrame, column_use: ColumnUse) -> None:
    """Void ratios with no stress would pass for a sample's initial ones, which contradict each other."""
    if not may_hold_curves(records) and _has_three_readings_of_a_sample(records) and not column_use.passed_over:
        questions = suggestions(column_use.tables)
        if questions:
            raise OpenQuestions(*questions)


def _describes_samples(table: Table) -> bool:
    """Whether attributes alone are worth storing: the rows are surely samples, and the headers are no suctions."""
    own = [table.headers[i] for i in table.named(ATTRIBUTE)]
    named = any(header.name in ("sample", "depth") and header.decided_by != "context" for header in table.headers)
    levels = sum(bool(LEVEL.search(header.text)) or is_number(header.text) for header in table.headers)
    return any(header.chosen for header in own) or (bool(own) and named and levels < 2)


def _check_not_empty(records: pd.DataFrame, options: Options, dataset: Dataset, column_use: ColumnUse) -> None:
    """Raise unless the file gave what it was made for. A curve's properties alone would pass for success."""
    if len(dataset.curves) or len(dataset.rejects) or len(dataset.published):
        return
    has_results = len(dataset.reported) or set(dataset.properties["name"]) & _RESULTS
    unread = column_use.unused_columns(dataset)
    if len(dataset.attributes) and (options.tables or options.plan or all(map(_describes_samples, column_use.tables))):
        unread = []
    else:
        unread += [(table, i) for table in column_use.tables for i in table.named(ATTRIBUTE)]
    unread_numbers = any(any(map(is_number, table.columns[i][:50])) for table, i in unread)
    if _has_three_readings_of_a_sample(records) or dataset.is_empty or (unread_numbers and not has_results):
        raise nothing_follows(column_use, dataset)


def _convert(records: pd.DataFrame, plan: Plan, dataset: Dataset) -> None:
    """A constant that is lacking may be that of a sheet which holds no such test."""
    try:
        convert(records, dataset, plan.options.insist)
    except OpenQuestions as error:
        sheets = dict.fromkeys(table.sheet for table in plan.tables if set(table.holds) & set(KINDS))
        skips = tuple(table_answer(sheet, SKIP, "skip a sheet") for sheet in sheets) if 1 < len(sheets) < 6 else ()
        raise OpenQuestions(*(replace(question, otherwise=skips) for question in error.questions)) from None


def _assemble(parts: list[pd.DataFrame], plan: Plan, dataset: Dataset, column_use: ColumnUse) -> list[Table]:
    """Fill the dataset from the records. Returns the tables that may hold a curve which was not read."""
    records = with_both_suctions(stack(parts))
    resolve_shared_names(records, len(parts), dataset.notices)
    _ask_for_the_other_half(records, column_use)
    _convert(records, plan, dataset)
    of_the_ground = dataset.rejects
    assemble(records, dataset, insist=plan.options.insist)
    if len(of_the_ground) and dataset.rejects is not of_the_ground:
        dataset.rejects = pd.concat([of_the_ground, dataset.rejects], ignore_index=True)
    add_attributes(dataset, records, column_use.attributes)
    _check_not_empty(records, plan.options, dataset, column_use)
    # mv and cv seldom come without their void ratios, and a list may have been meant as a curve.
    if len(dataset.curves):
        return []
    only_states = set(dataset.properties["name"]) <= set(SPECIMEN_PROPERTIES)
    return column_use.tables if "reported_stress" in records or only_states else []


def _execute_sheet(
    tables: list[tuple[Table, TablePlan]], options: Options, dataset: Dataset, column_use: ColumnUse
) -> list[pd.DataFrame]:
    parts, introduced = [], None
    for number, (table, plan) in enumerate(tables):
        dataset.notices += plan.notices
        column_use.passed_over += plan.passed_over
        if plan.is_skipped:
            column_use.leave_out_table(table)
            continue
        if plan.holds in ((LOCATIONS,), (LAYERS,)):
            execute_ground(table, plan, options, dataset, column_use)
            continue
        place = noted_place(table)
        for records in execute(replace(table, name=introduced or table.name), plan, options, dataset, column_use):
            if introduced:
                records = records.drop(columns="unnamed", errors="ignore")
            if table.named("sample") and len(tables) > 1:  # one row introduces the sample of the tables under it
                introduced = records["sample"].iloc[0] if len(records) == 1 else None
            if len(tables) > 1:  # each table holds specimens of its own
                records["series"] = records.get("series", 0.0) * len(tables) + number
            lacking = {name: value for name, value in place.items() if name not in records}
            parts.append(records.assign(**lacking) if lacking else records)
    return parts


def _execute_file(plan: Plan, stem: str, dataset: Dataset, column_use: ColumnUse) -> None:
    parts = []
    for _, tables in groupby(zip(plan.found, plan.tables, strict=True), key=lambda pair: pair[0].sheet):
        parts += _execute_sheet(list(tables), plan.options, dataset, column_use)
    dataset.columns = list(dict.fromkeys(dataset.columns))
    if not parts and dataset.is_empty and not len(dataset.rejects):
        raise nothing_follows(column_use, dataset)
    join_conductivity_sheets(parts, stem)
    half_read = _assemble(parts, plan, dataset, column_use) if parts else []
    unused = column_use.unused_columns(dataset)
    half_read = [*half_read, *(table for table, i in unused if table.headers[i].name in MEASUREMENTS)]
    if not (plan.options.plan or plan.options.tables):
        column_use.passed_over += suggestions(half_read)
    column_use.close(dataset, unused)
    dataset.notices = list(dict.fromkeys(dataset.notices))


def _read_tables(tables: list[Table], stem: str, options: Options, dataset: Dataset, column_use: ColumnUse) -> Dataset:
    """Infer the plan, and execute it if it leaves nothing open."""
    plan = infer_file(tables, options)
    try:
        if plan.questions:
            raise OpenQuestions(*plan.questions)
        _execute_file(plan, stem, dataset, column_use)
    except OpenQuestions as error:
        error.plan = plan
        raise
    finally:
        for table in tables:
            table.memo.clear()
    dataset.plan, dataset.file_columns = plan, plan.rows()
    return dataset


def _has_extra_headers_across(grid: Grid, options: Options) -> bool:
    """Then a sample named `D` or `Clay` under them is no header."""
    if list_heading(grid, options):
        return True
    tables = _other_table(grid, replace(options, tables={}), is_only_table=False)
    headers = [as_extra(header) for table in tables for header in table.headers]
    return any(header.extra and header.numeric and len(header.text) > 1 for header in headers)


def _find_all_tables(grids: list[Grid], options: Options, dataset: Dataset) -> list[tuple[Grid, list[Table]]]:
    """Each grid, turned over if its headers run down, and the tables with known headers in it."""
    by_header = without_numbers(options)
    found = [
        (grid, find_tables(grid, by_header) or list(filter(None, [ground_table(grid, by_header)]))) for grid in grids
    ]
    none_found = not any(tables for _, tables in found)
    for i, grid in enumerate(grids):
        may_run_down = is_headed_down(grid) or (none_found and not _has_extra_headers_across(grid, by_header))
        turned = transposed(grid) if may_run_down else None
        tables = find_tables(turned, by_header) if turned else []
        is_known = any(header.numeric for table in tables for header in table.headers)
        if turned and (tables or not none_found) and (is_known or not sample_list(grid, by_header)):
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
    if is_only_table or options.holds(grid.sheet) or other_test_in(table):
        return [table]
    numeric = [header for header in map(as_extra, table.headers) if header.numeric]
    return [table] if numeric and all(header.extra or header.chosen for header in numeric) else []


def _why_not_read(grid: Grid, options: Options, has_measured: bool) -> str | None:
    """Why a sheet is passed over whatever its headers are. The user's word for that sheet comes first."""
    if replace(options, tables={k: v for k, v in options.tables.items() if k != EVERY_TABLE}).holds(grid.sheet):
        return None
    if grid.hidden:
        return "is hidden"
    return "is named like a model's output" if has_measured and _MODEL_OUTPUT.search(grid.sheet) else None


def _check_sheets(grids: list[Grid], options: Options, dataset: Dataset) -> None:
    """A sheet that --table names and the file lacks may be a slip of the pen, or belong to another file."""
    for name in set(options.tables) - {EVERY_TABLE, ""}:
        own = replace(options, tables={name: SKIP})
        if not any(own.holds(grid.sheet) for grid in grids):
            dataset.notices.append(f"--table names the sheet {name!r}, which this file does not have.")


def read_grids(grids: list[Grid], stem: str, options: Options, dataset: Dataset) -> Dataset:
    column_use = ColumnUse()
    _check_sheets(grids, options, dataset)
    grids = [grid for grid in grids if grid.rows]
    hidden = [grid for grid in grids if _why_not_read(grid, options, has_measured=False)]
    found = _find_all_tables([grid for grid in grids if not any(grid is other for other in hidden)], options, dataset)
    none_found = not any(tables for _, tables in found)
    found = [(grid, tables or _other_table(grid, options, is_only_table=none_found)) for grid, tables in found]
    planned = {entry.get("sheet", "") for entry in options.plan if entry.get("holds") != [SKIP]}
    for grid, tables in found:
        if grid.sheet in planned and not tables:
            raise HeadersChanged(grid.sheet, "no table is found under them")
    if not any(tables for _, tables in found):
        raise no_table([row for grid, _ in found for row in grid.rows[:1]])

    has_measured = any(tables and not _MODEL_OUTPUT.search(grid.sheet) for grid, tables in found)
    all_tables = []
    for grid, tables in [*((grid, []) for grid in hidden), *found]:
        why = _why_not_read(grid, options, has_measured and bool(tables))
        if why:
            dataset.notices.append(f"Sheet {grid.sheet!r} {why}, and is not stored.")
        if why or not tables:
            column_use.leave_out_sheet(grid)
            continue
        all_tables += [
            replace(table, name=name) for table, name in zip(tables, default_names(tables, stem), strict=True)
        ]
        column_use.leave_out_stray_rows(grid, tables)
        unseen = sorted(grid.unseen.intersection(row for table in tables for row in table.rows.tolist()))
        if unseen and options.holds(grid.sheet) != SKIP:
            dataset.notices.append(
                f"Sheet {grid.sheet!r}: row {abridged(unseen)} is hidden or struck through, and is read all the same. "
                "Delete it if it is withdrawn."
            )
    by_sheet = {grid.sheet: grid for grid, _ in found}
    dataset.raw = lambda sheet, row: by_sheet[sheet].raw(row)
    return _read_tables(all_tables, stem, options, dataset, column_use)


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
    return _read_tables([table], "sample", options, dataset, ColumnUse())
