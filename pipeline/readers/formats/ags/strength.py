"""The strength that the laboratory reported: undrained, and c′ with φ′."""

import math
import re

from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.preparation import stated_preparation
from claybase.pipeline.readers.formats.ags.syntax import Row

GROUPS = ("TRIG", "TRIT", "TRIX", "TREG", "SHBG")
_ENVELOPES = {"TREG": ("TREG_COH", "TREG_PHI"), "TRIG": ("TRIG_COH", "TRIG_PHI"), "SHBG": ("SHBG_PCOH", "SHBG_PHI")}
_CONSOLIDATED = re.compile(r"C[IAK]?[UD]|consolidated", re.IGNORECASE)
_DRAINED = re.compile(r"C[IAK]?D|consolidated,? drained", re.IGNORECASE)


def _specimen(file: Investigation, row: Row) -> tuple[str | None, str]:
    return file.names.sample(row), file.names.specimen(row)


def _undrained(file: Investigation) -> list[Record]:
    """Of each stage of an unconsolidated test or, where the stages give none, of the whole test."""
    tests = {_specimen(file, row): row for row in file.rows("TRIG")}
    of_samples = {sample: row for (sample, _), row in tests.items()}
    stages = [row for row in file.rows("TRIT", "TRIX") if row[f"{row.group.name}_CU"]]
    in_stages = set(file.by_sample(stages))
    records = []
    for row in stages + [
        row for row in file.rows("TRIG") if row["TRIG_CU"] and file.names.sample(row) not in in_stages
    ]:
        group = row.group.name
        test = tests.get(_specimen(file, row)) or of_samples.get(file.names.sample(row))
        kind = file.text(test, "TRIG_TYPE") if test else ""
        record = file.record(row, {f"{group}_CU": "undrained_strength"})
        if _CONSOLIDATED.match(kind):
            file.pass_over(row, "undrained strengths after consolidation")
        elif "fault" in record:
            file.pass_over(row, f"{group}_CU (words)")
        elif not math.isnan(record.get("undrained_strength", math.nan)):
            stage = file.text(row, f"{group}_TESN")
            record["reported_method"] = f"triaxial {kind}".strip() + (f", stage {stage}" if stage else "")
            record["specimen_preparation"] = stated_preparation(file, test) if test else None
            records.append(record)
    return records


def _why_not_effective(file: Investigation, row: Row, with_pore_pressures: set[str | None]) -> str:
    """Why the row's envelope is not c′ and φ′ of the natural soil, or an empty string.

    AGS 3 gives the envelopes of total and of effective stress under the same headings.
    """
    group, preparation = row.group.name, stated_preparation(file, row)
    kind = file.text(row, f"{group}_TYPE")
    if group == "TRIG":
        is_measured = _CONSOLIDATED.match(kind) and file.names.sample(row) in with_pore_pressures
        if not (is_measured or _DRAINED.match(kind)):
            return "envelopes that are not shown to be of effective stress"
    if group == "SHBG" and (preparation != "undisturbed" or "rock" in kind.lower()):
        return "shear box tests that are not shown to be of undisturbed soil"
    return "" if preparation in (None, "undisturbed") else "envelopes of remoulded specimens"


def _envelopes(file: Investigation) -> list[Record]:
    with_pore_pressures = {file.names.sample(row) for row in file.rows("TRIX") if row["TRIX_PWPF"]}
    records = []
    for row in file.rows(*_ENVELOPES):
        cohesion, angle = _ENVELOPES[row.group.name]
        if not (row[cohesion] or row[angle]):
            continue
        reason = _why_not_effective(file, row, with_pore_pressures)
        record = {} if reason else file.record(row, {cohesion: "cohesion", angle: "friction_angle"})
        if "fault" not in record and record.get("friction_angle", 0) > 0:
            records.append(record | {"specimen": 0.0})
        else:
            file.pass_over(row, reason or "envelopes with no friction angle")
            file.text(row, cohesion)
            file.text(row, angle)
    return records


def strength_records(file: Investigation) -> list[Record]:
    return _undrained(file) + _envelopes(file)
