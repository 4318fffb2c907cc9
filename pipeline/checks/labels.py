"""Two curves of a sample that have each other's label, or are not of one soil."""

import numpy as np
import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.pipeline.conditions import start_apart
from claybase.schema.dataset import Collection
from claybase.schema.quantities import DEFAULT_SPECIFIC_GRAVITY
from claybase.schema.units import Array


def _gaps(collection: Collection, upper: int, lower: int) -> Array:
    """How far one curve lies above another, as a share of their range, at rising x over the range of both."""
    curves = []
    for curve_id in (upper, lower):
        x, y = collection.along(curve_id, "x", "y")
        x, first = np.unique(x, return_index=True)
        curves.append((np.log(x[x > 0]), y[first][x > 0]))
    if min(len(x) for x, _ in curves) < 3:
        return np.zeros(2)
    low, high = max(x[0] for x, _ in curves), min(x[-1] for x, _ in curves)
    spread = max(np.ptp(y) for _, y in curves)
    if high - low < 1 or not spread:
        return np.zeros(2)
    at = np.linspace(low, high, 12)
    return (np.interp(at, *curves[0]) - np.interp(at, *curves[1])) / spread


def _pairs(first: pd.DataFrame, second: pd.DataFrame, alike: list[str]) -> list[tuple[int, int]]:
    """The ids of curves of which a sample has just one of each sort."""
    sides = [side.drop_duplicates(alike, keep=False).rename_axis("id").reset_index() for side in (first, second)]
    pairs = sides[0].merge(sides[1], on=alike)
    return list(zip(pairs["id_x"], pairs["id_y"], strict=True))


def _swapped_paths(collection: Collection) -> pd.DataFrame:
    curves = collection.curves[collection.curves["kind"] == "retention"]
    wetting, drying = curves[curves["path"] == "wetting"], curves[curves["path"] == "drying"]
    swapped = []
    for wetted, dried in _pairs(wetting, drying, ["sample_id", "y_name", "net_stress"]):
        gaps = _gaps(collection, wetted, dried)
        if gaps.mean() > 0.03 and gaps.min() > -0.02:
            swapped += [wetted, dried]
    return pd.DataFrame({"curve_id": swapped})


def _swapped_flooding(collection: Collection) -> pd.DataFrame:
    """A soil that swells is looser when flooded too, but less so the greater the load."""
    tests = collection.curves[collection.curves["kind"] == "compression"]
    flooded = collection.points.groupby("curve_id")["inundated"].mean().reindex(tests.index)
    swapped = []
    for wet, dry in _pairs(tests[flooded == 1], tests[flooded == 0], ["sample_id"]):
        gaps = _gaps(collection, wet, dry)
        if gaps[-1] > 0.1 and gaps[-1] > gaps[0] + 0.1:
            swapped += [wet, dry]
    return pd.DataFrame({"curve_id": swapped})


def _unlike_specimens(collection: Collection) -> pd.DataFrame:
    """The shrinkage curves of a sample, if none of them goes with any of its retention curves."""
    curves = collection.curves.rename_axis("curve_id").reset_index()
    shrinkage = curves[(curves["kind"] == "shrinkage") & (curves["path"] == "drying")]
    pairs = shrinkage.merge(curves[curves["kind"] == "retention"], on="sample_id", suffixes=("", "_of_water"))
    solids = collection.samples["specific_gravity"].fillna(DEFAULT_SPECIFIC_GRAVITY)
    apart, saturations = [], []
    for pair in pairs.itertuples():
        gs, (x, e) = solids[pair.sample_id], collection.along(pair.curve_id, "x", "y")
        ratios = x if pair.x_name == "moisture_ratio" else x * gs
        (water,) = collection.along(pair.curve_id_of_water, "y")
        apart.append(start_apart(pair.y_name_of_water, water.max(), ratios, e, gs))
        saturations.append(ratios.max() / e[ratios.argmax()])
    none_match = pd.Series(apart, dtype=bool).groupby(pairs["sample_id"]).transform("all")
    return pairs.assign(saturation=saturations).loc[none_match, ["curve_id", "saturation"]]


CHECKS = (
    Check(
        name="paths_swapped",
        looks_at="points",
        kinds=("retention",),
        test=_swapped_paths,
        cause="The sample's wetting curve lies above its drying curve, "
        "so the labels drying and wetting may be swapped.",
        fault="swapped label",
    ),
    Check(
        name="flooding_swapped",
        looks_at="points",
        kinds=("compression",),
        test=_swapped_flooding,
        cause="The sample's inundated test is stiffer than its test as compacted, "
        "so the labels inundated and as compacted may be swapped.",
        fault="swapped label",
    ),
    Check(
        name="unlike_specimens",
        looks_at="points",
        kinds=("shrinkage",),
        test=_unlike_specimens,
        cause="This shrinkage test starts at a saturation of {saturation:.2f}, and the sample's retention curve starts "
        "far wetter. The two specimens do not match, so their air-entry value is that of neither.",
        mend="Shrink a specimen that was saturated as the other was, or give the two different sample names.",
        fault="wrong label",
    ),
)
