"""Counts and short tables: what the database holds and what a run changed."""

import sqlite3
from collections import defaultdict

import pandas as pd

from claybase.db.rows import column, frame
from claybase.db.standing import STANDING


def totals(connection: sqlite3.Connection) -> dict[str, int]:
    current = "WHERE ended_run_id IS NULL"
    queries = {
        "samples": f"SELECT count(*) FROM sample_state {current}",
        "curves": f"SELECT count(*) FROM curve_state {current}",
        "points": f"SELECT coalesce(sum(n_points), 0) FROM curve_state {current}",
        "fits": f"SELECT count(*) FROM fit {current} AND origin = 'fitted'",
        "published sets": f"SELECT count(*) FROM fit {current} AND origin = 'published'",
        "derived values": f"SELECT count(*) FROM derived_value {current}",
        "rejected rows": "SELECT count(*) FROM rejects",
    }
    return {name: column(connection, sql)[0] for name, sql in queries.items()}


def run_log(connection: sqlite3.Connection) -> pd.DataFrame:
    """Each run, with the numbers of rows that it made current."""
    runs = frame(connection, "SELECT run_id, started_at, finished_at, status, command, error FROM runs")
    counted = {
        "files": "file",
        "curves": "curve",
        "fits": "fit WHERE origin = 'fitted'",
        "correlations": "correlation WHERE version > 0",
    }
    for name, rows in counted.items():
        counts = dict(connection.execute(f"SELECT run_id, count(*) FROM {rows} GROUP BY 1"))
        runs.insert(len(runs.columns) - 1, name, [counts.get(run_id, 0) for run_id in runs["run_id"]])
    return runs


def latest_run(connection: sqlite3.Connection) -> int:
    return column(connection, "SELECT coalesce(max(id), 0) FROM run WHERE status = 'ok'")[0]


def holdings(connection: sqlite3.Connection) -> tuple[int, int | None, str | None]:
    """The number of samples, and the number and finishing time of the last successful run."""
    sql = "SELECT (SELECT count(*) FROM samples), max(run_id), finished_at FROM runs WHERE status = 'ok'"
    return connection.execute(sql).fetchone()


def credits(connection: sqlite3.Connection) -> dict[str, str]:
    """Each source's name, citation and licence in one line, by its name."""
    rows = connection.execute("SELECT source, citation, licence FROM sources ORDER BY 1")
    return {row[0]: "; ".join(filter(None, row)) for row in rows}


def comparison(connection: sqlite3.Connection) -> pd.DataFrame:
    """Each coefficient, published against refitted. The errors are those of each on the refit's members.

    The correlations that are shipped with a site effect are left out: no paper published them.
    """
    return frame(
        connection,
        """SELECT name AS correlation, coefficient, max(value) FILTER (WHERE version = 0) AS published,
            max(value) FILTER (WHERE version > 0) AS refitted, max(std_error) AS std_error, max(n) AS n,
            nullif(max(version), 0) AS version, max(loo_rmse) AS loo_rmse, max(published_rmse) AS published_rmse
        FROM correlations WHERE name NOT IN (SELECT name FROM correlations WHERE origin = 'shipped')
        GROUP BY 1, 2 ORDER BY 1, 2""",
    )


def sources(connection: sqlite3.Connection) -> pd.DataFrame:
    """Each source that has samples, with their number and its credit. The user's own come first."""
    return frame(
        connection,
        """SELECT source, n_samples, citation, licence, library
        FROM sources JOIN (SELECT source, count(*) AS n_samples FROM samples GROUP BY source) USING (source)
        ORDER BY library, source""",
    )


def identity(connection: sqlite3.Connection, run_id: int) -> list[tuple[object, ...]]:
    """What tells this database, up to a run, from any other: when its runs took place, and the files that they read."""
    runs = "SELECT id, command, started_at, finished_at FROM run WHERE id <= ?"
    files = "SELECT run_id, sha256, options FROM files WHERE run_id <= ? ORDER BY file_id"
    return [row for sql in (runs, files) for row in connection.execute(sql, (run_id,))]


def has_own_samples(connection: sqlite3.Connection) -> bool:
    return bool(column(connection, "SELECT 1 FROM sources JOIN samples USING (source) WHERE NOT library LIMIT 1"))


def tests_by_source(connection: sqlite3.Connection, source: str | None = None) -> dict[str, dict[str, int]]:
    """For this source or each: its number of samples by kind of test and by reported result.

    `limits` counts those with a liquid limit, and `logged` those of them from a depth in a hole, or of a stratum.
    """
    current = "ended_run_id IS NULL"
    tests = f"""SELECT sample_id, kind AS test FROM curve_state JOIN curve ON curve.id = curve_id WHERE {current}
        UNION ALL SELECT sample_id, kind FROM published AS claim WHERE {STANDING}
        UNION ALL SELECT sample_id, name FROM reported_value AS claim WHERE {STANDING}
        UNION ALL SELECT sample_id, 'limits' FROM sample_state WHERE {current} AND liquid_limit NOT NULL
        UNION ALL SELECT sample_id, 'logged' FROM sample_state WHERE {current}
            AND (stratum NOT NULL OR liquid_limit NOT NULL AND location_id NOT NULL AND depth NOT NULL)"""
    sql = f"""SELECT source.name, test, count(DISTINCT sample_id) FROM ({tests})
        CROSS JOIN sample ON sample.id = sample_id CROSS JOIN source ON source.id = source_id
        WHERE coalesce(source.name = ?, 1) GROUP BY 1, 2"""
    counts: dict[str, dict[str, int]] = defaultdict(dict)
    for name, test, count in connection.execute(sql, (source,)):
        counts[name][test] = count
    return counts


def source_names(connection: sqlite3.Connection) -> list[str]:
    """Also of those that have no sample left."""
    return column(connection, "SELECT name FROM source")


def files_of(connection: sqlite3.Connection, source: str) -> pd.DataFrame:
    """Every version of a source's files: its `name`, `path` and `location`, and whether it is `in_use`."""
    sql = f"""SELECT name, path, location, {STANDING.replace("claim.file_id", "claim.id")} AS in_use
        FROM file AS claim WHERE source_id = (SELECT id FROM source WHERE name = ?) ORDER BY name"""
    return frame(connection, sql, source)
