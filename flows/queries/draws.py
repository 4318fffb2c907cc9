"""Draw parameter sets from a stored fit."""

import sqlite3
from numbers import Integral

import numpy as np
import pandas as pd

from claybase.db.samples import load_collection, load_fits
from claybase.pipeline.fitting.dependent import dependent_jobs
from claybase.pipeline.fitting.draws import draws
from claybase.pipeline.fitting.plan import independent_jobs
from claybase.pipeline.models import select, with_own
from claybase.pipeline.results import ranked
from claybase.pipeline.soil import Fit, soils
from claybase.schema.errors import ClaybaseError

_MOST_DRAWS = 1_000_000


def _notes(fit: Fit, stored: pd.DataFrame) -> list[str]:
    assert fit.curve is not None
    notes = [f"From the fit to curve {fit.curve.id}: {fit.curve.title}, in {fit.curve.y_name}."]
    unseen = stored.index[(stored["fixed"] == 0) & stored["std_error"].isna()]
    if len(unseen):
        notes.append(f"The data cannot see {', '.join(unseen)}, which is held at its fitted value.")
    if "poorly_determined" in fit.flags or "at_bound" in fit.flags:
        notes.append(f"The fit is flagged {fit.flags}, so its covariance is rough, and some sets may miss the points.")
    return notes


def draws_of(
    connection: sqlite3.Connection, sample_id: int, name: str, count: int, seed: int | None, curve_id: int | None
) -> pd.DataFrame:
    """From the fit to this curve, which must be named if the sample has several."""
    if not isinstance(count, Integral) or not 1 <= count <= _MOST_DRAWS:
        raise ClaybaseError(f"n must be a whole number from 1 to {_MOST_DRAWS:,}, not {count!r}.")
    collection, results = load_collection(connection, [sample_id]), ranked(*load_fits(connection, [sample_id]))
    (model,) = select(name, with_own(collection.own_models))
    (soil,) = soils(collection, results)
    fits = {fit.curve.id: fit for fit in soil.fits_of(model.kind, model.name) if fit.curve}
    if not fits:
        raise ClaybaseError(f"{soil.properties['sample']!r} has no fit of {name} to points. Its `fits` say why.")
    if curve_id not in fits and (curve_id is not None or len(fits) > 1):
        curves = [f"{key} ({fit.curve.title}, in {fit.y_name})" for key, fit in fits.items() if fit.curve]
        raise ClaybaseError(f"Choose a fit of {name} with curve={' or '.join(curves)}.")
    curve_id = curve_id or next(iter(fits))
    jobs = independent_jobs(collection, [model]) + dependent_jobs(collection, [model], results)
    job = next(job.take(np.flatnonzero(job.curve_ids == curve_id)) for job in jobs if curve_id in job.curve_ids)
    stored = results.parameters[results.parameters["fit_id"] == fits[curve_id].id].set_index("name")
    table = draws(job, stored, count, seed)
    table.attrs["notes"] = _notes(fits[curve_id], stored)
    return table
