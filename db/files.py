"""What is known of files apart from their data: where they lie, how they were read, and which were refused."""

import os
import sqlite3
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from claybase.db.curated import PREFIX
from claybase.db.rows import AMONG, Run, column, listed
from claybase.schema.errors import ClaybaseError

REFUSED_ON_REREADING = "run_id IN (SELECT id FROM run WHERE command = 'reread')"
"""Of a refusal: the file's earlier reading still stands."""
_TABLES_OF_VALUES = ("property", "published", "reported_value", "attribute", "holding")


@dataclass(frozen=True)
class Version:
    """A stored version of a file. The latest one has no `ended_run_id`."""

    id: int
    path: str
    name: str
    source: str
    sha256: str
    options: str
    fingerprint: str
    ended_run_id: int | None
    retracted: bool


def _versions(connection: sqlite3.Connection, where: str, *arguments: object) -> list[Version]:
    sql = f"""SELECT file.id, path, file.name, source.name, sha256, options, fingerprint, ended_run_id,
            EXISTS (SELECT 1 FROM retraction WHERE file_id = file.id AND ended_run_id IS NULL)
        FROM file JOIN source ON source.id = source_id JOIN content ON content.id = content_id
        WHERE {where} ORDER BY file.id"""
    return [Version(*row) for row in connection.execute(sql, arguments)]


def versions_at(connection: sqlite3.Connection, path: str, source_id: int) -> list[Version]:
    """The stored versions of the file at this path, oldest first."""
    return _versions(connection, "path = ? AND source_id = ?", path, source_id)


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


def versions_in_use(connection: sqlite3.Connection) -> list[Version]:
    """The latest version of each file, and any earlier one from which a sample is still kept. None is retracted."""
    in_use = " UNION ".join(f"SELECT file_id FROM {table} WHERE ended_run_id IS NULL" for table in _TABLES_OF_VALUES)
    versions = _versions(connection, f"ended_run_id IS NULL OR file.id IN ({in_use})")
    return [version for version in versions if not version.retracted]


def samples_given_by(connection: sqlite3.Connection, file_ids: list[int], ever: bool = False) -> set[int]:
    """The samples that have current values or curves from these versions, or with `ever` that had any."""
    samples: set[int] = set()
    if not file_ids:
        return samples
    for table in _TABLES_OF_VALUES:
        rows = "holding AS claim JOIN curve ON curve.id = curve_id" if table == "holding" else f"{table} AS claim"
        sql = f"SELECT DISTINCT sample_id FROM {rows} WHERE claim.file_id {AMONG} AND (? OR ended_run_id IS NULL)"
        samples.update(column(connection, sql, listed(file_ids), ever))
    return samples


def read_by_old_readers(connection: sqlite3.Connection) -> int:
    """How many of the user's files an earlier release read, and `reread` has not."""
    sql = """SELECT count(*) FROM setting JOIN file ON file.run_id <= CAST(setting.value AS INTEGER)
        WHERE setting.name = 'old_readers_until' AND ended_run_id IS NULL AND path NOT LIKE ? || '%'
            AND NOT EXISTS (SELECT 1 FROM retraction WHERE file_id = file.id AND ended_run_id IS NULL)"""
    return column(connection, sql, PREFIX)[0]


def mark_reread(run: Run) -> None:
    run.connection.execute("DELETE FROM setting WHERE name = 'old_readers_until'")


def follow_move(run: Run, path: str, digest: str) -> str | None:
    """If a stored file with these bytes is gone from its path, record it as moved here. Returns its old path."""
    sql = """SELECT path FROM file WHERE ended_run_id IS NULL AND content_id = (SELECT id FROM content WHERE sha256 = ?)
        AND NOT EXISTS (SELECT 1 FROM file WHERE path = ?) ORDER BY id"""
    for old in column(run.connection, sql, digest, path):
        if not old.startswith((PREFIX, "frame:")) and not os.path.lexists(old):
            run.connection.execute("UPDATE file SET path = ? WHERE path = ?", (path, old))
            return old
    return None


def refuse(run: Run, path: str, name: str, error: str) -> None:
    """Note a file that could not be read, for the report."""
    run.replace("refusal", pd.DataFrame([{"path": path, "name": name, "error": error}]), "path = ?", path)


def forget_missing(run: Run) -> None:
    """Take a refused file off the list once it has been deleted, unless `reread` refused its stored original."""
    paths = column(
        run.connection, f"SELECT path FROM refusal WHERE ended_run_id IS NULL AND NOT {REFUSED_ON_REREADING}"
    )
    run.end("refusal", f"path {AMONG}", listed(path for path in paths if not os.path.lexists(path)))


def last_reading(connection: sqlite3.Connection, path: str) -> tuple[str, str, str] | None:
    """The source, SHA-256 and options with which the file at `path` was last stored."""
    sql = """SELECT source, sha256, options FROM files
        WHERE file_id = (SELECT max(id) FROM file WHERE path = ?)"""
    return connection.execute(sql, (path,)).fetchone()


def original(connection: sqlite3.Connection, file_id: int) -> bytes:
    return column(
        connection,
        "SELECT bytes FROM content JOIN file ON content.id = content_id WHERE file.id = ?",
        file_id,
    )[0]
