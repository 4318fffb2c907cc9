"""Tables of locations and of layers: how they are known, planned and read."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.readers.cells.grid import Grid, filled, text_of
from claybase.pipeline.readers.cells.numbers import is_missing, is_number, rough_column
from claybase.pipeline.readers.columns.labels import fill_down, mapped, text_columns
from claybase.pipeline.readers.columns.numeric_columns import numbers_of
from claybase.pipeline.readers.columns.records import add_fault
from claybase.pipeline.readers.columns.unused import ColumnUse
from claybase.pipeline.readers.layout.column_questions import first_values, option_name, title_of
from claybase.pipeline.readers.layout.header_rows import Heading, add_units, holds_only_units, is_comment
from claybase.pipeline.readers.layout.tables import Table, table_of_rows
from claybase.pipeline.readers.options import LAYERS, LOCATIONS, Options
from claybase.pipeline.readers.plans.plan import TablePlan
from claybase.pipeline.readers.questions import Answer, Question
from claybase.pipeline.readers.vocabulary.extras import as_extra
from claybase.pipeline.readers.vocabulary.ground import ground_header, size_of
from claybase.pipeline.readers.vocabulary.headers import IGNORED, Header, choice_for, read_header
from claybase.pipeline.readers.vocabulary.words import GROUND_UNITS
from claybase.schema.dataset import LAYER_COLUMNS, LOCATION_COLUMNS, REJECT_COLUMNS, Dataset
from claybase.schema.errors import ClaybaseError
from claybase.schema.locations import COORDINATES
from claybase.schema.quantities import PROPERTIES
from claybase.schema.units import Array, significant

_HEADER_SEARCH = 20
_COLUMNS = {LOCATIONS: LOCATION_COLUMNS, LAYERS: LAYER_COLUMNS}
_RANGES = {name: (PROPERTIES[name].low, PROPERTIES[name].high) for name in COORDINATES} | {
    "ground_level": (-11_000, 9_000),
    "water_depth": (-1_000, 10_000),
    "top": (0, 10_000),
    "base": (0, 10_000),
    "unit_weight": (5, 35),
}


def _shown_by(headers: list[Header]) -> str | None:
    """`locations` or `layers`, if these are the headers of such a table: it names no sample and has no result."""
    ground = [ground_header(header) for header in headers]
    names = {header.name for header in ground}
    others = [as_extra(header) for header, own in zip(headers, ground, strict=True) if not own.name]
    if any(header.name == "sample" or (header.numeric and not str(header.name).endswith("?")) for header in others):
        return None
    if {"top", "base"} <= names and names & {"stratum", "description", "unit_weight"}:
        return LAYERS
    return LOCATIONS if "location_id" in names and names & {*COORDINATES, "ground_level", "water_depth"} else None


def ground_held_by(table: Table) -> str | None:
    """A location that comes on several rows, at several depths, is that of samples."""
    holds = _shown_by(table.headers)
    if holds == LOCATIONS and {as_extra(header).name for header in table.headers} & {"depth", "top_depth"}:
        names = next(
            c for h, c in zip(table.headers, table.columns, strict=True) if ground_header(h).name == "location_id"
        )
        return holds if len(set(names)) == len(names) else None
    return holds


def ground_table(grid: Grid, options: Options) -> Table | None:
    """The table of locations or layers in a grid. It need have no column that shows a soil test."""
    chosen = options.holds(grid.sheet)
    for start, row in enumerate(grid.rows[:_HEADER_SEARCH]):
        if is_comment(row) or any(map(is_number, row)) or len(filled(row)) < 2:
            continue
        headers = [read_header(text_of(cell), options) for cell in row]
        has_numbers = any(ground_header(header).name in GROUND_UNITS for header in headers)
        if not (_shown_by(headers) or (chosen in _COLUMNS and has_numbers)):
            continue
        first = start + 1
        if first < len(grid.rows) and holds_only_units(grid.rows[first]) and not any(map(is_number, grid.rows[first])):
            headers = add_units(headers, grid.rows[first], grid.delimiter)
            first += 1
        below = range(first, len(grid.rows))
        rows = [i for i in below if len(filled(grid.rows[i])) > 1 and not is_comment(grid.rows[i])]
        return table_of_rows(grid, Heading(headers, [0], start, first, aside=None), rows) if rows else None
    return None


def _unit_without_doubt(table: Table, header: Header, values: Array) -> str | None:
    """Under claybase's own names a length is in metres. A unit weight is ten times its density."""
    name = str(header.name)
    if name in COORDINATES or np.isnan(values).all():
        return GROUND_UNITS[name] if name in COORDINATES else None
    if name == "unit_weight":
        return "kN/m3" if 8 <= np.nanmedian(values) <= 30 else None
    return "m" if header.text == name and any(other.text == "location_id" for other in table.headers) else None


