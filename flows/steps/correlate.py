"""The correlate step: refit the correlations that the changed samples bear on, and renew the predictions."""

import sqlite3
from collections.abc import Iterable

import pandas as pd

from claybase.db import correlations as stored
from claybase.db.changes import take_changed
from claybase.db.rows import Run
from claybase.db.samples import load_collection, load_samples, samples_in, with_results
from claybase.flows.steps.predict import renew_predictions
from claybase.pipeline.correlations import regression, shipped
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.definitions import BUILT_IN, parse
from claybase.pipeline.correlations.members import members_among, observations_of
from claybase.pipeline.correlations.rivals import IN_WHOLE_CURVES, WHOLE_CURVE, rival_scores, whole_curve_scores
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import Version, as_rows, published_rows
from claybase.pipeline.derive import suction_shrinkage

REVISION = 8
"""Raise it when a change alters observations, versions or predictions: all are then made again."""
_SAMPLES_AT_A_TIME = 2000
_OF_A_CHANGE = ["name", "sample_id", "site", "content", "reason"]
_KINDS = ("retention", "shrinkage", "suction_shrinkage", "compression")
"""Those whose points the rule of membership looks at."""


def declared(connection: sqlite3.Connection) -> dict[str, Correlation]:
    """The built-in correlations and the user's."""
    correlations = dict(BUILT_IN)
    for toml in stored.definitions(connection).values():
        correlations |= {correlation.name: correlation for correlation in parse(toml)[1]}
    return correlations


def load_values(
    connection: sqlite3.Connection, sample_ids: Iterable[int], correlations: list[Correlation]
) -> SampleValues:
    """Of these samples, all that the correlations may use."""
    models = {model for correlation in correlations for model in correlation.models}
    names = {variable.rpartition(".")[2] for correlation in correlations for variable in correlation.needs}
    names.update(name for model in models for name in suction_shrinkage.NAMES.get(model, {}).values())
    return SampleValues(with_results(connection, load_collection(connection, sample_ids, _KINDS), models, names))


def _define(run: Run, definitions: list[str], dropped: list[str]) -> list[Correlation]:
    """Returns the correlations of the new definitions."""
    for name in dropped:
        stored.define(run, name, None)
    fresh = []
    for toml in definitions:
        name, correlations = parse(toml)
        stored.define(run, name, toml)
        fresh += correlations
    for selection in {correlation.selection for correlation in fresh if correlation.selection}:
        selection.check(load_samples(run.connection))
    return fresh


def _observe(run: Run, correlations: list[Correlation], sample_ids: list[int]) -> pd.DataFrame:
    """Renew the samples' observations. Returns those that came or went."""
    names = [correlation.name for correlation in correlations]
    moved: list[list] = []
    for start in range(0, len(sample_ids), _SAMPLES_AT_A_TIME):
        some = sample_ids[start : start + _SAMPLES_AT_A_TIME]
        found = observations_of(correlations, load_values(run.connection, some, correlations))
        changes = stored.replace_observations(run, names, some, found)
        moved += changes[_OF_A_CHANGE].to_numpy().tolist()
    return pd.DataFrame(moved, columns=_OF_A_CHANGE)


def _store_shipped(run: Run, correlation: Correlation, version: Version, contents: list[str], first: bool) -> bool:
    rows = as_rows(correlation, version, shipped.fingerprint_of(version, contents))
    return stored.add_version(run, *rows, estimate=version.to_dict(), first=first)


def _store_first_versions(run: Run) -> None:
    for correlation in BUILT_IN.values():
        if correlation.shipped:
            _store_shipped(run, correlation, shipped.shipped().versions[correlation.name], contents=[], first=True)
        elif correlation.published:
            stored.add_version(run, *published_rows(correlation), first=True)


def _refit(run: Run, correlation: Correlation) -> bool:
    """Returns whether it has a new version. A shipped correlation with no member here stays as shipped."""
    name = correlation.name
    members = members_among(stored.observations_in(run.connection, [name]), correlation)
    if correlation.shipped:
        version = shipped.updated(correlation, members, stored.former_members(run.connection, [name]))
        if len(members) or version is not shipped.shipped().versions[name]:
            return _store_shipped(run, correlation, version, members["content"].tolist(), first=False)
    elif fitted := regression.regress(correlation, members):
        rows = as_rows(correlation, fitted.version, regression.fingerprint_of(correlation, members))
        return stored.add_version(run, *rows, residuals=fitted.residuals)
    stored.end_refit(run, name)
    return False


def _score_whole_curves(run: Run) -> None:
    sample_ids = set(stored.observations_in(run.connection, IN_WHOLE_CURVES)["sample_id"])
    values = load_values(run.connection, sample_ids, [BUILT_IN[name] for name in IN_WHOLE_CURVES])
    stored.replace_scores(run, [(WHOLE_CURVE, *score) for score in whole_curve_scores(values)], only=WHOLE_CURVE)


def _score_rivals(run: Run, correlations: dict[str, Correlation]) -> None:
    members = stored.left_out_residuals(run.connection)
    fitted = [(correlation, members[name]) for name, correlation in correlations.items() if name in members]
    stored.replace_scores(run, rival_scores(fitted), but=WHOLE_CURVE)


def _notices(connection: sqlite3.Connection, fresh: list[Correlation]) -> list[str]:
    notices = []
    refits = {correlation.name: stored.load_refit(connection, correlation.name) for correlation in fresh}
    lacking = [name for name, refit in refits.items() if refit is None]
    if lacking:
        notices.append(
            f"No version yet for {', '.join(lacking)}: the members are too few, or a predictor is constant or follows "
            "from the others. The view `correlation_members` says who is left out."
        )
    for correlation in fresh:
        refit = refits[correlation.name]
        if correlation.site_effect and refit and "tau" not in refit.coefficients:
            notices.append(f"{correlation.name} has no site effect yet: it needs two sites, and one with two tests.")
    return notices


def correlate(run: Run, definitions: list[str], dropped: list[str]) -> tuple[list[str], list[str]]:
    """Returns the correlations that have a new version, and notices."""
    connection = run.connection
    changed, everything = take_changed(run, "correlated", signature=f"{REVISION}/{shipped.shipped().stamp}")
    if not (changed or everything or definitions or dropped):
        return [], []
    if everything:
        _store_first_versions(run)
    before = stored.current_refits(connection)
    fresh = _define(run, definitions, dropped)
    correlations = declared(connection)
    stored.end_others(run, correlations)

    moved = _observe(run, list(correlations.values()), changed)
    if fresh and not everything:
        _observe(run, fresh, samples_in(connection))
    due = set(correlations if everything else moved.loc[moved["reason"] == "", "name"])
    due.update(correlation.name for correlation in fresh)
    renewed = [name for name, correlation in correlations.items() if name in due and _refit(run, correlation)]

    if due.intersection(IN_WHOLE_CURVES):
        _score_whole_curves(run)
    if dropped or any(not correlations[name].shipped for name in due):
        _score_rivals(run, correlations)
    if changed:
        ended = before.keys() - stored.current_refits(connection).keys()
        renew_predictions(run, changed, moved, {*renewed, *ended})
    return renewed, _notices(connection, fresh)
