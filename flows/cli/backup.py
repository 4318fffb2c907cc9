"""The commands `backup` and `restore`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from claybase.db.backup import back_up
from claybase.flows.cli.options import DB, Db, Wait
from claybase.flows.cli.terminal import notify, say


def backup(
    file: Annotated[Path, Argument(metavar="FILE", help="The copy to make.")],
    overwrite: Annotated[bool, Option("--overwrite", help="Replace an earlier backup of that name.")] = False,
    db: Db = DB,
) -> None:
    """Copy the database to one file. It is safe at any time, even during a run.

    Example: claybase backup site-friday.sqlite
    """
    last_run = back_up(db, file, overwrite)
    say(f"{file} holds {db} up to run {last_run}.")


def restore(
    file: Annotated[Path, Argument(metavar="BACKUP", help="A file that `claybase backup` made.")],
    db: Db = DB,
    wait: Wait = True,
) -> None:
    """Put a backup in the database's place. What was there is kept beside it.

    Example: claybase restore site-friday.sqlite
    """
    from claybase.db import restore as restoring

    kept = restoring.restore(db, file, wait, notify)
    say(f"{db} is restored from {file}. `claybase report` renews its report.")
    if kept:
        say(f"What was there is kept as {kept}.")
