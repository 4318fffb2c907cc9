"""What `derive` gives for a sample: its functions of suction, a layer's settlement, or its preconsolidation stress."""

import sqlite3
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from claybase.flows.queries.predictions import predicted_retention
from claybase.pipeline.derive import permeability as permeabilities
from claybase.pipeline.derive import predicted, strength
from claybase.pipeline.derive.chosen import OF_VOLUME, OF_WETTING, Curves, choice_notes, chosen
from claybase.pipeline.derive.declared import DERIVED
from claybase.pipeline.derive.functions import SUCTIONS, Functions, functions_of
from claybase.pipeline.derive.preconsolidation import Choices, check_choice, preconsolidation_values
from claybase.pipeline.derive.value import Value
from claybase.pipeline.derive.wetting import wetting_strain
from claybase.pipeline.models import MODELS
from claybase.pipeline.soil import Soil
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.flags import FLAGS
from claybase.schema.quantities import PROPERTIES
from claybase.schema.units import Array

Numbers = float | Sequence[float] | Array

OWN_CURVE = "--predicted is not used, since the sample has a retention curve of its own."


def _checked(given: Numbers, name: str, most: float, unit: str) -> Array:
    refusal = ClaybaseError(f"The {name} must be from 0 to {most:,.0f} {unit}, not {given!r}.")
    try:
        values = np.array(given, dtype=float).ravel()
    except (TypeError, ValueError):
        raise refusal from None
    if not len(values) or not np.all((values >= 0) & (values <= most)):
        raise refusal
    return values


def check_methods(
    soil: Soil,
    retention_model: str | None,
    shrinkage_model: str | None,
    permeability: str | None,
    conductivity: float | None,
) -> None:
    """Refuse an unknown model or method, and a saturated conductivity, in m/s, that no soil has."""
    for what, name, kinds in (
        ("retention model", retention_model, ["retention"]),
        ("shrinkage model", shrinkage_model, ["shrinkage", "suction_shrinkage"]),
    ):
        models = MODELS | {fit.model.name: fit.model for fit in soil.fits}  # with the user's own
        names = [model.name for model in models.values() if model.kind in kinds]
        if name and name not in names:
            raise unknown(what, name, names)
    if permeability and permeability not in permeabilities.METHODS:
        raise unknown("method of permeability", permeability, permeabilities.METHODS)
    if conductivity is not None and not conductivity > 0:
        raise ClaybaseError("--conductivity must be above zero.")
    if conductivity is not None and conductivity > PROPERTIES["saturated_conductivity"].high:
        raise ClaybaseError(f"--conductivity comes to {conductivity:.3g} m/s, which no soil has. Check its unit.")


def with_predicted_retention(connection: sqlite3.Connection, soil: Soil) -> Soil:
    """The sample on its predicted retention curve. One that has a fitted or a published curve keeps that."""
    if any(fit.complete for fit in soil.fits_of("retention")):
        return soil
    prediction = predicted_retention(connection, [soil.id], predicted.SUCTIONS.tolist())
    if prediction.empty:
        raise ClaybaseError(
            f"No retention curve can be predicted for {soil.properties['sample']!r}: "
            "it needs sand and clay, a dry density, or a retention point."
        )
    return predicted.with_prediction(soil, prediction.sort_values("suction"))


def with_chosen_curves(soil: Soil, path: str | None, curve: Curves) -> Soil:
    """The sample as its functions of suction take it, after `--path` and `--curve`."""
    return chosen(soil, ("retention", *OF_VOLUME, "conductivity", "strength", "stiffness"), path, curve)


