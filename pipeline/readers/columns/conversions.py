"""Stored quantities computed from raw readings: masses and dimensions, densities, strains and heights."""

from dataclasses import replace

import numpy as np
import pandas as pd

from claybase.pipeline.readers.cells.grid import abridged
from claybase.pipeline.readers.columns.plasticity import resolve_plasticity
from claybase.pipeline.readers.columns.records import column, fault, has
from claybase.pipeline.readers.questions import Answer, OpenQuestions, Question
from claybase.schema.kinds import WATER_CONTENTS
from claybase.schema.quantities import PROPERTIES
from claybase.schema.units import Array, significant

_TRIAL_CONSTANTS = {
    "specific_gravity": Answer("--set", "specific_gravity", "2.7"),
    "initial_void_ratio": Answer("--set", "initial_void_ratio", "1"),
    "initial_height": Answer("--set", "initial_height [mm]", "20"),
    "dry_mass": Answer("--set", "dry_mass [g]", "1"),
}
"""They are never offered: no number can be suggested for what was measured."""


def _fill(records: pd.DataFrame, name: str, values: Array) -> None:
    if not np.isnan(values).all():
        records[name] = np.where(has(records, name), column(records, name), significant(values))


def _specimens(records: pd.DataFrame, *also: str) -> Array:
    keys = [key for key in ("sample", "sheet", "curve", "series", *also) if key in records]
    return records.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()


def _first(values: Array, groups: Array) -> Array:
    """On each row, the first value given in its group."""
    return pd.Series(values).groupby(groups, dropna=False).transform("first").to_numpy()


def _constant(records: pd.DataFrame, name: str, needed: Array, purpose: str) -> Array:
    """A constant from the row itself, else from its specimen, else from its sample: but not from another specimen."""
    own = column(records, name)
    sound = np.where(records["fault"] == "", own, np.nan)
    if name in PROPERTIES:
        sound[(own < PROPERTIES[name].low) | (own > PROPERTIES[name].high)] = np.nan
    shared = sound if name == "specific_gravity" else np.where(needed, np.nan, sound)
    values = own
    for fallback in (_first(sound, _specimens(records)), _first(shared, records["sample"].to_numpy())):
        values = np.where(np.isnan(values), fallback, values)
    lacking = needed & np.isnan(values)
    if needed.any() and (lacking == needed).all():
        trial = _TRIAL_CONSTANTS[name]
        problem = f"{purpose} needs {name}, which the file does not state."
        raise OpenQuestions(Question(problem, typed=replace(trial, value="VALUE"), trial=trial))
    fault(records, lacking, f"{purpose.lower()} needs {name}")
    return values


def _varies(records: pd.DataFrame, name: str, among: Array, fewest: int = 2) -> Array:
    """The rows, of those in `among`, on whose specimen this quantity takes several values."""
    values = pd.Series(np.where(among, column(records, name), np.nan))
    return among & (values.groupby(_specimens(records)).transform("nunique").to_numpy() >= fewest)


def _is_held(records: pd.DataFrame, name: str, among: Array) -> Array:
    """The rows of specimens on which every value of a quantity stands on several rows: it parts them into tests."""
    values = pd.DataFrame({"specimen": _specimens(records), "value": np.where(among, column(records, name), np.nan)})
    rows_with_value = values.groupby(["specimen", "value"])["value"].transform("size")
    return among & (rows_with_value.groupby(values["specimen"]).transform("min").to_numpy() >= 3)


def _move(records: pd.DataFrame, rows: Array, name: str, to: str) -> None:
    if name in records and rows.any():
        _fill(records, to, np.where(rows, column(records, name), np.nan))
        records.loc[rows, name] = np.nan


