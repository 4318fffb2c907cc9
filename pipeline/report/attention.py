"""What needs attention, ranked: each doubt and each file that was not wholly stored, with the command that mends it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from claybase.pipeline.checks.check import FAULTS
from claybase.pipeline.checks.curated import IMPOSSIBLE_AS_EDITED
from claybase.pipeline.checks.findings import CHECKS
from claybase.pipeline.checks.suctions import osmotic_suction_in
from claybase.pipeline.curve import curve_title
from claybase.pipeline.report.blocks import Advice, Link
from claybase.pipeline.report.edits import file_has_changed
from claybase.pipeline.report.words import present, with_quantities_in_words
from claybase.schema.quantities import PROPERTY_NAMES, QUANTITIES, REPORTED
from claybase.schema.words import first_few, listing, plural, quoted, sample_in_command, sentence, with_db

RANKING = ("refused file", "two issues", *FAULTS, "outdated choice", "rejected rows", "left over")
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
        return Advice(subject, with_db(self.cause, db_option), self.command + db_option, otherwise, self.source or "")


@dataclass
class StoredFile:
    """`retracting` starts the command that retracts it. `running` reads it again, if it is still on the disk."""

    name: str
    path: str
    source: str
    retracting: str
    running: str | None


Way = tuple[str, str]
"""Something to do: in words, and as a command."""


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


def _mends(doubts: list[Any], file: Callable[[int], StoredFile]) -> list[Way]:
    """A value is mended in its file or else withdrawn, and a curve or a point is withdrawn."""
    first = doubts[0]
    reason = f"--reason {quoted(CHECKS[first.flag].fault)}"
    edited = [doubt for doubt in doubts if doubt.edited]
    files = [file(file_id) for file_id in dict.fromkeys(doubt.file_id for doubt in doubts)]
    on_disk = [] if first.library else [own for own in files if own.running]
    if all(doubt.is_leftover for doubt in doubts) and not edited:
        words = f"It is left over from an earlier version of {files[0].name}. To withdraw all that is:"
        return [(words, f"{files[0].retracting} --leftovers --reason removed")]
    if present(first.curve_id):
        what, target = "curve", f"--curve {first.curve_id:.0f}"
        if present(first.position):
            what, target = "point", f"{target} --point {first.position:.0f}"
        ways = [(f"To withdraw the {what}:", f"claybase retract {target} {reason}")]
        if osmotic := osmotic_suction_in(first.reason):
            stating = (
                f'claybase edit {_named(first)} {_setting("osmotic_suction", osmotic)} --reason "from the overlap"'
            )
            ways.insert(0, ("To take that from its total suctions:", stating))
        return ways + [("Or correct the file and read it again:", str(own.running)) for own in on_disk[:1]]
    if edited and all(doubt.edited == "own" for doubt in edited):
        return [("To undo the edit:", _undoing(first, [doubt.name for doubt in edited]))]
    if on_disk and not edited:
        return [(f"If the fault is in {own.name}, correct it and read it again:", str(own.running)) for own in on_disk]
    names = [doubt.name for doubt in edited or doubts if doubt.name in PROPERTY_NAMES or doubt.name in REPORTED]
    if names:
        cleared = " ".join(_setting(name, None) for name in names)
        return [("To withdraw what is doubted:", f"claybase edit {_named(first)} {cleared} {reason}")]
    sample = f"--sample {quoted(first.sample)} --source {quoted(first.source)}"
    return [("To withdraw the sample:", f"claybase retract {sample} {reason}")]


def _of_finding(doubts: list[Any], file: Callable[[int], StoredFile]) -> Alarm:
    """`doubts` are those of one check on one sample."""
    first = doubts[0]
    places = ["the view `edits`" if doubt.edited else _place(doubt) for doubt in doubts]
    cause = f"{sentence(first.reason)} See {listing(list(dict.fromkeys(places)))}. It is left out of the correlations."
    cause = f"{cause} {CHECKS[first.flag].mend}".rstrip()
    curve_id = int(first.curve_id) if present(first.curve_id) else None
    if curve_id:
        cause = f"{curve_title(first.kind, first.path, first.label)}. {cause}"
    (mend, command), *otherwise = _mends(doubts, file)
    if first.flag != IMPOSSIBLE_AS_EDITED.name:
        accept = f"claybase accept {_named(first)} --check {first.flag} --reason checked"
        otherwise.append(("If it is right as it is:", accept))
    fault, cause, library = CHECKS[first.flag].fault, f"{cause} {mend}", bool(first.library)
    return Alarm(fault, first.source, first.sample, cause, command, first.sample_id, curve_id, library, otherwise)


def of_doubts(doubts: pd.DataFrame, file: Callable[[int], StoredFile]) -> list[Alarm]:
    """`doubts` are as `described_doubts` gives them. The values that one finding names make one entry."""
    findings = defaultdict(list)
    for doubt in doubts.itertuples():
        findings[doubt.sample_id, doubt.flag, doubt.reason].append(doubt)
    return [_of_finding(finding, file) for finding in findings.values()]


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


def of_refused(refused: pd.DataFrame) -> Iterator[Alarm]:
    """`refused` has the `file`, `location`, `error` and `command` of each file that could not be read."""
    for file in refused.itertuples():
        cause = f"Not stored. {file.error} Once that is mended, read it again:"
        command = file.command if present(file.command) else f"claybase run {quoted(file.location)}"
        yield Alarm("refused file", None, file.file, cause, command)


def _replacing(new: StoredFile, old: StoredFile) -> str:
    if new.running:
        return f"{new.running} --replaces {quoted(old.path)}"
    return f"{old.retracting} --reason {quoted(f'replaced by {new.name}')}"


def of_reissue(new: StoredFile, old: StoredFile) -> Alarm:
    cause = f"It repeats most of {old.name}, and neither shows that it is the later issue. If this one is:"
    otherwise = [(f"If {old.name} is:", _replacing(old, new))]
    return Alarm("two issues", new.source, new.name, cause, _replacing(new, old), otherwise=otherwise)


def of_leftovers(file: StoredFile, samples: list[str]) -> Alarm:
    cause = f"No longer in this file, but kept from an earlier version: {first_few(samples)}. To withdraw that:"
    return Alarm("left over", file.source, file.name, cause, f"{file.retracting} --leftovers --reason removed")


def of_rejects(rejects: Any, file: StoredFile, contradicting: StoredFile | None) -> Alarm:
    """`rejects` has the number of the file's rejected rows, `n_rows`, and the `row` and `reason` of the first."""
    first = "row" if rejects.n_rows == 1 else "the first is row"
    reason = with_quantities_in_words(rejects.reason).rstrip(".")
    cause = f"{plural(rejects.n_rows, 'row')} rejected; {first} {rejects.row}: {reason}."
    if file.running:
        cause, command = f"{cause} Correct the file and read it again:", file.running
    else:
        cause, command = f"{cause} To list them:", 'claybase sql "SELECT * FROM rejects"'
    otherwise = []
    if contradicting:
        otherwise.append((f"If it takes the whole place of {contradicting.name}:", _replacing(file, contradicting)))
    return Alarm("rejected rows", file.source, file.name, cause, command, otherwise=otherwise)


def gravest_first(alarms: list[Alarm]) -> list[Alarm]:
    """The user's own come before the library's."""
    return sorted(alarms, key=lambda alarm: (alarm.library, RANKING.index(alarm.reason)))
