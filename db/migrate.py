"""Create a database or bring it up to date, through Alembic. The caller holds the lock."""

import sqlite3
import zlib
from contextlib import closing
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from claybase.db import connection as opening
from claybase.db.backup import back_up, remove_logs
from claybase.db.views import Catalogue, definitions


def engine_for(path: Path, foreign_keys: bool = True) -> sa.Engine:
    """An engine whose transactions take the write lock at once, and include changes to the schema."""

    def connect() -> sqlite3.Connection:
        connection = opening.connect(path, "rwc")
        connection.execute(f"PRAGMA foreign_keys = {int(foreign_keys)}")
        connection.execute("PRAGMA cache_size = -64000")
        return connection

    engine = sa.create_engine("sqlite://", creator=connect, poolclass=sa.NullPool)
    sa.event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("BEGIN IMMEDIATE"))
    return engine


def _run_alembic(path: Path, views: dict[str, str], signature: int) -> None:
    from alembic import command  # slow to import, and seldom needed
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(opening.MIGRATIONS).replace("%", "%%"))
    with engine_for(path, foreign_keys=False).begin() as connection:  # a migration may have to rebuild a table
        config.attributes.update(connection=connection, views=views)
        command.upgrade(config, "head")
        connection.exec_driver_sql(f"PRAGMA application_id = {opening.APPLICATION_ID}")
        connection.exec_driver_sql(f"PRAGMA user_version = {signature}")
    with closing(opening.connect(path)) as plain:
        plain.execute("PRAGMA journal_mode = WAL")


def _create(path: Path, views: dict[str, str], signature: int) -> None:
    """Build a new database under another name and then rename it, so that it is never seen half made."""
    draft = path.with_name(f".{path.name}.new")
    draft.unlink(missing_ok=True)
    remove_logs(draft)
    remove_logs(path)
    _run_alembic(draft, views, signature)
    draft.replace(path)


def upgrade(path: Path, catalogue: Catalogue) -> Path | None:
    """Create or migrate the database, and renew views whose SQL has changed. Returns the backup, if one was made."""
    views = definitions(catalogue)
    signature = zlib.crc32(repr(views).encode()) // 2  # it is kept as a signed 32-bit number
    revision = opening.revision_of(path)
    if revision is None:
        _create(path, views, signature)
        return None
    with closing(opening.connect(path)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")  # a backup is made without it
        (stored_signature,) = connection.execute("PRAGMA user_version").fetchone()
    backup = None
    if revision != opening.REVISIONS[-1]:
        backup = path.with_name(f"{path.name}.backup-{revision}-{datetime.now():%Y%m%d-%H%M%S}")
        back_up(path, backup, overwrite=True)
    if backup or stored_signature != signature:
        _run_alembic(path, views, signature)
    return backup
