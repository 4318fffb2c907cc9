"""Apply a user's edits to the samples' properties, and tell what the files give in their place."""

import sqlite3
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np
import pandas as pd

from claybase.db.choices import EDIT, Row, in_force
from claybase.db.rows import Run, column, frame
from claybase.db.samples import of_samples
from claybase.db.standing import ATTRIBUTES_IN_FORCE, FILE_SAYS, OF_CURRENT_SAMPLE
from claybase.schema.quantities import PROPERTIES, PROPERTY_NAMES, REPORTED

_WORKED_OUT = {
    "dry_density": (("bulk_density", "initial_water_content"), lambda bulk, water: bulk / (1 + water)),
    "initial_void_ratio": (("specific_gravity", "dry_density"), lambda solids, dry: solids / dry - 1),
}
"""What the readers compute from other properties, in the order in which one rests on another."""


def _without(names: str, unwanted: Collection[str]) -> str:
    return ",".join(name for name in names.split(",") if name not in unwanted)


def _listed_name(edit: Row) -> str:
    """An attribute is listed by its own name, unless claybase has a quantity of that name."""
    is_ours = edit["name"] in PROPERTY_NAMES or edit["name"] in REPORTED
    return f"attribute.{edit['name']}" if edit["part"] == "attribute" and is_ours else edit["name"]


def _edited(state: dict[str, Any], edits: list[Row]) -> dict[str, Any]:
    """One sample's properties with its edits. What was computed from an edited value is computed again."""
    values = {
        edit["name"]: edit["text"] if edit["value"] is None else edit["value"]
        for edit in edits
        if edit["part"] == "property"
    }
    state = state | values | {basis: _without(state[basis], values) for basis in ("assumed", "computed")}
    if values.get("plastic_limit") and "non_plastic" not in values:
        state["non_plastic"] = None
    changed = set(values)
    for name, (inputs, formula) in _WORKED_OUT.items():
        if name in state["computed"].split(",") and not changed.isdisjoint(inputs):
            changed.add(name)
            state[name] = round(float(formula(*np.array([state[given] for given in inputs], dtype=float))), 3)
            if not PROPERTIES[name].low <= state[name] <= PROPERTIES[name].high:
                state |= {name: None, "computed": _without(state["computed"], [name])}
    return state | {"edited": ",".join(sorted(map(_listed_name, edits)))}


def with_edits(run: Run, states: pd.DataFrame) -> pd.DataFrame:
    """The samples' properties, by sample id, as edited. A new edit also notes what the file gives now."""
    edits: dict[int, list[Row]] = {}
    for edit in in_force(run.connection, EDIT, states.index):
        edits.setdefault(edit["sample_id"], []).append(edit)
    if not edits:
        return states
    sql = f"SELECT id, {FILE_SAYS} FROM edit WHERE run_id = ? AND ended_run_id IS NULL"
    for edit_id, said in run.connection.execute(sql, (run.id,)).fetchall():
        kind = "said_text" if isinstance(said, str) else "said_value"
        run.connection.execute(f"UPDATE edit SET {kind} = ? WHERE id = ?", (said, edit_id))
    rows = states.to_dict("index")
    rows |= {sample_id: _edited(rows[sample_id], own) for sample_id, own in edits.items()}
    return pd.DataFrame(rows.values(), index=states.index, dtype=object)


def load_edits(connection: sqlite3.Connection, sample_ids: Iterable[int] | None = None) -> pd.DataFrame:
    """The edits of these current samples or of all, as in the view `edits`."""
    sql = f"""SELECT sample_id, source.name AS source, sample.name AS sample, part, edit.name, {FILE_SAYS} AS "before",
            coalesce(value, text) AS "after", unit, coalesce(said_value, said_text) AS when_edited, reason, made_for,
            {FILE_SAYS} IS NOT coalesce(said_value, said_text) AS file_changed
        FROM edit JOIN sample ON sample.id = sample_id JOIN source ON source.id = source_id
        WHERE ended_run_id IS NULL AND {OF_CURRENT_SAMPLE.replace("claim.", "edit.")}"""
    return of_samples(connection, sql, sample_ids, order="sample_id, edit.name")


def attribute_units(connection: sqlite3.Connection) -> pd.DataFrame:
    """The `name` and `unit` of each attribute that a current sample has, or has had withdrawn."""
    withdrawn = "SELECT name, unit FROM edit WHERE part = 'attribute' AND ended_run_id IS NULL"
    return frame(connection, f"SELECT name, unit FROM {ATTRIBUTES_IN_FORCE} UNION {withdrawn}")


def reported_by_stress(connection: sqlite3.Connection) -> set[str]:
    """The reported results that a sample may have one of for each stress."""
    return {"mv", "cv", *column(connection, "SELECT DISTINCT name FROM reported_value WHERE stress NOT NULL")}
