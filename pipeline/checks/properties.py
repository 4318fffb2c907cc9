"""An index property that no soil has, or that is at odds with the sample's others or with its source."""

from functools import partial

import numpy as np
import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.pipeline.models.plasticity_chart import u_line
from claybase.schema.dataset import Collection
from claybase.schema.words import number

_LEAST_PLACES = 5
_LIMITS = ("liquid_limit", "plastic_limit")
_WATER = ("initial_water_content",)


def _strays(samples: pd.DataFrame, axes: list[str], kilometres: float) -> pd.Series:
    """In words, the kilometres to a place that lies twenty times as far out as most of its source do.

    `kilometres` are in one unit of the axes, roughly. Only the first sample of each place is named.
    """
    places = samples[["source", *axes]].dropna().drop_duplicates()
    if len(places) < _LEAST_PLACES:
        return pd.Series(dtype=object)
    sources = places["source"]
    offsets = places[axes] - places[axes].groupby(sources).transform("median")
    distance = kilometres * np.hypot(offsets[axes[0]], offsets[axes[1]])
    usual = distance.groupby(sources).transform("quantile", 0.75)
    enough = distance.groupby(sources).transform("size") >= _LEAST_PLACES
    return distance[enough & (distance > 20 * usual) & (distance > 5)].map(lambda away: number(away, 1))


def measures(collection: Collection) -> pd.DataFrame:
    """The user's samples, with what is usual in their source. The library's are as their authors gave them."""
    samples = collection.samples[~collection.samples["library"]]
    samples = samples.assign(moistness=100 * samples["initial_water_content"] / samples["plastic_limit"])
    by_source = samples.groupby("source")
    return samples.assign(
        sample_id=samples.index,
        usual_depth=by_source["depth"].transform("quantile", 0.75),
        usual_moistness=by_source["moistness"].transform("median"),
        usual_liquid_limit=by_source["liquid_limit"].transform("median"),
        off_the_grid=_strays(samples, ["easting", "northing"], kilometres=1e-3),
        off_the_map=_strays(samples, ["longitude", "latitude"], kilometres=111),
    )


_wrong_unit = partial(Check, looks_at="samples", fault="wrong unit")
_mistyped = partial(Check, looks_at="samples", fault="mistyped value")

CHECKS = (
    _wrong_unit(
        name="wetter_than_peat",
        values=_WATER,
        test=lambda samples: (samples["initial_water_content"] > 20) & samples["liquid_limit"].isna(),
        cause="Its water content is {initial_water_content:,.0%}, more than a peat holds, "
        "so a percentage may have been read as a fraction.",
    ),
    _wrong_unit(
        name="percentage_as_fraction",
        values=_WATER,
        test=lambda samples: (
            (samples["initial_water_content"] > 5)
            & (100 * samples["initial_water_content"] > 5 * samples["liquid_limit"])
        ),
        cause="Its water content is {initial_water_content:,.0%} and its liquid limit {liquid_limit:g}%, "
        "so a percentage may have been read as a fraction.",
    ),
    _wrong_unit(
        name="fraction_as_percentage",
        values=_WATER,
        test=lambda samples: (
            samples["initial_water_content"].between(0, 0.01, inclusive="neither") & samples["liquid_limit"].notna()
        ),
        cause="Its water content is only {initial_water_content:.2%}, "
        "so a fraction may have been read as a percentage.",
    ),
    _wrong_unit(
        name="grading_adds_up_to_one",
        values=("clay", "silt", "sand"),
        test=lambda samples: (samples["sand"] + samples["silt"] + samples["clay"]).between(0.95, 1.05),
        cause="Its sand, silt and clay add up to 1%, so fractions may have been read as percentages.",
    ),
    _wrong_unit(
        name="far_deeper_than_source",
        values=("depth",),
        test=lambda samples: (samples["depth"] > 100) & (samples["depth"] > 20 * samples["usual_depth"]),
        cause="Its depth is {depth:,g} m, where most of its source lies above {usual_depth:.3g} m, "
        "so the unit may be wrong.",
    ),
    Check(
        name="densities_swapped",
        looks_at="samples",
        values=("dry_density", "bulk_density"),
        test=lambda samples: samples["dry_density"] > 1.05 * samples["bulk_density"],
        cause="Its dry density, {dry_density:.3g} Mg/m³, is above its bulk density, {bulk_density:.3g}, "
        "so the two may be swapped.",
        fault="swapped label",
    ),
    _mistyped(
        name="far_above_liquid_limit",
        values=(*_WATER, "liquid_limit"),
        test=lambda samples: 100 * samples["initial_water_content"] > 3 * samples["liquid_limit"],
        cause="Its water content, {initial_water_content:,.0%}, is over three times its liquid limit, "
        "{liquid_limit:g}%.",
    ),
    _mistyped(
        name="far_below_plastic_limit",
        values=(*_WATER, "plastic_limit"),
        test=lambda samples: (
            samples["moistness"].between(0, 0.2, inclusive="neither") & (samples["usual_moistness"] > 0.6)
        ),
        cause="Its water content, {initial_water_content:.1%}, is under a fifth of its plastic limit, "
        "{plastic_limit:g}%, though most samples of its source are moist.",
    ),
    _mistyped(
        name="far_above_u_line",
        values=_LIMITS,
        test=lambda samples: (
            samples["liquid_limit"] - samples["plastic_limit"] > 1.05 * u_line(samples["liquid_limit"]) + 3
        ),
        cause="Its limits, {liquid_limit:g}% and {plastic_limit:g}%, plot well above the U-line, "
        "where hardly any soil lies.",
    ),
    _mistyped(
        name="grading_adds_up_to_more",
        values=("clay", "silt", "sand"),
        test=lambda samples: samples["sand"] + samples["silt"] + samples["clay"] > 110,
        cause="Its sand, silt and clay ({sand:g}%, {silt:g}% and {clay:g}%) add up to well over 100%.",
    ),
    _mistyped(
        name="limits_of_bentonite",
        values=_LIMITS,
        test=lambda samples: (
            (samples["liquid_limit"] > 8 * samples["plastic_limit"])
            & (samples["liquid_limit"] > 3 * samples["usual_liquid_limit"])
        ),
        cause="Its limits, {liquid_limit:g}% and {plastic_limit:g}%, are a bentonite's, "
        "unlike the others of its source.",
    ),
    _mistyped(
        name="stray_easting_northing",
        values=("easting", "northing"),
        test=lambda samples: samples["off_the_grid"].notna(),
        cause="Its location is some {off_the_grid} km from the others of its source, "
        "so its easting and northing may be mistyped or swapped.",
    ),
    _mistyped(
        name="stray_longitude_latitude",
        values=("longitude", "latitude"),
        test=lambda samples: samples["off_the_map"].notna(),
        cause="Its location is some {off_the_map} km from the others of its source, "
        "so its longitude and latitude may be mistyped or swapped.",
    ),
)
