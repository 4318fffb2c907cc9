"""Fit a collection in memory, with no database."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from claybase.pipeline.fitting.dependent import dependent_jobs, dependent_samples
from claybase.pipeline.fitting.job import Job
from claybase.pipeline.fitting.plan import independent_jobs
from claybase.pipeline.models import MODELS, select
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.results import Columns, RawResults, Results, rank
from claybase.schema.dataset import Collection
from claybase.schema.errors import ClaybaseError
from claybase.schema.text import frame_of
from claybase.schema.units import Array

_FITS_VIEW = (
    "fit_id",
    "run_id",
    "curve_id",
    "source",
    "sample",
    "kind",
    "model",
    "status",
    "flags",
    "n_points",
    "sse",
    "rmse",
    "r2",
    "aicc",
    "is_best",
    "rank",
    "n_free",
    "reason",
    "path",
    "label",
    "y_name",
)
_PARAMETERS_VIEW = (
    "fit_id",
    "source",
    "sample",
    "model",
    "origin",
    "name",
    "value",
    "unit",
    "std_error",
    "ci_low",
    "ci_high",
    "fixed",
    "flags",
    "curve_id",
    "path",
)
_KINDS_BENEATH_STRENGTH = ("retention", "shrinkage", "suction_shrinkage")


def _run(jobs: list[Job]) -> list[RawResults]:
    return [chunk.raw_results() for job in jobs for chunk in job.chunks()]


def _look_up(frame: pd.DataFrame, ids: Array, *names: str) -> Columns:
    """These columns of the rows with these ids. A collection's frames are in the order of their ids."""
    rows = np.searchsorted(frame.index.to_numpy(), ids.astype(int))
    return {name: frame[name].to_numpy()[rows] for name in names}


def _labelled(parts: list[RawResults], collection: Collection) -> RawResults:
    results = RawResults.join(parts)
    fits = results.fits
    fits |= _look_up(collection.curves, fits["curve_id"], "sample_id", "kind", "path", "label", "y_name")
    fits["rank"] = rank(fits)
    return results


def _fit(collection: Collection, models: Sequence[Model]) -> RawResults:
    kinds = set(collection.curves["kind"])
    beneath = [model.rests_on for model in models if model.rests_on and model.kind in kinds]
    models = select([*models, *beneath])
    parts = _run(independent_jobs(collection, models))
    if len(dependent_samples(collection)):
        helpers = []
        if any("saturation" in model.inputs and model.kind in kinds for model in models):
            # Strength and stiffness need Sr(ψ), even when its models were not asked for.
            helpers = [m for m in MODELS.values() if m.kind in _KINDS_BENEATH_STRENGTH and m not in models]
        basis = _labelled(parts + _run(independent_jobs(collection, helpers)), collection)
        parts += _run(dependent_jobs(collection, models, basis.frames()))
    if not parts:
        found = ", ".join(sorted(kinds)) or "none"
        raise ClaybaseError(f"There is no curve for the chosen models to fit. The kinds of curve here are: {found}.")
    return _labelled(parts, collection)


def fit_collection(collection: Collection, models: Sequence[Model]) -> Results:
    """Every fit of these models and of those that they rest on, ranked, and labelled as its curve is."""
    return _fit(collection, models).frames()


def _views(results: RawResults, collection: Collection) -> tuple[pd.DataFrame, pd.DataFrame]:
    fits = results.fits | _look_up(collection.samples, results.fits["sample_id"], "source", "sample")
    fits["fit_id"] = np.arange(len(fits["rank"])) + 1
    fits["run_id"] = np.full(len(fits["rank"]), None)
    fits["is_best"] = fits["rank"] == 1

    owners = results.parameters["fit_id"]
    of_the_fit = {name: fits[name][owners] for name in ("fit_id", "source", "sample", "model", "curve_id", "path")}
    parameters = results.parameters | of_the_fit | {"origin": np.full(len(owners), "fitted", dtype=object)}
    return (
        frame_of({name: fits[name] for name in _FITS_VIEW}),
        pd.DataFrame({name: parameters[name] for name in _PARAMETERS_VIEW}, copy=False),
    )


def as_views(results: Results, collection: Collection) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The results of `fit_collection`, as the `fits` and `parameters` views would show them."""
    fits = {name: column.to_numpy(copy=True) for name, column in results.fits.items()}
    parameters = {name: column.to_numpy(copy=True) for name, column in results.parameters.items()}
    return _views(RawResults(fits, parameters), collection)


def fit_as_views(collection: Collection, models: Sequence[Model]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`fit_collection` and `as_views` in one, for a caller that needs only the views."""
    return _views(_fit(collection, models), collection)
