"""Store what the checks doubt, each with its place in a file, and read all that needs attention."""

import json
import sqlite3
from collections.abc import Iterable
from typing import Any

import pandas as pd

from claybase.db.choices import ACCEPTANCE, in_force
from claybase.db.rows import AMONG, Run, column, frame, listed
from claybase.db.samples import of_samples
from claybase.db.standing import (
    CURRENT_DOUBT,
    FIRST_STORED,
    MOST_TRUSTED_FIRST,
    REPORTED_IN_FORCE,
    STANDING,
    STANDING_DOUBT,
    about,
)
from claybase.schema.dataset import STORED_DOUBT_COLUMNS

_OF_THE_SAMPLE = f"{about(':sample_id')} AND {STANDING}"

_PLACES = (
    f"""SELECT file_id, sheet, row FROM property AS claim
    WHERE {_OF_THE_SAMPLE} AND name = :name
    ORDER BY {MOST_TRUSTED_FIRST}, sample_id != :sample_id, {FIRST_STORED}, id""",
    f"""SELECT file_id, sheet, row FROM reported_value AS claim
    WHERE {_OF_THE_SAMPLE} AND name = :name ORDER BY id""",
    # A point keeps the row at which its curve was first read. In a later file the curve may begin on another row.
    f"""SELECT claim.file_id, coalesce(claim.sheet, point.sheet),
        point.row + coalesce(claim.first_row - (SELECT min(row) FROM point AS p WHERE p.curve_id = claim.curve_id), 0)
    FROM point JOIN holding AS claim ON claim.curve_id = coalesce(point.part_curve_id, point.curve_id)
    WHERE point.curve_id = :curve_id AND point.position = coalesce(:position, point.position) AND {STANDING}
    ORDER BY point.position, claim.file_id""",
    f"SELECT file_id, NULL, NULL FROM published AS claim WHERE {_OF_THE_SAMPLE} ORDER BY id",
    f"""SELECT claim.file_id, sheet, first_row FROM holding AS claim JOIN curve ON curve.id = curve_id
    WHERE {_OF_THE_SAMPLE.replace("claim.sample_id", "curve.sample_id")} ORDER BY claim.id""",
    *(
        f"SELECT file_id, NULL, NULL FROM {table} AS claim WHERE {_OF_THE_SAMPLE} ORDER BY id"
        for table in ("property", "reported_value", "attribute")
    ),
)
"""Where a doubted value may stand: it is a property, a reported result, a point, or is worked out from other data."""


def _place(connection: sqlite3.Connection, finding: dict[str, Any]) -> tuple[int, str | None, int | None]:
    """The file, sheet and row of the value."""
    return next(filter(None, (connection.execute(sql, finding).fetchone() for sql in _PLACES)))


def replace_findings(run: Run, sample_ids: Iterable[int], findings: pd.DataFrame) -> pd.DataFrame:
    """Make these the samples' doubts, besides those found as their files were read. Returns those that came or went."""
    places = [_place(run.connection, finding) for finding in findings.to_dict("records")]
    rows = findings.join(pd.DataFrame(places, findings.index, ["file_id", "sheet", "row"], dtype=object))
    return run.replace("doubt", rows.assign(on_reading=0), f"NOT on_reading AND sample_id {AMONG}", listed(sample_ids))


_STILL_AS_READ = """NOT EXISTS (
    SELECT 1 FROM doubt AS twin JOIN edit ON edit.name = twin.name AND edit.part != 'attribute'
    WHERE (twin.sample_id, twin.file_id, twin.flag, twin.reason)
            = (claim.sample_id, claim.file_id, claim.flag, claim.reason)
        AND twin.ended_run_id IS NULL AND edit.ended_run_id IS NULL
        AND edit.sample_id IN (claim.sample_id, {keeper}))"""
"""None of the values that its finding names has been edited."""


