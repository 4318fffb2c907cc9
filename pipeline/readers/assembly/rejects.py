"""Set aside what is impossible: whole rows, or single values whose rows are otherwise sound."""

import re

import numpy as np
import pandas as pd

from claybase.pipeline.readers.assembly.series import Series, rows_of
from claybase.pipeline.readers.columns.records import column, fault, has
from claybase.schema import frames
from claybase.schema.dataset import REJECT_COLUMNS, Dataset
from claybase.schema.errors import ClaybaseError
from claybase.schema.quantities import QUANTITIES, REPORTED
from claybase.schema.units import Array

_LONGEST_RAW = 2000
"""Characters of a rejected row that are kept."""
_CHECKED_ALONE = (
    *REPORTED,
    "conductivity",
    *("depth", "easting", "northing", "latitude", "longitude"),
    *("passing_425", "fines", "linear_shrinkage", "organic_carbon", "cation_exchange_capacity", "bulk_density"),
)
"""Nothing else on a row rests on these, so an impossible one is rejected without the rest of its row."""
_FEWEST_TO_JUDGE = 4
"""Rows rejected for one reason, before that is blamed on the table and not on them."""
_LIKELY_CAUSES = {
    "must lie between": "The column may be in another unit, or hold another quantity: see --unit and --column.",
    "contradicts row": "The rows may be different samples: name the column that tells them apart with --column, "
    'or give --table "samples".',
    "is above": "The two columns may have changed places: see --column.",
    "add up to": "The columns may be cumulative, or in another unit: see --column and --unit.",
}
"""By words in the reason for which most rows are rejected."""


def sound(records: pd.DataFrame) -> Array:
    return records["fault"].to_numpy() == ""


def with_numbers(records: pd.DataFrame) -> Array:
    """The rows that hold a measurement, a property, a reported result or a published parameter."""
    rows = np.zeros(len(records), dtype=bool)
    for name in records.columns:
        if name != "generated" and (name in QUANTITIES or "." in name):
            rows |= has(records, name)
    return rows


class Rejects:
    """Gathers the rejects that are no fault of a whole row. Those stay in the records' column `fault`."""

    def __init__(self) -> None:
        self._parts: list[pd.DataFrame] = []

    def add(self, rows: pd.DataFrame, reason: str) -> None:
        self._parts.append(rows[["sheet", "row"]].assign(fault=reason))

    def take_out(self, records: pd.DataFrame, where: Array, name: str, reason: str) -> None:
        """Reject the value of one column on these rows."""
        if where.any():
            self.add(records[where & sound(records)], reason)
            records.loc[where, name] = np.nan

    def taken_from(self, records: pd.DataFrame) -> Array:
        """The rows of which something was rejected."""
        return records.index.isin([index for part in self._parts for index in part.index])

    def store(self, dataset: Dataset, records: pd.DataFrame) -> None:
        if not self._parts and sound(records).all():
            return
        whole_rows = records.loc[~sound(records), ["sheet", "row", "fault"]]
        rejects = pd.concat([whole_rows, *self._parts]).drop_duplicates()
        rows = [
            (sheet, int(row), reason, dataset.raw(sheet, int(row))[:_LONGEST_RAW])
            for sheet, row, reason in rejects.itertuples(index=False)
        ]
        dataset.rejects = pd.DataFrame(rows, columns=REJECT_COLUMNS)


def _is_out_of_range(records: pd.DataFrame, name: str) -> Array:
    values = column(records, name)
    return (values < QUANTITIES[name].low) | (values > QUANTITIES[name].high)


def reject_impossible_values(records: pd.DataFrame, rejects: Rejects) -> None:
    if "conductivity" in records:
        not_positive = column(records, "conductivity") <= 0
        rejects.take_out(records, not_positive, "conductivity", "conductivity must be above zero")
    for name in _CHECKED_ALONE:
        if name not in records:
            continue
        quantity = QUANTITIES[name]
        unit = "" if quantity.unit == "-" else f" {quantity.unit}"
        reason = f"{name} must lie between {quantity.low:g} and {quantity.high:g}{unit}"
        rejects.take_out(records, _is_out_of_range(records, name), name, reason)


def _reject_failures(records: pd.DataFrame, schema: frames.pa.DataFrameSchema, rows: Array | slice) -> None:
    names = [name for name in schema.columns if name in records]
    if not names:
        return
    values = pd.DataFrame({name: records[name].to_numpy()[rows] for name in names}, records.index[rows], copy=False)
    reasons = frames.failures(schema, values)
    if len(reasons):
        fault(records, records.index.isin(reasons.index), reasons.sort_index().to_numpy())


def reject_impossible_rows(records: pd.DataFrame, found: list[Series]) -> None:
    if records["sample"].hasnans:
        fault(records, records["sample"].isna() & with_numbers(records), "has no sample name")
    for kind in dict.fromkeys(series.kind for series in found):
        of_kind = [series for series in found if series.kind == kind]
        schema = frames.curve_schema(kind, frozenset(records.columns))
        if any(_is_out_of_range(records, name).any() for name in schema.columns):  # pandera is slow to find nothing
            _reject_failures(records, schema, rows_of(of_kind, len(records)))
    _reject_failures(records, frames.SAMPLES, slice(None))


def refuse_if_mostly_rejected(records: pd.DataFrame) -> None:
    """Where most rows of a table fail in one way, the few that pass are misread too."""
    if sound(records).all():
        return
    for sheet, faults in records.loc[with_numbers(records), ["sheet", "fault"]].groupby("sheet")["fault"]:
        counts = faults[faults != ""].str.replace(r"contradicts row.*", "contradicts row", regex=True).value_counts()
        if counts.empty or (faults != "").all():
            continue
        reason, count = counts.index[0], counts.iloc[0]
        causes = [cause for words, cause in _LIKELY_CAUSES.items() if words in reason]
        if causes and count >= _FEWEST_TO_JUDGE and count > len(faults) / 2:
            place = f" of sheet {sheet!r}" if sheet else ""
            reason = re.sub("contradicts row$", "contradicts an earlier row", reason)
            problem = f"{count} of the {len(faults)} rows{place} would be rejected: {reason}."
            raise ClaybaseError(f"{problem} {causes[0]} To store the other rows, give --insist.")


def reject_remnants(records: pd.DataFrame, found: list[Series], rejects: Rejects) -> None:
    """Where most of a sample's points are out of range, the rest are in the wrong unit too, as 0.8% among 35%."""
    if sound(records).all():
        return
    for series in found:
        points = records[series.rows]
        out_of_range = points["fault"].str.startswith(f"{series.y_name} must lie between")
        by_sample = out_of_range.groupby(points["sample"])
        mostly = (by_sample.transform("mean") > 0.5) & (by_sample.transform("sum") >= _FEWEST_TO_JUDGE)
        remnants = points[mostly & sound(points)]
        rejects.add(remnants, f"most of this sample's {series.y_name} is impossible, so its unit may be wrong")
        series.rows &= ~records.index.isin(remnants.index)
