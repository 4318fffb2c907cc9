"""w, e, Sr and θ against suction, from a retention fit and the soil's change of volume (Fredlund and Zhang, eq. 3–5).

One of the four comes from the retention fit and one from the shrinkage fit. The other two follow from
Sr·e = w·Gs and θ = Sr·e/(1 + e), so all four always agree.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from claybase.pipeline.conditions import start_apart
from claybase.pipeline.curve import Curve
from claybase.pipeline.models.declaration import Model, Values
from claybase.pipeline.soil import Fit, Soil, known
from claybase.schema.units import Array

_MOST_SATURATION = 1.1
"""A density that puts a measured Sr above this is not that of the wet specimen: it swelled, or the density is wrong."""


def void_ratio_at(model: Model, values: Values, w: Array, specific_gravity: float) -> Array:
    """A shrinkage model as a function of w, whichever water content it is written in."""
    return np.maximum(model(w * specific_gravity if model.x == "moisture_ratio" else w, values), 1e-6)


def water_contents(name: str, y: Any, e: Any, specific_gravity: float) -> dict[str, Any]:
    """w, e, Sr and θ, from e and whichever of the other three `name` says that y is."""
    ratio = _moisture_ratio(name, y, e, specific_gravity)
    return {
        "gravimetric_water_content": ratio / specific_gravity,
        "void_ratio": e,
        "saturation": ratio / e,
        "volumetric_water_content": ratio / (1 + e),
    } | {name: y + np.zeros_like(e)}


@dataclass
class RigidVolume:
    """The void ratio of a soil with no shrinkage curve, or NaN.

    `origin` is `initial_void_ratio`, `dry_density` or `saturation`, which is assumed at zero suction.
    `flags` says what θ rests on besides measurements.
    """

    void_ratio: float
    specific_gravity: float
    origin: str
    flags: list[str]
    assumes_specific_gravity: bool

    def per_unit(self, name: str) -> dict[str, float]:
        """w, Sr and θ for a value of 1 of the named one. At a fixed volume the three are in proportion."""
        return water_contents(name, 1.0, self.void_ratio, self.specific_gravity)


def _saturated_void_ratio(name: str, y: Any, specific_gravity: float) -> Any:
    """The void ratio at which this w or θ fills the pores. Sr tells none."""
    y = np.maximum(y, 1e-12)
    if name == "gravimetric_water_content":
        return y * specific_gravity
    return y / np.maximum(1 - y, 1e-6) if name == "volumetric_water_content" else np.nan


def rigid_volume(soil: Soil, curve: Curve | None, name: str, at_zero_suction: float) -> RigidVolume:
    """From the specimen's e₀, the sample's e₀ or its dry density. Only without those is saturation assumed."""
    gs, assumes_gs, dry_density = soil.specific_gravity, soil.assumes_specific_gravity, soil["dry_density"]
    e_0 = known(curve.initial_void_ratio if curve else None, soil["initial_void_ratio"])
    if assumes_gs and 2 < dry_density * (1 + e_0) < 3.5:  # the two measurements give Gs
        gs, assumes_gs = dry_density * (1 + e_0), False
    origin = "initial_void_ratio" if e_0 > 0 else "dry_density"
    e = known(e_0, gs / dry_density - 1)
    contradicted = e <= 0
    if e > 0 and curve and name != "saturation":
        contradicted = water_contents(name, curve.y.max(), e, gs)["saturation"] > _MOST_SATURATION
    if e > 0 and not contradicted:
        # θ = w·ρ_d and θ = Sr·e₀/(1 + e₀) hold whatever Gs is.
        needs_gs = (origin == "dry_density") == (name == "saturation")
        return RigidVolume(e, gs, origin, ["assumed_specific_gravity"] if assumes_gs and needs_gs else [], assumes_gs)
    flags = ["density_contradicted"] if contradicted else []
    if name != "saturation":
        flags.append("assumed_saturated")
    if assumes_gs and name == "gravimetric_water_content":
        flags.append("assumed_specific_gravity")
    return RigidVolume(float(_saturated_void_ratio(name, at_zero_suction, gs)), gs, "saturation", flags, assumes_gs)


@dataclass
class State:
    """`volume` is a shrinkage or suction-shrinkage fit. Without one the soil keeps the volume of `rigid`."""

    soil: Soil
    retention: Fit
    volume: Fit | None

    @property
    def fits(self) -> list[Fit]:
        return [self.retention, *([self.volume] if self.volume else [])]

    @cached_property
    def rigid(self) -> RigidVolume:
        fit = self.retention
        return rigid_volume(self.soil, fit.curve, fit.y_name, float(fit.model(0.0, fit.values)))

    @property
    def volume_flags(self) -> list[str]:
        """What the volume of a rigid soil rests on. An air-entry value does not depend on it."""
        return [] if self.volume else self.rigid.flags

    @property
    def saturation_flags(self) -> list[str]:
        """What the Sr of a rigid soil rests on, where it follows from w or θ."""
        if self.volume or self.retention.y_name == "saturation":
            return []
        if self.rigid.origin == "saturation":
            return [flag for flag in self.rigid.flags if flag == "density_contradicted"]
        needs_gs = self.rigid.origin == "dry_density" or self.retention.y_name == "gravimetric_water_content"
        return ["assumed_specific_gravity"] if needs_gs and self.rigid.assumes_specific_gravity else []

    @property
    def flags(self) -> list[str]:
        flags = []
        if self.volume is None and self.retention.y_name != "saturation":
            flags.append("assumes_rigid_soil")
        if self.volume and self.retention.y_name != "saturation" and self.soil.assumes_specific_gravity:
            flags.append("assumed_specific_gravity")
        if any("assumed_parameter" in fit.flags for fit in self.fits):
            flags.append("assumed_parameter")
        if any(self.soil.far_better(fit) for fit in self.fits):
            flags.append("unsuited_model")
        if self.retention.curve and self.soil.has_rival(self.retention.curve):
            flags.append("one_of_several_curves")
        if self.volume and _are_unlike(self.soil, self.retention, self.volume):
            flags.append("unlike_specimens")
        return flags

    def better_at_dry_end(self) -> Fit | None:
        """If the retention fit misses the driest points, the best fit of the same curve that does not."""
        if "dry_end_missed" not in self.retention.flags:
            return None
        fits = self.soil.fits_of("retention", curve=self.retention.curve)
        sound = [fit for fit in fits if "dry_end_missed" not in fit.flags and not self.soil.far_better(fit)]
        return sound[0] if sound else None

    def volume_untested(self, psi: Array) -> Array:
        """Where the volume comes from beyond its curve: past its last suction, or 5% of its range of w outside it."""
        curve = self.volume.curve if self.volume else None
        if curve is None:
            return np.zeros(len(psi), dtype=bool)
        if curve.kind == "suction_shrinkage":
            return psi > curve.x.max()
        x = self.at(psi)["gravimetric_water_content"]
        x = x * self.soil.specific_gravity if curve.x_name == "moisture_ratio" else x
        margin = 0.05 * np.ptp(curve.x)
        return (x < curve.x.min() - margin) | (x > curve.x.max() + margin)

    def at(self, psi: Any, retention: Values | None = None, volume: Values | None = None) -> dict[str, Array]:
        """The four quantities by name, NaN where they cannot be known. Other parameter values may be given."""
        values, gs = retention or self.retention.values, self.soil.specific_gravity
        y, name = self.retention.model(psi, values), self.retention.y_name
        if self.volume is None:
            e, gs = self.rigid.void_ratio + np.zeros_like(y), self.rigid.specific_gravity
            if retention and self.rigid.origin == "saturation":
                e = _saturated_void_ratio(name, self.retention.model(0.0, values), gs) + np.zeros_like(y)
        elif self.volume.model.kind == "suction_shrinkage":
            e = np.maximum(self.volume.model(psi, volume or self.volume.values), 1e-6) + np.zeros_like(y)
        else:
            e = self._void_ratio(self.volume, y, volume or self.volume.values)
        return water_contents(name, y, e, gs)

    def _void_ratio(self, shrinkage: Fit, y: Array, values: Values) -> Array:
        """e where the shrinkage curve has this w, θ or Sr. The last two are found by bisection."""
        gs, name = self.soil.specific_gravity, self.retention.y_name
        if name == "gravimetric_water_content":
            return void_ratio_at(shrinkage.model, values, y, gs)
        wettest = 5.0
        if shrinkage.curve is not None:
            wettest = shrinkage.curve.x.max() / (gs if shrinkage.curve.x_name == "moisture_ratio" else 1)
        # Sr hardly changes along the saturation line, so it cannot place a soil wetter than it was tested.
        low, high = np.zeros_like(y), np.full_like(y, wettest if name == "saturation" else 5 * wettest)
        for _ in range(55):
            w = (low + high) / 2
            e = void_ratio_at(shrinkage.model, values, w, gs)
            drier = w * gs < _moisture_ratio(name, y, e, gs)
            low, high = np.where(drier, w, low), np.where(drier, high, w)
        return e


def _moisture_ratio(name: str, y: Array, e: Array, specific_gravity: float) -> Array:
    """ϑ = Sr·e = θ·(1 + e) = w·Gs, from whichever of the three `name` says that y is."""
    if name == "saturation":
        return y * e
    if name == "volumetric_water_content":
        return y * (1 + e)
    return y * specific_gravity


def _are_unlike(soil: Soil, retention: Fit, volume: Fit) -> bool:
    """Whether the two tests may not be combined, by their stated conditions or by where their points start."""
    if not soil.conditions_of(retention).combine_with(soil.conditions_of(volume)):
        return True
    water, shrinkage, gs = retention.curve, volume.curve, soil.specific_gravity
    if water is None or shrinkage is None or (shrinkage.kind, shrinkage.path) != ("shrinkage", "drying"):
        return False
    ratios = shrinkage.x if shrinkage.x_name == "moisture_ratio" else shrinkage.x * gs
    return start_apart(water.y_name, water.y.max(), ratios, shrinkage.y, gs)


def _distance(soil: Soil, retention: Fit, volume: Fit) -> tuple[float, ...]:
    """Lowest for the volume that best goes with a retention fit."""
    one, other = retention.curve, volume.curve
    same_label = bool(one and other and one.label and one.label == other.label)
    apart = known(abs(one.initial_void_ratio - other.initial_void_ratio), 0) if one and other else 0
    return (_are_unlike(soil, retention, volume), volume.path != retention.path, not same_label, apart)


def volume_fit(soil: Soil, retention: Fit, model: str | None = None) -> Fit | None:
    """The fit that tells the soil's volume: under the conditions of `retention` if any does, and then on its path."""
    fits = soil.fits_of("shrinkage", model or "fredlund_shrinkage")
    if retention.path == "drying":
        fits = fits + soil.fits_of("suction_shrinkage", model or "mbonimpa")
    usable = [fit for fit in fits if fit.complete]
    return min(usable, key=lambda fit: _distance(soil, retention, fit), default=None)


