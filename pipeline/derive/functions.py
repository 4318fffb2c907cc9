"""A sample's functions of suction, as a seepage or stability analysis takes them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from claybase.pipeline.derive import bands
from claybase.pipeline.derive.chosen import choice_notes
from claybase.pipeline.derive.permeability import Permeability, fitted_conductivity, mualem_model, permeability_of
from claybase.pipeline.derive.predicted import PredictedSoil
from claybase.pipeline.derive.strength import Strength, microstructural_fit, strength_of
from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.soil import Soil
from claybase.pipeline.state import State, state_of, volume_fit
from claybase.schema.errors import ClaybaseError
from claybase.schema.flags import FLAGS
from claybase.schema.quantities import OVEN_DRY
from claybase.schema.units import Array, from_stored, is_unit_of

_BEFORE_THE_FLAGS = {
    "suction": "kPa",
    "gravimetric_water_content": "-",
    "void_ratio": "-",
    "saturation": "-",
    "volumetric_water_content": "-",
    "volumetric_water_content_low": "-",
    "volumetric_water_content_high": "-",
    "storage": "1/kPa",
    "relative_permeability": "-",
    "conductivity": "m/s",
    "conductivity_low": "m/s",
    "conductivity_high": "m/s",
    "chi": "-",
    "suction_stress": "kPa",
    "shear_strength": "kPa",
}
"""Here `_low` and `_high` are the ends of a predicted θ, and of a fitted or a predicted K. Other bands come last."""
UNITS = _BEFORE_THE_FLAGS | {
    f"{name}_{end}": unit
    for name, unit in _BEFORE_THE_FLAGS.items()
    for end in ("low", "high")
    if name != "suction" and not name.endswith(("_low", "_high"))
}
SUCTIONS = np.array([0, *(step * 10.0**power for power in range(-1, 6) for step in (1, 2, 5)), OVEN_DRY])


@dataclass
class Functions:
    """`table` has the columns of `UNITS` that the sample allows, and `flags`. `notes` gives methods and gaps."""

    table: pd.DataFrame
    notes: list[str]
    assumptions: list[str]
    """The flags that hold for every row."""


def storage(state: State, psi: Array) -> Array:
    """−dθ/dψ, with θ on the current volume."""
    step = np.maximum(psi * 1e-4, 1e-6)
    wetter, drier = np.maximum(psi - step, 0), np.minimum(psi + step, np.maximum(psi, OVEN_DRY))
    theta = [state.at(side)["volumetric_water_content"] for side in (wetter, drier)]
    return np.maximum((theta[0] - theta[1]) / (drier - wetter), 0)


def no_retention_fit(soil: Soil, model: str | None, need: str = "") -> ClaybaseError:
    """The error for a sample that has no usable fit of this retention model, or of any. `need` goes before it."""
    name = soil.properties["sample"]
    for fit in soil.fits_of("retention", model)[:1]:
        lacking = [parameter for parameter in fit.model.names if parameter not in fit.values]
        return ClaybaseError(f"{need}The published retention parameters of {name!r} lack {', '.join(lacking)}.")
    if soil.curves_of("retention"):
        cause = "a refit is due, or its retention curve has too few points."
    else:
        cause = "it needs a retention test (water content against suction) with enough points."
    if not soil.fits_of("retention"):
        cause += " --predicted takes a curve that is predicted from its texture, density or few points."
    return ClaybaseError(f"{need}{name!r} has no fit of {model or 'a retention model'}: {cause}")


def _state(soil: Soil, retention_model: str | None, shrinkage_model: str | None, permeability: str) -> State:
    """The state whose retention curve is the one that the method of permeability rests on."""
    if permeability == "mualem":
        retention_model = mualem_model(retention_model or "van_genuchten").rests_on
    elif permeability == "predicted":
        retention_model = retention_model or "pdi"
    state = state_of(soil, retention_model, shrinkage_model)
    if state is None:
        raise no_retention_fit(soil, retention_model)
    if permeability == "fitted":
        retention = soil.retention_under(fitted_conductivity(soil, retention_model)) or state.retention
        state = State(soil, retention, volume_fit(soil, retention, shrinkage_model))
    elif permeability == "predicted":  # which rests on θ
        wanted = ("volumetric_water_content", soil.conditions_of(state.retention))
        for fit in soil.fits_of("retention", retention_model):
            if (fit.y_name, soil.conditions_of(fit)) == wanted:
                state = State(soil, fit, state.volume)
                break
    if shrinkage_model and state.volume is None:
        name = soil.properties["sample"]
        raise ClaybaseError(f"{name!r} has no fit of {shrinkage_model}. `claybase show` lists its fits.")
    return state


def _volume_notes(state: State) -> list[str]:
    if state.volume:
        other_path = state.volume.path != state.retention.path
        return [f"The volume comes from a {state.volume.path} curve."] if other_path else []
    rigid, soil = state.rigid, state.soil
    if rigid.origin != "saturation":
        volume = f", at a void ratio of {rigid.void_ratio:.4g} from its {rigid.origin}"
    else:
        volume = " and saturated at zero suction" if "assumed_saturated" in rigid.flags else ""
    if soil.curves_of("shrinkage") or soil.curves_of("suction_shrinkage"):
        mend = "Its shrinkage test has no fit that serves on this path."
    else:
        mend = "A shrinkage test (void ratio against water content) would give its true volume."
    notes = [f"The soil is taken as rigid{volume}. {mend}"]
    if "density_contradicted" in rigid.flags:
        notes.append(f"{FLAGS['density_contradicted']}.")
    if np.isnan(rigid.void_ratio):
        notes.append("No w, e, θ or storage: they need initial_void_ratio, dry_density or a shrinkage test.")
    return notes


def _assumes_specific_gravity(state: State) -> bool:
    if state.volume:
        return state.soil.assumes_specific_gravity
    return state.rigid.assumes_specific_gravity and bool(np.isfinite(state.rigid.void_ratio))


def _state_notes(state: State) -> list[str]:
    notes = [f"From {' and '.join(fit.model.name for fit in state.fits)}, on the {state.retention.path} path."]
    notes += choice_notes(state.soil, [fit.curve for fit in state.fits]) + _volume_notes(state)
    if _assumes_specific_gravity(state):
        notes.append(f"Gs is assumed to be {state.soil.specific_gravity:g}. A particle density test would measure it.")
    for fit in state.fits:
        better = state.soil.far_better(fit)
        if better:
            option = "--retention-model" if fit is state.retention else "--shrinkage-model"
            notes.append(f"{fit.model.name} misses the points. {option} {better.model.name} fits them far better.")
        elif "poor_fit" in fit.flags:
            notes.append(f"{fit.model.name} fits the points poorly.")
    if "dry_end_missed" in state.retention.flags:
        better = state.better_at_dry_end()
        advice = f" --retention-model {better.model.name} follows them." if better else ""
        notes.append(f"{state.retention.model.name} misses the points above 300 kPa.{advice}")
    told = ("assumed_parameter", "one_of_several_curves", "unlike_specimens")
    notes += [f"{FLAGS[flag]}." for flag in state.flags if flag in told]
    return notes


def _columns(suctions: Array, state: State, flow: Permeability, strength: Strength) -> dict[str, Array]:
    columns = {"suction": suctions} | state.at(suctions) | {"storage": storage(state, suctions)}
    if flow.relative is not None:
        columns |= {"relative_permeability": flow.relative, "conductivity": flow.relative * flow.saturated}
    return {name: values for name, values in columns.items() if not np.isnan(values).all()} | strength.columns


def functions_of(
    soil: Soil,
    suctions: Array = SUCTIONS,
    retention_model: str | None = None,
    shrinkage_model: str | None = None,
    permeability: str = "fredlund",
    net_stress: float = 0.0,
    chi: str = "microstructural",
    conductivity: float | None = None,
) -> Functions:
    """Suctions and the net stress are in kPa. `conductivity` is a saturated one in m/s, which wins over any other."""
    if not np.all((suctions >= 0) & (suctions <= OVEN_DRY)):
        raise ClaybaseError("Suctions must lie between 0 and 1,000,000 kPa.")

    def work_out(sample: Soil) -> tuple[State, Permeability, Strength]:
        state = _state(sample, retention_model, shrinkage_model, permeability)
        flow = permeability_of(state, suctions, permeability, conductivity)
        return state, flow, strength_of(state, suctions, chi, net_stress)

    state, flow, strength = work_out(soil)
    notes = _state_notes(state) + flow.notes + strength.notes
    columns = _columns(suctions, state, flow, strength)
    fits = [*state.fits, microstructural_fit(state)]
    if permeability == "fitted":
        fits.append(fitted_conductivity(soil, state.retention.model.name))
    # The error of a prediction dwarfs that of the fit on which it rests.
    unbanded = ("relative_permeability", "conductivity") if permeability == "predicted" else ()
    banded = {name: values for name, values in columns.items() if name not in unbanded}
    fits = [] if isinstance(soil, PredictedSoil) else fits
    ends = bands.bands(soil, fits, banded, lambda moved: _columns(suctions, *work_out(moved)))
    if flow.band:
        columns["conductivity_low"], columns["conductivity_high"] = flow.band
    ends = {name: values for name, values in ends.items() if name not in columns}

    marks = {"oversaturated": columns["saturation"] > 1.0005, "extrapolated": state.volume_untested(suctions)}
    if state.retention.curve:
        marks["extrapolated"] |= (suctions < state.retention.curve.x.min()) | (suctions > state.retention.curve.x.max())
    if "dry_end_missed" in state.retention.flags:
        marks["dry_end_missed"] = suctions > 300
    if isinstance(soil, PredictedSoil):
        columns |= soil.band(suctions)
        marks["predicted_retention"] = np.ones(len(suctions), dtype=bool)
        notes.insert(0, soil.note(state.retention))
    marks |= flow.marks | strength.marks
    flags = [",".join(flag for flag, where in marks.items() if where[i]) for i in range(len(suctions))]
    table = pd.DataFrame({name: columns[name] for name in UNITS if name in columns} | {"flags": flags} | ends)
    notes += [bands.NOTE] if ends else []
    assumed = flags_if(
        assumed_specific_gravity=_assumes_specific_gravity(state),
        density_contradicted="density_contradicted" in state.volume_flags,
        fitted_conductivity=permeability == "fitted",
    )
    return Functions(table, notes, list(dict.fromkeys(state.flags + assumed)))


def in_units(table: pd.DataFrame, units: dict[str, str]) -> pd.DataFrame:
    """The table with units in its headers. Storage is per unit of suction; a band has the unit of its function."""
    choices = [name for name in UNITS if name != "storage" and not name.endswith(("_low", "_high"))]
    for name, unit in units.items():
        if name not in choices:
            raise ClaybaseError(f"--unit takes one of {', '.join(choices)}, not {name!r}.")
        if not is_unit_of(unit, UNITS[name]) or unit.lower() == "pf":
            raise ClaybaseError(f"--unit: {name} cannot be given in {unit!r}. Its stored unit is {UNITS[name]}.")
    columns = {}
    for name in table.columns:
        values = table[name].to_numpy()
        if name.startswith("storage"):
            unit = units.get("suction", "kPa")
            columns[f"{name} [1/{unit}]"] = values / from_stored(np.ones(1), unit, "kPa")[0]
        elif name in UNITS:
            unit = units.get(name.removesuffix("_low").removesuffix("_high"), UNITS[name])
            columns[f"{name} [{unit}]"] = from_stored(values, unit, UNITS[name])
        else:
            columns[name] = values
    return pd.DataFrame(columns)
