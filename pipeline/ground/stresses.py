"""Vertical stresses in kPa: those of the ground's own weight, and those that a load adds. Depths are in m."""

from dataclasses import dataclass, field
from math import inf, isfinite, nan
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from claybase.pipeline.ground.logs import Layer, Log, Water
from claybase.pipeline.ground.materials import Material
from claybase.pipeline.ground.site import Site
from claybase.schema.units import Array

WATER_UNIT_WEIGHT = 9.81
"""kN/m³. It is also what turns a density in Mg/m³ into a unit weight."""
USUAL_UNIT_WEIGHTS: dict[Material, float] = {
    "clay or silt": 19.0,
    "peat": 11.0,
    "sand or gravel": 19.0,
    "rock": 23.0,
    "paving": 23.0,
    "topsoil": 17.0,
    "unknown": 19.0,
}
"""kN/m³, assumed where nothing was measured."""
_LEAST_BUOYANT_WEIGHT = 0.2
"""kN/m³. A peat's measured density can be below that of water, but the ground does not float."""
AT_THE_SURFACE = Water(0.0, "assumed at the surface, since none was observed", "assumed_water")
DRY = Water(inf, "assumed below the log, since none was observed", "assumed_water")


class UnitWeight(NamedTuple):
    """In kN/m³. `basis` is given, own samples, stratum or assumed."""

    value: float
    basis: str


def under_footing(depth: Any, width: float, length: float) -> Array:
    """The share of a surface load that reaches a depth under the centre of a flexible rectangle, after Boussinesq.

    A strip has an infinite length.
    """
    z, b, a = np.maximum(depth, 1e-9), width / 2, length / 2
    if length == inf:
        angle = 2 * np.arctan(b / z)
        return (angle + np.sin(angle)) / np.pi
    diagonal = np.sqrt(a**2 + b**2 + z**2)
    corner = np.arctan(a * b / (z * diagonal)) + a * b * z / diagonal * (1 / (a**2 + z**2) + 1 / (b**2 + z**2))
    return 2 * corner / np.pi


@dataclass(frozen=True)
class Load:
    """A pressure in kPa at the surface: on a footing of (width, length) in m, or else wide."""

    pressure: float = 0.0
    footing: tuple[float, float] | None = None

    def at(self, depth: Array) -> Array:
        return self.pressure * (under_footing(depth, *self.footing) if self.footing else np.ones_like(depth))

    def __str__(self) -> str:
        if self.footing is None:
            return f"a wide load of {self.pressure:g} kPa"
        width, length = self.footing
        shape = f"a strip {width:g} m wide" if length == inf else f"{width:g} m by {length:g} m"
        return f"{self.pressure:g} kPa on {shape}"


@dataclass
class Column:
    """The stresses down one log. Below its base, its last layer is taken to go on."""

    log: Log
    water: Water
    unit_weights: list[UnitWeight]

    def _thicknesses(self, depth: Any) -> Array:
        """How much of each layer lies above each depth, as (depth, layer)."""
        tops = np.array([layer.top for layer in self.log.layers])
        return np.clip(np.asarray(depth, dtype=float)[..., None], tops, np.r_[tops[1:], inf]) - tops

    def pore_pressure(self, depth: Any) -> Array:
        """Hydrostatic below the water table, and zero above it."""
        return WATER_UNIT_WEIGHT * np.maximum(np.asarray(depth, dtype=float) - self.water.depth, 0)

    def effective(self, depth: Any) -> Array:
        weights = np.array([weight.value for weight in self.unit_weights])
        above_water = self._thicknesses(np.minimum(depth, self.water.depth))
        buoyant = np.maximum(weights - WATER_UNIT_WEIGHT, _LEAST_BUOYANT_WEIGHT)
        return above_water @ weights + (self._thicknesses(depth) - above_water) @ buoyant

    def total(self, depth: Any) -> Array:
        return self.effective(depth) + self.pore_pressure(depth)

    def flags(self, depth: float) -> list[str]:
        """What the stress at this depth rests on, besides measurements."""
        above = [weight for layer, weight in zip(self.log.layers, self.unit_weights, strict=True) if layer.top < depth]
        flags = ["assumed_unit_weight"] if any(weight.basis == "assumed" for weight in above) else []
        return [*flags, self.water.flag] if self.water.flag else flags


@dataclass
class Overburden:
    """The stresses of a site. `given` water holds at every location, and `default` where none was observed."""

    site: Site
    given: float | None = None
    default: Water = AT_THE_SURFACE
    _columns: dict[str, Column] = field(default_factory=dict)

    def _of_sample(self, sample_id: int) -> float:
        density = self.site.tests.bulk_density(sample_id)
        return WATER_UNIT_WEIGHT * density.value if density.is_usable else nan

    def unit_weight(self, layer: Layer) -> UnitWeight:
        if isfinite(layer.unit_weight):
            return UnitWeight(layer.unit_weight, "given")
        for circle, sample_ids in self.site.circles(layer):
            weights = [weight for weight in map(self._of_sample, sample_ids) if isfinite(weight)]
            if weights:
                return UnitWeight(fmean(weights), "own samples" if circle == "own" else circle)
        return UnitWeight(USUAL_UNIT_WEIGHTS[layer.material], "assumed")

    def column(self, log: Log) -> Column:
        if log.location not in self._columns:
            water = Water(self.given, "given") if self.given is not None else log.water or self.default
            self._columns[log.location] = Column(log, water, [self.unit_weight(layer) for layer in log.layers])
        return self._columns[log.location]

    def at_sample(self, sample_id: int) -> tuple[float, list[str]]:
        """σ′₀ at the sample's depth, with its flags. It is NaN for a sample that lies in no log."""
        if sample_id not in self.site.layer_of:
            return nan, []
        column, depth = self.column(self.site.log_of[sample_id]), self.site.tests.rows[sample_id]["depth"]
        return float(column.effective(depth)), column.flags(depth)
