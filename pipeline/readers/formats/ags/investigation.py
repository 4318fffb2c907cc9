"""The rows of an AGS file, their cells as records in stored units, and an account of what was not read."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from claybase.pipeline.checks.check import Check
from claybase.pipeline.readers.cells.numbers import read_cell
from claybase.pipeline.readers.formats.ags.names import KEYS, Names
from claybase.pipeline.readers.formats.ags.syntax import Group, Row
from claybase.pipeline.readers.options import Options
from claybase.schema.dataset import Dataset
from claybase.schema.errors import ClaybaseError
from claybase.schema.quantities import MEASUREMENTS, QUANTITIES
from claybase.schema.units import factor, tidy, to_stored

Record = dict[str, Any]

GENERAL_GROUP = {"CONS": "CONG", "ESCT": "ESCG"}
"""By the group of a consolidation test's increments, the group that describes its specimen."""

_STORED_UNITS = {name: quantity.unit for name, quantity in QUANTITIES.items()} | {
    "particle_size": "mm",
    "passing": "%",
    "ground_level": "m",
    "water_depth": "m",
}
_DICTIONARY_UNITS = {
    **dict.fromkeys(("specific_gravity", "dry_density", "bulk_density"), "Mg/m3"),
    **dict.fromkeys(("void_ratio", "compression_index", "swelling_index"), "-"),
    **dict.fromkeys(("depth", "easting", "northing", "ground_level"), "m"),
    "friction_angle": "deg",
    "particle_size": "mm",
    "mv": "m2/MN",
    "cv": "m2/yr",
}
"""What the AGS dictionary gives where it is not %. A pressure or a permeability is never taken from it."""
_SPELLINGS = {"m2/mn": "m2/MN", "m2/y": "m2/yr", "m2/yr": "m2/yr", "ms-1": "m/s"}
"""In small letters. Under an AGS heading these can mean nothing else."""
_MAY_BE_ZERO = ("clay", "silt", "sand", "fines", "passing", "depth", "net_stress", "suction", "cohesion")
"""Any other zero is a placeholder."""


def decimals(text: str) -> int:
    """The decimal places to which a number is written."""
    match = re.search(r"[.,](\d+)", text)
    return len(match[1]) if match else 0


