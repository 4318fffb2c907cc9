"""Single values of a file: codes and zeros that stand for a missing reading, and states that cannot be."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.pipeline.checks.misread_curves import IMPOSSIBLE_SATURATION, specific_gravity_or_lightest
from claybase.pipeline.checks.missing_codes import ALL_CODES, is_code
from claybase.schema.batch import Batch
from claybase.schema.dataset import DOUBT_COLUMNS, Dataset, no_doubts
from claybase.schema.kinds import WATER_CONTENTS
from claybase.schema.quantities import CONTEXT_PROPERTIES, QUANTITIES
from claybase.schema.units import Array

_OUTLYING = 5
"""A point is taken for a code only if it is this many times the median of its sample."""
_STATE = ("initial_void_ratio", "initial_water_content")
_MOIST = 0.05
_FINE_SOIL, _DRAINED, _NEVER_DRY = 0.15, 10, 5000
"""A soil that holds this much water at the first of these suctions, in kPa, still holds some at the second."""
_NEVER_ZERO = ("compression_index", "preconsolidation_stress", "saturated_conductivity")
"""A zero is within the range of these, but is a placeholder far more often than a result."""

_NEAR_SATURATION = 1.5
"""In kPa."""
_LOWEST_WET_THETA = 0.2
"""Hardly any soil has less pore space than this."""
_PLATEAU = 0.7
"""A coarse sand may be as dry there, but is draining fast: it keeps less than this share at twice that suction."""

_TYPICAL_SPECIFIC_GRAVITY, _HIGHEST_SATURATION = 2.7, 1.15
"""No clay's Gs lies so far below the typical one that it could explain a higher Sr."""

Rows = list[dict[str, Any]]


def _coded_readings(records: pd.DataFrame, name: str) -> Array:
    values = records[name].to_numpy(float)
    coded = is_code(name, values)
    if not coded.any():
        return coded
    usual = records[name].mask(coded).groupby(records["sample"]).transform("median").to_numpy(float)
    return coded & (values > _OUTLYING * usual)


def _along_each_curve(records: pd.DataFrame, values: pd.Series, statistic: str) -> Array:
    keys = [records[key] for key in ("sample", "sheet", "curve", "series") if key in records]
    return values.groupby(keys, dropna=False).transform(statistic).to_numpy(float)


def _last_moist_suction(records: pd.DataFrame, name: str) -> Array:
    return _along_each_curve(records, records["suction"].where(records[name] > _MOIST), "max")


def _zeros_at_a_suction(records: pd.DataFrame, name: str) -> Array:
    return (records[name].to_numpy(float) == 0) & ("suction" in records)


def _zeros_before_moist(records: pd.DataFrame, name: str) -> Array:
    zeros = _zeros_at_a_suction(records, name)
    if not zeros.any():
        return zeros
    return zeros & (records["suction"].to_numpy(float) < _last_moist_suction(records, name))


def _zeros_among_wet(records: pd.DataFrame, name: str) -> Array:
    zeros = _zeros_at_a_suction(records, name)
    if not zeros.any():
        return zeros
    driest = _along_each_curve(records, records[name].where(records[name] > 0), "min")
    holds_water = (driest > _FINE_SOIL) & (_last_moist_suction(records, name) >= _DRAINED)
    return zeros & holds_water & (records["suction"].to_numpy(float) <= _NEVER_DRY)


ON_READINGS = (
    Check(
        name="coded_reading",
        looks_at="readings",
        values=("void_ratio", "gravimetric_water_content", "moisture_ratio", "shear_strength"),
        test=_coded_readings,
        severity="reject",
        cause="{name} is a code for missing",
    ),
    Check(
        name="zero_before_moist",
        looks_at="readings",
        values=WATER_CONTENTS,
        test=_zeros_before_moist,
        severity="reject",
        cause="{name} is zero, though the soil is moist at a higher suction",
    ),
    Check(
        name="zero_among_wet",
        looks_at="readings",
        values=("volumetric_water_content", "gravimetric_water_content"),
        test=_zeros_among_wet,
        severity="reject",
        cause="{name} is zero, though the soil is wet at every other suction",
    ),
)
"""A stored point takes part in its curve's fits, so a placeholder among the points is rejected."""


def _missing_codes(dataset: Dataset) -> Rows:
    coded = []
    for given in (dataset.properties, dataset.reported):
        if given.empty:
            continue
        values = given["value"].to_numpy(float)
        for i in np.flatnonzero(np.isin(values.round(6), ALL_CODES) | (values == 0)):
            name = given["name"].iat[i]
            is_placeholder = name in _NEVER_ZERO if values[i] == 0 else is_code(name, values[i])
            if is_placeholder and name not in CONTEXT_PROPERTIES:
                coded.append(given.iloc[i].to_dict() | {"label": QUANTITIES[name].label.lower()})
    return coded


