"""One correlation: its table of coefficients with what to cite, its definition, and what it predicts."""

import sqlite3
from dataclasses import replace

import pandas as pd

from claybase.db import correlations as stored
from claybase.db.samples import attribute_units
from claybase.flows.queries.predictions import chosen_samples, typed_dataset
from claybase.flows.steps.correlate import declared, load_values
from claybase.flows.steps.predict import current_versions
from claybase.pipeline.correlations.declaration import Correlation, Term
from claybase.pipeline.correlations.definitions import BUILT_IN, copy_of
from claybase.pipeline.correlations.members import members_among, with_levels
from claybase.pipeline.correlations.open_library import RETENTION_PRIOR, correlations_of
from claybase.pipeline.correlations.regression import regress
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.variables import attribute_of
from claybase.pipeline.predictions.by_correlation import predicted_by, refitted_band, shipped_band
from claybase.pipeline.report.correlation_words import coefficient_table, fit_in_words, what_to_cite
from claybase.schema.dataset import Collection
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.words import listing


def named(connection: sqlite3.Connection, name: str) -> Correlation:
    """The correlation, with the units that its attributes have in this database."""
    correlations = declared(connection)
    if name not in correlations:
        raise unknown("correlation", name, correlations)
    correlation = correlations[name]
    if not correlation.attributes:
        return correlation
    units = attribute_units(connection, stored.observations_in(connection, [name])["sample_id"])

    def with_unit(term: Term) -> Term:
        own = units.get(attribute_of(term.expression.name), [""])
        return term if term.unit else replace(term, unit=own[0])

    return replace(
        correlation, target=with_unit(correlation.target), predictors=tuple(map(with_unit, correlation.predictors))
    )


def _no_version(name: str) -> ClaybaseError:
    return ClaybaseError(
        f"{name} has no refit yet. Run `claybase correlate`; the view `correlation_members` says who is left out."
    )


def definition(connection: sqlite3.Connection, name: str) -> str:
    """As TOML: a user's as it was given, or a copy of a built-in one."""
    texts = stored.definitions(connection)
    for own in (name, name.partition(".")[0]):
        if own in texts:
            return texts[own]
    return copy_of(named(connection, name))


def coefficients(connection: sqlite3.Connection, name: str) -> pd.DataFrame:
    """Those of its latest version. The frame's `attrs` has the `notes` to print with it, and what to `cite`."""
    correlation = named(connection, name)
    history = stored.history_of(connection, name)
    latest = history[history["ended_run_id"].isna() & history["n"].notna()]
    if latest.empty:
        raise _no_version(name)
    latest = latest[latest["version"] == latest["version"].max()]
    correlation = with_levels(correlation, members_among(stored.observations_in(connection, [name]), correlation))
    table = coefficient_table(correlation, latest)
    table.attrs["notes"] = fit_in_words(correlation, latest)
    table.attrs["cite"] = what_to_cite(correlation, stored.sources_of(connection, [name]))
    return table


def predicted(
    connection: sqlite3.Connection,
    name: str,
    sample: str | None = None,
    source: str | None = None,
    properties: dict[str, float] | None = None,
) -> pd.DataFrame:
    """Its value and 95% band for a stored sample, a source or all, or for one soil with these properties."""
    correlation = named(connection, name)
    if correlation is RETENTION_PRIOR:
        raise ClaybaseError(f"{name} gives a whole curve. Use `claybase predict --values`.")
    members = members_among(stored.observations_in(connection, [name]), correlation)
    if correlation.shipped:
        family = [other.name for other in correlations_of(BUILT_IN[name].target)]
        versions = current_versions(connection)
        version, band = versions[name], shipped_band(correlation, versions, stored.observations_in(connection, family))
    else:
        number, fitted = stored.current_refits(connection).get(name), regress(correlation, members)
        if not (number and fitted):
            raise _no_version(name)
        correlation, version = fitted.correlation, replace(fitted.version, number=number)
        band = refitted_band(fitted, members)
    if properties:
        values, member_ids = SampleValues(Collection.of(typed_dataset(properties), source="")), set()
    else:
        values = load_values(connection, chosen_samples(connection, sample, source), [correlation])
        member_ids = set(members["sample_id"])
    table = predicted_by(correlation, version, band, values, member_ids)
    if table.empty:
        needs = listing([term.expression.text for term in correlation.predictors])
        raise ClaybaseError(f"Nothing could be predicted: {name} needs {needs}, with any category among its members'.")
    table.attrs["notes"] = ["These are predictions from other samples, not measurements."]
    table.attrs["cite"] = what_to_cite(correlation, stored.sources_of(connection, [name]))
    return table
