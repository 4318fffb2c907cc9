"""Turn curves into jobs: the points that are fitted, what is known of each curve, and the user's limits."""

from collections.abc import Iterable, Sequence

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.fitting.job import Job
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.soil import Soil, soils
from claybase.schema.batch import Batch, add_flag
from claybase.schema.dataset import Collection
from claybase.schema.quantities import DEFAULT_SPECIFIC_GRAVITY, QUANTITIES

_E_0_MARGIN = 0.05
"""The share of a test's compression that scatter may account for."""


def job_of(model: Model, curves: Sequence[Curve]) -> Job:
    """A job on the fitted points of these curves, with nothing known of them yet."""
    chosen = [curve.fitted_points() for curve in curves]
    batch = Batch.of([(curve.x[points], curve.y[points]) for curve, points in zip(curves, chosen, strict=True)])
    uncertainty = np.concatenate([curve.uncertainty_at(points) for curve, points in zip(curves, chosen, strict=True)])
    if model.log_y:
        batch.y, uncertainty = np.log10(batch.y), uncertainty / batch.y
    job = Job.of(model, np.array([curve.id for curve in curves]), batch.weighted(uncertainty))
    for i, curve in enumerate(curves):
        if curve.kind == "compression" and curve.has_flag("coarse_void_ratios"):
            job.missing[i] = "the void ratios are rounded too coarsely, or do not change"
    return job


def constrain(job: Job, collection: Collection, skip: Iterable[str] = ()) -> Job:
    """Apply the user's choices for each curve's sample and path, but for the parameters in `skip`."""
    choices = collection.constraints
    if choices.empty:
        return job
    names = set(job.declared.names).difference(skip)  # a user's model may have lost a parameter that was fixed
    choices = choices[(choices["model"] == job.model) & choices["name"].isin(names)]
    curves = collection.curves.loc[job.curve_ids, ["sample_id", "path"]].assign(curve=job.curve_ids)
    choices = choices.astype({"sample_id": int}).merge(curves, on="sample_id", suffixes=("", "_of_curve"))
    choices = choices[choices["path"].isna() | (choices["path"] == choices["path_of_curve"])]
    touched = np.full(len(job.batch), False)
    for name, rows in choices.groupby("name"):
        by_curve = rows.drop_duplicates("curve", keep="last").set_index("curve").reindex(job.curve_ids)
        low, high = by_curve["low"].to_numpy(float), by_curve["high"].to_numpy(float)
        chosen = ~(np.isnan(low) & np.isnan(high))
        low_before, high_before = job.batch.limits.get(name, (np.nan, np.nan))
        job.batch.limits[name] = np.where(chosen, low, low_before), np.where(chosen, high, high_before)
        touched |= chosen
    add_flag(job.flags, touched, "constrained")
    return job


def _whole_curves(collection: Collection, model: Model) -> Job:
    """A job on all the points of every curve of the model's kind."""
    curves, points = collection.curves, collection.points
    everything = Batch(points["x"].to_numpy(float), points["y"].to_numpy(float), curves["n_points"].to_numpy(int))
    everything = everything.weighted(points["uncertainty"].to_numpy(float))
    rows = np.flatnonzero(curves["kind"].to_numpy() == model.kind)
    job = Job.of(model, curves.index.to_numpy()[rows], everything.take(rows))
    if model.kind == "retention":
        y_names = curves["y_name"].to_numpy()[rows]
        most_w = QUANTITIES["gravimetric_water_content"].high
        job.batch.known["y_limit"] = np.where(y_names == "gravimetric_water_content", most_w, 1.0)
        job.batch.known["y_is_saturation"] = (y_names == "saturation").astype(float)
    if model.kind == "shrinkage":
        _convert_water_content(job, model, collection)
    return job


