"""Where the search begins: the best of many evenly spread trials, in each zone of a curve."""

import numpy as np

from claybase.pipeline.fitting.problem import Problem
from claybase.pipeline.models.declaration import Parameter, Values
from claybase.pipeline.models.elementary import ln
from claybase.schema.batch import Batch
from claybase.schema.units import Array

_SLAB = 40_000
"""Points evaluated at a time, so that the arrays stay in the processor's cache."""


def even_points(count: int, dimensions: int) -> Array:
    """A lattice in the unit cube, as (dimension, point), that is ordered along its first dimension."""
    root = 2.0
    for _ in range(40):  # the generalised golden ratio
        root = (1 + root) ** (1 / max(dimensions, 2))
    index = np.arange(count)
    return np.array([(index + 0.5) / count, *((0.5 + index / root**d) % 1 for d in range(1, dimensions))])


def _among_x(levels: Batch, t: Array, log: bool) -> Array:
    """Values that run through each curve's x as t goes from 0 to 1, and somewhat past both ends."""
    x, first, count = levels.x, levels.starts, levels.counts
    if log:
        starts_at_zero = (x[first] <= 0) & (count > 1)
        first = np.where(starts_at_zero, first + 1, first)
        count = np.where(starts_at_zero, count - 1, count)
        x = ln(x)
    rank = t * (count + 1) - 1
    inside = np.clip(rank, 0, count - 1)
    below = inside.astype(int)
    left, right = x[first + below], x[first + np.minimum(below + 1, count - 1)]
    reach = 3.0 if log else (x[first + count - 1] - x[first]) / 2
    value = left + (inside - below) * (right - left) + (rank - inside) * reach
    return np.exp(value) if log else value


def _start(problem: Problem, parameter: Parameter, t: Array, earlier: Values) -> Array:
    if parameter.start == "x":
        return _among_x(problem.batch.levels, t, parameter.log)
    if parameter.start == "1/x":
        return 1 / _among_x(problem.batch.levels, 1 - t, log=True)
    if callable(parameter.start):
        return parameter.start({**problem.curve, **earlier}, t)
    low, high = (parameter.scaled(np.asarray(end)) for end in parameter.start or problem.bounds[parameter.name])
    return parameter.unscaled(low + t * (high - low))


def best_starts(problem: Problem) -> Array:
    """The starts worth refining, as (searched parameter, start, curve)."""
    search, names = problem.model.search, [p.name for p in problem.searched]
    lattice = even_points(search.zones * search.tries, len(names))
    if search.along in names:
        lattice = np.roll(lattice, names.index(search.along), axis=0)
    # Breakpoints that must stay in order take their shares in order.
    followed = {p.after for p in problem.searched}
    along_x = [(i, p) for i, p in enumerate(problem.searched) if p.start in ("x", "1/x")]
    chain = [i for i, p in along_x if p.after or p.name in followed]
    lattice[chain] = np.sort(lattice[chain], axis=0)

    wanted = {name: low for name, (low, _) in problem.bounds.items()}
    for parameter, t in zip(problem.searched, lattice, strict=True):
        value = _start(problem, parameter, t[:, None], wanted)
        wanted[parameter.name] = np.clip(value, *problem.bounds[parameter.name])
    unit = problem.encode(wanted)

    # The best try of each zone, and of those the best few.
    step = max(1, _SLAB // len(problem.batch.x))
    slabs = (unit[:, i : i + step] for i in range(0, unit.shape[1], step))
    cost = np.concatenate([problem.batch.total(problem.residuals(slab) ** 2) for slab in slabs])
    cost = np.where(np.isnan(cost), np.inf, cost).reshape(search.zones, search.tries, -1)
    winners = cost.argmin(axis=1) + search.tries * np.arange(search.zones)[:, None]
    kept = np.argsort(cost.min(axis=1), axis=0, kind="stable")[: search.kept]
    return np.take_along_axis(unit, np.take_along_axis(winners, kept, axis=0)[None], axis=1)
