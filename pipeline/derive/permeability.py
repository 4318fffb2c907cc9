"""Permeability against suction by four methods, none of which lets it rise on drying."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from claybase.pipeline.derive.air_entry import construction_of
from claybase.pipeline.fitting.conductivity import conductivity_band
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.models.pdi import predicted_conductivity, prediction_band
from claybase.pipeline.soil import Fit, Soil, known
from claybase.pipeline.state import State
from claybase.schema.errors import ClaybaseError
from claybase.schema.quantities import KPA_PER_CM, OVEN_DRY
from claybase.schema.units import Array

METHODS = ("fredlund", "mualem", "fitted", "predicted")
USUAL_CONNECTIVITY = 0.5
WETTEST_PREDICTION = 6 * KPA_PER_CM
"""kPa. The prediction is held level below it. PDI has no largest pore, so a clay's K would rise to that of a gravel."""
_K_PER_CV_MV = 9.81e-3 / (365.25 * 86400)
"""γ_w in MN/m³, over the seconds of a year."""
_GRID = np.append(0, np.geomspace(1e-3, OVEN_DRY, 181))


@dataclass
class Permeability:
    """K at some suctions, as `relative` times `saturated`, which is in m/s or NaN. `band` is in m/s too.

    `marks` has the suctions at which each flag holds.
    """

    relative: Array | None
    saturated: float = nan
    band: tuple[Array, Array] | None = None
    notes: list[str] = field(default_factory=list)
    marks: dict[str, Array] = field(default_factory=dict)


def own_conductivity(soil: Soil) -> tuple[float, str]:
    """The sample's saturated k in m/s, or NaN, and how it is known.

    Without a permeability test it is cv·mv·γ_w, as the geometric mean over the reported increments.
    """
    if soil["saturated_conductivity"] > 0:
        return soil["saturated_conductivity"], "saturated_conductivity"
    own = soil.prepared(soil.conditions.preparation)
    cv, mv = ({result.stress: result.value for result in reversed(own.reported_of(name))} for name in ("cv", "mv"))
    products = [cv[stress] * mv[stress] for stress in cv if stress > 0 and mv.get(stress, 0) > 0 and cv[stress] > 0]
    if not products:
        return nan, ""
    return float(np.exp(np.mean(np.log(products)))) * _K_PER_CV_MV, "cv·mv·γ_w of its oedometer test"


def own_conductivity_note(soil: Soil, use: str) -> str:
    k, origin = own_conductivity(soil)
    return f"{use} the sample's own k of {k:.3g} m/s, from the {origin}."


def void_ratio_factor(e: Array, initial: float) -> Array:
    """e³/(1 + e), relative to its initial value."""
    return (e / initial) ** 3 * (1 + initial) / (1 + e)


def desaturation_factor(state: State, psi: Array, air_entry: float) -> Array:
    """Fredlund, Xing and Huang: I(ψ)/I(ψ_aev), with I(ψ) = ∫ (Sr(s) − Sr(ψ))·Sr′(s)/s² ds from ψ to 10⁶ kPa."""
    edges = np.geomspace(air_entry, OVEN_DRY, 4001)
    saturation = np.minimum.accumulate(state.at(edges)["saturation"])
    fall = -np.diff(saturation)
    weights = fall / (edges[:-1] * edges[1:])
    beyond = np.cumsum(weights[::-1])[::-1]
    # By parts, so that only positive terms are summed and the dry end keeps its digits.
    integral = np.append(np.cumsum((fall * (beyond - weights / 2))[::-1])[::-1], 0)
    logarithm = np.log(np.maximum(integral / integral[0], 1e-300))
    factor = np.exp(np.interp(np.log(np.maximum(psi, air_entry)), np.log(edges), logarithm))
    return np.where(factor > 1e-200, factor, 0)


def mualem_model(retention_model: str) -> Model:
    """Mualem's closed form on a retention model."""
    forms = {model.rests_on: model for name, model in MODELS.items() if name.startswith("mualem_")}
    if retention_model not in forms:
        raise ClaybaseError(
            f"Mualem's closed form goes with {', '.join(forms)}, not with {retention_model}. "
            "Leave out --retention-model."
        )
    return forms[retention_model]