def state_of(soil: Soil, retention_model: str | None = None, shrinkage_model: str | None = None) -> State | None:
    """The sample's state, under the conditions that come first: undisturbed, on drying, and with no load.

    Of curves measured side by side, w is used if the volume is known, since it is what was weighed, and Sr if it
    is not. Without a named model: `fredlund_xing` for a shrinking soil, else the curve's best apart from `pdi`,
    which has to be named.
    """
    fits = [fit for fit in soil.fits_of("retention", retention_model) if fit.complete]
    fits = [fit for fit in fits if fit.model.name != "pdi"] or fits
    if not fits:
        return None
    shrinks = volume_fit(soil, fits[0], shrinkage_model) is not None
    wanted = "gravimetric_water_content" if shrinks else "saturation"
    chosen = min(
        fits,
        key=lambda fit: (
            soil.conditions_of(fit) != soil.conditions_of(fits[0]),
            fit.y_name != wanted,
            shrinks and fit.model.name != "fredlund_xing",
        ),
    )
    return State(soil, chosen, volume_fit(soil, chosen, shrinkage_model))


def state_for(soil: Soil, curve: Curve) -> State | None:
    """The state that gives Sr to a test of strength or stiffness: of specimens prepared as it was, if there are any."""
    return state_of(soil.prepared(curve.conditions.preparation)) or state_of(soil)
