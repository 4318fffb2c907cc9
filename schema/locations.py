"""When two names stand for one borehole or pit, and which of its layers a depth is in."""

import re
from collections.abc import Sequence

COORDINATES = ("easting", "northing", "latitude", "longitude")
LONGEST_SAMPLE = 3.0
"""In metres. A specimen may lie so far below the top of its sample."""


def layers_at(log: Sequence[Sequence[float]], depth: float) -> list[int]:
    """Which of these layers, each a top and a base, hold a sample. On a boundary it is the lower, if any."""
    within = [i for i, (top, base) in enumerate(log) if top <= depth < base]
    if within or any(base > depth for _, base in log):
        return within
    return [i for i, (_, base) in enumerate(log) if base == depth]


def plain_spelling(location: str) -> str:
    """`BH-01` as `bh1`."""
    return re.sub(r"[\W_]|(?<!\d)0+(?=\d)", "", location.lower())


def is_numbered(location: str) -> bool:
    """A hole has a number. A name with none may be that of the whole site."""
    return any(character.isdigit() for character in location)


def are_other_holes(first: str, second: str) -> bool:
    """`BH1` and `BH2` are. `BH1` and `Site A BH-01` are not, nor are `BH1` and `1`."""
    shorter, longer = sorted(map(plain_spelling, (first, second)), key=len)
    ends_alike = re.search(rf"(?<!\d){re.escape(shorter)}$", longer)
    return is_numbered(shorter) and is_numbered(longer) and not ends_alike
