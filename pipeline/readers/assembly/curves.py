"""Group the points of a series into curves, with their labels and conditions."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from claybase.pipeline.readers.assembly.paths import divide, find_repeats
from claybase.pipeline.readers.assembly.series import Series
from claybase.pipeline.readers.assembly.specimens import (
    as_one_envelope,
    as_one_swell_test,
    in_stated_order,
    number_specimens,
)
from claybase.pipeline.readers.columns.records import column, has
from claybase.schema.batch import Batch, add_flag
from claybase.schema.dataset import CURVE_COLUMNS, Dataset
from claybase.schema.kinds import CONDITIONS, KINDS
from claybase.schema.units import Array


@dataclass
class Curves:
    """The curves of one series. `frame` has a row for each; `rows` has their records, and `batch` their x and y."""

    series: Series
    frame: pd.DataFrame
    rows: pd.DataFrame
    batch: Batch

    def flag(self, where: Array, flag: str) -> None:
        if not where.any():
            return
        flags = self.frame["flags"].to_numpy(copy=True)
        add_flag(flags, where, flag)
        self.frame["flags"] = flags

    def only(self, kept: Array) -> "Curves":
        if kept.all():
            return self
        batch = self.batch.take(np.flatnonzero(kept))
        return Curves(self.series, self.frame[kept].reset_index(drop=True), self.rows[self.batch.spread(kept)], batch)


def _sorted_by(points: pd.DataFrame, series: Series, numbers: Array) -> tuple[pd.DataFrame, Batch]:
    """The points in order of these numbers, and a batch that has a curve for each number."""
    if (np.diff(numbers) < 0).any():
        points = points.take(np.argsort(numbers, kind="stable"))
    return points, Batch(column(points, series.x_name), column(points, series.y_name), np.bincount(numbers))


def _subdivided(batch: Batch, parts: Array) -> Array:
    """Number each point's part of its curve, in order of first appearance."""
    return pd.factorize(batch.spread(np.arange(len(batch))) * (parts.max() + 1) + parts)[0]


def _labels(first_rows: pd.DataFrame, series: Series) -> Array:
    """The file's own label. Without one, an oedometer test at a controlled suction is labelled with that."""
    labels = np.full(len(first_rows), "", dtype=object)
    if "curve" in first_rows:
        labels[:] = first_rows["curve"].fillna("").to_numpy()
    if series.kind == "compression":
        suction = column(first_rows, "suction")
        controlled = (labels == "") & ~np.isnan(suction)
        labels[controlled] = [f"suction {value:g} kPa" for value in suction[controlled]]
    repeat = first_rows["repeat"].to_numpy()
    for i in np.flatnonzero(repeat):
        labels[i] = f"{labels[i]} ({repeat[i]})" if labels[i] else f"specimen {repeat[i]}"
    return labels


def _curve_frame(first_rows: pd.DataFrame, series: Series, counts: Array) -> pd.DataFrame:
    path = first_rows["path"].to_numpy()
    collapsing = (path == "wetting") & (series.kind == "suction_shrinkage")
    curves = {
        "sample": first_rows["sample"].to_numpy(),
        "kind": np.where(collapsing, "collapse", series.kind).astype(object),
        "path": path,
        "label": _labels(first_rows, series),
        "x_name": series.x_name,
        "y_name": series.y_name,
        "n_points": counts,
        "flags": first_rows["flags"].to_numpy(),
    }
    for name in CONDITIONS:
        curves[name] = np.nan if name == series.x_name else column(first_rows, name)
    return pd.DataFrame({name: curves[name] for name in CURVE_COLUMNS}, copy=False)


