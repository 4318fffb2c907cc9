"""Columns that could mean two things, and two columns that mean one."""

from dataclasses import replace

import numpy as np

from ...schema.errors import ClaybaseError
from ...schema.kinds import WATER_CONTENTS
from ...schema.units import is_unit_of, tidy, to_stored
from .column_units import stored_unit
from .layout import Table
from .numbers import read_numbers


def settle_water_content(table: Table) -> None:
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


def check_repeats(table: Table) -> None:
    seen: dict[str | None, int] = {}
    for i, header in enumerate(table.headers):
        if (header.numeric or header.name in ("sample", "path")) and header.name not in (
            "diameter",
            "height",
        ):
            first = seen.setdefault(header.name, i)
            if first == i or (header.name == "sample" and header.text != table.headers[first].text):
                continue
            if np.array_equal(table.columns[first], table.columns[i]) and header.unit == table.headers[first].unit:
                table.headers[i] = replace(header, name=None)
            elif header.chosen != table.headers[first].chosen:
                seen[header.name], loser = (i, first) if header.chosen else (first, i)
                table.headers[loser] = replace(table.headers[loser], name=None)
            elif (
                header.unit
                and table.headers[first].unit
                and tidy(header.unit) != tidy(table.headers[first].unit or "")
                and _same_values(table, first, i)
            ):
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
        stored = stored_unit(header.name or "")
        if not is_unit_of(header.unit or "", stored):
            return False
        numbers = read_numbers(table.columns[i], "," if table.delimiter == ";" else ".", False).values
        values.append(np.abs(to_stored(numbers, header.unit or "", stored)))
    return bool(np.all(np.isclose(*values, rtol=0.15, atol=0.1 * (stored == "kPa")) | np.isnan(values[1])))
