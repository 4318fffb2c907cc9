"""The choice `edit`: overrule, add or withdraw a property, a reported result or an attribute."""

import math
import re
import sqlite3
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from claybase.db.borrowing import following
from claybase.db.choices import EDIT, Row, in_force
from claybase.db.edits import attribute_units, load_edits, reported_by_stress
from claybase.db.samples import load_collection, load_samples
from claybase.flows.steps.deciding import Decision, Subject, Terms, deciding
from claybase.pipeline.checks.curated import impossible
from claybase.pipeline.report.edits import value_in_words
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.quantities import PREPARATIONS, PROPERTY_NAMES, QUANTITIES, REPORTED, TEXT_PROPERTIES, Quantity
from claybase.schema.units import to_stored
from claybase.schema.words import first_few, listing

_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)?")
_WITH_UNIT = re.compile(r"(.*?)\s*\[(.*)\]")
_AS_SELECTED = {"location": "location_id", "description": "soil_description"}
_LARGEST_FRACTION = 1.5
"""A larger water content or saturation without a unit may well be meant in percent."""
_BEHIND_A_VOID_RATIO = {"initial_void_ratio", "specific_gravity", "dry_density", "bulk_density"}


def _target(connection: sqlite3.Connection, typed: str) -> Row:
    """The `part`, `name` and `unit` of what the user has named. A new attribute must be called `attribute.NAME`."""
    name = _AS_SELECTED.get(typed.lower(), typed.lower())
    if name in PROPERTY_NAMES or name in REPORTED:
        unit = QUANTITIES[name].unit if name in QUANTITIES else ""
        return {"part": "property" if name in PROPERTY_NAMES else "reported", "name": name, "unit": unit}
    name = typed.removeprefix("attribute.").strip()
    attributes = attribute_units(connection)
    known = attributes[attributes["name"] == name]
    if known.empty:
        known = attributes[attributes["name"].astype(str).str.lower() == name.lower()]
    if len(known):
        unit = known["unit"].iloc[0] if known["unit"].nunique() == 1 else ""
        return {"part": "attribute", "name": known["name"].iloc[0], "unit": unit}
    if name == typed or not name:
        error = unknown("value", typed, [*PROPERTY_NAMES, *REPORTED, *attributes["name"]])
        raise ClaybaseError(f"{error} To add an attribute of your own, call it attribute.{name or 'NAME'}.")
    return {"part": "attribute", "name": name, "unit": ""}


def _number(quantity: Quantity, text: str, unit: str) -> float:
    """In the stored unit, which is also that of a number that states none."""
    match = _NUMBER.fullmatch(text)
    if not match or (unit and match[2]):
        raise ClaybaseError(f"{quantity.name} takes a number with a decimal point, and one unit at most, not {text!r}.")
    value, unit = float(match[1]), match[2] or unit
    if unit:
        value = float(to_stored(np.array([value]), unit, quantity.unit)[0])
    elif quantity.in_percent and value > _LARGEST_FRACTION:
        raise ClaybaseError(
            f"{quantity.name} is stored as a fraction. Give {text}% or, if it is that high, {100 * value:g}%."
        )
    if not (math.isfinite(value) and quantity.low <= value <= quantity.high):
        limits = f"{quantity.low:g} and {value_in_words(quantity.high, quantity.unit)}"
        raise ClaybaseError(f"{quantity.name} must lie between {limits}, not at {value:g}.")
    return value


def _setting(connection: sqlite3.Connection, typed: str, given: object) -> Row:
    """The row of an edit that sets a value. A unit may follow the number, or the name in square brackets."""
    with_unit = _WITH_UNIT.fullmatch(typed.strip())
    typed, unit = with_unit.groups() if with_unit else (typed.strip(), "")
    row = _target(connection, typed) | {"value": None, "text": None}
    text = "" if pd.isna(given) else str(int(given) if isinstance(given, bool) else given).strip()
    name = str(row["name"])
    if not text:
        raise ClaybaseError(f"{name} needs a value. To withdraw it, give --clear.")
    if row["part"] == "attribute":
        number = _NUMBER.fullmatch(text)
        if number and math.isfinite(float(number[1])) and number[2] in (None, row["unit"]):
            return row | {"value": float(number[1]), "unit": unit or row["unit"]}
        return row | {"text": text, "unit": unit or row["unit"]}
    if name == "preparation" and text.lower() not in PREPARATIONS:
        raise unknown("preparation", text, PREPARATIONS)
    if name in TEXT_PROPERTIES:
        return row | {"text": text.lower() if name == "preparation" else text}
    if name in reported_by_stress(connection):
        raise ClaybaseError(f"A sample has one {name} for each stress, so correct it in the file, or --clear it.")
    return row | {"value": _number(QUANTITIES[name], text, unit)}


