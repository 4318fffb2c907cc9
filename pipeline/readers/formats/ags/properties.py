"""Classification tests, densities and permeability, and the state of oedometer specimens."""

import math
import re
from statistics import mean

from claybase.pipeline.readers.cells.numbers import read_cell
from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.preparation import Preparations
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.pipeline.readers.formats.ags.unlike import remoulded

_OEDOMETERS = ("CONG", "ESCG")
# Headings that are checked together share a mapping. Each gives a record of its own, so a bad value costs no other.
HEADINGS: dict[str, list[dict[str, str]]] = {
    "LLPL": [{"LLPL_LL": "liquid_limit", "LLPL_PL": "plastic_limit"}],
    "LPDN": [{"LPDN_PDEN": "specific_gravity"}],
    "LNMC": [{"LNMC_MC": "initial_water_content"}],
    "GRAG": [{"GRAG_CLAY": "clay", "GRAG_SILT": "silt", "GRAG_SAND": "sand", "GRAG_FINE": "fines"}],
    "LSLT": [{"LSLT_SLIM": "shrinkage_limit"}],
    "LLIN": [{"LLIN_LS": "linear_shrinkage"}],
    "LDEN": [
        {"LDEN_MC": "initial_water_content"},
        {"LDEN_BDEN": "bulk_density"},
        {"LDEN_DDEN": "dry_density"},
    ],
    "PTST": [{"PTST_K": "saturated_conductivity"}],
    "CLSS": [
        {"CLSS_LL": "liquid_limit", "CLSS_PL": "plastic_limit"},
        {"CLSS_SLIM": "shrinkage_limit"},
        {"CLSS_LS": "linear_shrinkage"},
        {"CLSS_NMC": "initial_water_content"},
        {"CLSS_PD": "specific_gravity"},
        {"CLSS_BDEN": "bulk_density"},
        {"CLSS_DDEN": "dry_density"},
    ],
    **{
        group: [
            {f"{group}_PDEN": "specific_gravity"},
            {f"{group}_MCI": "initial_water_content"},
            {f"{group}_BDEN": "bulk_density"},
            {f"{group}_DDEN": "dry_density"},
            {f"{group}_SATR": "initial_saturation"},
        ]
        for group in _OEDOMETERS
    },
}
_IF_NO_OTHER = {
    "LLPL_WC": "initial_water_content",
    "LSWL_MCI": "initial_water_content",
    "LSWL_BDEN": "bulk_density",
    "LSWL_DDEN": "dry_density",
    "SUCT_BDEN": "bulk_density",
    "SUCT_DDEN": "dry_density",
}
"""The state of other tests' specimens, which is the sample's only where it has none from the groups above."""
WATER_BESIDE_DENSITY = {"LDEN": "LDEN_MC", "CLSS": "CLSS_NMC", "CONG": "CONG_MCI", "ESCG": "ESCG_MCI"}
"""The groups that give densities, each with the heading of that specimen's water content."""
TOO_COARSE = "is rounded to a whole number"
_NEED_DECIMALS = ("specific_gravity", "dry_density", "bulk_density")
_ASSUMED_DENSITY = re.compile(
    r"assumed (particle density|specific gravity)|(particle density|specific gravity)( is| was)?[ :(-]*assumed",
    re.IGNORECASE,
)
_NON_PLASTIC = re.compile(r"^NP$|non.?plastic", re.IGNORECASE)


def _add_plasticity_index(file: Investigation, record: Record, row: Row) -> None:
    """The plasticity index checks the limits. Without a plastic limit it gives that, or says that there is none."""
    index = file.text(row, f"{row.group.name}_PI")
    value = read_cell(index)[0]
    if value > 0:
        record["plasticity_index"] = value
    if "plastic_limit" in record:
        return
    if _NON_PLASTIC.search(index) or _NON_PLASTIC.search(row[f"{row.group.name}_REM"]):
        record["non_plastic"] = 1.0


def _drop_placeholder_fractions(record: Record) -> None:
    """Zeros stand for fractions that were not measured: all of them, or clay and silt where there are fines."""
    if not any(record.get(name) for name in ("clay", "silt", "sand", "fines")):
        record.update(clay=math.nan, silt=math.nan, sand=math.nan, fines=math.nan)
    elif record.get("clay") == record.get("silt") == 0 and record.get("fines", 0) > 1:
        record.update(clay=math.nan, silt=math.nan)
    elif record.get("fines") == 0 and record.get("clay", 0) + record.get("silt", 0) > 1:
        record.update(fines=math.nan)


