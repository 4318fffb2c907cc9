"""Swell on flooding, the swelling pressure, and the heave that follows from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import nan

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.compressibility import too_coarse
from claybase.pipeline.derive.loading import rounding_step
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.soil import Soil
from claybase.schema.units import Array

_LEAST_SWELL = 0.005
"""Unless the specimen was read just before flooding, a smaller strain is not taken for swell."""
_HELD = 0.0005
"""A void ratio that changes by less than this is held constant."""


@dataclass
class Swell:
    """The swell of a flooded soil, positive upwards, by rising stress in kPa."""

    curve: Curve
    stress: Array
    strain: Array
    method: str
    flags: list[str] = field(default_factory=list)

    def at(self, stress: float) -> float:
        """Interpolated on log σ, or on σ itself up from zero stress."""
        if self.stress[0] == 0 and stress < self.stress[self.stress > 0].min(initial=np.inf):
            return float(np.interp(stress, self.stress, self.strain))
        loaded = self.stress > 0
        return float(np.interp(np.log(stress), np.log(self.stress[loaded]), self.strain[loaded]))

    @property
    def pressure(self) -> float:
        """The first stress of no swell, interpolated likewise. NaN if the soil swells under every tested stress."""
        if self.strain.min() > 0:
            return nan
        after = int(np.argmax(self.strain <= 0))
        low, high = self.stress[after - 1], self.stress[after]
        share = self.strain[after - 1] / (self.strain[after - 1] - self.strain[after])
        return float(low * (high / low) ** share if low > 0 else share * high)

    def values(self) -> list[Value]:
        first, last = self.stress[0], self.stress[-1]
        return [
            Value(
                "swell_strain",
                self.strain[0],
                f"on flooding at {first:g} kPa",
                curve=self.curve,
                flags=self.flags,
                stress=(first, first),
            ),
            Value(
                "swelling_pressure",
                self.pressure,
                self.method,
                curve=self.curve,
                flags=self.flags,
                reason=f"the soil is still swollen at {last:g} kPa, the highest stress tested",
            ),
        ]


def _before_flooding(soil: Soil, curve: Curve) -> float:
    """The void ratio from which a specimen swelled: its last dry reading, its first reading, or its e₀."""
    if curve.flooded_partway:
        first_wet = int(np.argmax(curve.inundated == 1))
        return curve.y[first_wet - 1] if first_wet else nan
    if curve.x[0] == curve.x[1] and curve.y[1] > curve.y[0]:
        return curve.y[0]
    # An e₀ from densities, or of another specimen, may be out by more than the swell.
    if curve.inundated[0] == 1 or curve.x[0] == 0:
        return soil.initial_void_ratio(curve)
    return nan if curve.has_flag("computed_initial_void_ratio") else curve.initial_void_ratio


def swell_then_load(soil: Soil, curve: Curve) -> Swell | None:
    """A specimen that swelled on flooding and was then loaded, or None if it did not swell."""
    if len(curve.x) < 2 or curve.as_compacted or too_coarse(curve):
        return None
    envelope = curve.first_loading()
    points = envelope[np.diff(curve.x[envelope], append=np.inf) > 0]
    e_before = _before_flooding(soil, curve)
    if len(points) > 1 and curve.x[points[0]] == 0 and curve.y[points[0]] == e_before:
        points = points[1:]  # the row at zero stress is the state before flooding
    if not len(points):
        return None
    rise = curve.y[points] - e_before
    unmarked = bool(np.isnan(curve.inundated).all())
    least = _HELD if curve.flooded_partway else max(_LEAST_SWELL * (1 + e_before), 1.5 * rounding_step(curve.y))
    if not rise[0] > least:
        return None
    method = "swell, then load back to the void ratio before flooding"
    return Swell(curve, curve.x[points], rise / (1 + e_before), method, flags_if(assumed_inundated=unmarked))


def constant_volume(curve: Curve) -> Value | None:
    """The swelling pressure of a specimen that was flooded and then loaded just enough to keep its void ratio."""
    first_wet = int(np.argmax(curve.inundated == 1))
    if not first_wet or too_coarse(curve):
        return None
    last = first_wet - 1
    while last + 1 < len(curve.x) and abs(curve.y[last + 1] - curve.y[first_wet - 1]) < _HELD:
        last += 1
    pressure = curve.x[first_wet - 1 : last + 1].max()
    # Void ratios to two places can stay the same through an ordinary increment or two.
    least_ratio = 4 if rounding_step(curve.y) > 0.001 else 1
    if pressure <= least_ratio * curve.x[first_wet - 1]:
        return None
    return Value("swelling_pressure", pressure, "constant volume, which gives less than swelling", curve=curve)


def of_strains(curve: Curve, stresses: Array, strains: Array, method: str, flags: Sequence[str] = ()) -> Swell | None:
    """The swell in strains on wetting at several stresses, or None if there is no heave under the lowest."""
    stress, which = np.unique(stresses, return_inverse=True)
    swell = -np.bincount(which, strains) / np.bincount(which)
    return Swell(curve, stress, swell, method, list(flags)) if len(stress) and swell[0] > 0 else None


def heave_strain(swelling_index: float, e_0: float, swelling_pressure: float, stress: float) -> float:
    """Cs/(1 + e₀)·log(σ_s/σ), positive upwards, for stresses in kPa. It can give half the measured swell."""
    return float(swelling_index / (1 + e_0) * np.log10(swelling_pressure / stress))
