"""The name of the geological unit of each layer of a log."""

import re
from collections import Counter

from claybase.pipeline.readers.formats.ags.investigation import Investigation
from claybase.pipeline.readers.formats.ags.syntax import Row

_NO_NAME = re.compile(r"\W*|n/?a|none|unknown|undefined|no code.*|not (known|defined|applicable)", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{3,80})[)\]][ .]*$")
_REMARK = re.compile(
    r"driller|foreman|description|recover|open.?hole|non.?intact|consisting|\d ?[cm]?m\b", re.IGNORECASE
)
_CAPITALS = re.compile(r"(?![IVX]+$)[A-Z][A-Z '&/-]{3,}")
"""Logs to BS 5930 name the unit in capitals. A Roman numeral there is a grade of weathering."""
_OF_A_UNIT = re.compile(
    r"till\b|alluvium|deposit|formation|member|\bgroup|\bbeds\b|measures|made ?ground|fill\b|topsoil|\bhead\b|bedrock"
    r"|chalk|residual soil|loess|brickearth|colluvium|\bpeat\b|glacial|\blias\b|\bgault\b|\bcrag\b|clay.with.flints"
    r"|(?-i:[A-Z]\w+ (Clay|Sand|Gravel|Marl|Mudstone|Sandstone|Limestone|Shale)s?\b)",
    re.IGNORECASE,
)
"""In small letters, brackets more often hold a remark, so they name a unit only with one of these words."""
_SOIL = re.compile(r"\b(clay|silt|sand|gravel|marl)s?\b|stone\b", re.IGNORECASE)
"""A code such as BLUE CLAY is a name already, whatever ABBR adds to it."""
_OPENING = re.compile(r"(MADE GROUND|TOPSOIL)\b|(?i:(made ground|topsoil) ?[:(-])")


def _in_description(description: str) -> str:
    """As in `Stiff CLAY. (LONDON CLAY FORMATION)`, which a remark in brackets may follow, or `MADE GROUND: …`."""
    rest = description
    while match := _BRACKETS.search(rest):
        words = " ".join(match[1].split()).rstrip(".")
        is_name = _CAPITALS.fullmatch(words) or (words[:1].isupper() and _OF_A_UNIT.search(words))
        if is_name and not _REMARK.search(words):
            return words
        rest = rest[: match.start()]
    opening = _OPENING.match(description)
    return opening[1] or opening[2] if opening else ""


def _stratum(file: Investigation, layer: Row) -> str:
    for heading in ("GEOL_FORM", "GEOL_GEOL", "GEOL_BGS"):
        code = file.text(layer, heading)
        if not _NO_NAME.fullmatch(code):
            words = file.in_words(layer, heading)
            is_a_name = _OF_A_UNIT.search(code) or _SOIL.search(code)
            is_better = not is_a_name and len(words) > len(code) and not _NO_NAME.fullmatch(words)
            name = words if is_better else code
            return name[1:-1] if name[0] + name[-1] == "[]" else name
    return _in_description(layer["GEOL_DESC"])


def strata_of(file: Investigation) -> dict[Row, str]:
    """By row of GEOL; empty where it names none. Names that differ only in case or spaces take the commonest form."""

    def letters(name: str) -> str:
        return "".join(name.lower().split())

    names = {layer: _stratum(file, layer) for layer in file.rows("GEOL")}
    usual = {letters(name): name for name, _ in reversed(Counter(names.values()).most_common())}
    return {layer: usual[letters(name)] for layer, name in names.items()}
