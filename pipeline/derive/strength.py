"""Bishop's χ, the suction stress χψ, and the shear strength τ = c′ + (σ + χψ)·tan φ′."""

from dataclasses import dataclass, field

import numpy as np

from claybase.pipeline.derive.air_entry import construction_of
from claybase.pipeline.models.effective_stress import effective_saturation
from claybase.pipeline.soil import Fit, known
from claybase.pipeline.state import State
from claybase.schema.errors import ClaybaseError
from claybase.schema.units import Array

METHODS = ("microstructural", "vanapalli", "khalili")
HIGHEST_SUCTION = 1500.0
"""kPa. Above it Vanapalli's and Khalili and Khabbaz's χψ go on growing, and overstate a clay's strength many times."""


@dataclass
class Strength:
    """`columns` are those that can be had. `marks` has the suctions at which each flag holds."""

    columns: dict[str, Array] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    marks: dict[str, Array] = field(default_factory=dict)


def khalili_khabbaz(psi: Array, air_entry: float) -> Array:
    """χ = min(1, (ψ/ψ_ae)^−0.55), with both suctions in kPa. Khalili and Khabbaz (1998)."""
    return np.maximum(psi / air_entry, 1) ** -0.55


def _vanapalli(state: State, psi: Array) -> tuple[Array, str]:
    """χ = Se, from the residual state to zero suction. Vanapalli et al. (1996)."""
    fit = state.retention
    if state.volume is None and "y_r" in fit.values and fit.model.name != "pdi":  # whose y_r is no residual
        chi = (fit.model(psi, fit.values) - fit.values["y_r"]) / (fit.values["y_s"] - fit.values["y_r"])
        return np.clip(chi, 0, 1), f"χ = Se of {fit.model.name}, after Vanapalli et al."
    residual_suction = _residual_suction(state)
    if np.isnan(residual_suction):
        raise ClaybaseError(
            "Vanapalli's χ needs the residual state, which this curve does not show. Add points at higher suction."
        )
    wettest, residual = state.at(np.array([0, residual_suction]))["saturation"]
    chi = (state.at(psi)["saturation"] - residual) / (wettest - residual)
    return np.clip(chi, 0, 1), f"χ = Se with a residual Sr of {residual:.3g}, after Vanapalli et al."


def _residual_suction(state: State) -> float:
    with np.errstate(all="ignore"):
        return float(construction_of(state).residual[0])


def _khalili(state: State, psi: Array) -> tuple[Array, str]:
    with np.errstate(all="ignore"):
        air_entry = float(construction_of(state).air_entry[0])
    if np.isnan(air_entry):
        raise ClaybaseError("Khalili and Khabbaz's χ needs an air-entry value, and Sr has no inflection.")
    return khalili_khabbaz(psi, air_entry), f"χ after Khalili and Khabbaz, from an air entry at {air_entry:.4g} kPa."


def microstructural_fit(state: State) -> Fit | None:
    for kind in ("strength", "stiffness"):
        for fit in state.soil.fits_of(kind, f"microstructural_{kind}"):
            if "sr_m" in fit.values:
                return fit
    return None


def strength_of(state: State, psi: Array, method: str, net_stress: float) -> Strength:
    """By one of `METHODS`, under a net normal stress in kPa."""
    fit, found = microstructural_fit(state), Strength()
    if method != "microstructural":
        chi, note = _vanapalli(state, psi) if method == "vanapalli" else _khalili(state, psi)
        chi = np.where(psi > HIGHEST_SUCTION, np.nan, chi)
        found.marks["too_dry_for_chi"] = psi > HIGHEST_SUCTION
        if method == "khalili":  # whose χψ goes on growing in a sand that has drained
            found.marks["past_residual_state"] = (psi > _residual_suction(state)) & (psi <= HIGHEST_SUCTION)
        found.notes.append(f"{note} It overstates a dry clay's strength, and is left empty above 1,500 kPa.")
    elif fit:
        chi = effective_saturation(state.at(psi)["saturation"], fit.values["sr_m"])
        found.marks["strength_untested"] = psi > (fit.curve.x.max() if fit.curve else 0)
        found.notes.append(f"χ = Sr_e with Sr_m = {fit.values['sr_m']:.3g}, from {fit.model.name}.")
    else:
        note = (
            "No χ, suction stress or strength: they need Sr_m, from shear or stiffness tests at several suctions. "
            "χ = Sr would overstate them in a clay; --chi vanapalli and --chi khalili serve up to 1,500 kPa."
        )
        return Strength(notes=[note])
    found.columns = {"chi": chi, "suction_stress": chi * psi}

    fitted = fit.values if fit else {}
    cohesion, angle = (known(fitted.get(name), state.soil[name]) for name in ("cohesion", "friction_angle"))
    if np.isnan(cohesion + angle):
        found.notes.append("No shear strength: it needs cohesion and friction_angle, from a saturated shear test.")
        return found
    found.columns["shear_strength"] = cohesion + (net_stress + chi * psi) * np.tan(np.radians(angle))
    found.notes.append(
        f"Strength under a net normal stress of {net_stress:g} kPa, with c′ = {cohesion:.3g} kPa and φ′ = {angle:.3g}°."
    )
    return found
