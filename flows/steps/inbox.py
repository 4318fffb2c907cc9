"""What a tick of the schedule has to do."""

from importlib.metadata import version
from pathlib import Path

from claybase.db import inbox as stored
from claybase.db.connection import revision_of
from claybase.db.files import missing_refused
from claybase.flows.steps.database import reading
from claybase.flows.steps.files import UNREADABLE, InputFile, check_inbox, find_files, report_of
from claybase.flows.steps.request import Request


def _is_due(file: InputFile, last_stamp: str | None, seconds: float) -> bool:
    if last_stamp == UNREADABLE and not file.can_be_read():
        return False
    try:
        return file.stamp() != last_stamp and file.is_unchanged_for(seconds)
    except FileNotFoundError:  # it was moved while we looked
        return False
    except OSError:  # reading it will report the fault
        return True


def due_files(request: Request) -> list[InputFile]:
    """The inbox's files that are new or changed and no longer being written, or that are no longer locked."""
    db = Path(request.db).resolve()
    for inbox in request.paths:
        check_inbox(Path(inbox), db)
    stamps = {}
    if revision_of(db):
        with reading(db, warn=False) as connection:
            stamps = stored.stamps(connection)
    files = find_files(request.paths, db)
    return [file for file in files if _is_due(file, stamps.get(file.key), request.settle)]


def is_up_to_date(request: Request) -> bool:
    """Whether the latest run brought everything up to date under this version of claybase, and its report exists."""
    db = Path(request.db).resolve()
    if revision_of(db) is None:
        return False
    with reading(db, warn=False) as connection:
        if missing_refused(connection):
            return False
        finished = stored.completed_at(connection, version("claybase"))
    report = report_of(db)
    return finished is not None and report.exists() and report.stat().st_mtime >= finished
