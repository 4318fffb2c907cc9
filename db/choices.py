"""What a user decides: retractions, parameters that are fixed or bounded, and curves that are pooled."""

import sqlite3
from pathlib import Path

import pandas as pd

from claybase.db.combine import mark_pending, update_samples
from claybase.db.conflicts import stored_contradictions
from claybase.db.curated import PREFIX
from claybase.db.files import REFUSED_ON_REREADING, samples_given_by
from claybase.db.pools import point_origins
from claybase.db.rows import AMONG, Run, column, listed
from claybase.schema.errors import ClaybaseError

Limits = tuple[float | None, float | None]
Target = dict[str, object]
"""What a retraction withdraws, as the columns of its row."""


def file_versions(connection: sqlite3.Connection, name: str, source: str | None = None) -> list[int]:
    """The ids of every version of the file with this path, or else with this name, oldest first."""
    select = """SELECT file.id, path, source.name FROM file JOIN source ON source.id = source_id
        WHERE (:source IS NULL OR source.name = :source)"""
    given = {"source": source, "name": name, "resolved": str(Path(name).resolve())}
    by_path = "path IN (:name, :resolved)"
    by_name = "(file.name = :name OR substr(path, -length(:name) - 1) IN ('/' || :name, '\\' || :name))"
    rows = connection.execute(f"{select} AND {by_path} ORDER BY file.id", given).fetchall()
    if not rows:
        rows = connection.execute(f"{select} AND {by_name} ORDER BY file.id", given).fetchall()
    if not rows:
        raise ClaybaseError(f'No stored file is named {name!r}. `claybase sql "SELECT * FROM files"` lists them.')
    places = {f"{path} (source {owner})" for _, path, owner in rows}
    if len(places) > 1:
        raise ClaybaseError(f"{name!r} could be {' or '.join(sorted(places))}. Give the whole path, or --source.")
    return [file_id for file_id, _, _ in rows]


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


def retract_file(run: Run, name: str, source: str | None, reason: str | None) -> None:
    """Retract the versions of a file that are stored so far. A later, corrected version is stored as usual.

    With no reason, undo the last retraction of the file. Versions that were retracted before that stay so.
    """
    versions = file_versions(run.connection, name, source)
    (path,) = column(run.connection, "SELECT path FROM file WHERE id = ?", versions[0])
    if path.startswith(PREFIX):
        raise ClaybaseError(f"{name} is part of claybase and returns with each release. Retract its samples.")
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
    else:
        run.end("refusal", f"path = ? AND {REFUSED_ON_REREADING}", path)
    update_samples(run, samples_given_by(run.connection, versions))


def retract_sample(run: Run, sample_id: int, reason: str | None) -> None:
    _apply(run, [{"target": "sample", "sample_id": sample_id}], reason, "That sample")
    update_samples(run, [sample_id])


def retract_curve(run: Run, curve_id: int, positions: list[int], reason: str | None) -> None:
    """Retract a curve, or its points at these positions. For a pooled curve, this acts on its parts."""
    owners = column(run.connection, "SELECT sample_id FROM curve WHERE id = ?", curve_id)
    if not owners:
        raise ClaybaseError(f"There is no curve {curve_id}. `claybase show SAMPLE` lists a sample's curves.")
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


def restrict(run: Run, sample_id: int, model: str, name: str, limits: Limits | None, reason: str | None) -> Limits:
    """Bound a parameter on all of a sample's curves. Equal limits fix it, and None frees it.

    An earlier bound on the other side stays. Returns the limits that now hold.
    """
    where, key = "sample_id = ? AND model = ? AND name = ?", (sample_id, model, name)
    mark_pending(run, [sample_id])
    if limits is None:
        if not run.end("restriction", where, *key):
            raise ClaybaseError(
                f"{model}.{name} is not fixed or bounded for that sample. The view `constraints` lists what is."
            )
        return None, None
    sql = f"SELECT low, high FROM restriction WHERE ended_run_id IS NULL AND low IS NOT high AND {where}"
    earlier_low, earlier_high = run.connection.execute(sql, key).fetchone() or (None, None)
    low = earlier_low if limits[0] is None else limits[0]
    high = earlier_high if limits[1] is None else limits[1]
    if low is not None and high is not None and low > high:
        raise ClaybaseError(f"The minimum, {low:g}, would be above the maximum, {high:g}.")
    row = {"sample_id": sample_id, "model": model, "name": name, "low": low, "high": high, "reason": reason}
    run.replace("restriction", pd.DataFrame([row]), where, *key)
    return low, high


def pools_of(connection: sqlite3.Connection, sample_id: int) -> list[tuple[str, str]]:
    """The kinds and paths that are pooled for a sample."""
    sql = "SELECT kind, path FROM pool WHERE sample_id = ? AND ended_run_id IS NULL"
    return connection.execute(sql, (sample_id,)).fetchall()


def pool_curves(run: Run, sample_id: int, kind: str, path: str, reason: str | None) -> None:
    """From now on the sample's curves of this kind and path are one, with any that come later."""
    run.add("pool", sample_id=sample_id, kind=kind, path=path, reason=reason)
    update_samples(run, [sample_id])


def unpool_curves(run: Run, sample_id: int, kind: str, path: str) -> None:
    """Undo `pool_curves`."""
    run.end("pool", "sample_id = ? AND kind = ? AND path = ?", sample_id, kind, path)
    update_samples(run, [sample_id])
