"""Predict θ for samples of one site: field capacity, the wilting point, and the curve at any suctions."""

import json
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import mixture, retention_prior
from claybase.pipeline.correlations.drying_curves import CONVERTED, NO_DENSITY, WETTING, DryingCurve, unconverted_curves
from claybase.pipeline.correlations.members import readings_of
from claybase.pipeline.correlations.open_library import RETENTION_PRIOR, THETA
from claybase.pipeline.correlations.shipped import prior_of
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import NORMAL_95, Version
from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.predictions.rows import method_text, predictor_flags
from claybase.schema.errors import ClaybaseError
from claybase.schema.quantities import OVEN_DRY
from claybase.schema.units import Array

NAMED_SUCTIONS = {"field_capacity": 33.0, "wilting_point": 1500.0}
TABULATED_SUCTIONS = (1.0, 10.0, 100.0, 1000.0, 10_000.0)
"""Where the view `predictions` gives a curve, besides the two above."""

_FLAGS_OF_POINTS = {
    NO_DENSITY: "assumed_predictor:dry_density,assumes_rigid_soil",
    CONVERTED: "assumes_rigid_soil",
    WETTING: "from_wetting_points",
}
_LIGHT = 0.8
"""A dry density in Mg/m³, below which the library has little but loose topsoils."""
_PLASTIC_INDEX, _PLASTIC_CLAY = 25, 50
"""From this I_p or this clay fraction, in percent, a soil is a plastic clay."""
_MOST_SATURATION = 1.1

Wanted = dict[int, list[tuple[str, float]]]
"""For each sample, the name and the suction of each row to predict."""


def checked_suctions(suction: float | Iterable[float]) -> list[float]:
    message = f"suction takes numbers from 0 to {OVEN_DRY:.0f} kPa."
    try:
        several = np.iterable(suction) and not isinstance(suction, str)
        suctions = [float(value) for value in (suction if several else [suction])]  # type: ignore[arg-type, union-attr]
    except (TypeError, ValueError):
        raise ClaybaseError(message) from None
    if not all(0 <= value <= OVEN_DRY for value in suctions):
        raise ClaybaseError(message)
    return list(dict.fromkeys(suctions))


def with_predictors(values: SampleValues, observations: pd.DataFrame) -> pd.Index:
    """The samples that have a texture, a density or a retention point."""
    facts = values.predictors
    has_points = facts.index.isin(observations.loc[observations["name"] == RETENTION_PRIOR.name, "sample_id"])
    return facts.index[facts[list(retention_prior.PREDICTORS)].notna().any(axis=1) | has_points]


def lacking(values: SampleValues, observations: pd.DataFrame, tabulated: Sequence[float] = ()) -> Wanted:
    """What the samples' own points do not reach. One with no fitted curve also wants θ at `tabulated`."""
    derived = values.collection.derived
    fitted = set(derived.loc[derived["name"].isin(NAMED_SUCTIONS) & derived["value"].notna(), "sample_id"])
    measured = {name: values.tested(name) for name in NAMED_SUCTIONS}
    wanted = {}
    for sample_id in with_predictors(values, observations):
        rows = [(name, at) for name, at in NAMED_SUCTIONS.items() if sample_id not in measured[name]]
        if sample_id not in fitted:
            rows += [(THETA.name, at) for at in tabulated]
        if rows:
            wanted[sample_id] = rows
    return wanted


def own_points(sample_ids: Iterable[int], observations: pd.DataFrame) -> list[retention_prior.Points]:
    curves = observations[observations["name"] == RETENTION_PRIOR.name]
    texts = dict(zip(curves["sample_id"], curves["points"], strict=True))
    return [json.loads(texts[sample_id]) if sample_id in texts else [] for sample_id in sample_ids]


def _basis(predictors: Array, points: retention_prior.Points) -> list[str]:
    basis = [term.label for term, x in zip(RETENTION_PRIOR.predictors, predictors, strict=True) if not np.isnan(x)]
    if points:
        basis.append("its own point" if len(points) == 1 else f"its own points at {len(points)} suctions")
    return basis


