"""A sample's parameters and functions as HYDRUS, SEEP/W and PLAXIS take them. All three take the soil as rigid."""

from dataclasses import dataclass
from math import isnan, nan

import numpy as np
import pandas as pd

from claybase.pipeline.derive import permeability
from claybase.pipeline.derive.chosen import choice_notes
from claybase.pipeline.derive.functions import no_retention_fit, storage
from claybase.pipeline.derive.predicted import PredictedSoil
from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.soil import Fit, Soil, known
from claybase.pipeline.state import State
from claybase.schema.errors import ClaybaseError
from claybase.schema.flags import FLAGS
from claybase.schema.units import from_stored

_THETA = "volumetric_water_content"
_WET_END = 100.0
"""kPa. A curve whose points are all drier says little of θs, from which a solver takes its storage."""
_HYDRUS_ROWS = 100
_HYDRUS_MODELS = {"van_genuchten": 0, "brooks_corey": 2, "kosugi": 4, "durner": 5}
"""The number of each in Selector.in."""


@dataclass(frozen=True)
class Request:
    """The user's choices. `conductivity` is a saturated one in m/s; `length` and `time` are the units to write in."""

    retention_model: str | None = None
    permeability: str | None = None
    conductivity: float | None = None
    length: str = "cm"
    time: str = "day"

    def speed(self, metres_per_second: float) -> float:
        return float(from_stored(np.array([metres_per_second]), f"{self.length}/{self.time}", "m/s")[0])

    def head(self, suction: float) -> float:
        return float(from_stored(np.array([suction]), self.length, "kPa")[0])


@dataclass
class _Material:
    """A retention fit at a fixed volume, with the notes and flags that go with it."""

    state: State
    notes: list[str]
    flags: list[str]

    def scale(self, name: str) -> float:
        """What the fit's y is multiplied by to be θ or Sr."""
        return float(self.state.rigid.per_unit(self.state.retention.y_name)[name])


def _shrinks(soil: Soil) -> bool:
    return bool(soil.fits_of("shrinkage") or soil.fits_of("suction_shrinkage"))


def _serves(state: State, needed: str) -> bool:
    """Whether the fit gives θ or Sr: directly, or through the measured volume of a soil that does not shrink."""
    if state.retention.y_name in (_THETA, needed):
        return True
    return state.rigid.origin != "saturation" and not _shrinks(state.soil)


def _material(soil: Soil, model: str, method: str | None, program: str, needed: str = _THETA) -> _Material:
    fits = [fit for fit in soil.fits_of("retention", model) if fit.complete]
    if not fits:
        raise no_retention_fit(soil, model, f"{program} needs a fit to volumetric water content. ")
    if method == "fitted":
        fits = [soil.retention_under(permeability.fitted_conductivity(soil, model)) or fits[0]]
    states = [state for state in (State(soil, fit, None) for fit in fits) if _serves(state, needed)]
    if not states:
        raise ClaybaseError(
            f"{program} needs a fit of {model} to volumetric water content, or the dry_density or initial_void_ratio "
            f"of a soil that does not shrink. {soil.properties['sample']!r} has neither; "
            "`export functions` gives θ from other fits."
        )
    first = soil.conditions_of(states[0].retention)
    state = min(states, key=lambda each: (soil.conditions_of(each.retention) != first, each.retention.y_name != _THETA))
    fit = state.retention
    notes = [f"From {model}, on the {fit.path} path.", *choice_notes(soil, [fit.curve])]
    flags = [flag for flag in fit.flags.split(",") if flag]
    if fit.y_name not in (_THETA, needed):
        notes.append(f"The fit is to {fit.y_name}, and is converted with the sample's {state.rigid.origin}.")
        flags += state.rigid.flags
    if fit.curve and fit.curve.x.min() > _WET_END:
        notes.append(f"The wettest point is at {fit.curve.x.min():g} kPa, so the saturated end is extrapolated.")
        flags.append("extrapolated")
    if _shrinks(soil):
        notes.append(f"{program} takes the soil as rigid, but this one shrinks.")
    if "one_of_several_curves" in state.flags:
        notes.append(f"{FLAGS['one_of_several_curves']}.")
    if isinstance(soil, PredictedSoil):
        notes.insert(0, soil.note(fit))
    return _Material(state, notes, flags)


