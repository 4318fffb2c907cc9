"""Many curves of any lengths, held end to end in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from claybase.schema.units import Array


def spans(starts: Array, counts: Array) -> Array:
    """The indices start, start + 1, … of every span, end to end."""
    shifts = (starts - (counts.cumsum() - counts)).repeat(counts)
    return shifts + np.arange(len(shifts))


SHARE_OF_AN_ERROR = 1e-6
"""So small a step along an error that what follows from it is linear."""


class Beneath(NamedTuple):
    """How one curve's points move with the fits that it rests on.

    `moved` has its `x`, inputs or held parameters as (error, point), after `SHARE_OF_AN_ERROR` of each independent
    error of those fits. `t` is Student's for those errors.
    """

    moved: dict[str, Array]
    t: float


@dataclass
class Batch:
    """Curves for one model. Nothing is padded, so a long curve costs its neighbours nothing.

    `inputs` has a value per point. `known` has a value per curve, as have the bounds in `limits`, which replace
    a parameter's declared ones where they are not NaN. Equal bounds fix a parameter. `root_weights` multiply
    the residuals, where points differ in their uncertainty or are means of several.
    `beneath` has a `Beneath` or None for each curve.
    """

    x: Array
    y: Array
    counts: Array
    inputs: dict[str, Array] = field(default_factory=dict)
    known: dict[str, Array] = field(default_factory=dict)
    limits: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    root_weights: Array | None = None
    beneath: Array | None = None

    @classmethod
    def of(cls, curves: Sequence[tuple[Array, Array]]) -> "Batch":
        """From the x and the y of each curve."""
        xs, ys = [x for x, _ in curves], [y for _, y in curves]
        return cls(np.concatenate(xs), np.concatenate(ys), counts=np.array([len(x) for x in xs]))

    def __len__(self) -> int:
        return len(self.counts)

    @cached_property
    def starts(self) -> Array:
        return self.counts.cumsum() - self.counts

    @property
    def owners(self) -> Array:
        """The index of each point's curve."""
        return self.spread(np.arange(len(self)))

    def where(self, kept: Array) -> "Batch":
        """The same curves, with only the points at which `kept` is true."""
        counts = np.bincount(self.owners[kept], minlength=len(self))
        inputs = {name: values[kept] for name, values in self.inputs.items()}
        root_weights = None if self.root_weights is None else self.root_weights[kept]
        return Batch(self.x[kept], self.y[kept], counts, inputs, self.known, self.limits, root_weights)

    def count(self, where: Array) -> Array:
        """The number of each curve's points at which `where` is true. A curve may be empty."""
        return np.bincount(self.owners[where], minlength=len(self))

    def weighted(self, uncertainty: Array) -> "Batch":
        """With weights of 1/uncertainty², on each curve whose points all have one above zero.

        A curve's weights have a mean of 1, so that its sum of squares stays in the unit of y.
        """
        usable = uncertainty > 0
        if not usable.any():
            return self
        inverse = 1 / np.where(self.spread(self.count(~usable) == 0), np.maximum(uncertainty, 1e-100), 1)
        mean = np.bincount(self.owners, inverse**2, minlength=len(self)) / np.maximum(self.counts, 1)
        return replace(self, root_weights=inverse / self.spread(np.sqrt(mean)))

    @property
    def weights(self) -> Array:
        return np.ones(len(self.x)) if self.root_weights is None else self.root_weights**2

    def take(self, curves: Array) -> "Batch":
        """The curves at these indices, which may repeat."""
        counts = self.counts[curves]
        points = spans(self.starts[curves], counts)
        return Batch(
            self.x[points],
            self.y[points],
            counts,
            {name: values[points] for name, values in self.inputs.items()},
            {name: values[curves] for name, values in self.known.items()},
            {name: (low[curves], high[curves]) for name, (low, high) in self.limits.items()},
            None if self.root_weights is None else self.root_weights[points],
            None if self.beneath is None else self.beneath[curves],
        )

    def rests_on(self, curve: int, beneath: Beneath) -> None:
        if self.beneath is None:
            self.beneath = np.full(len(self), None, dtype=object)
        self.beneath[curve] = beneath

    def spread(self, values: Array) -> Array:
        """From a value per curve to a value per point, along the last axis."""
        return values.repeat(self.counts, axis=-1)

    def total(self, values: Array) -> Array:
        """The sum over each curve's points, along the last axis. No curve may be empty."""
        return np.add.reduceat(values, self.starts, axis=-1)

    def steps(self, values: Array) -> Array:
        """The change from the point before, which is zero at the first point of each curve."""
        change = np.diff(values, prepend=0)
        change[self.starts] = 0
        return change

    def gram(self, rows: Array) -> Array:
        """Each curve's matrix of inner products between `rows`, as (row, row, curve)."""
        matrix = np.empty((len(rows), len(rows), len(self)))
        for i, row in enumerate(rows):
            matrix[i, i:] = matrix[i:, i] = self.total(row * rows[i:])
        return matrix

    def summary(self) -> dict[str, Array]:
        """What a model's bounds may depend on."""
        extremes = {
            "x_min": np.minimum.reduceat(self.x, self.starts),
            "x_max": np.maximum.reduceat(self.x, self.starts),
            "y_min": np.minimum.reduceat(self.y, self.starts),
            "y_max": np.maximum.reduceat(self.y, self.starts),
        }
        return extremes | self.known

    @cached_property
    def ascending(self) -> Array:
        """The order of the points that sorts each curve by x."""
        return np.lexsort((self.x, self.owners))

    def runs(self, key: Array) -> tuple[Array, Array]:
        """Where each run of equal keys begins within a curve, and the number of runs per curve."""
        begins = np.concatenate([[True], np.diff(key) != 0])
        begins[self.starts] = True
        return np.flatnonzero(begins), self.total(begins.astype(int))

    @cached_property
    def levels(self) -> "Batch":
        """One point for each distinct x of each curve, ascending."""
        first, counts = self.runs(self.x[self.ascending])
        points = self.ascending[first]
        return Batch(self.x[points], self.y[points], counts)


def add_flag(flags: Array, where: Array, flag: Any) -> None:
    """Append to the comma-joined flags at `where`. `flag` is a string, or one for each such place."""
    current = flags[where]
    if len(current):
        needs_no_comma = (current == "") | (flag == "")
        flags[where] = np.where(needs_no_comma, current + flag, current + "," + flag)
