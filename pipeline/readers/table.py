"""From one long table to records: its labels, and its numbers in stored units."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...schema.dataset import Dataset
from ...schema.errors import ClaybaseError, unknown
from ...schema.quantities import MEASUREMENTS
from ...schema.units import Array, tidy
from .ambiguity import check_repeats, settle_water_content
from .column_units import convert_column
from .constants import with_constants
from .grid import text_of
from .headers import IGNORED, Header, named, settle
from .labels import fill_down, read_labels, sample_names, section_headings
from .layout import Table
from .numbers import Numbers, decimal_marks, read_numbers
from .options import Options
from .records import add_fault
from .scales import FRACTIONS, LIMITS
from .vocabulary import UNITS

_LARGE = {
    "suction",
    "net_stress",
    "net_normal_stress",
    "net_mean_stress",
    "shear_strength",
    "cohesion",
    "mass",
    "dry_mass",
    "volume",
}
_ALONG_A_CURVE = {*MEASUREMENTS, "mass", "specific_volume", "water_content?"}


def _is_small(header: Header) -> bool:
    """Whether the column stays below a thousand, so that 1,500 in it is one and a half."""
    unit = tidy(header.unit or "")
    return unit == "pF" or not (header.name in _LARGE or "." in (header.name or "") or unit == "kg/m3")


def _read_columns(table: Table, options: Options) -> dict[int, Numbers]:
    numeric = {i: header for i, header in enumerate(table.headers) if header.numeric}
    marks = {}
    for i, header in numeric.items():
        cells = table.columns[i]
        marks[i] = (
            decimal_marks(pd.unique(cells[:: 1 + len(cells) // 2000]), _is_small(header))
            if cells.dtype == object
            else set()
        )
    everywhere = set().union(*marks.values())
    columns = {}
    for i, header in numeric.items():
        proven = next((found for found in (marks[i], everywhere) if found), set())
        decimal = options.decimal or (next(iter(proven)) if len(proven) == 1 else None)
        if (
            decimal is None
            and not proven
            and table.delimiter in (",", " ")
            and not any("," in str(c) for c in table.columns[i])
        ):
            decimal = "."
        if decimal == "." and table.delimiter == ";" and not marks[i] and not options.decimal and "," in everywhere:
            decimal = None
        try:
            columns[i] = read_numbers(table.columns[i], decimal, _is_small(header))
        except ClaybaseError as error:
            raise ClaybaseError(f"Column {header.text!r}: {error}") from None
    return columns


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
    table = replace(
        table,
        headers=[table.headers[i] for i in kept],
        columns=[table.columns[i] for i in kept],
        notices=list(table.notices),
    )
    headings = section_headings(table)
    table = with_constants(table, options)
    table.headers = settle(table.headers)
    settle_water_content(table)
    check_repeats(table)

    names = {header.name for header in table.headers}
    samples = sample_names(table, default_name, bool(names & _ALONG_A_CURVE), headings.get("sample"))
    faults, assumed = table.faults.copy(), np.full(len(samples), "", dtype=object)
    records: dict[str, Any] = read_labels(table, samples, faults, headings)
    columns = _read_columns(table, options)
    readings: dict[str, list[Array]] = {}
    for i, header in enumerate(table.headers):
        if i not in columns:
            unused = header.name in (None, IGNORED)
            dataset.columns += [f"{header.text!r} {'is not used' if unused else f'→ {header.name}'}"] * bool(
                header.text
            )
            continue
        if _is_spare(header, names):
            dataset.columns.append(f"{header.text!r} is not used")
            continue
        numbers = columns[i]
        numbers.values[faults != ""] = np.nan
        kin = next((family for family in (LIMITS, FRACTIONS) if header.name in family), (header.name,))
        family = np.concatenate([columns[j].values for j in columns if table.headers[j].name in kin])
        name, values, line = convert_column(header, numbers, family, samples, options, table)
        dataset.columns.append(line)
        bad = numbers.bad | (numbers.non_plastic & (header.name not in LIMITS))
        add_fault(
            faults,
            bad,
            [f"{header.name} {text_of(cell)[:40]!r} is not a number" for cell in table.columns[i][bad]],
        )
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
    return pd.DataFrame(
        records | {"sample": samples, "sheet": table.sheet, "row": table.rows, "fault": faults, "assumed": assumed}
    )


def _is_spare(header: Header, names: set[str | None]) -> bool:
    """A raw reading that is not needed, because the table has what would be computed from it."""
    if header.name in (
        "strain",
        "settlement",
        "height",
        "diameter",
        "volume",
        "specific_volume",
        "initial_height",
    ):
        return "void_ratio" in names
    return header.name in ("mass", "dry_mass") and {"void_ratio", "gravimetric_water_content"} <= names
