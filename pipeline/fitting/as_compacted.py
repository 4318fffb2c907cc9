"""Leong's equation on as-compacted curves: α′ and β′ come from the inundated twin, and one η serves a whole soil."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import scipy

from claybase.pipeline.curve import Curve
from claybase.pipeline.fitting.beneath import shaken
from claybase.pipeline.fitting.job import Job, Shared
from claybase.pipeline.fitting.plan import constrain, job_of
from claybase.pipeline.fitting.solver import solve
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.compression import leong
from claybase.pipeline.soil import Fit, Soil, initial_saturation
from claybase.schema.batch import Batch, Beneath
from claybase.schema.dataset import Collection
from claybase.schema.units import Array

_HELD = ("e_0", "alpha", "beta", "s_0")


def _leong_in_eta(sigma: Array, eta: Array, e_0: Array, alpha: Array, beta: Array, s_0: Array) -> Array:
    return leong(sigma, e_0=e_0, alpha=alpha, beta=beta, s_0=s_0, eta=eta)


_ETA = replace(MODELS["leong"].parameters[-1], fixed=None, idle=False)
_POOLED = replace(MODELS["leong"], equation=_leong_in_eta, parameters=(_ETA,), inputs=_HELD)
"""The points of several curves as one, with each point's other parameters as its inputs."""


def _held_values(soil: Soil, curve: Curve, twin_fit: Fit) -> dict[str, float]:
    e_0 = soil.initial_void_ratio(curve)
    s_0 = initial_saturation(soil, curve, compacted_e_0=e_0, inundated_e_0=twin_fit.values["e_0"])
    return {"e_0": e_0, "alpha": twin_fit.values["alpha"], "beta": twin_fit.values["beta"], "s_0": s_0}


def _twin_fits(soil: Soil, curve: Curve) -> list[Fit]:
    twin = soil.twin(curve)
    return soil.fits_of("compression", "leong", twin) if twin else []


def _hold(job: Job, i: int, soil: Soil, curve: Curve) -> None:
    """Hold what is given on the job's curve `i`, or say what is missing."""
    twin_fits = _twin_fits(soil, curve)
    if not twin_fits:
        job.missing[i] = "needs the fit of an inundated test on the same sample"
        return
    values = _held_values(soil, curve, twin_fits[0])
    if np.isnan(values["e_0"]):
        job.missing[i] = "needs initial_void_ratio, or a row at zero stress"
    elif not values["s_0"] > 0:
        job.missing[i] = "needs initial_saturation, or initial_water_content and specific_gravity"
    else:
        for name, value in values.items():
            _fix(job, name, i, value)
        doubts = [flag for flag in twin_fits[0].flags.split(",") if flag.endswith((":alpha", ":beta"))]
        job.flags[i] = ",".join(doubts + soil.pairing_flags(curve))


def _fix(job: Job, name: str, curves: Array | int, value: float) -> None:
    low, high = job.batch.limits[name]
    low[curves] = high[curves] = value


def _carry_errors(pooled: Batch, counts: Array, twins: list[tuple[Soil, Fit]]) -> None:
    """Let the pooled points know how their α′ and β′ move with each twin's fit. `counts` parts them by curve."""
    errors = shaken(twins)
    owners = np.repeat([fit.id for _, fit in twins], counts)
    moved = {
        name: [np.where(owners == fit_id, trials[name], pooled.inputs[name]) for fit_id, (trials, _) in errors.items()]
        for name in ("alpha", "beta")
    }
    if errors:
        # The twins' errors are independent, so their degrees of freedom add up.
        freedom = {fit.id: len(fit.curve.fitted_points()) - len(fit.free) for _, fit in twins if fit.curve}
        t = float(scipy.special.stdtrit(sum(freedom.values()), 0.975))
        pooled.rests_on(0, Beneath({name: np.vstack(rows) for name, rows in moved.items()}, t))


def _pool_eta(job: Job, members: Array, twins: list[tuple[Soil, Fit]]) -> None:
    """Fit one η to all the as-compacted curves of a soil, and hold it on each."""
    part = job.batch.take(members)
    inputs = {name: part.spread(part.limits[name][0]) for name in _HELD}
    as_one = Batch(part.x, part.y, counts=np.array([len(part.x)]), inputs=inputs, root_weights=part.root_weights)
    _carry_errors(as_one, part.counts, twins)
    pooled = solve(_POOLED, as_one)
    if pooled.fits["status"][0] != "ok":
        job.missing[members] = f"η cannot be fitted: {pooled.fits['reason'][0]}"
        return
    eta = {column: values[0, 0] for column, values in pooled.parameters.items()}
    _fix(job, "eta", members, eta["value"])
    for curve_id in job.curve_ids[members].tolist():
        job.shared[curve_id] = Shared("eta", eta["std_error"], eta["ci_low"], eta["ci_high"], eta["flags"])


def as_compacted_job(tested: list[Soil], collection: Collection) -> Job | None:
    """`tested` has the fits of the inundated tests."""
    pairs = [(soil, curve) for soil in tested for curve in soil.curves_of("compression") if curve.as_compacted]
    if not pairs:
        return None
    job = job_of(MODELS["leong"], [curve for _, curve in pairs])
    for name in (*_HELD, "eta"):
        job.batch.limits[name] = np.full(len(pairs), np.nan), np.full(len(pairs), np.nan)
    for i, (soil, curve) in enumerate(pairs):
        _hold(job, i, soil, curve)
    job.batch.known["initial_void_ratio"] = job.batch.limits["e_0"][0]
    constrain(job, collection, skip=("e_0", "alpha", "beta"))

    low, high = job.batch.limits["eta"]
    takes_part = (job.missing == "") & (job.batch.counts > 0) & np.isnan(low) & np.isnan(high)
    by_soil = defaultdict(list)
    for i in np.flatnonzero(takes_part).tolist():
        soil, _ = pairs[i]
        by_soil[soil.properties["source"], soil.properties["soil"] or soil.id].append(i)
    for members in by_soil.values():
        _pool_eta(job, np.array(members), [(pairs[i][0], _twin_fits(*pairs[i])[0]) for i in members])
    return job
