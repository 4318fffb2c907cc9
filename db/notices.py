"""Notices for the user on how a file that has just been stored relates to what the database already had."""

import sqlite3

import pandas as pd

from claybase.db import conflicts, curves
from claybase.db.files import Version, samples_given_by, versions_at
from claybase.db.rows import column
from claybase.db.samples import sample_names
from claybase.schema.dataset import Dataset
from claybase.schema.words import first_few, plural


def of_curves(connection: sqlite3.Connection, dataset: Dataset, new_curves: list[int]) -> list[str]:
    notices = []
    further = curves.samples_with_a_further_curve(connection, new_curves)
    if further:
        notices.append(
            f"Adds a further curve, beside another file's, to: {first_few(further)}. If this is a correction, "
            "retract that file. If they are parts of one curve, `claybase pool SAMPLE` fits them together."
        )
    known = len(dataset.curves) - len(new_curves)
    if known:
        notices.append(f"{plural(known, 'curve')} already stored, and not stored again.")
    return notices


def of_repeats(
    connection: sqlite3.Connection,
    dataset: Dataset,
    others: pd.DataFrame,
    own_source: str,
    sample_ids: set[int],
    new_curves: list[int],
) -> list[str]:
    """A notice of the samples that repeat another file's. `others` holds the properties that other files give."""
    repeats = curves.repeated_curves(connection, new_curves)
    same_results = conflicts.repeats(dataset.properties, others, own_source)
    if same_results:
        # Limits in one file, and the same limits beside a curve in another, are no reissue.
        tested = curves.with_unshared_curves(connection, sample_ids)
        for sample, file, source in same_results:
            if source != own_source or sample not in tested:
                repeats.append((sample, file, source))
    if not repeats:
        return []
    samples = sorted({sample for sample, _, _ in repeats})
    files = sorted({file if source == own_source else f"{file} (source {source})" for _, file, source in repeats})
    return [
        f"Repeats {plural(len(samples), 'sample')} of {first_few(files, most=3)}, as a reissued file would: "
        f"{first_few(samples)}. A repeated sample counts once in a correlation."
    ]


def of_kept_samples(connection: sqlite3.Connection, earlier: list[Version]) -> list[str]:
    kept = samples_given_by(connection, [version.id for version in earlier if not version.retracted])
    if not kept:
        return []
    return [f"No longer in this file, but kept until retracted: {first_few(sample_names(connection, kept))}."]


def of_retractions(connection: sqlite3.Connection, path: str, source_id: int, samples: list[str]) -> list[str]:
    notices = []
    if versions_at(connection, path, source_id)[-1].retracted:
        notices.append("This file is retracted. `claybase retract --file FILE --undo` brings it back.")
    sql = """SELECT name FROM retraction JOIN sample ON sample.id = sample_id
        WHERE ended_run_id IS NULL AND source_id = ?"""
    retracted = set(column(connection, sql, source_id)).intersection(samples)
    if retracted:
        notices.append(f"Retracted, so stored but not used: {first_few(sorted(retracted))}.")
    return notices


def of_other_sources(connection: sqlite3.Connection, path: str, source_id: int, digest: str) -> list[str]:
    sql = """SELECT DISTINCT source.name FROM file JOIN source ON source.id = source_id WHERE source_id != ?
        AND (path = ? OR content_id = (SELECT id FROM content WHERE sha256 = ?))
        AND NOT EXISTS (SELECT 1 FROM retraction WHERE file_id = file.id AND ended_run_id IS NULL)"""
    sources = column(connection, sql, source_id, path, digest)
    if not sources:
        return []
    return [
        f"This file is also stored under the source {first_few(sources)}, so its samples appear twice. "
        "`claybase retract --file FILE --source SOURCE` withdraws one."
    ]
