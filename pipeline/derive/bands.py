"""The 95% confidence bands of a sample's functions of suction, from the covariances of the fits beneath them.

Each fitted parameter is moved a little, and the functions are worked out again (the delta method). The fits are taken
to err independently, and the models and the sample's other properties as exact.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from claybase.pipeline.fitting.conductivity import conductivity_spread
from claybase.pipeline.fitting.dependent import inputs_at_points
from claybase.pipeline.fitting.fit_spread import spread_of, stacked
from claybase.pipeline.fitting.uncertainty import Uncertainty, nudged
from claybase.pipeline.soil import Fit, Soil
from claybase.schema.errors import ClaybaseError
from claybase.schema.units import Array

NOTE = "The bands are 95% confidence bands from the fits' covariances. They leave out the error of the methods."
Columns = dict[str, Array]

_NUDGE = 1e-4
_OVER_DECADES = ("storage", "relative_permeability", "conductivity")
"""Their bands are worked out on logarithms."""
_AT_MOST_1 = ("saturation", "volumetric_water_content", "relative_permeability", "chi")
_WIDEST = 30 * np.log(10)


def _spread(soil: Soil, fit: Fit) -> Uncertainty:
    assert fit.curve is not None
    if fit.model.kind == "conductivity":
        return conductivity_spread(soil, fit)
    return spread_of([(soil, fit)], inputs_at_points(soil, fit.curve) if fit.model.inputs else None)


def _scaled(name: str, values: Array) -> Array:
    return np.log(np.maximum(values, 1e-300)) if name in _OVER_DECADES else values


def _half_widths(soil: Soil, fit: Fit, columns: Columns, columns_of: Callable[[Soil], Columns]) -> Columns:
    """What one fit adds to each band. It is NaN where so small a move takes the function away."""
    trials, moves = nudged(fit.free, stacked([fit]), _NUDGE)
    tables = [columns]
    for trial in range(1, len(moves) + 1):
        moved = replace(fit, values={name: float(values[trial, 0]) for name, values in trials.items()})
        try:
            tables.append(columns_of(replace(soil, fits=[moved if other is fit else other for other in soil.fits])))
        except ClaybaseError:
            tables.append({})
    spread = _spread(soil, fit)
    return {
        name: spread.half_width(np.array([_scaled(name, table.get(name, np.nan * own)) for table in tables]), moves)
        for name, own in columns.items()
    }


def bands(soil: Soil, fits: Iterable[Fit | None], columns: Columns, columns_of: Callable[[Soil], Columns]) -> Columns:
    """`NAME_low` and `NAME_high` of each of the `columns` that these fits move. A published set has no covariance."""
    fitted = [fit for fit in fits if fit and fit.curve and fit.free]
    ends = {}
    with np.errstate(all="ignore"):
        parts = [_half_widths(soil, fit, columns, columns_of) for fit in fitted]
    for name, values in columns.items() if parts else ():
        half_width = np.sqrt(sum(part[name] ** 2 for part in parts))
        if not np.any(half_width > 1e-9 * np.abs(_scaled(name, values))):
            continue
        if name in _OVER_DECADES:
            factor = np.exp(np.minimum(half_width, _WIDEST))
            low, high = values / factor, values * factor
        else:
            low, high = np.maximum(values - half_width, np.minimum(values, 0)), values + half_width
        ends[f"{name}_low"] = low
        ends[f"{name}_high"] = np.minimum(high, np.maximum(values, 1)) if name in _AT_MOST_1 else high
    return ends