def mualem_factor(retention: Fit, psi: Array, connectivity: float = USUAL_CONNECTIVITY) -> Array:
    return mualem_model(retention.model.name)(psi, retention.values | {"k_s": 1.0, "l": connectivity})


def fitted_conductivities(soil: Soil, retention_model: str | None = None) -> list[Fit]:
    """The fits to measured K, best first; with a retention model, those that rest on it."""
    fits = [fit for fit in soil.fits_of("conductivity") if soil.retention_under(fit)]
    return [fit for fit in fits if retention_model in (None, fit.model.rests_on)]


def fitted_conductivity(soil: Soil, retention_model: str | None) -> Fit:
    fits, name = fitted_conductivities(soil, retention_model), soil.properties["sample"]
    if fits:
        return fits[0]
    others = dict.fromkeys(fit.model.rests_on for fit in fitted_conductivities(soil))
    if others:
        raise ClaybaseError(f"The measured K of {name!r} has no fit on {retention_model}, but on {', '.join(others)}.")
    if soil.curves_of("conductivity"):
        raise ClaybaseError(f"The measured K of {name!r} has no fit. The view `fits` says why.")
    raise ClaybaseError(
        f"--permeability fitted needs conductivity measured against suction or water content, and {name!r} has none. "
        "--permeability predicted needs only its retention curve."
    )


def predicted(soil: Soil, retention: Fit, psi: Array) -> Array:
    """PDI's K in m/s, from its fit to the curve of `retention`."""
    fits = soil.fits_of("retention", "pdi", retention.curve)
    if not fits or retention.curve is None:
        raise ClaybaseError(
            f"--permeability predicted needs a fit of pdi, and {soil.properties['sample']!r} has none: "
            "a refit is due, or its retention curve has too few points."
        )
    values, to_theta = fits[0].values, 1.0
    if fits[0].y_name != "volumetric_water_content":
        to_theta = State(soil, fits[0], None).rigid.per_unit(fits[0].y_name)["volumetric_water_content"]
        if np.isnan(to_theta) or soil.fits_of("shrinkage") or soil.fits_of("suction_shrinkage"):
            raise ClaybaseError(
                "--permeability predicted needs a retention curve in volumetric water content, "
                "or that of a soil that does not shrink with its dry_density or initial_void_ratio."
            )
    on_theta = values | {name: to_theta * values[name] for name in ("y_r", "y_s")}
    psi = np.maximum(psi, WETTEST_PREDICTION)
    return predicted_conductivity(psi, **{name: np.asarray(value) for name, value in on_theta.items()})


def _of_retention(state: State, psi: Array, method: str) -> Permeability:
    """Relative to the saturated soil, from the retention curve and the change of volume."""
    if method == "mualem":
        relative = mualem_factor(state.retention, psi)
        how = "Mualem's closed form with his usual l = 0.5, not a fitted one"
    else:
        with np.errstate(all="ignore"):
            air_entry = float(construction_of(state).air_entry[0])
        if not 0 < air_entry < OVEN_DRY:
            note = (
                "No permeability: Sr has no inflection, so no air-entry value. "
                "Add points at higher suction, or give --permeability mualem."
            )
            return Permeability(None, notes=[note])
        relative = desaturation_factor(state, psi, air_entry)
        how = f"Fredlund–Xing–Huang from an air-entry value of {air_entry:.4g} kPa"
    if state.volume:
        # A fitted shrinkage curve may ripple, but the pores do not open as a soil dries.
        tightest = np.minimum.accumulate(state.at(_GRID)["void_ratio"])
        passed = tightest[np.searchsorted(_GRID, psi, side="right") - 1]
        relative = relative * void_ratio_factor(np.minimum(state.at(psi)["void_ratio"], passed), tightest[0])
        how += ", times e³/(1+e)"
    return Permeability(relative, notes=[f"Permeability ({method}): {how}."])


