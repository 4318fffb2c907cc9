"""Divide each specimen's points into curves, and name the path of each."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from claybase.pipeline.readers.assembly.hysteresis import FEWEST_POINTS, find_legs, number_runs
from claybase.pipeline.readers.assembly.restarts import drying_specimens, oedometer_specimens, starts_over
from claybase.pipeline.readers.assembly.series import HYSTERETIC, Series
from claybase.pipeline.readers.assembly.specimens import flooding_states
from claybase.pipeline.readers.columns.records import column
from claybase.schema.batch import Batch
from claybase.schema.kinds import KINDS
from claybase.schema.units import Array


@dataclass
class Division:
    """For each point: the number of its curve within its specimen, its path, and a flag for how that is known."""

    leg: Array
    path: Array
    flag: Array


def spans_where(batch: Batch, chosen: Array) -> list[slice]:
    """The points of each chosen curve."""
    return [
        slice(start, start + count) for start, count in zip(batch.starts[chosen], batch.counts[chosen], strict=True)
    ]


def _mixed(batch: Batch, marks: Array) -> Array:
    """The specimens of which some points are marked, but not all."""
    marked = batch.total(marks)
    return (marked > 0) & (marked < batch.counts)


def _turn_back(batch: Batch) -> Array:
    """The curves along which x both rises and falls."""
    step = batch.steps(batch.x)
    return (batch.total(step > 0) > 0) & (batch.total(step < 0) > 0)


def _divide_oedometer_tests(division: Division, specimens: Batch, stated: Array, inundated: Array) -> None:
    """A test stays one curve. It is an unloading if the file says so of every point, or if its stress only falls."""
    for span in spans_where(specimens, _mixed(specimens, inundated == 1)):
        division.leg[span] = flooding_states(specimens.x[span], inundated[span])
    step = specimens.steps(specimens.x)
    only_falls = (specimens.total(step > 0) == 0) & (specimens.total(step < 0) > 0)
    assumed = only_falls & (specimens.total(stated) == 0)
    unloading = assumed | (specimens.total(division.path != "unloading") == 0)
    division.flag[specimens.spread(assumed)] = "unloading_assumed"
    division.path = specimens.spread(np.where(unloading, "unloading", "loading").astype(object))


def _infer_hysteresis(division: Division, specimens: Batch, stated: Array, series: Series) -> None:
    """Where the file gives no path, a series that turns back on itself is split into its legs."""
    division.flag[~stated] = "path_assumed"
    candidates = _turn_back(specimens) & (specimens.total(stated) == 0) & (specimens.counts >= 2 * FEWEST_POINTS)
    for span in spans_where(specimens, candidates):
        x = specimens.x[span]
        for number, leg in enumerate(find_legs(x, specimens.y[span], retention=series.kind == "retention")):
            rising = x[leg][-1] > x[leg][0]
            drying = rising if series.x_name == "suction" else not rising
            division.leg[span][leg] = number
            division.path[span][leg] = "drying" if drying else "wetting"
            division.flag[span][leg] = "path_inferred"


def divide(points: pd.DataFrame, series: Series, specimens: Batch) -> Division:
    """`points` is ordered by specimen, and `specimens` holds its x and y."""
    stated = np.zeros(len(points), dtype=bool)
    if "path" in points:
        stated = points["path"].notna().to_numpy()
    division = Division(
        leg=np.zeros(len(points), dtype=int),
        path=np.where(stated, points.get("path"), KINDS[series.kind].path).astype(object),
        flag=np.full(len(points), "", dtype=object),
    )
    if series.kind == "compression":
        _divide_oedometer_tests(division, specimens, stated, column(points, "inundated"))
        return division
    wetting = division.path == "wetting"
    for span in spans_where(specimens, _mixed(specimens, wetting)):
        division.leg[span] = number_runs(wetting[span])
    if series.kind in HYSTERETIC:
        _infer_hysteresis(division, specimens, stated, series)
    return division


def _may_repeat(points: pd.DataFrame, series: Series, curves: Batch) -> Array:
    """The curves that could hold several specimens: those that turn back, or have several readings at each x."""
    if series.kind != "compression" and series.kind not in HYSTERETIC:
        return np.zeros(len(curves), dtype=bool)
    alternating = 2 * curves.levels.counts <= curves.counts
    numbered_once = curves.total(curves.steps(column(points, "step")) > 0) == curves.counts - 1
    is_leg = points["flags"].to_numpy()[curves.starts] == "path_inferred"
    return (_turn_back(curves) | alternating) & (curves.counts >= 2 * FEWEST_POINTS) & ~numbered_once & ~is_leg


def find_repeats(points: pd.DataFrame, series: Series, curves: Batch) -> tuple[Array, Array]:
    """For each point: the number of its specimen, from 1, if its curve holds several; and if it is of replicates."""
    repeat = np.zeros(len(points), dtype=int)
    replicated = np.zeros(len(points), dtype=bool)
    step = column(points, "step")
    for span in spans_where(curves, _may_repeat(points, series, curves)):
        x, y = curves.x[span], curves.y[span]
        numbers = oedometer_specimens(x, y, step[span]) if series.kind == "compression" else drying_specimens(x, y)
        if numbers.any():
            repeat[span] = numbers + 1
        elif series.kind in HYSTERETIC:
            replicated[span] = starts_over(x)
    return repeat, replicated
