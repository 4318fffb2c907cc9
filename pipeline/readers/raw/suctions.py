"""Suction from a filter paper or a relative humidity, and whether it is matric or total."""

import numpy as np
import pandas as pd

from claybase.pipeline import reductions
from claybase.pipeline.readers.columns.records import column, fault, has, of_specimen
from claybase.pipeline.readers.raw.worked import fill_or_check
from claybase.schema.errors import ClaybaseError

_HEAVIEST_PAPER = 5.0
"""In g. A disc weighs about 0.2 g, so a heavier one was weighed in a tin."""
_WETTEST_PAPER = 3.0
_HUMIDITY_ROUNDING = 70.0
"""The kPa that 0.05% of relative humidity makes."""


def _paper_water_content(records: pd.DataFrame, notices: list[str]) -> None:
    """A tin that is weighed hot after the oven has a `paper_dry_tare` of its own."""
    tare = np.nan_to_num(of_specimen(records, "paper_tare"))
    dry_tare = np.where(has(records, "paper_dry_tare"), column(records, "paper_dry_tare"), tare)
    wet, dry = column(records, "paper_mass") - tare, of_specimen(records, "paper_dry_mass") - dry_tare
    needed = has(records, "paper_mass") & ~has(records, "filter_paper_water_content", "suction")
    fault(records, needed & np.isnan(dry), "paper_mass needs paper_dry_mass")
    fault(records, dry <= 0, "paper_dry_mass is not above the mass of its tin")
    fault(records, dry > wet, "paper_dry_mass is above paper_mass")
    fault(records, needed & (dry > _HEAVIEST_PAPER), "the paper is too heavy: its tin needs a paper_tare")
    water = np.where(dry <= _HEAVIEST_PAPER, reductions.water_content(wet, dry), np.nan)
    fill_or_check(records, "filter_paper_water_content", water, "the paper's weighings", notices)


def _filter_papers(records: pd.DataFrame, notices: list[str]) -> None:
    water = column(records, "filter_paper_water_content")
    fault(records, (water < 0) | (water > _WETTEST_PAPER), "filter_paper_water_content must lie between 0 and 300%")
    kinds = records["filter_paper"] if "filter_paper" in records else pd.Series(None, records.index, dtype=object)
    needed = ~np.isnan(water) & ~has(records, "suction")
    fault(records, needed & kinds.isna().to_numpy(), "the kind of filter_paper is not given")
    suction = np.full(len(records), np.nan)
    for kind in kinds.dropna().unique():
        rows = (kinds == kind).to_numpy()
        try:
            suction[rows] = reductions.filter_paper_suction(water[rows], reductions.calibration(kind))
        except ClaybaseError:
            fault(records, rows & needed, f"filter_paper {kind[:40]!r} has no known calibration")
    if (~np.isnan(water) & ~needed & np.isnan(suction)).any():
        notices.append(
            'The suctions are not checked against the papers. For that, give --set "filter_paper=whatman42".'
        )
    fill_or_check(records, "suction", suction, "the paper and its calibration", notices)


def _humidities(records: pd.DataFrame, notices: list[str]) -> None:
    humidity, temperature = column(records, "relative_humidity"), of_specimen(records, "temperature")
    given = ~np.isnan(humidity)
    fault(records, humidity > 1, "relative_humidity is above 100%")
    fault(records, humidity <= 0, "relative_humidity must be above zero")
    fault(records, given & ((temperature < 0) | (temperature > 100)), "temperature must lie between 0 and 100 °C")
    fault(records, given & np.isnan(temperature) & ~has(records, "suction"), "relative_humidity needs a temperature")
    suction = reductions.kelvin_suction(humidity, temperature)
    fill_or_check(records, "suction", suction, "the humidity and temperature", notices, slack=_HUMIDITY_ROUNDING)
    if given.any():
        records["total_suction"] = np.where(given, 1.0, column(records, "total_suction"))


def with_both_suctions(records: pd.DataFrame) -> pd.DataFrame:
    """A row that has a matric and a total suction gives a point for each."""
    if "paired_total_suction" not in records:
        return records
    given = has(records, "paired_total_suction")
    totals = records[given].assign(suction=records["paired_total_suction"][given], total_suction=1.0)
    totals = totals.drop(columns=["void_ratio", "volume", "diameter", "waxed_mass"], errors="ignore")
    totals = totals.drop(columns=["filter_paper_water_content", "paper_mass"], errors="ignore")
    others = records[has(records, "suction") | ~given]
    return pd.concat([others, totals], ignore_index=True).drop(columns="paired_total_suction")


def reduce_suctions(records: pd.DataFrame, notices: list[str]) -> None:
    if "paper_mass" in records:
        _paper_water_content(records, notices)
    if "filter_paper_water_content" in records:
        _filter_papers(records, notices)
    if "relative_humidity" in records:
        _humidities(records, notices)
    if "suction_type" in records:
        stated = has(records, "suction_type")
        records["total_suction"] = np.where(stated, column(records, "suction_type"), column(records, "total_suction"))
