"""Check stored samples for values that were typed, labelled or converted wrongly.

The readers reject what is impossible. These checks look for what is possible but unlikely, by setting a point against
its curve, a curve against the others of its source, and a sample's tests against one another. Real curves are untidy,
so each check asks for a large fault in data that are otherwise orderly.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.checks import (
    cross_checks,
    curated,
    curves,
    labels,
    misread_curves,
    notes,
    points,
    properties,
    results,
    suctions,
    units,
    values,
)
from claybase.pipeline.checks.check import Check
from claybase.schema.dataset import STORED_DOUBT_COLUMNS, Collection

REVISION = 2
"""Raise it when a change alters what is found: all stored samples are then checked again."""

_ON_STORED_DATA = (*units.CHECKS, *labels.CHECKS, *suctions.CHECKS, *points.CHECKS, *curves.CHECKS, *properties.CHECKS)
"""Where several doubt one curve or one value, the first is believed."""

CHECKS = {
    check.name: check
    for check in (
        *values.ON_THE_COMPILATION,
        *values.ON_READINGS,
        *misread_curves.CHECKS,
        *notes.CHECKS,
        *values.ON_A_FILE,
        *cross_checks.CHECKS,
        curated.IMPOSSIBLE_AS_EDITED,
        *_ON_STORED_DATA,
        *results.CHECKS,
    )
}


def _failing(check: Check, subject: Collection | pd.DataFrame) -> list[dict[str, Any]]:
    """The rows that fail, each with a `sample_id`, a `curve_id` or both."""
    if isinstance(subject, Collection):
        applies = not check.kinds or subject.curves["kind"].isin(check.kinds).any()
        return check.test(subject).to_dict("records") if applies else []
    fails = check.test(subject)
    if check.kinds:
        fails &= subject["kind"].isin(check.kinds)
    return subject[fails].to_dict("records") if fails.any() else []


def _rows(check: Check, failing: dict[str, Any], collection: Collection) -> Iterator[dict[str, Any]]:
    """A row of the doubts for each value that the check names."""
    curve_id = failing.get("curve_id")
    place = {
        "sample_id": failing["sample_id"] if "sample_id" in failing else collection.curves.at[curve_id, "sample_id"],
        "curve_id": None if pd.isna(curve_id) else curve_id,
        "position": failing.get("position"),
    }
    for name in [failing["name"]] if "name" in failing else check.values:
        yield place | {"name": name, "flag": check.name, "reason": check.cause.format(**failing)}


def _doubted(row: dict[str, Any]) -> tuple[int, object]:
    """The sample, and which of its values or curves is doubted."""
    return row["sample_id"], row["name"] or row["curve_id"]


def _as_frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    types = {"sample_id": int, "curve_id": "Int64", "position": "Int64"}
    return pd.DataFrame(rows, columns=STORED_DOUBT_COLUMNS).astype(types)


@np.errstate(all="ignore")
def findings(collection: Collection, distances_of: Callable[[Collection], pd.DataFrame]) -> pd.DataFrame:
    """The doubts to add to those that the collection has from its files. It must hold whole sources.

    `distances_of` measures how far each result lies from the library. It is asked last, so that no result is judged
    by a value that is itself in doubt.
    """
    from_files = collection.doubts.to_dict("records")
    doubted = {_doubted(row) for row in from_files}
    found: list[dict[str, Any]] = []

    def apply(check: Check, subject: Collection | pd.DataFrame) -> None:
        for failing in _failing(check, subject):
            rows = list(_rows(check, failing, collection))
            if doubted.isdisjoint(map(_doubted, rows)):
                doubted.update(map(_doubted, rows))
                found.extend(rows)

    subjects: dict[str, Collection | pd.DataFrame] = {"samples": properties.measures(collection)}
    if len(collection.curves):
        subjects |= {"curves": curves.measures(collection), "points": collection}
    for check in _ON_STORED_DATA:
        if check.looks_at in subjects:
            apply(check, subjects[check.looks_at])
    distances = distances_of(replace(collection, doubts=_as_frame(from_files + found)))
    for check in results.CHECKS:
        apply(check, distances)
    return _as_frame(found)


def with_findings(collection: Collection, distances_of: Callable[[Collection], pd.DataFrame]) -> Collection:
    """For samples that are in no database."""
    rows = [*collection.doubts.to_dict("records"), *findings(collection, distances_of).to_dict("records")]
    return replace(collection, doubts=_as_frame(rows))