def _with_unit(table: Table, column: int, header: Header, options: Options, plan: TablePlan) -> Header:
    name, cells = str(header.name), table.columns[column]
    given = choice_for(header.text, options.units) or options.units.get(name)
    if name in ("top", "base", "water_depth"):
        given = given or options.units.get("depth")
    if header.unit and size_of(header.unit, name):
        return header
    if given and not size_of(given, name):
        raise ClaybaseError(f"--unit: {given!r} is not a unit of {name}, which is stored in {GROUND_UNITS[name]}.")
    unit = given or (None if header.unit else _unit_without_doubt(table, header, rough_column(cells)))
    if unit or not any(map(is_number, cells)):
        return replace(header, unit=unit, unit_origin="given" if given else "inferred")
    theirs = "depth" if name in ("top", "base") else name
    units = ("kN/m3", "Mg/m3", "pcf") if name == "unit_weight" else ("m", "cm", "ft")
    answers = tuple(Answer("--unit", theirs, unit, unit) for unit in units)
    if header.unit:
        problem = f"is in {header.unit}, which is no unit of {name}"
        typed = Answer("--column", option_name(table, column), "NAME [UNIT]")
        answers = (replace(typed, value=IGNORED, meaning="leave it out"),)
    else:
        problem, typed = "states no unit", Answer("--unit", theirs, "UNIT")
    question = Question(f"{title_of(table, column)} {problem}.", answers, first_values(cells), typed)
    if name in ("top", "base"):
        plan.questions += [] if plan.questions else [question]
        return header
    plan.passed_over.append(question)
    return replace(header, name=IGNORED, reason=f"it {problem}")


def plan_ground(table: Table, plan: TablePlan, options: Options) -> None:
    """Give the columns of a table of locations or layers their names and units."""
    (holds,) = plan.holds
    headers = [ground_header(header) for header in table.headers]
    if not any(header.name == "location_id" for header in headers):
        for i in (table.named("sample") + table.named("name?"))[: 1 if holds == LOCATIONS else 0]:
            headers[i] = replace(headers[i], name="location_id", reason="no other column names the location")
    taken = set()
    for i, header in sorted(enumerate(headers), key=lambda pair: not pair[1].chosen):
        if header.name not in _COLUMNS[holds] or header.name in taken:
            headers[i] = replace(header, name=IGNORED, reason=f"it is not one of the columns of {holds}")
        elif header.name in GROUND_UNITS:
            headers[i] = _with_unit(table, i, header, options, plan)
        taken.add(header.name)
    lacking = [name for name in (["location_id"] if holds == LOCATIONS else ["top", "base"]) if name not in taken]
    if lacking:
        raise ClaybaseError(f"A table of {holds} needs {' and '.join(lacking)}. Name the columns with --column.")
    plan.parts = [headers]


