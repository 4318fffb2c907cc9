"""Store a file in the place of others: those that the user names, or the earlier issues of an AGS file."""

from claybase.db import files, issues
from claybase.db.files import Version
from claybase.db.ingest import FileReading, Stored, store
from claybase.db.notices import of_leftovers
from claybase.db.retractions import bring_back
from claybase.db.rows import Run
from claybase.flows.steps.identity import as_read_today, options_of, project_of
from claybase.pipeline.report.commands import running
from claybase.schema.words import first_few, quoted


def _repeats_most(later: issues.Results, earlier: issues.Results) -> bool:
    """Instalments hold other samples, or other tests of the same samples."""
    return 2 * len(later & earlier) > len(earlier)


def _other_issues(run: Run, reading: FileReading) -> tuple[list[Version], list[Version], list[Version]]:
    """The stored issues of the same report: those that are earlier, later, and not known to be either."""
    earlier: list[Version] = []
    later: list[Version] = []
    unordered: list[Version] = []
    dataset = reading.dataset
    if not dataset.format.startswith("AGS"):
        return earlier, later, unordered
    own = issues.results_in(dataset)
    for version, results in issues.results_of_ags_files(run.connection, reading.source.name).items():
        repeats, is_repeated = _repeats_most(own, results), _repeats_most(results, own)
        is_itself = version.path == reading.path
        if not (repeats or is_repeated) or (is_itself and version.essence == reading.essence):
            continue
        other = as_read_today(run, version)
        if (
            other is None
            or project_of(other) != project_of(dataset)
            or issues.was_brought_back(run.connection, version)
        ):
            continue
        if dataset.issue.is_later_than(other.issue):
            if repeats:
                earlier.append(version)
        elif other.issue.is_later_than(dataset.issue):
            if is_repeated and not is_itself:
                later.append(version)
        elif repeats and not is_itself:
            unordered.append(version)
    return earlier, later, unordered


def _latest(run: Run, reading: FileReading) -> Version | None:
    versions = files.latest_versions(run.connection, reading.path)
    return next((version for version in versions if version.source == reading.source.name), None)


def _replace(run: Run, old: Version, new: Version, stored: Stored, words: str) -> None:
    sample_ids, gone = issues.replace(run, old, new)
    stored.sample_ids += sample_ids
    stored.notices.append(f"{words} Not in {new.name}, and so withdrawn: {first_few(gone)}." if gone else words)


def store_in_place(run: Run, reading: FileReading, named: list[Version], strict: bool) -> Stored:
    """Store the file, and let it replace the `named` files and its earlier issues. A later issue replaces it."""
    connection = run.connection
    before = _latest(run, reading)
    stays_out = before is not None and before.retracted and before.essence in (None, reading.essence)
    earlier, later, unordered = ([], [], []) if stays_out else _other_issues(run, reading)
    if named or (before and issues.was_brought_back(connection, before)):
        later = []
    replaced = list({version.id: version for version in (*named, *earlier)}.values())
    outdated = [version.id for other in (*replaced, *later) for version in files.versions_of(connection, other)]
    is_wanted_back = named and stays_out and not (strict and len(reading.dataset.rejects))
    returned = bring_back(run, [before]) if before and is_wanted_back else set()
    stored = store(run, reading, strict, outdated)
    stored.sample_ids += returned
    new = _latest(run, reading)
    assert new is not None
    if new.retracted or stored.dataset.is_empty:
        replaced = []
    for old in replaced:
        why = "" if old in named else ", since it repeats most of it and is a later issue"
        what = "its earlier versions" if old.path == new.path else old.name
        _replace(run, old, new, stored, f"Replaces {what}{why}.")
    for other in later[:1]:
        _replace(run, new, other, stored, f"Stored but not used, since {other.name} is a later issue of it.")
    if replaced and run.id > 1:
        stored.notices.append(f"`claybase diff {run.id - 1} {run.id}` shows what that changed.")
    unordered = [other for other in unordered if other not in named and not later]
    issues.note_reissues(run, new, unordered)
    for other in unordered:
        command = f"{running(new.path, new.source, options_of(new))} --replaces {quoted(other.path)}"
        stored.notices.append(f"Repeats most of {other.name}. If it is the next issue of that, give `{command}`.")
    if stored.changed:
        stored.notices += of_leftovers(connection, files.versions_of(connection, new))
    return stored
