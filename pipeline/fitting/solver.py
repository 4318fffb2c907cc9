"""Fit one model to a batch of curves: a status for each, with statistics, parameters, intervals and flags."""

from typing import Any

import numpy as np

from claybase.pipeline.fitting.optimum import find_optimum
from claybase.pipeline.fitting.problem import Problem, bounds_of
from claybase.pipeline.fitting.profile import intervals
from claybase.pipeline.fitting.starts import even_points
from claybase.pipeline.fitting.uncertainty import uncertainty
from claybase.pipeline.models.declaration import Model, Parameter
from claybase.schema.batch import Batch, add_flag
from claybase.schema.units import Array

REVISION = 3
"""Raise it when a change to the fitter alters results: every stored fit is then recomputed."""

_STATISTICS = ("sse", "rmse", "r2", "aicc")
_ESTIMATES = ("value", "std_error", "ci_low", "ci_high")
_POOR_R2 = 0.8
_OVERFLOWING = 1e100
_TRIALS_OF_A_FAILURE = 64
_DRY_END = 300
"""In kPa: past the range of tensiometers."""
_NO_POINTS = {
    "compression": "no points lie on the first loading",
    "conductivity": "no points lie on the retention fit at a suction above zero",
}


def aicc(sse: Array, n: Array, k: Array) -> Array:
    """Akaike's corrected criterion for n points and k free parameters; NaN when n ≤ k + 1.

    Residuals below 1e-12 are rounding, and count as that.
    """
    with np.errstate(all="ignore"):
        value = n * np.log(np.maximum(sse / n, 1e-24)) + 2 * k + 2 * k * (k + 1) / (n - k - 1)
    return np.where(n > k + 1, value, np.nan)


class Solution:
    """`fits` has arrays by curve, and `parameters` arrays by (parameter, curve), which are NaN unless it is ok."""

    def __init__(self, model: Model, counts: Array) -> None:
        self.model = model
        curves = len(counts)
        self.fits = {name: np.full(curves, np.nan) for name in _STATISTICS}
        self.fits["status"] = np.full(curves, "ok", dtype=object)
        self.fits["reason"] = np.full(curves, None, dtype=object)
        self.fits["flags"] = np.full(curves, "", dtype=object)
        self.fits["n_points"] = counts
        self.fits["n_free"] = np.zeros(curves, dtype=int)

        shape = (len(model.parameters), curves)
        self.parameters = {name: np.full(shape, np.nan) for name in _ESTIMATES}
        self.parameters["fixed"] = np.full(shape, True)
        self.parameters["flags"] = np.full(shape, "", dtype=object)
        self.correlations = np.full((curves, shape[0], shape[0]), np.nan)

    def refuse(self, curves: Array, status: str, reason: Any) -> None:
        self.fits["status"][curves] = status
        self.fits["reason"][curves] = reason

    def flag(self, curves: Array, name: str, flag: str) -> None:
        """Flag a parameter, and its fits with the parameter's name."""
        add_flag(self.parameters["flags"][self.model.names.index(name)], curves, flag)
        add_flag(self.fits["flags"], curves, f"{flag}:{name}")


def _at_bound(problem: Problem, parameter: Parameter, values: dict[str, Array]) -> Array:
    value = values[parameter.name]
    low, high = problem.range_of(parameter, values)
    scaled = parameter.scaled(value)
    distance = np.minimum(np.abs(parameter.scaled(low) - scaled), np.abs(parameter.scaled(high) - scaled))
    return distance <= (1e-7 if parameter.log else 1e-7 * np.maximum(np.abs(value), 1e-3))


def _poorly_determined(problem: Problem, parameter: Parameter, value: Array, half_width: Array) -> Array:
    """The 95% interval reaches a factor of ten, or both the value itself and a good part of its range."""
    if parameter.log:
        return half_width > np.log(10)
    low, high = problem.bounds[parameter.name]
    span = problem.curve["y_max"] - problem.curve["y_min"] if parameter.linear else (high - low) / 4
    return half_width > np.maximum(np.abs(value), span / 2)


def _add_uncertainty(
    solution: Solution, curves: Array, problem: Problem, values: dict[str, Array], free: list[Parameter]
) -> None:
    """Add the errors, intervals and flags of the free parameters."""
    spread = uncertainty(problem.model, problem.batch, values, free)
    lowers, uppers = intervals(problem, values, solution.fits["sse"][curves], spread)
    columns, rows = solution.parameters, np.array([problem.model.names.index(p.name) for p in free])
    solution.correlations[np.ix_(curves, rows, rows)] = spread.correlations
    for parameter, error, blind, lower, upper in zip(free, spread.errors, spread.blind, lowers, uppers, strict=True):
        row, value = problem.model.names.index(parameter.name), values[parameter.name]
        low, high = problem.bounds[parameter.name]
        if parameter.log:
            error = error * (value - parameter.origin)
        columns["fixed"][row, curves] = False
        columns["std_error"][row, curves] = np.where(blind | ~np.isfinite(error), np.nan, error)
        columns["ci_low"][row, curves] = np.clip(parameter.unscaled(lower), low, value)
        columns["ci_high"][row, curves] = np.clip(parameter.unscaled(upper), value, high)
        solution.flag(curves[_at_bound(problem, parameter, values)], parameter.name, "at_bound")
        is_open = _poorly_determined(problem, parameter, value, half_width=(upper - lower) / 2)
        solution.flag(curves[is_open], parameter.name, "poorly_determined")


