"""The reread step: read the stored originals again, each with the options that it was read with."""

from collections import defaultdict
from dataclasses import replace

from claybase.db import files
from claybase.db.curated import PREFIX
from claybase.db.files import Version, file_versions
from claybase.db.ingest import FileReading, Stored, store
from claybase.db.rows import Run
from claybase.db.samples import sample_names
from claybase.flows.steps.ingest import file_report, read_original
from claybase.flows.steps.outcome import FileReport
from claybase.flows.steps.progress import progress
from claybase.flows.steps.request import Request
from claybase.flows.steps.work import Work
from claybase.pipeline.readers import Options
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.words import first_few, quoted


def _wanted(run: Run, request: Request) -> list[list[Version]]:
    """For each file, its versions that are in use. The latest comes last."""
    versions = files.versions_in_use(run.connection)
    sources = sorted({version.source for version in versions})
    if request.source is not None and request.source not in sources:
        raise unknown("source", request.source, sources)
    named = set()
    for name in request.paths:
        ids = {version.id for version in versions}.intersection(file_versions(run.connection, name, request.source))
        if not ids:
            raise ClaybaseError(f"{name} is retracted. `claybase retract --file {quoted(name)} --undo` brings it back.")
        named |= ids
    by_file = defaultdict(list)
    for version in versions:
        if request.source in (None, version.source) and (version.id in named or not request.paths):
            by_file[version.path, version.source].append(version)
    return list(by_file.values())


def _store(work: Work, reading: FileReading, outdated: set[int]) -> Stored:
    """Store a new reading. Lost samples and choices go among the run's notices, which are always shown in full."""
    stored = store(work.run, reading, outdated=outdated)
    work.samples_to_update += stored.sample_ids
    work.outcome.notices += [f"{reading.name}: {loss}" for loss in stored.losses]
    return replace(stored, notices=[notice for notice in stored.notices if notice not in stored.losses])


def _reread_kept_samples(work: Work, version: Version, given: Options, outdated: set[int]) -> None:
    """An earlier version is read only for the samples that the later ones no longer hold."""
    connection = work.run.connection
    kept = sample_names(connection, files.samples_given_by(connection, [version.id]))
    as_before = f"{version.name}: Kept from an earlier version of the file, as read before: {first_few(kept)}."
    try:
        reading = read_original(work.run, version, given)
    except ClaybaseError as error:
        work.outcome.notices.append(f"{as_before} That version is now refused: {error}")
        return
    if set(kept) <= set(reading.dataset.samples):
        _store(work, replace(reading, dataset=reading.dataset.only(kept)), outdated)
    else:
        work.outcome.notices.append(f"{as_before} That version now gives other samples.")


def _reread(work: Work, versions: list[Version], given: Options, outdated: set[int]) -> FileReport | None:
    """Read one file again. Returns None if nothing changes. A file that is now refused keeps its earlier reading."""
    *earlier, latest = versions
    try:
        reading = read_original(work.run, latest, given)
    except ClaybaseError as error:
        file = f"{quoted(latest.path)} --source {quoted(latest.source)}"
        message = (
            f"{error}\nIts earlier reading is kept, and may be wrong. Give the options with `claybase reread {file}`, "
            f"or withdraw it with `claybase retract --file {file} --reason misread`."
        )
        files.refuse(work.run, latest.path, latest.name, message, f"claybase reread {file}")
        return FileReport(latest.name, error=message)
    for version in earlier:
        _reread_kept_samples(work, version, given, outdated)
    stored = _store(work, reading, outdated)
    return file_report(reading, stored) if stored.changed else None


def reread_files(work: Work) -> None:
    """Read again the stored files that the request names, or all of them."""
    run, request, outcome = work.run, work.request, work.outcome
    given = request.options
    if given != Options() and not request.paths and request.source is None:
        raise ClaybaseError("Name the files, or the --source, that these reading options are for.")
    wanted = _wanted(run, request)
    outdated = {version.id for versions in wanted for version in versions}
    unchanged = 0
    with progress("Reading", len(wanted)) as advance:
        for versions in wanted:
            report = _reread(work, versions, given, outdated)
            outdated -= {version.id for version in versions}
            curated = versions[-1].path.startswith(PREFIX)
            if report and (report.error or not curated):
                outcome.files.append(report)
            elif not curated:
                unchanged += 1
            advance(1)
    if unchanged:
        outcome.notices.append(f"Files that are read just as before: {unchanged:,}.")
    if outcome.run_id and len(outcome.refused) < len(outcome.files):
        outcome.notices.append(f"`claybase diff {run.id - 1} {run.id}` shows what the new readings changed.")
    if not request.paths and request.source is None:
        files.mark_reread(run)
