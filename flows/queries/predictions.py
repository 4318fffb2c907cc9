"""What is predicted for stored samples, or for a soil whose properties are typed in."""

import sqlite3
from collections.abc import Iterable

import pandas as pd

from claybase.db.changes import changed_in_sources_of
from claybase.db.correlations import observations_from
from claybase.db.predictions import load_predictions
from claybase.db.samples import find_sample, find_source, load_samples, sample_names, samples_in
from claybase.flows.steps.predict import by_standing, current_versions, load_for_predicting
from claybase.pipeline.checks.values import doubts_in
from claybase.pipeline.correlations.open_library import THETA
from claybase.pipeline.predictions import advice
from claybase.pipeline.predictions.rows import as_frame, with_names
from claybase.pipeline.predictions.samples import predictions
from claybase.pipeline.predictions.table import predict_collection
from claybase.pipeline.predictions.water_contents import checked_suctions, with_predictors
from claybase.schema.dataset import PROPERTY_COLUMNS, Collection, Dataset
from claybase.schema.errors import ClaybaseError
from claybase.schema.frames import check_typed_properties
from claybase.schema.words import first_few


def chosen_samples(connection: sqlite3.Connection, sample: str | None, source: str | None) -> list[int]:
    if sample is not None:
        return [find_sample(connection, sample, source)]
    return samples_in(connection, None if source is None else [find_source(connection, source)])


def predicted_retention(
    connection: sqlite3.Connection, sample_ids: Iterable[int], suction: float | Iterable[float]
) -> pd.DataFrame:
    """Rows like those of `load_predictions`: θ at each suction, for samples with a texture, a density or a point."""
    sample_ids = list(sample_ids)
    at = [(THETA.name, value) for value in checked_suctions(suction)]
    parts = []
    for ids, sources, versions in by_standing(connection, sample_ids, current_versions(connection)):
        values, observations = load_for_predicting(connection, ids, theta=True), observations_from(connection, sources)
        wanted = dict.fromkeys(with_predictors(values, observations) if at else (), at)
        if wanted:
            parts.append(predictions(values, observations, versions, wanted, subjects=()))
    rows = pd.concat(parts) if parts else as_frame([])
    return with_names(rows, load_samples(connection, sample_ids)).assign(run_id=None)


def next_tests(connection: sqlite3.Connection, source: str) -> advice.NextTests:
    """How much one more test would narrow a source's bands, and which of its samples are least known."""
    sample_ids = chosen_samples(connection, None, source)
    for _, sources, versions in by_standing(connection, sample_ids, current_versions(connection)):
        values = load_for_predicting(connection, sample_ids)
        return advice.next_tests(values, observations_from(connection, sources), versions)
    raise ClaybaseError(f"The source {source!r} has no sample.")


def outdated_notes(connection: sqlite3.Connection, sample: str | None = None, source: str | None = None) -> list[str]:
    """A note if these samples' sources have changed since predictions were last made. It is for the present only."""
    asked = chosen_samples(connection, sample, source)
    changed = changed_in_sources_of(connection, asked)
    if not changed:
        return []
    own = sorted(set(changed).intersection(asked))
    names = first_few(sample_names(connection, own or changed))
    which = names if own else f"the neighbours of {names}"
    return [f"Predictions are not up to date for {which}. Run `claybase run` or `claybase correlate`."]


def predicted_values(
    connection: sqlite3.Connection,
    sample: str | None = None,
    source: str | None = None,
    suction: float | Iterable[float] | None = None,
) -> pd.DataFrame:
    """The rows of the view `predictions` for a sample, a source or all. `suction` (kPa) sets where θ is given."""
    sample_ids = chosen_samples(connection, sample, source)
    rows = load_predictions(connection, sample_ids)
    if suction is not None:
        parts = [rows[rows["name"] != THETA.name], predicted_retention(connection, sample_ids, suction)]
        rows = pd.concat([part for part in parts if len(part)] or parts[:1])
        rows = rows.sort_values(["sample_id", "name", "suction"], ignore_index=True)
    return rows.drop(columns="sample_id")


def typed_dataset(properties: dict[str, float]) -> Dataset:
    """One soil with these properties, in stored units, and the doubts about them."""
    check_typed_properties(properties)
    given = [("This soil", name, value, None, "measured", "", 0) for name, value in properties.items()]
    dataset = Dataset(properties=pd.DataFrame(given, columns=PROPERTY_COLUMNS))
    dataset.doubts = doubts_in(dataset)
    return dataset


def values_for(
    properties: dict[str, float], suction: float | Iterable[float] | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """The same rows for one soil with these properties, in stored units, by the shipped coefficients; and doubts."""
    dataset = typed_dataset(properties)
    suctions = [] if suction is None else checked_suctions(suction)
    rows, doubts = predict_collection(Collection.of(dataset, source="lab"), suctions)
    return rows.drop(columns=["source", "sample", "run_id"]), [*dataset.doubts["reason"].unique(), *doubts]
