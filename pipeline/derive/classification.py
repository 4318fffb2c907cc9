"""Classes from a sample's limits, grading, density and collapse index. Limits and fractions are in percent."""

from collections.abc import Mapping, Sequence
from math import inf, isfinite, isnan, nan
from typing import Any

from claybase.pipeline.derive.texture import fine_earth, texture_class
from claybase.pipeline.derive.value import flags_if
from claybase.pipeline.models.plasticity_chart import a_line, u_line
from claybase.pipeline.soil import Soil, known
from claybase.schema.flags.readings import SPECIMEN_FLAGS

INDICES = ("plasticity_index", "modified_plasticity_index", "liquidity_index", "liquidity_index_425", "activity")
CLASSES = ("uscs", "uscs_fines", "bs5930", "volume_change_potential", "collapse_class", "collapse_screen", "texture")

USCS_HIGH_PLASTICITY = 50
"""The liquid limit from which a fine soil is CH or MH."""
BS_PLASTICITY = {"L": 0, "I": 35, "H": 50, "V": 70, "E": 90}
"""The liquid limit at which each class of BS 5930 (1999) begins."""
BS_LEVEL_A_LINE = 6
"""The plasticity index at which some drawings of the British chart make the A-line run level."""
VOLUME_CHANGE_POTENTIAL = {"none": 0, "low": 10, "medium": 20, "high": 40}
"""The modified plasticity index at which each class of the NHBC Standards, chapter 4.2, begins."""
COLLAPSE_CLASSES = {"none": 0, "slight": 0.02, "moderate": 0.06, "moderately severe": 0.10, "severe": inf}
"""The strain on wetting at 200 kPa with which each class of ASTM D5333 ends."""
_BETWEEN_FINE_SIEVES, _BETWEEN_COARSE_SIEVES = 5, 12
"""The percentages of a soil that may lie between 63 and 75 µm, and between 2 and 4.75 mm."""


def _tidy(number: float) -> float:
    """Rounded, so that a soil on the border of a class is not moved off it by binary arithmetic."""
    return round(number, 8)


def _class_from(starts: Mapping[str, float], number: float) -> str:
    return [name for name, start in starts.items() if number >= start][-1]


def uscs_fines(liquid_limit: float, plasticity_index: float) -> str:
    """The symbol of the Unified Soil Classification System for the fines. Organic soils are not told apart."""
    is_clay = plasticity_index >= _tidy(a_line(liquid_limit))
    if liquid_limit >= USCS_HIGH_PLASTICITY:
        return "CH" if is_clay else "MH"
    if is_clay and plasticity_index > 7:
        return "CL"
    return "CL-ML" if is_clay and plasticity_index >= 4 else "ML"


def uscs_coarse(fines_symbol: str, fines: float, gravel: float) -> str | None:
    """The symbol of a sand or gravel with over 12% fines. With less, it needs the shape of the grading curve."""
    sand = 100 - fines - gravel
    if fines <= 12 or isnan(gravel):
        return None
    letter = "G" if gravel > sand else "S"
    if fines_symbol == "CL-ML":
        return f"{letter}C-{letter}M"
    return letter + fines_symbol[0]


def bs5930(liquid_limit: float, plasticity_index: float) -> str:
    """C on or above the A-line and M below it, then the class of plasticity."""
    is_clay = plasticity_index > 0 and plasticity_index >= _tidy(a_line(liquid_limit))
    return ("C" if is_clay else "M") + _class_from(BS_PLASTICITY, liquid_limit)


def volume_change_potential(modified_plasticity_index: float) -> str:
    return _class_from(VOLUME_CHANGE_POTENTIAL, modified_plasticity_index)


def collapse_class(collapse_index: float) -> str:
    return next(name for name, end in COLLAPSE_CLASSES.items() if _tidy(collapse_index) <= end)


def collapse_density(liquid_limit: float, specific_gravity: float) -> float:
    """The dry density in Mg/m³ below which the voids can hold the liquid limit: Gs/(1 + Gs·w_L/100). Gibbs and Bara."""
    return specific_gravity / (1 + specific_gravity * liquid_limit / 100)


def _fines(soil: Soil) -> float:
    return known(soil["fines"], soil["clay"] + soil["silt"])


