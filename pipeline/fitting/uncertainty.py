"""Linearised uncertainty: of parameters, on their search scale, and of anything computed from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from claybase.pipeline.models.declaration import Model, Parameter, Values
from claybase.schema.batch import SHARE_OF_AN_ERROR, Batch
from claybase.schema.units import Array

_SINGULAR = 1e-11


def nudged(free: Sequence[Parameter], values: Values, size: float) -> tuple[dict[str, Array], Array]:
    """The values with a leading axis of trials: first as they are, then with each free one moved a little.

    Also returns the moves, as (parameter, curve), on each parameter's own scale.
    """
    trials = {name: np.tile(value, (len(free) + 1, 1)).astype(float) for name, value in values.items()}
    moves = []
    for row, parameter in enumerate(free, start=1):
        value = np.atleast_1d(values[parameter.name])
        move = np.full(len(value), size) if parameter.log else size * np.maximum(np.abs(value), 0.01)
        trials[parameter.name][row] = parameter.unscaled(parameter.scaled(value) + move)
        moves.append(move)
    return trials, np.array(moves)


@dataclass
class Uncertainty:
    """`covariance` is (curve, parameter, parameter). `blind` marks (parameter, curve) that the data cannot see."""

    free: Sequence[Parameter]
    covariance: Array
    blind: Array
    t: Array

    @property
    def errors(self) -> Array:
        return np.sqrt(np.abs(np.diagonal(self.covariance, axis1=1, axis2=2))).T

    @property
    def correlations(self) -> Array:
        """Like `covariance`. They are the same on a parameter's own scale as on that of its value."""
        errors = self.errors.T
        return np.clip(self.covariance / errors[:, :, None] / errors[:, None, :], -1, 1)

    @property
    def margins(self) -> Array:
        """Half of each parameter's 95% interval, on its own scale; infinite where the data cannot see it."""
        return np.where(self.blind, np.inf, self.t * self.errors)

    def half_width(self, results: Array, moves: Array) -> Array:
        """Half the 95% interval of a result that was computed, as (trial, curve), at the `nudged` values."""
        gradient = ((results[1:] - results[0]) / moves).T
        variance = (gradient[:, :, None] * self.covariance * gradient[:, None, :]).sum(axis=(1, 2))
        return self.t * np.sqrt(np.abs(variance))


def _errors_beneath(model: Model, batch: Batch, beneath: Array, values: Values) -> Array:
    """What each error of the fits beneath does to the fitted values, as (error, point)."""
    given = {name: batch.spread(value) for name, value in values.items()} | batch.inputs | {"x": batch.x}
    count = max((len(rows) for one in beneath if one for rows in one.moved.values()), default=0)
    moved = {name: np.tile(value, (count + 1, 1)).astype(float) for name, value in given.items()}
    for one, start, length in zip(beneath, batch.starts.tolist(), batch.counts.tolist(), strict=True):
        for name, rows in one.moved.items() if one else ():
            moved[name][1 : len(rows) + 1, start : start + length] = rows
    fitted = model.as_fitted(moved.pop("x"), moved)
    return np.nan_to_num((fitted[1:] - fitted[0]) / SHARE_OF_AN_ERROR, posinf=0, neginf=0)


def uncertainty(model: Model, batch: Batch, values: Values, free: Sequence[Parameter]) -> Uncertainty:
    """s²(JᵀWJ)⁻¹ at `values`. A parameter on a bound stays in, so that the others' errors are not understated.

    Where a curve rests on other fits, the shifts that their errors give its parameters are added.
    """
    trials, moves = nudged(free, values, 1e-7)
    rows = model.as_fitted(batch.x, {name: batch.spread(value) for name, value in trials.items()} | batch.inputs)
    rows[1:] -= rows[0]
    rows[0] -= batch.y
    if batch.root_weights is not None:
        rows *= batch.root_weights
    gram = batch.gram(rows)
    freedom = batch.counts - len(free)
    lengths = np.sqrt(np.diagonal(gram[1:, 1:]).T)
    unseen = lengths <= 1e-15 * np.sqrt(batch.total(batch.y**2))
    # JᵀJ is inverted as a matrix of correlations, so that the units of the parameters do not matter.
    scale = np.where(unseen, 0, 1 / np.where(unseen, 1, lengths))
    correlation = np.nan_to_num(gram[1:, 1:] * scale * scale[:, None]).transpose(2, 0, 1)
    inverse = np.linalg.inv(correlation + _SINGULAR / 10 * np.eye(len(free)))
    scale = (scale * moves).T
    inverse_normal = inverse * scale[:, :, None] * scale[:, None, :]
    covariance = inverse_normal * (gram[0, 0] / freedom)[:, None, None]
    blind = unseen | (np.abs(np.diagonal(inverse, axis1=1, axis2=2)).T > 1 / _SINGULAR)
    distinct, which = np.unique(freedom, return_inverse=True)
    t = scipy.special.stdtrit(distinct, 0.975)[which]
    if batch.beneath is not None:
        errors = _errors_beneath(model, batch, batch.beneath, values) * np.sqrt(batch.weights)
        pulls = batch.total(rows[1:, None] * errors) / moves[:, None]
        shifts = inverse_normal @ pulls.transpose(2, 0, 1)
        carried = shifts @ shifts.transpose(0, 2, 1)
        covariance = covariance + carried
        # Student's t lies between those of the two fits, by their shares of the variance.
        share = np.nan_to_num(np.diagonal(carried / covariance, axis1=1, axis2=2)).max(axis=1)
        t = np.sqrt((1 - share) * t**2 + share * np.array([one.t if one else 0 for one in batch.beneath]) ** 2)
    return Uncertainty(free, covariance, blind, t)
