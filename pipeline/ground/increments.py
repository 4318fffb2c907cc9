"""What an oedometer test says of a range of stress: the strain, mv and cv. Stresses are effective, in kPa."""

from dataclasses import dataclass
from math import nan
from typing import Any

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.compressibility import doubts_of
from claybase.pipeline.derive.loading import Loading, is_doubtful
from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.ground.results import Result, SampleTests, best_of, remembered
from claybase.schema.units import Array

_SLACK = 1.02
"""So that a range up to 400 kPa is within a test that ends at 398."""


@dataclass
class LoadingCurve:
    """The first loading of one test. `e_0` is NaN if it is unknown."""

    loading: Loading
    e_0: float
    unflooded: bool = False

    def void_ratio(self, stress: Array) -> Array:
        """Straight on log σ between the loads and beyond the last. Below the first, mv is that of the first increment.

        Where the specimen swelled under its first load, or has no e₀, the second increment's mv is taken there.
        """
        x, e = self.loading.stress, self.loading.void_ratio
        below = (self.e_0 - e[0]) / x[0] if self.e_0 > e[0] else max(e[0] - e[1], 0) / (x[1] - x[0])
        logs = np.log10(np.maximum(stress, x[0]) / x[-1])
        within = np.interp(logs, np.log10(x / x[-1]), e)
        beyond = max(self.loading.thinned().slopes[-1:], default=0.0) * np.maximum(logs, 0)
        return np.maximum(within + below * np.maximum(x[0] - stress, 0) - beyond, 0)

    def strain(self, before: Array, after: Array) -> Array:
        e_1, e_2 = self.void_ratio(before), self.void_ratio(after)
        return (e_1 - e_2) / (1 + e_1)

    def flags(self, low: float, high: float, highest: float = 0.0) -> list[str]:
        """For a loading from `low` to `high`. Of a layer these are the means, and some depth reaches the `highest`."""
        fall = float(np.diff(self.void_ratio(np.array([high, low])))[0])
        return flags_if(
            below_first_load=_SLACK * low < self.loading.stress[0],
            beyond_last_load=max(high, highest) > _SLACK * self.loading.stress[-1],
            rounded_void_ratios=is_doubtful(fall, self.loading.rounding),
            not_flooded=self.unflooded,
        )


@remembered
def loading_curves(tests: SampleTests, sample_id: int) -> list[tuple[LoadingCurve, str]]:
    """Each of the sample's tests, with the reason if it is left out."""

    def fault(curve: Curve, loading: Loading) -> str:
        amiss = doubts_of(curve, loading.stress[0], loading.stress[-1])
        return tests.fault_of_curve(sample_id, curve.id) or (f"flagged: {amiss[0]}" if amiss else "")

    found = []
    for curve in tests.oedometer_curves(sample_id):
        loading = Loading.of(curve)
        if len(loading.stress) > 1:
            found.append(
                (
                    LoadingCurve(loading, tests.soil(sample_id).initial_void_ratio(curve), curve.conditions.unflooded),
                    fault(curve, loading),
                )
            )
    return found


@dataclass
class Increments:
    """A reported value for each increment of the first loading. One that names no stress holds for any."""

    starts: Array
    ends: Array
    values: Array
    left_out: str = ""

    def integral(self, before: Array, after: Array) -> Array:
        """Of the value over the stress. The nearest increment stands in for stresses that none covers."""
        edges = np.r_[0, (self.ends[:-1] + self.starts[1:]) / 2, np.inf]
        return (np.clip(after[:, None], edges[:-1], edges[1:]) - np.clip(before[:, None], edges[:-1], edges[1:])) @ (
            self.values
        )

    def mean(self, low: float, high: float, geometric: bool = False) -> float:
        scaled = Increments(self.starts, self.ends, np.log(self.values)) if geometric else self
        high = max(high, low + 1e-6)
        mean = float(scaled.integral(np.array([low]), np.array([high]))[0]) / (high - low)
        return float(np.exp(mean)) if geometric else mean

    def flags(self, low: float, high: float, highest: float = 0.0) -> list[str]:
        """For a loading from `low` to `high`. Of a layer these are the means, and some depth reaches the `highest`."""
        return flags_if(
            stress_not_stated=np.isinf(self.ends[-1]),
            below_first_load=_SLACK * low < self.starts[0],
            beyond_last_load=max(high, highest) > _SLACK * self.ends[-1],
        )


def _on_first_loading(rows: list[Any]) -> list[Any]:
    """The rows of each method whose stress is higher than any before."""
    highest: dict[str, float] = {}
    kept = []
    for row in rows:
        if row.stress > highest.get(row.method, 0):
            highest[row.method] = row.stress
            kept.append(row)
    return kept


@remembered
def reported_increments(tests: SampleTests, sample_id: int, name: str) -> Increments | None:
    """Of `mv` or `cv`. Methods that give one increment, such as root time and log time, give their geometric mean."""
    rows = tests.reported_rows(sample_id, name)
    rows = [row for row in rows if not tests.fault_of_reported(row)] or rows
    if not rows:
        return None
    fault = tests.fault_of_reported(rows[0])
    if not any(row.stress >= 0 for row in rows):
        values = [row.value for row in rows if row.value > 0]
        return (
            Increments(np.zeros(1), np.full(1, np.inf), np.exp(np.log([values]).mean(axis=1)), fault)
            if values
            else None
        )
    curves = tests.soil(sample_id).curves_of("compression")
    loads = {float(stress) for curve in curves for stress in curve.x[curve.fitted_points()]}
    loads = loads or {row.stress for row in _on_first_loading(tests.reported_rows(sample_id, "mv") or rows)}
    rows = _on_first_loading([row for row in rows if row.stress in loads] or ([] if curves else rows))
    ends = sorted({row.stress for row in rows if row.value > 0})
    if not ends:
        return None
    starts = [max((load for load in (*loads, *ends) if load < end), default=0.0) for end in ends]
    values = [
        np.exp(np.mean([np.log(row.value) for row in rows if row.stress == end and row.value > 0])) for end in ends
    ]
    return Increments(np.array(starts), np.array(ends), np.array(values), fault)


def _within_test(value: float, basis: str, flags: list[str], fault: str) -> Result:
    outside = "the test does not span the stresses" if "beyond_last_load" in flags else ""
    return Result(value, basis, tuple(flags), fault or outside or ("" if value > 0 else "the specimen swelled"))


def mv_between(tests: SampleTests, sample_id: int, low: float, high: float) -> Result:
    """In m²/MN: from the sample's curves, or else from the mv that the laboratory reported."""
    found = []
    for curve, fault in loading_curves(tests, sample_id):
        mv = 1000 * float(curve.strain(np.array([low]), np.array([high]))[0]) / (high - low)
        found.append(_within_test(mv, "derived", curve.flags(low, high), fault))
    reported = reported_increments(tests, sample_id, "mv")
    if reported and (not found or all("rounded_void_ratios" in result.flags for result in found)):
        return _within_test(reported.mean(low, high), "reported", reported.flags(low, high), reported.left_out)
    return best_of(found)


def cv_between(tests: SampleTests, sample_id: int, low: float, high: float) -> Result:
    """In m²/year: the geometric mean of the reported values, each weighted by its share of the range."""
    reported = reported_increments(tests, sample_id, "cv")
    if reported is None:
        return Result(nan)
    cv = reported.mean(low, high, geometric=True)
    return _within_test(cv, "reported", reported.flags(low, high), reported.left_out)
