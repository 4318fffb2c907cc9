"""What needs attention, ranked: only what a user can act on, each with its cause and the command that mends it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pandas as pd

from claybase.pipeline.curve import curve_title
from claybase.pipeline.report.blocks import Advice, Link
from claybase.pipeline.report.faults import faults
from claybase.pipeline.report.faults.fault import Fault
from claybase.pipeline.report.survey import Survey
from claybase.pipeline.report.words import with_quantities_in_words
from claybase.schema.words import plural, quoted, sentence

RANKING = (
    "refused file",
    "wrong unit",
    "swapped label",
    "mistyped point",
    "mistyped value",
    "doubtful value",
    "wrong label",
    "no model fits",
    "rejected rows",
)
"""The gravest first: data that are missing or wrong throughout, before one wrong value."""

FileOf = Callable[[int], str | None]
"""From a sample's id to the path of the file that gave its properties."""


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


def _read_again(path: str, source: str | None) -> str:
    return f"claybase run {quoted(path)}" + (f" --source {quoted(source)}" if source else "")


def _retract_sample(sample: pd.Series, reason: str) -> str:
    names = f"--sample {quoted(sample['sample'])} --source {quoted(sample['source'])}"
    return f"claybase retract {names} --reason {quoted(reason)}"


def _of_sample(survey: Survey, sample_id: int, reason: str, cause: str, file_of: FileOf) -> Alarm:
    """A property is mended in its file. Of a data frame there is none to mend."""
    sample = survey.samples.loc[sample_id]
    file = file_of(sample_id)
    if file:
        mend, command = "Correct the file and read it again:", _read_again(file, sample["source"])
    else:
        mend, command = "To withdraw the sample:", _retract_sample(sample, reason)
    return Alarm(reason, sample["source"], sample["sample"], f"{cause} {mend}", command, sample_id)


def _of_fault(survey: Survey, fault: Fault, file_of: FileOf) -> Alarm:
    if fault.curve_id is None:
        return _of_sample(survey, fault.sample_id, fault.reason, fault.cause, file_of)
    source, name, library = (survey.samples.at[fault.sample_id, column] for column in ("source", "sample", "library"))
    kind, path, label, file = (survey.curves.at[fault.curve_id, column] for column in ("kind", "path", "label", "file"))
    what, target = "curve", f"--curve {fault.curve_id}"
    if fault.position is not None:
        what, target = "point", f"{target} --point {fault.position}"
    mend = f"To withdraw the {what}:" if library else f"Correct {file} and run it again, or withdraw the {what}:"
    cause = f"{curve_title(kind, path, label)}. {fault.cause} {mend}"
    command = f"claybase retract {target} --reason {quoted(fault.reason)}"
    return Alarm(fault.reason, source, name, cause, command, fault.sample_id, fault.curve_id, library)


def _of_files(refused: pd.DataFrame, rejects: pd.DataFrame) -> Iterator[Alarm]:
    for file in refused.itertuples():
        cause = f"Not stored. {file.error} With that settled, read it again:"
        yield Alarm("refused file", None, file.file, cause, _read_again(file.location, None))
    for file in rejects.itertuples():
        first = "row" if file.n_rows == 1 else "the first is row"
        reason = with_quantities_in_words(file.reason).rstrip(".")
        cause = f"{plural(file.n_rows, 'row')} rejected; {first} {file.row}: {reason}."
        if file.location:
            cause, command = f"{cause} Correct the file and read it again:", _read_again(file.location, file.source)
        else:
            cause, command = f"{cause} To list them:", 'claybase sql "SELECT * FROM rejects"'
        yield Alarm("rejected rows", file.source, file.file, cause, command)


def alarms(
    survey: Survey, refused: pd.DataFrame, rejects: pd.DataFrame, doubts: pd.DataFrame, file_of: FileOf
) -> list[Alarm]:
    """The user's own before the library's, and then by `RANKING`.

    refused  `file`, `location` and `error` of each file that could not be read.
    rejects  For each of the user's files with rejected rows: `file`, `location`, `source`, `n_rows`, and the `row`
             and `reason` of the first.
    doubts   `sample_id` and `reason` of each doubt that the readers had of the user's values.
    """
    found = [*_of_files(refused, rejects), *(_of_fault(survey, fault, file_of) for fault in faults(survey))]
    explained = {alarm.sample_id for alarm in found}
    for doubt in doubts.drop_duplicates("sample_id").itertuples():
        if doubt.sample_id not in explained and doubt.sample_id in survey.samples.index:
            cause = sentence(with_quantities_in_words(doubt.reason))
            found.append(_of_sample(survey, doubt.sample_id, "doubtful value", cause, file_of))
    return sorted(found, key=lambda alarm: (alarm.library, RANKING.index(alarm.reason)))
