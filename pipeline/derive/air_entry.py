"""The true air-entry value and the residual state (Fredlund and Zhang, §3–5), with their intervals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import nan

import numpy as np
import scipy

from claybase.pipeline.derive.construction import Construction, construct
from claybase.pipeline.derive.osmotic import gap_beside
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.fitting.fit_spread import alike, outside, spread_of, stacked
from claybase.pipeline.fitting.plan import job_of
from claybase.pipeline.fitting.solver import solve
from claybase.pipeline.fitting.uncertainty import nudged
from claybase.pipeline.models.declaration import Values
from claybase.pipeline.soil import Fit, Soil
from claybase.pipeline.state import State, state_of
from claybase.schema.quantities import OVEN_DRY
from claybase.schema.units import Array

HIGH_SUCTION = 1e4
"""kPa. Data that end below it leave the dry end of the curve open."""
_PRECISION = 0.005
"""Of the largest water content. Fits that differ by less than a laboratory can measure are equally good."""
_NUDGE = 1e-3
_NO_INFLECTION = "the curve has no inflection below 10⁶ kPa"
_ONLY_WETTING = "air enters on drying, and the fitted retention curve is of wetting"
_NO_RESIDUAL = "the two tangents do not meet between the inflection and 10⁶ kPa"


@dataclass
class _Found:
    """What the tangents give for one sample. `open_ended` says that the points leave the dry end open."""

    air_entry: float
    residual_suction: float
    residual_saturation: float
    interval: tuple[float, float] = (nan, nan)
    open_ended: bool = False


def _as_columns(values: Values | None) -> dict[str, Array] | None:
    """Each parameter as a column, so that a row of suctions gives one curve for each of its values."""
    if values is None:
        return None
    return {name: np.reshape(value, (-1, 1)) for name, value in values.items()}


def construction_of(
    state: State, quantity: str = "saturation", retention: Values | None = None, volume: Values | None = None
) -> Construction:
    """The construction on one quantity of a state, for its own parameters or for arrays of others."""
    retention, volume = _as_columns(retention), _as_columns(volume)
    return construct(lambda psi: state.at(psi, retention, volume)[quantity])


def _half_width(state: State, fit: Fit) -> float:
    """What one of the two fits adds to the interval of ln(air-entry value)."""
    if fit.curve is None or not fit.free:
        return 0.0
    trials, moves = nudged(fit.free, stacked([fit]), _NUDGE)
    if fit is state.volume:
        unmoved = {name: np.full(len(moves) + 1, value) for name, value in state.retention.values.items()}
        found = construction_of(state, retention=unmoved, volume=trials)
    else:
        found = construction_of(state, retention=trials)
    return float(spread_of([(state.soil, fit)]).half_width(np.log(found.air_entry)[:, None], moves)[0])


def _equally_good(state: State) -> Array:
    """Air-entry values of the fits, with ψ_r held anywhere in its range, that the data cannot tell from the best."""
    fit = state.retention
    free = [parameter.name for parameter in fit.free]
    if fit.curve is None or "psi_r" not in free:
        return np.empty(0)
    psi_r = np.logspace(0, 6, 49)
    batch = job_of(fit.model, [fit.curve] * len(psi_r)).batch
    batch.known["y_limit"] = np.full(len(psi_r), 50.0 if fit.y_name == "gravimetric_water_content" else 1.0)
    held = {name: np.full(len(psi_r), value) for name, value in fit.values.items() if name not in free}
    held["psi_r"] = psi_r
    batch.limits = {name: (values, values) for name, values in held.items()}
    solution = solve(fit.model, batch)

    freedom = len(fit.curve.x) - len(free)
    variance = max(fit.sse / freedom, (_PRECISION * fit.curve.y.max()) ** 2)
    good = solution.fits["sse"] <= fit.sse + variance * scipy.special.stdtrit(freedom, 0.975) ** 2
    if not good.any():
        return np.empty(0)
    parameters = dict(zip(fit.model.names, solution.parameters["value"][:, good], strict=True))
    return construction_of(state, retention=parameters).air_entry


def _interval(lowest: float, highest: float, half_width: float) -> tuple[float, float]:
    """Two suctions, moved apart by a half-width in ln ψ. Without a half-width, the whole range of suction."""
    factor = np.inf if np.isnan(half_width) else np.exp(min(half_width, 50))
    low = lowest / factor
    return (0.0 if low < 1e-6 else low), min(highest * factor, OVEN_DRY)


def _profiled_interval(state: State, air_entry: float) -> tuple[tuple[float, float], bool]:
    """The interval of a shrinking soil, and whether the choice of ψ_r moves its air-entry value by a quarter."""
    rivals = _equally_good(state)
    entries = np.append(air_entry, rivals)
    if not np.isfinite(entries).any():
        return (nan, nan), False
    if len(rivals):  # ψ_r is then held in the linear part, which would otherwise count it twice
        others = [parameter for parameter in state.retention.free if parameter.name != "psi_r"]
        state = replace(state, retention=replace(state.retention, free=others))
    half_width = 0.0
    if not np.isnan(air_entry):
        half_width = float(np.hypot.reduce([_half_width(state, fit) for fit in state.fits]))
    lowest, highest = np.nanmin(entries), np.nanmax(entries)
    return _interval(lowest, highest, half_width), bool(np.isnan(entries).any() or highest > 1.25 * lowest)


def _values(state: State, found: _Found) -> list[Value]:
    """The air-entry value, the residual suction and Sr there."""
    fit, fits = state.retention, state.fits
    gap = gap_beside(state.soil, fit.curve) if fit.curve and np.any(fit.curve.total_suction == 1) else None
    flags = state.flags + flags_if(total_differs_from_matric=gap and gap.is_clear)
    if fit.curve and np.ptp(fit.curve.y) < 0.02 * fit.curve.y.max():
        found = _Found(nan, nan, nan, open_ended=found.open_ended)
        reason = "the points show no drainage"
    elif np.isnan(found.air_entry):
        reason = _NO_INFLECTION
    else:
        reason = _NO_RESIDUAL
    ends_early = fit.curve is not None and fit.curve.x.max() < HIGH_SUCTION
    wide = found.interval[1] > 10 * found.interval[0]
    entry_flags = flags + flags_if(
        extrapolated=outside(found.air_entry, fit),
        uncertain=wide,
        needs_high_suction_points=ends_early and (found.open_ended or np.isnan(found.air_entry)),
    )
    beyond = outside(found.residual_suction, fit)
    residual_flags = flags + flags_if(
        extrapolated=beyond,
        uncertain=wide and state.volume is not None,
        needs_high_suction_points=ends_early and (beyond or found.open_ended or np.isnan(found.residual_suction)),
    )
    method = f"tangents to Sr(log ψ) from {' and '.join(part.model.name for part in fits)}"
    return [
        Value(name, value, method, fits, flags=its_flags, reason=reason, interval=interval)
        for name, value, its_flags, interval in (
            ("air_entry_value", found.air_entry, entry_flags, found.interval),
            ("residual_suction", found.residual_suction, residual_flags, (nan, nan)),
            ("residual_saturation", found.residual_saturation, residual_flags, (nan, nan)),
        )
    ]


def _gravimetric_break(state: State, suction: float) -> Value:
    fits = [state.retention] if state.retention.y_name == "gravimetric_water_content" else state.fits
    method = f"tangent to w(log ψ) from {' and '.join(fit.model.name for fit in fits)}"
    flags = flags_if(
        assumed_parameter="assumed_parameter" in state.flags, extrapolated=outside(suction, state.retention)
    )
    return Value("gravimetric_break", suction, method, fits, flags=flags, reason=_NO_INFLECTION)


def _starts_late(fit: Fit) -> bool:
    """Whether the wettest point lies well below the fit's value at zero suction."""
    return bool(fit.curve and fit.curve.y.max() < 0.9 * fit.model(0.0, fit.values))


