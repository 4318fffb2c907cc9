"""Oedometer tests: a row of CONG for the specimen, and a row of CONS for each increment; or of ESCG and ESCT."""

import math

from claybase.pipeline.readers.formats.ags.flooding import Flooding, flooding_of
from claybase.pipeline.readers.formats.ags.increments import Test, Written, tests_of_sample, written
from claybase.pipeline.readers.formats.ags.investigation import GENERAL_GROUP, Investigation, Record
from claybase.pipeline.readers.formats.ags.preparation import Preparations
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.pipeline.readers.formats.ags.void_ratios import InitialVoidRatios, finer
from claybase.schema.quantities import QUANTITIES
from claybase.schema.words import plural


def _general_row(file: Investigation, test: Test, tests: list[Test], general_rows: list[Row]) -> Row | None:
    """The test's row of CONG: that of its specimen, or the sample's only one if it has only this test."""
    if len(tests) == len(general_rows) == 1 and not general_rows[0]["CONG_SPRS"]:
        return general_rows[0]
    if any(other.specimen == test.specimen and other is not test for other in tests):
        return None
    by_specimen = {file.names.specimen(row): row for row in general_rows}
    return next((by_specimen[name] for name in (test.specimen, *test.further_specimens) if name in by_specimen), None)


def _initial_saturation(file: Investigation, general: Row | None) -> float:
    """An impossible one is rejected with its own row, and costs the test none of its points."""
    saturation = file.number(general, general.heading("SATR"), "initial_saturation") if general else math.nan
    return saturation if 0 <= saturation <= QUANTITIES["initial_saturation"].high else math.nan


def _ends(test: Test) -> list[Written]:
    """The void ratio at an increment's end is also the next one's start, which may have more decimals."""
    increments = test.increments
    ends = [increment.end for increment in increments]
    if len({increment.row.own("IVR") for increment in increments}) == 1:
        return ends  # some laboratories repeat the test's initial void ratio on every increment
    for i, following in enumerate(increments[1:]):
        if following.number == increments[i].number + 1:
            ends[i] = finer(ends[i], following.start)
    return ends


def _points(file: Investigation, test: Test) -> list[Record]:
    ends = _ends(test)
    coarse_column = max(increment.end.decimals for increment in test.increments) <= 1
    finest = max(end.decimals for end in ends)
    first = test.increments[0].row
    stress, void_ratio = first.heading("INCF"), first.heading("INCE")
    in_percent = first.group.units.get(void_ratio) == "%"
    records = []
    for step, (increment, end) in enumerate(zip(test.increments, ends, strict=True), start=1):
        record = file.record(increment.row, {stress: "net_stress", void_ratio: "void_ratio"})
        record["void_ratio"] = end.value if "net_stress" in record else math.nan
        if coarse_column and finest > 1 and end is increment.end and end.value > 0:
            record["fault"] = f"{void_ratio} is rounded far more than the test's other void ratios"
        record["void_ratio_resolution"] = 10.0**-finest * (0.01 if in_percent else 1)
        if test.numbered:
            record["step"] = float(step)
        records.append(record)
    return records


def _note_starts_that_may_be_ends(file: Investigation, test: Test, general: Row | None) -> None:
    first = test.increments[0]
    has_ends = any(increment.row.own("INCE") for increment in test.increments)
    if general is None or general.group.name != "CONG" or first.number > 1 or has_ends:
        return
    initial = written(file, general, "IVR")
    if initial.value > 0 and first.start.value > 0 and not initial.agrees_with(first.start):
        file.dataset.notices.append(
            f"CONS row {first.row.line}: CONS_IVR is taken as the start of each increment, yet the first is not "
            "CONG_IVR. If it is the end, each void ratio stands one load too early: rename the heading to CONS_INCE."
        )


def _note(file: Investigation, tests: list[Test]) -> None:
    unnumbered = sum(1 for test in tests if not test.numbered)
    if unnumbered:
        count = plural(unnumbered, "oedometer test")
        file.dataset.notices.append(f"{count} with no increment numbers: the order of the file is taken.")
    joined = sum(1 for test in tests if test.further_specimens)
    if joined:
        count = plural(joined, "oedometer test")
        file.dataset.notices.append(f"{count} joined from increments that carry on under another specimen's key.")


def _records_of_test(
    file: Investigation, test: Test, general: Row | None, void_ratios: InitialVoidRatios, prepared: Record
) -> list[Record]:
    _note_starts_that_may_be_ends(file, test, general)
    points, constants = _points(file, test), void_ratios.of_test(test, general)
    flooding = Flooding()
    if general is not None:
        flooding = flooding_of(file, general, points, constants.get("initial_void_ratio", math.nan))
    if flooding.first_wet is not None:
        for i, point in enumerate(points):
            point["inundated"] = float(i >= flooding.first_wet)
    flags = [*test.flags, *flooding.flags, constants.get("curve_flags"), prepared.get("curve_flags")]
    constants |= prepared | {
        "curve": test.specimen if test.repeat == 1 else f"{test.specimen} ({test.repeat})",
        "specimen": 1.0,
        "initial_saturation": _initial_saturation(file, general),
        "curve_flags": ",".join(filter(None, flags)),
    }
    return [point | constants for point in points] + [result | prepared for result in flooding.reported]


def oedometer_records(file: Investigation, properties: list[Record], preparations: Preparations) -> list[Record]:
    """The points of every test. A sample with no test of its own soil gets the e₀ of its other specimens."""
    void_ratios = InitialVoidRatios(file, properties)
    records: list[Record] = []
    all_tests, tested, with_increments = [], set(), set()
    for group, general_group in GENERAL_GROUP.items():
        general_rows = file.by_sample(file.rows(general_group))
        for sample, rows in file.by_sample(file.rows(group)).items():
            tests = tests_of_sample(file, rows, general_rows[sample], records)
            for test in tests:
                general = _general_row(file, test, tests, general_rows[sample])
                prepared = preparations.of(general or test.increments[0].row)
                records += _records_of_test(file, test, general, void_ratios, prepared)
                with_increments.add(general)
                if not prepared.get("unlike_its_sample"):
                    tested.add(sample)
            all_tests += tests
    for row in file.rows(*GENERAL_GROUP.values(), "LDEN", "CLSS"):
        if row in with_increments:
            continue
        if file.names.sample(row) not in tested:
            records.append(file.record(row) | void_ratios.of_specimen(row) | preparations.of(row) | {"specimen": 1.0})
        if row.group.name == "CONG":
            records += [result | preparations.of(row) for result in flooding_of(file, row, [], math.nan).reported]
    _note(file, all_tests)
    return records