def functions(
    soil: Soil,
    suction: Numbers | None = None,
    *,
    retention_model: str | None = None,
    shrinkage_model: str | None = None,
    permeability: str = "fredlund",
    conductivity: float | None = None,
    chi: str = "microstructural",
    net_stress: float = 0.0,
    path: str | None = None,
    curve: Curves = None,
) -> Functions:
    """Water contents, void ratio, storage, permeability and strength at these suctions, in kPa.

    `conductivity` is a saturated one in m/s, in place of the stored or the fitted one. `path` and `curve` choose
    among the sample's tests.
    """
    soil = with_chosen_curves(soil, path, curve)
    if not soil.curves_of("retention") and not soil.fits_of("retention") and soil.fits_of("compression"):
        raise ClaybaseError(
            f"{soil.properties['sample']!r} has no retention test (water content against suction). "
            "For its settlement on wetting, give --stress and --thickness; --preconsolidation gives that stress."
        )
    check_methods(soil, retention_model, shrinkage_model, permeability, conductivity)
    if chi not in strength.METHODS:
        raise unknown("χ", chi, strength.METHODS)
    suctions = SUCTIONS if suction is None else _checked(suction, "suction", most=1e6, unit="kPa")
    (net_stress,) = _checked(net_stress, "net stress", most=1e6, unit="kPa")
    return functions_of(soil, suctions, retention_model, shrinkage_model, permeability, net_stress, chi, conductivity)


def _explained(values: Sequence[Value]) -> list[str]:
    flags = dict.fromkeys(flag for value in values for flag in value.flags)
    return [f"{flag}: {FLAGS[flag]}." for flag in flags]


def settlement(soil: Soil, stress: Numbers, thickness: float, *, curve: Curves = None) -> pd.DataFrame:
    """The settlement on wetting of a layer `thickness` metres thick, under each stress in kPa. Negative is heave."""
    soil = chosen(soil, OF_WETTING, curves=curve)
    if curve:  # no result that is reported of another kind of specimen may answer in its place
        first = next(test for test in soil.curves if test.kind in OF_WETTING)
        soil = soil.prepared(first.conditions.preparation)
    (thickness,) = _checked(thickness, "thickness", most=1000, unit="m")
    stresses = _checked(stress, "stress", most=1e5, unit="kPa")
    strains = [wetting_strain(soil, float(load)) for load in stresses]
    table = pd.DataFrame(
        {
            "stress [kPa]": stresses,
            "thickness [m]": thickness,
            "strain [-]": [strain.value for strain in strains],
            "settlement [m]": [strain.value * thickness for strain in strains],
            "method": [strain.method for strain in strains],
            "flags": [",".join(strain.flags) for strain in strains],
        }
    )
    table.attrs["notes"] = [
        "This is on wetting alone, and negative is heave. For the settlement under a load, use `claybase movement`.",
        *choice_notes(soil, [one.curve for one in strains]),
        *_explained(strains),
    ]
    return table


def preconsolidation(
    soil: Soil,
    *,
    virgin_line: tuple[float, float] | None = None,
    first_line: tuple[float, float] | None = None,
    bend: float | None = None,
    curve: Curves = None,
) -> pd.DataFrame:
    """The four constructions on each oedometer test. The lines are ranges of stress, and the bend a stress, in kPa.

    What is not given is as stored by `fix`, or else follows the rule. Nothing is stored.
    """
    soil = chosen(soil, ["compression"], curves=curve)
    curves = [test for test in soil.curves_of("compression") if len(test.fitted_points()) > 1]
    if not curves:
        raise ClaybaseError(f"{soil.properties['sample']!r} has no oedometer test with a first loading.")
    choices = Choices.of(soil)
    if virgin_line is not None:
        check_choice(soil, "virgin_line", *virgin_line)
        choices = replace(choices, virgin_line=virgin_line)
    if first_line is not None:
        check_choice(soil, "first_line", *first_line)
        choices = replace(choices, first_line=first_line)
    if bend is not None:
        check_choice(soil, "bend", bend, bend)
        choices = replace(choices, bend=bend)
    found = [(test, value) for test in curves for value in preconsolidation_values(soil, test, choices)]
    rows = [
        (
            test.title,
            value.name,
            value.value,
            DERIVED[value.name].unit,
            value.method,
            ",".join(value.flags),
            value.reason,
        )
        for test, value in found
    ]
    table = pd.DataFrame(rows, columns=["test", "name", "value", "unit", "method", "flags", "reason"])
    advice = (
        "Try other lines with --virgin-line FROM:TO, --first-line FROM:TO and --bend KPA. "
        "`claybase fix SAMPLE preconsolidation.virgin_line --min FROM --max TO` keeps one."
    )
    table.attrs["notes"] = [*_explained([value for _, value in found]), advice]
    return table