def _matched_to_prediction(soil: Soil, retention: Fit, k_s: float) -> tuple[float, str]:
    """Mualem's l that comes closest to PDI's K while the soil drains, with this Ks in m/s or with any, and a note.

    log K is linear in log Ks and l. The Ks that matches best is no estimate of the soil's, so only the note gives it.
    """
    psi = np.geomspace(permeability.WETTEST_PREDICTION, 1e5, 211)
    values = retention.values
    se = (retention.model(psi, values) - values["y_r"]) / (values["y_s"] - values["y_r"])
    draining = (se > 0.1) & (se < 0.95)
    draining &= psi <= max(1500, 10 * psi[draining.argmax()])
    if draining.sum() < 2:
        raise ClaybaseError("Mualem's form cannot follow the predicted K of this curve. `export mater` tabulates it.")
    psi, log_se = psi[draining], np.log10(se[draining])
    predicted = permeability.predicted(soil, retention, psi)
    if k_s < predicted[0]:
        return (
            permeability.USUAL_CONNECTIVITY,
            "The soil conducts less than that when saturated, so l is the usual 0.5.",
        )
    wanted = np.log10(predicted / permeability.mualem_factor(retention, psi, 0.0))
    slope = np.polyfit(log_se, wanted, 1)[0] if isnan(k_s) else log_se @ (wanted - np.log10(k_s)) / (log_se @ log_se)
    connectivity = float(np.clip(slope, -2, 20))  # below −2, K could rise on drying
    residuals = wanted - connectivity * log_se
    matching = known(k_s, 10 ** residuals.mean())
    return connectivity, (
        f"With a {'matching point' if isnan(k_s) else 'Ks'} of {matching:.3g} m/s, l follows it from {psi[0]:.3g} to "
        f"{psi[-1]:.4g} kPa within {np.abs(residuals - np.log10(matching)).max():.2f} decades."
    )


def _mualem_parameters(material: _Material, request: Request) -> tuple[float, float]:
    """Ks in the units asked for, or NaN, and l. Adds their origin to the material's notes."""
    soil, retention, method = material.state.soil, material.state.retention, request.permeability or "mualem"
    k_s, _ = permeability.own_conductivity(soil)
    if k_s > 0 and method != "fitted" and not request.conductivity:
        if method == "predicted" or not soil["saturated_conductivity"] > 0:
            material.notes.append(permeability.own_conductivity_note(soil, "Ks is"))
        material.flags += flags_if(conductivity_from_oedometer=not soil["saturated_conductivity"] > 0)
    if method == "fitted":
        fit = permeability.fitted_conductivity(soil, retention.model.name)
        k_s, connectivity = fit.values["k_s"], fit.values["l"]
        material.notes.append(permeability.fitted_note(soil, fit))
        material.flags.append("fitted_conductivity")
    elif method == "predicted":
        connectivity, note = _matched_to_prediction(soil, retention, nan if request.conductivity else k_s)
        material.notes.append(f"{permeability.PREDICTED_NOTE} {note}")
        material.flags.append("predicted_conductivity")
    else:
        connectivity = permeability.USUAL_CONNECTIVITY
        material.notes.append(
            "Permeability (mualem): the pore connectivity l = 0.5 is his usual value, not a fitted one."
        )
    if method == "fredlund":
        material.notes.append(
            "--permeability fredlund is not used, since a row of parameters is always Mualem's. "
            "`export mater` and `export functions` tabulate it."
        )
    k_s = known(request.conductivity, k_s)
    if isnan(k_s):
        material.notes.append("Ks is empty: store saturated_conductivity, or give --conductivity.")
    material.notes += permeability.closing_notes(soil, method, request.conductivity)
    return request.speed(k_s), connectivity


