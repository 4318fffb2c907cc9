"""The refit step: fit what has changed, and derive the values that follow."""

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from claybase.db import results as stored
from claybase.db.rows import Run
from claybase.db.samples import load_collection, load_fits
from claybase.flows.steps.outcome import Outcome
from claybase.flows.steps.progress import Advance, progress
from claybase.pipeline.derive.declared import REVISION as DERIVED_REVISION
from claybase.pipeline.derive.samples import classification, derived_values
from claybase.pipeline.fitting import solver
from claybase.pipeline.fitting.dependent import dependent_jobs, dependent_samples
from claybase.pipeline.fitting.job import Job
from claybase.pipeline.fitting.plan import independent_jobs
from claybase.pipeline.models import MODELS, with_own
from claybase.pipeline.results import Results, ranked
from claybase.pipeline.soil import soils
from claybase.schema import frames
from claybase.schema.dataset import Collection

Fitter = Callable[[list[Job]], Iterable[Results]]
"""Runs jobs, and gives their results in the same order."""

_SLICE_POINTS = 80_000
"""Points held in memory at a time."""


def signature() -> str:
    """Changes when stored results may be out of date though their data are not."""
    models = " ".join(f"{name}:{model.revision}" for name, model in MODELS.items())
    return f"{solver.REVISION}/{DERIVED_REVISION} {models}"


class _Slice:
    """The fits of some samples, while they are brought up to date."""

    def __init__(self, run: Run, sample_ids: list[int], fitter: Fitter) -> None:
        self.run = run
        self.fitter = fitter
        self.collection: Collection = load_collection(run.connection, sample_ids)
        self.statuses: Counter[str] = Counter()
        self.unmatched = stored.fingerprints(run.connection, sample_ids)
        """The fingerprint and id of each current fit that no job has asked for yet, by curve and model."""

    def _changed(self, job: Job) -> Job:
        """The job on the curves that have no fit of the same inputs. Their outdated fits are ended."""
        current = [self.unmatched.pop((curve_id, job.model), None) for curve_id in job.curve_ids.tolist()]
        if not any(current):
            return job
        changed, outdated_ids = [], []
        for curve, (fit, fingerprint) in enumerate(zip(current, job.fingerprints(), strict=True)):
            stored_fingerprint, fit_id = fit or (None, None)
            if stored_fingerprint != fingerprint:
                changed.append(curve)
                if fit_id is not None:
                    outdated_ids.append(fit_id)
        stored.end_fits(self.run, outdated_ids)
        return job.take(np.array(changed, dtype=int))

    def fit(self, jobs: list[Job], advance: Advance | None = None) -> None:
        """Fit and store what has changed in these jobs."""
        chunks = [chunk for job in jobs for chunk in self._changed(job).chunks()]
        all_seconds = sum(chunk.seconds for chunk in chunks)
        for chunk, results in zip(chunks, self.fitter(chunks), strict=True):
            curves = self.collection.curves.loc[chunk.curve_ids]
            fits = results.fits.assign(
                fingerprint=chunk.fingerprints(),
                sample_id=curves["sample_id"].to_numpy(),
                y_name=curves["y_name"].to_numpy(),
            )
            frames.check_results(fits, results.parameters)
            stored.add_fits(self.run, fits, results.parameters)
            self.statuses.update(fits["status"])
            if advance and all_seconds:
                advance(chunk.seconds / all_seconds)

    def end_unmatched(self) -> None:
        """End the fits of curves that are gone, and of models that no longer apply."""
        stored.end_fits(self.run, [fit_id for _, fit_id in self.unmatched.values()])


def _fit_slice(work: _Slice, advance: Advance) -> None:
    collection, models = work.collection, list(with_own(work.collection.own_models).values())
    work.fit(independent_jobs(collection, models), advance)
    waiting = dependent_samples(collection)
    if len(waiting):
        basis = ranked(*load_fits(work.run.connection, waiting))
        work.fit(dependent_jobs(collection, models, basis))
    work.end_unmatched()


def _derive(run: Run, sample_ids: list[int], collection: Collection) -> int:
    """Returns the number of new values. A sample that is not in `collection` is retracted, and loses its values."""
    samples = soils(collection, ranked(*load_fits(run.connection, sample_ids)))
    derived = derived_values(samples)
    return stored.replace_derived(run, sample_ids, derived, classification(samples, derived))


def _slices(pending: pd.DataFrame) -> list[list[int]]:
    """The sample ids, in slices that fit in memory. A group stays in the slice of its first sample."""
    size = pending["points"] + 1  # a sample with no points takes room too
    slice_number = (size.cumsum() // _SLICE_POINTS).groupby(pending["group"]).transform("first")
    return [part["sample_id"].tolist() for _, part in pending.groupby(slice_number)]


def refit(run: Run, fitter: Fitter, outcome: Outcome) -> None:
    """Bring the fits and the derived values of every changed sample up to date, and count the new ones in `outcome`."""
    pending = stored.take_pending(run, signature())
    if pending.empty:
        return
    slices = _slices(pending)
    with progress("Fitting", len(slices)) as advance:
        for sample_ids in slices:
            work = _Slice(run, sample_ids, fitter)
            _fit_slice(work, advance)
            outcome.fits = dict(Counter(outcome.fits) + work.statuses)
            outcome.derived += _derive(run, sample_ids, work.collection)
