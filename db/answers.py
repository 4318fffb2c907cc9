"""Samples' answers as they stood after a run, and what happened to their data between two runs."""

import sqlite3
from collections.abc import Iterable
from typing import Any, NamedTuple

from claybase.db.rows import AMONG, column, listed
from claybase.db.samples import LIBRARY_SOURCES
from claybase.db.standing import REPORTED_IN_FORCE
from claybase.db.tables import choices, metadata

_CHOICE_TABLES = [table.name for table in metadata.sorted_tables if any(table is one for one in vars(choices).values())]


class StoredAnswer(NamedTuple):
    """`basis` is `derived`, `reported`, `predicted` or `class`."""

    sample_id: int
    basis: str
    name: str
    value: float | str
    unit: str
    curve_id: int | None = None
    flags: str = ""


class Claim(NamedTuple):
    """What a version of a file says of a sample. `name` is a quantity, a kind of curve or a model."""

    sample_id: int
    name: str
    value: object
    file: str
    content_id: int


def _stood(table: str, run_id: int) -> str:
    return f"{table}.run_id <= {run_id:d} AND coalesce({table}.ended_run_id > {run_id:d}, 1)"


def _ended(table: str, first: int, last: int) -> str:
    return f"{_stood(table, first)} AND {table}.ended_run_id <= {last:d}"


def last_run_of(connection: sqlite3.Connection, commands: Iterable[str], up_to: int) -> int:
    """The last successful run of one of these commands, or 0."""
    sql = f"SELECT coalesce(max(id), 0) FROM run WHERE command {AMONG} AND status = 'ok' AND id <= ?"
    return column(connection, sql, listed(commands), up_to)[0]


def lasting_samples(
    connection: sqlite3.Connection, sample_ids: Iterable[int], first: int, last: int
) -> dict[int, tuple[str, str, bool]]:
    """Those that stood after both runs, each with its source, its name and whether it is the library's."""
    stood = [
        f"EXISTS (SELECT 1 FROM sample_state AS s WHERE sample_id = sample.id AND {_stood('s', run)})"
        for run in (first, last)
    ]
    sql = f"""SELECT sample.id, source.name, sample.name, source.id IN ({LIBRARY_SOURCES})
        FROM sample JOIN source ON source.id = source_id WHERE sample.id {AMONG} AND {" AND ".join(stood)}"""
    return {row[0]: row[1:] for row in connection.execute(sql, (listed(sample_ids),))}


def touched_samples(connection: sqlite3.Connection, first: int, last: int) -> list[int]:
    """The samples of the first run whose data or results a later one, up to the last, may have changed."""
    sql = f"""SELECT sample_id FROM sample_change AS t JOIN sample ON sample.id = sample_id
            WHERE t.run_id > ?1 AND t.run_id <= ?2 AND sample.run_id <= ?1
        UNION SELECT sample_id FROM derived_value AS t WHERE {_ended("t", first, last)}"""
    return column(connection, sql, first, last)


def tested_answers(
    connection: sqlite3.Connection,
    sample_ids: list[int],
    derived: Iterable[str],
    parameters: Iterable[str],
    reported: Iterable[str],
    classes: Iterable[str],
) -> list[StoredAnswer]:
    """The samples' current derived values, parameters of best fits, reported results and classes of these names."""
    wanted = f"sample_id {AMONG} AND name {AMONG}"
    queries = {
        f"""SELECT sample_id, 'derived', name, value, unit, curve_id, flags FROM derived_value
        WHERE {wanted} AND ended_run_id IS NULL AND value NOT NULL ORDER BY id""": derived,
        f"""SELECT sample_id, 'derived', name, value, unit, curve_id FROM fit JOIN parameter ON fit_id = fit.id
        WHERE {wanted} AND ended_run_id IS NULL AND NOT fixed
            AND (SELECT is_best FROM fits WHERE fits.fit_id = fit.id) ORDER BY curve_id""": parameters,
        f"""SELECT sample_id, 'reported', name, value, unit FROM {REPORTED_IN_FORCE}
        WHERE {wanted} ORDER BY id""": reported,
    }
    ids = listed(sample_ids)
    rows = [row for sql, names in queries.items() for row in connection.execute(sql, (ids, listed(names)))]
    for name in classes:
        sql = f"SELECT sample_id, 'class', '{name}', {name}, '' FROM sample_class WHERE sample_id {AMONG}"
        rows += connection.execute(f"{sql} AND ended_run_id IS NULL AND {name} NOT NULL", (ids,))
    return [StoredAnswer(*row) for row in rows]


