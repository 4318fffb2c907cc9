"""The user's own models, as their TOML, and the view that each of them has."""

import re
import sqlite3
from collections.abc import Sequence

from claybase.db.rows import Run, column
from claybase.db.views.results import fits_of_model
from claybase.schema.errors import ClaybaseError, unknown


def definitions(connection: sqlite3.Connection) -> dict[str, str]:
    """The TOML of each, by name."""
    return dict(connection.execute("SELECT name, toml FROM own_model WHERE ended_run_id IS NULL ORDER BY name"))


def views(connection: sqlite3.Connection) -> dict[str, str]:
    """The SELECT of each one's view, by the view's name. Only words are put into SQL, whatever the table holds."""
    rows = connection.execute("SELECT name, parameters FROM own_model WHERE ended_run_id IS NULL").fetchall()
    return {
        f"fit_{name}": fits_of_model(name, parameters.split())
        for name, parameters in rows
        if re.fullmatch(r"\w+", name) and re.fullmatch(r"\w[\w ]*", parameters)
    }


def renew_views(run: Run) -> None:
    """Make those that are missing, or that a new definition or release has changed."""
    for name, select in views(run.connection).items():
        create = f'CREATE VIEW "{name}" AS {select}'
        if column(run.connection, "SELECT sql FROM sqlite_master WHERE name = ?", name) != [create]:
            run.connection.execute(f'DROP VIEW IF EXISTS "{name}"')
            run.connection.execute(create)


def rewind_views(connection: sqlite3.Connection) -> None:
    """On a connection to the past, give the models the views that they had then, though they have since changed."""
    connection.execute("PRAGMA query_only = OFF")
    for name, select in views(connection).items():
        connection.execute(f'DROP VIEW IF EXISTS temp."{name}"')
        connection.execute(f'CREATE TEMP VIEW "{name}" AS {select}')
    connection.execute("PRAGMA query_only = ON")


def add(run: Run, name: str, parameters: Sequence[str], toml: str) -> None:
    """Store a model, in place of any of its name."""
    sql = "SELECT name FROM sqlite_master WHERE name = ? COLLATE NOCASE"
    if not run.end("own_model", "name = ?", name) and column(run.connection, sql, f"fit_{name}"):
        raise ClaybaseError(f"The database has a view or a table fit_{name} already. Choose another name.")
    run.add("own_model", name=name, parameters=" ".join(parameters), toml=toml)
    renew_views(run)


def drop(run: Run, name: str) -> None:
    """End a model and its fits. Both stay in the history."""
    if name not in definitions(run.connection):
        raise unknown("model of your own", name, definitions(run.connection))
    if f"fit_{name}" in views(run.connection):
        run.connection.execute(f'DROP VIEW IF EXISTS "fit_{name}"')
    run.end("own_model", "name = ?", name)
    end_fits(run, name)


def end_fits(run: Run, name: str) -> None:
    """End the model's fits, and mark their samples as changed."""
    sql = "INSERT OR IGNORE INTO sample_change SELECT ?, sample_id FROM fit WHERE model = ? AND ended_run_id IS NULL"
    run.connection.execute(sql, (run.id, name))
    run.end("fit", "model = ?", name)


def queue_curves_of(run: Run, kind: str) -> None:
    """Have the next run refit each sample that has a curve of this kind."""
    sql = """INSERT OR IGNORE INTO pending SELECT sample_id FROM curve JOIN curve_state ON curve_id = curve.id
        WHERE kind = ? AND ended_run_id IS NULL"""
    run.connection.execute(sql, (kind,))
