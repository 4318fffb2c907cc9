"""From one long table to records: its numbers, their units, and the constants that notes and options add."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...schema.dataset import Dataset
from ...schema.errors import ClaybaseError, unknown
from ...schema.kinds import WATER_CONTENTS
from ...schema.quantities import MEASUREMENTS, PROPERTIES
from ...schema.units import Array, is_unit_of, tidy, to_stored
from ..models import MODELS
from .grid import text_of
from .headers import IGNORED, Header, choice_for, named, recognise, settle
from .labels import fill_down, read_labels, sample_names, section_headings
from .layout import Table
from .numbers import Numbers, decimal_marks, read_numbers
from .options import Options
from .records import add_fault
from .scales import FRACTIONS, LIMITS, looks_like_fractions, plausible_unit
from .vocabulary import PATH_WORDS, UNITS

_IN_NOTES = {*PROPERTIES, "sample", "path", "dry_mass", "initial_height", "plasticity_index", "preparation", "net_stress"}
_LARGE = {"suction", "net_stress", "net_normal_stress", "net_mean_stress", "shear_strength", "cohesion", "mass", "dry_mass", "volume"}
_ALONG_A_CURVE = {*MEASUREMENTS, "mass", "specific_volume", "water_content?"}


def _noted(table: Table) -> list[tuple[Header, Any]]:
    """Constants in the notes around a table: `Gs = 2.7`, or a name and its value in neighbouring cells."""
    found = []
    for row in table.notes:
        cells = [cell for cell in row if cell != ""]
        if table.delimiter == " " or (table.delimiter == "," and re.search(r"[:=]\s*\d+$", text_of(cells[0])) and len(cells) == 2):
            cells = [table.delimiter.join(cells)]
        for cell, *rest in (cells[i : i + 3] for i in range(len(cells))):
            name, _, value = re.sub("=", ":", text_of(cell), count=1).partition(":")
            header = recognise(name)
            if header.name in _IN_NOTES and (content := value.strip() or next(iter(rest), "")) != "":
                unit = rest[1] if not value.strip() and len(rest) > 1 and isinstance(rest[1], str) else None
                if header.numeric and not header.unit and unit and is_unit_of(unit, UNITS[header.name]):
                    header = replace(header, unit=unit)
                number = not header.numeric or not read_numbers(np.array([content], dtype=object), ".", True).bad[0]
                if number and (header.name != "path" or str(content).lower() in PATH_WORDS):
                    found.append((replace(header, text=f"note {name.strip('# ')}"), content))
    return found


def _with_constants(table: Table, options: Options) -> Table:
    constants = [(named(f"--set {name}", name), value) for name, value in options.values.items()] + _noted(table)
    if table.sheet.lower() in ("drying", "wetting"):
        constants.append((Header("the sheet's name", "path"), table.sheet))
    headers, columns = list(table.headers), list(table.columns)
    for header, value in constants:
        if header.name not in {other.name for other in headers} and not (header.name == "sample" and table.named("name?")):
            headers.append(replace(header, chosen=True))
            columns.append(np.full(len(table.rows), value, dtype=object))
    return replace(table, headers=headers, columns=columns)


def _settle_water_content(table: Table) -> None:
    names = {header.name for header in table.headers}
    for i in table.named("water_content?"):
        header = table.headers[i]
        if "suction" in names and not names & set(WATER_CONTENTS):
            raise ClaybaseError(
                f"Column {header.text!r} does not say whether it is by volume or by mass. Give --column "
                f"'{header.text}=volumetric_water_content' or '{header.text}=gravimetric_water_content'."
            )
        name = None if "suction" in names or "gravimetric_water_content" in names else "gravimetric_water_content"
        table.headers[i] = replace(header, name=name)


def _check_repeats(table: Table) -> None:
    seen: dict[str | None, int] = {}
    for i, header in enumerate(table.headers):
        if (header.numeric or header.name in ("sample", "path")) and header.name not in ("diameter", "height"):
            first = seen.setdefault(header.name, i)
            if first == i or (header.name == "sample" and header.text != table.headers[first].text):
                continue
            if np.array_equal(table.columns[first], table.columns[i]) and header.unit == table.headers[first].unit:
                table.headers[i] = replace(header, name=None)
            elif header.chosen != table.headers[first].chosen:
                seen[header.name], loser = (i, first) if header.chosen else (first, i)
                table.headers[loser] = replace(table.headers[loser], name=None)
            elif header.unit and table.headers[first].unit and tidy(header.unit) != tidy(table.headers[first].unit or "") and _same_values(table, first, i):
                table.headers[i] = replace(header, name=None)
            else:
                raise ClaybaseError(
                    f"Columns {table.headers[first].text!r} and {header.text!r} are both {header.name}. "
                    f"Rename one, or drop it with --column '{header.text}=ignore'."
                )


def _same_values(table: Table, *columns: int) -> bool:
    """Whether two columns are one measurement in two units, such as kPa beside pF."""
    values = []
    for i in columns:
        header = table.headers[i]
        stored = _stored_unit(header.name or "")
        if not is_unit_of(header.unit or "", stored):
            return False
        numbers = read_numbers(table.columns[i], "," if table.delimiter == ";" else ".", False).values
        values.append(np.abs(to_stored(numbers, header.unit or "", stored)))
    return bool(np.all(np.isclose(*values, rtol=0.15, atol=0.1 * (stored == "kPa")) | np.isnan(values[1])))


def _stored_unit(name: str) -> str:
    model, _, parameter = name.partition(".")
    if not parameter:
        return UNITS[name]
    return next(p.unit for p in (*MODELS[model].parameters, *MODELS[model].properties) if p.name == parameter)


def _is_small(header: Header) -> bool:
    """Whether the column stays below a thousand, so that 1,500 in it is one and a half."""
    unit = tidy(header.unit or "")
    return unit == "pF" or not (header.name in _LARGE or "." in (header.name or "") or unit == "kg/m3")


def _read_columns(table: Table, options: Options) -> dict[int, Numbers]:
    numeric = {i: header for i, header in enumerate(table.headers) if header.numeric}
    marks = {}
    for i, header in numeric.items():
        cells = table.columns[i]
        marks[i] = decimal_marks(pd.unique(cells[:: 1 + len(cells) // 2000]), _is_small(header)) if cells.dtype == object else set()
    everywhere = set().union(*marks.values())
    columns = {}
    for i, header in numeric.items():
        proven = next((found for found in (marks[i], everywhere) if found), set())
        decimal = options.decimal or (next(iter(proven)) if len(proven) == 1 else None)
        if decimal is None and not proven and table.delimiter in (",", " ") and not any("," in str(c) for c in table.columns[i]):
            decimal = "."
        if decimal == "." and table.delimiter == ";" and not marks[i] and not options.decimal and "," in everywhere:
            decimal = None
        try:
            columns[i] = read_numbers(table.columns[i], decimal, _is_small(header))
        except ClaybaseError as error:
            raise ClaybaseError(f"Column {header.text!r}: {error}") from None
    return columns


def _unit_of(header: Header, bare: Array, family: Array, options: Options, table: Table) -> tuple[str, str]:
    """The unit of the cells that carry none, and where it comes from."""
    name = header.name or ""
    given = options.units.get(name) or choice_for(header.text, options.units)
    stated = header.unit
    stored = _stored_unit(name)
    if stated and tidy(stated) == "-" and stored == "%" and np.nanmax(family) > 10:
        stated = "%"  # limits are often headed as pure numbers
    usable = stated is not None and _converts(name, stated)
    if stated and usable:
        if given and tidy(given) != tidy(stated):
            table.notices.append(
                f"Column {header.text!r} states {stated}, so --unit was not applied to it. "
                f"To overrule it, give --column '{header.text}={name} [{given}]'."
            )
        return stated, "stated"
    if given:
        if not _converts(name, given):
            raise ClaybaseError(f"--unit: {given!r} is not a unit of {name}, which is stored in {stored}.")
        return given, "given"
    inferred = stored if "." in name and stored in ("-", "cm^-beta") else None if stated else plausible_unit(name, family)
    if name == "specific_volume" and not stated:
        inferred = "cm3/g" if np.nanmin(bare) < 1 else "-" if np.nanmin(bare) > 1.25 else None
    if inferred is None:
        problem = f"has the unit {stated!r}, which is not one of {name}" if stated else "states no unit"
        example = "%' or '" + f"{name}=-" if stored in ("-", "%") else stored
        raise ClaybaseError(f"Column {header.text!r} {problem}. Put it in the header, or give it as in --unit '{name}={example}'.")
    return inferred, "inferred"


def _target(name: str, unit: str) -> str:
    """The unit that values in `unit` are converted to: a few columns come in two dimensions."""
    other = {"specific_gravity": "Mg/m3", "specific_volume": "cm3/g"}.get(name)
    return other if other and tidy(unit) != "-" else _stored_unit(name)


def _converts(name: str, unit: str) -> bool:
    return is_unit_of(unit, _target(name, unit))


def _convert(header: Header, numbers: Numbers, family: Array, samples: Array, options: Options, table: Table) -> tuple[str, Array, str]:
    """A column in stored units, under the name it takes in the records, and a line on how it was read."""
    name, values, how = header.name or "", numbers.values.copy(), []
    bare = (numbers.units == "") & ~np.isnan(values)
    units = {unit: numbers.units == unit for unit in pd.unique(numbers.units[numbers.units != ""])}
    if bare.any():
        unit, origin = _unit_of(header, values[bare], family, options, table)
        confirmed = origin == "given" or header.chosen or name in options.units
        if tidy(unit) == "%" and not confirmed and looks_like_fractions(name, np.where(bare, values, np.nan), samples):
            raise ClaybaseError(
                f"Column {header.text!r} is in percent, yet a sample stays below 1. If these are fractions, give "
                f"--column '{header.text}={name} [-]'; if they are percent, --unit '{name}=%'."
            )
        units[unit] = units.get(unit, False) | bare
        how.append(f"{unit}, {origin}" if origin != "stated" else unit)
    for unit, cells in units.items():
        if _converts(name, unit):
            values[cells] = to_stored(values[cells], unit, _target(name, unit))
            how += [unit] * (not how)
        else:
            values[cells], numbers.bad = np.nan, numbers.bad | cells
    if name == "suction" and (values < 0).sum() > (values > 0).sum():
        values = 0.0 - values
        how.append("negative heads made positive")
    if name == "specific_volume" and any(tidy(unit) != "-" for unit in units):
        name = "volume_per_mass"
    return name, values, f"{header.text!r} → {header.name} [{'; '.join(how) or 'empty'}]"


def check_options(options: Options) -> None:
    for theirs, ours in options.columns.items():
        named(theirs, ours)
    for name in options.values:
        if named(name, name).name == IGNORED:
            raise unknown("name for --set", name, UNITS)


def read_records(table: Table, default_name: str, options: Options, dataset: Dataset) -> pd.DataFrame:
    """The records of one long table. How it was read is added to `dataset`."""
    series = table.columns[table.named("series")[0]] if table.named("series") else None
    kept = [i for i, header in enumerate(table.headers) if header.name != "series"]
    table = replace(table, headers=[table.headers[i] for i in kept], columns=[table.columns[i] for i in kept], notices=list(table.notices))
    headings = section_headings(table)
    table = _with_constants(table, options)
    table.headers = settle(table.headers)
    _settle_water_content(table)
    _check_repeats(table)

    names = {header.name for header in table.headers}
    samples = sample_names(table, default_name, bool(names & _ALONG_A_CURVE), headings.get("sample"))
    faults, assumed = table.faults.copy(), np.full(len(samples), "", dtype=object)
    records: dict[str, Any] = read_labels(table, samples, faults, headings)
    columns = _read_columns(table, options)
    readings: dict[str, list[Array]] = {}
    for i, header in enumerate(table.headers):
        if i not in columns:
            unused = header.name in (None, IGNORED)
            dataset.columns += [f"{header.text!r} {'is not used' if unused else f'→ {header.name}'}"] * bool(header.text)
            continue
        if _is_spare(header, names):
            dataset.columns.append(f"{header.text!r} is not used")
            continue
        numbers = columns[i]
        numbers.values[faults != ""] = np.nan
        kin = next((family for family in (LIMITS, FRACTIONS) if header.name in family), (header.name,))
        family = np.concatenate([columns[j].values for j in columns if table.headers[j].name in kin])
        name, values, line = _convert(header, numbers, family, samples, options, table)
        dataset.columns.append(line)
        bad = numbers.bad | (numbers.non_plastic & (header.name not in LIMITS))
        add_fault(faults, bad, [f"{header.name} {text_of(cell)[:40]!r} is not a number" for cell in table.columns[i][bad]])
        if header.name in LIMITS and numbers.non_plastic.any():
            records["non_plastic"] = np.where(numbers.non_plastic, 1.0, records.get("non_plastic", np.nan))
        assumed[numbers.assumed] += f",{name}"
        readings.setdefault(name, []).append(values)
    for name, repeats in readings.items():
        records[name] = repeats[0] if len(repeats) == 1 else pd.DataFrame(repeats).mean().to_numpy()
    for name in {"initial_void_ratio", "initial_saturation", "dry_mass", "initial_height"} & set(records):
        labels = records.get("curve", samples)
        records[name] = fill_down(records[name], samples.astype(str).astype(object) + labels.astype(str).astype(object))
    dataset.notices += table.notices
    if series is not None:
        records["series"] = series
    return pd.DataFrame(records | {"sample": samples, "sheet": table.sheet, "row": table.rows, "fault": faults, "assumed": assumed})


def _is_spare(header: Header, names: set[str | None]) -> bool:
    """A raw reading that is not needed, because the table has what would be computed from it."""
    if header.name in ("strain", "settlement", "height", "diameter", "volume", "specific_volume", "initial_height"):
        return "void_ratio" in names
    return header.name in ("mass", "dry_mass") and {"void_ratio", "gravimetric_water_content"} <= names


