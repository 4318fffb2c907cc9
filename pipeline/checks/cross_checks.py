"""A file checks itself: results that it gives twice must agree. The AGS reader weighs the evidence."""

from typing import Any

from claybase.pipeline.checks.check import Check
from claybase.schema.flags.readings import FLAGS

SIEVING_SCATTER = 10.0
"""Percentage points by which two sievings of one sample may differ."""
_SUM_SCATTER = 5.0
_MOST_WATER = 3.0
"""Times its liquid limit. The fine part of a soil in the ground is never so wet."""
_VOLUME_SCATTER = 0.015
"""The share by which two figures for one specimen's volume may differ, besides their rounding."""


def _is_retained(stated: float, graded: float) -> bool:
    return abs(stated + graded - 100) <= _SUM_SCATTER and abs(stated - graded) > SIEVING_SCATTER


def void_ratios_differ(one: float, other: float, rounding: float = 0.0) -> bool:
    return abs(one - other) > _VOLUME_SCATTER * (1 + max(one, other)) + rounding


def _cross_check(name: str, **fields: Any) -> Check:
    return Check(name=name, looks_at="figures", cause=f"{FLAGS[name]}.", **fields)


RETAINED_AS_PASSING = _cross_check("retained_as_passing", test=_is_retained, fault="swapped label")
PASSING_BELOW_FINES = _cross_check(
    "passing_below_fines", test=lambda stated, fines: stated < fines - SIEVING_SCATTER, fault="mistyped value"
)
MAY_BE_RETAINED = _cross_check(
    "may_be_retained",
    test=lambda stated, water_content, liquid_limit: 100 * water_content > _MOST_WATER * liquid_limit * stated / 100,
    mend="Ask the laboratory which it is, and give the percentage passing.",
)
E_0_OVERRULED = _cross_check("e_0_overruled", test=void_ratios_differ, severity="note")
E_0_DISAGREES = _cross_check(
    "e_0_disagrees",
    test=lambda stated, other, rounding: void_ratios_differ(stated, other, rounding + _VOLUME_SCATTER * (1 + stated)),
    fault="mistyped value",
)
ORDER_OVERRULED = _cross_check("order_overruled", test=lambda stated, shown: stated != shown, severity="note")
FLOODED_AT_UNKNOWN_LOAD = _cross_check(
    "flooded_at_unknown_load", test=lambda candidates: len(candidates) != 1, severity="note"
)

CHECKS = (
    RETAINED_AS_PASSING,
    PASSING_BELOW_FINES,
    MAY_BE_RETAINED,
    E_0_OVERRULED,
    E_0_DISAGREES,
    ORDER_OVERRULED,
    FLOODED_AT_UNKNOWN_LOAD,
)
