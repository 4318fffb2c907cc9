"""The strain of a layer under a load, at the end of primary consolidation."""

from dataclasses import dataclass
from functools import cache
from math import isfinite, nan
from statistics import fmean
from typing import Any

import numpy as np

from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.ground import draws
from claybase.pipeline.ground.estimates import Estimate, Part, Slices, Source
from claybase.pipeline.ground.increments import loading_curves, reported_increments
from claybase.pipeline.ground.logs import Layer
from claybase.pipeline.ground.results import Result, SampleTests, remembered
from claybase.pipeline.ground.stresses import Column, Overburden
from claybase.schema.units import Array

SCATTER_OF_TESTS = 0.35
"""Of ln mv within a stratum. Nine strata of the library's UK files give 0.33."""
SCATTER_OF_PREDICTIONS = 0.2
"""Of the predicted ln[Cc/(1 + e₀)] within a stratum. Thirty of those strata give 0.17."""
_USUAL_CS_OVER_CC = 0.2
_NO_HISTORY, _NO_VOID_RATIO = 1, 2
"""What each adds to the rank of an estimate."""


def log_cycles(before: Array, after: Array, preconsolidation: Array) -> tuple[Array, Array]:
    """log(min(σ′, σ′p)/σ′₀) and log(max(σ′, σ′p)/σ′p), which Cs/(1 + e₀) and Cc/(1 + e₀) turn into strains."""
    return (
        np.log10(np.minimum(after, preconsolidation) / before),
        np.log10(np.maximum(after, preconsolidation) / preconsolidation),
    )


@dataclass
class _Index:
    """Cc or Cs, with draws of the factor by which it may be out."""

    value: float
    basis: str
    flags: list[str]
    factor: Array | float = 1.0


@remembered
def _was_loaded(tests: SampleTests, sample_id: int) -> bool:
    soil = tests.soil(sample_id)
    return bool(soil.curves_of("compression") or soil.reported_of("mv") or soil.reported_of("compression_index"))


