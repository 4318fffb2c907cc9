"""Fits that rest on other fits: conductivity, strength and stiffness on retention, and Leong's η on inundated twins."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.fitting.as_compacted import as_compacted_job
from claybase.pipeline.fitting.beneath import shaken
from claybase.pipeline.fitting.conductivity import conductivity_job
from claybase.pipeline.fitting.job import Job
from claybase.pipeline.fitting.plan import constrain, job_of
from claybase.pipeline.fitting.solver import aicc
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.results import Results
from claybase.pipeline.soil import Soil, soils
from claybase.pipeline.state import State, state_for
from claybase.schema.batch import SHARE_OF_AN_ERROR, Beneath
from claybase.schema.dataset import Collection
from claybase.schema.units import Array

_DEPENDENT_KINDS = ("strength", "stiffness", "conductivity")
_LEAST_WEIGHT = 0.01
_STRENGTH_PROPERTIES = ("cohesion", "friction_angle")


def dependent_samples(collection: Collection) -> Array:
    """The ids of the samples that have such fits."""
    curves, points = collection.curves, collection.points
    as_compacted = points["curve_id"].to_numpy()[points["inundated"].to_numpy() == 0]
    waits = np.isin(curves["kind"].to_numpy(str), _DEPENDENT_KINDS) | np.isin(curves.index, as_compacted)
    return np.unique(curves["sample_id"].to_numpy(int)[waits])


def _by_other_models(state: State, suctions: Array) -> list[Array]:
    """Sr moved towards that of each retention model of the curve, by the root of its Akaike weight.

    The points seldom single out one model, so the choice among them is an error too.
    """
    curve = state.retention.curve
    if curve is None:
        return []
    fits = state.soil.fits_of("retention", curve=curve)
    scores = aicc(
        np.array([fit.sse for fit in fits]), np.array(len(curve.x)), np.array([len(fit.free) for fit in fits])
    )
    weights = np.nan_to_num(np.exp((np.fmin.reduce(scores) - scores) / 2))
    own = np.minimum(state.at(suctions)["saturation"], 1)
    moved = []
    for fit, weight in zip(fits, weights, strict=True):
        if fit is not state.retention and weight > _LEAST_WEIGHT:
            other = np.minimum(replace(state, retention=fit).at(suctions)["saturation"], 1)
            moved.append(own + SHARE_OF_AN_ERROR * np.sqrt(weight / weights.sum()) * (other - own))
    return moved


def _carry_errors(job: Job, i: int, state: State, curve: Curve) -> None:
    """Let the job's curve `i` know how its Sr moves with the errors of the fits that give it."""
    errors = shaken([(state.soil, fit) for fit in state.fits])
    parts = []
    for fit in state.fits:
        if fit.id in errors:
            trials, _ = errors[fit.id]
            psi = np.tile(curve.x, (len(fit.free), 1))
            moved = state.at(psi, volume=trials) if fit is state.volume else state.at(psi, retention=trials)
            parts.append(np.minimum(moved["saturation"], 1))
    if parts:
        fitted = np.vstack(parts + _by_other_models(state, curve.x))
        saturations = np.where(np.isnan(curve.saturation), fitted, np.minimum(curve.saturation, 1))
        job.batch.rests_on(i, Beneath({"saturation": saturations}, t=max(t for _, t in errors.values())))


def lacks_saturation(curve: Curve) -> Array:
    """The points that take their Sr from the retention fit. With no suction, Sr does not matter."""
    return np.isnan(curve.saturation) & (curve.x > 0)


def inputs_at_points(soil: Soil, curve: Curve) -> dict[str, Array]:
    """What a model of strength or stiffness takes at a curve's points. A measured Sr goes before a fitted one."""
    state = state_for(soil, curve)
    fitted = state.at(curve.x)["saturation"] if state else np.ones(len(curve.x))
    return {
        "stress": curve.stress,
        "saturation": np.minimum(np.where(np.isnan(curve.saturation), fitted, curve.saturation), 1),
        "triaxial": np.full(len(curve.x), curve.y_name == "deviator_stress"),
    }


def _note_retention_fit(job: Job, i: int, soil: Soil, curve: Curve) -> None:
    """Give the job's curve `i` the flags of the fits that give its Sr, or say that they are missing."""
    lacking = lacks_saturation(curve)
    if not lacking.any():
        return
    state = state_for(soil, curve)
    if state is None:
        job.missing[i] = "needs a retention curve of the same sample, for Sr, or the saturation of each point"
        return
    flags = state.flags + state.saturation_flags
    if state.retention.curve and curve.x[lacking].max() > state.retention.curve.x.max():
        flags.append("extrapolated")
    job.flags[i] = ",".join(flags)
    _carry_errors(job, i, state, curve)


def _has_strength_parameter(job: Job, i: int) -> bool:
    """Whether c′ or φ′ of the job's curve `i` is a property of its sample, or was fixed by the user."""
    for name in _STRENGTH_PROPERTIES:
        if not np.isnan(job.batch.known[name][i]):
            return True
        if name in job.batch.limits:
            low, high = job.batch.limits[name]
            if low[i] == high[i]:
                return True
    return False


def _effective_stress_job(model: Model, tested: list[Soil], collection: Collection) -> Job | None:
    pairs = [(soil, curve) for soil in tested for curve in soil.curves_of(model.kind)]
    if not pairs:
        return None
    job = job_of(model, [curve for _, curve in pairs])
    inputs = [inputs_at_points(soil, curve) for soil, curve in pairs]
    job.batch.inputs = {name: np.concatenate([own[name] for own in inputs]) for name in model.inputs + model.switches}
    for i, (soil, curve) in enumerate(pairs):
        if "saturation" in model.inputs:
            _note_retention_fit(job, i, soil, curve)
    constrain(job, collection)
    if model.kind == "strength" and not model.own:
        job.batch.known = {name: np.array([soil[name] for soil, _ in pairs]) for name in _STRENGTH_PROPERTIES}
        for i, (_, curve) in enumerate(pairs):
            # Under one net stress, a wrong φ′ fits as well as the right one.
            if not job.missing[i] and np.ptp(curve.stress) == 0 and not _has_strength_parameter(job, i):
                job.missing[i] = "needs cohesion or friction_angle, or two net stresses in this curve"
    return job


def dependent_jobs(collection: Collection, models: Sequence[Model], results: Results) -> list[Job]:
    """`results` holds the independent fits of `dependent_samples`."""
    tested = soils(collection, results, dependent_samples(collection))
    jobs = []
    for model in models:
        if model.rests_on:
            jobs.append(conductivity_job(model, tested, collection))
        elif model.inputs:
            jobs.append(_effective_stress_job(model, tested, collection))
        elif model.name == "leong":
            jobs.append(as_compacted_job(tested, collection))
    return [job for job in jobs if job]
