"""Read the TOML in which a user defines a model or a correlation, and check that each key holds what it should."""

import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from claybase.schema.errors import ClaybaseError, unknown

_MOST_CHARACTERS = 100_000


def read_definition(path: Path) -> str:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(_MOST_CHARACTERS + 1)
    except OSError as error:
        raise ClaybaseError(f"Cannot read {path}: {error.strerror}.") from None


def keys_of(text: str, known: Collection[str]) -> dict[str, Any]:
    if len(text) > _MOST_CHARACTERS:
        raise ClaybaseError(f"It is too long for a definition, with over {_MOST_CHARACTERS:,} characters.")
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise ClaybaseError("Not valid TOML: its brackets are too deep.") from None
    except ValueError as error:
        raise ClaybaseError(f"Not valid TOML: {error}.") from None
    among("key", list(content), known)
    return content


def among(what: str, names: Any, known: Collection[str] | None = None) -> tuple[str, ...]:
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ClaybaseError(f"{what} must be a name or a list of names.")
    for name in names:
        if known is not None and name not in known:
            raise unknown(what, name, known)
    return tuple(names)


def one_of(what: str, name: Any, known: Collection[str]) -> str:
    if not isinstance(name, str):
        raise ClaybaseError(f"{what} must be given, as one name in quotes.")
    return among(what, name, known)[0]


def table_of(what: str, table: Any, known: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ClaybaseError(f"{what} must be a table: [{what}].")
    among(f"key of [{what}]", list(table), known)
    return table


def text_of(what: str, text: Any, most: int | None = 300) -> str:
    if not isinstance(text, str):
        raise ClaybaseError(f"{what} must be given, as text in quotes.")
    if most and len(text) > most:
        raise ClaybaseError(f"{what} is too long, with over {most} characters.")
    return text


def switch(what: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise ClaybaseError(f"{what} must be true or false.")
    return value


def is_number(value: Any) -> bool:
    """TOML's whole numbers may be too large for a float."""
    return isinstance(value, float) or (type(value) is int and abs(value) < 1e300)
