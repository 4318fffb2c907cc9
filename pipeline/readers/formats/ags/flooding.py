"""Where an oedometer specimen was flooded, from its type of test, its change of height and its increments."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from claybase.pipeline.checks.cross_checks import FLOODED_AT_UNKNOWN_LOAD
from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.schema.units import Array

_SETTLES = re.compile(r"settle.*sat|collaps|hydro.?consol", re.IGNORECASE)
_SWELLS = re.compile(r"(swell|expand)(?!.*press)", re.IGNORECASE)
_SLACK = 0.003
"""Of strain: the rounding of two void ratios, and of the height change."""
_NEXT_STRAIN = (0.5, 3.0)
"""Without the flooding, an increment's strain is between these multiples of that of the one before."""


@dataclass
class Flooding:
    """`first_wet` counts the test's points from 0, and is None where it is unknown. `reported` has the strain."""

    first_wet: int | None = None
    reported: list[Record] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)


def _reported(file: Investigation, general: Row, strain: float, stress: float) -> list[Record]:
    """`strain` is positive for a settlement."""
    if math.isnan(strain):
        return []
    result = {"wetting_strain": strain} if strain > 0 else {"swell_strain": -strain}
    return [file.record(general) | result | {"reported_stress": stress, "reported_method": "height change on flooding"}]


def _holding(strains: Array, stresses: Array, change: float) -> list[int]:
    """The increments whose strain, less the change of height, follows on from the one before."""
    found = []
    for i in np.flatnonzero((strains >= change - _SLACK) & (stresses == np.maximum.accumulate(stresses))).tolist():
        before = max(strains[i - 1], 0) if i and stresses[i - 1] > 0 else math.nan
        rest = strains[i] - change
        if not (rest < _NEXT_STRAIN[0] * before - _SLACK or rest > _NEXT_STRAIN[1] * before + _SLACK):
            found.append(i)
    return found


def flooding_of(file: Investigation, general: Row, points: list[Record], e_0: float) -> Flooding:
    """Laboratories differ in the sign of CONG_SATH, so the increments give it, or else the type of test."""
    kinds = general["CONG_TYPE"], file.in_words(general, "CONG_TYPE")
    settles, swells = any(map(_SETTLES.search, kinds)), any(map(_SWELLS.search, kinds))
    change = file.number(general, "CONG_SATH", "wetting_strain")
    if not (settles or swells) and math.isnan(change):
        return Flooding()
    stresses = np.array([point.get("net_stress", math.nan) for point in points])
    void_ratios = np.array([e_0, *(point["void_ratio"] for point in points)])
    strains = -np.diff(void_ratios) / (1 + (e_0 if e_0 > 0 else np.fmax.reduce(void_ratios)))
    size, matches = abs(change), np.abs(np.abs(strains) - abs(change)) <= _SLACK + 0.1 * abs(change)

    held = np.flatnonzero((np.diff(stresses, prepend=-1) == 0) & (matches | settles | swells)).tolist()
    if held:  # read under one load before and after flooding
        i = max(held, key=lambda i: (matches[i], abs(strains[i])))
        return Flooding(i, _reported(file, general, math.copysign(size, strains[i]), stresses[i]))
    loads = np.flatnonzero(stresses > 0)
    if len(loads) and strains[loads[0]] < 0 and (swells or matches[loads[0]]):
        return Flooding(int(loads[0]), _reported(file, general, -size, stresses[loads[0]]))
    if settles and len(loads):
        candidates = _holding(strains, stresses, size)
        if FLOODED_AT_UNKNOWN_LOAD.test(candidates):
            reported = _reported(file, general, change if change > 0 else math.nan, math.nan)
            return Flooding(None, reported, [file.report(FLOODED_AT_UNKNOWN_LOAD, general)])
        return Flooding(candidates[0], _reported(file, general, size, stresses[candidates[0]]))
    if change > 0 and settles != swells:
        return Flooding(None, _reported(file, general, change if settles else -change, math.nan))
    if size > 0:
        file.pass_over(general, "changes of height on flooding that may be up or down")
    return Flooding()
