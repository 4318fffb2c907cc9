"""Measures of the shape of many curves at once, by which they are flagged and checked."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from claybase.schema.batch import Batch
from claybase.schema.units import Array


@dataclass
class Shapes:
    """Curves of one kind, as a file gives them. Each array has a value for each curve, but for the steps.

    dried       Whether a suction or a mass shows that the points are of a soil being dried.
    numbered    Whether the file numbers the points.
    resolution  The last decimal place to which the void ratios were written, where the format shows it.

    The measures of a conductivity are those of its logarithm.
    """

    kind: str
    x_name: str
    y_name: str
    batch: Batch
    path: Array
    specific_gravity: Array
    porosity: Array
    dried: Array
    numbered: Array
    resolution: Array

    def __post_init__(self) -> None:
        batch = self.batch
        self.counts = batch.counts
        self._y = np.log10(batch.y) if self.kind == "conductivity" else batch.y
        self.x_lowest = np.minimum.reduceat(batch.x, batch.starts)
        self.x_highest = np.maximum.reduceat(batch.x, batch.starts)
        self.highest = np.maximum.reduceat(self._y, batch.starts)
        self.range = self.highest - np.minimum.reduceat(self._y, batch.starts)
        self.mean = batch.total(self._y) / batch.counts
        self.x_steps, self.y_steps = batch.steps(batch.x), batch.steps(self._y)

    @cached_property
    def _by_x(self) -> Array:
        return self._y[self.batch.ascending]

    @property
    def levels(self) -> Array:
        """The number of distinct values of x."""
        return self.batch.levels.counts

    @property
    def y_at_highest_x(self) -> Array:
        return self._by_x[self.batch.starts + self.counts - 1]

    @cached_property
    def trend(self) -> Array:
        """The mean y of the third of the points with the highest x, less that of the third with the lowest."""
        batch = self.batch
        third = np.ceil(self.counts / 3)
        position = np.arange(len(batch.x)) - batch.spread(batch.starts)
        low, high = position < batch.spread(third), position >= batch.spread(self.counts - third)
        return (batch.total(self._by_x * high) - batch.total(self._by_x * low)) / third

    @property
    def turns(self) -> Array:
        """How often x changes direction, from row to row."""
        return self.batch.total(self.x_steps * np.roll(self.x_steps, 1) < 0)

    def _setbacks(self, larger_than: Array) -> Array:
        step = self.batch.steps(self._by_x)
        setback = -step if self.kind == "shrinkage" else step
        return setback > self.batch.spread(larger_than)

    def count_setbacks(self, larger_than: Array) -> Array:
        """How often, in order of x, y steps against the trend of its kind by more than this."""
        return self.batch.total(self._setbacks(larger_than))

    def reach_of_setbacks(self, larger_than: Array) -> tuple[Array, Array]:
        """The lowest and the highest x at which it does so. NaN where it never does."""
        x = np.where(self._setbacks(larger_than), self.batch.x[self.batch.ascending], np.nan)
        return np.fmin.reduceat(x, self.batch.starts), np.fmax.reduceat(x, self.batch.starts)
