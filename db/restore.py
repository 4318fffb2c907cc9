"""Put a backup in the database's place, and keep what was there."""

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing
from datetime import datetime
from itertools import count
from pathlib import Path

from claybase.db.backup import back_up, remove_logs
from claybase.db.connection import connect, explained, reading, revision_of
from claybase.db.runs import locked
from claybase.schema.errors import ClaybaseError


def _place_to_keep(path: Path) -> Path:
    start = f"{path.name}.backup-before-restore-{datetime.now():%Y%m%d-%H%M%S}"
    places = (path.with_name(f"{start}-{number}" if number else start) for number in count())
    return next(place for place in places if not place.exists())


def _keep(path: Path, kept: Path) -> bool:
    """Keep the database under another name. Returns whether it is sound; if not, its files are kept as they are."""
    try:
        back_up(path, kept)
    except ClaybaseError:
        for ending in ("", "-wal"):
            if Path(f"{path}{ending}").exists():
                shutil.copyfile(f"{path}{ending}", f"{kept}{ending}")
        return False
    return True


def _write_into(path: Path, draft: Path) -> None:
    """In one transaction of SQLite's own, so that a program which has the database open sees the change whole."""

    def stop_if_held(status: int, _remaining: int, _total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise ClaybaseError(f"Another program is writing to {path}, so nothing was restored. Close it.")

    try:
        with closing(connect(draft)) as backup, closing(connect(path)) as database:
            backup.backup(database, progress=stop_if_held)
            database.execute("PRAGMA wal_checkpoint(PASSIVE)")
    except sqlite3.DatabaseError as error:
        raise explained(error, path, "Nothing was restored.") from None


def restore(path: Path, backup: Path, wait: bool = True, notify: Callable[[str], None] = lambda _: None) -> Path | None:
    """Returns where the database that was there is kept, if there was one. The backup itself is not changed."""
    path = path.resolve()
    if not backup.is_file() or revision_of(backup) is None:
        raise ClaybaseError(f"There is no backup at {backup}.")
    if path.is_dir() or (path.exists() and backup.samefile(path)):
        raise ClaybaseError(f"Name a backup, and with --db the database file whose place it takes, not {path}.")
    draft = path.with_name(f".{path.name}.restored")
    with locked(path, "restore", wait, notify, may_be_damaged=True):
        try:
            draft.unlink(missing_ok=True)
            back_up(backup, draft)
            with reading(draft) as connection:
                if connection.execute("PRAGMA integrity_check(1)").fetchone() != ("ok",):
                    raise ClaybaseError(f"{backup} is damaged, so nothing was restored.")
            kept = _place_to_keep(path) if path.exists() else None
            if kept and _keep(path, kept):
                _write_into(path, draft)
            else:
                remove_logs(path)
                draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    return kept
