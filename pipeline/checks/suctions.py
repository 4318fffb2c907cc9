"""Total and matric suction at the same water content. They differ by the osmotic suction of the pore water."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.schema.dataset import Collection
from claybase.schema.units import Array
from claybase.schema.words import number

_HIGHEST_OF_A_PLATE = 1500.0
"""kPa. Up to here, a suction of no stated type is taken as matric."""
_SCATTER = 0.25
"""The standard deviation of a suction that is read off a curve, as a share of it."""
_LEAST_SCATTER = 50.0
"""kPa. A dew-point meter and a filter paper in air resolve no less."""
_SHOWS = "That shows an osmotic suction of about"


@dataclass(frozen=True)
class Gap:
    """Total less matric suction in kPa, with its standard error, over the `count` total suctions in the overlap."""

    value: float
    error: float
    count: int

    @property
    def is_clear(self) -> bool:
        return abs(self.value) > 3 * self.error


def gap_of(suction: Array, water: Array, total_suction: Array) -> Gap | None:
    """From the points of one path. The low suctions count for most, since the scatter grows with the suction."""
    is_matric = (total_suction == 0) | (np.isnan(total_suction) & (suction <= _HIGHEST_OF_A_PLATE))
    is_matric &= suction > 0
    if is_matric.sum() < 2:
        return None
    overlaps = (total_suction == 1) & (water >= water[is_matric].min()) & (water <= water[is_matric].max())
    if not overlaps.any():
        return None
    # Sorting each apart makes a curve that never turns back, however the points scatter.
    log_matric = np.interp(water[overlaps], np.sort(water[is_matric]), np.log(np.sort(suction[is_matric]))[::-1])
    matric, total = np.exp(log_matric), suction[overlaps]
    weights = 1 / (_SCATTER**2 * (matric**2 + total**2) + _LEAST_SCATTER**2)
    return Gap(float(np.average(total - matric, weights=weights)), float(weights.sum() ** -0.5), len(total))


def _gaps(collection: Collection) -> Iterator[dict[str, object]]:
    curves, points = collection.curves, collection.points
    with_total = points.loc[points["total_suction"] == 1, "curve_id"].unique()
    curves = curves[(curves["kind"] == "retention") & curves["sample_id"].isin(curves.loc[with_total, "sample_id"])]
    for (sample_id, *_), alike in curves.groupby(["sample_id", "path", "y_name", curves["net_stress"].fillna(0)]):
        parts = [collection.along(curve_id, "x", "y", "total_suction") for curve_id in alike.index]
        gap = gap_of(*(np.concatenate(column).astype(float) for column in zip(*parts, strict=True)))
        if gap is None or not gap.is_clear:
            continue
        stated = np.nan_to_num(collection.samples.at[sample_id, "osmotic_suction"])
        for curve_id in alike.index.intersection(with_total):
            yield {
                "curve_id": curve_id,
                "gap": f"{number(abs(gap.value), 2)} kPa {'above' if gap.value > 0 else 'below'}",
                "once_corrected": f", less the stated osmotic suction of {stated:,g} kPa," if stated else "",
                "verdict": (
                    f"{_SHOWS} {number(stated + gap.value, 2)} kPa."
                    if stated + gap.value > 0
                    else "Total suction cannot be the lower, so a calibration, a unit or a type may be wrong."
                ),
            }


def osmotic_suction_in(reason: str) -> float | None:
    """The value in kPa that a stored finding gives, for the command that states it."""
    found = re.search(rf"{_SHOWS} ([\d,.]+) kPa", reason)
    return float(found[1].replace(",", "")) if found else None


CHECKS = (
    Check(
        name="total_differs_from_matric",
        looks_at="points",
        kinds=("retention",),
        test=lambda collection: pd.DataFrame(_gaps(collection)),
        cause="Its total suctions{once_corrected} lie {gap} the matric ones at the same water content. {verdict}",
        mend="State the sample's osmotic_suction, which is then taken from its total suctions.",
    ),
)