def _volume_change(state: State, final_suction: float) -> Value:
    ends = np.array([0, final_suction])
    initial, final = state.at(ends)["void_ratio"]
    beyond = outside(final_suction, state.retention) or state.volume_untested(ends).any()
    return Value(
        "volume_change",
        100 * (initial - final) / (1 + final),
        "(e_initial − e_residual)/(1 + e_residual)",
        state.fits,
        flags=state.flags + flags_if(extrapolated=beyond or _starts_late(state.retention)),
    )


def _shrinking(state: State) -> list[Value]:
    """The values of a soil whose volume is known."""
    tangents = construction_of(state)
    found = _Found(float(tangents.air_entry[0]), float(tangents.residual[0]), nan)
    final_suction = OVEN_DRY
    if found.residual_suction > 0:
        final_suction = found.residual_suction
        found.residual_saturation = state.at(np.array([final_suction]))["saturation"][0]
    if any(fit.curve for fit in state.fits):
        found.interval, moves_with_psi_r = _profiled_interval(state, found.air_entry)
        found.open_ended = moves_with_psi_r or outside(tangents.inflection[0], state.retention)

    entry, *residual_state = _values(state, found)
    if state.volume_untested(np.array([found.air_entry, tangents.inflection[0]])).any():
        entry.flag("extrapolated")
    if state.volume_untested(np.array([final_suction])).any():
        for value in residual_state:
            value.flag("extrapolated")
    bend = _gravimetric_break(state, float(construction_of(state, "gravimetric_water_content").air_entry[0]))
    ratio = replace(
        entry,
        name="air_entry_ratio",
        value=entry.value / bend.value,
        method="air_entry_value / gravimetric_break",
        interval=(nan, nan),
    )
    return [entry, *residual_state, bend, ratio, _volume_change(state, final_suction)]


