"""Predict for the samples of one table, with no database."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from claybase.pipeline.checks.findings import with_findings
from claybase.pipeline.correlations.distances import distances_from_library
from claybase.pipeline.correlations.members import members_among, observations_of
from claybase.pipeline.correlations.open_library import SHIPPED, THETA
from claybase.pipeline.correlations.papers import SHRINKAGE_LIMIT
from claybase.pipeline.correlations.shipped import shipped, updated
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import Version
from claybase.pipeline.derive.samples import derived_values
from claybase.pipeline.fitting.in_memory import fit_collection
from claybase.pipeline.models import MODELS
from claybase.pipeline.predictions.rows import with_names
from claybase.pipeline.predictions.samples import predictions
from claybase.pipeline.predictions.water_contents import checked_suctions, lacking
from claybase.pipeline.readers import read_frame
from claybase.pipeline.results import Results
from claybase.pipeline.soil import soils
from claybase.schema.dataset import Collection, Dataset
from claybase.schema.words import first_few

_FITTED_KINDS = ("retention", "shrinkage", "suction_shrinkage")
"""Those whose fits give a value that could otherwise be predicted."""
_WORDS_OF_LOSS = ("left out", "not stored", "not used", "not read")
"""By these, a reader's notice says that something in the table does not count."""


def derived_and_checked(collection: Collection, results: Results | None) -> Collection:
    """The samples with their fits, derived values and doubts, as a run would store them."""
    if results:
        collection = replace(collection, fits=results.fits, parameters=results.parameters)
    if len(collection.curves):
        tested = soils(collection, results, collection.curves["sample_id"])
        collection = replace(collection, derived=derived_values(tested))
    return with_findings(collection, distances_from_library)


def _versions_with(observations: pd.DataFrame) -> dict[str, Version]:
    """The shipped versions, and as version 1 those that these tests change."""
    versions = dict(shipped().versions)
    for name in SHIPPED.keys() & set(observations["name"]):
        members = members_among(observations, SHIPPED[name]).assign(library=False)
        version = updated(SHIPPED[name], members, former=members[:0])
        if version is not versions[name]:
            versions[name] = replace(version, number=1)
    return versions


def predict_collection(collection: Collection, suctions: list[float]) -> tuple[pd.DataFrame, list[str]]:
    """The predictions, and what the checks doubt besides the doubts of the file.

    With `suctions`, every sample gets θ at each, whatever it lacks.
    """
    results = None
    if collection.curves["kind"].isin(_FITTED_KINDS).any():
        results = fit_collection(collection, [model for model in MODELS.values() if model.kind in _FITTED_KINDS])
    values = SampleValues(derived_and_checked(collection, results))
    observations = observations_of([SHRINKAGE_LIMIT, *SHIPPED.values()], values)
    wanted = lacking(values, observations)
    for sample_id in values.samples.index if suctions else ():
        wanted.setdefault(sample_id, []).extend((THETA.name, at) for at in suctions)
    rows = predictions(values, observations, _versions_with(observations), wanted)

    doubts = []
    for reason, found in values.collection.doubts[len(collection.doubts) :].groupby("reason", sort=False):
        names = first_few(values.samples.loc[found["sample_id"].unique(), "sample"].tolist())
        doubts.append(f"{names}: {reason} What is doubted calibrates nothing.")
    return with_names(rows, values.samples).drop(columns="sample_id").assign(run_id=None), doubts


def _losses(dataset: Dataset) -> list[str]:
    """What the table holds that no prediction rests on."""
    losses = [notice for notice in dataset.notices if any(words in notice.lower() for words in _WORDS_OF_LOSS)]
    if len(dataset.rejects):
        first = dataset.rejects.iloc[0]
        losses.append(f"{len(dataset.rejects)} row(s) or value(s) left out. Row {first['row']}: {first['reason']}")
    names = ", ".join(dict.fromkeys([*dataset.unused["name"], *dataset.attributes["name"]]))
    if names:
        losses.append(f"Not used: {names}. A header gives the quantity and its unit, as in 'dry_density [g/cm3]'.")
    return losses


def predict_table(table: pd.DataFrame, suction: float | Iterable[float] | None = None) -> pd.DataFrame:
    suctions = [] if suction is None else checked_suctions(suction)
    dataset = read_frame(pd.DataFrame(table))
    rows, doubts = predict_collection(Collection.of(dataset, "lab"), suctions)
    for message in (*_losses(dataset), *doubts):
        warnings.warn(message, stacklevel=3)
    rows.attrs["notes"] = [*dataset.notices, *doubts]
    return rows
