"""Field capacity, wilting point and available water, and the linear extensibility (COLE)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import nan

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.fitting.fit_spread import alike, outside, spread_of, stacked
from claybase.pipeline.fitting.uncertainty import nudged
from claybase.pipeline.soil import Fit, Soil
from claybase.pipeline.state import State, rigid_volume, state_of, water_contents
from claybase.schema.quantities import OVEN_DRY
from claybase.schema.units import Array

FIELD_CAPACITY, WILTING_POINT = 33.0, 1500.0
"""kPa."""
_SUCTIONS = np.array([FIELD_CAPACITY, WILTING_POINT])
_NAMES = {
    "field_capacity": "θ at 33 kPa",
    "wilting_point": "θ at 1,500 kPa",
    "available_water": "θ at 33 kPa less θ at 1,500 kPa",
}
_SAME_SUCTION = 0.05
"""A reading within this share of a suction is at it: ⅓ bar, 330 cm, 15,000 cm and pF 4.2 all are."""
_WIDE_GAP = 20
"""Between readings more than this factor apart, models that fit equally well can differ by 0.1 in θ."""
_THETA = "volumetric_water_content"
_NUDGE = 1e-5


def _with_difference(theta: Array) -> Array:
    """From θ at the two suctions, along the first axis, to the three values."""
    return np.stack([theta[0], theta[1], theta[0] - theta[1]])


def _untested(state: State) -> Array:
    """Which of the two suctions lie beyond the points."""
    curve = state.retention.curve
    if curve is None:
        return state.volume_untested(_SUCTIONS)
    wettest, driest = (1 - _SAME_SUCTION) * curve.x.min(), (1 + _SAME_SUCTION) * curve.x.max()
    return (wettest > _SUCTIONS) | (driest < _SUCTIONS)


def _in_a_gap(curve: Curve | None, suction: float) -> bool:
    """Whether the suction lies between two readings that are far apart, with neither close to it."""
    if curve is None or not curve.x.min() < suction < curve.x.max():
        return False
    below, above = curve.x[curve.x <= suction].max(), curve.x[curve.x >= suction].min()
    return bool(above > _WIDE_GAP * below and 1.25 * below < suction < above / 1.25)


def _values(state: State, numbers: Array, half_widths: Array) -> list[Value]:
    fits, flags, untested = state.fits, state.flags + state.volume_flags, _untested(state)
    if state.retention.y_name == _THETA:  # θ was measured, so nothing rests on the volume
        fits = [state.retention]
        flags = [flag for flag in flags if flag in ("assumed_parameter", "unsuited_model", "one_of_several_curves")]
    else:
        untested = untested | state.volume_untested(_SUCTIONS)
    wet_flags, dry_flags = (
        flags_if(extrapolated=beyond, between_distant_points=_in_a_gap(state.retention.curve, suction))
        for suction, beyond in zip(_SUCTIONS, untested, strict=True)
    )
    dry_flags += flags_if(dry_end_missed="dry_end_missed" in state.retention.flags)
    source = " and ".join(fit.model.name for fit in fits)
    if state.retention.path != "drying":
        source += f", on the {state.retention.path} path"
    return [
        Value(
            name,
            number,
            f"{what}, from {source}",
            fits,
            flags=flags + own_flags,
            reason="θ needs initial_void_ratio or dry_density, where Sr was measured",
            interval=(max(number - half_width, 0), min(number + half_width, 1)),
        )
        for (name, what), number, half_width, own_flags in zip(
            _NAMES.items(), numbers, half_widths, [wet_flags, dry_flags, wet_flags + dry_flags], strict=True
        )
    ]


def _proportional(states: Sequence[State]) -> Iterator[list[Value]]:
    """The three values of many soils at once, where θ is the fitted quantity or a fixed multiple of it."""
    first = states[0].retention
    trials, moves = nudged(first.free, stacked([state.retention for state in states]), _NUDGE)
    y = np.stack([first.model(suction, trials) for suction in _SUCTIONS])  # by suction, trial and sample
    if first.y_name != _THETA:
        y = y * [state.rigid.per_unit(first.y_name)[_THETA] for state in states]
    numbers = _with_difference(y)
    half_widths = np.full((3, len(states)), nan)
    if first.free:
        spread = spread_of([(state.soil, state.retention) for state in states])
        half_widths = np.stack([spread.half_width(each, moves) for each in numbers])
    for i, state in enumerate(states):
        yield _values(state, numbers[:, 0, i], half_widths[:, i])


def _half_widths(state: State, fit: Fit) -> Array:
    """What one of the two fits of a shrinking soil adds to the three intervals."""
    trials, moves = nudged(fit.free, stacked([fit]), _NUDGE)
    unmoved = {name: np.full((len(moves) + 1, 1), value) for name, value in state.retention.values.items()}
    quantities = state.at(_SUCTIONS, unmoved, trials) if fit is state.volume else state.at(_SUCTIONS, trials)
    spread = spread_of([(state.soil, fit)])
    return np.array([spread.half_width(each[:, None], moves)[0] for each in _with_difference(quantities[_THETA].T)])


def _shrinking(state: State) -> list[Value]:
    parts = [_half_widths(state, fit) for fit in state.fits if fit.free]
    half_widths = np.sqrt(np.sum(np.square(parts), axis=0)) if parts else np.full(3, nan)
    return _values(state, _with_difference(state.at(_SUCTIONS)[_THETA]), half_widths)


def _reading(curve: Curve, suction: float) -> float:
    """The mean of the curve's readings at a suction, or NaN."""
    there = np.abs(curve.x - suction) <= _SAME_SUCTION * suction
    return float(curve.y[there].mean()) if there.any() else nan


