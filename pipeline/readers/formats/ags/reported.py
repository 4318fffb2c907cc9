"""The results that the laboratory worked out: mv, cv, swelling pressure and the like."""

import math
from dataclasses import dataclass

from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.preparation import Preparations
from claybase.pipeline.readers.formats.ags.syntax import Row


@dataclass(frozen=True)
class Result:
    """`stress` is the heading of the stress at the increment's end. `method` is used where the row names none."""

    heading: str
    name: str
    stress: str = ""
    method: str = ""


_RESULTS = {
    "CONS": (
        Result("CONS_INMV", "mv", stress="CONS_INCF"),
        Result("CONS_CVRT", "cv", stress="CONS_INCF", method="root time"),
        Result("CONS_CVLG", "cv", stress="CONS_INCF", method="log time"),
        Result("CONS_INCV", "cv", stress="CONS_INCF"),
    ),
    "ESCT": (Result("ESCT_INMV", "mv", stress="ESCT_INCF"), Result("ESCT_INCV", "cv", stress="ESCT_INCF")),
    "CONG": (
        Result("CONG_SPRS", "swelling_pressure", method="oedometer"),
        Result("CONG_PRCP", "preconsolidation_stress", method="oedometer"),
    ),
    "LSWL": (
        Result("LSWL_SWPR", "swelling_pressure", method="swelling pressure index"),
        Result("LSWL_SWSI", "swell_strain", method="swelling strain index"),
    ),
    "ESCG": (
        Result("ESCG_SPRS", "swelling_pressure", method="effective stress consolidation"),
        Result("ESCG_PCP", "preconsolidation_stress", method="effective stress consolidation"),
        Result("ESCG_CC", "compression_index", method="effective stress consolidation"),
        Result("ESCG_CS", "swelling_index", method="effective stress consolidation"),
    ),
}
GROUPS = tuple(_RESULTS)


def _method(file: Investigation, row: Row, result: Result) -> str | None:
    if result.stress:
        return result.method or None
    group = row.group.name
    stated = (file.text(row, f"{group}_TYPE"), file.text(row, f"{group}_METH"))
    return "; ".join(text for text in stated if text) or result.method


def _results_on(file: Investigation, row: Row) -> list[Record]:
    records: list[Record] = []
    for result in _RESULTS[row.group.name]:
        if not row[result.heading]:
            continue
        record = file.record(row, {result.heading: result.name})
        if "fault" in record:  # such as "Specimen swelled": a remark, and no fault of the row
            file.pass_over(row, f"{result.heading} (words)")
            continue
        value = record.get(result.name, math.nan)
        already_given = not result.method and any(other.get(result.name) == value for other in records)
        if math.isnan(value) or already_given:
            continue
        record["reported_stress"] = file.number(row, result.stress, "net_stress")
        record["reported_method"] = _method(file, row, result)
        records.append(record)
    return records


def reported_records(file: Investigation, preparations: Preparations) -> list[Record]:
    return [record | preparations.of(row) for row in file.rows(*GROUPS) for record in _results_on(file, row)]