def _leave_out_repeated_states(records: pd.DataFrame, notices: list[str]) -> None:
    """In a list with a water content for each sample, a second one is another specimen's, and makes no curve."""
    listed = has(records, "gravimetric_water_content") & ~has(records, "suction", "net_stress", "mass")
    if not listed.any():
        return
    repeated = _varies(records, "gravimetric_water_content", listed)
    with_volume = has(records, "void_ratio", "dry_density", "specific_volume", "volume", "diameter")
    shrinking = _varies(records, "gravimetric_water_content", listed & with_volume, fewest=3)
    rows = pd.DataFrame({"listed": listed, "repeated": repeated, "shrinking": shrinking})
    on_sheet = rows.groupby(records["sheet"].to_numpy()).transform("sum")
    few = (on_sheet["repeated"] <= on_sheet["listed"] / 2) & (on_sheet["shrinking"] == 0)
    repeated &= few.to_numpy() | has(records, "listed")
    if not repeated.any():
        return
    for name in {"gravimetric_water_content", "void_ratio", "saturation", "dry_density"} & set(records):
        records.loc[_varies(records, name, repeated), name] = np.nan
    notices.append(
        f"The rows of {abridged(records['sample'][repeated].unique(), 5)} differ in water content, so it is not "
        "stored, nor a density or void ratio that differs too. Give each specimen a name of its own."
    )


def _initial_states(records: pd.DataFrame) -> None:
    """A water content or void ratio that is not along a curve is the state of the sample."""
    if not {"void_ratio", "gravimetric_water_content", "saturation"} & set(records):
        return
    loaded, sucked = has(records, "net_stress"), has(records, "suction")
    along = np.zeros(len(records), dtype=bool)
    if not sucked.all():
        along = _varies(records, "gravimetric_water_content", ~sucked) | has(records, "moisture_ratio", "mass")
    wetted = has(records, "collapse_strain")  # each such row is a specimen, with the state that it began in
    static = ~sucked & (~along | wetted | has(records, "listed"))
    _move(records, static, "gravimetric_water_content", "initial_water_content")
    for name, rows in (("void_ratio", static & ~loaded), ("saturation", static & (~loaded | wetted))):
        given = rows & has(records, name)
        # Three values for every specimen are curves whose other column was not read.
        if given.any() and not _varies(records, name, given & ~wetted, fewest=3)[given].all():
            _move(records, rows, name, f"initial_{name}")
    if wetted.any():
        _move(records, _is_held(records, "void_ratio", wetted & ~sucked), "void_ratio", "initial_void_ratio")
    beside = sucked & has(records, "void_ratio") & has(records, *WATER_CONTENTS)
    if beside.any() and _varies(records, "suction", beside).any() and not _varies(records, "void_ratio", beside).any():
        _move(records, beside, "void_ratio", "initial_void_ratio")


def _masses(records: pd.DataFrame) -> None:
    mass, water = column(records, "mass"), column(records, "gravimetric_water_content")
    cylinder = np.pi / 4e3 * column(records, "diameter") ** 2 * column(records, "height")  # cm³, from mm
    volume = np.where(has(records, "volume"), column(records, "volume"), cylinder)
    _fill(records, "dry_mass", mass / (1 + water))
    weighed = has(records, "mass") & (~np.isnan(volume) | has(records, "suction", "void_ratio"))
    if weighed.any() or has(records, "dry_mass").any():
        dry = _constant(records, "dry_mass", weighed, "A water content from masses")
        _fill(records, "gravimetric_water_content", mass / dry - 1)
        _fill(records, "volume_per_mass", volume / dry)


def _reject_compaction(records: pd.DataFrame, rows: Array) -> None:
    """A drying soil is densest when driest. A peak in between is a compaction test, of many specimens."""
    rows = rows & has(records, "gravimetric_water_content") & ~has(records, "suction", "net_stress")
    if not rows.any():
        return
    part = records[rows].assign(specimen=_specimens(records)[rows]).sort_values("gravimetric_water_content")
    density = part.groupby("specimen")["dry_density"]
    peak = density.transform("max")
    peaked = (peak > 1.04 * density.transform("first")) & (peak > density.transform("last"))
    reason = "dry_density peaks at a middle water content, as in a compaction test; if it is one, give --table samples"
    fault(records, records.index.isin(part.index[peaked]), reason)


