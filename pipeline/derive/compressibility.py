"""The compression and swelling indices of an oedometer test, and mv for each of its increments."""

from itertools import pairwise
from math import nan

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.loading import Loading, Shape, is_doubtful, rounding_step, shape_of
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.soil import Soil
from claybase.schema.units import Array

_SHORTEST_CHORD = 1.2
"""A ratio of stresses. A reloading often ends a few kPa past the earlier maximum, and that step is no slope."""
_LOGGED_SPAN, _LOGGED_READINGS = 1.5, 5
"""With so many readings to that ratio of stresses, the steepest chord would be mostly noise, and a line is fitted."""
TOO_COARSE = "the void ratios are rounded too coarsely to show how they change"
HOLDS_COLLAPSE = "the specimen was flooded under an unknown load, so one of its increments holds the collapse"
_STEEPEST = "steepest chord of the first loading"


def too_coarse(curve: Curve) -> bool:
    """Whether the reader found the void ratios too coarse, or they differ by one in their last digit at most."""
    if len(curve.y) < 2:
        return False
    return curve.has_flag("coarse_void_ratios") or bool(np.ptp(curve.y) <= 1.001 * rounding_step(curve.y))


def _chord(name: str, method: str, curve: Curve, stresses: Array, void_ratios: Array) -> Value:
    fall = void_ratios[0] - void_ratios[1]
    low, high = stresses.min(), stresses.max()
    return Value(
        name,
        fall / np.log10(stresses[1] / stresses[0]),
        f"{method}, {low:g}–{high:g} kPa",
        curve=curve,
        flags=flags_if(rounded_void_ratios=is_doubtful(fall, rounding_step(curve.y))),
        stress=(low, high),
    )


def doubts_of(curve: Curve, low: float, high: float) -> list[str]:
    """What is amiss with the readings of the first loading, whose steep part runs between these stresses."""
    loading = Loading.of(curve)
    fall = loading.at(low) - loading.at(high)
    envelope = curve.fitted_points()
    x, y = curve.x[envelope], curve.y[envelope]
    under_one_stress = (np.diff(x) == 0) & (x[1:] > low) & (x[1:] <= high)
    drop = np.abs(np.diff(y)[under_one_stress]).sum()
    return flags_if(includes_drop_at_one_stress=drop > fall / 4, rises_on_loading=loading.rebounds)


def _steepest_fitted_line(curve: Curve, loading: Loading) -> Value | None:
    """Cc of a test that was logged throughout, such as a test at a constant rate of strain."""
    x, y = loading.stress, loading.void_ratio
    ends = np.searchsorted(x, _LOGGED_SPAN * x)
    windows = [slice(start, end + 1) for start, end in enumerate(ends) if end < len(x)]
    if not windows or np.median([len(x[window]) for window in windows]) < _LOGGED_READINGS:
        return None
    slopes = [-np.polyfit(np.log10(x[window]), y[window], 1)[0] for window in windows]
    low, high = x[windows[int(np.argmax(slopes))]][[0, -1]]
    method = f"steepest line through the readings of the first loading, {low:g}–{high:g} kPa"
    return Value("compression_index", max(slopes), method, curve=curve, stress=(low, high))


def compression_index(curve: Curve) -> Value:
    """Cc: the steepest chord of the first loading, in e against log10 σ."""
    loading = Loading.of(curve)
    x, y = loading.stress, loading.void_ratio
    ends = np.searchsorted(x, _SHORTEST_CHORD * x)
    starts = np.flatnonzero(ends < len(x))
    slopes = (y[starts] - y[ends[starts]]) / np.log10(x[ends[starts]] / x[starts])
    reason = None
    if not len(starts):
        reason = "the first loading has fewer than two loads"
    elif too_coarse(curve):
        reason = TOO_COARSE
    elif curve.has_flag("flooded_at_unknown_load"):
        reason = HOLDS_COLLAPSE
    elif slopes.max() <= 0:
        reason = "the void ratio does not fall on loading"
    if reason:
        return Value("compression_index", nan, _STEEPEST, curve=curve, reason=reason)

    chord = [slopes.argmax(), ends[slopes.argmax()]]
    value = _steepest_fitted_line(curve, loading) or _chord("compression_index", _STEEPEST, curve, x[chord], y[chord])
    value.flags += flags_if(last_increment=value.stress[1] > x[starts[-1]], lower_bound=not shape_of_test(curve).virgin)
    value.flags += doubts_of(curve, *value.stress)
    return value


