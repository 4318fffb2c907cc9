"""Sort the rows of CONS or ESCT into oedometer tests, each in the order of its increments."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from claybase.pipeline.checks.cross_checks import ORDER_OVERRULED
from claybase.pipeline.readers.cells.numbers import read_cell
from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record, decimals
from claybase.pipeline.readers.formats.ags.syntax import Row

_MOST_TRIALS = 2000
"""Of an order. Void ratios that allow more are too coarse to show one."""


class Written(NamedTuple):
    """A void ratio, which may be NaN, and the decimal places to which it is written."""

    value: float
    decimals: int

    def agrees_with(self, other: "Written") -> bool:
        return abs(self.value - other.value) <= 0.51 * 10.0 ** -min(self.decimals, other.decimals)


@dataclass(eq=False)
class Increment:
    """`start` and `end` are the void ratios before and after it."""

    number: float
    row: Row
    start: Written
    end: Written


@dataclass
class Test:
    """`before` is the row, if any, that gives only the void ratio before loading. `repeat` counts from 1."""

    specimen: str
    increments: list[Increment]
    numbered: bool
    repeat: int = 1
    before: Row | None = None
    further_specimens: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)


def written(file: Investigation, row: Row, ending: str) -> Written:
    heading = row.heading(ending)
    return Written(file.number(row, heading, "void_ratio"), decimals(row[heading]))


def _number(file: Investigation, row: Row) -> float | None:
    match = re.search(r"\d{1,9}(\.\d+)?", file.text(row, row.heading("INCN")))
    return float(match[0]) if match else None


def _increment(file: Investigation, row: Row, number: float) -> Increment:
    return Increment(number, row, written(file, row, "IVR"), written(file, row, "INCE"))


def stress_of(file: Investigation, row: Row) -> float:
    return file.number(row, row.heading("INCF"), "net_stress")


def _only_initial_state(file: Investigation, row: Row) -> bool:
    unloaded = not stress_of(file, row) > 0
    return unloaded and not row.own("INCE") and not _number(file, row)


def _repeats(increments: list[Increment]) -> list[list[Increment]]:
    """One specimen's tests: two if its increment numbers come twice. Labels such as L1 and U1 keep the file's order."""
    labels = [increment.row.own("INCN") for increment in increments]
    distinct = len(set(labels))
    repeated = distinct > 1 and 2 * distinct <= len(labels) + 1
    tests = defaultdict(list)
    seen: Counter[str] = Counter()
    for label, increment in zip(labels, increments, strict=True):
        tests[seen[label] if repeated else 0].append(increment)
        seen[label] += 1
    if len({increment.number for increment in increments}) < distinct:
        return list(tests.values())
    return [sorted(test, key=lambda increment: increment.number) for test in tests.values()]


def _only_order(increments: list[Increment], follows: Callable[[Increment, Increment], bool]) -> list[Increment]:
    """The one order in which each increment follows the one before. Empty if there is none, or several."""
    found: list[list[Increment]] = []
    begun = [[first] for first in increments]
    for _ in range(_MOST_TRIALS):
        if not begun:
            return found[0] if len(found) == 1 else []
        order = begun.pop()
        if len(order) == len(increments):
            found.append(order)
        begun += [[*order, other] for other in increments if other not in order and follows(order[-1], other)]
    return []


def _by_load_steps(file: Investigation, increments: list[Increment]) -> list[Increment]:
    """Their order, if what stands for their numbers is the change of load. The dictionary's wording invites that."""
    steps = {increment: read_cell(increment.row.own("INCN"))[0] for increment in increments}
    if len(increments) < 2 or all(0 <= step <= len(increments) + 1 for step in steps.values()):
        return []
    loads = {increment: stress_of(file, increment.row) for increment in increments}

    def follows(one: Increment, other: Increment) -> bool:
        breaks = one.end.value > 0 and other.start.value > 0 and not one.end.agrees_with(other.start)
        change = loads[other] - loads[one]
        return min(abs(change - steps[other]), abs(change + steps[other])) <= 1 and not breaks

    return _only_order(increments, follows)


