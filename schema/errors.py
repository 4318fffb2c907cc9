"""The error a user can mend."""

from collections.abc import Iterable
from difflib import get_close_matches


class ClaybaseError(ValueError):
    """Something is wrong with the input or the setting. The message names the place and the mend."""


def unknown(what: str, name: str, known: Iterable[str]) -> ClaybaseError:
    """The error for a name that is not among the known ones, with the nearest of those."""
    names = list(known)
    close = get_close_matches(name, names, n=3)
    if close:
        return ClaybaseError(f"Unknown {what} {name!r}. Did you mean {' or '.join(close)}?")
    choice = f" Choose from: {', '.join(names)}." if 0 < len(names) <= 40 else ""
    return ClaybaseError(f"Unknown {what} {name!r}.{choice}")
