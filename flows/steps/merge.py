"""The choice `merge`: make two samples one."""

from pathlib import Path
from typing import Any

from claybase.db.choices import MERGE
from claybase.db.combine import mark_pending, update_samples
from claybase.db.merges import disagreement, keepers_among
from claybase.db.samples import load_samples, sample_names
from claybase.flows.steps.deciding import Decision, Subject, Terms, deciding
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import first_few


def _check(keep: Subject, other: Subject) -> None:
    connection, (keep_id,), (other_id,) = keep.run.connection, keep.sample_ids, other.sample_ids
    if keep_id == other_id:
        raise ClaybaseError("Name two different samples.")
    taken_in = keepers_among(connection, [other_id])
    if taken_in:
        raise ClaybaseError(
            f"{other.name} has itself taken in {first_few(sample_names(connection, taken_in))}. "
            f"Keep {other.name} instead, or undo that merge first."
        )
    both = load_samples(connection, [keep_id, other_id])
    if both["library"].any() and both["source"].nunique() > 1:
        raise ClaybaseError("A sample of the library stays within its source, which has the credit for it.")
    contradiction = disagreement(connection, keep_id, other_id)
    if contradiction:
        raise ClaybaseError(
            f"These may be two soils: for {other.name}, {contradiction}. "
            f"If they are one, first edit {keep.name} to set the right value."
        )


def merge(db: Path, keep: str, other: str, **options: Any) -> Decision:
    """Give `keep` all the data of `other`, also those that come later, or with `undo` part them again."""
    terms = Terms.of(**options)
    terms.require_reason()
    with deciding(db, "merge", terms) as (run, decision):
        kept, merged = (Subject(run, name, terms, retracted=terms.undo) for name in (keep, other))
        if terms.undo:
            merged.undo(
                MERGE, f"{other} is not merged into {keep}. The view `merges` lists what is.", keep_id=kept.scope
            )
        else:
            _check(kept, merged)
            merged.make(MERGE, keep_id=kept.scope)
        update_samples(run, kept.sample_ids + merged.sample_ids)
        mark_pending(run, kept.sample_ids + merged.sample_ids)
    done = f"{keep} and {other} are two samples again" if terms.undo else f"{other} is now part of {keep}"
    decision.message = f"{done}. The next `claybase run` brings the results up to date."
    return decision