def _numbers(table: Table, column: int, options: Options, faults: Array) -> Array:
    header = table.headers[column]
    name, cells = str(header.name), table.columns[column]
    numbers = numbers_of(table, column, options)
    units = np.where(numbers.units == "", header.unit or "", numbers.units)
    values = significant(numbers.values * mapped(units, lambda unit: size_of(unit, name) or np.nan).astype(float))
    low, high = _RANGES[name]
    wrong = numbers.bad | (~np.isnan(numbers.values) & ~((values >= low) & (values <= high)))
    if name == "water_depth":  # a word such as `dry` says how the water was observed
        wrong &= ~numbers.bad
    reason = f"is not a number between {low:g} and {high:g} {GROUND_UNITS[name]}"
    add_fault(faults, wrong, [f"{name} {text_of(cell)[:40]!r} {reason}" for cell in cells[wrong]])
    return values


def _check_layers(layers: pd.DataFrame, faults: Array) -> None:
    top, base = layers["top"].to_numpy(), layers["base"].to_numpy()
    add_fault(faults, np.isnan(top) | np.isnan(base), "a layer needs a top and a base")
    add_fault(faults, base < top, "base is above top; give both as depths below ground")
    sound = layers[faults == ""].sort_values("top", kind="stable")
    deepest = sound.groupby("location_id")["base"].cummax().groupby(sound["location_id"]).shift()
    overlapping = layers.index.isin(sound.index[sound["top"] < deepest - 0.011])
    add_fault(faults, overlapping, "the layer overlaps one above it")


def _check_locations(locations: pd.DataFrame, faults: Array) -> None:
    values = locations[[*COORDINATES, "ground_level"]].astype(float)
    first = values.groupby(locations["location_id"]).transform("first")
    add_fault(
        faults, ((values - first).abs() > 0).any(axis=1).to_numpy(), "an earlier row puts this location elsewhere"
    )


def execute_ground(table: Table, plan: TablePlan, options: Options, dataset: Dataset, column_use: ColumnUse) -> None:
    """Add a table's locations or layers to the dataset, and its impossible rows to the rejects."""
    (holds,) = plan.holds
    dataset.notices += table.notices
    table = table.cut(plan.parts[0])
    faults = table.faults.copy()
    columns: dict[str, Any] = {"sheet": table.sheet, "row": table.rows}
    for i, header in enumerate(table.headers):
        name = str(header.name)
        if name in GROUND_UNITS:
            columns[name] = _numbers(table, i, options, faults)
        elif header.is_read:
            for texts in text_columns(table, name):
                columns[name] = mapped(texts, lambda text: None if is_missing(text) else text)
        if header.is_read:
            unit = ", ".join(filter(None, (header.unit, header.unit_origin))) if name in GROUND_UNITS else ""
            dataset.columns.append(f"{header.text!r} → {name} [{unit}]" if unit else f"{header.text!r} → {name}")
    for texts in text_columns(table, "water_depth"):
        words = np.isnan(columns["water_depth"]) & mapped(texts, lambda text: not is_missing(text)).astype(bool)
        columns.setdefault("water_observation", np.where(words, texts, None))  # type: ignore[call-overload]
    if "location_id" not in columns:
        columns["location_id"] = np.full(len(faults), choice_for("location_id", options.values) or table.name, object)
    if holds == LAYERS:
        columns["location_id"] = fill_down(columns["location_id"])
    add_fault(faults, pd.isna(columns["location_id"]), "has no location")
    rows = pd.DataFrame(columns).reindex(columns=_COLUMNS[holds])
    (_check_layers if holds == LAYERS else _check_locations)(rows, faults)

    column_use.tables.append(table)
    kept, earlier = rows[faults == ""], getattr(dataset, holds)
    setattr(dataset, holds, pd.concat([earlier, kept], ignore_index=True) if len(earlier) else kept)
    for row, reason in zip(table.rows[faults != ""].tolist(), faults[faults != ""], strict=True):
        reject = pd.DataFrame([(table.sheet, row, reason, dataset.raw(table.sheet, row))], columns=REJECT_COLUMNS)
        dataset.rejects = pd.concat([dataset.rejects, reject], ignore_index=True) if len(dataset.rejects) else reject
