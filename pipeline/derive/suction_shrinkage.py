"""Mbonimpa's two models of e(ψ), for a soil on which w(ψ) and e(w) were measured and e(ψ) was not.

Each point of the retention curve takes the void ratio that the shrinkage fit has at its water content. Mbonimpa et al.
got the e(ψ) of 11 of their 17 soils from such a pair of curves.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from claybase.pipeline.derive.air_entry import drying_state
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.fitting.solver import solve
from claybase.pipeline.models.suction_shrinkage import MODELS
from claybase.pipeline.soil import Soil
from claybase.pipeline.state import State, void_ratio_at
from claybase.schema.batch import Batch
from claybase.schema.quantities import Quantity
from claybase.schema.units import Array

SATURATED = 0.95
"""A soil that starts below this Sr is outside Mbonimpa's domain."""
_MOST_LEFT_TO_SHRINK = 0.1
"""A share of the whole shrinkage. Points that end with more to come do not show e_s."""

NAMES = {model.name: {name: f"{model.name}_{name}" for name in model.names} for model in MODELS}
"""By model and parameter, the name of the derived value."""
_LABELS = {
    "mbonimpa_e_s": "Dry void ratio of Mbonimpa's curve",
    "mbonimpa_e_0": "Initial void ratio of Mbonimpa's curve",
    "mbonimpa_beta": "Steepness β of Mbonimpa's curve",
    "mbonimpa_alpha": "Position α of Mbonimpa's curve",
    "three_linear_segments_e_s": "Dry void ratio of the three segments",
    "three_linear_segments_e_0": "Initial void ratio of the three segments",
    "three_linear_segments_psi_p": "Suction at which shrinkage begins",
    "three_linear_segments_psi_es": "Suction at which shrinkage ends",
}
QUANTITIES = [
    Quantity(
        NAMES[model.name][parameter.name],
        parameter.unit,
        _LABELS[NAMES[model.name][parameter.name]],
        meaning=f"`{parameter.name}` of `{model.name}`, on the e(ψ) that w(ψ) and e(w) give",
    )
    for model in MODELS
    for parameter in model.parameters
]


@dataclass
class _Inferred:
    state: State
    suction: Array
    void_ratio: Array
    flags: list[str]


def _inferred(soil: Soil) -> _Inferred | None:
    if not soil.curves_of("shrinkage") or any(curve.path == "drying" for curve in soil.curves_of("suction_shrinkage")):
        return None
    state = drying_state(soil)
    if not (state and state.retention.curve and state.volume and state.volume.curve and state.volume.path == "drying"):
        return None
    curve, shrinkage, gs = state.retention.curve, state.volume, soil.specific_gravity
    w = curve.y if curve.y_name == "gravimetric_water_content" else state.at(curve.x)["gravimetric_water_content"]
    e = void_ratio_at(shrinkage.model, shrinkage.values, w, gs)
    dry = float(void_ratio_at(shrinkage.model, shrinkage.values, np.zeros(1), gs)[0])
    flags = state.flags + flags_if(
        starts_unsaturated=state.at(np.zeros(1))["saturation"][0] < SATURATED,
        needs_high_suction_points=e.min() - dry > _MOST_LEFT_TO_SHRINK * (e.max() - dry),
        extrapolated=state.volume_untested(curve.x).any(),
    )
    return _Inferred(state, curve.x, e, flags)


def suction_shrinkage_values(soils: Sequence[Soil]) -> Iterator[tuple[Soil, list[Value]]]:
    """The intervals take the shrinkage fit as exact."""
    curves = [curve for curve in map(_inferred, soils) if curve]
    if not curves:
        return
    batch = Batch.of([(curve.suction, curve.void_ratio) for curve in curves])
    for model in MODELS:
        solution = solve(model, batch)
        fits, found = solution.fits, solution.parameters
        for i, curve in enumerate(curves):
            values = [
                Value(
                    name,
                    found["value"][row, i],
                    f"{model.name} on the e(ψ) that w(ψ) and e(w) give",
                    curve.state.fits,
                    flags=curve.flags + [flag for flag in fits["flags"][i].split(",") if flag],
                    reason=fits["reason"][i],
                    interval=(found["ci_low"][row, i], found["ci_high"][row, i]),
                )
                for row, name in enumerate(NAMES[model.name].values())
            ]
            yield curve.state.soil, values
