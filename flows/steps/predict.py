"""Renew the predictions of the samples that changed, and of those whose site's tests or whose correlations did."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from claybase.db import correlations as stored
from claybase.db.changes import remember, setting
from claybase.db.predictions import replace_predictions
from claybase.db.rows import Run
from claybase.db.samples import library_sources, load_collection, own_sources, samples_in, sources_of, with_results
from claybase.pipeline.correlations.members import MOST_LOCAL_CURVES, local_tests, members_among
from claybase.pipeline.correlations.open_library import RETENTION_PRIOR
from claybase.pipeline.correlations.papers import SHRINKAGE_LIMIT
from claybase.pipeline.correlations.regression import regress
from claybase.pipeline.correlations.shipped import shipped
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import Version
from claybase.pipeline.predictions.indices import FAR_OFF
from claybase.pipeline.predictions.samples import PREDICTED, SUBJECT_OF, SUBJECTS, predictions
from claybase.pipeline.predictions.water_contents import TABULATED_SUCTIONS, lacking

Versions = Mapping[str, Version]

_FEW_SAMPLES = 200
"""While a user has no more, all their predictions follow every new version."""


def load_for_predicting(connection: sqlite3.Connection, sample_ids: Iterable[int], theta: bool = False) -> SampleValues:
    """Retention points are many, and only a prediction of θ needs them."""
    kinds = ("compression", "shrinkage", "retention") if theta else ("compression", "shrinkage")
    return SampleValues(with_results(connection, load_collection(connection, sample_ids, kinds), [], PREDICTED))


def current_versions(connection: sqlite3.Connection) -> dict[str, Version]:
    """The latest version of each shipped correlation."""
    versions = dict(shipped().versions)
    for name, (number, estimate) in stored.current_estimates(connection).items():
        versions[name] = Version.from_dict(name, number, estimate)
    return versions


def _with_shrinkage_limit(connection: sqlite3.Connection, versions: Versions) -> Versions:
    """Eq. 5 as refitted here, in place of as published."""
    name = SHRINKAGE_LIMIT.name
    fitted = regress(SHRINKAGE_LIMIT, members_among(stored.observations_in(connection, [name]), SHRINKAGE_LIMIT))
    if not fitted or not fitted.version.left_out_rmse:
        return versions
    return {**versions, name: replace(fitted.version, number=stored.current_refits(connection)[name])}


def by_standing(
    connection: sqlite3.Connection, sample_ids: Iterable[int], versions: Versions
) -> Iterator[tuple[list[int], set[int], Versions]]:
    """The library's samples and then the user's, each with their sources and the versions that predict for them.

    The library's keep to the shipped versions, so that no test of the user's moves them.
    """
    source_of = sources_of(connection, sample_ids)
    library = library_sources(connection)
    sources = set(source_of.values())
    for part, used in ((sources & library, shipped().versions), (sources - library, versions)):
        if part:
            yield [sample_id for sample_id, source_id in source_of.items() if source_id in part], part, used


def _recalibrated_sources(run: Run, moved: pd.DataFrame) -> dict[str, set[int]]:
    """By subject, the sources whose local tests have changed."""
    moved = moved[moved["name"].isin(SUBJECT_OF) & moved["reason"].isin(["", FAR_OFF])]
    source_of = sources_of(run.connection, set(moved["sample_id"]))
    last_used: dict[str, str] = {}
    curves = moved[moved["name"] == RETENTION_PRIOR.name]
    if len(curves):
        found = stored.observations_from(run.connection, {source_of[sample_id] for sample_id in curves["sample_id"]})
        used = local_tests(found[found["name"] == RETENTION_PRIOR.name]).groupby("site")["content"]
        last_used = used.last()[used.size() == MOST_LOCAL_CURVES].to_dict()
    sources = defaultdict(set)
    for row in moved.itertuples():
        if row.name != RETENTION_PRIOR.name or row.content <= last_used.get(row.site, row.content):
            sources[SUBJECT_OF[row.name]].add(source_of[row.sample_id])
    return sources


def _subjects_to_follow(run: Run, versions: Versions, renewed: Collection[str], own_count: int) -> set[str]:
    """The subjects whose new versions all the user's sources take up.

    Each test moves a correlation a little. Many samples are predicted again only once it has moved noticeably since
    they last were; until then their predictions name the older version.
    """
    subjects = set()
    for name in versions.keys() & renewed:
        followed = setting(run.connection, f"followed {name}")
        earlier = Version.from_dict(name, 0, json.loads(followed)) if followed else shipped().versions[name]
        if own_count <= _FEW_SAMPLES or versions[name].differs_noticeably(earlier, name == RETENTION_PRIOR.name):
            subjects.add(SUBJECT_OF[name])
    for name, version in versions.items():
        if SUBJECT_OF[name] in subjects:
            remember(run, f"followed {name}", json.dumps(version.to_dict()))
    return subjects


def _predict(run: Run, sample_ids: Collection[int], subjects: Collection[str], versions: Versions) -> None:
    names = [name for subject in subjects for name in SUBJECTS[subject]]
    theta = RETENTION_PRIOR.name in subjects
    for ids, sources, used in by_standing(run.connection, sample_ids, versions):
        values = load_for_predicting(run.connection, ids, theta)
        observations = stored.observations_from(run.connection, sources)
        water_contents = lacking(values, observations, TABULATED_SUCTIONS) if theta else {}
        replace_predictions(run, ids, names, predictions(values, observations, used, water_contents, subjects))


def renew_predictions(run: Run, changed: list[int], moved: pd.DataFrame, renewed: Collection[str]) -> None:
    """`moved` are the observations that came or went, and `renewed` the correlations that have another version."""
    versions = _with_shrinkage_limit(run.connection, current_versions(run.connection))
    sources = _recalibrated_sources(run, moved)
    own = own_sources(run.connection)
    for subject in _subjects_to_follow(run, versions, renewed, sum(own.values())):
        sources[subject] |= own.keys()

    subjects_of = {sample_id: set(SUBJECTS) for sample_id in changed}
    for subject, source_ids in sources.items():
        for sample_id in samples_in(run.connection, source_ids):
            subjects_of.setdefault(sample_id, set()).add(subject)
    batches = defaultdict(list)
    for sample_id, subjects in subjects_of.items():
        batches[frozenset(subjects)].append(sample_id)
    for due, sample_ids in batches.items():
        _predict(run, sample_ids, due, versions)