def doubts_from_files(connection: sqlite3.Connection, sample_ids: Iterable[int]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """What was doubted on reading and has not been edited since: of these samples, and of those merged into them."""
    names = ", ".join(f"claim.{name}" for name in STORED_DOUBT_COLUMNS if name != "sample_id")
    own = f"""SELECT claim.sample_id, {names} FROM doubt AS claim
        WHERE claim.sample_id {AMONG} AND on_reading AND {STANDING_DOUBT} AND {_STILL_AS_READ.format(keeper="NULL")}"""
    merged = f"""SELECT keep_id AS sample_id, {names} FROM merger CROSS JOIN doubt AS claim USING (sample_id)
        WHERE keep_id {AMONG} AND merger.ended_run_id IS NULL AND on_reading AND {STANDING}
            AND {_STILL_AS_READ.format(keeper="keep_id")}"""
    ids = listed(sample_ids)
    return frame(connection, f"{own} ORDER BY claim.id", ids), frame(connection, f"{merged} ORDER BY claim.id", ids)


def doubted_data(connection: sqlite3.Connection, sample_id: int, flag: str) -> dict[int, str]:
    """By doubt, a short text for what this check doubts in the sample, whether or not that is accepted.

    An acceptance covers these. It ends where a value or a point changes, since nobody has looked at the new one.
    """
    sql = f"""SELECT claim.id, name, kind, path, x, y FROM doubt AS claim LEFT JOIN curve ON curve.id = claim.curve_id
        LEFT JOIN point ON (point.curve_id, point.position) = (claim.curve_id, claim.position)
        WHERE claim.sample_id = ? AND flag = ? AND {STANDING_DOUBT}"""
    cursor = connection.execute("SELECT * FROM sample_state WHERE sample_id = ? AND ended_run_id IS NULL", (sample_id,))
    properties = dict(zip([described[0] for described in cursor.description], cursor.fetchone() or (), strict=False))
    reported = f"SELECT value FROM {REPORTED_IN_FORCE} WHERE sample_id = ? AND name = ? ORDER BY value"
    found = {}
    for doubt_id, name, *place in connection.execute(sql, (sample_id, flag)).fetchall():
        parts = [name, properties.get(name), *column(connection, reported, sample_id, name), *place]
        found[doubt_id] = " ".join(f"{part:.9g}" if isinstance(part, float) else part for part in parts if part)
    return found


def lift(run: Run, sample_ids: list[int]) -> set[int]:
    """Set aside the doubts that are accepted, or whose values were edited. Returns the samples where that changed."""
    connection = run.connection
    sql = f"""SELECT id, sample_id FROM doubt AS claim WHERE sample_id {AMONG} AND on_reading AND {STANDING}
        AND NOT {_STILL_AS_READ.format(keeper="NULL")}"""
    lifted = set(connection.execute(sql, (listed(sample_ids),)))
    for acceptance in in_force(connection, ACCEPTANCE, sample_ids):
        for doubt_id, data in doubted_data(connection, acceptance["sample_id"], acceptance["flag"]).items():
            if acceptance["covers"] is None or data in json.loads(acceptance["covers"]):
                lifted.add((doubt_id, acceptance["sample_id"]))
    rows = pd.DataFrame(sorted(lifted), columns=["doubt_id", "sample_id"])
    return set(run.replace("lifted_doubt", rows, f"sample_id {AMONG}", listed(sample_ids))["sample_id"])


def described_doubts(connection: sqlite3.Connection, sample_ids: Iterable[int] | None = None) -> pd.DataFrame:
    """Those of these samples or of all, each with its sample, its curve and its file.

    One `is_leftover` where it is kept from an earlier version of its file. `edited` is `own` or `following` where
    the value is an edit of that sample, or follows from a rule or a merge.
    """
    sql = f"""SELECT claim.sample_id, source.name AS source, sample.name AS sample, credit.library, claim.name, flag,
            reason, claim.curve_id, position, kind, curve.path, s.label, file.name AS file, claim.file_id,
            file.ended_run_id NOT NULL AS is_leftover,
            sheet, row, coalesce((SELECT iif(made_for IS NULL, 'own', 'following') FROM edit
                WHERE edit.sample_id = claim.sample_id AND edit.name = claim.name AND part != 'attribute'
                    AND edit.ended_run_id IS NULL), '') AS edited
        FROM doubt AS claim JOIN sample ON sample.id = claim.sample_id JOIN source ON source.id = sample.source_id
        JOIN credit ON credit.source_id = source.id AND credit.ended_run_id IS NULL JOIN file ON file.id = claim.file_id
        LEFT JOIN (SELECT id, kind, path FROM curve) AS curve ON curve.id = claim.curve_id
        LEFT JOIN curve_state AS s ON s.curve_id = curve.id AND s.ended_run_id IS NULL
        WHERE {CURRENT_DOUBT}"""
    return of_samples(connection, sql, sample_ids, order="claim.sample_id, claim.id")


def refused_files(connection: sqlite3.Connection) -> pd.DataFrame:
    sql = """SELECT name AS file, path AS location, error, command FROM refusal WHERE ended_run_id IS NULL
        ORDER BY run_id DESC, name"""
    return frame(connection, sql)


def files_with_rejects(connection: sqlite3.Connection) -> pd.DataFrame:
    """Each of the user's files that has rejected rows, with their number, and the first of them and its reason."""
    return frame(
        connection,
        """SELECT rejects.file, file_id, source,
            count(DISTINCT quote(sheet) || quote(row)) AS n_rows, min(row) AS row, reason
        FROM rejects JOIN file ON file.id = rejects.file_id
        WHERE source IN (SELECT source FROM sources WHERE NOT library) GROUP BY file.id ORDER BY file.id DESC""",
    )