def _measured_theta(soil: Soil, curve: Curve, suction: float) -> tuple[float, list[str]]:
    y = _reading(curve, suction)
    if curve.y_name == _THETA or np.isnan(y):
        return y, []
    for volume in soil.curves_of("suction_shrinkage"):
        e = _reading(volume, suction)
        if e > 0 and volume.conditions.combine_with(curve.conditions):
            flags = flags_if(assumed_specific_gravity=soil.assumes_specific_gravity)
            return water_contents(curve.y_name, y, e, soil.specific_gravity)[_THETA], flags
    rigid = rigid_volume(soil, curve, curve.y_name, at_zero_suction=nan)
    return y * rigid.per_unit(curve.y_name)[_THETA], ["assumes_rigid_soil", *rigid.flags]


def _of_readings(soil: Soil) -> list[Value]:
    """The three values read off a drying curve with too few points for a fit, as a soil survey gives it."""
    curves = [curve for curve in soil.curves_of("retention") if curve.path == "drying"]
    for curve in sorted(curves, key=lambda curve: (curve.conditions.preference, curve.y_name != _THETA)):
        (wet, wet_flags), (dry, dry_flags) = (_measured_theta(soil, curve, suction) for suction in _SUCTIONS)
        found = zip(_NAMES.items(), (wet, dry, wet - dry), (wet_flags, dry_flags, wet_flags + dry_flags), strict=True)
        values = [
            Value(name, number, f"{what}, as measured", curve=curve, flags=flags)
            for (name, what), number, flags in found
            if number >= 0
        ]
        if values:
            return values
    return []


def _state_of_theta(soil: Soil, state: State) -> State:
    """The state itself, unless it rests on w or Sr while θ was measured under the same conditions."""
    if state.retention.y_name == _THETA:
        return state
    wanted = (_THETA, soil.conditions_of(state.retention))
    fits = [fit for fit in soil.fits_of("retention") if (fit.y_name, soil.conditions_of(fit)) == wanted]
    return state_of(replace(soil, fits=fits)) or state


def water_values(soils: Sequence[Soil]) -> Iterator[tuple[Soil, list[Value]]]:
    """The three values of each soil, on the curve that `derive` tabulates by default."""
    proportional = []
    for soil in soils:
        state = state_of(soil)
        if state is None:
            yield soil, _of_readings(soil)
            continue
        state = _state_of_theta(soil, state)
        better = state.better_at_dry_end()
        if better:
            state = replace(state, retention=better)
        if state.volume and state.retention.y_name != _THETA:
            yield soil, _shrinking(state)
        else:
            proportional.append(state)
    for group in alike(proportional):
        yield from zip((state.soil for state in group), _proportional(group), strict=True)


def cole(e_moist: float, e_dry: float) -> float:
    """(ρ_d oven-dry/ρ_d at 33 kPa)^⅓ − 1, from the void ratios at those two states."""
    return ((1 + e_moist) / (1 + e_dry)) ** (1 / 3) - 1


def cole_values(soil: Soil) -> list[Value]:
    """From void ratios measured at 33 kPa and oven-dry, else from the fits. Only for a soil with a drying volume."""
    curves = [curve for curve in soil.curves if curve.kind in ("shrinkage", "suction_shrinkage")]
    curves = [curve for curve in curves if curve.path == "drying"]
    for curve in sorted(curves, key=lambda curve: curve.conditions.preference):
        if curve.kind == "suction_shrinkage":
            value = cole(_reading(curve, FIELD_CAPACITY), _reading(curve, OVEN_DRY))
            if np.isfinite(value):
                return [Value("cole", value, "void ratios measured at 33 kPa and oven-dry", curve=curve)]

    ends = np.array([FIELD_CAPACITY, OVEN_DRY])
    state = state_of(soil)
    direct = [fit for fit in soil.fits_of("suction_shrinkage", "mbonimpa") if fit.complete and fit.path == "drying"]
    if state and state.volume and state.volume.model.kind == "shrinkage" and state.retention.path == "drying":
        fits, flags, void_ratios = state.fits, state.flags, state.at(ends)["void_ratio"]
        beyond = _untested(state)[0] or state.volume_untested(ends).any()
    elif direct:
        fits, flags, void_ratios = direct[:1], [], direct[0].model(ends, direct[0].values)
        points = direct[0].curve
        beyond = outside(FIELD_CAPACITY, direct[0]) or (points and points.y.min() > 1.02 * void_ratios[1])
    else:
        reason = "needs the void ratio at 33 kPa: a fitted e(ψ), or fits of both the retention and the shrinkage curve"
        return [Value("cole", nan, "e at 33 kPa and oven-dry", curve=curve, reason=reason) for curve in curves[:1]]
    method = f"e at 33 kPa and oven-dry, from {' and '.join(fit.model.name for fit in fits)}"
    return [Value("cole", cole(*void_ratios), method, fits, flags=flags + flags_if(extrapolated=beyond))]
