"""Stored quantities computed from raw readings: masses and dimensions, densities, strains and heights."""

import numpy as np
import pandas as pd

from ...schema.errors import ClaybaseError
from ...schema.units import Array, significant
from .records import column, fault, has


def _fill(records: pd.DataFrame, name: str, values: Array) -> None:
    if not np.isnan(values).all():
        records[name] = np.where(has(records, name), column(records, name), significant(values))


def _of_sample(records: pd.DataFrame, name: str, needed: Array, purpose: str) -> Array:
    """A constant from the row itself, else from any row of its sample."""
    values = pd.Series(column(records, name))
    values = values.fillna(values.groupby(records["sample"].to_numpy()).transform("first")).to_numpy()
    lacking = needed & np.isnan(values)
    if needed.any() and (lacking == needed).all():
        raise ClaybaseError(f"{purpose} needs {name}. Add it as a column, or give --set '{name}=VALUE'.")
    fault(records, lacking, f"{purpose.lower()} needs {name}")
    return values


def _varies(records: pd.DataFrame, name: str, among: Array) -> Array:
    """The rows, of those in `among`, on whose specimen this quantity takes several values."""
    keys = [records[key].fillna("").to_numpy() for key in ("sample", "curve") if key in records]
    values = pd.Series(np.where(among, column(records, name), np.nan))
    return among & (values.groupby(keys).transform("nunique").to_numpy() > 1)


def _move(records: pd.DataFrame, rows: Array, name: str, to: str) -> None:
    if name in records and rows.any():
        _fill(records, to, np.where(rows, column(records, name), np.nan))
        records.loc[rows, name] = np.nan


def _initial_states(records: pd.DataFrame) -> None:
    """A water content or void ratio that is not along a curve is the state of the sample."""
    if not {"void_ratio", "gravimetric_water_content", "saturation"} & set(records):
        return
    loaded, sucked = has(records, "net_stress"), has(records, "suction")
    along = np.zeros(len(records), dtype=bool)
    if not sucked.all():
        along = _varies(records, "gravimetric_water_content", ~sucked) | has(records, "moisture_ratio", "mass")
    static = ~sucked & ~along
    _move(records, static, "gravimetric_water_content", "initial_water_content")
    _move(records, static & ~loaded, "void_ratio", "initial_void_ratio")
    _move(records, static & ~loaded, "saturation", "initial_saturation")
    beside = (
        sucked
        & has(records, "void_ratio")
        & has(records, "volumetric_water_content", "gravimetric_water_content", "saturation")
    )
    if beside.any() and _varies(records, "suction", beside).any() and not _varies(records, "void_ratio", beside).any():
        _move(records, beside, "void_ratio", "initial_void_ratio")


def _shrinkage_readings(records: pd.DataFrame) -> None:
    volume = np.where(
        has(records, "volume"),
        column(records, "volume"),
        np.pi / 4e3 * column(records, "diameter") ** 2 * column(records, "height"),
    )
    weighed = has(records, "mass") & ~np.isnan(volume) | has(records, "mass") & has(records, "suction")
    if weighed.any() or has(records, "dry_mass").any():
        dry = _of_sample(records, "dry_mass", weighed, "A water content from masses")
        _fill(records, "gravimetric_water_content", column(records, "mass") / dry - 1)
        _fill(records, "volume_per_mass", volume / dry)
    along = has(records, "suction", "gravimetric_water_content", "moisture_ratio", "net_stress") & ~has(
        records, "void_ratio"
    )
    if "dry_density" in records:
        changing = _varies(records, "dry_density", along)
        _fill(records, "volume_per_mass", np.where(changing, 1 / column(records, "dry_density"), np.nan))
        records.loc[changing, "dry_density"] = np.nan
    if (measured := along & has(records, "volume_per_mass")).any():
        gs = _of_sample(records, "specific_gravity", measured, "A void ratio from volumes or densities")
        _fill(records, "void_ratio", gs * column(records, "volume_per_mass") - 1)
    _fill(records, "void_ratio", column(records, "specific_volume") - 1)


def _oedometer_readings(records: pd.DataFrame, notices: list[str]) -> None:
    rows = has(records, "net_stress") & has(records, "strain", "height", "settlement") & ~has(records, "void_ratio")
    if not rows.any():
        return
    stress, strain, height = (column(records, name) for name in ("net_stress", "strain", "height"))
    if (gauged := rows & np.isnan(strain)).any():
        keys = [
            records[key].fillna("").to_numpy() for key in ("sample", "curve", "initial_void_ratio") if key in records
        ]
        unloaded = np.where((stress == 0) & (pd.Series(rows).groupby(keys).cumsum() == 1), height, np.nan)
        _fill(records, "initial_height", pd.Series(unloaded).groupby(keys).transform("first").to_numpy())
        start = _of_sample(records, "initial_height", gauged, "A void ratio from heights")
        strain = np.where(
            gauged, np.where(np.isnan(height), column(records, "settlement"), start - height) / start, strain
        )
    trend = np.nansum((stress[rows] - stress[rows].mean()) * (strain[rows] - np.nanmean(np.r_[strain[rows], 0])))
    if trend < 0 and np.isnan(height).all():
        strain = -strain
        notices.append("Strain falls as the stress rises, so compression is taken to be negative in this file.")
    e_0 = _of_sample(records, "initial_void_ratio", rows, "A void ratio from strains or heights")
    _fill(records, "void_ratio", np.where(rows, e_0 - strain * (1 + e_0), np.nan))


def _plasticity(records: pd.DataFrame) -> None:
    liquid, plastic, index = (column(records, name) for name in ("liquid_limit", "plastic_limit", "plasticity_index"))
    fault(
        records,
        (np.abs(liquid - plastic - index) > 1.51) & (plastic <= liquid),
        "plasticity_index is not liquid_limit minus plastic_limit",
    )
    _fill(records, "plastic_limit", liquid - index)
    _fill(records, "liquid_limit", plastic + index)


def convert(records: pd.DataFrame, notices: list[str]) -> None:
    """Add to the records what follows from their raw readings."""
    with np.errstate(all="ignore"):  # a zero mass gives an infinite value, which validation rejects
        if {"mass", "dry_density", "specific_volume", "volume_per_mass", "volume", "diameter"} & set(records):
            _shrinkage_readings(records)
        if "net_stress" in records:
            _oedometer_readings(records, notices)
        if "plasticity_index" in records:
            _plasticity(records)
        _initial_states(records)