def _uscs(soil: Soil, symbol: str, flags: list[str]) -> str | None:
    """On the ASTM sieves where a grading curve gives them, and otherwise on the fractions as they are stored."""
    fines = known(soil["astm_fines"], _fines(soil))
    gravel = known(soil["astm_gravel"], 100 - _fines(soil) - soil["sand"])
    if isnan(soil["astm_fines"] + soil["astm_gravel"]) and soil["silt_limit"] < 75:
        near_fines = any(0 <= border - fines <= _BETWEEN_FINE_SIEVES for border in (12, 50))
        near_gravel = 12 < fines < 50 and 0 < gravel - (100 - fines - gravel) <= 2 * _BETWEEN_COARSE_SIEVES
        flags += flags_if(not_on_astm_sieves=near_fines or near_gravel)
    flags += flags_if(coarse_soil=fines < 50)
    return uscs_coarse(symbol, fines, gravel) if fines < 50 else symbol


def _of_plasticity(soil: Soil, flags: list[str]) -> dict[str, Any]:
    liquid_limit = soil["liquid_limit"]
    index = _tidy(liquid_limit - soil["plastic_limit"])
    if index <= 0 or (isnan(index) and soil["non_plastic"] == 1):
        index = 0.0
    if isnan(index):
        return {}
    symbol = uscs_fines(liquid_limit, index)
    modified = _tidy(index * known(soil["passing_425"], 100) / 100)
    row = {
        "plasticity_index": index,
        "modified_plasticity_index": modified,
        "volume_change_potential": volume_change_potential(modified),
        "uscs_fines": symbol,
        "uscs": _uscs(soil, symbol, flags),
    }
    if isfinite(liquid_limit):
        row["bs5930"] = bs5930(liquid_limit, index)
        flags += flags_if(may_be_silt=row["bs5930"] == "CL" and index < BS_LEVEL_A_LINE)
    if index > 0:
        row["liquidity_index"] = _tidy((100 * soil["initial_water_content"] - soil["plastic_limit"]) / index)
        if soil["passing_425"] > 0:  # BS 1377-2 takes the coarser grains as dry
            water = 100 * soil["initial_water_content"] / (soil["passing_425"] / 100)
            row["liquidity_index_425"] = _tidy((water - soil["plastic_limit"]) / index)
        row["activity"] = _tidy(index / soil["clay"]) if soil["clay"] > 0 else nan
    flags += flags_if(
        non_plastic=index == 0,
        assumed_all_passing_425=index > 0 and isnan(soil["passing_425"]),
        above_u_line=index > max(_tidy(u_line(liquid_limit)), 0),
    )
    return row


def _collapse_screen(soil: Soil, flags: list[str]) -> str | None:
    gs = soil.specific_gravity
    dry_density = known(soil["dry_density"], gs / (1 + soil["initial_void_ratio"]))
    if isnan(dry_density + soil["liquid_limit"]):
        return None
    flags += flags_if(assumed_specific_gravity=soil.assumes_specific_gravity)
    return "suspect" if dry_density < collapse_density(soil["liquid_limit"], gs) else "not suspect"


def fractions(soil: Soil | Mapping[str, float]) -> tuple[float, float, float] | None:
    """Sand, silt and clay of the fine earth. One that is not given is what the others leave, unless there is gravel."""
    sand, silt, clay = soil["sand"], known(soil["silt"], soil["fines"] - soil["clay"]), soil["clay"]
    given = [part for part in (sand, silt, clay) if not isnan(part)]
    # Fines, or the fraction passing 425 µm, come from an engineer's grading, which is of the whole sample.
    if len(given) == 2 and isnan(known(soil["fines"], soil["passing_425"])):
        rest = max(100 - sum(given), 0)
        sand, silt, clay = (known(part, rest) for part in (sand, silt, clay))
    if silt < 0 or soil["silt_limit"] < 50:  # finer limits leave the coarse silt among the sand
        return None
    return fine_earth(sand, silt, clay, soil["silt_limit"])


def classify(soil: Soil, collapse_index: float = nan, index_flags: Sequence[str] = ()) -> dict[str, Any]:
    """The `INDICES` and `CLASSES` that the sample allows, and `flags`. Empty if it allows none."""
    flags: list[str] = []
    row = _of_plasticity(soil, flags)
    row["collapse_screen"] = _collapse_screen(soil, flags)
    if isfinite(collapse_index):
        row["collapse_class"] = collapse_class(collapse_index)
        flags += flags_if(collapse_not_measured="predicted_eta" in index_flags or "extrapolated" in index_flags)
        flags += [flag for flag in index_flags if flag in SPECIMEN_FLAGS.values()]
    parts = fractions(soil)
    if parts:
        row["texture"] = texture_class(*parts)
        flags += flags_if(silt_not_parted_at_50=soil["silt_limit"] > 50)
    if all(value is None for value in row.values()):
        return {}
    return row | {"flags": flags}
