"""Carry a user's choices from what a file held to what its new version, or its new reading, holds.

In a new version a point is known by its numbers, so a corrected point is no longer retracted. Where the same bytes
are read again it is also known by its row, so it stays retracted whatever becomes of its unit, path, label or sample.
"""

import sqlite3
from collections import defaultdict
from typing import NamedTuple

from claybase.db.choices import CHOICES, MERGE, RETRACTION, made, make
from claybase.db.rows import AMONG, Run, column, listed
from claybase.db.samples import sample_names
from claybase.schema.words import first_few


class Point(NamedTuple):
    curve_id: int
    position: int
    sample_id: int
    kind: str
    path: str
    label: str
    y_name: str
    x: float
    y: float
    sheet: str
    row: int
    content_id: int
    """The original that `sheet` and `row` refer to."""

    @property
    def place(self) -> tuple[int, str, int]:
        return self.content_id, self.sheet, self.row

    @property
    def numbers(self) -> tuple[float, float]:
        return float(f"{self.x:.9g}"), float(f"{self.y:.9g}")

    @property
    def reading(self) -> tuple[int, str, str, tuple[float, float]]:
        return self.sample_id, self.kind, self.y_name, self.numbers


def _points(connection: sqlite3.Connection, curve_ids: set[int]) -> list[Point]:
    sql = f"""SELECT curve_id, position, sample_id, kind, curve.path, label, y_name, x, y, sheet, row, content_id
        FROM point JOIN curve ON curve.id = curve_id JOIN file ON file.id = curve.file_id
        WHERE curve_id {AMONG} ORDER BY curve_id, position"""
    return [Point(*row) for row in connection.execute(sql, (listed(curve_ids),))]


def _best_matches(old: Point, candidates: list[Point]) -> list[Point]:
    """The candidates most like the old point. Each attribute in turn narrows them, unless none shares it."""
    for attribute in ("numbers", "sample_id", "kind", "y_name", "x", "path", "label", "place"):
        candidates = [new for new in candidates if getattr(new, attribute) == getattr(old, attribute)] or candidates
    return candidates


class _PointMatching:
    """The points of the curves that a file no longer holds, and of those that it holds in their place."""

    def __init__(self, old: list[Point], new: list[Point], same_bytes: bool) -> None:
        self.old = old
        self.same_bytes = same_bytes
        self.earlier = {(point.place, point.reading) for point in old}
        self.by_curve = defaultdict(list)
        self.by_reading = defaultdict(list)
        self.by_place = defaultdict(list)
        for point in [*old, *new]:
            self.by_curve[point.curve_id].append(point)
        for point in new:
            self.by_reading[point.reading].append(point)
            self.by_place[point.place].append(point)

    def _belongs_to_another_point(self, new: Point, old: Point) -> bool:
        """Whether `new` is the unchanged reading of some other point than `old`."""
        key = (new.place, new.reading)
        return key in self.earlier and key != (old.place, old.reading)

    def successors(self, old: Point) -> list[Point]:
        """What the point has become: nothing, one point, or two where two curves share it."""
        candidates = self.by_reading[old.reading]
        if not self.same_bytes:
            return _best_matches(old, candidates)
        candidates = [new for new in candidates if not self._belongs_to_another_point(new, old)]
        if not candidates:
            in_its_row = [new for new in self.by_place[old.place] if not self._belongs_to_another_point(new, old)]
            candidates = [new for new in in_its_row if new.kind == old.kind or new.numbers == old.numbers]
        candidates = _best_matches(old, candidates)
        if len({new.numbers for new in candidates}) > 1:
            return []  # any of several cells of the row could be it
        return candidates

    def of_curve(self, curve_id: int, retracted: set[int]) -> list[tuple[int, int | None]]:
        """What a curve has become: whole curves, or points of one that also took in a curve that is not retracted."""
        points = self.by_curve[curve_id]
        successors = [new for old in points for new in self.successors(old)]
        new_curves = sorted({new.curve_id for new in successors})
        if not self.same_bytes:
            numbers = {point.numbers for point in points}
            return [(new, None) for new in new_curves if {point.numbers for point in self.by_curve[new]} == numbers]
        kept = [old for old in self.old if old.sample_id == points[0].sample_id and old.curve_id not in retracted]
        of_kept = {new for old in kept for new in self.successors(old)}
        shared = {new.curve_id for new in of_kept - set(successors)}
        whole: list[tuple[int, int | None]] = [(new, None) for new in new_curves if new not in shared]
        return whole + [(new.curve_id, new.position) for new in successors if new.curve_id in shared]


