"""AGS 3 and AGS 4: classification tests, suction tests and oedometer tests."""

import re
from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ...schema.dataset import Dataset, Source
from ...schema.errors import ClaybaseError
from ...schema.quantities import QUANTITIES
from ...schema.units import factor
from .ags_syntax import Group, read_groups
from .assemble import assemble
from .numbers import read_cell
from .options import Options
from .records import stack
from .vocabulary import preparation_of

# Headings that are checked together share a tuple. Each gives a record of its own, so a bad value costs no other.
_PROPERTIES: dict[str, list[dict[str, str]]] = {
    "LLPL": [{"LLPL_LL": "liquid_limit", "LLPL_PL": "plastic_limit"}],
    "LPDN": [{"LPDN_PDEN": "specific_gravity"}],
    "LNMC": [{"LNMC_MC": "initial_water_content"}],
    "GRAG": [{"GRAG_CLAY": "clay", "GRAG_SILT": "silt", "GRAG_SAND": "sand"}],
    "LSLT": [{"LSLT_SLIM": "shrinkage_limit"}],
    "CLSS": [
        {"CLSS_LL": "liquid_limit", "CLSS_PL": "plastic_limit"},
        {"CLSS_SLIM": "shrinkage_limit"},
        {"CLSS_NMC": "initial_water_content"},
        {"CLSS_PD": "specific_gravity"},
        {"CLSS_DDEN": "dry_density"},
    ],
    "CONG": [
        {"CONG_PDEN": "specific_gravity"},
        {"CONG_MCI": "initial_water_content"},
        {"CONG_DDEN": "dry_density"},
        {"CONG_SATR": "initial_saturation"},
    ],
}
_GROUPS = (*_PROPERTIES, "PROJ", "CONS", "SUCT")
_DICTIONARY_UNITS = {"specific_gravity": "Mg/m3", "dry_density": "Mg/m3", "void_ratio": "-"}
_MAY_BE_ZERO = ("clay", "silt", "sand", "net_stress", "suction")
"""Any other zero is a placeholder."""
Row = dict[str, str]
Record = dict[str, Any]


