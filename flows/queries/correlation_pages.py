"""Gather the pages and the figures of correlations from the database."""

import sqlite3

from claybase.db import correlations as stored
from claybase.flows.queries.correlation import named
from claybase.flows.steps.correlate import declared
from claybase.flows.steps.predict import current_versions
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.open_library import SHIPPED, correlations_of
from claybase.pipeline.report.blocks import Block, Figures
from claybase.pipeline.report.correlation_page import correlation_page, correlations_view
from claybase.pipeline.report.figure import Figure
from claybase.schema.errors import unknown


def _of_its_target(correlation: Correlation) -> list[str]:
    """A site's line rests on its tests in every shipped correlation of the same quantity."""
    return [other.name for other in correlations_of(correlation.target)]


def states(connection: sqlite3.Connection) -> dict[str, object]:
    """By name, in the order of their pages: something that changes whenever a correlation's page would.

    One of the papers' has no page until it is refitted.
    """
    changes = stored.last_changes(connection)
    texts, sources = stored.definitions(connection), stored.sources_of(connection, declared(connection))
    credits = {name: rows.to_csv(index=False) for name, rows in sources.groupby("name")}
    found: dict[str, object] = {}
    for row in stored.latest_versions(connection).itertuples():
        names = _of_its_target(SHIPPED[row.name]) if row.name in SHIPPED else [row.name]
        found[row.name] = row.version, [changes.get(name) for name in names], credits.get(row.name), texts.get(row.name)
    return found


def overview(connection: sqlite3.Connection) -> list[Block]:
    return correlations_view(declared(connection), stored.latest_versions(connection), stored.load_scores(connection))


def page(connection: sqlite3.Connection, name: str) -> list[Block]:
    """`name` is one of `states`. A shipped correlation lists only the user's members, as the library's are many."""
    correlation = named(connection, name)
    members = stored.listed_members(connection, name, own_only=correlation.shipped)
    history = stored.history_of(connection, name)
    observations = stored.observations_in(connection, _of_its_target(correlation) if correlation.shipped else [name])
    targets = [variable.rpartition(".")[2] for variable in correlation.target.expression.names]
    bounds = stored.lower_bounds_in(connection, name, targets)
    for rows in (members, observations):
        rows["lower_bound"] = rows["sample_id"].isin(bounds)
    sources = stored.sources_of(connection, [name])
    return correlation_page(correlation, history, members, current_versions(connection), observations, sources)


def figures(connection: sqlite3.Connection, name: str) -> list[Figure]:
    names = stored.latest_versions(connection)["name"].tolist()
    if name not in names:
        raise unknown("refitted correlation", name, names)
    return [figure for block in page(connection, name) if isinstance(block, Figures) for figure in block.figures]
