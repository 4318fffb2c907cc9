"""A mistyped point."""

import numpy as np
import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.pipeline.checks.units import FALLS_WITH, order_along
from claybase.pipeline.models.retention import van_genuchten
from claybase.schema.dataset import Collection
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
_LEAST_RMSE = 0.005
"""A curve that van Genuchten's model follows more closely has no stray point."""


def _described(collection: Collection, points: pd.DataFrame) -> pd.DataFrame:
    """The points, each with words for it in the column `point`, such as `The point θ = 0.31 at ψ = 33 kPa`."""

    def said(name: str, value: float) -> str:
        return f"{QUANTITIES[name].symbol} = {with_unit(as_given(value), QUANTITIES[name].unit)}"

    named = points.join(collection.curves[["x_name", "y_name"]], on="curve_id")
    words = [f"The point {said(row.y_name, row.y)} at {said(row.x_name, row.x)}" for row in named.itertuples()]
    return points.assign(point=words)


def _falling_points(collection: Collection) -> pd.DataFrame:
    """Points in the order of x, with a `level` that should fall as x rises. An oedometer test keeps its own order."""
    curves = collection.curves[collection.curves["kind"].isin(_LEAST_STEP) & (collection.curves["n_points"] >= 5)]
    points = collection.points[collection.points["curve_id"].isin(curves.index)]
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


def _against_the_trend(collection: Collection) -> pd.DataFrame:
    points = _falling_points(collection)
    ids, x, level, flooded, least = (
        points[name].to_numpy() for name in ("curve_id", "x", "level", "inundated", "least")
    )
    turns_back = (_reversals(x, level, flooded) > least[1:]) & (np.diff(ids) == 0)
    odd_rows = []
    for curve_id in np.unique(ids[1:][turns_back]):
        rows = slice(np.searchsorted(ids, curve_id), np.searchsorted(ids, curve_id, "right"))
        odd = _odd_point(x[rows], level[rows], flooded[rows], least[rows.start])
        if odd is not None:
            odd_rows.append(rows.start + odd)
    return _described(collection, points.iloc[odd_rows])


def _leaping_loads(collection: Collection) -> pd.DataFrame:
    """An oedometer's load that leaps far beyond all before it, and yet compresses the soil less than the last did."""
    tests = collection.curves.index[collection.curves["kind"] == "compression"]
    points = collection.points[collection.points["curve_id"].isin(tests) & (collection.points["x"] > 0)]
    loads = points[points["x"] == points.groupby("curve_id")["x"].cummax()].drop_duplicates(["curve_id", "x"])
    by_curve = loads.groupby("curve_id")
    ratio = loads["x"] / by_curve["x"].shift()
    slope = -by_curve["y"].diff() / np.log10(ratio)
    ratio_before, slope_before = (values.groupby(loads["curve_id"]).shift() for values in (ratio, slope))
    leaps = (ratio > 4.5) & (ratio_before < 3) & (slope < 0.8 * slope_before)
    return _described(collection, loads[leaps]).assign(times=[number(value, 2) for value in ratio[leaps]])


def _runner_up(sizes: pd.Series, curve_ids: pd.Series) -> pd.Series:
    """At each point, the second largest size along its curve."""
    largest = sizes.groupby(curve_ids).transform("max")
    return sizes.where(sizes < largest).groupby(curve_ids).transform("max")


def _off_the_curve(collection: Collection) -> pd.DataFrame:
    """A retention point that keeps to the trend, but lies far off a van Genuchten curve that the others follow."""
    fits = collection.fits[(collection.fits["model"] == "van_genuchten") & (collection.fits["rmse"] >= _LEAST_RMSE)]
    if fits.empty:
        return pd.DataFrame()
    fitted = collection.parameters[collection.parameters["fit_id"].isin(fits.index)]
    fitted = fitted.pivot(index="fit_id", columns="name", values="value").rename(index=fits["curve_id"].astype(int))
    points = collection.points[collection.points["curve_id"].isin(fitted.index)].sort_values(["curve_id", "x"])
    parameters = {name: fitted.loc[points["curve_id"], name].to_numpy(float) for name in ("y_r", "y_s", "alpha", "n")}
    residuals = points["y"] - van_genuchten(points["x"].to_numpy(), **parameters)
    by_curve = residuals.groupby(points["curve_id"])
    n_others = by_curve.transform("size") - 1
    scatter = np.sqrt(((residuals**2).groupby(points["curve_id"]).transform("sum") - residuals**2) / n_others)
    # The fit is drawn towards a stray point, and so past its neighbours. A bend that it misses takes them along.
    is_alone = (by_curve.shift(1) / residuals < 0) & (by_curve.shift(-1) / residuals < 0)
    is_far = (residuals.abs() > _LEAST_STRAY) & (residuals.abs() > 3 * scatter) & (n_others >= 6)
    is_the_furthest = residuals.abs() > 1.5 * _runner_up(residuals.abs(), points["curve_id"])
    return _described(collection, points[is_alone & is_far & is_the_furthest])


CHECKS = (
    Check(
        name="mistyped_load",
        looks_at="points",
        kinds=("compression",),
        test=_leaping_loads,
        cause="{point} has {times} times the greatest stress before it, but little more compression, "
        "so its stress may be mistyped.",
        fault="mistyped point",
    ),
    Check(
        name="point_against_trend",
        looks_at="points",
        kinds=tuple(_LEAST_STEP),
        test=_against_the_trend,
        cause="{point} goes against the trend of all the others, and may be mistyped.",
        fault="mistyped point",
    ),
    Check(
        name="point_off_curve",
        looks_at="points",
        kinds=("retention",),
        test=_off_the_curve,
        cause="{point} lies far off the curve of the others, and may be mistyped.",
        fault="mistyped point",
    ),
)
