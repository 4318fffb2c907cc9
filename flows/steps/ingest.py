"""The ingest step: read each file, and store it or say why not."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from claybase.db import inbox
from claybase.db.conflicts import take_unblocked
from claybase.db.curated import curated_files
from claybase.db.files import Version, follow_move, last_reading, original, refuse, versions_in_use
from claybase.db.ingest import Arrival, Stored, store
from claybase.db.rows import Run
from claybase.flows.steps.files import UNREADABLE, Found, is_ours
from claybase.flows.steps.outcome import FileReport
from claybase.flows.steps.reading import load, read, read_asking, unused_names
from claybase.flows.steps.request import Request
from claybase.pipeline.readers import OpenQuestions, Options, read_bytes
from claybase.schema.dataset import Dataset, Source
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import plural

_SHOWN_REJECTS = 5
_DEFAULT_SOURCE = "lab"


class _StillChanging(Exception):
    """A file of an inbox changed while it was read."""


def _source(found: Found, request: Request, dataset: Dataset, earlier: str | None) -> Source:
    """The name that is given, or else the one that the file had before, states itself or has from its subfolder."""
    given = found.source or Source("")
    own = dataset.source or Source(found.subfolder or _DEFAULT_SOURCE)
    name = request.source or given.name or earlier or own.name
    if name != own.name:
        own = Source(name)  # the file's credit belongs to its own source
    return replace(
        found.source or own,
        name=name,
        citation=request.citation or given.citation or own.citation,
        licence=request.licence or given.licence or own.licence,
    )


def _summary(arrival: Arrival, stored: Stored) -> str:
    dataset = stored.dataset
    counts = [
        plural(len(dataset.samples), "sample"),
        plural(len(dataset.curves), "curve"),
        plural(len(dataset.points), "point"),
    ]
    if len(dataset.rejects):
        counts.append(f"{len(dataset.rejects):,} rejected")
    news = plural(stored.new_curves, "new curve") if stored.changed else "unchanged"
    return f"{dataset.format}, source {arrival.source.name}: {', '.join(counts)} ({news})"


def _details(dataset: Dataset) -> list[str]:
    """How each column was read, and what came of them."""
    tallies = {
        "curves": Counter(dataset.curves["kind"] + " " + dataset.curves["path"]),
        "properties": Counter(dataset.properties["name"]),
        "reported": Counter(dataset.reported["name"]),
        "flagged": Counter(flag for flags in dataset.curves["flags"] for flag in flags.split(",") if flag),
    }
    details = list(dataset.columns)
    for title, tally in tallies.items():
        if tally:
            details.append(f"{title}: {', '.join(f'{count:,} {name}' for name, count in tally.items())}")
    return details


def _rejects(dataset: Dataset) -> list[str]:
    lines = []
    for reject in dataset.rejects.head(_SHOWN_REJECTS).itertuples():
        place = f"{reject.sheet} row {reject.row}".strip()
        lines.append(f"rejected {place}: {reject.reason}")
    if len(dataset.rejects) > _SHOWN_REJECTS:
        lines.append(f"… and {len(dataset.rejects) - _SHOWN_REJECTS:,} more, in the view `rejects`")
    return lines


def file_report(arrival: Arrival, stored: Stored) -> FileReport:
    dataset = stored.dataset
    unused = unused_names(dataset)
    notices = [*dataset.notices, *stored.notices, *_rejects(dataset)]
    if unused:
        notices.append(f"Not stored: {', '.join(' '.join(name.split()) for name in unused)}.")
    return FileReport(
        arrival.name,
        summary=_summary(arrival, stored),
        error=None if dataset.samples else "Every row is rejected.",
        details=_details(dataset),
        notices=notices,
        sample_ids=stored.sample_ids,
        unused=unused,
        source=arrival.source.name,
    )


def _take_in(run: Run, found: Found, request: Request, stamp: str | None) -> FileReport:
    """While a file's bytes are the same, it keeps the options that it was last read with, unless others are given."""
    if is_ours(found.path, run.path):
        raise ClaybaseError("This is claybase's own database or report.")
    data, given = load(found, request.options)
    digest = sha256(data).hexdigest()
    moved_from = follow_move(run, found.key, digest) if found.data is None else None
    last_source, last_digest, last_options = last_reading(run.connection, found.key) or (None, None, "")
    if given == Options() and last_digest == digest:
        given = Options.from_toml(last_options.encode(), "The stored options")
    if not request.is_inbox and found.data is None:
        dataset, options = read_asking(data, found.name, given, found.path)
    else:  # an inbox runs unattended
        dataset, options = read(data, found.name, given), given
    if stamp and stamp != found.stamp():
        raise _StillChanging

    source = _source(found, request, dataset, last_source)
    arrival = Arrival(found.key, found.name, data, source, dataset, options.to_toml(), moved_from)
    report = file_report(arrival, store(run, arrival, request.strict))
    if options != given:
        report.answers = arrival.options
    return report