def _refuse_impossible(before: pd.DataFrame, after: pd.DataFrame) -> None:
    """What was impossible before is no fault of this edit."""
    known = impossible(before)
    for sample_id, reason in impossible(after).items():
        if known.get(sample_id) != reason:
            raise ClaybaseError(
                f"Nothing was edited, since {after.at[sample_id, 'sample']} would be impossible: {reason}."
            )


def _notices(subject: Subject, rows: list[Row]) -> list[str]:
    """What the edits leave as it was."""
    connection, notices = subject.run.connection, []
    collection = load_collection(connection, subject.sample_ids)
    names, keys = collection.samples["sample"], [EDIT.key_of(row) for row in rows]
    if subject.is_selection:
        edits = [edit for edit in in_force(connection, EDIT, names.index) if EDIT.key_of(edit) in keys]
        own = sorted({names[edit["sample_id"]] for edit in edits if edit["made_for"] is None})
        if own:
            notices.append(f"These keep an edit of their own, which comes first: {first_few(own)}.")
    curves = collection.curves
    with_void_ratios = curves.index[(curves["y_name"] == "void_ratio") | curves["initial_void_ratio"].notna()]
    with_void_ratios = with_void_ratios.difference(following(connection, curves.index, [row["name"] for row in rows]))
    if len(with_void_ratios) and not _BEHIND_A_VOID_RATIO.isdisjoint(row["name"] for row in rows):
        notices.append(
            f"In curve {first_few(list(map(str, with_void_ratios)))}, the void ratios and e₀ stay as they were read. "
            "If they were worked out from the old value, correct the file."
        )
    return notices


def _in_words(subject: Subject, rows: list[Row]) -> str:
    edits = load_edits(subject.run.connection, [] if subject.is_selection else subject.sample_ids)
    in_file = {(edit.part, edit.name): edit.before for edit in edits.itertuples()}
    parts = []
    for row in rows:
        value = row["text"] if row["value"] is None else row["value"]
        text = f"{row['name']} is {'withdrawn' if value is None else value_in_words(value, row['unit'])}"
        if EDIT.key_of(row) in in_file:
            text += f" (the file gives {value_in_words(in_file[EDIT.key_of(row)], row['unit'])})"
        parts.append(text)
    return f"for {subject.name}, {listing(parts)}.{subject.extent}"


def _undo(subject: Subject, names: list[str]) -> str:
    """Undo the edits of these values or, if none is named, all of them."""
    refusal = f"There is no such edit of {subject.name}. The view `edits` lists them."
    targets = [_target(subject.run.connection, _WITH_UNIT.sub(r"\1", name.strip())) for name in names]
    undone = [row["name"] for row in targets or subject.made(EDIT)]
    for wanted in [{"part": row["part"], "name": row["name"]} for row in targets] or [{}]:
        subject.undo(EDIT, refusal, **wanted)
    subject.apply(EDIT)
    return f"for {subject.name}, the edit of {listing(undone)} is undone."


def edit(
    db: Path,
    sample: str | None = None,
    values: Mapping[str, object] | None = None,
    clear: str | Iterable[str] | None = None,
    **options: Any,
) -> Decision:
    """Set `values` and withdraw those in `clear`, for a sample or a selection. The options are those of `Terms`."""
    terms = Terms.of(**options)
    values, cleared = dict(values or {}), [clear] if isinstance(clear, str) else list(clear or ())
    if not (values or cleared or terms.undo):
        raise ClaybaseError("Give --set NAME=VALUE or --clear NAME.")
    terms.require_reason()
    with deciding(db, "edit", terms) as (run, decision):
        subject = Subject(run, sample, terms, retracted=terms.undo)
        if terms.undo:
            done = _undo(subject, [*values, *cleared])
        else:
            rows = [_setting(run.connection, name, value) for name, value in values.items()]
            rows += [_target(run.connection, name.strip()) | {"value": None, "text": None} for name in cleared]
            if len(set(map(EDIT.key_of, rows))) < len(rows):
                raise ClaybaseError("Name each value once, with --set or with --clear.")
            before = load_samples(run.connection, subject.sample_ids)
            for row in rows:
                subject.make(EDIT, **row)
            subject.apply(EDIT)
            _refuse_impossible(before, load_samples(run.connection, subject.sample_ids))
            decision.notices += _notices(subject, rows)
            done = _in_words(subject, rows)
    decision.message = f"{done} The next `claybase run` brings the results up to date."
    return decision
