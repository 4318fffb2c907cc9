"""Store what the checks doubt, each with its place in a file, and read all that needs attention."""

import sqlite3
from collections.abc import Iterable
from typing import Any

import pandas as pd

from claybase.db.rows import AMONG, Run, frame, listed
from claybase.db.samples import of_samples
from claybase.db.standing import CURRENT_DOUBT, STANDING
from claybase.schema.quantities import BASES

_ON_DISK = "CASE WHEN file.path NOT LIKE 'frame:%' AND file.path NOT LIKE 'curated:%' THEN file.path END"
_MOST_TRUSTED_FIRST = ", ".join(f"basis != '{basis}'" for basis in BASES)

_PLACES = (
    f"""SELECT file_id, sheet, row FROM property AS claim
    WHERE sample_id = :sample_id AND name = :name AND {STANDING} ORDER BY {_MOST_TRUSTED_FIRST}, id""",
    f"""SELECT file_id, sheet, row FROM reported_value AS claim
    WHERE sample_id = :sample_id AND name = :name AND {STANDING} ORDER BY id""",
    # A point keeps the row at which its curve was first read. In a later file the curve may begin on another row.
    f"""SELECT claim.file_id, coalesce(claim.sheet, point.sheet),
        point.row + coalesce(claim.first_row - (SELECT min(row) FROM point AS p WHERE p.curve_id = claim.curve_id), 0)
    FROM point JOIN holding AS claim ON claim.curve_id = coalesce(point.part_curve_id, point.curve_id)
    WHERE point.curve_id = :curve_id AND point.position = coalesce(:position, point.position) AND {STANDING}
    ORDER BY point.position, claim.file_id""",
    f"SELECT file_id, NULL, NULL FROM published AS claim WHERE sample_id = :sample_id AND {STANDING} ORDER BY id",
    f"""SELECT claim.file_id, sheet, first_row FROM holding AS claim JOIN curve ON curve.id = curve_id
    WHERE sample_id = :sample_id AND {STANDING} ORDER BY claim.id""",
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


def described_doubts(connection: sqlite3.Connection, sample_ids: Iterable[int] | None = None) -> pd.DataFrame:
    """Those of these samples or of all, each with its sample, its curve and its file.

    `location` is the file's path, unless it was a data frame or is curated.
    """
    sql = f"""SELECT claim.sample_id, source.name AS source, sample.name AS sample, credit.library, claim.name, flag,
            reason, claim.curve_id, position, kind, curve.path, s.label, file.name AS file, {_ON_DISK} AS location,
            sheet, row
        FROM doubt AS claim JOIN sample ON sample.id = claim.sample_id JOIN source ON source.id = sample.source_id
        JOIN credit ON credit.source_id = source.id AND credit.ended_run_id IS NULL JOIN file ON file.id = claim.file_id
        LEFT JOIN (SELECT id, kind, path FROM curve) AS curve ON curve.id = claim.curve_id
        LEFT JOIN curve_state AS s ON s.curve_id = curve.id AND s.ended_run_id IS NULL
        WHERE {CURRENT_DOUBT}"""
    return of_samples(connection, sql, sample_ids, order="claim.sample_id, claim.id")


def refused_files(connection: sqlite3.Connection) -> pd.DataFrame:
    return frame(connection, "SELECT file, location, error FROM refused_files ORDER BY run_id DESC, file")


def files_with_rejects(connection: sqlite3.Connection) -> pd.DataFrame:
    """Each of the user's files that has rejected rows, with their number, and the first of them and its reason."""
    return frame(
        connection,
        f"""SELECT rejects.file, {_ON_DISK} AS location, source,
            count(DISTINCT quote(sheet) || quote(row)) AS n_rows, min(row) AS row, reason
        FROM rejects JOIN file ON file.id = rejects.file_id
        WHERE source IN (SELECT source FROM sources WHERE NOT library) GROUP BY file.id ORDER BY file.id DESC""",
    )
