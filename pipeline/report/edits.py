"""An edit in words, with what the file gives."""

from typing import Any

import pandas as pd

from claybase.schema.words import with_unit


def value_in_words(value: str | float | None, unit: str) -> str:
    """In the stored unit, in which `edit` takes it."""
    if pd.isna(value):
        return "nothing"
    return str(value) if isinstance(value, str) else with_unit(f"{value:.9g}", unit or "-")


def file_has_changed(edit: Any) -> str:
    """`edit` is a row of the view `edits`, whose file no longer gives what it gave when the edit was made."""
    now, then, edited = (value_in_words(value, edit.unit) for value in (edit.before, edit.when_edited, edit.after))
    outcome = "That agrees with the edit." if now == edited else f"The edit, to {edited}, still holds."
    return f"Its file now gives {now} for {edit.name}, and gave {then} when that was edited. {outcome}"
