"""Read again the files whose Gs, e₀ or density another file has since given, corrected or withdrawn."""

from claybase.db import borrowing
from claybase.db.combine import update_samples
from claybase.db.files import versions_in_use
from claybase.db.ingest import store
from claybase.db.rows import Run
from claybase.flows.steps.ingest import file_report, read_original
from claybase.flows.steps.outcome import FileReport
from claybase.pipeline.readers import Options
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import first_few

_MOST_ROUNDS = 3
"""A file that is read again may itself give what a third one waits for."""


def follow_borrowed_values(run: Run) -> list[FileReport]:
    """Call it once the samples are up to date. It leaves them so."""
    reports: dict[tuple[str, str], FileReport] = {}
    for _ in range(_MOST_ROUNDS):
        outdated = borrowing.outdated(run.connection)
        if outdated.empty:
            break
        sample_ids = []
        for version in versions_in_use(run.connection):
            changed = outdated[outdated["file_id"] == version.id]
            if changed.empty:
                continue
            names, samples = (list(changed[column].unique()) for column in ("name", "sample"))
            cause = f"the {' or '.join(names)} of {first_few(samples)}"
            try:
                reading = read_original(run, version, Options())
            except ClaybaseError as error:
                problem = f"It cannot be read with {cause} as it now is, and keeps its earlier reading. {error}"
                reports[version.path, version.source] = FileReport(version.name, error=problem, source=version.source)
                continue
            stored = store(run, reading)
            sample_ids += stored.sample_ids
            if changed["run_id"].iloc[0] < run.id:  # the user has not yet heard of a reading in this run
                stored.notices.insert(0, f"Read again, since {cause} is new or has changed.")
            reports[version.path, version.source] = file_report(reading, stored)
        update_samples(run, sample_ids)
    return list(reports.values())
