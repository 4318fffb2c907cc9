"""Every derived value of a sample's oedometer tests."""

from dataclasses import replace

from claybase.pipeline.derive.compressibility import compression_index, swelling_index, volume_compressibilities
from claybase.pipeline.derive.preconsolidation import preconsolidation_values
from claybase.pipeline.derive.value import Value
from claybase.pipeline.derive.wetting import (
    collapse_indices,
    on_flooding,
    on_wetting_by_suction,
    preparation_flags,
    swelling_values,
    tested_strains,
)
from claybase.pipeline.soil import Soil


def oedometer_values(soil: Soil) -> list[Value]:
    values = []
    for part in soil.by_preparation():
        flags = preparation_flags(part)
        values += [replace(value, flags=value.flags + flags) for value in _of_like_specimens(part)]
    return values


def _of_like_specimens(soil: Soil) -> list[Value]:
    kinds = {curve.kind for curve in soil.curves} | {fit.model.kind for fit in soil.fits}
    if not kinds & {"compression", "collapse", "collapse_strain"} and not soil.reported_of("wetting_strain"):
        return []
    values: list[Value | None] = []
    for curve in soil.curves_of("compression"):
        loaded = len(curve.fitted_points()) > 1
        if loaded:
            values.append(compression_index(curve))
        values.append(swelling_index(curve))
        if loaded:
            values += preconsolidation_values(soil, curve)
        values += volume_compressibilities(soil, curve)
        values.append(on_flooding(soil, curve))
    values += [on_wetting_by_suction(soil, curve) for curve in soil.curves_of("collapse")]
    for curve, twin in soil.pairs():
        values += tested_strains(soil, curve, twin)
    return [*(value for value in values if value), *swelling_values(soil), *collapse_indices(soil)]
