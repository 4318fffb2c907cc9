"""What every choice shares: the run that stores it, the samples that it is for, and its undoing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from claybase.db import choices
from claybase.db.choices import Choice, Scope
from claybase.db.combine import mark_pending, update_samples
from claybase.db.rows import Run
from claybase.db.samples import find_sample, select_samples
from claybase.flows.steps.borrowing import follow_borrowed_values
from claybase.flows.steps.check import check
from claybase.flows.steps.database import up_to_date, writing
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.selection import Selection
from claybase.schema.words import plural, quoted

_SELECTING = ("source", "stratum", "location", "depth", "description")


@dataclass
class Decision:
    """The run that stored a decision, what now holds, and what else the user should know."""

    run_id: int
    message: str = ""
    notices: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"Run {self.run_id}: {self.message}"


@dataclass
class Terms:
    """The options that every choice takes."""

    reason: str | None
    undo: bool
    wait: bool
    selection: Selection

    @classmethod
    def of(cls, reason: str | None = None, undo: bool = False, wait: bool = True, **selecting: Any) -> "Terms":
        for name in selecting:
            if name not in _SELECTING:
                raise unknown("option", name, ["reason", "undo", "wait", *_SELECTING])
        return cls(reason, undo, wait, Selection.parse(**selecting))

    def require_reason(self) -> None:
        if not self.undo and not (self.reason or "").strip():
            raise ClaybaseError("Say why, with --reason.")


@contextmanager
def deciding(db: Path, command: str, terms: Terms) -> Iterator[tuple[Run, Decision]]:
    """A run that stores a decision, after which the samples are checked again. The run keeps why one was undone."""
    if terms.undo:
        command += f" --undo --reason {quoted(terms.reason)}" if terms.reason else " --undo"
    with up_to_date(db), writing(db, command, terms.wait) as run:
        decision = Decision(run.id)
        yield run, decision
        for report in follow_borrowed_values(run):
            decision.notices.append(
                f"{report.name}: {report.error or 'Its curves rest on that, and were worked out again.'}"
            )
        decision.notices += check(run)


class Subject:
    """The sample or the selection that a choice is for. `sample_ids` are the samples that it is now."""

    def __init__(self, run: Run, sample: str | None, terms: Terms, retracted: bool = False) -> None:
        self.run, self.reason = run, terms.reason
        self.scope: Scope
        if sample is not None:
            self.scope = find_sample(run.connection, str(sample), terms.selection.only_source(), retracted)
            self.sample_ids, self.name = [self.scope], str(sample)
        elif terms.selection:
            self.scope = terms.selection
            self.sample_ids = [] if terms.undo else select_samples(run.connection, terms.selection)
            self.name = f"the samples of {terms.selection}"
        else:
            raise ClaybaseError(
                "Name a sample, or select some with --source, --stratum, --location, --depth or --description."
            )

    @property
    def is_selection(self) -> bool:
        return isinstance(self.scope, Selection)

    @property
    def extent(self) -> str:
        """A sentence for a selection, with a space before it."""
        if not self.is_selection or not self.sample_ids:
            return ""
        return f" That is {plural(len(self.sample_ids), 'sample')} now, and any that come later."

    def made(self, choice: Choice, **wanted: Any) -> list[choices.Row]:
        return choices.made(self.run.connection, choice, self.scope, **wanted)

    def make(self, choice: Choice, **columns: Any) -> None:
        choices.make(self.run, choice, self.scope, self.reason, **columns)

    def undo(self, choice: Choice, refusal: str, **wanted: Any) -> None:
        """`refusal` says that there is no such choice."""
        if choices.undo(self.run, choice, self.scope, **wanted):
            return
        for row in choices.in_force(self.run.connection, choice, self.sample_ids):
            if all(row[name] == value for name, value in wanted.items()):
                raise ClaybaseError(f"{self.name} has that from a choice for {row['made_for']}. Undo that one.")
        raise ClaybaseError(
            f"{refusal} The view `rules` lists the choices for selections." if self.is_selection else refusal
        )

    def apply(self, choice: Choice) -> None:
        """Bring the samples up to date with what was made or undone."""
        if self.is_selection:
            update_samples(self.run, [*self.sample_ids, *choices.under_rules(self.run.connection, choice)])
        else:
            update_samples(self.run, self.sample_ids)
            mark_pending(self.run, self.sample_ids)