def _convert_water_content(job: Job, model: Model, collection: Collection) -> None:
    """Put x in the model's terms: ϑ = w·Gs."""
    curves = collection.curves.loc[job.curve_ids]
    samples = collection.samples.loc[curves["sample_id"]]
    differs = (curves["x_name"] != model.x).to_numpy()
    gs = samples["specific_gravity"].astype(float).fillna(DEFAULT_SPECIFIC_GRAVITY).to_numpy()
    factor = gs if model.x == "moisture_ratio" else 1 / gs
    job.batch.x = job.batch.x * job.batch.spread(np.where(differs, factor, 1))
    assumed = samples["specific_gravity"].isna() | samples["assumed"].str.contains("specific_gravity")
    add_flag(job.flags, differs & assumed.to_numpy(), "assumed_specific_gravity")


def _starts_above(curve: Curve, e_0: float) -> bool:
    """Whether the loading curve starts clearly above the stated e₀, as it does when the specimen swelled on flooding.

    Leong's curve is steepest at σ = 0, so a straight line through its first points meets that axis below its e₀.
    A flooded test with a row at zero stress has its e₀ after flooding, and one of three points cannot spare a
    parameter. Without that row, a flooded test shows its swell only by a reading above e₀.
    """
    points = curve.fitted_points()
    stress, void_ratio = curve.x[points], curve.y[points]
    flooded = np.all(curve.inundated == 1)
    if (flooded and curve.x[0] == 0) or len(points) <= 3 or np.ptp(stress[:3]) == 0:
        return False
    start = void_ratio[0] if flooded else np.polyfit(stress[:3], void_ratio[:3], deg=1)[1]
    return bool(round(start - e_0 - _E_0_MARGIN * np.ptp(void_ratio), 9) > 0)  # on the margin, e₀ is as stated


def _oedometer_curves(tested: list[Soil], model: Model) -> Job | None:
    """Leong's equation on an as-compacted curve waits for the inundated twin."""
    pairs = [(soil, curve) for soil in tested for curve in soil.curves_of("compression")]
    if model.name == "leong":
        pairs = [(soil, curve) for soil, curve in pairs if not curve.as_compacted]
    if not pairs:
        return None
    job = job_of(model, [curve for _, curve in pairs])
    add_flag(job.flags, np.array([curve.flooded_partway for _, curve in pairs]), "flooded_partway")
    if model.name == "leong":
        stated = np.array([soil.initial_void_ratio(curve) for soil, curve in pairs])
        doubted = np.array([_starts_above(curve, e_0) for (_, curve), e_0 in zip(pairs, stated, strict=True)])
        job.batch.known["initial_void_ratio"] = np.where(doubted, np.nan, stated)
        add_flag(job.flags, doubted, "e_0_fitted")
    return job


def _conductivity_curves(collection: Collection, model: Model) -> Job:
    """For a user's K(ψ), which rests on no retention fit."""
    tested = collection.curves.loc[collection.curves["kind"] == model.kind, "sample_id"]
    curves = [curve for soil in soils(collection, sample_ids=tested) for curve in soil.curves_of(model.kind)]
    job = job_of(model, curves)
    job.missing[[curve.x_name != model.x for curve in curves]] = "needs conductivity against suction"
    return job


def independent_jobs(collection: Collection, models: Sequence[Model]) -> list[Job]:
    """The fits that need no other fit."""
    kinds = set(collection.curves["kind"])
    models = [model for model in models if model.kind in kinds and not (model.inputs or model.rests_on)]
    tested = []
    if any(model.kind == "compression" for model in models):
        oedometer_curves = collection.curves[collection.curves["kind"] == "compression"]
        tested = soils(collection, sample_ids=oedometer_curves["sample_id"])
    jobs = []
    for model in models:
        of_its_kind = _conductivity_curves if model.kind == "conductivity" else _whole_curves
        job = _oedometer_curves(tested, model) if model.kind == "compression" else of_its_kind(collection, model)
        if job:
            only_as_compacted = ("s_0", "eta") if model.name == "leong" else ()
            jobs.append(constrain(job, collection, skip=only_as_compacted))
    return jobs
