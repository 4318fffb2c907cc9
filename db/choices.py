"""Store what a user decides, for one sample or for a selection. Every kind of choice goes through here.

A choice for a selection is a *rule*. `spread` gives each sample that it selects a row of its own, with `made_for`, so
whatever acts on choices reads only the table of their kind. A merged sample hands its choices on in the same way.
"""

import json
import sqlite3
from collections.abc import Collection, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from claybase.db.rows import AMONG, Run, column, listed
from claybase.schema.selection import SELECTING_PROPERTIES, Selection

Scope = int | Selection
"""What a choice is made for: a sample, by its id, or a selection."""
Row = dict[str, Any]


@dataclass(frozen=True)
class Choice:
    """A kind of choice. A sample has at most one for each `key`, and `details` are the other columns of its `table`.

    `title` is SQL that names one in words.
    """

    table: str
    key: tuple[str, ...]
    details: tuple[str, ...]
    title: str

    @property
    def columns(self) -> list[str]:
        return [*self.key, *self.details, "reason"]

    def key_of(self, row: Row) -> tuple[Any, ...]:
        return tuple(row[name] for name in self.key)


RETRACTION = Choice("retraction", ("target",), (), "'the retraction'")
FIX = Choice(
    "restriction",
    ("model", "name", "path"),
    ("low", "high"),
    "'the fix of ' || model || '.' || name || coalesce(' on ' || path, '')",
)
POOL = Choice("pool", ("kind", "path"), (), "'the pooling of ' || kind || ' curves'")
EDIT = Choice("edit", ("part", "name"), ("value", "text", "unit"), "'the edit of ' || name")
ACCEPTANCE = Choice("acceptance", ("flag",), ("covers",), "'the acceptance of ' || flag")
MERGE = Choice("merger", (), ("keep_id",), "'the merge'")
CHOICES = (RETRACTION, FIX, POOL, EDIT, ACCEPTANCE, MERGE)


def _rows(connection: sqlite3.Connection, table: str, where: str, *arguments: object) -> list[Row]:
    cursor = connection.execute(f"SELECT * FROM {table} WHERE ended_run_id IS NULL AND {where} ORDER BY id", arguments)
    names = [described[0] for described in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor]


def _rules(connection: sqlite3.Connection, choice: Choice) -> list[Row]:
    """The oldest first, each with the columns of its kind and its `selection`."""
    rules = []
    for row in _rows(connection, "rule", "kind = ?", choice.table):
        selection = Selection(**{name: tuple(part) for name, part in json.loads(row["selection"]).items()})
        rules.append(row | dict.fromkeys(choice.key) | json.loads(row["details"]) | {"selection": selection})
    return rules


def made(connection: sqlite3.Connection, choice: Choice, scope: Scope, **wanted: Any) -> list[Row]:
    """The choices that were made for just this sample or this selection, and have these values."""
    if isinstance(scope, Selection):
        rows = [rule for rule in _rules(connection, choice) if rule["selection"].is_same_as(scope)]
    else:
        rows = _rows(connection, choice.table, "sample_id = ? AND made_for IS NULL", scope)
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def in_force(connection: sqlite3.Connection, choice: Choice, sample_ids: Collection[int]) -> list[Row]:
    """The choices that hold for these samples: their own, and those that follow from a rule or a merge."""
    return _rows(connection, choice.table, f"sample_id {AMONG}", listed(sample_ids))


def undo(run: Run, choice: Choice, scope: Scope, **wanted: Any) -> int:
    """End the choices that `made` finds, and count them."""
    ids = [row["id"] for row in made(run.connection, choice, scope, **wanted)]
    return run.end("rule" if isinstance(scope, Selection) else choice.table, f"id {AMONG}", listed(ids))


