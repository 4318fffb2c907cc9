"""Results that a laboratory or a paper worked out, each with its stress and method where those are known."""

import math

import pandas as pd

from claybase.pipeline.readers.assembly.rejects import sound
from claybase.pipeline.readers.columns.records import has
from claybase.schema.dataset import REPORTED_COLUMNS, Dataset
from claybase.schema.quantities import REPORTED

_OF_AN_INCREMENT = ("mv", "cv")
"""Beside an oedometer's points, these belong to the stress on their row."""


def _results(records: pd.DataFrame, name: str) -> pd.DataFrame:
    rows = records[has(records, name) & sound(records)]
    given = rows.reindex(columns=["reported_stress", "net_stress", "reported_method", "specimen_preparation"])
    stress = given["reported_stress"].astype(float).fillna(given["net_stress"].astype(float))
    if name not in (*_OF_AN_INCREMENT, "wetting_strain", "swell_strain"):
        stress[:] = math.nan
    method = given["reported_method"].astype(object)
    results = rows.assign(name=name, value=rows[name], stress=stress, method=method.where(method.notna(), None))
    preparation = given["specimen_preparation"].astype(object)
    results["preparation"] = preparation.where(preparation.notna(), None)
    # A result that is copied down beside a curve's points is one result. Two increments may well have one mv.
    copied = results.duplicated(["sample", "value", "stress", "method", "preparation"])
    if name in _OF_AN_INCREMENT:
        copied &= stress.isna()
    return results.loc[~copied, REPORTED_COLUMNS]


def add_reported(dataset: Dataset, records: pd.DataFrame) -> None:
    parts = [_results(records, name) for name in REPORTED if name in records]
    parts = [part for part in parts if len(part)]
    if parts:
        dataset.reported = pd.concat(parts, ignore_index=True).astype({"row": int})
