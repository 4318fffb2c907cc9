"""Random parameter sets of one fit, which keep the correlation between its parameters."""

import json

import numpy as np
import pandas as pd

from claybase.pipeline.fitting.job import Job
from claybase.pipeline.fitting.problem import Problem
from claybase.pipeline.models.declaration import Parameter
from claybase.schema.errors import ClaybaseError
from claybase.schema.units import Array

_AT_A_TIME = 50_000
_LEAST_SHARE_INSIDE = 1e-4


def _root_of_covariance(drawn: list[Parameter], stored: pd.DataFrame) -> Array:
    """On each parameter's own scale. Rounding may leave a matrix of strong correlations slightly indefinite."""
    pairs = {p.name: json.loads(stored.at[p.name, "correlations"] or "{}") for p in drawn}
    upper = np.array([[pairs[first.name].get(second.name, 0) for second in drawn] for first in drawn])
    sizes, axes = np.linalg.eigh(upper + upper.T + np.eye(len(drawn)))
    errors = [stored.at[p.name, "std_error"] / (stored.at[p.name, "value"] - p.origin if p.log else 1) for p in drawn]
    return np.array(errors)[:, None] * axes * np.sqrt(np.maximum(sizes, 0))


def _inside(problem: Problem, drawn: list[Parameter], values: dict[str, Array]) -> Array:
    ranges = {parameter.name: problem.range_of(parameter, values) for parameter in problem.model.parameters}
    inside = [(low <= values[p.name]) & (values[p.name] <= high) for p in drawn for low, high in [ranges[p.name]]]
    return np.all(inside, axis=0)


def draws(job: Job, stored: pd.DataFrame, count: int, seed: int | None) -> pd.DataFrame:
    """`job` is that of the one curve, and `stored` has its fit's parameters by name.

    The sets are normal on the scale on which each parameter is searched, and those outside the bounds are drawn again.
    A parameter that is fixed, or that the data cannot see, keeps its value.
    """
    model = job.declared
    for shared in job.shared.values():  # it is held on each curve, but was fitted
        job.batch.limits.pop(shared.name, None)
    problem = Problem.of(model, job.batch)
    drawn = [p for p in model.parameters if p.name in stored.index and stored.at[p.name, "std_error"] > 0]
    problem.bounds |= {p.name: (np.array([p.low]), np.array([p.high])) for p in drawn if p.idle}
    held = {name: stored.at[name, "value"] for name in model.names if name in stored.index}
    if not drawn:
        return pd.DataFrame(held, index=range(count))
    random, root = np.random.default_rng(seed), _root_of_covariance(drawn, stored)
    kept: list[pd.DataFrame] = []
    while (found := sum(map(len, kept))) < count:
        if len(kept) >= 10 and found < _LEAST_SHARE_INSIDE * _AT_A_TIME * len(kept):
            raise ClaybaseError(
                f"The data leave {model.name} so open that hardly any draw is inside its bounds. "
                "Hold its poorly determined parameters with `claybase fix`, or take a simpler model."
            )
        steps = root @ random.standard_normal((len(drawn), _AT_A_TIME))
        with np.errstate(all="ignore"):
            values = held | {p.name: p.unscaled(p.scaled(held[p.name]) + s) for p, s in zip(drawn, steps, strict=True)}
            kept.append(pd.DataFrame(values)[_inside(problem, drawn, values)])
    return pd.concat(kept, ignore_index=True).head(count)
