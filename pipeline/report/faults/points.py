"""A mistyped point."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from claybase.pipeline.models.retention import van_genuchten
from claybase.pipeline.report.faults.fault import FALLS_WITH, Fault, curve_fault, order_along
from claybase.pipeline.report.survey import Survey
from claybase.schema.quantities import QUANTITIES
from claybase.schema.units import Array
from claybase.schema.words import as_given, number, with_unit

_LEAST_SHARE = 0.06
"""Of the curve's range: how far a step must go against the trend."""
_LEAST_STEP = {
    "retention": 0.02,
    "shrinkage": 0.02,
    "suction_shrinkage": 0.02,
    "compression": 0.005,
    "conductivity": 1.5,
}
"""The same in y, or in decades of K, for each kind of curve that has a trend."""
_LEAST_STRAY = 0.025


def _point(x_name: str, x: float, y_name: str, y: float) -> str:
    """Such as `The point θ = 0.31 at ψ = 33 kPa`."""
    said = [
        f"{QUANTITIES[name].symbol} = {with_unit(as_given(value), QUANTITIES[name].unit)}"
        for name, value in ((y_name, y), (x_name, x))
    ]
    return f"The point {said[0]} at {said[1]}"


def _falling_points(survey: Survey) -> pd.DataFrame:
    """Points in the order of x, with a `level` that should fall as x rises. An oedometer test keeps its own order."""
    curves = survey.curves[survey.curves["kind"].isin(_LEAST_STEP) & (survey.curves["n_points"] >= 5)]
    points = survey.points[survey.points["curve_id"].isin(curves.index)]
    curve = curves.index.get_indexer(points["curve_id"])
    kinds = curves["kind"].to_numpy()
    level = points["y"].to_numpy().copy()
    logarithmic = (kinds == "conductivity")[curve]
    level[logarithmic] = np.log10(level[logarithmic].clip(min=1e-30))
    level *= np.where(curves["x_name"].isin(FALLS_WITH), 1, -1)[curve]
    order = order_along(curve, np.where((kinds == "compression")[curve], points["position"], points["x"]))
    return points.assign(level=level, least=curves["kind"].map(_LEAST_STEP).to_numpy(float)[curve]).iloc[order]


def _reversals(x: Array, level: Array, flooded: Array) -> Array:
    """How far each step goes against the trend. A step on which the specimen is flooded may go either way."""
    against = np.sign(np.diff(x)) * np.diff(level)
    return np.where(np.diff(flooded) > 0, 0, against)


def _odd_point(x: Array, level: Array, flooded: Array, least: float) -> int | None:
    """The one point without which a curve that turns back sharply is orderly."""
    reversals = _reversals(x, level, flooded)
    step = int(reversals.argmax())
    roughness = {}
    for suspect in (step, step + 1):
        others = np.arange(len(x)) != suspect
        is_large = reversals[step] > max(_LEAST_SHARE * np.ptp(level[others]), least)
        rest_is_orderly = _reversals(x[others], level[others], flooded[others]).max() < reversals[step] / 4
        if is_large and rest_is_orderly:
            along = np.log(x[others] + x[x > 0].min() / 3) if (x > 0).any() else x[others]
            runs = np.diff(along)
            slopes = np.diff(level[others])[runs != 0] / runs[runs != 0]
            roughness[suspect] = np.abs(np.diff(slopes)).sum()
    return min(roughness, key=roughness.__getitem__) if roughness else None


def mistyped_points(survey: Survey) -> Iterator[Fault]:
    points = _falling_points(survey)
    ids, position, x, y, level, flooded = (
        points[name].to_numpy() for name in ("curve_id", "position", "x", "y", "level", "inundated")
    )
    turns_back = (_reversals(x, level, flooded) > points["least"].to_numpy()[1:]) & (np.diff(ids) == 0)
    suspects = survey.curves.loc[np.unique(ids[1:][turns_back])]
    for curve in suspects.itertuples():
        rows = slice(np.searchsorted(ids, curve.Index), np.searchsorted(ids, curve.Index, "right"))
        odd = _odd_point(x[rows], level[rows], flooded[rows], _LEAST_STEP[curve.kind])
        if odd is not None:
            point = _point(curve.x_name, x[rows][odd], curve.y_name, y[rows][odd])
            cause = f"{point} goes against the trend of all the others, and may be mistyped."
            yield curve_fault(survey, curve.Index, "mistyped point", cause, int(position[rows][odd]))


def mistyped_loads(survey: Survey) -> Iterator[Fault]:
    """An oedometer's load that leaps far beyond all before it, and yet compresses the soil less than the last did."""
    tests = survey.curves.index[survey.curves["kind"] == "compression"]
    points = survey.points[survey.points["curve_id"].isin(tests) & (survey.points["x"] > 0)]
    loads = points[points["x"] == points.groupby("curve_id")["x"].cummax()].drop_duplicates(["curve_id", "x"])
    by_curve = loads.groupby("curve_id")
    ratio = loads["x"] / by_curve["x"].shift()
    slope = -by_curve["y"].diff() / np.log10(ratio)
    ratio_before, slope_before = (values.groupby(loads["curve_id"]).shift() for values in (ratio, slope))
    for point in loads[(ratio > 4.5) & (ratio_before < 3) & (slope < 0.8 * slope_before)].itertuples():
        cause = (
            f"{_point('net_stress', point.x, 'void_ratio', point.y)} has {number(ratio[point.Index], 2)} times "
            "the greatest stress before it, but little more compression, so its stress may be mistyped."
        )
        yield curve_fault(survey, point.curve_id, "mistyped point", cause, point.position)


def _runner_up(sizes: pd.Series, curve_ids: pd.Series) -> pd.Series:
    """At each point, the second largest size along its curve."""
    largest = sizes.groupby(curve_ids).transform("max")
    return sizes.where(sizes < largest).groupby(curve_ids).transform("max")


def stray_points(survey: Survey) -> Iterator[Fault]:
    """A retention point that keeps to the trend, but lies far off a van Genuchten curve that the others follow."""
    points = survey.points[survey.points["curve_id"].isin(survey.simple_fits.index)].sort_values(["curve_id", "x"])
    parameters = {name: values.to_numpy() for name, values in survey.simple_fits.loc[points["curve_id"]].items()}
    residuals = points["y"] - van_genuchten(points["x"].to_numpy(), **parameters)
    by_curve = residuals.groupby(points["curve_id"])
    n_others = by_curve.transform("size") - 1
    scatter = np.sqrt(((residuals**2).groupby(points["curve_id"]).transform("sum") - residuals**2) / n_others)
    # The fit is drawn towards a stray point, and so past its neighbours. A bend that it misses takes them along.
    is_alone = (by_curve.shift(1) / residuals < 0) & (by_curve.shift(-1) / residuals < 0)
    is_far = (residuals.abs() > _LEAST_STRAY) & (residuals.abs() > 3 * scatter) & (n_others >= 6)
    is_the_furthest = residuals.abs() > 1.5 * _runner_up(residuals.abs(), points["curve_id"])
    for point in points[is_alone & is_far & is_the_furthest].itertuples():
        x_name, y_name = survey.curves.loc[point.curve_id, ["x_name", "y_name"]]
        cause = f"{_point(x_name, point.x, y_name, point.y)} lies far off the curve of the others, and may be mistyped."
        yield curve_fault(survey, point.curve_id, "mistyped point", cause, point.position)
