"""What a file's readings need and another file gives: Gs, e₀ or a dry density.

Each version of a file records the values that it was read with, so that it is read again when one of them changes.
"""

import sqlite3
from collections.abc import Collection, Iterable

import pandas as pd

from claybase.db.rows import AMONG, column, frame, listed
from claybase.db.standing import STANDING, about
from claybase.schema.dataset import BORROWED

_IS_EDITED = "instr(',' || state.edited || ',', ',{name},')"
_OF_ANOTHER_SPECIMEN = f"""(SELECT min(basis = 'specimen' OR (basis, claim.name) = ('computed', 'initial_void_ratio'))
    FROM property AS claim
    WHERE {about("state.sample_id")} AND claim.name = '{{name}}' AND claim.value = state.{{name}} AND {STANDING})"""
_WITH_STATE = """LEFT JOIN merger ON merger.sample_id = sample.id AND merger.ended_run_id IS NULL
    LEFT JOIN sample_state AS state
        ON state.sample_id = coalesce(merger.keep_id, sample.id) AND state.ended_run_id IS NULL"""


def _lent(name: str, is_stated: str) -> str:
    """The sample's value, unless that was measured on the specimen of another test. Only an edit overrules a file."""
    lends = f"{_IS_EDITED} OR NOT ({is_stated} OR {_OF_ANOTHER_SPECIMEN})".format(name=name)
    return f"CASE WHEN {lends} THEN state.{name} END"


def lent_values(
    connection: sqlite3.Connection, source: str, name: str, samples: Collection[str], stated: bool
) -> dict[str, float]:
    """One of `BORROWED`, for those of the source's samples that have it. `stated` says that their file has its own."""
    sql = f"""SELECT sample.name, {_lent(name, str(int(stated)))}
        FROM sample JOIN source ON source.id = sample.source_id {_WITH_STATE}
        WHERE source.name = ? AND sample.name {AMONG}"""
    return {sample: value for sample, value in connection.execute(sql, (source, listed(samples))) if value is not None}


def outdated(connection: sqlite3.Connection) -> pd.DataFrame:
    """Each value that has changed since a current file was read with it, and that file's `file_id` and `run_id`."""
    now = " ".join(f"WHEN '{name}' THEN {_lent(name, 'borrowed.stated')}" for name in BORROWED)
    return frame(
        connection,
        f"""SELECT file.id AS file_id, file.run_id, borrowed.sample, borrowed.name FROM borrowed_value AS borrowed
        JOIN file ON file.id = borrowed.file_id AND file.ended_run_id IS NULL
        LEFT JOIN sample ON (sample.name, sample.source_id) = (borrowed.sample, file.source_id) {_WITH_STATE}
        WHERE borrowed.value IS NOT CASE borrowed.name {now} END AND NOT EXISTS (
            SELECT 1 FROM retraction WHERE ended_run_id IS NULL
                AND (retraction.file_id = file.id OR retraction.sample_id = coalesce(merger.keep_id, sample.id)))""",
    )


def following(connection: sqlite3.Connection, curve_ids: Iterable[int], names: Iterable[str]) -> list[int]:
    """Those of these curves whose files are read again when one of these properties of their sample is edited."""
    sql = f"""SELECT curve.id FROM curve JOIN sample ON sample.id = curve.sample_id
        JOIN curve_state AS state ON state.curve_id = curve.id AND state.ended_run_id IS NULL
        JOIN borrowed_value AS borrowed ON (borrowed.file_id, borrowed.sample) = (state.file_id, sample.name)
        WHERE curve.id {AMONG} AND borrowed.name {AMONG}"""
    return column(connection, sql, listed(curve_ids), listed(names))