def _by_void_ratios(increments: list[Increment]) -> list[Increment]:
    """Their order, if as numbered they often do not start where the one before ended. One break is a slip."""

    def follows(one: Increment, other: Increment) -> bool:
        return one.end.agrees_with(other.start)

    if sum(not follows(*pair) for pair in pairwise(increments)) < 2:
        return []
    return _only_order(increments, follows)


def _in_order(file: Investigation, test: Test, shown: list[Increment]) -> Test:
    """The test in the order that its figures show, if they show one."""
    if shown:
        if ORDER_OVERRULED.test(test.increments, shown):
            test.flags.append(file.report(ORDER_OVERRULED, shown[0].row))
        test.increments, test.numbered = shown, True
        for number, increment in enumerate(shown, start=1):
            increment.number = number
    return test


def _tests_of_specimen(file: Investigation, specimen: str, rows: list[Row], faults: list[Record]) -> list[Test]:
    """Where no increment has a number, the file's order holds."""
    before = next((row for row in rows if _only_initial_state(file, row)), None)
    numbers = {row: _number(file, row) for row in rows if row is not before}
    if not numbers:
        return []
    if all(number is None for number in numbers.values()):
        increments = [_increment(file, row, position) for position, row in enumerate(numbers, start=1)]
        return [_in_order(file, Test(specimen, increments, numbered=False, before=before), _by_void_ratios(increments))]
    increments = []
    for row, number in numbers.items():
        if number is not None:
            increments.append(_increment(file, row, number))
        elif not _only_initial_state(file, row):
            fault = f"{row.heading('INCN')} gives no increment number, though others have one"
            faults.append(file.record(row) | {"fault": fault})
    if by_steps := _by_load_steps(file, increments):
        as_numbered = sorted(increments, key=lambda increment: increment.number)
        return [_in_order(file, Test(specimen, as_numbered, numbered=True, before=before), by_steps)]
    tests = [
        Test(specimen, repeat, numbered=True, repeat=count, before=before if count == 1 else None)
        for count, repeat in enumerate(_repeats(increments), start=1)
    ]
    return [_in_order(file, test, _by_void_ratios(test.increments)) for test in tests]


def _continues(part: Test, test: Test, one_state: bool) -> bool:
    """Whether the increments under one specimen's key carry on from those under another's.

    `one_state` says that CONG describes no two specimens of the sample differently.
    """
    first, last = part.increments[0], test.increments[-1]
    next_number = first.number == last.number + 1
    single = len(part.increments) == 1
    further_load = single and first.number == 1 and first.row.own("INCF") != last.row.own("INCF")
    if first.start.agrees_with(last.end):
        return next_number or further_load
    if further_load and one_state and not first.row.own("IVR"):
        return len(test.increments) == len(test.further_specimens) + 1  # that test has a key for each increment too
    own_start = first.start.value > 0 and last.end.value > 0 and first.start != last.start
    return next_number and single and not own_start


def _joined(parts: list[Test], one_state: bool) -> list[Test]:
    """Some laboratories give each increment a specimen reference of its own."""
    tests: list[Test] = []
    for part in sorted(parts, key=lambda part: part.increments[0].number):
        continued = next((test for test in tests if _continues(part, test, one_state)), None)
        if continued is None:
            tests.append(part)
            continue
        part.increments[0].number = continued.increments[-1].number + 1
        continued.increments += part.increments
        continued.further_specimens.append(part.specimen)
    return tests


def tests_of_sample(file: Investigation, rows: list[Row], general_rows: list[Row], faults: list[Record]) -> list[Test]:
    """The tests among one sample's rows of CONS. A row that has no place in any is added to `faults`."""
    specimens = defaultdict(list)
    for row in rows:
        if row.own("INCF") or row.own("INCE") or row.own("IVR"):
            specimens[file.names.specimen(row)].append(row)
    parts = []
    for specimen, own_rows in specimens.items():
        parts += _tests_of_specimen(file, specimen, own_rows, faults)
    states = {(row.own("IVR"), row.own("MCI"), row.own("BDEN")) for row in general_rows} - {("", "", "")}
    return _joined(parts, one_state=len(states) <= 1)
