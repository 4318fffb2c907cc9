"""Files that take the place of others: which results they repeat, and what a replacement leaves behind."""

import sqlite3
from collections import defaultdict

import pandas as pd

from claybase.db.carry import carry_choices
from claybase.db.files import Version, samples_given_by, versions_among, versions_in_use, versions_of
from claybase.db.retractions import withdraw
from claybase.db.rows import AMONG, Run, column, listed
from claybase.db.samples import LIBRARY_SOURCES, sample_names
from claybase.db.standing import STANDING
from claybase.schema.dataset import Dataset
from claybase.schema.quantities import CONTEXT_PROPERTIES

Results = set[tuple[str, str]]
"""What a file holds, without the values: each sample with the name of a result, or with a kind of curve."""

_HELD = f"""SELECT file_id, sample_id, name FROM property AS claim WHERE file_id {AMONG} AND {STANDING}
    UNION SELECT file_id, sample_id, name FROM reported_value AS claim WHERE file_id {AMONG} AND {STANDING}
    UNION SELECT claim.file_id, sample_id, kind FROM holding AS claim JOIN curve ON curve.id = curve_id
    WHERE claim.file_id {AMONG} AND {STANDING}"""


def results_in(dataset: Dataset) -> Results:
    named = ((dataset.properties, "name"), (dataset.reported, "name"), (dataset.curves, "kind"))
    pairs = {pair for rows, name in named for pair in zip(rows["sample"], rows[name], strict=True)}
    return {(sample, name) for sample, name in pairs if name not in CONTEXT_PROPERTIES}


def results_of_ags_files(connection: sqlite3.Connection, source: str) -> dict[Version, Results]:
    """Of the latest version of each AGS file that is in use in this source."""
    sql = """SELECT file.id FROM file JOIN source ON source.id = source_id
        WHERE source.name = ? AND format LIKE 'AGS%' AND ended_run_id IS NULL"""
    ids = listed(column(connection, sql, source))
    held = defaultdict(set)
    sql = f"SELECT file_id, sample.name, held.name FROM ({_HELD}) AS held JOIN sample ON sample.id = sample_id"
    for file_id, sample, name in connection.execute(sql, [ids] * 3):
        if name not in CONTEXT_PROPERTIES:
            held[file_id].add((sample, name))
    return {version: held[version.id] for version in versions_among(connection, held)}


def was_brought_back(connection: sqlite3.Connection, version: Version) -> bool:
    """Whether a retraction of it was undone. The user then wants it, whatever other issue there is."""
    return bool(column(connection, "SELECT 1 FROM retraction WHERE file_id = ? AND ended_run_id NOT NULL", version.id))


def replace(run: Run, old: Version, new: Version) -> tuple[set[int], list[str]]:
    """Let `new` take the whole place of `old`, which may be the same file.

    Returns the samples to update, and the names of those that `new` does not hold. A retracted point that it repeats
    stays retracted.
    """
    connection = run.connection
    versions = [version for version in versions_of(connection, old) if version.id != new.id and not version.retracted]
    ids = [version.id for version in versions]
    sql = f"SELECT curve_id FROM holding WHERE file_id {AMONG} AND ended_run_id IS NULL"
    carry_choices(run, new.id, set(column(connection, sql, listed(ids))), set(), set(), same_bytes=False)
    if (old.path, old.source) == (new.path, new.source):
        versions = [version for version in versions if samples_given_by(connection, [version.id])]
    before, now = withdraw(run, versions, f"replaced by {new.name}"), samples_given_by(connection, [new.id])
    return before | now, sample_names(connection, before - now)


def note_reissues(run: Run, version: Version, repeated: list[Version]) -> None:
    """Note the files of which this one repeats most, for the user to say which issue holds."""
    rows = pd.DataFrame([(version.id, other.id) for other in repeated], columns=["file_id", "other_id"])
    mirrored = column(
        run.connection, "SELECT file_id FROM reissue WHERE other_id = ? AND ended_run_id IS NULL", version.id
    )
    run.replace("reissue", rows[~rows["other_id"].isin(mirrored)], "file_id = ?", version.id)


def open_reissues(connection: sqlite3.Connection) -> list[tuple[Version, Version]]:
    """Each file that repeats most of another, with that one, while both are in use."""
    pairs = connection.execute("SELECT file_id, other_id FROM reissue WHERE ended_run_id IS NULL").fetchall()
    found = []
    for pair in pairs:
        (new,), (old,) = (versions_among(connection, [file_id]) for file_id in pair)
        old = versions_of(connection, old)[-1]
        if new.ended_run_id is None and not new.retracted and not old.retracted:
            found.append((new, old))
    return found


def leftovers(connection: sqlite3.Connection) -> list[tuple[Version, list[str]]]:
    """Each of the user's files that was corrected, with the samples that are kept from its earlier versions.

    A version that shares no sample with the one before is an instalment under the same name, and is no correction.
    """
    own = set(column(connection, f"SELECT name FROM source WHERE id NOT IN ({LIBRARY_SOURCES})"))
    found: dict[Version, list[str]] = defaultdict(list)
    for version in versions_in_use(connection):
        if version.ended_run_id is not None and version.source in own:
            kept = samples_given_by(connection, [version.id])
            if kept and kept != samples_given_by(connection, [version.id], ever=True):
                found[versions_of(connection, version)[-1]] += sample_names(connection, kept)
    return list(found.items())
