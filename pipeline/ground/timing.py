"""When the settlement under a load comes about."""

from dataclasses import dataclass
from itertools import groupby
from math import isfinite, nan
from statistics import geometric_mean

import numpy as np

from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.ground.consolidation import YEARS, Consolidating, Consolidation, consolidation, time_to
from claybase.pipeline.ground.increments import reported_increments
from claybase.pipeline.ground.layer_movement import LayerMovement
from claybase.pipeline.ground.materials import FINE
from claybase.pipeline.ground.site import Site
from claybase.schema.units import Array

_LEAST_WITH_CV = 0.5
"""A body of clay has a time only if the layers that have a cv make up this share of its settlement."""


@dataclass
class Timing:
    """The layers that consolidate together, with the solution of each such body. `untimed` have no cv."""

    bodies: list[tuple[list[LayerMovement], Consolidation]]
    untimed: list[LayerMovement]

    def settlement(self, years: Array) -> Array:
        """In m. It is NaN while a layer that settles has no cv."""
        if self.untimed or not self.bodies:
            return np.full(len(years), nan)
        parts = [np.nan_to_num([one.settlement for one in body]) @ found.degree(years) for body, found in self.bodies]
        return np.sum(parts, axis=0)

    def time_to(self, degree: float) -> float:
        course = self.settlement(np.r_[YEARS, np.inf])
        return time_to(degree, course[:-1] / course[-1]) if course[-1] > 0 else nan


def _mean(values: Array, moving: LayerMovement) -> float:
    return float(np.average(values, weights=moving.slices.thickness))


def _cv(site: Site, moving: LayerMovement) -> float:
    """The geometric mean of the layer's own samples, or else of its stratum's, over the layer's mean stresses."""
    low, high = _mean(moving.slices.before, moving), _mean(moving.slices.after, moving)
    for circle, sample_ids in site.circles(moving.slices.layer):
        tested = [reported_increments(site.tests, one, "cv") for one in sample_ids]
        values = [
            increments.mean(low, high, geometric=True)
            for increments in tested
            if increments and not increments.left_out
        ]
        if values:
            moving.flags += flags_if(cv_of_stratum=circle != "own" and moving.origin == "own")
            return geometric_mean(values)
    return nan


def _nearest(moving: LayerMovement, among: list[LayerMovement]) -> LayerMovement:
    return min(among, key=lambda other: abs(other.slices.depth.mean() - moving.slices.depth.mean()))


def _consolidating(moving: LayerMovement, body: list[LayerMovement]) -> Consolidating:
    """A layer with no cv or no mv takes that of its nearest neighbour."""

    def added(one: LayerMovement) -> float:
        return _mean(one.slices.after - one.slices.before, one)

    settling = _nearest(moving, [one for one in body if one.settlement > 0])
    compressibility = settling.settlement / settling.slices.layer.thickness / added(settling)
    cv = _nearest(moving, [one for one in body if isfinite(one.cv)]).cv
    return Consolidating(moving.slices.layer.thickness, cv, added(moving), compressibility)


def time_layers(site: Site, layers: list[LayerMovement], drainage: str | None) -> Timing:
    """Give each layer its cv, t50 and t90. `drainage`, which is `both` or `top`, matters where no sand lies below."""
    timing = Timing([], [])
    for holds_water, group in groupby(layers, lambda one: bool(one.result) or one.slices.layer.material in FINE):
        body = list(group)
        settling = [one for one in body if one.settlement > 0]
        if not holds_water or not settling:
            continue
        for one in body:
            one.cv = _cv(site, one)
        with_cv = sum(one.settlement for one in settling if isfinite(one.cv))
        if with_cv < _LEAST_WITH_CV * sum(one.settlement for one in settling):
            timing.untimed += [one for one in settling if not isfinite(one.cv)]
            continue
        below = [one.slices.layer for one in layers if one.slices.layer.top == body[-1].slices.layer.base]
        on_sand = any(layer.material == "sand or gravel" for layer in below)
        solved = consolidation([_consolidating(one, body) for one in body], on_sand or drainage != "top")
        timing.bodies.append((body, solved))
        flags = flags_if(
            assumed_cv=not all(isfinite(one.cv) for one in body), assumed_drainage=not on_sand and not drainage
        )
        for one, degrees in zip(body, solved.degree(YEARS), strict=True):
            if one.settlement > 0:
                one.t50, one.t90 = time_to(0.5, degrees), time_to(0.9, degrees)
                one.flags += flags
    return timing
