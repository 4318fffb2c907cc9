"""Suction tests. Each row of SUCT is one specimen, so the rows of a sample make its curve: one for each condition."""

import math

from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.preparation import Preparations
from claybase.pipeline.readers.formats.ags.syntax import Row

_WATER = {"CLSS": "CLSS_NMC", "LNMC": "LNMC_MC"}


def _water_content(file: Investigation, row: Row, weighed: list[Row], is_alone: bool) -> float:
    """That of the same specimen in another group; or, for a sample's only suction, that of the sample."""
    same = [other for other in weighed if file.names.specimen(other) == file.names.specimen(row)]
    rows = same or (weighed if is_alone else [])
    found = {file.number(other, _WATER[other.group.name], "initial_water_content") for other in rows}
    return found.pop() if len(found) == 1 else math.nan


def suction_records(file: Investigation, preparations: Preparations) -> list[Record]:
    """AGS 3 has no water content beside a suction, which is then that of the soil as it was sampled."""
    weighed = file.by_sample(row for row in file.rows(*_WATER) if row[_WATER[row.group.name]])
    records = []
    for sample, rows in file.by_sample(file.rows("SUCT")).items():
        conditions = {file.text(row, "SUCT_COND").lower() for row in rows} - {""}
        specimens = [file.names.specimen(row) for row in rows]
        for row, specimen in zip(rows, specimens, strict=True):
            record = file.record(row, {"SUCT_VAL": "suction", "SUCT_MC": "gravimetric_water_content"})
            record |= preparations.of(row) | {"curve": row["SUCT_COND"].lower() if len(conditions) > 1 else ""}
            if "suction" not in record:
                record["gravimetric_water_content"] = math.nan
            elif not row["SUCT_MC"]:
                record |= {"initial_suction": record["suction"], "reported_method": file.text(row, "SUCT_METH") or None}
                as_sampled = specimens.count(specimen) == 1 and "curve_flags" not in record
                water = _water_content(file, row, weighed[sample], len(rows) == 1) if as_sampled else math.nan
                record |= {"gravimetric_water_content": water} if water > 0 else {"suction": math.nan}
            records.append(record)
    return records