def _retract(run: Run, reason: str, **target: object) -> None:
    where = " AND ".join(f"{name} IS ?" for name in target)
    if not column(run.connection, f"SELECT 1 FROM retraction WHERE ended_run_id IS NULL AND {where}", *target.values()):
        run.add("retraction", reason=reason, **target)


def _retractions(connection: sqlite3.Connection, curve_ids: set[int]) -> list[tuple[int, int | None, str]]:
    sql = f"SELECT curve_id, position, reason FROM retraction WHERE ended_run_id IS NULL AND curve_id {AMONG}"
    return connection.execute(sql, (listed(curve_ids),)).fetchall()


def _carry_retractions(run: Run, matching: _PointMatching, retractions: list[tuple[int, int | None, str]]) -> list[str]:
    """Move each retraction to the curve or point that replaces its own. Returns those that cannot be moved."""
    whole_curves = {curve_id for curve_id, position, _ in retractions if position is None}
    lost = []
    for curve_id, position, reason in retractions:
        points = matching.by_curve[curve_id]
        if position is None:
            what = f"curve {curve_id}"
            targets = matching.of_curve(curve_id, whole_curves)
        else:
            (point,) = (point for point in points if point.position == position)
            row = f"{point.sheet} row {point.row}".strip()
            what = f"point {position} of curve {curve_id} ({row}: {point.x:g}, {point.y:g})"
            targets = [(new.curve_id, new.position) for new in matching.successors(point)]
        for new_curve, place in targets:
            _retract(run, reason, target="curve" if place is None else "point", curve_id=new_curve, position=place)
        if targets:
            no_file_holds_it = "NOT EXISTS (SELECT 1 FROM holding WHERE curve_id = ?1 AND ended_run_id IS NULL)"
            run.end("retraction", f"curve_id = ?1 AND position IS ?2 AND {no_file_holds_it}", curve_id, position)
        else:
            (sample,) = sample_names(run.connection, [points[0].sample_id])
            lost.append(f"the retraction of {what} of {sample}, which is not found in the new reading")
    return lost


def _successor_samples(
    run: Run, matching: _PointMatching, sample_id: int, file_id: int, new_samples: set[int]
) -> list[int]:
    """The samples, new to this file, that have taken points or properties of this one."""
    successors = {
        new.sample_id for old in matching.old if old.sample_id == sample_id for new in matching.successors(old)
    }
    if not successors:
        sql = """SELECT new.sample_id FROM property AS old JOIN property AS new USING (sheet, row, name, value)
            WHERE old.sample_id = ? AND old.ended_run_id = ? AND new.file_id = ?"""
        successors = set(column(run.connection, sql, sample_id, run.id, file_id))
    return sorted(successors & new_samples)


def _carry_to_samples(run: Run, sample_id: int, successors: list[int], has_left: bool) -> list[str]:
    """Carry a sample's choices to the samples that it is now read as. Returns those that cannot be carried.

    A retraction passes to all of them. Any other choice passes only to a sample that has merely been renamed.
    """
    connection = run.connection
    (name,) = sample_names(connection, [sample_id])
    now = f"it is now read as {first_few(sample_names(connection, successors))}" if successors else "it is gone"
    is_renamed = has_left and len(successors) == 1
    lost = []
    for retraction in made(connection, RETRACTION, sample_id):
        for successor in successors:
            _retract(run, retraction["reason"], target="sample", sample_id=successor)
        if has_left and not successors:
            lost.append(f"the retraction of {name}, which is not found in the new reading")
    for choice in CHOICES:
        rows = [] if choice is RETRACTION else made(connection, choice, sample_id)
        if is_renamed and not made(connection, choice, successors[0]):
            for row in rows:
                make(run, choice, successors[0], **{name: row[name] for name in choice.columns})
        elif has_left or successors:
            sql = f"SELECT {choice.title} FROM {choice.table} WHERE id {AMONG}"
            lost += [f"{text} for {name}: {now}" for text in column(connection, sql, listed(row["id"] for row in rows))]
    if is_renamed:
        sql = "SELECT sample_id, reason FROM merger WHERE keep_id = ? AND ended_run_id IS NULL"
        for merged, reason in connection.execute(sql, (sample_id,)).fetchall():
            make(run, MERGE, merged, reason, keep_id=successors[0])
    return lost


