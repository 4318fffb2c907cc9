"""A curve whose suctions or stresses are in another unit than its file says."""

import numpy as np
import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.schema.dataset import Collection
from claybase.schema.units import Array
from claybase.schema.words import as_given, number

FALLS_WITH = ("suction", "net_stress")
"""Against these, every y falls. Against a water content it rises."""
_LEAST_PEERS = 3
_TENFOLD = (0.98, 1.02)
"""Decades between kPa and cm of water, hPa, m of water or t/m²."""
_FAR = 1.5
"""Decades. No laboratory moves its whole range of suction or stress so far for one specimen."""
_QUANTILES = (0, 0.25, 0.5, 0.75, 1)
_ALIKE = 0.25
"""Decades, as a root mean square over the quantiles, within which two tests have the same steps."""
_MOST_PEERS = 400
_PLATES = (
    ("cm of water or hPa", (100, 300, 316, 330, 333, 336.5, 340), (15_000, 15_296, 15_300, 15_500, 15_849)),
    ("bar", (0.33, 1 / 3), (15,)),
    ("MPa", (0.01, 0.03, 0.033), (1.5,)),
    ("pF", (2, 2.5, 2.53), (4.18, 4.2)),
)
"""A unit, and the numbers that laboratories write in it for field capacity and for the wilting point."""
_MOST_PLATE_STEPS = 25


def order_along(curve_ids: Array, x: Array) -> Array:
    """The order of points by curve and then by x. One key, on which x takes less than 100, sorts quicker than two."""
    return np.argsort(100 * curve_ids + np.arcsinh(1e6 * x), kind="stable")


def _ranges(collection: Collection) -> pd.DataFrame:
    """By curve against suction or stress: its `top` y, and log₁₀ of x at its `first`, `middle` and `last` point.

    The middle point is that at half of the fall in y. Columns such as `at 0.25` have the quantiles of log₁₀ x.
    """
    curves = collection.curves[collection.curves["x_name"].isin(FALLS_WITH) & (collection.curves["n_points"] >= 4)]
    points = collection.points[collection.points["curve_id"].isin(curves.index) & (collection.points["x"] > 0)]
    ids, decades, y = points["curve_id"].to_numpy(), np.log10(points["x"].to_numpy()), points["y"].to_numpy()
    curve_ids, starts, counts = np.unique(ids, return_index=True, return_counts=True)
    top, bottom = np.maximum.reduceat(y, starts), np.minimum.reduceat(y, starts)
    from_middle = pd.Series(np.abs(y - np.repeat((top + bottom) / 2, counts)))
    ranges = curves.loc[curve_ids, ["sample_id", "kind", "x_name", "y_name"]]
    ranges = ranges.assign(top=top, middle=decades[from_middle.groupby(ids).idxmin().to_numpy(int)])
    rising = decades[order_along(ids, points["x"].to_numpy())]
    for share in _QUANTILES:
        place = starts + share * (counts - 1)
        ranges[f"at {share}"] = (rising[np.floor(place).astype(int)] + rising[np.ceil(place).astype(int)]) / 2
    ranges = ranges.assign(first=ranges["at 0"], last=ranges["at 1"])
    return ranges.join(collection.samples[["source", "depth", "sand"]], on="sample_id")


def _shifts_of_range(ranges: pd.DataFrame) -> pd.Series:
    """The decades by which a curve lies off the usual range of its source, or 0."""
    peers = [ranges["source"], ranges["kind"]]
    places = ranges[["first", "last", "middle"]]
    shifts = places - places.groupby(peers).transform("median")
    scatter = shifts.abs().groupby(peers).transform("median")
    outwards = shifts.mul(np.sign(shifts["last"]), axis=0)
    ends = outwards[["first", "last"]]

    tenfold = ((ends > _TENFOLD[0]) & (ends < _TENFOLD[1])).all(axis=1) & (outwards["middle"] > 0.3)
    far = (outwards["first"] > 1) & (outwards["last"] > _FAR) & (outwards["middle"] > _FAR)
    apart = (outwards > 0.6).all(axis=1) & (outwards["last"] > 0.9) & (outwards > 4 * scatter).all(axis=1)
    apart &= ranges["kind"] != "compression"  # a deep sample is rightly loaded far higher than the others
    return shifts["last"].where(tenfold | far | apart, 0)


def _count_alike(steps: Array, peers: Array) -> Array:
    """For each row of `steps`, how many rows of `peers` are like it."""
    squares = -2 * steps @ peers.T
    squares += (peers**2).sum(axis=1)
    squares += (steps**2).sum(axis=1)[:, None]
    return np.count_nonzero(squares < len(_QUANTILES) * _ALIKE**2, axis=1)