def replaced_predictions(
    connection: sqlite3.Connection, run_id: int, other_run_id: int, names: Iterable[str]
) -> list[StoredAnswer]:
    """The predictions for the user's own samples that stood after one run and not after the other."""
    sql = f"""SELECT sample_id, 'predicted', m.name, value, unit
        FROM prediction AS t CROSS JOIN prediction_method AS m ON m.id = method_id
        CROSS JOIN sample ON sample.id = sample_id
        WHERE {_stood("t", run_id)} AND NOT ({_stood("t", other_run_id)}) AND m.name {AMONG}
            AND sample.run_id <= ? AND source_id NOT IN ({LIBRARY_SOURCES})"""
    return [StoredAnswer(*row) for row in connection.execute(sql, (listed(names), min(run_id, other_run_id)))]


def replaced_claims(
    connection: sqlite3.Connection, run_id: int, other_run_id: int, sample_ids: list[int]
) -> list[Claim]:
    """What files said of these samples, or of those merged into them, after one run and not after the other."""
    claims = {
        "property AS t": "t.name, coalesce(value, text)",
        "reported_value AS t": "t.name, value",
        "published AS t": "model, t.name || value",
        "holding AS t JOIN curve ON curve.id = curve_id": "kind, curve_id",
    }
    sql = f"SELECT sample_id, keep_id FROM merger WHERE keep_id {AMONG} AND {_stood('merger', run_id)}"
    keepers = dict(connection.execute(sql, (listed(sample_ids),)))
    rows: list[Any] = []
    for table, columns in claims.items():
        sql = f"""SELECT sample_id, {columns}, file.name, content_id FROM {table} JOIN file ON file.id = t.file_id
            WHERE sample_id {AMONG} AND {_stood("t", run_id)} AND NOT ({_stood("t", other_run_id)}) ORDER BY t.id"""
        rows += connection.execute(sql, (listed([*sample_ids, *keepers]),))
    return [Claim(keepers.get(sample_id, sample_id), *said) for sample_id, *said in rows]


def choices_between(
    connection: sqlite3.Connection, first: int, last: int, other_commands: Iterable[str]
) -> list[tuple[int, str, str | None, list[int]]]:
    """Each run of any but these commands, with its command, the reason that was given and the samples it touched."""
    reasons = " UNION ALL ".join(
        f"SELECT reason FROM {name} WHERE run_id = ?1" for name in _CHOICE_TABLES if "reason" in metadata.tables[name].c
    )
    sql = f"SELECT id, command FROM run WHERE id > ? AND id <= ? AND status = 'ok' AND command NOT {AMONG}"
    return [
        (
            run_id,
            command,
            next(filter(None, column(connection, reasons, run_id)), None),
            column(connection, "SELECT sample_id FROM sample_change WHERE run_id = ?", run_id),
        )
        for run_id, command in connection.execute(sql, (first, last, listed(other_commands))).fetchall()
    ]


def files_between(connection: sqlite3.Connection, first: int, last: int) -> list[tuple[str, str]]:
    """The source and the name of each file that was stored after the first run, up to the last."""
    sql = """SELECT DISTINCT source.name, file.name FROM file JOIN source ON source.id = source_id
        WHERE run_id > ? AND run_id <= ?"""
    return connection.execute(sql, (first, last)).fetchall()


def version_of(connection: sqlite3.Connection, run_id: int) -> str:
    return column(connection, "SELECT claybase_version FROM run WHERE id = ?", run_id)[0]
