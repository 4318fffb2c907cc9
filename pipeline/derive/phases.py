"""The phases of a shrinkage curve (Bensallam et al., §2.1), from Braudeau's fit, and the shrinkage limit."""

from dataclasses import dataclass

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.fitting.fit_spread import model_x, spread_of
from claybase.pipeline.soil import Fit, Soil

PHASES = ("zero", "residual", "normal", "structural")
_TRANSITIONS = ("zero_shrinkage_end", "shrinkage_air_entry", "swelling_limit")
_FLATTER = 0.7
"""An outer line is a phase of its own only if its slope is below this share of the normal phase's."""


@dataclass
class Phases:
    """Moisture ratios, NaN where the data do not show them. `edges` are A, B and C of the paper's Figure 2.

    At `dry_knee` (N) and `wet_knee` (M) the outer lines meet the normal one, whose slope is `slope`.
    """

    edges: list[float]
    dry_knee: float
    wet_knee: float
    slope: float


def phases_of(fit: Fit, driest: float, wettest: float) -> Phases:
    p = fit.values
    a, b, c, d, slope = p["v_a"], p["v_b"], p["v_c"], p["v_d"], p["k_1"]
    if p["k_2"] > 1.1 * slope and d < wettest:  # no structural phase, so both bends went to the dry side
        a, b, c, d, slope = a, d, np.inf, np.inf, p["k_2"]

    def knee(at: float, outer: float) -> float:
        """Where the line through `at` with the slope `outer` meets the normal line."""
        e_at, e_b = fit.model(np.array([at, b]), p)
        return float((e_at - e_b + slope * b - outer * at) / (slope - outer))

    def rise(start: float, end: float) -> float:
        return float(np.diff(fit.model(np.array([start, end]), p))[0])

    span = 1e-3 * (wettest - driest)
    bends_dry = driest < b and rise(driest, driest + span) < _FLATTER * slope * span
    bends_wet = c < wettest and rise(wettest - span, wettest) < _FLATTER * slope * span
    return Phases(
        edges=[a if bends_dry else -np.inf, b if bends_dry else -np.inf, c if bends_wet else np.inf],
        dry_knee=knee(a, p["k_0"]) if bends_dry and driest < a else np.nan,
        wet_knee=knee(d, p["k_2"]) if bends_wet and d < wettest else np.nan,
        slope=slope,
    )


def _is_vague(soil: Soil, fit: Fit, driest: float, wettest: float) -> bool:
    """Whether the 95% interval of a transition among the points reaches over a tenth of their range."""
    half_widths = spread_of([(soil, fit)]).margins[:, 0]
    return any(
        p.name.startswith("v_") and driest < fit.values[p.name] < wettest and half_width > (wettest - driest) / 10
        for p, half_width in zip(fit.free, half_widths, strict=True)
    )


def _of_curve(soil: Soil, curve: Curve, fit: Fit) -> list[Value]:
    ratios, gs = model_x(soil, fit, curve, curve.x), soil.specific_gravity
    driest, wettest = ratios.min(), ratios.max()
    found = phases_of(fit, driest, wettest)
    bounds = np.clip([driest, *found.edges, wettest], driest, wettest)
    water, volume = np.diff(bounds), np.diff(fit.model(bounds, fit.values))
    covered = [
        low < wettest and high > driest
        for low, high in zip([-np.inf, *found.edges], [*found.edges, np.inf], strict=True)
    ]
    numbers = [
        (name, edge / gs if driest < edge < wettest else np.nan)
        for name, edge in zip(_TRANSITIONS, found.edges, strict=True)
    ]
    for what, changes in (("water_loss", water), ("volume_change", volume)):
        numbers += [
            (f"{phase}_phase_{what}", 100 * change / changes.sum() if seen else np.nan)
            for phase, change, seen in zip(PHASES, changes, covered, strict=True)
        ]
    capacity = (found.wet_knee - found.dry_knee) / gs
    numbers += [
        ("min_micropore_volume", found.dry_knee / gs),
        ("max_micropore_volume", found.wet_knee / gs),
        ("micro_swelling_capacity", capacity),
        ("swelling_capacity", found.slope * capacity),
    ]
    flags = flags_if(assumed_specific_gravity=soil.assumes_specific_gravity)
    if _is_vague(soil, fit, driest, wettest):
        flags.append("poorly_determined:phases")
    method = f"braudeau, over the measured {curve.path} range"
    return [
        Value(
            name,
            value,
            method,
            [fit],
            flags=flags if np.isfinite(value) else [],
            reason="the data do not cover that phase",
        )
        for name, value in numbers
    ]


def phase_values(soil: Soil) -> list[Value]:
    values = []
    for curve in soil.curves_of("shrinkage"):
        fits = soil.fits_of("shrinkage", "braudeau", curve)
        if not fits:
            reason = "the phases need braudeau's fit, and so nine points"
        elif np.ptp(curve.y) < 0.01 * curve.y.max() or "poor_fit" in fits[0].flags:
            reason = "the void ratio hardly follows the water content"
        else:
            values += _of_curve(soil, curve, fits[0])
            continue
        values.append(Value("swelling_capacity", np.nan, "braudeau", curve=curve, reason=reason))
    return values


def _limit(soil: Soil, fit: Fit, e_s: float, still_shrinking: bool) -> Value:
    flags = flags_if(assumed_specific_gravity=soil.assumes_specific_gravity, extrapolated=still_shrinking)
    method = f"100·e_s/Gs, with e_s from {fit.model.name}"
    return Value("shrinkage_limit", 100 * e_s / soil.specific_gravity, method, [fit], flags=flags)


def shrinkage_limit(soil: Soil) -> list[Value]:
    """100·e_s/Gs. Where Fredlund's equation misses the curve, e_s is the best model's value at the driest point."""
    for model, name in (("fredlund_shrinkage", "a"), ("mbonimpa", "e_s")):
        for fit in soil.fits:
            if fit.model.name != model or name not in fit.values or fit.path != "drying":
                continue
            better = soil.far_better(fit) if fit.model.kind == "shrinkage" else None
            if better and fit.curve:
                dry_end = fit.curve.x.min() + np.array([0, 0.15]) * np.ptp(fit.curve.x)
                driest, wetter = better.model(model_x(soil, better, fit.curve, dry_end), better.values)
                return [_limit(soil, better, driest, still_shrinking=wetter > 1.01 * driest)]
            e_s = fit.values[name]
            return [_limit(soil, fit, e_s, still_shrinking=bool(fit.curve and fit.curve.y.min() > 1.02 * e_s))]
    return []