def _is_said_to_be_assumed(row: Row) -> bool:
    """Not every laboratory marks an assumed particle density with #."""
    if row.group.name == "LPDN":
        return any(row[heading].lower().startswith("assumed") for heading in ("LPDN_TYPE", "LPDN_METH", "LPDN_REM"))
    return bool(_ASSUMED_DENSITY.search(row[f"{row.group.name}_REM"]))


def _record(file: Investigation, row: Row, headings: dict[str, str]) -> Record:
    record = file.record(row, headings)
    # The water content of a density specimen yields to that of a test for water content.
    record["specimen"] = float(row.group.name in _OEDOMETERS or "LDEN_MC" in headings or remoulded(row))
    if "specific_gravity" in record and _is_said_to_be_assumed(row):
        record["assumed"] += ",specific_gravity"
    if "plastic_limit" in headings.values():
        _add_plasticity_index(file, record, row)
    if "GRAG_CLAY" in headings:
        _drop_placeholder_fractions(record)
    for heading, name in headings.items():
        if name in _NEED_DECIMALS and name in record:
            record["resolution"] = file.resolution(row, heading, name)
    return record


def _reject_whole_numbers(records: list[Record]) -> None:
    """A density of 2 or 3 says nothing. It gives way to a finer one of its sample, or else is rejected."""
    for name in _NEED_DECIMALS:
        given = [record for record in records if name in record]
        with_finer = {record["sample"] for record in given if record["resolution"] < 1}
        for record in given:
            if record["resolution"] >= 1 and record["sample"] in with_finer:
                del record[name]
            elif record["resolution"] >= 1:
                record["fault"] = f"{name} {TOO_COARSE}"


def dry_density_of(file: Investigation, row: Row) -> float:
    """As given, or else ρ/(1 + w). NaN where the densities are rounded to whole numbers."""
    group = row.group.name
    dry = file.number(row, f"{group}_DDEN", "dry_density")
    if dry > 0 and file.resolution(row, f"{group}_DDEN", "dry_density") < 1:
        return dry
    bulk = file.number(row, f"{group}_BDEN", "bulk_density")
    water = file.number(row, WATER_BESIDE_DENSITY[group], "initial_water_content")
    if bulk > 0 and water > 0 and file.resolution(row, f"{group}_BDEN", "bulk_density") < 1:
        return round(bulk / (1 + water), 3)
    return math.nan


def _computed_dry_density(file: Investigation, row: Row) -> list[Record]:
    group = row.group.name
    if group not in WATER_BESIDE_DENSITY or row[f"{group}_DDEN"]:
        return []
    density = dry_density_of(file, row)
    if math.isnan(density):
        return []
    of_specimen = float(group in _OEDOMETERS)
    return [file.record(row) | {"dry_density": density, "computed": "dry_density", "specimen": of_specimen}]


def _other_states(file: Investigation, records: list[Record], preparations: Preparations) -> list[Record]:
    """Where a sample's specimens differ, they give their mean, as computed."""
    found: list[Record] = []
    for heading, name in _IF_NO_OTHER.items():
        given = {
            record["sample"] for record in records + found if name in record and not record.get("unlike_its_sample")
        }
        rows = [row for row in file.rows(heading[:4]) if row[heading]]
        for sample, own in file.by_sample(rows).items():
            states = [file.record(row, {heading: name}) | preparations.of(row) | {"specimen": 1.0} for row in own]
            values = [state[name] for state in states if name in state and not state.get("unlike_its_sample")]
            if len(set(values)) > 1:
                states = [file.record(own[0]) | {name: round(mean(values), 3), "computed": name}]
            if sample not in given:
                found += states
    return found


def property_records(file: Investigation, preparations: Preparations) -> list[Record]:
    records, computed = [], []
    for group, mappings in HEADINGS.items():
        for row in file.rows(group):
            prepared = preparations.of(row)
            records += [_record(file, row, headings) | prepared for headings in mappings]
            computed += [record | prepared for record in _computed_dry_density(file, row)]
    _reject_whole_numbers(records)
    records += computed
    return records + _other_states(file, records, preparations) + preparations.records()