def make(run: Run, choice: Choice, scope: Scope, reason: str | None, **columns: Any) -> None:
    """Store a choice, in place of any with the same key."""
    undo(run, choice, scope, **{name: columns[name] for name in choice.key})
    if isinstance(scope, Selection):
        selection, details = json.dumps(asdict(scope)), json.dumps(columns, ensure_ascii=False)
        run.add("rule", kind=choice.table, selection=selection, made_for=str(scope), details=details, reason=reason)
    else:
        run.add(choice.table, sample_id=scope, reason=reason, **columns)


def under_rules(connection: sqlite3.Connection, choice: Choice) -> list[int]:
    """The samples that have a choice of this kind from a rule or a merge."""
    sql = f"SELECT DISTINCT sample_id FROM {choice.table} WHERE ended_run_id IS NULL AND made_for NOT NULL"
    return column(connection, sql)


def has_rules(connection: sqlite3.Connection) -> bool:
    return bool(column(connection, "SELECT 1 FROM rule WHERE ended_run_id IS NULL LIMIT 1"))


def _is_withdrawal(choice: Choice, row: Row) -> bool:
    return choice is RETRACTION or (choice is EDIT and row["value"] is None and row["text"] is None)


def _handed_on(connection: sqlite3.Connection, choice: Choice, keepers: dict[int, int]) -> Iterator[Row]:
    """The choices of merged samples, for the samples that took them in. What one withdraws is only its own."""
    for row in in_force(connection, choice, keepers):
        if row["made_for"] is None and not _is_withdrawal(choice, row):
            (name,) = column(connection, "SELECT name FROM sample WHERE id = ?", row["sample_id"])
            yield row | {"sample_id": keepers[row["sample_id"]], "made_for": f"the merged sample {name}"}


def _moves(choice: Choice, row: Row) -> bool:
    """Whether it changes something that samples are selected by."""
    return choice is EDIT and row["part"] == "property" and row["name"] in SELECTING_PROPERTIES


def _spread(run: Run, choice: Choice, sample_ids: list[int], places: pd.DataFrame, keepers: dict[int, int]) -> set[int]:
    own = [row for row in in_force(run.connection, choice, sample_ids) if row["made_for"] is None]
    following: dict[tuple[Any, ...], Row] = {}
    decided = set()

    def apply(row: Row) -> None:
        if _moves(choice, row) and row["sample_id"] in places.index:
            places.at[row["sample_id"], row["name"]] = row["text"] if row["value"] is None else row["value"]
        if row["made_for"] is not None:
            following[row["sample_id"], choice.key_of(row)] = row

    for row in [*own, *_handed_on(run.connection, choice, keepers)]:
        if (row["sample_id"], choice.key_of(row)) not in decided:
            decided.add((row["sample_id"], choice.key_of(row)))
            apply(row)
    for rule in sorted(_rules(run.connection, choice), key=lambda rule: not _moves(choice, rule)):
        for sample_id in places.index[rule["selection"].mask(places)].tolist():
            if (sample_id, choice.key_of(rule)) not in decided:
                apply(rule | {"sample_id": sample_id})
    if not following and not under_rules(run.connection, choice):
        return set()
    rows = pd.DataFrame(following.values(), columns=["sample_id", *choice.columns, "made_for"], dtype=object)
    changes = run.replace(choice.table, rows, f"made_for NOT NULL AND sample_id {AMONG}", listed(sample_ids))
    return set(changes["sample_id"])


def spread(run: Run, sample_ids: list[int], places: pd.DataFrame, keepers: dict[int, int]) -> set[int]:
    """Give these samples the choices that follow from rules and merges. Returns those whose choices changed.

    `places` has, by sample id, what the files give for the columns that a selection looks at. `keepers` gives, for each
    merged sample, the one that took it in. A sample's own choice comes before any rule, and a later rule before an
    earlier one. Edits come first, so that a stratum which one rule names can be selected by another.
    """
    places = places.astype(object)
    changed: set[int] = set()
    for choice in (EDIT, RETRACTION, FIX, POOL, ACCEPTANCE):
        changed |= _spread(run, choice, sample_ids, places, keepers)
    return changed