def _volumes(records: pd.DataFrame, notices: list[str]) -> None:
    along = has(records, "suction", "gravimetric_water_content", "moisture_ratio", "net_stress")
    along &= ~has(records, "void_ratio")
    if "dry_density" in records:
        before_the_test = has(records, "listed", "collapse_strain", "shear_strength", "strain", "settlement")
        changing = _varies(records, "dry_density", along & ~before_the_test)
        changing &= ~_is_held(records, "dry_density", changing)
        _reject_compaction(records, changing)
        _fill(records, "volume_per_mass", np.where(changing, 1 / column(records, "dry_density"), np.nan))
        records.loc[changing, "dry_density"] = np.nan
    measured = along & has(records, "volume_per_mass")
    if (measured & (records["fault"] == "").to_numpy()).any():
        gs = _constant(records, "specific_gravity", measured, "A void ratio from volumes or densities")
        _fill(records, "void_ratio", gs * column(records, "volume_per_mass") - 1)
        water = gs * column(records, "gravimetric_water_content")
        overfull = measured & (water > 1.2 * column(records, "void_ratio"))
        if overfull.any():
            row = records["row"][overfull].iloc[0]
            notices.append(f"Row {row} has far more water than voids. Check the units, and that the masses are net.")
    _fill(records, "void_ratio", column(records, "specific_volume") - 1)


