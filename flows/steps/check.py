"""The check step: apply the checks to each source in which something has changed, and store what they doubt."""

from dataclasses import replace

from claybase.db.changes import mark_changed, take_changed
from claybase.db.doubts import replace_findings
from claybase.db.rows import Run
from claybase.db.samples import load_collection, load_doubts, samples_in, sources_of, with_results
from claybase.pipeline.checks.findings import REVISION, findings
from claybase.pipeline.correlations.distances import distances_from_library
from claybase.pipeline.correlations.open_library import TARGETS
from claybase.pipeline.correlations.shipped import shipped
from claybase.schema.words import first_few


def check(run: Run) -> list[str]:
    """Returns a notice, if data of the user's own have come into doubt."""
    connection = run.connection
    changed, _ = take_changed(run, "checked", signature=f"{REVISION}/{shipped().stamp}")
    if not changed:
        return []
    sample_ids = samples_in(connection, set(sources_of(connection, changed).values()))
    collection = load_collection(connection, sample_ids)
    collection = with_results(connection, collection, ["van_genuchten"], [target.name for target in TARGETS])
    collection = replace(collection, doubts=load_doubts(connection, sample_ids, on_reading_only=True))
    moved = replace_findings(run, sample_ids, findings(collection, distances_from_library))
    mark_changed(run, set(moved["sample_id"]))

    own = collection.samples[~collection.samples["library"]]
    doubted = own[own.index.isin([row.sample_id for row in moved.itertuples() if row.new])]
    if doubted.empty:
        return []
    names = first_few(doubted["sample"].tolist())
    return [f"Data of {names} are in doubt, and are left out of the correlations. The view `doubts` says why."]