class Investigation:
    """One AGS file. How each heading was read is added to `dataset`."""

    def __init__(self, groups: list[Group], options: Options, dataset: Dataset) -> None:
        self.groups = groups
        self.options = options
        self.dataset = dataset
        self.names = Names(groups)
        self.findings: list[tuple[Check, Row, str]] = []
        """Each cross-check that failed, with the row and the name of the value."""
        self._meanings = {
            (row["ABBR_HDNG"].lstrip("*?"), row["ABBR_CODE"]): row["ABBR_DESC"] for row in self.rows("ABBR")
        }
        self.groups = [group for group in groups if group.name != "ABBR"]
        self._used: set[tuple[Group, str]] = set()
        self._passed_over: Counter[tuple[str, str]] = Counter()
        self._units: dict[tuple[Group, str], str | None] = {}
        self._decimals: dict[tuple[Group, str], int] = {}

    def rows(self, *names: str) -> list[Row]:
        return [row for group in self.groups if group.name in names for row in group.rows]

    def by_sample(self, rows: Iterable[Row]) -> dict[str | None, list[Row]]:
        found = defaultdict(list)
        for row in rows:
            found[self.names.sample(row)].append(row)
        return found

    def text(self, row: Row, heading: str) -> str:
        """A cell whose heading counts as read."""
        self._used.add((row.group, heading))
        return row[heading]

    def in_words(self, row: Row, heading: str) -> str:
        """A coded cell as the file's ABBR explains it, or else as it stands. Codes may be joined by +."""
        code = self.text(row, heading)
        parts = [code] if (heading, code) in self._meanings else code.split("+")
        return " + ".join(self._meanings.get((heading, part.strip())) or part.strip() for part in parts)

    def report(self, check: Check, row: Row, *names: str) -> str:
        """Record that a cross-check fails, and which values it doubts. Returns its name, as a flag."""
        self.findings += [(check, row, name) for name in names or [""]]
        return check.name

    def number(self, row: Row, heading: str, name: str) -> float:
        """A cell in the stored unit of the quantity `name`. NaN for a blank, a placeholder or words."""
        return self._values(row, {heading: name}).get(name, math.nan)

    def record(self, row: Row, headings: dict[str, str] | None = None) -> Record:
        """The row's sample and place, and its values under these headings by the names of their quantities."""
        place = {"sample": self.names.sample(row), "sheet": row.group.name, "row": row.line}
        return place | self._values(row, headings or {})

    def resolution(self, row: Row, heading: str, name: str) -> float:
        """The step of a column's last decimal, in stored units. One cell does not tell: 2.70 may be written 2.7."""
        key = row.group, heading
        if key not in self._decimals:
            self._decimals[key] = max(decimals(other[heading]) for other in row.group.rows)
        return self._stored(10.0 ** -self._decimals[key], row.group, heading, name)

    def pass_over(self, row: Row, what: str) -> None:
        """Count a row or a cell among those that hold data and are not stored."""
        self._passed_over[row.group.name, what] += 1

    def unused(self) -> list[tuple[str, str, int]]:
        """The group, the name and the count of all that was passed over, and of each heading that was not read."""
        counts = Counter(self._passed_over)
        for group in self.groups:
            for heading in group.headings:
                if heading not in KEYS and (group, heading) not in self._used:
                    counts[group.name, heading] += sum(1 for row in group.rows if row[heading])
        return [(group, name, count) for (group, name), count in counts.items() if count]

    def _values(self, row: Row, headings: dict[str, str]) -> Record:
        values: Record = {"assumed": ""}
        for heading, name in headings.items():
            if not row[heading]:
                continue
            value, bad, unit, assumed, non_plastic = read_cell(row[heading])
            if bad or unit not in ("", "%"):
                values["fault"] = f"{heading} {self.text(row, heading)[:40]!r} is not a number"
            elif non_plastic:
                self._used.add((row.group, heading))
                values["non_plastic"] = 1.0
            elif value == 0 and name not in _MAY_BE_ZERO:
                self._used.add((row.group, heading))
            else:
                values[name] = self._stored(value, row.group, heading, name)
                if assumed:
                    values["assumed"] += f",{name}"
        return values

    def _unit(self, group: Group, heading: str, name: str) -> str | None:
        """The file's own unit; where that is blank, --unit or the AGS dictionary's. None if none is usable."""
        fallback = self.names.length_unit if name in ("depth", "water_depth") else _DICTIONARY_UNITS.get(name, "%")
        unit = group.units.get(heading) or self.options.units.get(name) or fallback
        unit = _SPELLINGS.get(unit.lower(), unit)
        if factor(unit, _stored_unit(name, unit)) is not None or (name, tidy(unit)) == ("suction", "pF"):
            self._used.add((group, heading))
            line = f"{heading} → {name} [{unit}]"
            if line not in self.dataset.columns and heading not in KEYS:
                self.dataset.columns.append(line)
            return unit
        problem = f"{heading} has no usable unit in the file's unit row"
        advice = f'Mend that row, or if it is blank give --unit "{name}=UNIT".'
        if name in MEASUREMENTS:
            raise ClaybaseError(f"{problem}. {advice}")
        self.dataset.notices.append(f"{problem}, and is not stored. {advice}")
        return None

    def _stored(self, value: float, group: Group, heading: str, name: str) -> float:
        if (group, heading) not in self._units:
            self._units[group, heading] = self._unit(group, heading, name)
        unit = self._units[group, heading]
        if unit is None:
            return math.nan
        if name == "initial_saturation" and unit == "%" and 0 < value <= 1.2:
            return math.nan  # a fraction under the wrong unit, or a placeholder
        stored = _stored_unit(name, unit)
        size = factor(unit, stored)
        if size is None:  # pF
            return float(to_stored(np.array([value]), unit, stored)[0])
        return float(f"{value * size:.12g}")


def _stored_unit(name: str, unit: str) -> str:
    if name == "specific_gravity" and factor(unit, "-") != 1:
        return "Mg/m3"  # given as a particle density
    return _STORED_UNITS[name]