def ingest_file(run: Run, found: Found, request: Request) -> FileReport:
    """A bad file gives a report with an error. The caller updates the report's samples."""
    stamp = None
    if request.is_inbox:
        with suppress(FileNotFoundError):
            stamp = found.stamp()
    try:
        if found.document:
            report = FileReport(found.name, "skipped: not a data file")
        else:
            report = _take_in(run, found, request, stamp)
    except _StillChanging:
        return FileReport(found.name, "still being written; it waits for the next tick")
    except ClaybaseError as error:
        refuse(run, found.key, found.name, str(error))
        questions = error.questions if isinstance(error, OpenQuestions) else []
        report = FileReport(found.name, error=str(error), questions=[str(question) for question in questions])
    if stamp:
        inbox.mark_seen(run, found.key, stamp)
    return report


def unreadable(run: Run, found: Found, request: Request, error: OSError) -> FileReport:
    """Note a file that cannot be opened. An inbox takes it in as soon as it can be, changed or not."""
    message = f"It cannot be opened: {error.strerror or error}."
    if isinstance(error, PermissionError):
        message += " If it is open in Excel or another program, close it."
    if request.is_inbox:
        message += " It is tried again at each tick."
        inbox.mark_seen(run, found.key, UNREADABLE)
    refuse(run, found.key, found.name, message)
    return FileReport(found.name, error=message)


def stored_arrival(run: Run, version: Version, given: Options) -> Arrival:
    """A stored original, read again with the given options over its own."""
    data = original(run.connection, version.id)
    options = given.over(Options.from_toml(version.options.encode(), "The stored options"))
    dataset, options = read_asking(data, version.name, options, Path(version.path))
    if not dataset.samples:
        raise ClaybaseError("Every row is rejected.")
    own = dataset.source
    source = own if own and own.name == version.source else Source(version.source)
    source = replace(source, citation=None, licence=None)  # the stored credit may be the user's
    return Arrival(version.path, version.name, data, source, dataset, options.to_toml(), renews=version.id)


def ingest_unblocked(run: Run) -> list[FileReport]:
    """Take in the rows that were rejected for contradicting a file which has since been corrected or retracted."""
    unblocked = take_unblocked(run)
    if not unblocked:
        return []
    reports = []
    for version in versions_in_use(run.connection):
        if version.id in unblocked:
            with suppress(ClaybaseError):  # an earlier release read it, and `reread` says why this one cannot
                arrival = stored_arrival(run, version, Options())
                stored = store(run, arrival)
                if stored.sample_ids:
                    stored.notices.insert(0, "Read again, since a file that contradicted it has changed or gone.")
                    reports.append(file_report(arrival, stored))
    return reports


def ingest_curated(run: Run) -> list[int]:
    """Store the curated files that are new or changed. Returns the samples to update."""
    sample_ids = []
    for source, path, data in curated_files():
        _, last_digest, _ = last_reading(run.connection, path) or (None, None, None)
        if last_digest != sha256(data).hexdigest():
            sample_ids += store(run, Arrival(path, path, data, source, read_bytes(data, path))).sample_ids
    return sample_ids