def untested_conductivity(soil: Soil, fit: Fit, psi: Array) -> Array:
    """True at the suctions where K lies beyond its measurements."""
    retention = soil.retention_under(fit)
    assert fit.curve is not None and retention is not None
    x = psi if fit.curve.x_name == "suction" else retention.model(psi, retention.values)
    tested = fit.curve.x[fit.curve.fitted_points()]
    return (x < tested.min()) | (x > tested.max())


def fitted_note(soil: Soil, fit: Fit) -> str:
    assert fit.curve is not None
    rmse = np.sqrt(fit.sse / len(fit.curve.fitted_points()))
    note = (
        f"Permeability (fitted): {fit.model.name} on the measured K, with an RMSE of {rmse:.2f} decades. "
        f"Its Ks of {float(fit.model(0.0, fit.values)):.3g} m/s is a matching point"
    )
    if soil["saturated_conductivity"] > 0:
        note += f", not the measured {soil['saturated_conductivity']:.3g} m/s"
    return f"{note}." + (f" The fit is flagged {fit.flags}." if fit.flags else "")


PREDICTED_NOTE = (
    "Permeability (predicted): PDI's prediction from the retention curve alone, with no measured K. "
    "90% of measurements lie between K/32 and 20·K. It is held level below 0.6 kPa, and is no estimate of Ks."
)


def _fitted(state: State, psi: Array) -> Permeability:
    soil = state.soil
    fit = fitted_conductivity(soil, state.retention.model.name)
    saturated = float(fit.model(0.0, fit.values))
    return Permeability(
        fit.model(psi, fit.values) / saturated,
        saturated,
        band=conductivity_band(soil, fit, psi),
        notes=[fitted_note(soil, fit)],
        marks={"conductivity_untested": untested_conductivity(soil, fit, psi)},
    )


def _predicted(state: State, psi: Array, is_scaled: bool) -> Permeability:
    """No soil conducts better than when it is saturated, so the sample's own k caps the prediction."""
    k, notes = predicted(state.soil, state.retention, np.append(0, psi)), [PREDICTED_NOTE]
    own, _ = own_conductivity(state.soil)
    if own < k[0] and not is_scaled:
        k = np.minimum(k, own)
        notes.append(own_conductivity_note(state.soil, "It is kept at or below"))
    marks = {"predicted_conductivity": np.ones(len(psi), dtype=bool)}
    return Permeability(k[1:] / k[0], k[0], band=prediction_band(k[1:]), notes=notes, marks=marks)


def closing_notes(soil: Soil, method: str, given: float | None) -> list[str]:
    """What was done with a Ks that the user gave, in m/s, and the pointer to a better method."""
    notes = []
    if given:
        scaled = " The whole curve is scaled to it." if method in ("fitted", "predicted") else ""
        notes.append(f"Ks is {given:.4g} m/s, as given by --conductivity.{scaled}")
    if method != "fitted" and fitted_conductivities(soil):
        notes.append("This sample has measured K, which is not used here: give --permeability fitted.")
    return notes


def _never_rising(psi: Array, values: Array) -> Array:
    order = np.argsort(psi, kind="stable")
    falling = np.empty(len(psi))
    falling[order] = np.minimum.accumulate(values[order])
    return falling


def permeability_of(state: State, psi: Array, method: str, given: float | None = None) -> Permeability:
    """By one of `METHODS`. `given` is a saturated conductivity in m/s, which wins over any other."""
    if method == "fitted":
        found = _fitted(state, psi)
    elif method == "predicted":
        found = _predicted(state, psi, is_scaled=bool(given))
    else:
        found = _of_retention(state, psi, method)
        found.saturated, _ = own_conductivity(state.soil)
        if found.saturated > 0 and not (given or state.soil["saturated_conductivity"] > 0):
            found.notes.append(own_conductivity_note(state.soil, "Ks is"))
    if found.relative is not None:
        found.relative = _never_rising(psi, found.relative)  # down to the last digit, as a solver needs it
    if given:
        found.band = None
    found.saturated = known(given, found.saturated)
    if found.relative is not None and np.isnan(found.saturated):
        found.notes.append(
            "No conductivity: it needs saturated_conductivity, from a permeability test, or --conductivity."
        )
    found.notes += closing_notes(state.soil, method, given)
    return found
