"""What a schedule has already dealt with, so that a tick with nothing to do writes nothing."""

import sqlite3
from datetime import datetime

from claybase.db.changes import remember
from claybase.db.rows import Run, column


def stamps(connection: sqlite3.Connection) -> dict[str, str]:
    return dict(connection.execute("SELECT path, stamp FROM seen"))


def mark_seen(run: Run, path: str, stamp: str) -> None:
    run.connection.execute("INSERT OR REPLACE INTO seen VALUES (?, ?)", (path, stamp))


def mark_complete(run: Run) -> None:
    """Note that this run brings everything up to date, including the report."""
    remember(run, "complete", str(run.id))


def completed_at(connection: sqlite3.Connection, version: str) -> float | None:
    """When the latest run finished, if it brought everything up to date under this version of claybase."""
    sql = """SELECT finished_at FROM run JOIN setting ON name = 'complete' AND CAST(value AS INTEGER) = id
        WHERE id = (SELECT max(id) FROM run WHERE status = 'ok') AND claybase_version = ?"""
    return next((datetime.fromisoformat(text).timestamp() for text in column(connection, sql, version)), None)
