"""The ingest step: read each file, and store it or say why not."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from claybase.db import inbox
from claybase.db.conflicts import take_no_longer_contradicted
from claybase.db.curated import curated_files
from claybase.db.files import Version, follow_move, last_reading, original, refuse, versions_in_use
from claybase.db.ingest import FileReading, Stored, store
from claybase.db.rows import Run
from claybase.flows.steps.files import UNREADABLE, InputFile, is_database_or_report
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


def _source(file: InputFile, request: Request, dataset: Dataset, earlier: str | None) -> Source:
    """The file's source: the one given, or else the one that it had before, states itself or has from its folder."""
    given = file.source or Source("")
    own = dataset.source or Source(file.subfolder or _DEFAULT_SOURCE)
    name = request.source or given.name or earlier or own.name
    if name != own.name:
        own = Source(name)  # the file's credit belongs to its own source
    return replace(
        file.source or own,
        name=name,
        citation=request.citation or given.citation or own.citation,
        licence=request.licence or given.licence or own.licence,
    )


def _summary(reading: FileReading, stored: Stored) -> str:
    dataset = stored.dataset
    counts = [
        plural(len(dataset.samples), "sample"),
        plural(len(dataset.curves), "curve"),
        plural(len(dataset.points), "point"),
    ]
    for rows, name in ((dataset.locations, "location"), (dataset.layers, "layer")):
        if len(rows):
            counts.append(plural(len(rows), name))
    if len(dataset.rejects):
        counts.append(f"{len(dataset.rejects):,} rejected")
    news = plural(stored.new_curves, "new curve") if stored.changed else "unchanged"
    return f"{dataset.format}, source {reading.source.name}: {', '.join(counts)} ({news})"


def _details(dataset: Dataset) -> list[str]:
    """How each column was read, and counts of the curves and values that were found."""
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


def file_report(reading: FileReading, stored: Stored) -> FileReport:
    dataset = stored.dataset
    unused = unused_names(dataset)
    notices = [*dataset.notices, *stored.notices, *_rejects(dataset)]
    if unused:
        notices.append(f"Not stored: {', '.join(' '.join(name.split()) for name in unused)}.")
    return FileReport(
        reading.name,
        summary=_summary(reading, stored),
        error="Every row is rejected." if dataset.is_empty else None,
        details=_details(dataset),
        notices=notices,
        sample_ids=stored.sample_ids,
        unused=unused,
        source=reading.source.name,
    )


def _read_and_store(run: Run, file: InputFile, request: Request, stamp: str | None) -> FileReport:
    """A file whose bytes are unchanged keeps the options that it was last read with, unless others are given."""
    if is_database_or_report(file.path, run.path):
        raise ClaybaseError("This is claybase's own database or report.")
    data, given = load(file, request.options)
    digest = sha256(data).hexdigest()
    moved_from = follow_move(run, file.key, digest) if file.data is None else None
    last_source, last_digest, last_options = last_reading(run.connection, file.key) or (None, None, "")
    if given == Options() and last_digest == digest:
        given = Options.from_toml(last_options.encode(), "The stored options")
    if not request.is_inbox and file.data is None:
        dataset, options = read_asking(data, file.name, given, file.path)
    else:  # an inbox runs unattended
        dataset, options = read(data, file.name, given), given
    if stamp and stamp != file.stamp():
        raise _StillChanging

    source = _source(file, request, dataset, last_source)
    reading = FileReading(file.key, file.name, data, source, dataset, options.to_toml(), moved_from)
    report = file_report(reading, store(run, reading, request.strict))
    if options != given:
        report.answers = reading.options
    return report


def ingest_file(run: Run, file: InputFile, request: Request) -> FileReport:
    """Read and store one file. If it is refused, the report says why. A file that is locked raises OSError."""
    stamp = None
    if request.is_inbox:
        with suppress(FileNotFoundError):
            stamp = file.stamp()
    try:
        if file.document:
            report = FileReport(file.name, "skipped: not a data file")
        else:
            report = _read_and_store(run, file, request, stamp)
    except _StillChanging:
        return FileReport(file.name, "still being written; it waits for the next tick")
    except ClaybaseError as error:
        refuse(run, file.key, file.name, str(error))
        questions = error.questions if isinstance(error, OpenQuestions) else []
        report = FileReport(file.name, error=str(error), questions=[str(question) for question in questions])
    if stamp:
        inbox.mark_seen(run, file.key, stamp)
    return report


def unreadable(run: Run, file: InputFile, request: Request, error: OSError) -> FileReport:
    """Note a file that cannot be opened. An inbox takes it in as soon as it can be, changed or not."""
    message = f"It cannot be opened: {error.strerror or error}."
    if isinstance(error, PermissionError):
        message += " If it is open in Excel or another program, close it."
    if request.is_inbox:
        message += " It is tried again at each tick."
        inbox.mark_seen(run, file.key, UNREADABLE)
    refuse(run, file.key, file.name, message)
    return FileReport(file.name, error=message)


def read_original(run: Run, version: Version, given: Options) -> FileReading:
    """A stored original, read again with the given options over its own."""
    data = original(run.connection, version.id)
    options = given.over(Options.from_toml(version.options.encode(), "The stored options"))
    dataset, options = read_asking(data, version.name, options, Path(version.path))
    if dataset.is_empty:
        raise ClaybaseError("Every row is rejected.")
    own = dataset.source
    source = own if own and own.name == version.source else Source(version.source)
    source = replace(source, citation=None, licence=None)  # the stored credit may be the user's
    return FileReading(version.path, version.name, data, source, dataset, options.to_toml(), rereads=version.id)


def ingest_no_longer_contradicted(run: Run) -> list[FileReport]:
    """Take in the rows that were rejected for contradicting a file which has since been corrected or retracted."""
    file_ids = take_no_longer_contradicted(run)
    if not file_ids:
        return []
    reports = []
    for version in versions_in_use(run.connection):
        if version.id in file_ids:
            with suppress(ClaybaseError):  # an earlier release read it, and `reread` says why this one cannot
                reading = read_original(run, version, Options())
                stored = store(run, reading)
                if stored.sample_ids:
                    stored.notices.insert(0, "Read again, since a file that contradicted it has changed or gone.")
                    reports.append(file_report(reading, stored))
    return reports


def ingest_curated(run: Run) -> list[int]:
    """Store the curated files that are new or changed. Returns the samples to update."""
    sample_ids = []
    for source, path, data in curated_files():
        _, last_digest, _ = last_reading(run.connection, path) or (None, None, None)
        if last_digest != sha256(data).hexdigest():
            sample_ids += store(run, FileReading(path, path, data, source, read_bytes(data, path))).sample_ids
    return sample_ids