def _with_types_joined(points: pd.DataFrame, series: Series, curves: Batch) -> tuple[pd.DataFrame, Batch]:
    """A specimen's matric and total suctions are divided apart, so that their overlap is not taken for a restart.

    Its first curve of each type on a path then make one, and so on.
    """
    first = points.take(curves.starts)
    keys = pd.DataFrame({"specimen": number_specimens(first, series), "path": first["path"].to_numpy()})
    keys["place"] = keys.groupby(["specimen", "path", column(first, "total_suction") == 1]).cumcount()
    return _sorted_by(points, series, curves.spread(keys.groupby(list(keys), sort=False).ngroup().to_numpy()))


def curves_of(records: pd.DataFrame, series: Series) -> Curves:
    """Divide a series by specimen, then by path, and then where a second specimen follows under the same name."""
    points = records if series.rows.all() else records[series.rows]
    stress = KINDS[series.kind].stress_beside(series.y_name)
    if stress:
        points = as_one_envelope(points, series, stress)
    if series.kind == "collapse_strain":
        points = as_one_swell_test(points, series)
    points, specimens = _sorted_by(points, series, number_specimens(points, series, by_type=True))
    if "step" in points:
        points, specimens = in_stated_order(points, specimens)

    division = divide(points, series, specimens)
    points = points.copy(deep=False)  # quicker than `assign`, which counts in a fit of one curve
    for name, texts in (("path", division.path), ("flags", division.flag)):
        points[name] = pd.Series(texts, points.index, dtype=object)
    points, batch = _sorted_by(points, series, _subdivided(specimens, division.leg))

    repeat, replicated = find_repeats(points, series, batch)
    points["repeat"], points["replicated"] = repeat, replicated
    if repeat.any():
        points, batch = _sorted_by(points, series, _subdivided(batch, repeat))
    if "total_suction" in points and series.x_name == "suction":
        points, batch = _with_types_joined(points, series, batch)
    first_rows = points.take(batch.starts)
    curves = Curves(series, _curve_frame(first_rows, series, batch.counts), points, batch)
    curves.flag(first_rows["repeat"].to_numpy() > 0, "specimen_inferred")
    curves.flag(first_rows["replicated"].to_numpy(), "replicates_joined")
    given = batch.count(has(points, f"{series.y_name}_uncertainty"))
    curves.flag((given > 0) & (given < batch.counts), "uncertainty_incomplete")
    for flag in ("borrowed_values", "differs_from_readings"):
        if flag in points:
            curves.flag(batch.total(has(points, flag)) > 0, flag)
    return curves


def _point_frame(curves: Curves, first_id: int) -> pd.DataFrame:
    rows, batch = curves.rows, curves.batch
    stress = KINDS[curves.series.kind].stress_beside(curves.series.y_name)
    columns = {
        "curve_id": batch.spread(np.arange(len(batch))) + first_id,
        "position": np.arange(len(rows)) - batch.spread(batch.starts) + 1,
        "x": batch.x + 0.0,  # adding zero turns −0 into 0
        "y": batch.y + 0.0,
        "stress": column(rows, stress) if stress else np.nan,
        "inundated": column(rows, "inundated") if curves.series.kind == "compression" else np.nan,
        "saturation": column(rows, "saturation") if stress else np.nan,
        "total_suction": column(rows, "total_suction") if curves.series.x_name == "suction" else np.nan,
        "uncertainty": column(rows, f"{curves.series.y_name}_uncertainty"),
        "sheet": rows["sheet"].to_numpy(),
        "row": rows["row"].to_numpy(int),
    }
    return pd.DataFrame(columns, copy=False)


def store_curves(dataset: Dataset, all_curves: list[Curves]) -> None:
    """Fill the dataset's curves and points."""
    frames, points = [], []
    count = 0
    for curves in all_curves:
        if len(curves.frame):
            frames.append(curves.frame)
            points.append(_point_frame(curves, first_id=count))
            count += len(curves.frame)
    if len(frames) == 1:
        dataset.curves, dataset.points = frames[0], points[0]
    elif frames:
        dataset.curves = pd.concat(frames, ignore_index=True)
        dataset.points = pd.concat(points, ignore_index=True)
