"""What needs attention, ranked: each doubt and each file that was not wholly stored, with the command that mends it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from claybase.pipeline.checks.check import FAULTS
from claybase.pipeline.checks.curated import IMPOSSIBLE_AS_EDITED
from claybase.pipeline.checks.findings import CHECKS
from claybase.pipeline.curve import curve_title
from claybase.pipeline.report.blocks import Advice, Link
from claybase.pipeline.report.edits import file_has_changed
from claybase.pipeline.report.words import present, with_quantities_in_words
from claybase.schema.quantities import QUANTITIES
from claybase.schema.words import listing, plural, quoted, sample_in_command, sentence

RANKING = ("refused file", *FAULTS, "outdated choice", "rejected rows")
"""The gravest first."""


@dataclass
class Alarm:
    """`subject` is a sample, with its `source`, or a file. Its commands have no --db."""

    reason: str
    source: str | None
    subject: str
    cause: str
    command: str
    sample_id: int | None = None
    curve_id: int | None = None
    library: bool = False
    otherwise: Sequence[tuple[str, str]] = ()

    def advice(self, db_option: str = "") -> Advice:
        subject = Link(self.subject, f"sample/{self.sample_id}") if self.sample_id else self.subject
        otherwise = [(words, command + db_option) for words, command in self.otherwise]
        return Advice(subject, self.cause, self.command + db_option, otherwise, self.source or "")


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


def _named(row: Any) -> str:
    return sample_in_command(row.sample, row.source)


def _undoing(row: Any, names: list[str]) -> str:
    return f"claybase edit {_named(row)} --undo {' '.join(f'--clear {quoted(name)}' for name in names)}"


def _setting(name: str, value: str | float | None) -> str:
    if not present(value):
        return f"--clear {quoted(name)}"
    is_fraction = name in QUANTITIES and QUANTITIES[name].in_percent
    text = value if isinstance(value, str) else f"{100 * (value or 0):.12g}%" if is_fraction else f"{value:.12g}"
    return f"--set {quoted(f'{name}={text}')}"


def _of_finding(doubts: list[Any]) -> Alarm:
    """`doubts` are those of one check on one sample. A property is mended in its file, and a curve may be withdrawn."""
    first = doubts[0]
    fault = CHECKS[first.flag].fault
    edited = [doubt for doubt in doubts if doubt.edited]
    places = ["the view `edits`" if doubt.edited else _place(doubt) for doubt in doubts]
    cause = f"{sentence(first.reason)} See {listing(list(dict.fromkeys(places)))}."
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
    elif edited and all(doubt.edited == "own" for doubt in edited):
        mend, command = "To undo the edit:", _undoing(first, [doubt.name for doubt in edited])
    elif edited:  # the edit holds for other samples too
        cleared = " ".join(_setting(doubt.name, None) for doubt in edited)
        mend, command = (
            "To withdraw the edited value:",
            f"claybase edit {_named(first)} {cleared} --reason {quoted(fault)}",
        )
    elif paths:
        mend, command = "Correct the file and read it again:", _read_again(paths, first.source)
    else:
        names = f"--sample {quoted(first.sample)} --source {quoted(first.source)}"
        mend, command = "To withdraw the sample:", f"claybase retract {names} --reason {quoted(fault)}"
    cause = f"{cause} {mend}"
    accept = f"claybase accept {_named(first)} --check {first.flag} --reason checked"
    otherwise = [] if first.flag == IMPOSSIBLE_AS_EDITED.name else [("If it is right as it is:", accept)]
    library = bool(first.library)
    return Alarm(fault, first.source, first.sample, cause, command, first.sample_id, curve_id, library, otherwise)


def of_doubts(doubts: pd.DataFrame) -> Iterator[Alarm]:
    """`doubts` are as `described_doubts` gives them. The values that one finding names make one entry."""
    findings = defaultdict(list)
    for doubt in doubts.itertuples():
        findings[doubt.sample_id, doubt.flag, doubt.reason].append(doubt)
    return map(_of_finding, findings.values())


def of_choices(edits: pd.DataFrame, merges: pd.DataFrame) -> Iterator[Alarm]:
    """The `edits` whose file has changed since, and the `merges` whose samples have come to contradict each other."""
    for edit in edits[edits["file_changed"] == 1].itertuples():
        if edit.before == edit.after or not (present(edit.before) or present(edit.after)):
            continue
        name = f"attribute.{edit.name}" if edit.part == "attribute" else edit.name
        keeping = f"claybase edit {_named(edit)} {_setting(name, edit.after)} --reason {quoted(edit.reason)}"
        taking = _undoing(edit, [name])
        if present(edit.made_for):  # the choice holds for other samples too
            taking = f'claybase edit {_named(edit)} {_setting(name, edit.before)} --reason "as in its file"'
        cause = f"{file_has_changed(edit)} To take the file's value:"
        otherwise = [("To keep the edit:", keeping)]
        yield Alarm("outdated choice", edit.source, edit.sample, cause, taking, edit.sample_id, otherwise=otherwise)
    for merge in merges.itertuples():
        cause = f"In {merge.other}, which is merged into it, {merge.reason}. Its own value is used. To part them:"
        command = f"claybase merge {quoted(f'{merge.source}/{merge.sample}')} {quoted(merge.other)} --undo"
        yield Alarm("outdated choice", merge.source, merge.sample, cause, command, merge.keep_id)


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