class _Reader:
    def __init__(self, groups: list[Group], options: Options, dataset: Dataset) -> None:
        self.groups, self.options, self.dataset = groups, options, dataset
        self.ids: dict[str, set[str]] = defaultdict(set)
        for group in groups:
            for row in group.rows.values():
                self.ids[self._place(row)] |= {row.get("SAMP_ID", "")} - {""}

    @staticmethod
    def _depth(text: str) -> str:
        if not re.fullmatch(r"-?\d*\.?\d+", text):
            return text
        return f"{float(text):.3f}".removesuffix("0") + "m"

    def _place(self, row: Row) -> str:
        parts = (
            row.get("LOCA_ID") or row.get("HOLE_ID"),
            self._depth(row.get("SAMP_TOP", "")),
            row.get("SAMP_TYPE"),
            row.get("SAMP_REF"),
        )
        return " ".join(filter(None, parts))

    def sample(self, row: Row) -> str | None:
        """Hole, depth, type and reference; and the laboratory's id only where those do not tell samples apart."""
        place = self._place(row)
        return (f"{place} {row.get('SAMP_ID', '')}".strip() if len(self.ids[place]) > 1 or not place else place) or None

    def specimen(self, row: Row) -> str:
        return " ".join(filter(None, (row.get("SPEC_REF"), self._depth(row.get("SPEC_DPTH", "")))))

    def rows(self, name: str) -> list[tuple[Group, int, Row]]:
        return [
            (group, number, row) for group in self.groups if group.name == name for number, row in group.rows.items()
        ]

    def record(self, group: Group, number: int, row: Row, headings: dict[str, str]) -> Record:
        """The values under these headings, in stored units."""
        record: Record = {"sample": self.sample(row), "sheet": group.name, "row": number}
        for heading, name in headings.items():
            if not row.get(heading):
                continue
            value, bad, unit, assumed, non_plastic = read_cell(row[heading])
            if bad or unit not in ("", "%"):
                record["fault"] = f"{heading} {row[heading][:40]!r} is not a number"
            elif non_plastic:
                record["non_plastic"] = 1.0
            elif value != 0 or name in _MAY_BE_ZERO:
                record[name] = float(f"{value * self._factor(group, heading, name):.12g}")
                record["assumed"] = record.get("assumed", "") + f",{name}" * assumed
        return record

    def _factor(self, group: Group, heading: str, name: str) -> float:
        """From the file's own unit row. Where that is blank, the AGS dictionary's unit; but a pressure needs one."""
        stored = "Mg/m3" if name == "specific_gravity" else QUANTITIES[name].unit
        unit = group.units.get(heading) or self.options.units.get(name) or _DICTIONARY_UNITS.get(name, "%")
        size = 1.0 if name == "specific_gravity" and factor(unit, "-") == 1 else factor(unit, stored)
        if size is None:
            raise ClaybaseError(
                f"{heading} has no usable unit in the file's unit row. "
                f"Mend that row, or if it is blank give --unit '{name}=…'."
            )
        line = f"{heading} → {name} [{unit}]"
        self.dataset.columns += [line] * (line not in self.dataset.columns)
        return size

    def properties(self) -> list[Record]:
        records = []
        for name, sets in _PROPERTIES.items():
            for group, number, row in self.rows(name):
                records += [
                    self.record(group, number, row, headings) | {"specimen": float(name == "CONG")} for headings in sets
                ]
                last = records[-1]
                if (
                    name == "LLPL"
                    and "plastic_limit" not in last
                    and re.search(
                        r"^NP$|non.?plastic",
                        f"{row.get('LLPL_PI', '')}\n{row.get('LLPL_REM', '')}",
                        re.IGNORECASE | re.MULTILINE,
                    )
                ):
                    last["non_plastic"] = 1.0
                if name == "CONG" and (preparation := preparation_of(row.get("CONG_COND", ""))):
                    records.append(self.record(group, number, row, {}) | {"preparation": preparation, "specimen": 1.0})
        return records

    def suction_points(self) -> list[Record]:
        """Each SUCT row is one specimen, so the rows of a sample make its curve."""
        headings = {"SUCT_VAL": "suction", "SUCT_MC": "gravimetric_water_content"}
        records = [self.record(*place, headings) for place in self.rows("SUCT")]
        return [r if "suction" in r else {**r, "gravimetric_water_content": np.nan} for r in records]

    def oedometer_points(self) -> list[Record]:
        general = {
            (self.sample(row), self.specimen(row)): (group, number, row) for group, number, row in self.rows("CONG")
        }
        tests, records = defaultdict(list), []
        for group, number, row in self.rows("CONS"):
            if not (row.get("CONS_INCF") or row.get("CONS_INCE") or row.get("CONS_IVR")):
                continue
            if order := re.search(r"\d{1,9}(\.\d+)?", row.get("CONS_INCN", "")):
                tests[self.sample(row), self.specimen(row)].append((float(order[0]), number, group, row))
            else:
                records.append(self.record(group, number, row, {}) | {"fault": "CONS_INCN gives no increment number"})
        for test, increments in tests.items():
            increments.sort(key=lambda increment: increment[:2])
            start = increments[0][3].get("CONS_IVR", "") if increments[0][0] <= 1 else ""
            start = _finer(general[test][2].get("CONG_IVR", "") if test in general else "", start)
            conditions = self.record(increments[0][2], 0, {"CONS_IVR": start}, {"CONS_IVR": "void_ratio"})
            saturation = (
                self.record(*general[test], {"CONG_SATR": "initial_saturation"}).get("initial_saturation", np.nan)
                if test in general
                else np.nan
            )
            constant = {
                "curve": test[1],
                "initial_void_ratio": conditions.get("void_ratio", np.nan),
                "initial_saturation": saturation
                if 0 <= saturation <= QUANTITIES["initial_saturation"].high
                else np.nan,
            }
            # Some laboratories repeat the test's initial void ratio on every increment.
            chained = len({row.get("CONS_IVR") for *_, row in increments}) > 1
            for (order_, number, group, row), after in zip(increments, [*increments[1:], None], strict=True):
                following = after[3].get("CONS_IVR", "") if chained and after and after[0] == order_ + 1 else ""
                row = row | {"CONS_INCE": _finer(row.get("CONS_INCE", ""), following)}
                records.append(
                    self.record(group, number, row, {"CONS_INCF": "net_stress", "CONS_INCE": "void_ratio"}) | constant
                )
        return [r if "net_stress" in r else {**r, "void_ratio": np.nan} for r in records]


def _finer(first: str, second: str) -> str:
    """Of two texts for one void ratio, the one with more decimals, provided that they agree."""
    if not first or not all(re.fullmatch(r"\d*\.\d+", text) for text in (first, second)):
        return first or second
    places = len(first.partition(".")[2])
    agree = abs(float(first) - float(second)) <= 0.51 * 10**-places
    return second if agree and len(second.partition(".")[2]) > places else first


def read_ags(text: str, version: int, options: Options, dataset: Dataset) -> Dataset:
    lines = text.split("\n")
    dataset.raw = lambda _, row: lines[row - 1]
    groups = read_groups(text, version, _GROUPS, dataset.notices)
    reader = _Reader(groups, options, dataset)
    for _, _, project in reader.rows("PROJ")[:1]:
        if project.get("PROJ_ID", "").strip():
            dataset.source = Source(project["PROJ_ID"].strip(), project.get("PROJ_NAME") or None)
    broken = [
        {"sheet": group.name, "row": number, "fault": reason}
        for group in groups
        for number, reason in group.broken.items()
    ]
    records = [*reader.properties(), *reader.suction_points(), *reader.oedometer_points(), *broken]
    if not records:
        raise ClaybaseError(
            f"This AGS file has none of the tests that claybase reads: {', '.join(sorted(set(_GROUPS) - {'PROJ'}))}."
        )
    return assemble(stack([pd.DataFrame(records)]), dataset, average=True)
