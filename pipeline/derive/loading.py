"""The first loading of an oedometer test, and whether it passes its bend and reaches the virgin line."""

from dataclasses import dataclass

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.schema.units import Array

_SPACING = 1.4
"""The shape is judged on chords that span at least this ratio of stresses, since shorter ones are mostly noise."""
_STRAIGHT = 0.85
"""Chords with at least this share of the steepest one's slope lie on one line with it."""
_STRAIGHT_SPAN = 3.0
"""A test that ends on its steepest part must be straight over this ratio of stresses, or it may steepen further."""
_STEEPENING = 1.08
"""So may one whose every chord is steeper than the one before, and the last by this factor."""
_BEND = 0.4
"""There is a bend if an earlier chord has at most this share of the steepest one's slope."""
_FAINT_BEND = 0.7
"""The same for the first chord, which may hold the bend itself. It counts only if the curve stops steepening."""
_PAST_THE_BEND = 1.6
"""A steepening curve is past its bend if the last chord has at most this many times the slope before it."""
_VIRGIN_STRAIN = 0.1
"""Cc/(1 + e) above which a straight curve is taken as the virgin line, being too steep for a recompression."""
_RECOMPRESSION_STRAIN = 0.04
"""Cc/(1 + e) below which a curve is taken as a recompression, whatever its shape."""
_STEEPER_THAN_UNLOADING = 2.0
"""Between those two, a virgin line must be so many times as steep as the test's unloading."""
_NOISE_SHARE = 0.04
"""Of a test's whole compression."""
ROUNDING_SHARE = 0.25
"""A change of void ratio is doubtful where rounding alone could make up this share of it."""


def rounding_step(void_ratios: Array) -> float:
    """The last decimal place that any of the values uses, such as 0.01; 0 beyond four places."""
    for places in range(5):
        if np.abs(void_ratios - np.round(void_ratios, places)).max() < 1e-9:
            return 10.0**-places
    return 0.0


def is_doubtful(change: float, rounding_error: float) -> bool:
    return bool(rounding_error > 0 and rounding_error >= ROUNDING_SHARE * abs(change) - 1e-9)


@dataclass
class Loading:
    """The points of the first loading above zero stress, by rising stress. Of readings at one stress, the last."""

    stress: Array
    void_ratio: Array
    rounding: float

    @classmethod
    def of(cls, curve: Curve) -> "Loading":
        envelope = curve.fitted_points()
        points = envelope[np.diff(curve.x[envelope], append=np.inf) > 0]
        return cls(curve.x[points], curve.y[points], rounding_step(curve.y))

    def within(self, low: float, high: float) -> "Loading":
        """The points in a range of stress. Its ends are taken 2% wide, so that 400 finds a load of 398 kPa."""
        inside = (self.stress >= 0.98 * low) & (self.stress <= 1.02 * high)
        return Loading(self.stress[inside], self.void_ratio[inside], self.rounding)

    def thinned(self) -> "Loading":
        """From the last point down, those that lie well apart."""
        kept: list[int] = []
        for i in reversed(range(len(self.stress))):
            if not kept or _SPACING * self.stress[i] <= self.stress[kept[-1]]:
                kept.append(i)
        kept.reverse()
        return Loading(self.stress[kept], self.void_ratio[kept], self.rounding)

    def at(self, stress: float) -> float:
        """The void ratio, interpolated on log σ."""
        return float(np.interp(np.log(stress), np.log(self.stress), self.void_ratio))

    @property
    def rebounds(self) -> bool:
        """Whether the void ratio, once it has fallen, rises again by more than the noise of a reading."""
        from_the_top = self.void_ratio[self.void_ratio.argmax() :]
        rise = (from_the_top - np.minimum.accumulate(from_the_top)).max()
        return bool(rise > max(_NOISE_SHARE * np.ptp(from_the_top), 1.5 * self.rounding))

    @property
    def slopes(self) -> Array:
        """The fall of the void ratio per tenfold stress, between each point and the next."""
        return -np.diff(self.void_ratio) / np.diff(np.log10(self.stress))


@dataclass
class Shape:
    """`steepest` is the range of stress of the steepest straight part, and `virgin` says that it is the virgin line.

    `no_bend` says why no preconsolidation stress can be constructed, and is None if one can.
    """

    steepest: tuple[float, float] = (np.nan, np.nan)
    virgin: bool = False
    no_bend: str | None = None
    faint_bend: bool = False


def _steepest_chords(slopes: Array) -> tuple[int, int]:
    """The first and the last of the chords that lie on one line with the steepest."""
    first = last = int(slopes.argmax())
    least = _STRAIGHT * slopes.max()
    while first > 0 and slopes[first - 1] >= least:
        first -= 1
    while last + 1 < len(slopes) and slopes[last + 1] >= least:
        last += 1
    return first, last


def shape_of(loading: Loading, swelling_index: float) -> Shape:
    """`swelling_index` is that of the same test, or NaN."""
    points = loading.thinned()
    stress, void_ratio, slopes = points.stress, points.void_ratio, points.slopes
    if len(slopes) < 2:
        return Shape(no_bend="the first loading has too few increments to show a bend")
    slope = slopes.max()
    if slope <= 0:
        return Shape(no_bend="the void ratio does not fall on loading")
    first, last = _steepest_chords(slopes)
    fall = void_ratio[first] - void_ratio[last + 1]
    if is_doubtful(fall, loading.rounding):
        return Shape(no_bend=f"the void ratios are rounded to {loading.rounding:g}, too coarsely to show a bend")

    steepest = (float(stress[first]), float(stress[last + 1]))
    flattens = last + 1 < len(slopes)
    stays_straight = first < last and steepest[1] >= _STRAIGHT_SPAN * steepest[0]
    has_bend = first > 0 and slopes[:first].min() <= _BEND * slope
    if not (flattens or stays_straight) and not (has_bend and slopes[-1] <= _PAST_THE_BEND * slopes[-2]):
        return Shape(no_bend=f"the test never passes its bend: the curve still steepens at {stress[-1]:g} kPa")

    # A clay that is held by its swelling pressure under the first loads also bends, onto its recompression line.
    strain = slope / (1 + void_ratio[0])
    is_steep = strain >= _VIRGIN_STRAIN
    if strain < _RECOMPRESSION_STRAIN:
        return Shape(no_bend=f"the test never passes its bend: it is as flat as a recompression to {stress[-1]:g} kPa")
    if not is_steep and slope < _STEEPER_THAN_UNLOADING * swelling_index:
        return Shape(no_bend="the test never passes its bend: the loading is hardly steeper than the unloading")

    resolved = loading.rounding <= (1 - _STRAIGHT) * fall / (last + 1 - first)
    # With no unloading to compare it with, the slope must be half of Azzouz et al.'s Cc = 0.40(e₀ − 0.25).
    has_yielded = has_bend and (swelling_index >= 0 or slope >= 0.20 * (void_ratio[0] - 0.25))
    still_steepens = bool(np.all(slopes[1:] > slopes[:-1])) and slopes[-1] > _STEEPENING * slopes[-2]
    virgin = bool(resolved and (flattens or stays_straight) and not still_steepens and (has_yielded or is_steep))
    if has_bend or slopes[0] <= _FAINT_BEND * slope:
        return Shape(steepest, virgin, faint_bend=not has_bend)
    if is_steep:
        reason = f"the curve is steep from its first load, so any bend lies below {stress[1]:g} kPa"
        return Shape(steepest, virgin, reason)
    return Shape(no_bend=f"the curve has no clear bend between {loading.stress[0]:g} and {stress[-1]:g} kPa")
