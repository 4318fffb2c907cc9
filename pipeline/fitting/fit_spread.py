"""What a derived value inherits from a fit: its uncertainty and the range of its points, for many fits at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.fitting.uncertainty import Uncertainty, uncertainty
from claybase.pipeline.soil import Fit, Soil
from claybase.pipeline.state import State
from claybase.schema.batch import Batch

_CURVES_AT_ONCE = 100


def outside(x: float, fit: Fit) -> bool:
    """Whether x lies beyond the fit's points. Published parameters have no points to be beyond."""
    return fit.curve is not None and bool(x < fit.curve.x.min() or x > fit.curve.x.max())


def alike(states: Sequence[State]) -> Iterator[list[State]]:
    """The states in groups whose retention fits can be evaluated together: one model, and the same parameters free."""
    groups = defaultdict(list)
    for state in states:
        fit = state.retention
        groups[fit.model.name, fit.y_name, tuple(p.name for p in fit.free), tuple(fit.values)].append(state)
    for group in groups.values():
        for start in range(0, len(group), _CURVES_AT_ONCE):
            yield group[start : start + _CURVES_AT_ONCE]


def model_x(soil: Soil, fit: Fit, curve: Curve, x: np.ndarray) -> np.ndarray:
    """Values on a curve's x axis, in the terms of the model."""
    if fit.model.kind != "shrinkage" or curve.x_name == fit.model.x:
        return x
    return x * soil.specific_gravity if fit.model.x == "moisture_ratio" else x / soil.specific_gravity


def spread_of(members: Sequence[tuple[Soil, Fit]], inputs: dict[str, np.ndarray] | None = None) -> Uncertainty:
    """The uncertainty of fits of one model that have the same parameters free."""
    xs, ys, uncertainties = [], [], []
    for soil, fit in members:
        assert fit.curve is not None
        points = fit.curve.fitted_points()
        xs.append(model_x(soil, fit, fit.curve, fit.curve.x[points]))
        ys.append(fit.curve.y[points])
        uncertainties.append(fit.curve.uncertainty_at(points))
    batch = Batch(np.concatenate(xs), np.concatenate(ys), np.array([len(x) for x in xs]), inputs or {})
    batch, first = batch.weighted(np.concatenate(uncertainties)), members[0][1]
    return uncertainty(first.model, batch, stacked([fit for _, fit in members]), first.free)


def stacked(fits: Sequence[Fit]) -> dict[str, np.ndarray]:
    """The parameters of fits of one model, as an array for each name."""
    return {name: np.array([fit.values[name] for fit in fits]) for name in fits[0].values}
