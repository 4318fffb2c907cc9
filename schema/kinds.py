"""The kinds of curve, and the codes that describe curves and fits."""

from dataclasses import dataclass

WATER_CONTENTS = ("volumetric_water_content", "gravimetric_water_content", "saturation")
PATHS = ("drying", "wetting", "loading", "unloading")
STATUSES = ("ok", "too_few_points", "missing_input", "failed")
CONDITIONS = ("net_stress", "initial_void_ratio", "initial_saturation")
"""What is constant along a curve and stored with it."""


@dataclass(frozen=True)
class Kind:
    """A kind of test. `stress` names a third quantity that each of its points carries."""

    name: str
    x: tuple[str, ...]
    y: tuple[str, ...]
    path: str
    stress: str | None = None


KINDS = {
    kind.name: kind
    for kind in (
        Kind("retention", ("suction",), WATER_CONTENTS, "drying"),
        Kind("shrinkage", ("gravimetric_water_content", "moisture_ratio"), ("void_ratio",), "drying"),
        Kind("suction_shrinkage", ("suction",), ("void_ratio",), "drying"),
        Kind("collapse", ("suction",), ("void_ratio",), "wetting"),
        Kind("collapse_strain", ("net_stress",), ("collapse_strain",), "wetting"),
        Kind("compression", ("net_stress",), ("void_ratio",), "loading"),
        Kind("strength", ("suction",), ("shear_strength",), "drying", "net_normal_stress"),
        Kind("stiffness", ("suction",), ("kappa_bar",), "drying", "net_mean_stress"),
    )
}

FLAGS = {
    "at_bound": "The parameter named after the colon ended on one of its bounds",
    "poorly_determined": "The data hardly fix the parameter named after the colon",
    "not_converged": "The search was still creeping when it reached its limit of steps",
    "poor_fit": "R² is below 0.8",
    "constrained": "A parameter was fixed or bounded with `claybase fix`",
    "assumed_specific_gravity": "Gs was assumed: by the lab, or as 2.65 where none is stored",
    "assumed_parameter": "Rests on a published parameter set with an assumed value",
    "assumes_rigid_soil": "No shrinkage curve is stored, so the volume is taken as constant",
    "flooded_partway": "Only the points after flooding were fitted",
    "extrapolated": "Lies outside the measured range",
    "needs_high_suction_points": "The data end too soon to fix the dry end: measure above 10,000 kPa",
    "oversaturated": "Sr exceeds 100%",
    "above_porosity": "θ exceeds the porosity that the stored properties give",
    "not_monotonic": "y moves against its trend by more than 5% of its range",
    "path_assumed": "The file gave no path",
    "path_inferred": "Split from a series that turns back on itself",
    "uncertain": "The 95% interval spans more than a factor of ten",
}
"""Flags of curves, fits and derived values. They are stored joined by commas."""
