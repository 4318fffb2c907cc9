"""Store fits and derived values, and know which samples wait for them."""

import sqlite3
from collections.abc import Iterable

import pandas as pd

from claybase.db.changes import remember, setting
from claybase.db.rows import AMONG, Run, frame, listed


def take_pending(run: Run, signature: str) -> pd.DataFrame:
    """The samples to refit, with their `points`, in `group`s that must be fitted together. None is pending after.

    A soil's samples share Leong's η, so a change to one, even its leaving the soil, concerns them all.
    """
    connection = run.connection
    if setting(connection, "signature") != signature:
        connection.execute("INSERT OR IGNORE INTO pending SELECT id FROM sample")
        remember(run, "signature", signature)
    connection.execute(
        """INSERT OR IGNORE INTO pending
        SELECT sample_id FROM sample_state JOIN sample ON sample.id = sample_id
        WHERE soil IS NOT NULL AND (source_id, soil) IN (
            SELECT source_id, soil FROM pending JOIN sample_state USING (sample_id)
            JOIN sample ON sample.id = sample_id)"""
    )
    pending = frame(
        connection,
        """SELECT pending.sample_id, coalesce(source_id || ' ' || soil, printf('%012d', pending.sample_id)) AS "group",
            (SELECT total(n_points) FROM curve JOIN curve_state AS c ON c.curve_id = curve.id
             WHERE curve.sample_id = pending.sample_id AND c.ended_run_id IS NULL) AS points
        FROM pending JOIN sample ON sample.id = pending.sample_id
        LEFT JOIN sample_state AS s ON s.sample_id = pending.sample_id AND s.ended_run_id IS NULL ORDER BY 2, 1""",
    )
    connection.execute("INSERT OR IGNORE INTO sample_change SELECT ?, sample_id FROM pending", (run.id,))
    connection.execute("DELETE FROM pending")
    return pending


def fingerprints(connection: sqlite3.Connection, sample_ids: Iterable[int]) -> dict[tuple[int, str], tuple[str, int]]:
    """The fingerprint and id of each current fit, by curve and model."""
    sql = (
        "SELECT curve_id, model, fingerprint, id FROM fit "
        f"WHERE sample_id {AMONG} AND origin = 'fitted' AND ended_run_id IS NULL"
    )
    return {row[:2]: row[2:] for row in connection.execute(sql, (listed(sample_ids),))}


def end_fits(run: Run, fit_ids: Iterable[int]) -> None:
    run.end("fit", f"id {AMONG}", listed(fit_ids))


def add_fits(run: Run, fits: pd.DataFrame, parameters: pd.DataFrame) -> None:
    """Store new fits. `fits` is numbered from 0, and `parameters` refers to those numbers."""
    first = run.next_id("fit")
    run.insert("fit", fits.assign(id=fits.index + first, origin="fitted", run_id=run.id))
    run.insert("parameter", parameters.assign(fit_id=parameters["fit_id"] + first))


def replace_derived(run: Run, sample_ids: list[int], derived: pd.DataFrame, classes: pd.DataFrame) -> int:
    """Make these the derived values and the classes of the samples. Returns the number of new values."""
    run.replace("sample_class", classes, f"sample_id {AMONG}", listed(sample_ids))
    return int(run.replace("derived_value", derived, f"sample_id {AMONG}", listed(sample_ids))["new"].sum())