def _shifts_of_steps(ranges: pd.DataFrame) -> pd.Series:
    """±1 where few of its source's tests have a test's steps, but many have them so many decades away; else 0.

    A laboratory has a few programmes of suctions or loads, so this needs no range that is usual for the whole source.
    Where conductivity can be measured depends on the soil, and follows no programme.
    """
    shifts = np.zeros(len(ranges))
    every_steps = ranges[[f"at {share}" for share in _QUANTILES]].to_numpy()
    for (_, kind), rows in ranges.groupby(["source", "kind"]).indices.items():
        if kind == "conductivity":
            continue
        steps = every_steps[rows]
        is_a_peer = np.arange(len(rows)) % (1 + len(rows) // _MOST_PEERS) == 0
        others_alike = _count_alike(steps, steps[is_a_peer]) - is_a_peer
        most = 1 + 5 * others_alike
        for shift in (1, -1):
            alike_if_moved = _count_alike(steps - shift, steps[is_a_peer])
            shifts[rows[alike_if_moved > most]] = shift
            most = np.maximum(most, alike_if_moved)
    return pd.Series(shifts, ranges.index)


def _is_explained(ranges: pd.DataFrame, shifts: pd.Series) -> pd.Series:
    """Whether the sample gives reason enough for a test at other suctions or stresses than its source's."""
    peers = [ranges["source"], ranges["kind"]]
    usual = ranges[["depth", "sand"]].groupby(peers).transform("median")
    direction, is_modest = np.sign(shifts), shifts.abs() < 1.2
    # Loads follow the weight of the ground above, and suctions the size of the grains.
    follows_depth = (ranges["kind"] == "compression") & (direction * np.log10(ranges["depth"] / usual["depth"]) > 0.5)
    follows_texture = (ranges["x_name"] == "suction") & (direction * (usual["sand"] - ranges["sand"]) > 40)
    # Dew-point readings lie at far higher suctions too, but hold far less water.
    usual_top = ranges["top"].groupby([*peers, ranges["y_name"]]).transform("median")
    is_the_dry_end = (ranges["kind"] == "retention") & (shifts > 0) & (ranges["top"] < usual_top / 2)
    return (is_modest & (follows_depth | follows_texture)) | is_the_dry_end


def _shifted_curves(collection: Collection) -> pd.DataFrame:
    """A curve whose suctions or stresses are all some ten or a thousand times those of its source's other curves."""
    if len(collection.curves) <= _LEAST_PEERS:
        return pd.DataFrame()
    ranges = _ranges(collection)
    shifts = _shifts_of_range(ranges)
    shifts = shifts.where(shifts != 0, _shifts_of_steps(ranges))
    enough = shifts.groupby([ranges["source"], ranges["kind"]]).transform("size") > _LEAST_PEERS
    shifted = [
        {
            "curve_id": curve_id,
            "steps": "suctions" if ranges.at[curve_id, "x_name"] == "suction" else "stresses",
            "times": number(10 ** abs(shift), 1),
            "direction": "higher" if shift > 0 else "lower",
        }
        for curve_id, shift in shifts[enough & (shifts != 0) & ~_is_explained(ranges, shifts)].items()
    ]
    return pd.DataFrame(shifted)


def _is_among(values: Array, standard: tuple[float, ...]) -> Array:
    return np.isclose(values[:, None], standard, rtol=1e-3).sum(axis=1) > 0


def _plates_in_another_unit(collection: Collection) -> pd.DataFrame:
    """A retention test with the two standard steps of a pressure plate, but as another unit would number them.

    This needs no other curves, and so also finds a file that is wrong throughout.
    """
    tests = collection.curves.index[collection.curves["kind"] == "retention"]
    highest = collection.points.groupby("curve_id")["x"].max().reindex(tests)
    plates = []
    for unit, field_capacities, wilting_points in _PLATES:
        for curve_id, last in highest[_is_among(highest.to_numpy(), wilting_points)].items():
            (steps,) = collection.along(curve_id, "x")
            is_in_kilopascals = _is_among(steps, (1500,)).any()
            if len(steps) <= _MOST_PLATE_STEPS and _is_among(steps, field_capacities).any() and not is_in_kilopascals:
                plates.append({"curve_id": curve_id, "last": as_given(last), "unit": unit})
    return pd.DataFrame(plates)


CHECKS = (
    Check(
        name="steps_unlike_source",
        looks_at="points",
        test=_shifted_curves,
        cause="Its {steps} are about {times} times {direction} than those of the other tests of this source, "
        "so their unit may be wrong.",
        fault="wrong unit",
    ),
    Check(
        name="plate_in_other_unit",
        looks_at="points",
        kinds=("retention",),
        test=_plates_in_another_unit,
        cause="Its suctions end at {last} kPa. Its steps are those of a pressure plate in {unit}, "
        "so that may be their unit.",
        fault="wrong unit",
    ),
)
