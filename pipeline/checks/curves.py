"""A curve that no soil or apparatus gives, or that its sample could not."""

from functools import partial

import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.schema.dataset import Collection

_FEWEST_POINTS = 4


def measures(collection: Collection) -> pd.DataFrame:
    """By curve: the ends of its ranges, where it drains, and how well the closest model follows it.

    A curve of very few points has no measures of its shape.
    """
    curves, fits = collection.curves, collection.fits
    points = collection.points[collection.points["curve_id"].map(curves["n_points"]) >= _FEWEST_POINTS]
    by_curve, fits_by_curve = points.groupby("curve_id"), fits.groupby("curve_id")
    share = points["y"] / by_curve["y"].transform("max")
    curves = curves[["sample_id", "kind", "flags"]].assign(
        curve_id=curves.index,
        x_min=by_curve["x"].min(),
        x_max=by_curve["x"].max(),
        y_max=by_curve["y"].max(),
        y_range=by_curve["y"].max() - by_curve["y"].min(),
        alone=~curves.duplicated(["sample_id", "kind"], keep=False),
        half_drained=points[share < 0.5].groupby("curve_id")["x"].min(),
        still_full=points[share > 0.9].groupby("curve_id")["x"].max(),
        r2=fits_by_curve["r2"].max().astype(float),
        rmse=fits_by_curve["rmse"].min().astype(float),
        failed=curves.index.isin(fits.loc[fits["status"] == "failed", "curve_id"]),
    )
    # A curve that starts dry says nothing of the water that the soil holds when full.
    curves["still_full"] = curves["still_full"].where(curves["still_full"] > 10 * curves["x_min"])
    return curves.join(collection.samples[["clay", "sand", "initial_void_ratio"]], on="sample_id")


_wrong_unit = partial(Check, looks_at="curves", fault="wrong unit")
_wrong_label = partial(Check, looks_at="curves", fault="wrong label")

CHECKS = (
    _wrong_unit(
        name="beyond_oven_dry",
        kinds=("retention",),
        test=lambda curves: curves["x_max"] > 2e6,
        cause="Its suctions reach {x_max:,.0f} kPa, beyond that of oven-dry soil, so their unit may be wrong.",
    ),
    _wrong_unit(
        name="drains_too_soon",
        kinds=("retention",),
        test=lambda curves: curves["half_drained"] < 0.2,
        cause="It has lost half of its water by {half_drained:.2g} kPa, as not even a gravel does, "
        "so the unit of suction may be wrong.",
    ),
    _wrong_unit(
        name="drains_too_late",
        kinds=("retention",),
        test=lambda curves: curves["still_full"] > 5e4,
        cause="It holds nine tenths of its water at {still_full:,.0f} kPa, so the unit of suction may be wrong.",
    ),
    _wrong_unit(
        name="never_wet",
        kinds=("retention",),
        test=lambda curves: (curves["y_max"] < 0.02) & (curves["x_min"] < 100),
        cause="Its water content is never above {y_max:.2%}, so fractions may have been read as percentages.",
    ),
    _wrong_unit(
        name="stress_beyond_an_oedometer",
        kinds=("compression",),
        test=lambda curves: (curves["x_max"] < 10) | (curves["x_max"] > 2e5),
        cause="Its greatest stress is {x_max:,g} kPa, far from that of an oedometer, so the unit may be wrong.",
    ),
    _wrong_unit(
        name="stress_of_a_slurry",
        kinds=("compression",),
        test=lambda curves: (curves["x_min"] <= 1) & (curves["x_max"] <= 32) & (curves["y_max"] < 2),
        cause="Its greatest stress is {x_max:g} kPa, as only a slurry's would be, "
        "so the unit may be kg/cm², bar or t/ft².",
    ),
    _wrong_unit(
        name="shrinks_more_than_it_dries",
        kinds=("shrinkage",),
        test=lambda curves: curves["y_range"] > 15 * (curves["x_max"] - curves["x_min"]),
        cause="It loses far more volume than water, so the unit of its water content or void ratio may be wrong.",
    ),
    _wrong_unit(
        name="conducts_like_gravel",
        kinds=("conductivity",),
        test=lambda curves: curves["y_max"] > 0.1,
        cause="Its conductivity reaches {y_max:.2g} m/s, that of an open gravel, so the unit may be wrong.",
    ),
    _wrong_label(
        name="clay_drains_like_sand",
        kinds=("retention",),
        test=lambda curves: (curves["clay"] >= 30) & (curves["half_drained"] <= 12),
        cause="With {clay:.0f}% clay, it has lost half of its water by {half_drained:.2g} kPa, as a sand does. "
        "The curve may be another sample's, or its unit of suction wrong.",
    ),
    _wrong_label(
        name="sand_holds_like_clay",
        kinds=("retention",),
        test=lambda curves: (curves["sand"] >= 80) & (curves["still_full"] >= 30),
        cause="With {sand:.0f}% sand, it holds nine tenths of its water at {still_full:,.0f} kPa, as a clay does. "
        "The curve may be another sample's, or its unit of suction wrong.",
    ),
    _wrong_label(
        name="looser_than_its_sample",
        kinds=("compression",),
        test=lambda curves: (curves["y_max"] > 1.5 * curves["initial_void_ratio"]) & curves["alone"],
        cause="Its void ratio reaches {y_max:.3g}, but the sample's e₀ is {initial_void_ratio:.3g}. "
        "The test may be another sample's, or e₀ mistyped.",
        values=("", "initial_void_ratio"),
    ),
    Check(
        name="no_fit",
        looks_at="curves",
        test=lambda curves: curves["failed"] & curves["rmse"].isna(),
        cause="No model could be fitted to it.",
        fault="no model fits",
    ),
    Check(
        name="no_model_follows",
        looks_at="curves",
        # Conductivity scatters widely by nature, and so does a curve that hardly falls.
        test=lambda curves: (curves["r2"] < 0.8) & (curves["rmse"] > 0.02) & (curves["kind"] != "conductivity"),
        cause="No model follows its points (R² is {r2:.2f} at best). It may mix two tests or two units.",
        fault="no model fits",
    ),
    Check(
        name="other_liquid",
        looks_at="curves",
        test=lambda curves: curves["flags"].str.contains("other_liquid"),
        cause="UNSODA's keywords say that it may have been measured with an oil, not water.",
    ),
    Check(
        name="implausible",
        looks_at="curves",
        test=lambda curves: curves["flags"].str.contains("implausible"),
        cause="It has not the shape of a soil test, and was stored only because --insist was given.",
    ),
)
