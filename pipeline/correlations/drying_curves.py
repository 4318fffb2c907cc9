"""Each sample's drying curve in θ, as the prior for retention curves takes it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import retention_prior
from claybase.pipeline.correlations.values import SampleValues
from claybase.schema.units import Array

NO_DENSITY = "missing: dry_density"
CONVERTED = "out of domain: not volumetric_water_content"
WETTING = "out of domain: not drying"
UNLIKE = "out of domain: under load, or of a remoulded specimen"
_ENOUGH_TO_DRY = 4
_HEAVY_SOLIDS = 2.9
"""A Gs that leaves room for the error of a measured density."""


class DryingCurve(NamedTuple):
    """`fault` says why the points are not quite a drying curve in θ, and `doubt` why they are doubted."""

    suction: Array
    theta: Array
    fault: str
    doubt: str


def _retention_points(values: SampleValues) -> pd.DataFrame:
    """The points of all retention curves, with `y` as measured and as `theta`, which is NaN without a density.

    A w or an Sr is converted as if the soil kept its volume, unless the water would not fit: it has then swollen.
    """
    curves = values.collection.curves
    curves = curves[curves["kind"] == "retention"]
    points = values.collection.points
    points = points[points["curve_id"].isin(curves.index)]
    curves = curves.loc[points["curve_id"], ["sample_id", "path", "y_name", "flags"]].set_axis(points.index)
    facts = values.predictors.loc[curves["sample_id"], ["dry_density", "initial_void_ratio"]].set_axis(points.index)
    porosity = facts["initial_void_ratio"] / (1 + facts["initial_void_ratio"])
    y = points["y"].astype(float)
    solids = np.fmax(facts["dry_density"] * (1 + facts["initial_void_ratio"]), _HEAVY_SOLIDS)
    swollen_density = solids / (1 + y * solids)
    to_theta = np.select(
        [curves["y_name"] == "gravimetric_water_content", curves["y_name"] == "saturation"],
        [np.minimum(facts["dry_density"], swollen_density), porosity],
        default=1.0,
    )
    table = curves.assign(curve_id=points["curve_id"], suction=points["x"], y=y, theta=y * to_theta)
    return table.astype({"suction": float, "theta": float})


class Unconverted(NamedTuple):
    """A sample's retention points in w or Sr, which no density turns into θ."""

    points: retention_prior.Points
    is_saturation: bool
    is_wetting: bool


def unconverted_curves(values: SampleValues) -> dict[int, Unconverted]:
    """By sample, of those that have no other retention points."""
    table = _retention_points(values)
    table = table[~table["sample_id"].isin(table.loc[table["theta"].notna(), "sample_id"])]
    curves = {}
    for sample_id, own in table.groupby("sample_id"):
        may_be_drying = (own["path"] == "drying") | own["flags"].str.contains("path_assumed|path_inferred")
        rows = own[may_be_drying] if may_be_drying.any() else own
        y_name = rows["y_name"].mode().min()  # the one with more points, and w where they have as many
        suction, y = rows.loc[rows["y_name"] == y_name, ["suction", "y"]].to_numpy(float).T
        points = retention_prior.at_each_suction(suction, y)
        if len(points) > retention_prior.FEW_SUCTIONS:
            points = retention_prior.thinned(suction, y)
        curves[sample_id] = Unconverted(points, y_name == "saturation", not may_be_drying.any())
    return curves


def _preferred(points: dict[str, Array], rows: Array) -> tuple[Array, str]:
    """Of one sample's rows, those that best give its drying curve in θ, and what is amiss with them."""
    rows = rows[np.isfinite(points["theta"][rows])]
    if not len(rows):
        return rows, NO_DENSITY
    if not points["is_doubted"][rows].all():
        rows = rows[~points["is_doubted"][rows]]
    fault = ""
    for wanted, otherwise in (("is_like_library", UNLIKE), ("is_theta", CONVERTED), ("may_be_drying", WETTING)):
        if points[wanted][rows].any():
            rows = rows[points[wanted][rows]]
        elif fault != UNLIKE:
            fault = otherwise
    # A few points in no order may have been read as wetting, and are then most of what is known of the curve.
    drying = points["is_drying"][rows]
    if drying.sum() >= _ENOUGH_TO_DRY:
        rows = rows[drying]
    elif not drying.any() and len(rows) >= _ENOUGH_TO_DRY:
        fault = WETTING
    return rows, fault


def drying_curves(values: SampleValues) -> dict[int, DryingCurve]:
    """By sample, of those that have retention points."""
    if not (values.collection.curves["kind"] == "retention").any():
        return {}
    table = _retention_points(values)
    path_is_guessed = {text: "path_assumed" in text or "path_inferred" in text for text in table["flags"].unique()}
    table["is_theta"] = table["y_name"] == "volumetric_water_content"
    table["is_drying"] = table["path"] == "drying"
    table["may_be_drying"] = table["is_drying"] | table["flags"].map(path_is_guessed).astype(bool)
    table["is_doubted"] = table["curve_id"].isin(values.doubted_curves)
    owners = values.collection.curves.loc[table["curve_id"].unique(), "sample_id"]
    unlike = [
        curve_id
        for curve_id, sample_id in owners.items()
        if values.conditions(sample_id, curve_id).unlike_the_library(values.conditions(sample_id))
    ]
    table["is_like_library"] = ~table["curve_id"].isin(unlike)
    columns = {name: column.to_numpy() for name, column in table.items()}
    curves = {}
    for sample_id, all_rows in table.groupby("sample_id").indices.items():
        rows, fault = _preferred(columns, all_rows)
        # A single w beside a measured density, as of a clod, describes one state, so its θ assumes nothing.
        if fault == CONVERTED and len(rows) == 1 and "dry_density" not in values.predictor_rows[sample_id]["guessed"]:
            fault = ""
        doubt = values.doubt_of_curves(np.unique(columns["curve_id"][rows if len(rows) else all_rows]))
        curves[sample_id] = DryingCurve(columns["suction"][rows], np.minimum(columns["theta"][rows], 1), fault, doubt)
    return curves
