"""The choice `accept`: say that doubted data are right, so that they count again."""

import json
from pathlib import Path
from typing import Any

from claybase.db.choices import ACCEPTANCE
from claybase.db.doubts import doubted_data
from claybase.db.samples import load_doubts
from claybase.flows.steps.deciding import Decision, Subject, Terms, deciding
from claybase.pipeline.checks.curated import IMPOSSIBLE_AS_EDITED
from claybase.pipeline.checks.findings import CHECKS
from claybase.schema.errors import ClaybaseError, unknown


def _which(check: str | None, found: list[str], refusal: str) -> str:
    """The check that the user means, of those found."""
    names = sorted(set(found))
    choice = " or ".join(f"--check {name}" for name in names)
    if not names:
        raise ClaybaseError(f"{refusal}.")
    if check is None and len(names) > 1:
        raise ClaybaseError(f"Say which finding: {choice}.")
    if check is not None and check not in names:
        raise ClaybaseError(f"{refusal} as {check}. Give {choice}.")
    return check or names[0]


def _accept(subject: Subject, check: str | None) -> str:
    connection = subject.run.connection
    flags = load_doubts(connection, subject.sample_ids)["flag"].tolist()
    check = _which(check, flags, f"Nothing of {subject.name} is doubted")
    if check == IMPOSSIBLE_AS_EDITED.name:
        raise ClaybaseError("What is impossible cannot be accepted. Edit one of the values.")
    covers = None
    if not subject.is_selection:
        covers = json.dumps(sorted(set(doubted_data(connection, subject.sample_ids[0], check).values())))
    subject.make(ACCEPTANCE, flag=check, covers=covers)
    return f"for {subject.name}, what {check} doubted counts again.{subject.extent}"


def accept(db: Path, sample: str | None = None, check: str | None = None, **options: Any) -> Decision:
    """Overrule a check for a sample or a selection. `check` is needed only where several doubt it."""
    terms = Terms.of(**options)
    terms.require_reason()
    excluding = [name for name, declared in CHECKS.items() if declared.severity == "exclude"]
    if check is not None and check not in excluding:
        raise unknown("check that doubts data:", check, excluding)
    with deciding(db, "accept", terms) as (run, decision):
        subject = Subject(run, sample, terms, retracted=terms.undo)
        if terms.undo:
            refusal = f"Nothing of {subject.name} is accepted"
            accepted = [row["flag"] for row in subject.made(ACCEPTANCE)]
            wanted = {"flag": _which(check, accepted, refusal)} if accepted else {}
            subject.undo(ACCEPTANCE, f"{refusal}.", **wanted)
            done = f"for {subject.name}, {wanted['flag']} applies again."
        else:
            done = _accept(subject, check)
        subject.apply(ACCEPTANCE)
    decision.message = f"{done} The next `claybase run` refits the correlations."
    return decision
