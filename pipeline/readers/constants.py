"""What is the same on every row of a table: from the notes around it, its sheet's name, or the options."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...schema.quantities import PROPERTIES
from ...schema.units import is_unit_of
from .grid import text_of
from .headers import Header, named, recognise
from .layout import Table
from .numbers import read_numbers
from .options import Options
from .vocabulary import PATH_WORDS, UNITS

_IN_NOTES = {
    *PROPERTIES,
    "sample",
    "path",
    "dry_mass",
    "initial_height",
    "plasticity_index",
    "preparation",
    "net_stress",
}


def _noted(table: Table) -> list[tuple[Header, Any]]:
    """Constants in the notes around a table: `Gs = 2.7`, or a name and its value in neighbouring cells."""
    found = []
    for row in table.notes:
        cells = [cell for cell in row if cell != ""]
        if table.delimiter == " " or (
            table.delimiter == "," and re.search(r"[:=]\s*\d+$", text_of(cells[0])) and len(cells) == 2
        ):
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


def with_constants(table: Table, options: Options) -> Table:
    constants = [(named(f"--set {name}", name), value) for name, value in options.values.items()] + _noted(table)
    if table.sheet.lower() in ("drying", "wetting"):
        constants.append((Header("the sheet's name", "path"), table.sheet))
    headers, columns = list(table.headers), list(table.columns)
    for header, value in constants:
        if header.name not in {other.name for other in headers} and not (
            header.name == "sample" and table.named("name?")
        ):
            headers.append(replace(header, chosen=True))
            columns.append(np.full(len(table.rows), value, dtype=object))
    return replace(table, headers=headers, columns=columns)
