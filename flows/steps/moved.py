"""The answers that moved between two runs, each with its cause. A run, the report and `diff` all ask here."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from claybase.db import answers as stored
from claybase.db.answers import Claim, StoredAnswer
from claybase.flows.steps.database import reading
from claybase.flows.steps.request import ALL_COMMANDS, CORRELATING, FITTING
from claybase.pipeline.models import MODELS
from claybase.pipeline.report.changes import Change, size_of
from claybase.pipeline.report.key_results import BY_INCREMENT, LEADING, OF_STRENGTH
from claybase.pipeline.report.words import lower_label, model_title
from claybase.schema.kinds import KINDS
from claybase.schema.quantities import REPORTED
from claybase.schema.words import first_few

_NAMES = {
    "derived": LEADING,
    "parameters": OF_STRENGTH,
    "reported": [name for name in REPORTED if name not in BY_INCREMENT],
    "classes": ("uscs", "bs5930", "texture", "volume_change_potential", "collapse_class"),
}
_LEAST_MOVE = 0.005
_LEAST_PREDICTED_MOVE = 0.1
"""Each new test moves all of its neighbours' predictions a little, and their bands are far wider than this."""

Pair = tuple[StoredAnswer, StoredAnswer | None]
Row = TypeVar("Row", StoredAnswer, Claim)


def _by_sample(rows: Iterable[Row]) -> dict[int, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.sample_id].append(row)
    return groups


def _alike(before: list[StoredAnswer], after: list[StoredAnswer]) -> Iterator[Pair]:
    """Pair one sample's values of one name: equal ones, then those of the same curve, and the rest in order."""
    if not after:
        yield before[0], None
    for part in ("value", "curve_id", "name"):
        for old in list(before):
            new = next((new for new in after if getattr(new, part) == getattr(old, part)), None)
            if new:
                before.remove(old)
                after.remove(new)
                yield old, new


def _moved(before: list[StoredAnswer], after: list[StoredAnswer]) -> Iterator[Pair]:
    """An answer that is new has not moved. Nor has a prediction that a test has replaced."""
    sides: dict[tuple[object, ...], tuple[list[StoredAnswer], list[StoredAnswer]]] = defaultdict(lambda: ([], []))
    for side, answers in enumerate((before, after)):
        for answer in answers:
            sides[answer.sample_id, answer.basis, answer.name][side].append(answer)
    for olds, news in sides.values():
        if olds and (news or olds[0].basis != "predicted"):
            least = _LEAST_PREDICTED_MOVE if olds[0].basis == "predicted" else _LEAST_MOVE
            yield from (
                pair for pair in _alike(olds, news) if size_of(pair[0].value, pair[1] and pair[1].value) >= least
            )


def _in_words(claim: Claim) -> str:
    if claim.name in KINDS and isinstance(claim.value, int):
        return KINDS[claim.name].label.lower()
    return f"parameters of {model_title(claim.name)}" if claim.name in MODELS else lower_label(claim.name)


def _file_causes(went: list[Claim], came: list[Claim]) -> Iterator[str]:
    """Of one sample. A file that says the same of it as before is no cause."""
    said_before, said_now = ({(claim.name, claim.value) for claim in claims} for claims in (went, came))
    earlier, later = ({claim.file: claim.content_id for claim in claims} for claims in (went, came))
    replaced = [file for file in earlier if file not in later]
    successor = next((file for file in later if file not in earlier), None)
    differing: dict[str, dict[str, None]] = defaultdict(dict)
    for claim in came:
        if (claim.name, claim.value) not in said_before:
            differing[claim.file][_in_words(claim)] = None
    for claim in went:
        if (claim.name, claim.value) not in said_now:
            differing[claim.file if claim.file in later else successor or claim.file][_in_words(claim)] = None
    for file, things in differing.items():
        if file not in later:
            event = "no longer gives its data"
        elif file in earlier:
            event = "was read anew" if earlier[file] == later[file] else "was corrected"
        else:
            event = f"replaced {replaced[0]}" if replaced else "was added"
        yield f"{file} {event} ({first_few(list(things), 3)})"


