"""The tangent construction of Fredlund and Zhang, on many curves of y against log ψ at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from claybase.schema.quantities import OVEN_DRY
from claybase.schema.units import Array

Curves = Callable[[Array], Array]
"""From suctions as (curve, point) or (1, point) to y as (curve, point)."""

_DRY = np.log10(OVEN_DRY)
_GRID = np.linspace(-4, _DRY, 201)
_RIPPLE = 0.05
"""An inflection is a ripple, not drainage, if its slope is below this share of the steepest, or if less than this
share of the whole fall is over when the curve next flattens. Two fits that are divided leave such ripples."""


@dataclass
class Construction:
    """Arrays by curve, which are NaN where there is no inflection. `slope` and `dry_slope` are per decade."""

    top: Array
    inflection: Array
    level: Array
    slope: Array
    dry_level: Array
    dry_slope: Array

    @property
    def air_entry(self) -> Array:
        """The suction where the tangent at the inflection meets the level at ψ → 0."""
        return self.inflection * 10 ** ((self.top - self.level) / self.slope)

    @property
    def residual(self) -> Array:
        """The suction where the tangents at the inflection and at 10⁶ kPa meet, if it lies between those two."""
        at = np.log10(self.inflection)
        gap = self.dry_level + self.dry_slope * (at - _DRY) - self.level
        meeting = at + gap / (self.slope - self.dry_slope)
        return np.where((meeting >= at) & (meeting <= _DRY), 10**meeting, np.nan)


def inflections(curves: Curves) -> Array:
    """log ψ at the wettest inflection of each curve."""
    y = curves(10 ** _GRID[None])
    fall = -np.diff(y, axis=1)
    # An inflection is a chord of the grid that falls more than its two neighbours.
    middle = fall[:, 1:-1]
    peak = (middle > fall[:, :-2]) & (middle >= fall[:, 2:])
    peak &= middle > np.maximum(_RIPPLE * fall.max(axis=1, keepdims=True), 1e-7)
    # Its drainage is over at the next chord after which the curve steepens again, or else at the dry end.
    steepens = np.where(middle < fall[:, 2:], np.arange(1, len(_GRID) - 2), len(_GRID) - 1)
    next_steepening = np.minimum.accumulate(steepens[:, ::-1], axis=1)[:, ::-1]
    ends = np.take_along_axis(y, next_steepening, axis=1)
    peak &= y[:, :1] - ends >= _RIPPLE * (y[:, :1] - y[:, -1:])
    width = _GRID[1] - _GRID[0]
    centre = _GRID[peak.argmax(axis=1) + 1] + width / 2
    for _ in range(6):  # close in on the steepest chord; at a corner that is the one just past it
        places = centre[:, None] + width * np.linspace(-1.5, 1.5, 13)
        steepest = np.diff(curves(10**places), axis=1).argmin(axis=1)
        width /= 4
        centre = places[np.arange(len(places)), steepest] + width / 2
    return np.where(peak.any(axis=1), centre, np.nan)


def construct(curves: Curves) -> Construction:
    """The level at ψ → 0, and the tangents at the inflection and at 10⁶ kPa, by finite differences in log ψ."""
    at, step = inflections(curves), 5e-6
    centre = np.nan_to_num(at)[:, None]
    both_ends = np.broadcast_to([-np.inf, _DRY - 2 * step, _DRY], (len(at), 3))
    before, after, top, nearly_dry, dry = curves(10 ** np.hstack([centre - step, centre + step, both_ends])).T
    return Construction(
        top=top,
        inflection=10**at,
        level=(before + after) / 2,
        slope=(after - before) / (2 * step),
        dry_level=dry,
        dry_slope=(dry - nearly_dry) / (2 * step),
    )