def swelling_index(curve: Curve) -> Value | None:
    """Cs: the chord of the first unloading, down to its lowest stress above zero. None without an unloading."""
    if len(curve.first_loading()) == len(curve.x):
        return None
    x, method = curve.x, "chord of the first unloading"
    for start in np.flatnonzero(np.diff(x) < 0):
        end = start
        while end + 1 < len(x) and 0 < x[end + 1] <= x[end]:
            end += 1
        if _SHORTEST_CHORD * x[end] > x[start]:
            continue
        if too_coarse(curve):
            return Value("swelling_index", nan, method, curve=curve, reason=TOO_COARSE)
        value = _chord("swelling_index", method, curve, x[[start, end]], curve.y[[start, end]])
        value.flags += flags_if(negative=value.value < 0)
        return value
    if x[-1] == 0:
        return Value("swelling_index", nan, method, curve=curve, reason="it unloads straight to zero stress")
    return None


def shape_of_test(curve: Curve) -> Shape:
    unloading = swelling_index(curve)
    return shape_of(Loading.of(curve), unloading.value if unloading else nan)


def mv(stress_1: float, e_1: float, stress_2: float, e_2: float) -> float:
    """The coefficient of volume compressibility, 1000·(e₁ − e₂)/((1 + e₁)(σ₂ − σ₁)), in m²/MN from stresses in kPa."""
    return 1000 * (e_1 - e_2) / ((1 + e_1) * (stress_2 - stress_1))


def _stages(soil: Soil, curve: Curve) -> list[tuple[float, float, float]]:
    """The stress, and the first and the last void ratio, of each stage. Flooding begins a new stage."""
    envelope = curve.first_loading()
    order = envelope if len(envelope) == len(curve.x) else np.arange(len(curve.x))
    stages: list[tuple[float, float, float]] = []
    before = None
    for i in order:
        now = (curve.x[i], curve.inundated[i] == 1)
        first_reading = stages.pop()[1] if now == before else curve.y[i]
        stages.append((curve.x[i], first_reading, curve.y[i]))
        before = now
    e_0 = curve.initial_void_ratio if curve.flooded_partway else soil.initial_void_ratio(curve)
    if curve.has_flag("computed_initial_void_ratio") and e_0 <= stages[0][2]:
        return stages  # rounded densities can put e₀ below the first reading
    # The first reading of a flooded specimen holds its swell or collapse too.
    if stages[0][0] > 0 and e_0 > 0 and curve.path == "loading" and curve.inundated[order[0]] != 1:
        stages.insert(0, (0.0, e_0, e_0))
    return stages


def volume_compressibilities(soil: Soil, curve: Curve) -> list[Value]:
    """mv of each increment, in the order of the test. It is positive on unloading too, as laboratories give it."""
    if too_coarse(curve):
        return [Value("mv", nan, "each increment", curve=curve, reason=TOO_COARSE)]
    stages, step = _stages(soil, curve), rounding_step(curve.y)
    # AGS files give the last void ratio in a field of its own, often to two places where the others have three.
    last_step = max(step, min(rounding_step(curve.y[-1:]), 0.01))
    values: list[Value] = []
    first_wet = int(np.argmax(curve.inundated == 1))
    flooded_under = (curve.x[first_wet - 1], curve.x[first_wet]) if curve.flooded_partway else None
    greatest = 0.0
    for (stress_1, _, e_1), stage in pairwise(stages):
        stress_2, on_loading, e_2 = stage
        greatest = max(greatest, stress_1)
        if stress_1 == stress_2:
            continue
        path = "loading"
        if stress_2 < stress_1:
            path = "unloading"
        elif stress_1 < greatest:
            path = "reloading"
        value = mv(stress_1, e_1, stress_2, e_2)
        flags = flags_if(
            negative=value < 0,
            rounded_void_ratios=is_doubtful(e_1 - e_2, (step + last_step) / 2 if stage is stages[-1] else step),
            includes_drop_at_one_stress=abs(on_loading - e_2) > abs(e_1 - e_2) / 4
            or (stress_1, stress_2) == flooded_under,
            flooded_at_unknown_load=curve.has_flag("flooded_at_unknown_load"),
            from_zero_stress=stress_1 == 0 and curve.x.min() > 0,
            computed_initial_void_ratio=stress_1 == 0 and curve.has_flag("computed_initial_void_ratio"),
        )
        method = f"increment {len(values) + 1}, {path} from {stress_1:g} to {stress_2:g} kPa"
        span = (min(stress_1, stress_2), max(stress_1, stress_2))
        values.append(Value("mv", value + 0.0, method, curve=curve, flags=flags, stress=span))
    return values
