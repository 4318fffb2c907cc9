"""The part that passes 425 µm, as given beside the limits, against the grading curve and the water content.

Some laboratories fill that column with the part retained, and a file may join the work of several.
"""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass

from claybase.pipeline.checks import cross_checks as checks
from claybase.pipeline.readers.cells.numbers import read_cell
from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.names import location_of
from claybase.pipeline.readers.formats.ags.syntax import Row

_GROUPS = ("LLPL", "LSLT", "LLIN", "CLSS")
_CLEAR_MAJORITY = 5
"""One reading of a column holds if so many times as many samples support it as support the other."""
_TOO_WET_SHARE = 1 / 8
_NEAR_425 = (0.4, 0.5)
"""In mm: the sieves that other standards use for the limits."""


@dataclass
class _Figure:
    """One stated percentage, with what else is known of its sample, or NaN."""

    row: Row
    record: Record
    stated: float
    graded: float
    fines: float
    too_wet: bool

    @property
    def impossible(self) -> bool:
        return self.stated > 0 and bool(checks.PASSING_BELOW_FINES.test(self.stated, self.fines))

    @property
    def reads_as(self) -> str:
        """What its grading shows it to be. Near 50% it shows nothing."""
        if checks.RETAINED_AS_PASSING.test(self.stated, self.graded):
            return "retained" if self.stated > 0 else ""  # a zero may be a placeholder
        return "passing" if checks.RETAINED_AS_PASSING.test(100 - self.stated, self.graded) else ""


def _figures(file: Investigation, group: str, known: dict[tuple[str, str], float]) -> list[_Figure]:
    figures = []
    for row in file.rows(group):
        if not row.own("425"):
            continue
        record = file.record(row, {row.heading("425"): "passing_425"})
        is_zero = read_cell(row.own("425"))[0] == 0 and read_cell(row.own("LL"))[0] > 0
        stated = record.get("passing_425", 0.0 if is_zero else math.nan)
        graded, fines, water, liquid_limit = (
            known.get((record["sample"], name), math.nan)
            for name in ("passing_425", "fines", "initial_water_content", "liquid_limit")
        )
        too_wet = stated > 0 and checks.MAY_BE_RETAINED.test(stated, water, liquid_limit)
        figures.append(_Figure(row, record, stated if 0 <= stated <= 100 else math.nan, graded, fines, too_wet))
    return figures


def _reading_of(figures: list[_Figure]) -> str:
    """`passing`, `retained` or `either`, by these figures; or an empty string if they show nothing.

    A figure may add up to 100 with its grading by chance, so `retained` needs one that cannot be passing, or several.
    """
    readings = Counter(figure.reads_as for figure in figures)
    passing, retained = readings["passing"], readings["retained"]
    if not any(figure.impossible and figure.reads_as for figure in figures) and retained < max(passing, 2):
        return "passing" if passing else ""
    if passing >= _CLEAR_MAJORITY * retained:
        return "passing"
    return "retained" if retained >= _CLEAR_MAJORITY * passing else "either"


def _reading_of_column(figures: list[_Figure]) -> str:
    too_wet = sum(figure.too_wet for figure in figures)
    often_too_wet = too_wet >= max(min(2, len(figures)), _TOO_WET_SHARE * len(figures))
    return _reading_of(figures) or ("either" if often_too_wet else "passing")


def _checked(file: Investigation, figure: _Figure, reading: str) -> Record:
    """The figure's record. One with no value leaves the sample that of its grading, if it has one."""
    place, is_graded = file.record(figure.row), not math.isnan(figure.graded)
    if math.isnan(figure.stated) or figure.reads_as == "passing":
        return figure.record
    if figure.reads_as == "retained" and (reading != "passing" or figure.impossible):
        check = checks.RETAINED_AS_PASSING
    elif reading == "retained" and not checks.PASSING_BELOW_FINES.test(100 - figure.stated, figure.fines):
        check = checks.RETAINED_AS_PASSING
        if not is_graded:
            place |= {"passing_425": 100 - figure.stated, "computed": "passing_425"}
    elif figure.impossible:
        check = checks.PASSING_BELOW_FINES
    elif reading == "either" and figure.stated > 0 and abs(2 * figure.stated - 100) > checks.SIEVING_SCATTER:
        check = checks.MAY_BE_RETAINED
    else:
        return figure.record
    file.report(check, figure.row, "passing_425")
    return place


def _on_another_sieve(file: Investigation, row: Row) -> Record:
    """The part on which the limits were tested. It only stands in for 425 µm where the sieve is far from that."""
    size = file.number(row, "LLPL_SIZE", "particle_size")
    basis = "computed" if _NEAR_425[0] <= size <= _NEAR_425[1] else "assumed"
    return file.record(row, {"LLPL_PASS": "passing_425"}) | {basis: "passing_425"}


def passing_records(file: Investigation, others: list[Record]) -> list[Record]:
    """`others` are the records of the gradings, limits and water contents."""
    names = ("passing_425", "fines", "initial_water_content", "liquid_limit")
    known = {
        (record["sample"], name): record[name]
        for record in reversed(others)
        for name in names
        if record.get(name, math.nan) >= 0 and "fault" not in record
    }
    records = [_on_another_sieve(file, row) for row in file.rows("LLPL") if row["LLPL_PASS"] and not row["LLPL_425"]]
    for group in _GROUPS:
        figures = _figures(file, group, known)
        by_hole = defaultdict(list)
        for figure in figures:
            by_hole[location_of(figure.row)].append(figure)
        of_column = _reading_of_column(figures)
        readings = {hole: _reading_of(own) or of_column for hole, own in by_hole.items()}
        records += [_checked(file, figure, readings[location_of(figure.row)]) for figure in figures]
    return records