def _add_statistics(solution: Solution, curves: Array, problem: Problem, sse: Array) -> None:
    batch, fits = problem.batch, solution.fits
    weights = batch.weights
    mean = batch.total(weights * batch.y) / batch.counts
    variation = batch.total(weights * (batch.y - batch.spread(mean)) ** 2)
    fits["sse"][curves] = sse
    fits["rmse"][curves] = np.sqrt(sse / batch.counts)
    fits["r2"][curves] = np.where(problem.curve["y_max"] > problem.curve["y_min"], 1 - sse / variation, np.nan)
    fits["aicc"][curves] = aicc(sse, batch.counts, fits["n_free"][curves])


def _misses_dry_end(problem: Problem, values: dict[str, Array], rmse: Array) -> Array:
    """Where a retention fit misses its dry points by thrice its RMSE, and by 5% of the range of y.

    Unless uncertainties are given, every point weighs the same, so
    the hundreds of an evaporation test can outvote a few dew-point readings.
    """
    batch = problem.batch
    residuals = problem.model(batch.x, {name: batch.spread(value) for name, value in values.items()}) - batch.y
    is_dry = batch.x >= _DRY_END
    dry_rmse = np.sqrt(batch.total(np.where(is_dry, residuals**2, 0)) / batch.total(is_dry.astype(int)))
    return (dry_rmse > 3 * rmse) & (dry_rmse > 0.05 * (problem.curve["y_max"] - problem.curve["y_min"]))


def _why_failed(problem: Problem) -> str:
    """Of one curve. It names the first x at which the equation gave no number, whatever the parameters."""
    trials = even_points(_TRIALS_OF_A_FAILURE, max(len(problem.searched), 1))[: len(problem.searched), :, None]
    values = problem.decode(trials) | {p.name: problem.bounds[p.name][1] for p in problem.model.parameters if p.linear}
    y = problem.model.as_fitted(problem.batch.x, values | problem.batch.inputs)
    undefined = problem.batch.x[~np.isfinite(np.atleast_2d(y)).any(axis=0)]
    if len(undefined):
        return f"the equation is not defined at x = {undefined[0]:g}, for any parameters that were tried"
    return "no parameters inside the bounds give a finite sum of squares"


def _fit_alike(solution: Solution, curves: Array, problem: Problem, free: list[Parameter]) -> None:
    """Fit curves that have the same parameters free."""
    found = find_optimum(problem)
    good = np.isfinite([found.sse, *found.values.values()]).all(axis=0) & (found.sse < _OVERFLOWING)
    for i in np.flatnonzero(~good):
        solution.refuse(curves[i], "failed", _why_failed(problem.take(np.array([i]))))
    if not good.any():
        return
    if not good.all():
        kept = np.flatnonzero(good)
        curves, problem, found = curves[kept], problem.take(kept), found.take(kept)
    values = {name: np.clip(found.values[name], *problem.bounds[name]) for name in problem.model.names}
    solution.parameters["value"][:, curves] = list(values.values())
    _add_statistics(solution, curves, problem, found.sse)
    if free:
        _add_uncertainty(solution, curves, problem, values, free)
    add_flag(solution.fits["flags"], curves[problem.batch.count(problem.batch.weights != 1) > 0], "weighted")
    add_flag(solution.fits["flags"], curves[~found.converged], "not_converged")
    add_flag(solution.fits["flags"], curves[solution.fits["r2"][curves] < _POOR_R2], "poor_fit")
    if problem.model.kind == "retention":
        missed = _misses_dry_end(problem, values, solution.fits["rmse"][curves])
        add_flag(solution.fits["flags"], curves[missed], "dry_end_missed")


def _refuse_short_curves(solution: Solution, curves: Array, batch: Batch) -> None:
    """A fit needs more points than free parameters, and a distinct x for each."""
    n_free = solution.fits["n_free"][curves]
    distinct = batch.counts if solution.model.inputs else batch.levels.counts
    for i in np.flatnonzero((batch.counts <= n_free) | (distinct < n_free)):
        if batch.counts[i] <= n_free[i]:
            reason = f"{batch.counts[i]} points for {n_free[i]} free parameters"
        else:
            reason = f"only {distinct[i]} distinct values of x"
        solution.refuse(curves[i], "too_few_points", reason)


def solve(model: Model, batch: Batch, wanted: Array | None = None) -> Solution:
    """Fit the curves at which `wanted` is true: all of them by default."""
    solution = Solution(model, batch.counts)
    has_points = batch.counts > 0
    solution.refuse(~has_points, "too_few_points", _NO_POINTS.get(model.kind, "the curve has no points"))
    curves = np.flatnonzero(has_points if wanted is None else has_points & wanted)
    if not len(curves):
        return solution
    if len(curves) < len(batch):
        batch = batch.take(curves)

    with np.errstate(all="ignore"):  # trials may overflow; they are rejected, and results are checked
        bounds = bounds_of(model, batch).values()
        is_free = np.array([low < high for low, high in bounds])
        crossed = np.any([low > high for low, high in bounds], axis=0)
        solution.fits["n_free"][curves] = is_free.sum(axis=0)
        _refuse_short_curves(solution, curves, batch)
        solution.refuse(curves[crossed], "failed", "a lower bound is above its upper bound")

        can_be_fitted = solution.fits["status"][curves] == "ok"
        patterns = 2 ** np.arange(len(is_free)) @ is_free  # one number for each choice of free parameters
        for pattern in np.unique(patterns[can_be_fitted]):
            alike = np.flatnonzero(can_be_fitted & (patterns == pattern))
            free = [p for p, row in zip(model.parameters, is_free, strict=True) if row[alike[0]]]
            part = batch if len(alike) == len(batch) else batch.take(alike)
            _fit_alike(solution, curves[alike], Problem.of(model, part), free)
    return solution
