"""The numeric columns of a table, in stored units."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.readers.cells.grid import UNCALCULATED, text_of
from claybase.pipeline.readers.cells.numbers import Numbers, decimal_marks, is_number, read_numbers
from claybase.pipeline.readers.columns.extra_values import possible_values
from claybase.pipeline.readers.columns.records import add_fault
from claybase.pipeline.readers.columns.scales import is_too_wet_for_fractions
from claybase.pipeline.readers.columns.uncertainty import read_uncertainty
from claybase.pipeline.readers.columns.unit_questions import which_unit
from claybase.pipeline.readers.columns.units import convert_column
from claybase.pipeline.readers.layout.column_questions import first_values
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.options import Options
from claybase.pipeline.readers.questions import OpenQuestions, Question
from claybase.pipeline.readers.vocabulary.headers import IGNORED, Header
from claybase.pipeline.readers.vocabulary.words import FRACTIONS, LIMITS
from claybase.schema.errors import ClaybaseError
from claybase.schema.quantities import DEFAULT_SPECIFIC_GRAVITY
from claybase.schema.units import Array, tidy

_LARGE = {
    *("suction", "net_stress", "net_normal_stress", "net_mean_stress", "shear_strength", "cohesion"),
    *("mass", "dry_mass", "volume", "saturated_conductivity", "conductivity"),
    *("easting", "northing", "preconsolidation_stress", "swelling_pressure"),
}
_FOR_VOID_RATIO = (
    *("strain", "strain_increment", "settlement", "settlement_increment"),
    *("height", "initial_height", "diameter", "volume", "specific_volume"),
)
_STORED_AS = {"site": "location_id", "location_name": "location_id"}
_POSITIVE = ("mass", "dry_mass", "volume", "diameter", "height", "initial_height")


def _is_small(header: Header) -> bool:
    """Whether the column stays below a thousand, so that 1,500 in it is one and a half."""
    unit = tidy(header.unit or "")
    large_unit = unit in ("kg/m3", "g/kg", "um", "μm")
    return (
        unit == "pF" or bool(header.log_base) or not (header.name in _LARGE or "." in (header.name or "") or large_unit)
    )


def _drop_spare_readings(table: Table) -> None:
    """A raw reading is not needed where the table has what would be computed from it."""
    names = table.names()
    spare = set(_FOR_VOID_RATIO) if "void_ratio" in names else set()
    if {"void_ratio", "gravimetric_water_content"} <= names:
        spare |= {"mass", "dry_mass"}
    if names & {"settlement", "strain"}:
        spare |= {"settlement_increment", "strain_increment"}
    table.headers = [replace(header, name=IGNORED) if header.name in spare else header for header in table.headers]


def _check_calculated(table: Table) -> None:
    for header, cells in zip(table.headers, table.columns, strict=True):
        used = header.name not in (None, IGNORED) and not header.extra
        if not used or table.delimiter or cells.dtype != object:
            continue
        blank_rows = table.rows[cells == UNCALCULATED]
        if len(blank_rows):
            raise ClaybaseError(f"Column {header.text!r} has no value on row {blank_rows[0]}.")


def _pass_over(table: Table, column: int, error: OpenQuestions, passed_over: list[Question]) -> None:
    """Leave out an extra column that cannot be read without guessing. Any other column stops the reading."""
    header = table.headers[column]
    if header.chosen or not header.extra:
        raise error
    if header.position is not None:
        passed_over += [question for question in error.questions if _offers_a_reading(question)]
    table.headers[column] = replace(header, name=IGNORED)


def _offers_a_reading(question: Question) -> bool:
    return any(answer.value != IGNORED for answer in question.answers)


def _has_comma(cells: Array) -> bool:
    return cells.dtype != float and any("," in str(cell) for cell in pd.unique(cells))


def _read_numbers(table: Table, options: Options, passed_over: list[Question]) -> dict[int, Numbers]:
    """A column's decimal mark is the one that its own cells prove, else the one that the whole table proves."""
    wanted = {i: header for i, header in enumerate(table.headers) if header.numeric}
    marks = {i: decimal_marks(table.columns[i], _is_small(header)) for i, header in wanted.items()}
    everywhere = set().union(*(marks[i] for i, header in wanted.items() if not header.extra))
    columns = {}
    for i, header in wanted.items():
        cells, proven = table.columns[i], marks[i] or everywhere
        if not proven and table.delimiter == "," and not _has_comma(cells):
            proven = {"."}
        decimal = options.decimal or (next(iter(proven)) if len(proven) == 1 else None)
        try:
            columns[i] = read_numbers(cells, decimal, _is_small(header))
        except OpenQuestions as error:
            (question,) = error.questions
            placed = replace(
                question, problem=f"Column {header.text!r}: {question.problem}", values=first_values(cells)
            )
            _pass_over(table, i, OpenQuestions(placed), passed_over)
    return columns


