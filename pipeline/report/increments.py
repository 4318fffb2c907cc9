"""The table of an oedometer test's load increments: our mv, beside the mv and cv that the laboratory reported."""

from collections.abc import Iterator
from typing import NamedTuple

from claybase.pipeline.report.blocks import Block, Cell, Table, Text
from claybase.pipeline.report.sample_results import Row, SampleResults
from claybase.pipeline.report.words import explained, present
from claybase.schema.words import as_given, number


class _Increment(NamedTuple):
    stresses: str
    derived: Row | None
    mv: Row | None
    cvs: list[Row | None]
    """One for each method of finding cv."""


def _take(rows: list[Row], **wanted: object) -> Row | None:
    """Remove and return the first row that has these values."""
    for i, row in enumerate(rows):
        if all(row[name] == value for name, value in wanted.items()):
            return rows.pop(i)
    return None


def _take_cv(cvs: list[Row], stress: float, spared: int) -> Row | None:
    """The first at this stress, unless no more than `spared` are left there."""
    left = sum(row["stress"] == stress for row in cvs)
    return _take(cvs, stress=stress) if left > spared else None


def _is_unloading(derived: Row) -> bool:
    return "unloading" in derived["method"]


def _up_to(row: Row) -> str:
    return f"to {as_given(row['stress'])}" if present(row["stress"]) else "not stated"


def _increments(derived: list[Row], mvs: list[Row], cvs_by_method: list[list[Row]]) -> Iterator[_Increment]:
    """The increments of the sample's own points, and then the increments that are only reported."""
    for i, own in enumerate(derived):
        start, end = own["stress_low"], own["stress_high"]
        spared = 0
        if _is_unloading(own):  # laboratories often give it no cv, so a later reloading keeps its own
            start, end = end, start
            spared = sum(later["stress_high"] == end and not _is_unloading(later) for later in derived[i + 1 :])
        mv = _take(mvs, derived=own["value"], stress=end) or _take(mvs, derived=own["value"])
        cvs = [_take_cv(rows, end, spared) for rows in cvs_by_method]
        yield _Increment(f"{as_given(start)} to {as_given(end)}", own, mv, cvs)
    for mv in mvs:
        yield _Increment(_up_to(mv), None, mv, [_take(rows, stress=mv["stress"]) for rows in cvs_by_method])
    for left in cvs_by_method:
        while left:
            cv = left.pop(0)
            cvs = [cv if rows is left else _take(rows, stress=cv["stress"]) for rows in cvs_by_method]
            yield _Increment(_up_to(cv), None, None, cvs)


def increment_blocks(sample: SampleResults, reported: list[Row]) -> list[Block]:
    several = len(sample.soil.curves_of("compression")) > 1
    derived = [row for row in sample.derived if row["name"] == "mv" and present(row["value"])]
    mvs = [row for row in reported if row["name"] == "mv"]
    cvs_by_method: dict[str, list[Row]] = {}
    for row in reported:
        if row["name"] == "cv":
            cvs_by_method.setdefault(row["method"] or "", []).append(row)

    rows: list[list[Cell]] = []
    remarks: list[str] = []
    for stresses, own, mv, cvs in _increments(derived, mvs, list(cvs_by_method.values())):
        flags = ",".join(row["flags"] for row in (own, mv) if row)
        remarks += [remark for remark in explained(flags) if remark not in remarks]
        marks = ", ".join(str(remarks.index(remark) + 1) for remark in explained(flags))
        test = f"{own['curve_id']:.0f}" if own and several else ""
        given = [as_given(row["value"]) if row else "" for row in (mv, *cvs)]
        rows.append([test, stresses, number(own["value"]) if own else "", *given, marks])

    numbers = ["Curve", "Stress (kPa)", "mv derived (m²/MN)", "mv reported (m²/MN)"]
    numbers += [f"cv reported, {method} (m²/year)" if method else "cv reported (m²/year)" for method in cvs_by_method]
    notes = [Text(f"Note {i}: {remark}") for i, remark in enumerate(remarks, start=1)]
    return [Table("", [*numbers, "Note"], rows, numbers), *notes]
