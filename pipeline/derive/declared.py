"""Every derived value, declared once with the function that gives it. Its unit, label and dictionary entry follow."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from claybase.pipeline.derive import suction_shrinkage
from claybase.pipeline.derive.air_entry import air_entry_values
from claybase.pipeline.derive.model_properties import model_properties
from claybase.pipeline.derive.oedometer import oedometer_values
from claybase.pipeline.derive.osmotic import osmotic_suction
from claybase.pipeline.derive.phases import PHASES, phase_values, shrinkage_limit
from claybase.pipeline.derive.soil_water import cole_values, water_values
from claybase.pipeline.derive.value import Value
from claybase.pipeline.soil import Soil
from claybase.schema.quantities import QUANTITIES, Quantity

REVISION = 4
"""Raise it when a change adds or alters derived values: all are then recomputed."""

Function = Callable[[Sequence[Soil]], Iterable[tuple[Soil, list[Value]]]]
"""A function that takes many samples at once, and gives each sample with its values."""


@dataclass(frozen=True)
class Derivation:
    """A function, and the values that it gives."""

    function: Function
    gives: list[Quantity]


def for_each(function: Callable[[Soil], list[Value]]) -> Function:
    """Make a `Function` of a function that takes one sample."""
    return lambda soils: [(soil, function(soil)) for soil in soils]


def _as_declared(name: str, meaning: str) -> Quantity:
    """A value that a file may also give, and so has its label and unit in `schema/quantities.py`."""
    return replace(QUANTITIES[name], meaning=meaning)


def _theta(name: str, label: str, meaning: str) -> Quantity:
    return Quantity(name, "-", label, meaning=meaning, ratio_unit="m³/m³")


def _fraction(name: str, label: str, meaning: str) -> Quantity:
    return Quantity(name, "-", label, meaning=meaning, in_percent=True)


def _share(phase: str, change: str) -> Quantity:
    words = change.replace("_", " ")
    meaning = f"The {phase} phase's share of the measured {words}"
    return Quantity(f"{phase}_phase_{change}", "%", f"{phase.capitalize()} phase {words}", meaning=meaning)


def _preconsolidation_by(author: str, meaning: str) -> Quantity:
    name = f"preconsolidation_stress_{author.lower()}"
    return Quantity(name, "kPa", f"Preconsolidation stress by {author}", meaning=meaning)


DERIVATIONS = (
    Derivation(
        air_entry_values,
        gives=[
            Quantity("air_entry_value", "kPa", "Air-entry value", meaning="True air-entry value, on Sr against log ψ"),
            Quantity(
                "gravimetric_break",
                "kPa",
                "Bend in the water content curve",
                meaning="The air-entry construction made on w, which is often mistaken for air entry",
            ),
            Quantity(
                "air_entry_ratio",
                "-",
                "Air-entry value over that bend",
                meaning="`air_entry_value` over `gravimetric_break`",
            ),
            Quantity(
                "residual_suction",
                "kPa",
                "Residual suction",
                meaning="Where the tangent at the inflection meets the tangent at 10⁶ kPa",
            ),
            _fraction("residual_saturation", "Residual saturation", "Sr at the residual suction"),
            Quantity(
                "volume_change",
                "%",
                "Volume change on drying",
                meaning="From zero suction to the residual state, on the residual volume",
            ),
        ],
    ),
    Derivation(suction_shrinkage.suction_shrinkage_values, gives=suction_shrinkage.QUANTITIES),
    Derivation(
        for_each(osmotic_suction),
        gives=[
            _as_declared("osmotic_suction", "Total less matric suction, where both were measured at one w, θ or Sr")
        ],
    ),
    Derivation(
        water_values,
        gives=[
            _theta("field_capacity", "Field capacity at 33 kPa", "θ at a suction of 33 kPa"),
            _theta("wilting_point", "Wilting point at 1,500 kPa", "θ at a suction of 1,500 kPa"),
            _theta("available_water", "Available water", "Field capacity less wilting point"),
        ],
    ),
    Derivation(for_each(shrinkage_limit), gives=[_as_declared("shrinkage_limit", "Shrinkage limit, 100·e_s/Gs")]),
    Derivation(for_each(cole_values), gives=[_as_declared("cole", "The linear extensibility from oven-dry to 33 kPa")]),
    Derivation(
        for_each(phase_values),
        gives=[
            _fraction(
                "zero_shrinkage_end",
                "Water content at the end of zero shrinkage",
                "w between the zero and the residual phase (point A)",
            ),
            _fraction(
                "shrinkage_air_entry",
                "Water content at air entry",
                "w between the residual and the normal phase (point B)",
            ),
            _fraction("swelling_limit", "Swelling limit", "w between the normal and the structural phase (point C)"),
            *(_share(phase, "water_loss") for phase in PHASES),
            *(_share(phase, "volume_change") for phase in PHASES),
            Quantity(
                "min_micropore_volume",
                "cm3/g",
                "Least micropore volume",
                meaning="W_N/ρ_w, where the dry line meets the normal one",
            ),
            Quantity(
                "max_micropore_volume",
                "cm3/g",
                "Greatest micropore volume",
                meaning="W_M/ρ_w, where the structural line meets the normal one",
            ),
            Quantity(
                "micro_swelling_capacity",
                "cm3/g",
                "Swelling capacity of the micropores",
                meaning="The greatest micropore volume less the least",
            ),
            Quantity(
                "swelling_capacity",
                "cm3/g",
                "Swelling capacity",
                meaning="`micro_swelling_capacity` times the slope of the normal phase",
            ),
        ],
    ),
    Derivation(
        for_each(model_properties),
        gives=[
            Quantity(
                "half_way_suction",
                "kPa",
                "Suction at half of the shrinkage",
                meaning="Where half of the suction-induced shrinkage has happened",
            ),
            Quantity(
                "c_psi",
                "-",
                "Suction compression index",
                "Cψ",
                meaning="C_ψ, the fall in void ratio per tenfold suction",
            ),
        ],
    ),
    Derivation(
        for_each(oedometer_values),
        gives=[
            _as_declared("compression_index", "The steepest chord of the first loading"),
            _as_declared("swelling_index", "The chord of the first unloading"),
            replace(_as_declared("mv", "The coefficient of volume compressibility of one increment"), unit="m2/MN"),
            _as_declared("preconsolidation_stress", "σ′_p by Pacheco Silva's construction"),
            _preconsolidation_by("Butterfield", "σ′_p where two lines of ln(1 + e) against ln σ meet"),
            _preconsolidation_by("Becker", "σ′_p where two lines of work against σ meet"),
            _preconsolidation_by("Casagrande", "σ′_p by Casagrande's bisector"),
            Quantity(
                "preconsolidation_stress_spread",
                "-",
                "Highest of the four over the lowest",
                meaning="The highest σ′_p of the four constructions over the lowest",
            ),
            _as_declared("swell_strain", "The swell on flooding under the lowest tested stress; positive is upwards"),
            _as_declared("swelling_pressure", "The stress under which a flooded soil does not swell"),
            _as_declared("wetting_strain", "Strain on wetting at a tested stress; negative is heave"),
            _fraction("collapse_index", "Collapse index at 200 kPa", "Strain on wetting at 200 kPa"),
        ],
    ),
)

DERIVED = {quantity.name: quantity for derivation in DERIVATIONS for quantity in derivation.gives}
