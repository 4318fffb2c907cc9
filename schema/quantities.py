"""Every measured quantity, defined once. SQL constraints, pandera checks and the dictionary follow."""

from dataclasses import dataclass

KPA_PER_CM = 0.0980665
"""Pressure of 1 cm of water."""
ATMOSPHERE = 101.325
"""Pa of the papers, in kPa."""
OVEN_DRY = 1e6
"""Suction of oven-dry soil, in kPa."""
DEFAULT_SPECIFIC_GRAVITY = 2.65


@dataclass(frozen=True)
class Quantity:
    """A number with its stored unit, and the range outside which it is impossible, not merely odd."""

    name: str
    unit: str
    low: float
    high: float
    description: str

    @property
    def label(self) -> str:
        return f"{self.name} [{self.unit}]"


def _by_name(*quantities: Quantity) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in quantities}


MEASUREMENTS = _by_name(
    Quantity("suction", "kPa", 0, 1e7, "Suction ψ"),
    Quantity("volumetric_water_content", "-", 0, 1, "Volumetric water content θ"),
    Quantity("gravimetric_water_content", "-", 0, 50, "Gravimetric water content w"),
    Quantity("saturation", "-", 0, 1.2, "Degree of saturation Sr"),
    Quantity("moisture_ratio", "-", 0, 100, "Moisture ratio ϑ"),
    Quantity("void_ratio", "-", 0.01, 100, "Void ratio e"),
    Quantity("net_stress", "kPa", 0, 1e6, "Net vertical stress σ"),
    Quantity("net_normal_stress", "kPa", 0, 1e6, "Net stress on the shear plane"),
    Quantity("net_mean_stress", "kPa", 1e-6, 1e6, "Net mean stress p"),
    Quantity("collapse_strain", "-", -1, 1, "Strain on wetting"),
    Quantity("shear_strength", "kPa", 0, 1e6, "Shear strength τ"),
    Quantity("kappa_bar", "-", 0, 1, "Elastic compressibility κ̄"),
)

PROPERTIES = _by_name(
    Quantity("liquid_limit", "%", 1, 2000, "Liquid limit w_L"),
    Quantity("plastic_limit", "%", 1, 1500, "Plastic limit w_P"),
    Quantity("shrinkage_limit", "%", 1, 500, "Shrinkage limit w_s"),
    Quantity("specific_gravity", "-", 1.05, 6, "Specific gravity of the solids Gs"),
    Quantity("initial_void_ratio", "-", 0.01, 100, "Initial void ratio e₀"),
    Quantity("initial_saturation", "-", 0, 1.2, "Initial degree of saturation S₀"),
    Quantity("initial_water_content", "-", 0, 50, "Natural or compaction water content w₀"),
    Quantity("clay", "%", 0, 100, "Mass finer than 2 µm"),
    Quantity("silt", "%", 0, 100, "Mass of silt"),
    Quantity("sand", "%", 0, 100, "Mass of sand"),
    Quantity("dry_density", "Mg/m³", 0.01, 4, "Dry density ρ_d"),
    Quantity("saturated_conductivity", "m/s", 0, 10, "Saturated hydraulic conductivity"),
    Quantity("cohesion", "kPa", 0, 1e5, "Effective cohesion c′"),
    Quantity("friction_angle", "deg", 0, 70, "Effective friction angle φ′"),
    Quantity("non_plastic", "-", 0, 1, "1 where the lab reported NP"),
    Quantity("generated", "-", 0, 1, "1 where the points are computed, not measured"),
)

TEXT_PROPERTIES = {
    "preparation": "slurry, undisturbed or compacted",
    "soil": "Groups the samples of one soil within a source",
}
PREPARATIONS = ("slurry", "undisturbed", "compacted")
PROPERTY_NAMES = (*PROPERTIES, *TEXT_PROPERTIES)

SPECIMEN_PROPERTIES = ("initial_void_ratio", "initial_saturation", "initial_water_content", "dry_density")
"""Beside a curve, these describe its specimen, and may differ between the curves of one sample."""

BASES = ("measured", "specimen", "assumed")
"""How a property is known, most trusted first. `specimen` is a value measured on one tested specimen."""

QUANTITIES = MEASUREMENTS | PROPERTIES