def _row(material: _Material, parameters: dict[str, float]) -> tuple[pd.DataFrame, list[str]]:
    properties = material.state.soil.properties
    names = {"source": properties["source"], "sample": properties["sample"]}
    remarks = {"path": material.state.retention.path, "flags": ",".join(dict.fromkeys(material.flags))}
    return pd.DataFrame([names | parameters | remarks]), material.notes


def hydrus(soil: Soil, request: Request) -> tuple[pd.DataFrame, list[str]]:
    """The row of Selector.in, in the terms of MATERIAL.FOR of HYDRUS-1D, and its notes."""
    model = request.retention_model or "van_genuchten"
    if model not in _HYDRUS_MODELS:
        raise ClaybaseError(
            f"HYDRUS has parameters for {', '.join(_HYDRUS_MODELS)}, and none for {model}. "
            f"`export mater --retention-model {model}` gives its look-up table."
        )
    material = _material(soil, model, request.permeability, "HYDRUS")
    values, to_theta = material.state.retention.values, material.scale(_THETA)
    per_length = f"[1/{request.length}]"
    row = {"Qr [-]": values["y_r"] * to_theta, "Qs [-]": values["y_s"] * to_theta}
    if model == "brooks_corey":
        row |= {f"Alpha {per_length}": 1 / request.head(values["psi_b"]), "n [-]": values["lambda"]}
    elif model == "kosugi":
        row |= {f"Alpha [{request.length}]": request.head(values["psi_m"]), "n [-]": values["sigma"]}
    else:
        first = "_1" if model == "durner" else ""
        row |= {f"Alpha {per_length}": values[f"alpha{first}"] / request.head(1), "n [-]": values[f"n{first}"]}
    row[f"Ks [{request.length}/{request.time}]"], row["l [-]"] = _mualem_parameters(material, request)
    if model == "durner":
        row["w2 [-]"] = 1 - values["weight"]
        row |= {f"Alpha2 {per_length}": values["alpha_2"] / request.head(1), "n2 [-]": values["n_2"]}
    material.notes.append(
        f"Selector.in needs Model={_HYDRUS_MODELS[model]}, and the units {request.length} and {request.time}."
    )
    return _row(material, row)


def _van_genuchten(soil: Soil, request: Request, program: str, needed: str) -> _Material:
    if request.retention_model not in (None, "van_genuchten"):
        raise ClaybaseError(
            f"The parameters for {program} are van Genuchten's. For {request.retention_model}, "
            "enter the table of `export functions` instead."
        )
    return _material(soil, "van_genuchten", request.permeability, program, needed)


def seepw(soil: Soil, request: Request) -> tuple[pd.DataFrame, list[str]]:
    """Van Genuchten's parameters for SEEP/W, whose a is 1/α in kPa, and their notes."""
    material = _van_genuchten(soil, request, "SEEP/W", _THETA)
    values, to_theta = material.state.retention.values, material.scale(_THETA)
    k_s, connectivity = _mualem_parameters(material, request)
    if connectivity != permeability.USUAL_CONNECTIVITY:
        material.notes.append(
            f"This Ks goes with l = {connectivity:.3g}. SEEP/W's own estimate of K takes l = 0.5, so enter K as the "
            f"table of `export functions --retention-model van_genuchten --permeability {request.permeability}`."
        )
    row = {
        "theta_r [-]": values["y_r"] * to_theta,
        "theta_s [-]": values["y_s"] * to_theta,
        "a [kPa]": 1 / values["alpha"],
        "n [-]": values["n"],
        "m [-]": 1 - 1 / values["n"],
        f"Ks [{request.length}/{request.time}]": k_s,
        "l [-]": connectivity,
    }
    return _row(material, row)


