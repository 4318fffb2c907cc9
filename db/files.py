"""What is known of files apart from their data: where they lie, how they were read, and which were refused."""

import os
import sqlite3
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from claybase.db.changes import mark_changed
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
    essence: str | None


def _versions(connection: sqlite3.Connection, where: str, *arguments: object) -> list[Version]:
    sql = f"""SELECT file.id, path, file.name, source.name, sha256, options, fingerprint, ended_run_id,
            EXISTS (SELECT 1 FROM retraction WHERE file_id = file.id AND ended_run_id IS NULL), essence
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


def latest_versions(connection: sqlite3.Connection, path: str) -> list[Version]:
    """Of the file at this path, under each source that has it. Those in use come first, and then the most recent."""
    return _in_use_first(_versions(connection, "path = ? AND ended_run_id IS NULL", path))


def _in_use_first(versions: list[Version]) -> list[Version]:
    return sorted(versions, key=lambda version: (version.ended_run_id is not None, version.retracted, -version.id))


def versions_like(connection: sqlite3.Connection, digest: str, essence: str | None = None) -> list[Version]:
    """The versions of files on disk that have these bytes, or else these data."""
    with_bytes = "content_id = (SELECT id FROM content WHERE sha256 = ?)"
    found = _versions(connection, with_bytes, digest) or _versions(connection, "essence = ?", essence)
    return _in_use_first([version for version in found if not version.path.startswith((PREFIX, "frame:"))])


def versions_among(connection: sqlite3.Connection, file_ids: Iterable[int]) -> list[Version]:
    return _versions(connection, f"file.id {AMONG}", listed(file_ids))


def versions_of(connection: sqlite3.Connection, version: Version) -> list[Version]:
    """All versions of the same file, oldest first."""
    return _versions(connection, "path = ? AND source.name = ?", version.path, version.source)


def first_name(connection: sqlite3.Connection, version: Version) -> str:
    """The name under which the file first came. A sample that has no name of its own is called after it."""
    sql = "SELECT renaming.name FROM renaming JOIN file ON file.id = file_id WHERE path = ? ORDER BY renaming.id"
    return next(iter(column(connection, sql, version.path)), version.name)


def move(run: Run, old: str, path: str, name: str) -> None:
    """The file is at `path` now, under this name. `--as-of` still shows the name that it had."""
    connection = run.connection
    sql = "INSERT INTO renaming (file_id, name, run_id) SELECT id, name, ? FROM file WHERE path = ? AND name != ?"
    connection.execute(sql, (run.id, old, name))
    connection.execute("UPDATE file SET path = ?, name = ? WHERE path = ?", (path, name, old))
    connection.execute("UPDATE file_copy SET original = ? WHERE original = ?", (path, old))
    note_copy(run, path, None)
    mark_changed(run, samples_given_by(connection, column(connection, "SELECT id FROM file WHERE path = ?", path)))


def set_aside(run: Run, version: Version) -> None:
    """Another project's file has taken its path. It is known from now on by that path and a number."""
    ids = listed(own.id for own in versions_of(run.connection, version))
    run.connection.execute(f"UPDATE file SET path = ? WHERE id {AMONG}", (f"{version.path}#{version.id}", ids))


def note_copy(run: Run, path: str, original: str | None) -> None:
    """Remember that the file at `path` is a copy of a stored one or, with None, that it no longer is."""
    run.connection.execute("DELETE FROM file_copy WHERE path = ?", (path,))
    if original is not None:
        run.connection.execute("INSERT INTO file_copy VALUES (?, ?)", (path, original))


def original_of_copy(connection: sqlite3.Connection, path: str) -> str | None:
    return next(iter(column(connection, "SELECT original FROM file_copy WHERE path = ?", path)), None)


def note_essence(run: Run, file_id: int, essence: str) -> None:
    run.connection.execute("UPDATE file SET essence = ? WHERE id = ?", (essence, file_id))


def as_on_disk(connection: sqlite3.Connection, file_id: int) -> Version | None:
    """The latest version of this file, if the user can correct it and read it again from its path."""
    (version,) = versions_among(connection, [file_id])
    at_its_path = latest_versions(connection, version.path)
    own = next(latest for latest in at_its_path if latest.source == version.source)
    is_there = not version.path.startswith((PREFIX, "frame:")) and os.path.lexists(version.path)
    return own if is_there and own.sha256 == at_its_path[0].sha256 else None


def refuse(run: Run, path: str, name: str, error: str, command: str) -> None:
    """Note a file that could not be read, for the report."""
    row = {"path": path, "name": name, "error": error, "command": command}
    run.replace("refusal", pd.DataFrame([row]), "path = ?", path)


def end_refusal(run: Run, path: str) -> None:
    run.end("refusal", "path = ?", path)


def missing_refused(connection: sqlite3.Connection) -> list[str]:
    """The paths of refused files that have been deleted, except those whose stored originals `reread` refused."""
    paths = column(connection, f"SELECT path FROM refusal WHERE ended_run_id IS NULL AND NOT {REFUSED_ON_REREADING}")
    return [path for path in paths if not os.path.lexists(path)]


def forget_missing(run: Run) -> None:
    run.end("refusal", f"path {AMONG}", listed(missing_refused(run.connection)))


def original(connection: sqlite3.Connection, file_id: int) -> bytes:
    return column(
        connection,
        "SELECT bytes FROM content JOIN file ON content.id = content_id WHERE file.id = ?",
        file_id,
    )[0]