def _fixes_without_a_curve(
    connection: sqlite3.Connection, gone: set[int], come: set[int], staying: set[int]
) -> list[str]:
    """The fixes that acted on a curve which no curve of the same kind and quantity replaces."""
    sql = f"""SELECT DISTINCT 'the fix of ' || r.model || '.' || r.name || ' for ' || sample.name || ': its '
            || old.kind || ' curve of ' || old.y_name || ' is gone'
        FROM restriction AS r JOIN sample ON sample.id = r.sample_id
        JOIN fit ON (fit.sample_id, fit.model) = (r.sample_id, r.model) JOIN curve AS old ON old.id = fit.curve_id
        WHERE r.ended_run_id IS NULL AND old.id {AMONG} AND r.sample_id {AMONG} AND NOT EXISTS (
            SELECT 1 FROM curve AS new WHERE new.id {AMONG}
                AND (new.sample_id, new.kind, new.y_name) = (old.sample_id, old.kind, old.y_name))"""
    return column(connection, sql, listed(gone), listed(staying), listed(come))


def carry_to_returning_curves(run: Run, file_id: int, earlier: list[int], curves_before: set[int]) -> None:
    """Carry the retractions of samples whose curves come back in `file_id`, after `earlier` versions with none."""
    connection = run.connection
    sql = f"""SELECT curve_id FROM holding JOIN retraction USING (curve_id) JOIN curve ON curve.id = curve_id
        WHERE holding.file_id {AMONG} AND holding.ended_run_id NOT NULL AND retraction.ended_run_id IS NULL
            AND curve.sample_id NOT IN (SELECT sample_id FROM curve WHERE id {AMONG})"""
    absent = set(column(connection, sql, listed(earlier), listed(curves_before)))
    if absent:
        held = set(column(connection, "SELECT curve_id FROM holding WHERE file_id = ?", file_id))
        gone, come = absent - held, held - absent
        matching = _PointMatching(_points(connection, gone), _points(connection, come), same_bytes=False)
        _carry_retractions(run, matching, _retractions(connection, gone))


def carry_choices(
    run: Run, file_id: int, curves_before: set[int], samples_before: set[int], samples_now: set[int], same_bytes: bool
) -> list[str]:
    """Carry the choices on the curves and samples that `file_id` has just replaced. Returns those that are lost."""
    connection = run.connection
    curves_now = set(column(connection, "SELECT curve_id FROM holding WHERE file_id = ?", file_id))
    gone, come = curves_before - curves_now, curves_now - curves_before
    retractions = _retractions(connection, gone)
    with_choices: set[int] = set()
    if same_bytes:
        for choice in CHOICES:
            whose = "keep_id FROM merger WHERE ended_run_id IS NULL UNION SELECT " if choice is MERGE else ""
            sql = f"SELECT {whose}sample_id FROM {choice.table} WHERE ended_run_id IS NULL AND made_for IS NULL"
            with_choices |= samples_before.intersection(column(connection, sql))
    if not retractions and not with_choices:
        return []

    matching = _PointMatching(_points(connection, gone), _points(connection, come), same_bytes)
    lost = _carry_retractions(run, matching, retractions)
    if not same_bytes:
        return []  # what is not found again has been corrected
    for sample_id in sorted(with_choices):
        successors = _successor_samples(run, matching, sample_id, file_id, samples_now - samples_before)
        lost += _carry_to_samples(run, sample_id, successors, has_left=sample_id not in samples_now)
    return lost + _fixes_without_a_curve(connection, gone, come, samples_now)