def plaxis(soil: Soil, request: Request) -> tuple[pd.DataFrame, list[str]]:
    """Van Genuchten's parameters for PLAXIS, whose saturations are θ over the porosity, and their notes."""
    material = _van_genuchten(soil, request, "PLAXIS", "saturation")
    values, rigid = material.state.retention.values, material.state.rigid
    to_saturation, void_ratio = material.scale("saturation"), rigid.void_ratio
    if values["y_s"] * to_saturation > 1 + 1e-9:
        material.notes.append("The fit holds more water than the stored porosity, so it is taken as saturated.")
        to_saturation, theta_s = 1 / values["y_s"], values["y_s"] * material.scale(_THETA)
        void_ratio = theta_s / max(1 - theta_s, 1e-6)
    elif rigid.origin == "saturation":
        material.notes += [f"{FLAGS[flag]}." for flag in rigid.flags]
        material.flags += rigid.flags
    elif rigid.assumes_specific_gravity and rigid.origin == "dry_density":
        material.notes.append(f"The porosity rests on an assumed Gs of {rigid.specific_gravity:g}.")
        material.flags.append("assumed_specific_gravity")
    k_s, connectivity = _mualem_parameters(material, request)
    row = {
        "S_res [-]": values["y_r"] * to_saturation,
        "S_sat [-]": min(values["y_s"] * to_saturation, 1),
        f"g_a [1/{request.length}]": values["alpha"] / request.head(1),
        "g_n [-]": values["n"],
        "g_l [-]": connectivity,
        f"k [{request.length}/{request.time}]": k_s,
        "e_init [-]": void_ratio if void_ratio < 100 else nan,  # a θs on its bound of 1 tells none
    }
    return _row(material, row)


def _mater_choices(soil: Soil, request: Request) -> tuple[str, str]:
    """The retention model and the method of permeability, where the user leaves one open."""
    model = request.retention_model
    if model is None and request.permeability == "fitted":
        model = permeability.fitted_conductivity(soil, None).model.rests_on
    model = model or ("pdi" if request.permeability == "predicted" else "van_genuchten")
    return model, request.permeability or ("mualem" if model == "van_genuchten" else "fredlund")


def mater_in(soil: Soil, request: Request, credit: str) -> tuple[str, list[str]]:
    """HYDRUS-1D's look-up table of θ, head, conductivity and capacity, from wet to dry, and its notes.

    The layout is the one that unsatfit 6.3 writes and documents. HYDRUS skips the first line, which takes the credit.
    """
    model, method = _mater_choices(soil, request)
    material = _material(soil, model, method, "HYDRUS")
    state, suctions = material.state, np.geomspace(1e-3, 5e5, _HYDRUS_ROWS)
    found = permeability.permeability_of(state, suctions, method, request.conductivity)
    if found.relative is None:
        raise ClaybaseError(
            f"{model} gives this sample no air-entry value, and so no conductivity. Leave out --retention-model."
        )
    if isnan(found.saturated):
        better = "fitted" if permeability.fitted_conductivities(soil) else "predicted"
        raise ClaybaseError(
            f"Mater.in needs the saturated conductivity. Store it, give --conductivity in "
            f"{request.length}/{request.time}, or give --permeability {better}."
        )
    k_s, heads = request.speed(found.saturated), from_stored(suctions, request.length, "kPa")
    theta = state.at(suctions)[_THETA]
    conductivity = np.maximum(k_s * found.relative, 1e-30)
    capacity = np.maximum(storage(state, suctions) * suctions / heads, 1e-30)
    rows = [
        "  ".join(f"{value: .8e}" for value in row) for row in zip(theta, -heads, conductivity, capacity, strict=True)
    ]

    notes = material.notes + found.notes
    if request.permeability is None and method == "fredlund":
        notes.append(f"That is the default with {model}. It is not Mualem's K, which --permeability mualem gives.")
    notes.append(
        f"Selector.in needs Model=10, the units {request.length} and {request.time}, "
        f"and the row Qr Qs Ks: {theta[-1]:.5g} {state.at(0.0)[_THETA]:.5g} {k_s:.5g}"
    )
    origin = "predicted " if isinstance(soil, PredictedSoil) else ""
    contents = f"{request.length}, {request.time}; {origin}{model}; permeability {method}"
    label = f"iCap (1: capacity is given). {contents}. {credit}"
    return "\n".join([" ".join(label.split()), "1", "NTab", str(len(rows)), "theta  h  K  C", *rows, ""]), notes