def predicted_water_contents(
    values: SampleValues,
    wanted: Wanted,
    version: Version,
    curves: dict[int, DryingCurve],
    observations: pd.DataFrame,
    local: pd.DataFrame,
) -> Iterator[tuple]:
    """`observations` are those of the site, and `local` the ones among them that calibrate it."""
    facts = values.predictors.loc[list(wanted)]
    predictors = facts[list(retention_prior.PREDICTORS)].to_numpy(float)
    points = own_points(wanted, observations)
    faults = {sample_id: curves[sample_id].fault for sample_id in wanted if sample_id in curves}
    for row, sample_id in enumerate(wanted):
        # An observation averages points that lie close together. Where they are few, the curve would then miss them.
        if sample_id in curves:
            as_measured = retention_prior.at_each_suction(curves[sample_id].suction, curves[sample_id].theta)
            if len(as_measured) <= retention_prior.FEW_SUCTIONS:
                points[row] = as_measured
    suction = sorted({at for rows in wanted.values() for _, at in rows})
    column_of = {at: column for column, at in enumerate(suction)}

    prior = prior_of(version)
    local = local[local["name"] == RETENTION_PRIOR.name]
    site = mixture.site_offset(prior, readings_of(local))
    seen = retention_prior.readings(predictors, points, facts["plasticity_index"].to_numpy(float))
    unconverted = unconverted_curves(values) if NO_DENSITY in faults.values() else {}
    for row, sample_id in enumerate(wanted):
        if sample_id in unconverted:
            retention_prior.read_unconverted(
                seen, row, unconverted[sample_id].points, unconverted[sample_id].is_saturation
            )
    theta, spread = retention_prior.curves(prior, seen, site, np.array(suction))
    held = retention_prior.within_the_pores(theta, facts["initial_void_ratio"].to_numpy(float), points)
    bands = np.stack([held, held - NORMAL_95 * spread, theta + NORMAL_95 * spread], axis=-1)
    bands = np.round(np.clip(bands, 0, 1), 4).tolist()

    by_plasticity = (facts["clay"].isna() & facts["plasticity_index"].notna()).tolist()
    is_plastic = ((facts["plasticity_index"] >= _PLASTIC_INDEX) | (facts["clay"] >= _PLASTIC_CLAY)).tolist()
    is_light = (facts["dry_density"] < _LIGHT).tolist()
    porosity = (facts["initial_void_ratio"] / (1 + facts["initial_void_ratio"])).tolist()
    calibrating = set(local["sample_id"])
    of_the_prior = observations[observations["name"] == RETENTION_PRIOR.name]
    reasons = dict(zip(of_the_prior["sample_id"], of_the_prior["reason"], strict=True))
    flags = predictor_flags(values, facts, version.ranges)
    for row, (sample_id, rows) in enumerate(wanted.items()):
        own = unconverted[sample_id].points if sample_id in unconverted else points[row]
        basis = _basis(predictors[row], own)
        if by_plasticity[row]:
            basis.insert(0, "I_p")
            flags[row].append("assumed_predictor:clay")
        if not basis:
            basis = ["other samples alone"]
            flags[row].append("no_predictor")
        if faults.get(sample_id):
            flags[row].append(_FLAGS_OF_POINTS[faults[sample_id]])
        if reasons.get(sample_id, "") not in ("", "generated", faults.get(sample_id)):
            flags[row].append("doubtful_predictor:points")
        flags[row] += flags_if(
            from_wetting_points=sample_id in unconverted and unconverted[sample_id].is_wetting,
            density_contradicted=any(y > _MOST_SATURATION * porosity[row] for _, y in points[row]),
            plastic_clay=is_plastic[row] and not own,
            light_soil=is_light[row] and not own,
        )
        others = len(local) - 1 if sample_id in calibrating else len(local)
        about = (method_text(basis, version), others, ",".join(flags[row]), version.name, version.number)
        for name, at in rows:
            yield sample_id, name, at, *bands[row][column_of[at]], "-", *about
