"""Conductivity fits, which rest on a retention fit of the same sample: their jobs, and their curves and bands.

Every model is K(ψ). A K that was measured against θ is placed at the suction where the retention fit has that θ.
"""

from collections.abc import Sequence

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.fitting.beneath import Shaken, shaken
from claybase.pipeline.fitting.job import Job
from claybase.pipeline.fitting.plan import constrain
from claybase.pipeline.fitting.uncertainty import Uncertainty, nudged, uncertainty
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.declaration import Model, Values
from claybase.pipeline.soil import Fit, Soil
from claybase.schema.batch import Batch, Beneath
from claybase.schema.dataset import Collection
from claybase.schema.quantities import OVEN_DRY
from claybase.schema.units import Array

_WETTEST = 1e-8
"""The least suction that is told from zero, in kPa."""


def suction_at(model: Model, values: Values, y: Array) -> Array:
    """The suctions at which a retention curve has these y: 0 from y_s up, and NaN for a y that it never falls to."""
    low, high = np.full(np.shape(y), np.log(_WETTEST)), np.full(np.shape(y), np.log(OVEN_DRY))
    for _ in range(45):
        middle = (low + high) / 2
        too_wet = model(np.exp(middle), values) > y
        low, high = np.where(too_wet, middle, low), np.where(too_wet, high, middle)
    suction = np.where(y >= model(0.0, values), 0.0, np.exp(high))
    return np.where(y > model(OVEN_DRY, values), suction, np.nan)


def _points(model: Model, curves: Sequence[Curve], retention: Sequence[Fit | None]) -> Batch:
    """The suction and log₁₀ K of the points that can be fitted."""
    chosen = [curve.fitted_points() for curve in curves]
    batch = Batch.of([(curve.x[i], np.log10(curve.y[i])) for curve, i in zip(curves, chosen, strict=True)])
    against_theta = {i: fit for i, fit in enumerate(retention) if fit and curves[i].x_name != "suction"}
    if against_theta:
        part = batch.take(np.array(list(against_theta)))
        retention_model = MODELS[model.rests_on]
        values = {
            name: part.spread(np.array([fit.values[name] for fit in against_theta.values()]))
            for name in retention_model.names
        }
        batch.x[np.isin(batch.owners, list(against_theta))] = suction_at(retention_model, values, part.x)
    kept = batch.x < model.x_end  # and so not NaN
    relative = np.concatenate([curve.uncertainty_at(i) / curve.y[i] for curve, i in zip(curves, chosen, strict=True)])
    return batch.where(kept).weighted(relative[kept])


def _flags(soil: Soil, curve: Curve, retention: Fit, n_fitted: int) -> str:
    flags = []
    if n_fitted < len(curve.fitted_points()):
        flags.append("drier_than_retention_fit")
    if retention.path != curve.path:
        flags.append("retention_of_other_path")
    if "assumed_parameter" in retention.flags:
        flags.append("assumed_parameter")
    if retention.curve and soil.has_rival(retention.curve):
        flags.append("one_of_several_curves")
    return ",".join(flags)


def _why_missing(model: Model, curve: Curve) -> str:
    measured = "" if curve.x_name == "suction" else " in volumetric water content"
    return f"needs the {model.rests_on} fit of a retention curve{measured} of the same sample"


def _carry_errors(job: Job, i: int, curve: Curve, retention: Fit, errors: Shaken, inherited: list[str]) -> None:
    """Let the job's curve `i` know how its held parameters, and the suctions of a K(θ), move with the retention fit."""
    trials, t = errors
    moved = {name: trials[name] for name in inherited}
    if curve.x_name != "suction":
        psi = job.batch.x[job.batch.starts[i] :][: job.batch.counts[i]]
        theta, step = retention.model(psi, retention.values), 1e-5
        with np.errstate(all="ignore"):
            slope = (retention.model(psi * (1 + step), retention.values) - theta) / step
            shift = np.nan_to_num((theta - retention.model(psi, trials)) / slope, posinf=0, neginf=0)
        moved["x"] = psi * np.exp(np.clip(shift, -1, 1))
    job.batch.rests_on(i, Beneath(moved, t))


def conductivity_job(model: Model, tested: Sequence[Soil], collection: Collection) -> Job | None:
    """The job of one model on every conductivity curve, with the parameters of the retention fits held."""
    pairs = [(soil, curve) for soil in tested for curve in soil.curves_of("conductivity")]
    if not pairs:
        return None
    curves = [curve for _, curve in pairs]
    retention = [soil.retention_for(curve, model.rests_on) for soil, curve in pairs]
    job = Job.of(model, np.array([curve.id for curve in curves]), _points(model, curves, retention))
    for i, ((soil, curve), fit) in enumerate(zip(pairs, retention, strict=True)):
        if fit is None:
            job.missing[i] = _why_missing(model, curve)
        else:
            job.flags[i] = _flags(soil, curve, fit, n_fitted=job.batch.counts[i])
    inherited = [parameter.name for parameter in model.parameters if parameter.inherited]
    for name in inherited:
        held = np.array([fit.values[name] if fit else np.nan for fit in retention])
        job.batch.limits[name] = (held, held)
    errors = shaken([(soil, fit) for (soil, _), fit in zip(pairs, retention, strict=True) if fit])
    for i, (curve, fit) in enumerate(zip(curves, retention, strict=True)):
        if fit and fit.id in errors:
            _carry_errors(job, i, curve, fit, errors[fit.id], inherited)
    return constrain(job, collection, skip=inherited)


def _suction(soil: Soil, fit: Fit, x: Array, x_name: str) -> Array:
    x = np.asarray(x, dtype=float)
    if x_name == "suction":
        return x
    retention = soil.retention_under(fit)
    if retention is None or retention.y_name != x_name:
        return np.full(x.shape, np.nan)
    return suction_at(retention.model, retention.values, x)


def conductivity_at(soil: Soil, fit: Fit, x: Array, x_name: str = "suction") -> Array:
    """K in m/s at these suctions in kPa, or volumetric water contents: NaN where the soil is never so dry."""
    suction = _suction(soil, fit, x, x_name)
    return np.where(np.isnan(suction), np.nan, fit.model(np.nan_to_num(suction), fit.values))


def conductivity_spread(soil: Soil, fit: Fit) -> Uncertainty:
    """Of a fit to points that has free parameters."""
    assert fit.curve is not None
    values = {name: np.array([value]) for name, value in fit.values.items()}
    return uncertainty(fit.model, _points(fit.model, [fit.curve], [soil.retention_under(fit)]), values, fit.free)


def conductivity_band(soil: Soil, fit: Fit, x: Array, x_name: str = "suction") -> tuple[Array, Array]:
    """The ends of the 95% confidence band of `conductivity_at`. It takes the retention fit as exact."""
    k = conductivity_at(soil, fit, x, x_name)
    if fit.curve is None or not fit.free:
        return k, k
    values = {name: np.array([value]) for name, value in fit.values.items()}
    spread = conductivity_spread(soil, fit)
    trials, moves = nudged(fit.free, values, size=1e-6)
    suction = np.nan_to_num(_suction(soil, fit, x, x_name))
    decades = np.minimum(spread.half_width(fit.model.as_fitted(suction, trials), moves), 30)
    return k / 10**decades, k * 10**decades
