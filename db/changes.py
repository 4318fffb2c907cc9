"""Which samples have changed, so that a stage of a run need look at no others."""

import sqlite3
from collections.abc import Iterable

from claybase.db.rows import AMONG, Run, column, listed


def setting(connection: sqlite3.Connection, name: str) -> str | None:
    return next(iter(column(connection, "SELECT value FROM setting WHERE name = ?", name)), None)


def remember(run: Run, name: str, value: str) -> None:
    run.connection.execute("INSERT OR REPLACE INTO setting VALUES (?, ?)", (name, value))


def mark_changed(run: Run, sample_ids: Iterable[int]) -> None:
    sql = "INSERT OR IGNORE INTO sample_change SELECT ?, value FROM json_each(?)"
    run.connection.execute(sql, (run.id, listed(sample_ids)))


def changed_since(connection: sqlite3.Connection, run_id: int) -> list[int]:
    """The samples whose data, choices, fits, derived values, classes or doubts any later run may have changed.

    Those that were retracted are among them. It costs no more for a large database than for a small one.
    """
    return sorted(set(column(connection, "SELECT sample_id FROM sample_change WHERE run_id > ?", run_id)))


def take_changed(run: Run, stage: str, signature: str) -> tuple[list[int], bool]:
    """The samples that have changed since this stage last asked, and whether a new `signature` makes it all of them."""
    last_run = setting(run.connection, stage)
    everything = last_run is None or setting(run.connection, f"{stage}_with") != signature
    remember(run, stage, str(run.id))
    remember(run, f"{stage}_with", signature)
    if everything:
        return column(run.connection, "SELECT id FROM sample ORDER BY id"), True
    return changed_since(run.connection, int(last_run or 0)), False


def changed_in_sources_of(connection: sqlite3.Connection, sample_ids: Iterable[int]) -> list[int]:
    """The samples, in the sources of these, that have come, changed or gone since the last run that correlated."""
    sql = f"""SELECT id FROM sample WHERE source_id IN (SELECT source_id FROM sample WHERE id {AMONG})
        AND id IN (SELECT sample_id FROM pending UNION SELECT sample_id FROM sample_change WHERE run_id > ?)"""
    return column(connection, sql, listed(sample_ids), int(setting(connection, "correlated") or 0))
