"""The command `reread`."""

from typing import Annotated

from typer import Argument, Option

from claybase.flows.api.running import carry_out
from claybase.flows.cli.options import DB, NO_READING_FLAGS, Db, Reading, Wait, Workers, reads_files
from claybase.flows.cli.run import tell_and_exit


@reads_files
def reread(
    files: Annotated[
        list[str] | None,
        Argument(metavar="FILE", help="Stored files, by path or name. By default all.", show_default=False),
    ] = None,
    source: Annotated[str | None, Option(metavar="NAME", help="Only the files of this source.")] = None,
    reading: Reading = NO_READING_FLAGS,
    dry_run: Annotated[bool, Option("--dry-run", help="Show what would change, and store nothing.")] = False,
    db: Db = DB,
    workers: Workers = None,
    wait: Wait = True,
) -> None:
    """Read the stored originals again with today's readers, and refit. History, retractions and fixes stay.

    Each file keeps the options that it was read with. Name a file to give it others.

    Example: claybase reread
    """
    keywords = {"paths": files, "source": source, "dry_run": dry_run, "workers": workers, "wait": wait}
    tell_and_exit(carry_out("reread", prefect=False, db=db, **keywords, **reading.keywords()))
