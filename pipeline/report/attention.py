"""What needs attention, ranked: each doubt and each file that was not wholly stored, with the command that mends it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from claybase.pipeline.checks.check import FAULTS
from claybase.pipeline.checks.findings import CHECKS
from claybase.pipeline.curve import curve_title
from claybase.pipeline.report.blocks import Advice, Link
from claybase.pipeline.report.words import present, with_quantities_in_words
from claybase.schema.words import listing, plural, quoted, sentence

RANKING = ("refused file", *FAULTS, "rejected rows")
"""The gravest first."""


@dataclass
class Alarm:
    """`subject` is a sample, with its `source`, or a file. `command` has no --db."""

    reason: str
    source: str | None
    subject: str
    cause: str
    command: str
    sample_id: int | None = None
    curve_id: int | None = None
    library: bool = False

    def advice(self, db_option: str = "") -> Advice:
        subject = Link(self.subject, f"sample/{self.sample_id}") if self.sample_id else self.subject
        return Advice(subject, self.cause, self.command + db_option)


def _read_again(paths: list[str], source: str | None) -> str:
    return f"claybase run {' '.join(map(quoted, paths))}" + (f" --source {quoted(source)}" if source else "")


def _place(doubt: Any) -> str:
    """Such as `limits.csv, row 7`."""
    parts = [
        doubt.file,
        doubt.sheet if present(doubt.sheet) else "",
        f"row {doubt.row:.0f}" if present(doubt.row) else "",
    ]
    return ", ".join(filter(None, parts))


def _of_finding(doubts: list[Any]) -> Alarm:
    """`doubts` are those of one check on one sample. A property is mended in its file, and a curve may be withdrawn."""
    first = doubts[0]
    fault = CHECKS[first.flag].fault
    cause = f"{sentence(first.reason)} See {listing(list(dict.fromkeys(map(_place, doubts))))}."
    cause += " It is left out of the correlations."
    paths = list(dict.fromkeys(doubt.location for doubt in doubts if present(doubt.location) and not doubt.library))
    curve_id = int(first.curve_id) if present(first.curve_id) else None
    if curve_id:
        what, target = "curve", f"--curve {curve_id}"
        if present(first.position):
            what, target = "point", f"{target} --point {first.position:.0f}"
        mend = f"Correct the file and run it again, or withdraw the {what}:" if paths else f"To withdraw the {what}:"
        cause = f"{curve_title(first.kind, first.path, first.label)}. {cause}"
        command = f"claybase retract {target} --reason {quoted(fault)}"
    elif paths:
        mend, command = "Correct the file and read it again:", _read_again(paths, first.source)
    else:
        names = f"--sample {quoted(first.sample)} --source {quoted(first.source)}"
        mend, command = "To withdraw the sample:", f"claybase retract {names} --reason {quoted(fault)}"
    cause = f"{cause} {mend}"
    return Alarm(fault, first.source, first.sample, cause, command, first.sample_id, curve_id, bool(first.library))


def of_doubts(doubts: pd.DataFrame) -> Iterator[Alarm]:
    """`doubts` are as `described_doubts` gives them. The values that one finding names make one entry."""
    findings = defaultdict(list)
    for doubt in doubts.itertuples():
        findings[doubt.sample_id, doubt.flag, doubt.reason].append(doubt)
    return map(_of_finding, findings.values())


def of_files(refused: pd.DataFrame, rejects: pd.DataFrame) -> Iterator[Alarm]:
    """`refused` has the `file`, `location` and `error` of each file that could not be read.

    `rejects` has, for each of the user's files with rejected rows, `file`, `location`, `source`, `n_rows`, and the
    `row` and `reason` of the first.
    """
    for file in refused.itertuples():
        cause = f"Not stored. {file.error} Once that is mended, read it again:"
        yield Alarm("refused file", None, file.file, cause, _read_again([file.location], None))
    for file in rejects.itertuples():
        first = "row" if file.n_rows == 1 else "the first is row"
        reason = with_quantities_in_words(file.reason).rstrip(".")
        cause = f"{plural(file.n_rows, 'row')} rejected; {first} {file.row}: {reason}."
        if present(file.location):
            cause, command = f"{cause} Correct the file and read it again:", _read_again([file.location], file.source)
        else:
            cause, command = f"{cause} To list them:", 'claybase sql "SELECT * FROM rejects"'
        yield Alarm("rejected rows", file.source, file.file, cause, command)


def gravest_first(alarms: list[Alarm]) -> list[Alarm]:
    """The user's own come before the library's."""
    return sorted(alarms, key=lambda alarm: (alarm.library, RANKING.index(alarm.reason)))