class UnderLoad:
    """The ways to a layer's strain under a load, at the location of `column`."""

    needs = "an oedometer test, or for a prediction a water content and the limits"
    best_test = "an oedometer test that is loaded well past its preconsolidation stress"

    def __init__(self, overburden: Overburden, column: Column) -> None:
        self.overburden, self.column = overburden, column
        self.site, self.tests = overburden.site, overburden.site.tests
        self._margin_of_layer = cache(self._carried_margin)
        self._void_ratio_of_layer = cache(self._carried_void_ratio)
        self._factor = cache(draws.prediction_factor)
        self.sources = [Source(self._tested, SCATTER_OF_TESTS), Source(self._predicted, SCATTER_OF_PREDICTIONS, True)]

    def left_out(self, sample_id: int) -> str:
        """Why a test of this sample is not used, or an empty string."""
        names = ("compression_index", "swelling_index", "preconsolidation_stress", "mv")
        faults = [fault for _, fault in loading_curves(self.tests, sample_id)]
        return next(filter(None, [*faults, *(self.tests.result(sample_id, name).left_out for name in names)]), "")

    def _margin(self, sample_id: int, layer: Layer) -> Result:
        """σ′p − σ′₀. A sample in no log has the σ′₀ of this one, at its depth or else in the layer's middle."""
        yield_stress = self.tests.result(sample_id, "preconsolidation_stress")
        if not yield_stress.is_usable:
            return Result()
        stress, flags = self.overburden.at_sample(sample_id)
        if not isfinite(stress):
            depth = self.tests.rows[sample_id]["depth"]
            stress = float(self.column.effective(depth if isfinite(depth) else (layer.top + layer.base) / 2))
        flags = [*yield_stress.flags, *flags, *flags_if(below_overburden=yield_stress.value < 0.99 * stress)]
        return Result(max(yield_stress.value - stress, 0), yield_stress.basis, tuple(flags))

    def _carried_margin(self, layer: Layer) -> Result:
        for _, sample_ids in self.site.circles(layer):
            margins = [self._margin(sample_id, layer) for sample_id in sample_ids]
            margins = [margin for margin in margins if margin.is_usable and not margin.is_lower_bound]
            if margins:
                flags = dict.fromkeys(flag for margin in margins for flag in margin.flags)
                return Result(fmean(margin.value for margin in margins), "of other samples", tuple(flags))
        return Result()

    def _void_ratio(self, sample_id: int) -> Result:
        """With no density, it is w·Gs, as in a saturated soil."""
        e_0, w = self.tests.void_ratio(sample_id), self.tests.property(sample_id, "initial_water_content")
        if e_0.is_usable:
            return e_0
        if w.is_usable and w.value > 0:
            return Result(w.value * self.tests.soil(sample_id).specific_gravity, flags=("assumed_void_ratio",))
        return Result(e_0.value, flags=("assumed_void_ratio",)) if e_0.left_out == "assumed" else Result()

    def _carried_void_ratio(self, layer: Layer) -> Result:
        for _, sample_ids in self.site.circles(layer):
            values = [e_0.value for e_0 in map(self._void_ratio, sample_ids) if e_0.is_usable]
            if values:
                return Result(fmean(values), flags=("assumed_void_ratio",))
        return Result()

    def _of_prediction(self, prediction: Any, slices: Slices) -> _Index:
        flags = ["predicted", *filter(None, prediction.flags.split(","))]
        return _Index(prediction.value, "predicted", flags, self._factor(prediction, slices.group))

    def _swelling_index(self, sample_id: int, slices: Slices, cc: _Index) -> _Index:
        tested = self.tests.result(sample_id, "swelling_index")
        if tested.is_usable and tested.value > 0:
            return _Index(tested.value, tested.basis, list(tested.flags))
        prediction = self.tests.prediction(sample_id, "swelling_index")
        if prediction is not None:
            return self._of_prediction(prediction, slices)
        factor = cc.factor * np.exp(0.5 * draws.normal("Cs over Cc", slices.group))
        return _Index(_USUAL_CS_OVER_CC * cc.value, "assumed", ["assumed_swelling_index"], factor)

    def _of_indices(self, sample_id: int, slices: Slices, cc: _Index) -> Estimate | None:
        """ε = [Cs·log(min(σ′, σ′p)/σ′₀) + Cc·log(max(σ′, σ′p)/σ′p)]/(1 + e₀), with σ′p − σ′₀ the same throughout."""
        e_0, rank = self._void_ratio(sample_id), 0
        if not e_0.is_usable:
            e_0, rank = self._void_ratio_of_layer(slices.layer), _NO_VOID_RATIO
        if not e_0.is_usable:
            return None
        cs = self._swelling_index(sample_id, slices, cc)
        margin, unsure = self._margin(sample_id, slices.layer), np.ones(1)
        if not margin.is_usable or margin.is_lower_bound:
            margin = self._margin_of_layer(slices.layer)
            unsure = np.exp(SCATTER_OF_TESTS * draws.normal("carried history", slices.group))
        indices = f"Cc ({cc.basis}), Cs ({cs.basis})"
        flags = [*cc.flags, *cs.flags, *e_0.flags, *margin.flags]

        def strain(index: _Index, cycles: Array, already: Array | float = 0.0) -> Array:
            voids = e_0.value / (1 + e_0.value) - already
            return np.minimum(index.value * cycles / (1 + e_0.value), voids)

        if margin.is_usable:
            again, virgin = log_cycles(slices.before, slices.after, slices.before + margin.value)
            first = strain(cs, again)
            parts = [Part(first, cs.factor * unsure), Part(strain(cc, virgin, first), cc.factor * unsure)]
            return Estimate(sample_id, f"{indices} and σ′p ({margin.basis})", parts, flags, rank)
        cycles, share = np.log10(slices.after / slices.before), draws.share_normally_consolidated()
        over, normal = strain(cs, cycles), strain(cc, cycles)
        parts = [Part(over / 2, 2 * (1 - share) * cs.factor), Part(normal / 2, 2 * share * cc.factor)]
        flags.append("stress_history_unknown")
        return Estimate(sample_id, f"{indices} and no σ′p", parts, flags, rank + _NO_HISTORY, (over, normal))

    def _of_increments(self, sample_id: int, slices: Slices) -> Estimate | None:
        """From the sample's curve. The reported mv is taken where it has none, or only one that is too rounded."""
        added = (slices.after - slices.before) * slices.thickness + 1e-12
        stresses = *np.average([slices.before, slices.after], axis=1, weights=added), slices.after.max()
        curves = loading_curves(self.tests, sample_id)
        sound = [curve for curve, fault in curves if not fault]
        if curves and not sound:
            return None
        flags = [flag for curve in sound for flag in curve.flags(*stresses)]
        reported = reported_increments(self.tests, sample_id, "mv")
        if reported and not reported.left_out and (not sound or "rounded_void_ratios" in flags):
            strain = np.minimum(reported.integral(slices.before, slices.after) / 1000, 1)
            return Estimate(sample_id, "mv (reported)", [Part(strain)], reported.flags(*stresses))
        if not sound:
            return None
        strain = np.mean([curve.strain(slices.before, slices.after) for curve in sound], axis=0)
        flags += flags_if(swelled_in_test=strain.min() < 0)
        return Estimate(sample_id, "oedometer curve", [Part(np.maximum(strain, 0))], flags)

    def _tested(self, sample_id: int, slices: Slices) -> Estimate | None:
        """By the indices where the test gave all three in full, and otherwise by its curve or its mv."""
        if not _was_loaded(self.tests, sample_id):
            return None
        names = ("compression_index", "swelling_index", "preconsolidation_stress")
        cc, *others = (self.tests.result(sample_id, name) for name in names)
        index = _Index(cc.value if cc.is_usable else nan, cc.basis, list(cc.flags))
        is_whole = all(result.is_usable and not result.is_lower_bound for result in (cc, others[1]))
        by_indices = self._of_indices(sample_id, slices, index) if index.value > 0 else None
        if by_indices and is_whole and others[0].is_usable:
            return by_indices
        return self._of_increments(sample_id, slices) or by_indices

    def _predicted(self, sample_id: int, slices: Slices) -> Estimate | None:
        prediction = self.tests.prediction(sample_id, "compression_index")
        if prediction is None:
            return None
        return self._of_indices(sample_id, slices, self._of_prediction(prediction, slices))
