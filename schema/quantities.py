"""Every measured quantity, declared once. SQL constraints, pandera checks, labels, axes and the dictionary follow."""

from dataclasses import KW_ONLY, dataclass
from math import inf

KPA_PER_CM = 0.0980665
"""Pressure of 1 cm of water."""
ATMOSPHERE = 101.325
"""Pa of the papers, in kPa."""
OVEN_DRY = 1e6
"""Suction of oven-dry soil, in kPa."""
DEFAULT_SPECIFIC_GRAVITY = 2.65


@dataclass(frozen=True)
class Quantity:
    """A number with its stored unit, and how it is named on pages and axes.

    low, high    Outside this range a value is impossible, not merely odd.
    meaning      Its entry in the dictionary, where the label and the symbol do not say enough.
    in_percent   It is stored as a fraction, and written in percent.
    ratio_unit   What is written for the unit "-", where a reader could take a ratio by volume for one by mass.
    log          Its axis is logarithmic.
    usual_range  Where a model is drawn along this axis, if there are no points to set the range.
    """

    name: str
    unit: str
    label: str
    symbol: str = ""
    _: KW_ONLY
    low: float = -inf
    high: float = inf
    meaning: str = ""
    in_percent: bool = False
    ratio_unit: str = ""
    log: bool = False
    usual_range: tuple[float, float] = (0.01, 1)

    @property
    def title(self) -> str:
        """Such as `Suction ψ`."""
        return f"{self.label} {self.symbol}".strip()

    @property
    def description(self) -> str:
        return self.meaning or self.title

    @property
    def axis_unit(self) -> str:
        return self.ratio_unit or ("–" if self.unit == "-" else self.unit)

    @property
    def axis(self) -> str:
        """The label of an axis of stored values, such as `Suction ψ (kPa)`."""
        return f"{self.title} ({self.axis_unit})"


def _by_name(*quantities: Quantity) -> dict[str, Quantity]:
    return {quantity.name: quantity for quantity in quantities}


MEASUREMENTS = _by_name(
    Quantity("suction", "kPa", "Suction", "ψ", low=0, high=1e7, log=True, usual_range=(0.1, OVEN_DRY)),
    Quantity("volumetric_water_content", "-", "Volumetric water content", "θ", low=0, high=1, ratio_unit="m³/m³"),
    Quantity(
        "gravimetric_water_content",
        "-",
        "Gravimetric water content",
        "w",
        low=0,
        high=50,
        ratio_unit="g/g",
        usual_range=(0, 0.6),
    ),
    Quantity("saturation", "-", "Degree of saturation", "Sr", low=0, high=1.2),
    Quantity("moisture_ratio", "-", "Moisture ratio", "ϑ", low=0, high=100, usual_range=(0, 1.6)),
    Quantity("void_ratio", "-", "Void ratio", "e", low=0.01, high=100),
    Quantity("net_stress", "kPa", "Net vertical stress", "σ", low=0, high=1e6, log=True, usual_range=(1, 2000)),
    Quantity("net_normal_stress", "kPa", "Net stress on the shear plane", "σn", low=0, high=1e6),
    Quantity("net_confining_stress", "kPa", "Net confining stress", "σ₃", low=0, high=1e6),
    Quantity("net_mean_stress", "kPa", "Net mean stress", "p", low=1e-6, high=1e6),
    Quantity("collapse_strain", "-", "Strain on wetting", "ε", low=-1, high=1),
    Quantity("shear_strength", "kPa", "Shear strength", "τ", low=0, high=1e6),
    Quantity("deviator_stress", "kPa", "Deviator stress at failure", "q", low=0, high=1e6),
    Quantity("kappa_bar", "-", "Elastic compressibility", "κ̄", low=0, high=1),
    Quantity("conductivity", "m/s", "Hydraulic conductivity", "K", low=1e-40, high=10, log=True),
)
"""What is read at each point of a test."""

