"""One location's layers and samples, with their stresses, OCR and signs of desiccation."""

from math import isfinite, nan

import pandas as pd

from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.ground.logs import Log
from claybase.pipeline.ground.materials import NOT_COUNTED
from claybase.pipeline.ground.results import Result, best_of
from claybase.pipeline.ground.site import Site
from claybase.pipeline.ground.stresses import Overburden
from claybase.pipeline.ground.summary import overconsolidation_ratio

_SIGNS = {"marked": 0.4, "suspected": 0.5}
"""Driscoll's limits of w/w_L, the stronger sign first."""
NO_SIGN = "no sign"


def desiccation(water_content: float, liquid_limit: float) -> str:
    """From w and w_L in the same unit. It is empty where either is unknown."""
    if not isfinite(water_content + liquid_limit):
        return ""
    return next((sign for sign, limit in _SIGNS.items() if water_content < limit * liquid_limit), NO_SIGN)


def _usable(result: Result) -> float:
    return result.value if result.is_usable else nan


def index_values(site: Site, sample_id: int) -> dict[str, object]:
    """The sample's water content and limits in percent, and its sign of desiccation. Doubted values are left out."""
    names = ("initial_water_content", "plastic_limit", "liquid_limit")
    w, plastic, liquid = (_usable(site.tests.property(sample_id, name)) for name in names)
    layer = site.layer_of.get(sample_id)
    is_clay = plastic < liquid and not (layer and layer.material in NOT_COUNTED)
    return {
        "sample": site.tests.name(sample_id),
        "depth": site.tests.rows[sample_id]["depth"],
        "water_content": 100 * w,
        "plastic_limit": plastic,
        "liquid_limit": liquid,
        "desiccation": desiccation(100 * w, liquid) if is_clay else "",
    }


def sample_table(overburden: Overburden, log: Log) -> pd.DataFrame:
    """A row for each sample in the log, by sample id, from the top down."""
    site, rows = overburden.site, {}
    for sample_id in (sample_id for layer in log.layers for sample_id in layer.sample_ids):
        yield_stress = site.tests.result(sample_id, "preconsolidation_stress")
        rows[sample_id] = index_values(site, sample_id) | {
            "effective_stress": overburden.at_sample(sample_id)[0],
            "preconsolidation_stress": _usable(yield_stress),
            "ocr": _usable(overconsolidation_ratio(overburden, sample_id)),
            "basis": yield_stress.basis if yield_stress.is_usable else "",
            "flags": ",".join(yield_stress.flags) if yield_stress.is_usable else "",
        }
    columns = ["sample", "depth", "water_content", "plastic_limit", "liquid_limit", "desiccation", "effective_stress"]
    columns += ["preconsolidation_stress", "ocr", "basis", "flags"]
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=columns).sort_values("depth", kind="stable")


def layer_table(overburden: Overburden, log: Log) -> pd.DataFrame:
    """A row for each layer. Its stresses are those at its middle, and its OCR the mean of its own samples'."""
    site, column, rows = overburden.site, overburden.column(log), []
    for layer, weight in zip(log.layers, column.unit_weights, strict=True):
        middle = (layer.top + layer.base) / 2
        ratios = [overconsolidation_ratio(overburden, sample_id) for sample_id in layer.sample_ids]
        ratio = best_of([ratio for ratio in ratios if ratio.is_usable])
        signs = {index_values(site, sample_id)["desiccation"] for sample_id in layer.sample_ids}
        flags = [*layer.flags, *column.flags(middle), *ratio.flags, *flags_if(below_overburden=ratio.value < 1)]
        rows.append(
            {
                "top": layer.top,
                "base": layer.base,
                "top_level": log.ground_level - layer.top,
                "stratum": layer.stratum,
                "material": layer.material,
                "unit_weight": weight.value,
                "unit_weight_from": weight.basis,
                "total_stress": float(column.total(middle)),
                "pore_pressure": float(column.pore_pressure(middle)),
                "effective_stress": float(column.effective(middle)),
                "ocr": ratio.value,
                "desiccation": next((sign for sign in (*_SIGNS, NO_SIGN) if sign in signs), ""),
                "n_samples": len(layer.sample_ids),
                "flags": ",".join(dict.fromkeys(flags)),
                "description": layer.description,
            }
        )
    return pd.DataFrame(rows)
