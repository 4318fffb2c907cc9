"""When two names stand for one borehole or pit."""

import re

COORDINATES = ("easting", "northing", "latitude", "longitude")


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
