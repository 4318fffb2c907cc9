"""From one long table to records: its labels, and its numbers in stored units."""

from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.readers.columns.ambiguity import resolve_headers
from claybase.pipeline.readers.columns.constants import with_constants
from claybase.pipeline.readers.columns.extra_values import resolve_extras
from claybase.pipeline.readers.columns.increments import keep_first_starts, resolve_increments
from claybase.pipeline.readers.columns.labels import fill_down, read_labels
from claybase.pipeline.readers.columns.numeric_columns import read_quantities
from claybase.pipeline.readers.columns.places import read_places
from claybase.pipeline.readers.columns.sample_names import (
    clashing_rows,
    has_sample_names,
    may_hold_curves,
    named_by_row,
    sample_names,
)
from claybase.pipeline.readers.columns.specimen_keys import (
    ask_about_curve_keys,
    ask_about_sample_keys,
    note_sample_keys,
)
from claybase.pipeline.readers.columns.unused import ColumnUse
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.options import Options
from claybase.pipeline.readers.vocabulary.headers import IGNORED, named
from claybase.pipeline.readers.vocabulary.words import UNITS
from claybase.schema.dataset import Dataset
from claybase.schema.errors import unknown
from claybase.schema.quantities import MEASUREMENTS
from claybase.schema.units import Array

_STRESSES = ("net_stress", "net_normal_stress", "net_mean_stress")
_ALONG_A_CURVE = {*MEASUREMENTS, "mass", "specific_volume", "conductivity", "swell", "heave"}
_OF_A_SPECIMEN = {"initial_void_ratio", "initial_saturation", "dry_mass", "initial_height"}
_HELD = (*((stress, "suction") for stress in _STRESSES), ("suction", "net_stress"))


def check_options(options: Options) -> None:
    for theirs, ours in options.columns.items():
        named(theirs, ours)
    for name in options.values:
        if named(name, name).name == IGNORED:
            raise unknown("name for --set", name, UNITS)


def _carry_conditions(records: dict[str, Any], specimen: list[Array]) -> None:
    """A stress or suction that is held constant may stand only on the first row of each run of points."""
    for held, varied in _HELD:
        if held in records and varied in records:
            given, along = ~np.isnan(records[held]), ~np.isnan(records[varied])
            same = np.all([label[1:] == label[:-1] for label in specimen], axis=0)
            if not (given[1:] & given[:-1] & same).any():
                records[held] = np.where(along, fill_down(records[held], *specimen), records[held])


def _complete_flooding(records: dict[str, Any], specimen: list[Array], notices: list[str]) -> None:
    """A flooded specimen stays so, unless its marks stop where the stress starts over. Other blanks mean no."""
    marks, stress = records["inundated"].copy(), records.get("net_stress", np.full(len(specimen[0]), np.nan))
    after_two_marks = (marks[:-2] == 1) & (marks[1:-1] == 1)
    starts_over = np.isnan(marks[2:]) & (stress[2:] < stress[1:-1])
    marks[2:][after_two_marks & starts_over] = 0
    marks = fill_down(marks, *specimen)
    flooded = pd.Series(marks == 1).groupby(specimen[0], dropna=False).transform("any").to_numpy()
    only_yes = (marks == 1).any() and not (records["inundated"] == 0).any()
    dry = np.isnan(marks) & ~np.isnan(stress) & (flooded | only_yes)
    records["inundated"] = np.where(dry, 0, marks)
    if dry.any():
        notices.append("Rows that are not marked as inundated are taken as not inundated.")


def _ask_about_keys(table: Table, records: dict[str, Any], specimen: list[Array]) -> None:
    conditions = [records[name] for name in ("path", "inundated", "initial_void_ratio") if name in records]
    if "net_stress" in records and "suction" not in records:
        ask_about_curve_keys(table, records["net_stress"], [*specimen, *conditions], is_stress=True)
    elif "suction" in records:
        held = [records[name] for name in _STRESSES if name in records]
        ask_about_curve_keys(table, records["suction"], [*specimen, *conditions, *held], is_stress=False)
    elif {"gravimetric_water_content", "void_ratio"} <= set(records):
        ask_about_curve_keys(table, records["gravimetric_water_content"], [*specimen, *conditions], is_stress=False)
    if table.named("sample") and not may_hold_curves(records):
        ask_about_sample_keys(table, specimen[0], clashing_rows(specimen[0], records))
        note_sample_keys(table, specimen[0])


def read_records(
    table: Table, default_name: str, options: Options, dataset: Dataset, column_use: ColumnUse | None = None
) -> pd.DataFrame:
    """The records of one long table. How it was read is added to `dataset`, and what was not to `column_use`."""
    column_use = column_use or ColumnUse()
    series = {"series": table.columns[table.named("series")[0]]} if table.named("series") else {}
    table = table.having([i for i, header in enumerate(table.headers) if header.name != "series"])
    table = with_constants(table, default_name, options)
    resolve_headers(table, column_use.passed_over)

    samples = sample_names(table, default_name, has_curves=bool(table.names() & _ALONG_A_CURVE))
    faults = table.faults.copy()
    records = read_quantities(table, samples, faults, options, dataset.columns, column_use.passed_over)
    if not has_sample_names(table):
        samples = named_by_row(samples, records, table)
        records["unnamed"] = np.where(samples == default_name, 1.0, np.nan)
    labels = read_labels(table, samples, faults) | series
    if "non_plastic" in labels and "non_plastic" in records:
        labels["non_plastic"] = np.fmax(labels["non_plastic"], records["non_plastic"])
    records |= labels | read_places(table, samples, options)

    specimen = [samples, *(labels[name] for name in ("curve", "series") if name in labels)]
    keep_first_starts(table, records, specimen)
    for name in _OF_A_SPECIMEN & set(records):
        records[name] = fill_down(records[name], *specimen)
    _carry_conditions(records, specimen)
    if "inundated" in records:
        _complete_flooding(records, specimen, table.notices)
    if not options.insist:
        _ask_about_keys(table, records, specimen)
    resolve_extras(table, records, specimen, column_use.passed_over)
    resolve_increments(table, records, specimen, faults, options.insist)

    column_use.tables.append(table)
    dataset.notices += table.notices
    return pd.DataFrame(records | {"sample": samples, "sheet": table.sheet, "row": table.rows, "fault": faults})