PROPERTIES = _by_name(
    Quantity("liquid_limit", "%", "Liquid limit", low=1, high=2000, meaning="Liquid limit w_L"),
    Quantity("plastic_limit", "%", "Plastic limit", low=1, high=1500, meaning="Plastic limit w_P"),
    Quantity("shrinkage_limit", "%", "Shrinkage limit", low=1, high=500, meaning="Shrinkage limit w_s"),
    Quantity(
        "specific_gravity", "-", "Specific gravity", "Gs", low=1.05, high=6, meaning="Specific gravity of the solids Gs"
    ),
    Quantity("initial_void_ratio", "-", "Initial void ratio", "e₀", low=0.01, high=100),
    Quantity("initial_saturation", "-", "Initial degree of saturation", "S₀", low=0, high=1.2, in_percent=True),
    Quantity(
        "initial_water_content",
        "-",
        "Water content",
        low=0,
        high=50,
        meaning="Natural or compaction water content w₀",
        in_percent=True,
    ),
    Quantity("clay", "%", "Clay", low=0, high=100, meaning="Mass finer than 2 µm"),
    Quantity("silt", "%", "Silt", low=0, high=100, meaning="Mass of silt"),
    Quantity("sand", "%", "Sand", low=0, high=100, meaning="Mass of sand"),
    Quantity("dry_density", "Mg/m³", "Dry density", low=0.01, high=4, meaning="Dry density ρ_d"),
    Quantity("saturated_conductivity", "m/s", "Saturated hydraulic conductivity", low=0, high=10),
    Quantity("cohesion", "kPa", "Cohesion", "c′", low=0, high=1e5, meaning="Effective cohesion c′"),
    Quantity("friction_angle", "deg", "Friction angle", "φ′", low=0, high=70, meaning="Effective friction angle φ′"),
    Quantity("non_plastic", "-", "Non-plastic", low=0, high=1, meaning="1 where the lab reported NP"),
    Quantity("generated", "-", "Generated", low=0, high=1, meaning="1 where the points are computed, not measured"),
    Quantity("depth", "m", "Depth", low=0, high=1e4, meaning="Depth below ground"),
    Quantity("easting", "m", "Easting", low=-1e8, high=1e8, meaning="Easting, on the grid of its source"),
    Quantity("northing", "m", "Northing", low=-1e8, high=1e8, meaning="Northing, on the grid of its source"),
    Quantity("latitude", "deg", "Latitude", low=-90, high=90, meaning="Latitude, positive to the north"),
    Quantity("longitude", "deg", "Longitude", low=-180, high=180, meaning="Longitude, positive to the east"),
    Quantity("passing_425", "%", "Passing 425 µm", low=0, high=100, meaning="Mass finer than 425 µm"),
    Quantity("fines", "%", "Fines", low=0, high=100, meaning="Mass finer than 63 µm (75 µm in ASTM)"),
    Quantity("linear_shrinkage", "%", "Linear shrinkage", low=0, high=100),
    Quantity("organic_carbon", "%", "Organic carbon", low=0, high=100, meaning="Mass of organic carbon"),
    Quantity("cation_exchange_capacity", "cmol/kg", "Cation exchange capacity", low=0, high=1000),
    Quantity("bulk_density", "Mg/m³", "Bulk density", low=0.01, high=5, meaning="Bulk density ρ, with the water"),
    Quantity(
        "silt_limit",
        "µm",
        "Silt and sand parted at",
        low=2,
        high=100,
        meaning="The size at which silt and sand were parted",
    ),
    Quantity(
        "osmotic_suction",
        "kPa",
        "Osmotic suction",
        low=0,
        high=1e6,
        meaning="Osmotic suction π of the pore water. It is taken from total suctions before they are fitted",
    ),
    Quantity("astm_fines", "%", "Fines (ASTM)", low=0, high=100, meaning="Mass finer than 75 µm, of what passes 75 mm"),
    Quantity(
        "astm_gravel", "%", "Gravel (ASTM)", low=0, high=100, meaning="Mass coarser than 4.75 mm, of what passes 75 mm"
    ),
)
"""What a sample has one value of. Each is a column of the view `samples`."""

REPORTED = _by_name(
    Quantity("compression_index", "-", "Compression index", "Cc", low=0, high=30),
    Quantity(
        "swelling_index", "-", "Swelling index", "Cs", low=0, high=5, meaning="Swelling or recompression index Cs"
    ),
    Quantity(
        "preconsolidation_stress",
        "kPa",
        "Preconsolidation stress",
        low=0,
        high=1e6,
        meaning="Preconsolidation stress σ′_p",
    ),
    Quantity("swelling_pressure", "kPa", "Swelling pressure", low=0, high=1e6),
    Quantity(
        "cole", "-", "Linear extensibility (COLE)", low=-0.05, high=2, meaning="Coefficient of linear extensibility"
    ),
    Quantity(
        "mv",
        "m²/MN",
        "Volume compressibility",
        "mv",
        low=-100,
        high=1000,
        meaning="Coefficient of volume compressibility; negative where the specimen swelled",
    ),
    Quantity("cv", "m²/year", "Coefficient of consolidation", "cv", low=0, high=1e6),
    Quantity("wetting_strain", "-", "Strain on wetting", low=-1, high=1, in_percent=True, meaning="Negative is heave"),
    Quantity("swell_strain", "-", "Swell on flooding", low=0, high=5, in_percent=True, meaning="Positive is upwards"),
    Quantity("undrained_strength", "kPa", "Undrained shear strength", "cu", low=0, high=1e5),
    Quantity("shrink_swell_index", "%/pF", "Shrink–swell index", "Iss", low=0, high=30),
    Quantity("initial_suction", "kPa", "Suction as sampled", low=0, high=1e7),
)
"""Results that a laboratory or a paper worked out. They are kept apart from those derived here."""

TEXT_PROPERTIES = {
    "preparation": "undisturbed, remoulded, compacted or slurry",
    "soil": "Groups the samples of one soil within a source",
    "location_id": "The borehole, trial pit or profile",
    "stratum": "The geological unit or soil horizon",
    "soil_description": "The soil, in the words of its log",
    "study": "The part of a compilation that it is from",
}
PREPARATIONS = ("slurry", "undisturbed", "compacted", "remoulded")
PROPERTY_NAMES = (*PROPERTIES, *TEXT_PROPERTIES)

SPECIMEN_PROPERTIES = (
    "initial_void_ratio",
    "initial_saturation",
    "initial_water_content",
    "dry_density",
    "bulk_density",
)
"""Beside a curve, these describe its specimen, and may differ between the curves of one sample."""

CONTEXT_PROPERTIES = (
    "location_id",
    "depth",
    "stratum",
    "soil_description",
    "easting",
    "northing",
    "latitude",
    "longitude",
    "study",
    "silt_limit",
)
"""These place or describe a sample. They are no test results, so files that differ in them contradict nothing."""

BASES = ("measured", "specimen", "computed", "assumed")
"""How a property is known, most trusted first.

`specimen` is measured on one tested specimen, and `computed` is worked out from other values of the same file.
"""

QUANTITIES = MEASUREMENTS | PROPERTIES | REPORTED
