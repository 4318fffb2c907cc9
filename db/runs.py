"""A run: one writer at a time, and one transaction, so that it becomes visible whole or not at all."""

import os
import socket
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import cast

import sqlalchemy as sa
from filelock import FileLock, Timeout

from claybase.db.connection import connect, explained, revision_of
from claybase.db.folders import folder_warning
from claybase.db.migrate import engine_for, upgrade
from claybase.db.own_models import renew_views
from claybase.db.rows import Run
from claybase.db.tables import runs as tables
from claybase.db.views import Catalogue
from claybase.schema.errors import ClaybaseError

_PATIENCE_MS = 3000
"""How long a finished run waits for readers who are in the middle of a query."""


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")


@contextmanager
def locked(
    path: Path, command: str, wait: bool, notify: Callable[[str], None], may_be_damaged: bool = False
) -> Iterator[None]:
    """Hold the database's lock file. The system releases it when its holder dies, so it cannot go stale."""
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise ClaybaseError(f"Cannot write in the folder {path.parent}. Create it, or name another place with --db.")
    if path.is_file() and not os.access(path, os.W_OK):
        raise ClaybaseError(f"Cannot write to {path}. `claybase backup FILE` makes a copy of your own.")
    if not may_be_damaged:
        revision_of(path)
    lock = FileLock(path.with_name(f".{path.name}.lock"))
    holder = path.with_name(f".{path.name}.holder")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        who = "another run"
        with suppress(OSError):
            who = holder.read_text(encoding="utf-8") or who
        if not wait:
            raise ClaybaseError(f"{path} is held by {who}. Try again later, or leave out --no-wait.") from None
        notify(f"Waiting for {who}, which holds {path.name}.")
        lock.acquire()
    try:
        with suppress(OSError):
            holder.write_text(
                f"`{command}` (process {os.getpid()} on {socket.gethostname()}, since {_now()})",
                encoding="utf-8",
            )
        yield
    finally:
        holder.unlink(missing_ok=True)
        lock.release()


def _record_failure(engine: sa.Engine, row: dict[str, str], error: BaseException) -> None:
    with suppress(sa.exc.DBAPIError, sqlite3.Error), engine.begin() as connection:
        message = str(error)[:1000] or type(error).__name__
        connection.execute(tables.run.insert().values(**row, status="failed", finished_at=_now(), error=message))


def _checkpoint(path: Path) -> bool:
    """Move the write-ahead log into the main file. Returns whether that now holds everything.

    SQLite does so when the last connection closes, but not if that one is read-only.
    """
    try:
        with closing(connect(path)) as connection:
            connection.execute(f"PRAGMA busy_timeout = {_PATIENCE_MS}")
            _, pages, moved = connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    except sqlite3.DatabaseError:
        return False
    return pages == moved


@contextmanager
def writing(
    path: Path,
    command: str,
    catalogue: Catalogue,
    wait: bool = True,
    notify: Callable[[str], None] = lambda _: None,
    keep: bool = True,
) -> Iterator[Run]:
    """Create or upgrade the database and start a run. A run that fails leaves only its row in `runs`."""
    path = path.resolve()
    with locked(path, command, wait, notify):
        warning = folder_warning(path)
        if warning:
            notify(warning)
        engine = engine_for(path)
        row = {f"{name}_version": version(name) for name in ("claybase", "numpy", "scipy")}
        row |= {"command": command, "started_at": _now()}
        started = committing = False
        try:
            backup = upgrade(path, catalogue)
            if backup:
                notify(f"The database was upgraded. Its earlier form is in {backup}.")
            with engine.begin() as connection:
                run_id = connection.execute(tables.run.insert().values(**row, status="ok")).lastrowid
                started = True
                run = Run(cast(sqlite3.Connection, connection.connection.driver_connection), run_id, path)
                renew_views(run)
                yield run
                connection.execute(tables.run.update().where(tables.run.c.id == run_id).values(finished_at=_now()))
                committing = True
                if not keep:
                    connection.rollback()
        except BaseException as error:
            cause = error.orig if isinstance(error, sa.exc.DBAPIError) and error.orig else error
            refused = isinstance(error, ClaybaseError)  # a refused command is no run
            if started and keep and not refused and not committing:
                _record_failure(engine, row, cause)
                _checkpoint(path)
            if type(cause) in (sqlite3.OperationalError, sqlite3.DatabaseError):
                consequence = (
                    "`claybase runs` shows if the run was stored." if committing else "The run stored nothing."
                )
                raise explained(cast(sqlite3.Error, cause), path, consequence) from None
            raise
        if keep and not _checkpoint(path):
            notify(
                f"Note: the run is stored, but part of it is still in {path.name}-wal, because another program is "
                f"reading or the disk is full. A plain copy of {path.name} would lack it: use `claybase backup FILE`."
            )
