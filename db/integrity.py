"""Verify a database: its pages, its links, its stored files and the consistency of its current state."""

import sqlite3
from hashlib import sha256

from claybase.db.rows import column

_CURRENT = "ended_run_id IS NULL"
_RULES = {
    "samples have two current states": f"""SELECT 1 FROM sample_state WHERE {_CURRENT}
        GROUP BY sample_id HAVING count(*) > 1""",
    "samples have two current classes": f"""SELECT 1 FROM sample_class WHERE {_CURRENT}
        GROUP BY sample_id HAVING count(*) > 1""",
    "curves have two current states": f"""SELECT 1 FROM curve_state WHERE {_CURRENT}
        GROUP BY curve_id HAVING count(*) > 1""",
    "curves have two current fits of one model": f"""SELECT 1 FROM fit WHERE {_CURRENT} AND origin = 'fitted'
        GROUP BY curve_id, model HAVING count(*) > 1""",
    "correlations have two current refits": f"""SELECT 1 FROM correlation WHERE {_CURRENT} AND version > 0
        GROUP BY name HAVING count(*) > 1""",
    "curves have lost or gained points": f"""SELECT 1 FROM curve_state AS s WHERE {_CURRENT} AND n_points !=
        (SELECT count(*) FROM point WHERE curve_id = s.curve_id AND NOT instr(s.retracted, ',' || position || ','))""",
    "current fits are of curves that are gone": f"""SELECT 1 FROM fit WHERE {_CURRENT}
        AND curve_id NOT IN (SELECT curve_id FROM curve_state WHERE {_CURRENT}) AND origin = 'fitted'""",
    "curves have no fit and wait for none": f"""SELECT 1 FROM curve_state AS s JOIN curve ON curve.id = s.curve_id
        WHERE {_CURRENT} AND sample_id NOT IN (SELECT sample_id FROM pending)
        AND NOT EXISTS (SELECT 1 FROM fit WHERE curve_id = curve.id AND fit.{_CURRENT})""",
    "fits have parameters that do not match their status": """SELECT 1 FROM fit
        WHERE (status = 'ok') != EXISTS (SELECT 1 FROM parameter WHERE fit_id = fit.id)""",
    "correlation versions have lost members": """SELECT 1 FROM correlation
        WHERE coalesce(n_members, n) != (SELECT count(*) FROM residual WHERE correlation_id = correlation.id)
        AND id NOT IN (SELECT correlation_id FROM estimate)""",
    "runs never finished": "SELECT 1 FROM run WHERE finished_at IS NULL",
    "settings name a run that is missing": """SELECT 1 FROM setting
        WHERE name IN ('complete', 'correlated', 'unblocked') AND CAST(value AS INTEGER) NOT IN (SELECT id FROM run)""",
    # Each run that stores a file also looks for rows that it unblocks, and notes that it did.
    "settings are older than the latest file": """SELECT 1 FROM setting
        WHERE name = 'unblocked' AND CAST(value AS INTEGER) < (SELECT max(run_id) FROM file)""",
    "rows point to nothing": "SELECT 1 FROM pragma_foreign_key_check",
}


def problems(connection: sqlite3.Connection) -> list[str]:
    """Empty for a sound database."""
    pages = column(connection, "PRAGMA integrity_check(10)")
    if pages != ["ok"]:
        return pages
    counts = {rule: column(connection, f"SELECT count(*) FROM ({sql})")[0] for rule, sql in _RULES.items()}
    contents = connection.execute("SELECT sha256, CAST(bytes AS BLOB) FROM content")
    counts["stored files do not match their SHA-256"] = sum(
        sha256(data).hexdigest() != digest for digest, data in contents
    )
    return [f"{count} {rule}" for rule, count in counts.items() if count]
