"""From records to a dataset: set aside what is impossible, sort the rest, and check the reading as a whole."""

from collections import Counter

import pandas as pd

from claybase.pipeline.readers.assembly import rejects as rejecting
from claybase.pipeline.readers.assembly.checking import CurveChecker, add_doubts, reject_placeholders
from claybase.pipeline.readers.assembly.curves import curves_of, store_curves
from claybase.pipeline.readers.assembly.initial_states import part_by_initial_state
from claybase.pipeline.readers.assembly.properties import add_properties
from claybase.pipeline.readers.assembly.published import check_published, published_sets
from claybase.pipeline.readers.assembly.rejects import Rejects, sound, with_numbers
from claybase.pipeline.readers.assembly.reported import add_reported
from claybase.pipeline.readers.assembly.series import count_conductivity_once, find_series, rows_of
from claybase.pipeline.readers.columns.records import has
from claybase.schema.dataset import Dataset
from claybase.schema.quantities import MEASUREMENTS, PROPERTY_NAMES
from claybase.schema.units import Array
from claybase.schema.words import plural

_NOTICES = {
    "path_assumed": 'no path is given, so drying is assumed. If not, add a path column or give --set "path=wetting".',
    "unloading_assumed": 'the stress only falls, so unloading is assumed. If not, give --set "path=loading".',
    "path_inferred": "split from series that turn back on themselves, with the path taken from their direction.",
    "specimen_inferred": "split from series that start over on another curve, as two specimens under one name do. "
    "If they are different samples or paths, give them different names or add a path column.",
    "replicates_joined": "the series starts over and follows much the same curve, so its runs are taken for "
    "replicates, and fitted together. If they are two specimens, give them different names.",
    "uncertainty_incomplete": "some points have no uncertainty above zero, so all of them weigh the same in the fits.",
    "coarse_void_ratios": "the void ratios are rounded too coarsely to give a compression index.",
}
"""The flags of which the user is told as a file is read."""


def _describing_samples(records: pd.DataFrame) -> Array:
    """The rows that say something of a sample. Notes and empty rows only inherit labels from above."""
    named = records["sample"].notna().to_numpy()
    numbers = with_numbers(records)
    only_depths = "depth" in records and not with_numbers(records.drop(columns="depth")).any()
    if only_depths or not numbers.any():  # a list of samples
        return named
    return named & (numbers | has(records, "specimen"))


def _note_flags(dataset: Dataset) -> None:
    counts = Counter(",".join(dataset.curves["flags"]).split(","))
    for flag, notice in _NOTICES.items():
        if counts[flag]:
            dataset.notices.append(f"{plural(counts[flag], 'curve')}: {notice}")


def _note_half_points(dataset: Dataset, records: pd.DataFrame, halves: Array) -> None:
    if halves.any():
        first = int(records["row"][halves].iloc[0])
        dataset.notices.append(f"{halves.sum()} point(s) lack x or y and are not stored; the first is on row {first}.")


def assemble(records: pd.DataFrame, dataset: Dataset, *, average: bool = False, insist: bool = False) -> Dataset:
    """Fill `dataset` from records, or raise `ClaybaseError` if they are not physically a soil test.

    `insist` stores them all the same. `average` is for a standard format such as AGS, whose samples and columns are
    beyond doubt: several results for one sample give their mean, and a curve that fails never refuses the file.
    """
    rejects = Rejects()
    rejecting.reject_impossible_values(records, rejects)
    if not insist:
        reject_placeholders(records, rejects)
    found = list(find_series(records))
    on_curve = rows_of(found, len(records))
    count_conductivity_once(records, found, dataset.notices)
    rejecting.reject_impossible_rows(records, found)
    check_published(records)
    for series in found:
        part_by_initial_state(records, series, dataset.notices)

    if set(records.columns) & set(PROPERTY_NAMES):
        add_properties(dataset, records, _describing_samples(records), on_curve, average=average)
    add_reported(dataset, records)
    if any("." in name for name in records):
        dataset.published = published_sets(records)
    # A wrong value in another file rejects the curves that rest on it, and never refuses this file.
    is_kept = average or dataset.has_borrowed
    if not insist and not is_kept:
        rejecting.refuse_if_mostly_rejected(records)
    if not insist:
        rejecting.reject_remnants(records, found, rejects)

    for series in found:
        series.rows &= sound(records)
    checker = CurveChecker(dataset, rejects, insist=insist, standard=is_kept)
    store_curves(dataset, [checker.passing(curves_of(records, series)) for series in found if series.rows.any()])
    _note_flags(dataset)
    add_doubts(dataset)

    rejects.store(dataset, records)
    measured = has(records, "suction", *(name for name in records if name in MEASUREMENTS))
    _note_half_points(dataset, records, measured & sound(records) & ~on_curve & ~rejects.taken_from(records))
    return dataset
