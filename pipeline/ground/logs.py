"""A borehole's or a pit's log, as layers that follow one another from the surface down, and its water."""

from dataclasses import dataclass, field
from math import nan

from claybase.pipeline.ground.materials import Material
from claybase.schema.locations import layers_at

_THINNEST = 0.005
"""In m. A smaller gap or overlap is one of rounding."""


@dataclass(eq=False)
class Layer:
    """Depths are in m. `unit_weight`, in kN/m³, is that which the log gives, or NaN."""

    top: float
    base: float
    stratum: str = ""
    description: str = ""
    unit_weight: float = nan
    material: Material = "unknown"
    sample_ids: list[int] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)

    @property
    def thickness(self) -> float:
        return self.base - self.top

    def __str__(self) -> str:
        return f"{self.top:g}–{self.base:g} m" + (f" ({self.stratum})" if self.stratum else "")


@dataclass(frozen=True)
class Water:
    """The depth of the water table in m, and how it is known. `flag` says what to beware of, if anything."""

    depth: float
    origin: str
    flag: str = ""


@dataclass
class Log:
    location: str
    layers: list[Layer]
    ground_level: float = nan
    water: Water | None = None

    def layer_at(self, depth: float) -> Layer | None:
        found = layers_at([(layer.top, layer.base) for layer in self.layers], depth)
        return self.layers[found[0]] if found else None


def in_sequence(logged: list[Layer]) -> list[Layer]:
    """The layers from the surface down. A gap becomes a layer of its own, and of two that overlap the upper holds."""
    layers: list[Layer] = []
    reached = 0.0
    for layer in sorted(logged, key=lambda layer: (layer.top, -layer.base)):
        if layer.base < reached + _THINNEST:
            covering = [other for other in layers if other.base > layer.top + _THINNEST and other.top < layer.base]
            for other in covering:
                if (other.stratum, other.description) != (layer.stratum, layer.description):
                    other.flags = ["overlapping_layers"]
            continue
        if layer.top > reached + _THINNEST:
            layers.append(Layer(reached, layer.top, flags=["not_logged"]))
        else:
            if layer.top < reached - _THINNEST:
                layer.flags = ["overlapping_layers"]
            layer.top = reached
        layers.append(layer)
        reached = layer.base
    return layers
