"""Gather the pages and the figures of correlations from the database."""

import sqlite3

import pandas as pd

from claybase.db.predictions import votes_stamp
from claybase.db.rows import AMONG, frame, listed
from claybase.flows.steps.correlate import declared
from claybase.flows.steps.predictions import site_chart
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.sites.builtin import NAMES
from claybase.pipeline.correlations.sites.predict import subject_of
from claybase.pipeline.report.blocks import Block, Figures, Text, Title, section
from claybase.pipeline.report.correlation_figures import scatter, site_scatter, version_figures
from claybase.pipeline.report.correlation_page import (
    correlations_view,
    error_scale,
    gives,
    member_tables,
    version_table,
)
from claybase.pipeline.report.figure import Figure
from claybase.pipeline.report.words import in_words
from claybase.schema.errors import unknown
from claybase.schema.words import sentence

_SHIPPED = "The library's, as shipped"


def _current(connection: sqlite3.Connection) -> pd.DataFrame:
    """The latest version of each correlation that has a page. One of the papers' has none until it is refitted."""
    versions = frame(
        connection,
        """SELECT name, max(version) AS version, formula, scale, n, loo_rmse, published_rmse,
            name IN (SELECT name FROM correlations WHERE origin = 'shipped') AS by_site
        FROM correlations GROUP BY name ORDER BY name""",
    )
    current = versions[(versions["by_site"] == 1) | (versions["version"] > 0)].astype({"by_site": bool})
    return current.assign(page=range(len(current)))


def states(connection: sqlite3.Connection) -> dict[str, object]:
    """By name, in the order of their pages: something that changes whenever a correlation's page would."""
    left_out = "SELECT count(*), max(id) FROM exclusion WHERE name = ? AND ended_run_id IS NULL"
    votes = {name: votes_stamp(connection, name) for name in NAMES}
    found: dict[str, object] = {}
    for row in _current(connection).itertuples():
        if row.by_site:  # a site's line rests on its tests in every correlation of the same quantity
            found[row.name] = row.version, [votes[name] for name in NAMES if subject_of(name) == subject_of(row.name)]
        else:
            found[row.name] = row.version, connection.execute(left_out, (row.name,)).fetchone()
    return found


def overview(connection: sqlite3.Connection) -> list[Block]:
    scores = frame(connection, "SELECT * FROM correlation_scores ORDER BY quantity, loo_rmse")
    return correlations_view(_current(connection), scores)


def _history(connection: sqlite3.Connection, name: str) -> pd.DataFrame:
    return frame(connection, "SELECT * FROM correlation_history WHERE name = ? ORDER BY version, coefficient", name)


def _with_ids(connection: sqlite3.Connection, members: pd.DataFrame) -> pd.DataFrame:
    """Rows of `source` and `sample`, each with the sample's id."""
    ids = frame(
        connection,
        f"""SELECT source.name AS source, sample.name AS sample, sample.id AS sample_id
        FROM sample JOIN source ON source.id = sample.source_id WHERE sample.name {AMONG}""",
        listed(members["sample"]),
    )
    return members.merge(ids, on=["source", "sample"])


def _members(connection: sqlite3.Connection, name: str, own_only: bool = False) -> pd.DataFrame:
    sql = "SELECT members.*, library FROM correlation_members AS members JOIN sources USING (source) WHERE name = ?"
    if own_only:
        sql += " AND source IN (SELECT source FROM sources WHERE NOT library)"
    return _with_ids(connection, frame(connection, sql, name))


def _declared_page(connection: sqlite3.Connection, correlation: Correlation) -> list[Block]:
    name = correlation.name
    history = _history(connection, name)
    members = _members(connection, name)
    reference = sentence(correlation.reference or "Declared by a user")
    scale = error_scale(correlation.formula, correlation.scale)
    return [
        Title(gives(name) or "A correlation of your own", f"The correlation {name}: {correlation.formula}"),
        Text(f"{reference} Valid for {history['validity'].iloc[-1]}. Errors are in {scale}."),
        Figures([scatter(correlation, history, members[members["included"] == 1])]),
        *section(
            "How each version moved it",
            version_table(history, "Published", "Error on a sample left out", "Error as published"),
            Figures(list(version_figures(name, history, "Published", log_a=correlation.form == "power"))),
        ),
        *member_tables(members),
    ]


def _site_page(connection: sqlite3.Connection, name: str) -> list[Block]:
    """Only the user's members are listed, since this page is drawn again with each of their tests."""
    chart, history = site_chart(connection, name), _history(connection, name)
    own = chart.members[~chart.members["library"].astype(bool)]
    return [
        Title(in_words(chart.title), f"The correlation {name}: {in_words(chart.formula)}"),
        Text(f"{sentence(chart.reference)} {sentence(in_words(chart.note))}"),
        Figures([site_scatter(name, chart, _with_ids(connection, own))]),
        *section(
            "How each version moved it",
            version_table(history, _SHIPPED, "Error on a site left out", "Error of the textbook formula"),
            Figures(list(version_figures(name, history, _SHIPPED))),
        ),
        *section("Your samples in it", *member_tables(_members(connection, name, own_only=True))),
    ]


def page(connection: sqlite3.Connection, name: str) -> list[Block]:
    """`name` is one of `states`."""
    for correlation in declared(connection):
        if correlation.name == name:
            return _declared_page(connection, correlation)
    return _site_page(connection, name)


def figures(connection: sqlite3.Connection, name: str) -> list[Figure]:
    names = _current(connection)["name"].tolist()
    if name not in names:
        raise unknown("refitted correlation", name, names)
    return [figure for block in page(connection, name) if isinstance(block, Figures) for figure in block.figures]
