"""Carry the error of a fit on to a fit that rests on it."""

from collections.abc import Sequence

import numpy as np

from claybase.pipeline.fitting.fit_spread import spread_of, stacked
from claybase.pipeline.soil import Fit, Soil
from claybase.schema.batch import SHARE_OF_AN_ERROR
from claybase.schema.units import Array

_UNSEEN = 1e6
"""A variance. It stands for that of a direction which the points do not see, so that the step stays small."""

Shaken = tuple[dict[str, Array], float]
"""A fit's parameters, each with a row for every independent error of the fit; and Student's t for those errors."""


def _shaken_alike(members: Sequence[tuple[Soil, Fit]]) -> list[Shaken]:
    fits = [fit for _, fit in members]
    free, values = fits[0].free, stacked(fits)
    with np.errstate(all="ignore"):
        spread = spread_of(members)
    variances, axes = np.linalg.eigh(np.nan_to_num(spread.covariance, posinf=0, neginf=0))
    moves = (
        SHARE_OF_AN_ERROR * axes * np.sqrt(np.clip(variances, 0, _UNSEEN))[:, None, :]
    )  # by fit, parameter and error
    trials = {name: np.repeat(value[:, None], len(free), axis=1) for name, value in values.items()}
    for row, parameter in enumerate(free):
        trials[parameter.name] = parameter.unscaled(parameter.scaled(trials[parameter.name]) + moves[:, row])
    return [({name: rows[i, :, None] for name, rows in trials.items()}, t) for i, t in enumerate(spread.t.tolist())]


def shaken(members: Sequence[tuple[Soil, Fit]]) -> dict[int, Shaken]:
    """By the id of each fit that has an error, its parameters moved by `SHARE_OF_AN_ERROR` along each axis of that."""
    groups: dict[tuple[str, ...], dict[int, tuple[Soil, Fit]]] = {}
    for soil, fit in members:
        if fit.curve and fit.free:
            key = (fit.model.name, *(parameter.name for parameter in fit.free), "of", *fit.values)
            groups.setdefault(key, {})[fit.id] = soil, fit
    found: dict[int, Shaken] = {}
    for group in groups.values():
        found |= zip(group, _shaken_alike(list(group.values())), strict=True)
    return found
