"""Rows of one sample that differ in their initial water content or density are of different specimens."""

import numpy as np
import pandas as pd

from claybase.pipeline.readers.assembly.hysteresis import FEWEST_POINTS
from claybase.pipeline.readers.assembly.series import Series
from claybase.pipeline.readers.columns.records import column
from claybase.schema.words import plural

_TOLERANCES = {"initial_water_content": 0.015, "dry_density": 0.04}
"""Specimens that were made alike differ by no more than this."""


def _nominal(values: pd.Series, tolerance: float) -> pd.Series:
    """Values that lie within the tolerance of the lowest among them are given as that one."""
    lowest = {}
    start = -np.inf
    for value in np.sort(values.dropna().unique()):
        if value - start > tolerance:
            start = value
        lowest[value] = start
    return values.map(lowest)


def _label(name: str, value: float) -> str:
    if np.isnan(value):
        return ""
    if name == "dry_density":
        return f"ρd {value:g}"
    return f"w0 {100 * value:g}%"


def _state_labels(points: pd.DataFrame, names: list[str], exact: bool = False) -> pd.Series:
    """Such as `w0 8% ρd 1.25`, from the quantities that differ. A state may stand on its first row only."""
    labels = pd.Series("", index=points.index)
    for name in names:
        nominal = _nominal(points[name].ffill(), 0 if exact else _TOLERANCES[name])
        if nominal.nunique() > 1:
            labels += " " + nominal.map(lambda value, name=name: _label(name, value))
    return labels.str.strip()


def _are_specimens(points: pd.DataFrame, labels: pd.Series, series: Series) -> bool:
    """A collapse test has a specimen for each point. Elsewhere, a state for each point is how the test was run."""
    if labels.nunique() < 2:
        return False
    return series.kind == "collapse_strain" or points[series.x_name].groupby(labels).nunique().min() >= FEWEST_POINTS


def _each_starts_again(x: pd.Series, labels: pd.Series) -> bool:
    """However close their states, these are specimens: each has a series of its own, over the range of the others."""
    series = x.groupby(labels).agg(["nunique", "min", "max"])
    return bool(series["nunique"].min() >= FEWEST_POINTS and series["min"].max() < series["max"].min())


def part_by_initial_state(records: pd.DataFrame, series: Series, notices: list[str]) -> None:
    """Label such specimens' curves. Where the file names no sample, each specimen is a sample of its own."""
    names = [name for name in _TOLERANCES if name in records]
    if not names:
        return
    keys = [key for key in ("sample", "sheet", "curve", "series") if key in records]
    points = records[series.rows]
    varied = (points.groupby(keys, dropna=False)[names].transform("nunique") > 1).any(axis=1)
    count = 0
    for _, together in points[varied].groupby(keys, dropna=False):
        labels = _state_labels(together, names, exact=True)
        if not _each_starts_again(together[series.x_name], labels):
            labels = _state_labels(together, names)
        if not _are_specimens(together, labels, series):
            continue
        target = "sample" if (column(together, "unnamed") == 1).all() else "curve"
        if target not in records:
            records[target] = None
        given = records.loc[together.index, target].fillna("")
        records.loc[together.index, target] = (given + " " + labels).str.strip()
        count += labels.nunique()
    if count:
        notices.append(f"Rows that differ in their initial state are taken as {plural(count, 'specimen')}.")