def _oversaturated_states(dataset: Dataset) -> Rows:
    """w₀ and e₀ of one specimen, which together imply more water than there are voids."""
    properties = dataset.properties
    if properties.empty:
        return []
    void_ratios, waters = (properties[properties["name"] == name] for name in _STATE)
    pairs = void_ratios.merge(waters, on="sample", suffixes=("_e", "_w"))
    one_row = (pairs["sheet_e"] == pairs["sheet_w"]) & (pairs["row_e"] == pairs["row_w"])
    pairs = pairs[one_row | (pairs["basis_w"] == "specimen")]
    e, w = pairs["value_e"].to_numpy(float), pairs["value_w"].to_numpy(float)
    solids = specific_gravity_or_lightest(dataset.values_of("specific_gravity", pairs["sample"].to_numpy()), e)
    return [
        {"sample": pair["sample"], "name": name, "sheet": pair[f"sheet_{which}"], "row": pair[f"row_{which}"]}
        for pair in pairs[w * solids / e > IMPOSSIBLE_SATURATION].to_dict("records")
        for name, which in zip(_STATE, "ew", strict=True)
    ]


def _wrong_ring_volumes(dataset: Dataset) -> Rows:
    """The sample's density rests on the same volume, so the whole sample is doubted."""
    curves, points = dataset.curves, dataset.points
    if curves.empty:
        return []
    batch = Batch(points["x"].to_numpy(float), points["y"].to_numpy(float), curves["n_points"].to_numpy(int))
    wettest = np.maximum.reduceat(batch.y, batch.starts)
    further_on = np.maximum.reduceat(np.where(batch.x >= 2 * _NEAR_SATURATION, batch.y, 0), batch.starts)
    drying = (curves["y_name"].to_numpy() == "volumetric_water_content") & (curves["path"].to_numpy() == "drying")
    from_saturation = np.minimum.reduceat(batch.x, batch.starts) < _NEAR_SATURATION
    too_dry = drying & from_saturation & (wettest < _LOWEST_WET_THETA) & (further_on > _PLATEAU * wettest)
    return [
        points.iloc[batch.starts[i]].to_dict() | {"sample": curves["sample"].iat[i]} for i in np.flatnonzero(too_dry)
    ]


ON_A_FILE = (
    Check(
        name="likely_missing_code",
        looks_at="file",
        test=_missing_codes,
        cause="Its {label} of {value:g} is likely a code for missing.",
    ),
    Check(
        name="implies_oversaturation",
        looks_at="file",
        test=_oversaturated_states,
        cause=f"Its w₀ and e₀ imply a saturation above {IMPOSSIBLE_SATURATION:.0%}, so one of them is wrong.",
    ),
    Check(
        name="wrong_ring_volume",
        looks_at="file",
        test=_wrong_ring_volumes,
        cause=f"Its θ near saturation is below {_LOWEST_WET_THETA}, so the ring's volume may be wrong.",
    ),
)


def _repeated_rows(table: pd.DataFrame) -> Rows:
    return table[table["first_alike"] != table["sample"]].to_dict("records")


def _oversaturated_rows(table: pd.DataFrame) -> Rows:
    table = table.assign(saturation=table["water_content"] * _TYPICAL_SPECIFIC_GRAVITY / table["void_ratio"])
    is_first = table["first_alike"] == table["sample"]
    return table[is_first & (table["saturation"] > _HIGHEST_SATURATION)].to_dict("records")


ON_THE_COMPILATION = (
    Check(name="duplicate", looks_at="file", test=_repeated_rows, cause="It repeats {first_alike}."),
    Check(
        name="implies_oversaturation",
        looks_at="file",
        test=_oversaturated_rows,
        cause=f"Its w and e₀ imply Sr = {{saturation:.2f}} with Gs = {_TYPICAL_SPECIFIC_GRAVITY}.",
    ),
)
"""The library's compilation of Cc holds clays alone, so it is checked more strictly. These take its table."""


def doubts_in(file: Dataset | pd.DataFrame, checks: Iterable[Check] = ON_A_FILE) -> pd.DataFrame:
    """A row for each value of the file that these checks doubt."""
    rows = [
        {"name": ""} | failing | {"flag": check.name, "reason": check.cause.format(**failing)}
        for check in checks
        for failing in check.test(file)
    ]
    if not rows:
        return no_doubts()
    return pd.DataFrame(rows, columns=DOUBT_COLUMNS).drop_duplicates(["sample", "name", "flag"], ignore_index=True)
