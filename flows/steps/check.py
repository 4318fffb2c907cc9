"""The check step: apply the checks to each source in which something has changed, and store what they doubt."""

from dataclasses import replace

import pandas as pd

from claybase.db.changes import mark_changed, take_changed
from claybase.db.doubts import doubts_from_files, lift, replace_findings
from claybase.db.edits import load_edits
from claybase.db.merges import keepers_among
from claybase.db.rows import Run
from claybase.db.samples import load_collection, load_doubts, samples_in, sources_of, with_results
from claybase.pipeline.checks.curated import doubts_on_curated
from claybase.pipeline.checks.findings import REVISION, findings
from claybase.pipeline.correlations.distances import distances_from_library
from claybase.pipeline.correlations.open_library import TARGETS
from claybase.pipeline.correlations.shipped import shipped
from claybase.pipeline.report.edits import file_has_changed
from claybase.schema.dataset import STORED_DOUBT_COLUMNS
from claybase.schema.words import first_few


def _joined(*doubts: pd.DataFrame) -> pd.DataFrame:
    rows = [row for part in doubts for row in part.to_dict("records")]
    return pd.DataFrame(rows, columns=STORED_DOUBT_COLUMNS).astype({"curve_id": "Int64", "position": "Int64"})


def _of_changed_files(run: Run, sample_ids: list[int]) -> list[str]:
    """A notice for each edited value that its file has changed since."""
    edits = load_edits(run.connection, sample_ids)
    return [f"{edit.sample}: {file_has_changed(edit)}" for edit in edits.itertuples() if edit.file_changed]


def check(run: Run) -> list[str]:
    """Returns notices of the user's data that have come into doubt, and of edited values that a file has changed."""
    connection = run.connection
    changed, _ = take_changed(run, "checked", signature=f"{REVISION}/{shipped().stamp}")
    if not changed:
        return []
    sample_ids = samples_in(connection, set(sources_of(connection, changed).values()))
    collection = load_collection(connection, sample_ids)
    collection = with_results(connection, collection, ["van_genuchten"], [target.name for target in TARGETS])
    of_own_files, of_merged = doubts_from_files(connection, collection.samples.index)
    of_curated = doubts_on_curated(collection, set(keepers_among(connection, sample_ids).values()))
    collection = replace(collection, doubts=_joined(of_own_files, of_merged, of_curated))
    moved = replace_findings(
        run, sample_ids, _joined(of_merged, of_curated, findings(collection, distances_from_library))
    )
    mark_changed(run, {*moved["sample_id"], *lift(run, sample_ids)})

    notices = _of_changed_files(run, changed)
    own = collection.samples[~collection.samples["library"]]
    newly = {row.sample_id for row in moved.itertuples() if row.new}
    doubted = own[own.index.isin(load_doubts(connection, newly)["sample_id"])]
    if len(doubted):
        names = first_few(doubted["sample"].tolist())
        notices.append(
            f"Data of {names} are in doubt, and are left out of the correlations. The view `doubts` says why."
        )
    return notices
