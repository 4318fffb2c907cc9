"""A choice of samples by source, stratum, location, depth and description."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from claybase.schema.errors import ClaybaseError, unknown

Names = str | Iterable[str] | None
Depths = tuple[float | None, float | None]

SELECTING_PROPERTIES = ("stratum", "location_id", "depth", "soil_description")
"""What a selection looks at, besides the source."""


def _names(given: Names) -> tuple[str, ...]:
    if given is None:
        return ()
    if not isinstance(given, Iterable) or isinstance(given, str):
        return (str(given),)
    return tuple(str(name) for name in given)


def _depths(given: str | Iterable[float | None] | None) -> Depths:
    if given is None:
        return None, None
    refusal = ClaybaseError(f"A depth range is TOP:BASE in metres, such as 2:5, or 2: or :5, not {given!r}.")
    try:
        ends = [end.strip() or None for end in given.split(":")] if isinstance(given, str) else given
        top, base = (None if end is None else float(end) for end in ends)
    except (TypeError, ValueError):
        raise refusal from None
    stated = [end for end in (top, base) if end is not None]
    if not stated or any(math.isnan(end) for end in stated) or stated != sorted(stated):
        raise refusal
    return top, base


def _matching(texts: pd.Series, pattern: str) -> pd.Series:
    """Case does not count, and * stands for any text."""
    expression = re.compile(".*".join(map(re.escape, pattern.strip().split("*"))), re.IGNORECASE | re.DOTALL)
    return texts.isin([text for text in texts.dropna().unique() if expression.fullmatch(text)])


@dataclass(frozen=True)
class Selection:
    """A sample must meet every part that is given, and any one of its names. `depth` is in m, ends included."""

    sources: tuple[str, ...] = ()
    strata: tuple[str, ...] = ()
    locations: tuple[str, ...] = ()
    depth: Depths = (None, None)
    descriptions: tuple[str, ...] = ()

    @classmethod
    def parse(
        cls,
        source: Names = None,
        stratum: Names = None,
        location: Names = None,
        depth: str | Iterable[float | None] | None = None,
        description: Names = None,
    ) -> "Selection":
        """From what a user gives: one name or several, and a depth as `2:5` or `(2, 5)`."""
        return cls(_names(source), _names(stratum), _names(location), _depths(depth), _names(description))

    def __bool__(self) -> bool:
        return self != Selection()

    def __str__(self) -> str:
        parts = [f"{noun} {' or '.join(names)}" for noun, _, names in self._named() if names]
        top, base = self.depth
        if top is not None:
            parts.append(f"from {top:g} m")
        if base is not None:
            parts.append(f"down to {base:g} m")
        return ", ".join(parts) or "all samples"

    def is_same_as(self, other: "Selection") -> bool:
        """Whether the two differ at most in the case or the order of their names."""
        mine, theirs = (
            [{name.strip().lower() for name in names} for *_, names in one._named()] for one in (self, other)
        )
        return mine == theirs and self.depth == other.depth

    def only_source(self) -> str | None:
        """Beside a sample's name, a selection may only say which source it is of."""
        if len(self.sources) > 1 or self != Selection(self.sources):
            raise ClaybaseError(
                "A sample's name goes with one --source at most, and with no --stratum, --location, --depth or "
                "--description. Give a name or a selection."
            )
        return self.sources[0] if self.sources else None

    def _named(self) -> list[tuple[str, str, tuple[str, ...]]]:
        """What each part is called, its column in `samples`, and the names that it asks for."""
        return [
            ("source", "source", self.sources),
            ("stratum", "stratum", self.strata),
            ("location", "location_id", self.locations),
            ("description", "soil_description", self.descriptions),
        ]

    def mask(self, samples: pd.DataFrame) -> pd.Series:
        """True for the selected rows of a frame with the columns of the view `samples`."""
        selected = pd.Series(True, index=samples.index)
        for _, column, names in self._named():
            if names:
                selected &= pd.concat([_matching(samples[column], name) for name in names], axis=1).any(axis=1)
        top, base = self.depth
        if top is not None:
            selected &= samples["depth"].astype(float) >= top
        if base is not None:
            selected &= samples["depth"].astype(float) <= base
        return selected

    def check(self, samples: pd.DataFrame) -> None:
        """Refuse a name that no sample has, since a slip would quietly narrow the selection."""
        for noun, column, names in self._named():
            for name in names:
                if not _matching(samples[column], name).any():
                    known = sorted(samples[column].dropna().unique())
                    containing = [text for text in known if name.lower() in text.lower()]
                    if containing:
                        raise ClaybaseError(
                            f'No {noun} is called {name!r}. "*{name}*" selects {", ".join(containing[:5])}'
                            f"{' and others' if len(containing) > 5 else ''}."
                        )
                    raise unknown(noun, name, known)