def _rigid_alike(states: Sequence[State]) -> Iterator[list[Value]]:
    """Sr is in proportion to y, so the construction on y serves, and all curves go at once."""
    first = states[0].retention
    model, values = first.model, stacked([state.retention for state in states])
    trials, moves = nudged(first.free, values, _NUDGE)
    columns = _as_columns(trials) or {}
    tangents = construct(lambda psi: model(psi, columns))
    entries = tangents.air_entry.reshape(-1, len(states))  # by trial and sample; the first trial is the fit itself
    residuals = tangents.residual[: len(states)]
    saturations = model(residuals, values)
    if first.y_name != "saturation":
        saturations = saturations * [state.rigid.per_unit(first.y_name)["saturation"] for state in states]
    if first.free:
        spread = spread_of([(state.soil, state.retention) for state in states])
        half_widths = spread.half_width(np.log(entries), moves)
    for i, state in enumerate(states):
        found = _Found(entries[0, i], residuals[i], saturations[i])
        if first.free:
            found.interval = _interval(found.air_entry, found.air_entry, half_widths[i])
        rows = _values(state, found)
        rows[-1].flags += state.saturation_flags
        if first.y_name == "gravimetric_water_content":
            rows.append(_gravimetric_break(state, found.air_entry))
        yield rows


def drying_state(soil: Soil) -> State | None:
    """The state on which the construction is made: with `fredlund_xing`, as in the paper, wherever that has a fit."""
    for model in ("fredlund_xing", None):
        state = state_of(soil, model)
        if state and state.retention.path == "drying":
            return state
    return None


def air_entry_values(soils: Sequence[Soil]) -> Iterator[tuple[Soil, list[Value]]]:
    """The values of each soil that has a drying curve. One with no volume measurements is taken as rigid."""
    states = []
    for soil in soils:
        state = drying_state(soil)
        if state:
            states.append(state)
        elif wetted := state_of(soil):
            method, fits = "tangents to Sr(log ψ) on drying", [wetted.retention]
            yield soil, [Value("air_entry_value", nan, method, fits, reason=_ONLY_WETTING)]
    for group in alike([state for state in states if state.volume is None]):
        yield from zip((state.soil for state in group), _rigid_alike(group), strict=True)
    for state in states:
        if state.volume:
            yield state.soil, _shrinking(state)
