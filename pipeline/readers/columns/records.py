"""Records: the long frame, in stored units and with columns named by quantity, that every reader produces.

Besides quantities and labels it has `sample`, `sheet` and `row`; `fault`, the reason why a row cannot be stored,
or an empty string; and `assumed`, the names on that row whose values were not measured.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from claybase.schema.units import Array, significant


def add_fault(faults: Array, where: Array, reason: Any) -> None:
    """Give the rows at the mask `where` a reason, or one each, unless they have one."""
    if where.any():
        faults[where] = np.where(faults[where] == "", np.asarray(reason, dtype=object), faults[where])


def fault(records: pd.DataFrame, where: Any, reason: Any) -> None:
    if not np.any(where):
        return
    faults = records["fault"].to_numpy(copy=True)
    add_fault(faults, np.asarray(where), reason)
    records["fault"] = faults


def _without_empty_columns(part: pd.DataFrame) -> pd.DataFrame:
    empty = [name for name, values in part.items() if pd.isna(values.to_numpy()).all()]
    return part.drop(columns=empty) if empty else part


def stack(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Records from several tables as one frame, with the columns that all records have."""
    frames = [_without_empty_columns(part) for part in parts if len(part)]
    if len(frames) == 1:
        records = frames[0].reset_index(drop=True)
    else:
        records = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame({"row": []})
    for name, default in (("sample", None), ("sheet", ""), ("fault", ""), ("assumed", "")):
        if name not in records:
            records[name] = pd.Series(default, index=records.index, dtype=object)
        elif default is not None and pd.isna(records[name].to_numpy()).any():
            records[name] = records[name].where(records[name].notna(), default)
    return records


def column(records: pd.DataFrame, name: str) -> Array:
    """A numeric column, which is all NaN if it is absent."""
    return records[name].to_numpy(float) if name in records else np.full(len(records), np.nan)


def has(records: pd.DataFrame, *names: str) -> Array:
    """The rows on which any of these is given."""
    given = np.zeros(len(records), dtype=bool)
    for name in names:
        if name in records.columns:
            given |= ~np.isnan(records[name].to_numpy(float))
    return given


def fill(records: pd.DataFrame, name: str, values: Array) -> None:
    """Give these values to the rows that have none."""
    if not np.isnan(values).all():
        records[name] = np.where(has(records, name), column(records, name), significant(values))


def specimens_of(records: pd.DataFrame, *also: str) -> Array:
    keys = [key for key in ("sample", "sheet", "curve", "series", *also) if key in records]
    return records.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()


def first_in(values: Array, groups: Array) -> Array:
    """On each row, the first value given in its group."""
    return pd.Series(values).groupby(groups, dropna=False).transform("first").to_numpy()


def of_specimen(records: pd.DataFrame, name: str, readings: Array | None = None) -> Array:
    """A constant from the row itself, else from its specimen if that has only one.

    Where `readings` marks the rows of tests, it may also come from a row of its sample that is of no test.
    """
    values = column(records, name)
    if name not in records or not np.isnan(values).any():
        return values
    sound = np.where(records["fault"] == "", values, np.nan)
    by_specimen = pd.Series(sound).groupby(specimens_of(records))
    only_one = by_specimen.transform("first").where(by_specimen.transform("nunique") == 1).to_numpy()
    values = np.where(np.isnan(values), only_one, values)
    if readings is None:
        return values
    of_sample = first_in(np.where(readings, np.nan, sound), records["sample"].to_numpy())
    return np.where(np.isnan(values), of_sample, values)