def _own_causes(connection: sqlite3.Connection, first: int, last: int, sample_ids: list[int]) -> dict[int, list[str]]:
    """By sample: its files that changed, and the user's choices that touched it."""
    went = _by_sample(stored.replaced_claims(connection, first, last, sample_ids))
    came = _by_sample(stored.replaced_claims(connection, last, first, sample_ids))
    causes = {sample_id: list(_file_causes(went[sample_id], came[sample_id])) for sample_id in sample_ids}
    for run_id, command, reason, touched in stored.choices_between(connection, first, last, (*ALL_COMMANDS, "upgrade")):
        for sample_id in causes.keys() & touched:
            causes[sample_id].append(f"your `{command}` in run {run_id}" + (f" ({reason})" if reason else ""))
    return causes


def _changes(connection: sqlite3.Connection, pairs: list[Pair], runs: tuple[int, int]) -> Iterator[Change]:
    if not pairs:
        return
    first, last = sorted(runs)
    samples = stored.lasting_samples(connection, {old.sample_id for old, _ in pairs}, first, last)
    causes = _own_causes(connection, first, last, list(samples))
    files = defaultdict(list)
    for source, file in stored.files_between(connection, first, last):
        files[source].append(file)
    versions = [stored.version_of(connection, run_id) for run_id in (first, last)]
    for old, new in pairs:
        if old.sample_id not in samples:
            continue
        source, sample, library = samples[old.sample_id]
        if causes[old.sample_id]:
            cause = "; ".join(causes[old.sample_id])
        elif versions[0] != versions[1]:
            cause = f"claybase {versions[1]} works it out differently"
        elif old.basis == "predicted":
            cause = "the tests that calibrate it changed" + (
                f" ({first_few(files[source], 3)})" if files[source] else ""
            )
        else:
            cause = "the models, or other samples of its soil, changed"
        bounds = ("lower_bound" in old.flags, new is not None and "lower_bound" in new.flags)
        values = (old.value, new.value if new else None, old.unit)
        yield Change(old.sample_id, source, sample, bool(library), old.basis, old.name, *values, cause, bounds)


def _tested(db: Path, run_id: int, sample_ids: list[int]) -> list[StoredAnswer]:
    with reading(db, run_id) as connection:
        return stored.tested_answers(connection, sample_ids, **_NAMES)


def moved_answers(db: Path, first: int, second: int) -> list[Change]:
    """Those of the samples that both states have: the user's own before the library's, and the largest move first.

    An `ingest` or a choice ends some results and leaves the refit to a later run. So the answers after any run are
    taken to be those of the last one that worked them out.
    """
    changes: list[Change] = []
    with reading(db, warn=False) as connection:
        before, after = (stored.last_run_of(connection, FITTING, run_id) for run_id in (first, second))
        touched = stored.touched_samples(connection, *sorted((before, after))) if before and after else []
        if touched:
            pairs = _moved(_tested(db, before, touched), _tested(db, after, touched))
            changes += _changes(connection, list(pairs), (before, after))

        before, after = (stored.last_run_of(connection, CORRELATING, run_id) for run_id in (first, second))
        if before and after and before != after:
            went = stored.replaced_predictions(connection, before, after, LEADING)
            came = stored.replaced_predictions(connection, after, before, LEADING) if went else []
            changes += _changes(connection, list(_moved(went, came)), (before, after))
    return sorted(changes, key=lambda change: (change.library, -change.size, change.sample_id))


@dataclass
class Moved:
    """The `changes` from the run `since` to the run `until`. `since` is 0 where no run came before."""

    since: int = 0
    until: int = 0
    changes: list[Change] = field(default_factory=list)


def moved_by(db: Path, run_id: int) -> Moved:
    """What the last run that worked out the answers moved, up to this run."""
    with reading(db, warn=False) as connection:
        until = stored.last_run_of(connection, FITTING, run_id)
        since = stored.last_run_of(connection, FITTING, until - 1)
    return Moved(since, until, moved_answers(db, since, until) if since else [])
