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
    "needs_high_suction_points": "The data end too soon to fix the dry end: add points above 10,000 kPa to this curve",
    "one_of_several_curves": "Rests on the longest of several retention curves. To join them, put them in one table",
    "includes_drop_at_one_stress": "Much of the chord's fall came under one stress, as on flooding: mark `inundated`",
    "pairing_assumed": "Of several inundated tests, the twin was taken by order. Give each pair one `curve` name",
    "assumed_inundated": "The file does not say that the test was inundated",
    "oversaturated": "Sr exceeds 100%",
    "above_porosity": "θ exceeds the porosity that the stored properties give",
    "not_monotonic": "y moves against its trend by more than 5% of its range",
    "path_assumed": "The file gave no path",
    "unloading_assumed": "The file gave no path, and the stress only falls",
    "other_liquid": "UNSODA's keywords say that it may have been measured with an oil, not water",
    "negative": "The void ratio fell on unloading",
    "path_inferred": "Split from a series that turns back on itself",
    "last_increment": "The steepest chord is the last, so the test may not have reached the virgin line",
    "predicted_eta": "η comes from Leong's eq. 11, and with a single e₀ no heave can show",
    "beyond_verified_range": "Leong's eq. 11 was verified up to activity 1.55 and 1000 kPa only",
    "strength_untested": "Above the suctions of the strength tests: Sr_e·ψ peaks and falls again",
    "unsuited_model": "Rests on a model that misses the points, where another fits them far better",
    "uncertain": "The 95% interval spans more than a factor of ten",
}
"""Flags of curves, fits and derived values. They are stored joined by commas."""

DERIVED = {
    "air_entry_value": "True air-entry value, on Sr against log ψ",
    "gravimetric_break": "The same construction on w, which is often mistaken for air entry",
    "air_entry_ratio": "The first over the second",
    "residual_suction": "Where the tangent at the inflection meets the tangent at 10⁶ kPa",
    "residual_saturation": "Sr at the residual suction",
    "volume_change": "From zero suction to the residual state, on the residual volume",
    "shrinkage_limit": "The conventional one, 100·e_s/Gs",
    "zero_shrinkage_end": "w between the zero and the residual phase (point A)",
    "shrinkage_air_entry": "w between the residual and the normal phase (point B)",
    "swelling_limit": "w between the normal and the structural phase (point C)",
    **{
        f"{phase}_phase_{name}": f"The {phase} phase's share of the measured {name.replace('_', ' ')}"
        for name in ("water_loss", "volume_change")
        for phase in ("zero", "residual", "normal", "structural")
    },
    "min_micropore_volume": "W_N/ρ_w, where the dry line meets the normal one",
    "max_micropore_volume": "W_M/ρ_w, where the structural line meets the normal one",
    "micro_swelling_capacity": "Their difference",
    "swelling_capacity": "That times the slope of the normal phase",
    "half_way_suction": "Where half of the suction-induced shrinkage has happened",
    "c_psi": "C_ψ, the fall in void ratio per tenfold suction",
    "compression_index": "The steepest chord of the first loading",
    "swelling_index": "The chord of the first unloading",
    "wetting_strain": "Strain on wetting at a tested stress; negative is heave",
    "collapse_index": "Strain on wetting at 200 kPa",
}
"""The derived values."""
