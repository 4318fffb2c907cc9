"""Retract files, curves and points. A sample is retracted like any other choice, in `choices.py`."""

import sqlite3

from claybase.db.combine import update_samples
from claybase.db.conflicts import stored_contradictions
from claybase.db.curated import PREFIX
from claybase.db.files import REFUSED_ON_REREADING, Version, file_versions, samples_given_by
from claybase.db.pools import point_origins
from claybase.db.rows import AMONG, Run, column, listed
from claybase.schema.errors import ClaybaseError

Target = dict[str, object]
"""What a retraction withdraws, as the columns of its row."""
_SOURCE_OF_CURVE = """SELECT source.name FROM curve JOIN sample ON sample.id = sample_id
    JOIN source ON source.id = source_id WHERE curve.id = ?"""


def _apply(run: Run, targets: list[Target], reason: str | None, what: str) -> None:
    """Retract each target or, with no reason, undo that."""
    changed = False
    for target in targets:
        where = " AND ".join(f"{name} = ?" for name in target)
        sql = f"SELECT 1 FROM retraction WHERE ended_run_id IS NULL AND {where}"
        is_retracted = bool(column(run.connection, sql, *target.values()))
        if reason is None and is_retracted:
            run.end("retraction", where, *target.values())
            changed = True
        elif reason is not None and not is_retracted:
            run.add("retraction", reason=reason, **target)
            changed = True
    if not changed:
        state = "not" if reason is None else "already"
        raise ClaybaseError(f"{what} is {state} retracted. The view `retractions` lists what is.")


def retract_file(run: Run, name: str, source: str | None, reason: str | None, leftovers: bool = False) -> None:
    """Retract the versions of a file that are stored so far. A later, corrected version is stored as usual.

    With no reason, undo the last retraction of the file. Versions that were retracted before that stay so.
    `leftovers` leaves the latest version alone, and so acts only on the samples that it no longer holds.
    """
    versions = file_versions(run.connection, name, source)
    (path,) = column(run.connection, "SELECT path FROM file WHERE id = ?", versions[0])
    if path.startswith(PREFIX):
        raise ClaybaseError(f"{name} is part of claybase and returns with each release. Retract its samples.")
    if leftovers:
        versions = [file_id for file_id in versions[:-1] if samples_given_by(run.connection, [file_id])]
        if not versions:
            raise ClaybaseError(f"No sample is left over from an earlier version of {name}.")
    if reason is None:
        sql = f"""SELECT file_id FROM retraction WHERE ended_run_id IS NULL AND file_id {AMONG}
            AND run_id = (SELECT max(run_id) FROM retraction WHERE ended_run_id IS NULL AND file_id {AMONG})"""
        versions = column(run.connection, sql, listed(versions), listed(versions)) or versions
    _apply(run, [{"target": "file", "file_id": file_id} for file_id in versions], reason, name)
    if reason is None:
        contradicted = stored_contradictions(run.connection, versions)
        if contradicted:
            sample = min(contradicted)
            raise ClaybaseError(
                f"{name} cannot come back: for {sample}, {contradicted[sample]}. Retract that file first."
            )
    elif not leftovers:
        run.end("refusal", f"path = ? AND {REFUSED_ON_REREADING}", path)
    update_samples(run, samples_given_by(run.connection, versions))


def withdraw(run: Run, versions: list[Version], reason: str) -> set[int]:
    """Retract those of these versions that are not retracted yet. Returns their samples, which are to be updated."""
    ids = [version.id for version in versions if not version.retracted]
    for file_id in ids:
        run.add("retraction", target="file", file_id=file_id, reason=reason)
    return samples_given_by(run.connection, ids)


def bring_back(run: Run, versions: list[Version]) -> set[int]:
    """Undo the retraction of a file's latest version. Returns its samples, which are to be updated."""
    run.end("retraction", "file_id = ?", versions[-1].id)
    return samples_given_by(run.connection, [versions[-1].id])


def retract_curve(run: Run, curve_id: int, positions: list[int], reason: str | None, source: str | None) -> None:
    """Retract a curve, or its points at these positions. For a pooled curve, this acts on its parts."""
    owners = column(run.connection, "SELECT sample_id FROM curve WHERE id = ?", curve_id)
    if not owners:
        raise ClaybaseError(f"There is no curve {curve_id}. `claybase show SAMPLE` lists a sample's curves.")
    if source is not None and source not in column(run.connection, _SOURCE_OF_CURVE, curve_id):
        raise ClaybaseError(f"Curve {curve_id} is not of the source {source!r}.")
    origins = point_origins(run.connection, curve_id)
    parts = sorted({part for part, _ in origins.values()})
    sql = f"SELECT DISTINCT curve_id FROM holding WHERE ended_run_id IS NULL AND curve_id {AMONG}"
    if reason is not None and len(column(run.connection, sql, listed(parts))) < len(parts):
        raise ClaybaseError(
            f"Curve {curve_id} is from an earlier version or reading of its file. "
            "`claybase show SAMPLE` lists a sample's curves as they are now."
        )
    targets: list[Target] = []
    for position in positions:
        if position not in origins:
            raise ClaybaseError(
                f"Curve {curve_id} has no point {position}: its positions run from 1 to {len(origins)}."
            )
        part, place = origins[position]
        targets.append({"target": "point", "curve_id": part, "position": place})
    if not positions:
        targets = [{"target": "curve", "curve_id": part} for part in parts]
    _apply(run, targets, reason, "That point" if positions else f"Curve {curve_id}")
    update_samples(run, owners)


def points_of_same_rows(connection: sqlite3.Connection, curve_id: int, positions: list[int]) -> list[tuple[int, int]]:
    """The curve and position of the sample's current points that came from the same rows as these."""
    sql = f"""SELECT other.curve_id, other.position
        FROM point AS p JOIN curve AS origin ON origin.id = coalesce(p.part_curve_id, p.curve_id)
        JOIN curve AS second ON second.sample_id = origin.sample_id AND second.id != p.curve_id
        JOIN points AS other
            ON (other.curve_id, other.file_id, other.sheet, other.row) = (second.id, origin.file_id, p.sheet, p.row)
        WHERE p.curve_id = ? AND p.position {AMONG} AND p.y IN (other.x, other.y)"""
    return connection.execute(sql, (curve_id, listed(positions))).fetchall()


def retracted_samples(connection: sqlite3.Connection) -> set[int]:
    """The samples from which anything is withdrawn."""
    sql = """SELECT coalesce(r.sample_id, curve.sample_id)
        FROM retraction AS r LEFT JOIN curve ON curve.id = r.curve_id WHERE ended_run_id IS NULL AND target != 'file'"""
    files = column(connection, "SELECT file_id FROM retraction WHERE target = 'file' AND ended_run_id IS NULL")
    return set(column(connection, sql)) | samples_given_by(connection, files, ever=True)
