"""Clay, silt, sand, fines, the part passing 425 µm and the fractions of the USCS, from a grading curve."""

import math
from dataclasses import dataclass

import numpy as np

from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.schema.units import Array

GROUPS = ("GRAT", "GRAD")
SILT_LIMIT = 63.0
"""In µm: where AGS parts silt from sand."""
_SIZES = (0.002, SILT_LIMIT / 1000, 0.425, 2.0)
"""In mm: the upper limits of clay, of silt, of the part on which the limits are tested, and of sand."""
_ASTM_SIZES = (0.075, 4.75, 75.0)
"""In mm: the upper limits of fines, of sand, and of what the USCS classes."""
_LARGEST_FALL = 5.0
"""Percentage points by which less may pass a coarser size, as where sedimentation meets sieving."""
_MOST_PASSING = 100.5


@dataclass
class Grading:
    """The percentage passing each size in mm, and the first row that gives one."""

    first: Row
    passing: dict[float, float]

    def overlaps(self, other: "Grading") -> bool:
        return min(self.passing) < max(other.passing) and min(other.passing) < max(self.passing)


def _specimens(file: Investigation, rows: list[Row], faults: list[Record]) -> list[Grading]:
    found: dict[tuple[str, ...], Grading] = {}
    for row in rows:
        group = row.group.name
        record = file.record(row, {f"{group}_SIZE": "particle_size", f"{group}_PERP": "passing"})
        size, passing = record.pop("particle_size", math.nan), record.pop("passing", math.nan)
        if size < 0 or passing < 0 or passing > _MOST_PASSING:
            record["fault"] = "a size must be positive, and the percentage passing between 0 and 100"
        if "fault" in record:
            faults.append(record)
        elif size > 0 and passing >= 0:
            specimen = row["SPEC_REF"], row["SPEC_DPTH"], row[f"{group}_TESN"]
            found.setdefault(specimen, Grading(row, {})).passing.setdefault(size, min(passing, 100))
    return list(found.values())


def _joined(specimens: list[Grading]) -> list[Grading]:
    """Sieving and sedimentation often stand under different specimens. Parts that do not overlap are one curve."""
    curves: list[Grading] = []
    for specimen in specimens:
        rest_of = [curve for curve in curves if not curve.overlaps(specimen)]
        if rest_of:
            rest_of[0].passing |= specimen.passing
        else:
            curves.append(specimen)
    return curves


def _without_placeholders(curve: Grading) -> tuple[Array, Array]:
    """Sizes and percentages, in order. Zeros stand for sieves that were not used, or for no sedimentation test."""
    sizes, passing = np.array(sorted(curve.passing.items())).T
    unused_sieve = (passing == 0) & (np.maximum.accumulate(passing) > _LARGEST_FALL)
    sedimentation = sizes < 0.06
    kept = ~unused_sieve
    if not passing[sedimentation].any() and passing[~sedimentation][:1].sum() > _LARGEST_FALL:
        kept &= ~sedimentation
    return sizes[kept], passing[kept]


def fractions(sizes: Array, passing: Array) -> dict[str, float]:
    """In % of the whole sample, interpolated on log size. A curve is not extended, except that 100% stays 100%."""
    beyond = 100.0 if passing[-1] == 100 else np.nan
    rising = np.maximum.accumulate(passing)
    clay, fines, passing_425, finer_than_gravel = np.interp(np.log(_SIZES), np.log(sizes), rising, np.nan, beyond)
    values = {
        "clay": clay,
        "silt": fines - clay,
        "sand": finer_than_gravel - fines,
        "fines": fines,
        "passing_425": passing_425,
    }
    astm_fines, below_gravel, classed = np.interp(np.log(_ASTM_SIZES), np.log(sizes), rising, np.nan, beyond)
    if np.isnan(classed) and sizes[-1] >= _ASTM_SIZES[1]:
        classed = 100.0  # what the coarsest sieve kept is taken as gravel
    if classed > 0:
        values |= {"astm_fines": 100 * astm_fines / classed, "astm_gravel": 100 - 100 * below_gravel / classed}
    return {name: round(float(value), 2) for name, value in values.items() if not np.isnan(value)}


def _record(file: Investigation, curve: Grading) -> Record:
    record = file.record(curve.first)
    sizes, passing = _without_placeholders(curve)
    if not passing.any():
        return record
    falls = np.maximum.accumulate(passing) - passing > _LARGEST_FALL
    if falls[sizes <= _SIZES[-1]].any():
        return record | {"fault": "less passes a coarser size in this grading; it may give the percentage retained"}
    values = fractions(sizes, passing)
    return record | values | {"computed": ",".join(values)}


def grading_records(file: Investigation) -> list[Record]:
    records: list[Record] = []
    for rows in file.by_sample(file.rows(*GROUPS)).values():
        curves = _joined(_specimens(file, rows, records))
        records += [_record(file, curve) for curve in curves]
    return records
