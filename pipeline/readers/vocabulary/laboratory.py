"""The words of a suction laboratory's sheets: weighings with a container, wax, filter paper, and types of suction."""

import re

VESSELS = {"tare", "tin", "can", "container", "dish", "ring", "cup", "jar"}
_WET = {"wet", "moist"}
_DRY = {"dry", "dried", "oven"}
_SOIL = {"soil", "specimen", "sample", "clod"}
_PAPER = {"paper", "filter", "fp"}
_WAXED = {"waxed", "wax", "coated", "paraffin"}
_IN_WATER = {"water", "submerged", "immersed", "underwater"}
_FILLERS = {"mass", "weight", "wt", "of", "the", "and", "plus", "with", "in", "under", "incl", "including", "empty"}

_TYPES = {
    0.0: r"matri[cx]( suction)?|(in )?contact|ua ?uw",
    1.0: r"total( suction)?|(non?|no|without|not in) ?contact|vapou?r",
}
_HEADERS_OF_TYPES = {0.0: r"\b(matri[cx]|ua uw|ψ ?m|psi m|air pressure|capillary)\b", 1.0: r"\btotal\b"}


def _weighing_in_wax(words: set[str]) -> str | None:
    if not words <= _WAXED | _IN_WATER | _SOIL | {"air"}:
        return None
    if words & _IN_WATER:
        return "submerged_mass" if words & (_WAXED | _SOIL) and "air" not in words else None
    return "waxed_mass" if words & _SOIL or words & {"waxed", "coated"} else None


def weighing_named(words: list[str]) -> str | None:
    """The reading that a header such as `Tin + wet paper` or `Waxed mass in air` names, in any order of its words."""
    telling = set(words) - _FILLERS
    if telling & (_WAXED | {"submerged", "immersed"}):
        return _weighing_in_wax(telling)
    if not telling <= VESSELS | _WET | _DRY | _SOIL | _PAPER | {"net"} or (telling & _WET and telling & _DRY):
        return None
    if telling & _PAPER and not telling & _SOIL:
        if telling & (_WET | _DRY):
            return "paper_dry_mass" if telling & _DRY else "paper_mass"
        return "paper_tare" if telling & VESSELS and words[-1] in VESSELS | {"mass", "weight"} else None
    if telling & _PAPER or not telling & (VESSELS | {"net"}):
        return None
    if telling & (_WET | _DRY | _SOIL | {"net"}):
        return "dry_mass" if telling & _DRY else "mass"
    return "tare"


def is_total_suction(text: str) -> float | None:
    """1 for a cell that says total, or no contact of the paper; 0 for matric, or contact."""
    words = " ".join(re.findall(r"[^\W_]+", text.lower()))
    return next((code for code, pattern in _TYPES.items() if re.fullmatch(pattern, words)), None)


def heads_total_suction(words: list[str]) -> float | None:
    """The same for the words of a suction's header."""
    found = [code for code, pattern in _HEADERS_OF_TYPES.items() if re.search(pattern, " ".join(words))]
    return found[0] if len(found) == 1 else None