def _family(table: Table, columns: dict[int, Numbers], i: int) -> Array:
    """The values without a unit of their own in a column and its kin, which share one scale."""
    name = table.headers[i].name
    kin = next((family for family in (LIMITS, FRACTIONS) if name in family), (name,))
    return np.concatenate([c.values[c.units == ""] for j, c in columns.items() if table.headers[j].name in kin])


def _mean(name: str, readings: list[Array], faults: Array) -> Array:
    """Several readings of a diameter or a thickness give one."""
    if name in _POSITIVE:
        add_fault(faults, np.any(np.array(readings) <= 0, axis=0), f"{name} must be above zero")
    if len(readings) == 1:
        return readings[0]
    frame = pd.DataFrame(np.column_stack(readings))
    apart = (frame.max(axis=1) / 1.5 > frame.min(axis=1)).to_numpy()
    add_fault(faults, apart, f"the readings of {name} differ by more than half")
    return frame.mean(axis=1).to_numpy()


def _check_fractions(table: Table, column: int, quantities: dict[str, Any], options: Options) -> None:
    """A water content with no unit that never passes 1 is a fraction, unless the soil could not hold that much."""
    name = str(table.headers[column].name)
    water = quantities[name]
    unknown = np.full(len(water), np.nan)
    by_mass = name != "volumetric_water_content"
    room = unknown
    if by_mass:
        gs = np.nan_to_num(quantities.get("specific_gravity", unknown), nan=DEFAULT_SPECIFIC_GRAVITY)
        with np.errstate(divide="ignore"):
            room = np.fmax(
                quantities.get("initial_void_ratio", unknown) / gs, 1 / quantities.get("dry_density", unknown) - 1 / gs
            )
    question = which_unit(table, column, "states no unit, and as fractions its values are too wet", "-", water)
    if is_too_wet_for_fractions(water, quantities.get("suction", unknown), room) and not options.insist:
        raise OpenQuestions(question)
    if by_mass and table.headers[column].position is not None:
        table.notices.append(
            f"Column {table.headers[column].text!r} states no unit and never passes 1, so it is taken as a fraction. "
            f"If it is in percent, give {question.answers[0]}."
        )


def _note_other_columns(table: Table, lines: list[str]) -> None:
    for i, header in enumerate(table.headers):
        if header.name not in (None, IGNORED) and not header.numeric and header.text:
            lines.append(f"{header.text!r} → {_STORED_AS.get(str(header.name), header.name)}")
        elif header.name is None and not header.text and header.position is not None:
            has_numbers = any(is_number(cell) for cell in table.columns[i][:2000] if text_of(cell))
            if has_numbers:
                table.notices.append(f"Column {header.position} has numbers but no header, and is not used.")


def read_quantities(
    table: Table, samples: Array, faults: Array, options: Options, lines: list[str], passed_over: list[Question]
) -> dict[str, Any]:
    """The numeric columns by name, and `assumed`. `lines` gets how each column was read."""
    _drop_spare_readings(table)
    _check_calculated(table)
    _note_other_columns(table, lines)
    columns = _read_numbers(table, options, passed_over)
    for numbers in columns.values():
        numbers.values[faults != ""] = np.nan
    found: dict[str, Any] = {"assumed": np.full(len(samples), "", dtype=object)}
    readings: dict[str, list[Array]] = {}
    taken_as_fractions = []
    for i, numbers in columns.items():
        header = table.headers[i]
        if header.name == "uncertainty":
            continue
        try:
            converted = convert_column(table, i, numbers, _family(table, columns, i), samples, options)
        except OpenQuestions as error:
            _pass_over(table, i, error, passed_over)
            continue
        name, values = converted.name, converted.values
        lines.append(converted.how)
        if header.extra:
            values = possible_values(table, i, values, numbers.bad)
        else:
            bad = numbers.bad if name in LIMITS else numbers.bad | numbers.non_plastic
            add_fault(faults, bad, [f"{name} {text_of(cell)[:40]!r} is not a number" for cell in table.columns[i][bad]])
        if name in LIMITS and numbers.non_plastic.any():
            found["non_plastic"] = np.where(numbers.non_plastic, 1.0, found.get("non_plastic", np.nan))
        if name.endswith("water_content") and converted.inferred_unit == "-":
            taken_as_fractions.append(i)
        found["assumed"][numbers.assumed | ("assumed" in header.text.lower())] += f",{name}"
        readings.setdefault(name, []).append(values)
    found |= {name: _mean(name, repeats, faults) for name, repeats in readings.items()}
    for i in taken_as_fractions:
        _check_fractions(table, i, found, options)
    return found | read_uncertainty(table, columns, found, lines)