def _in_order(records: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Rows in the order of their steps, where the records state one."""
    return rows.iloc[np.argsort(column(records, "step")[rows.index], kind="stable")]


def _initial_void_ratio_from_densities(records: pd.DataFrame, rows: Array) -> None:
    """e₀ = Gs/ρ_d − 1, for the specimens that state none."""
    specimens = _specimens(records)
    stated = _first(column(records, "initial_void_ratio"), records["sample"].to_numpy())
    density = np.where(
        has(records, "dry_density"), column(records, "dry_density"), _first(column(records, "dry_density"), specimens)
    )
    e_0 = _first(column(records, "specific_gravity"), records["sample"].to_numpy()) / density - 1
    computed = rows & np.isnan(stated) & (e_0 > 0)
    if computed.any():
        _fill(records, "initial_void_ratio", np.where(computed, e_0, np.nan))
        records["computed"] = np.where(computed, ",initial_void_ratio", "")


def _compression_positive(records: pd.DataFrame, name: str, rows: Array, notices: list[str]) -> Array:
    """A strain or a settlement, turned over on the sheets where most steps of load move it the wrong way."""
    values = column(records, name)
    frame = _in_order(records, pd.DataFrame({"stress": column(records, "net_stress"), name: values})[rows].dropna())
    steps = frame.groupby(_specimens(records, "inundated")[frame.index]).diff()
    directions = np.sign(steps["stress"] * steps[name]).reindex(range(len(records)))
    trend = directions.groupby(records["sheet"].to_numpy()).transform("sum").to_numpy()
    if (trend < 0).any():
        notices.append(f"The {name} falls as the stress rises, so compression is taken to be negative.")
    return np.where(trend < 0, -values, values)


def _reject_unless_cumulative(records: pd.DataFrame, settlement: Array, tests: Array) -> None:
    """A settlement counts from the start of its test: it is no dial's reading, and no single increment's share."""
    frame = pd.DataFrame({"stress": column(records, "net_stress"), "settlement": settlement, "test": tests}).dropna()
    frame = _in_order(records, frame)
    by_test = frame.groupby("test")
    steps, noise = by_test.diff(), 0.05 * frame["settlement"].abs().groupby(frame["test"]).transform("max")
    offset = steps["stress"].isna() & (frame["stress"] == 0) & (frame["settlement"].abs() > noise)
    falling = (steps["stress"] > 0) & (steps["settlement"] < -noise) & ~has(records, "inundated")[frame.index]
    for rows, problem in ((offset, "is not zero before loading"), (falling, "falls under a further load")):
        spoilt = np.isin(tests, frame["test"][rows]) & ~np.isnan(settlement)
        fault(records, spoilt, f"settlement {problem}; give the total since the start of the test")


def _oedometer_readings(records: pd.DataFrame, notices: list[str], insist: bool) -> None:
    rows = has(records, "net_stress") & has(records, "strain", "height", "settlement") & ~has(records, "void_ratio")
    if not rows.any():
        return
    strain, height = _compression_positive(records, "strain", rows, notices), column(records, "height")
    gauged = rows & np.isnan(strain)
    if gauged.any():
        # A test's first height is its initial one only if it was read before loading.
        tests = _specimens(records, "initial_void_ratio")
        opening = rows & (pd.Series(rows).groupby(tests).cumsum().to_numpy() == 1)
        unloaded = np.where(opening & (column(records, "net_stress") == 0), height, np.nan)
        _fill(records, "initial_height", _first(unloaded, tests))
        start = _constant(records, "initial_height", gauged, "A void ratio from heights")
        settlement = _compression_positive(records, "settlement", gauged & np.isnan(height), notices)
        if not insist:
            _reject_unless_cumulative(records, np.where(gauged & np.isnan(height), settlement, np.nan), tests)
        strain = np.where(gauged, np.where(np.isnan(height), settlement, start - height) / start, strain)
    if "dry_density" in records:
        _initial_void_ratio_from_densities(records, rows)
    e_0 = _constant(records, "initial_void_ratio", rows, "A void ratio from strains or heights")
    _fill(records, "void_ratio", np.where(rows, e_0 - strain * (1 + e_0), np.nan))


def _dry_density_from_bulk(records: pd.DataFrame) -> None:
    """ρ_d = ρ/(1 + w₀), for the samples that state none, and have one measured density and water content."""
    by_sample = records[records["fault"] == ""].reindex(records.index).groupby(records["sample"].to_numpy())
    sources = ["bulk_density", "initial_water_content"]
    bulk, water = by_sample[sources].transform("first").to_numpy(float).T
    density = np.round(bulk / (1 + water), 3)
    samples = records["sample"].to_numpy()
    assumed = records["assumed"].str.contains("|".join(sources)).groupby(samples).transform("any")
    single = (by_sample[sources].transform("nunique") == 1).all(axis=1)
    stated = ~np.isnan(_first(column(records, "dry_density"), samples))
    limits = PROPERTIES["dry_density"]
    solids = np.fmin(_first(column(records, "specific_gravity"), samples), limits.high)
    possible = (water >= 0) & (density >= limits.low) & (density < solids)
    computed = has(records, "bulk_density") & possible & ~stated & (single & assumed.eq(False)).to_numpy()
    if computed.any():
        _fill(records, "dry_density", np.where(computed, density, np.nan))
        records["computed"] = records.get("computed", "") + pd.Series(np.where(computed, ",dry_density", ""))


def convert(records: pd.DataFrame, notices: list[str], insist: bool = False) -> None:
    """Add to the records what follows from their raw readings."""
    with np.errstate(all="ignore"):  # a zero mass gives an infinite value, which validation rejects
        if "gravimetric_water_content" in records:
            _leave_out_repeated_states(records, notices)
        if {"mass", "dry_density", "specific_volume", "volume_per_mass", "volume", "diameter"} & set(records):
            _masses(records)
            _volumes(records, notices)
        if "net_stress" in records:
            _oedometer_readings(records, notices, insist)
        if "plasticity_index" in records:
            resolve_plasticity(records, notices)
        _initial_states(records)
        if {"bulk_density", "initial_water_content"} <= set(records):
            _dry_density_from_bulk(records)
