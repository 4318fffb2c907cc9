"""The groundwater at each location: as it stood in an instrument, or else as it was struck while boring."""

import math
import re
from collections import defaultdict
from statistics import median
from typing import NamedTuple

from claybase.pipeline.readers.cells.numbers import read_cell
from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.names import location_of
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.schema.units import factor

_READINGS = {
    "MOND": ("MOND_RDNG", "MONG_DIS", "MONG_ID"),
    "MONR": ("MONR_WDEP", "MONP_DIS", "MONP_ID"),
    "POBS": ("POBS_DEP", "PREF_TDEP", ""),
}
"""The headings of the depth to water, of the instrument's own depth, and of its name."""
_STRIKES = {"WSTG": ("WSTG_DPTH", "", ""), "WSTD": ("WSTG_DPTH", "WSTD_POST", "WSTD_NMIN")}
_STRIKES["WSTK"] = ("WSTK_DEP", "WSTK_POST", "WSTK_NMIN")
"""The headings of the depth of the strike, of the depth that the water then reached, and of the minutes that took."""
GROUPS = (*_READINGS, *_STRIKES)

_NO_READING = re.compile(r"\bdry\b|destroyed|damaged|blocked", re.IGNORECASE)
_AT_THE_SURFACE = re.compile(r"artesian|ground level|flooded", re.IGNORECASE)
_DEEPEST = 990.0
"""In m. A greater depth is a code for missing."""


class _Reading(NamedTuple):
    depth: float
    row: Row


def _depth(file: Investigation, row: Row, heading: str) -> float:
    """NaN for a zero, which is a placeholder here."""
    depth = file.number(row, heading, "water_depth")
    return depth if abs(depth) < _DEEPEST else math.nan


def _depth_to_water(file: Investigation, row: Row) -> float:
    """Of artesian water a file may give the height or the depth, so it is taken at the surface."""
    heading, remark = _READINGS[row.group.name][0], row[f"{row.group.name}_REM"]
    if _NO_READING.search(remark):
        return math.nan
    if "artesian" in remark.lower() or (read_cell(row[heading])[0] == 0 and _AT_THE_SURFACE.search(remark)):
        return 0.0
    if row.group.name != "MOND":
        return _depth(file, row, heading)
    size = factor(file.text(row, "MOND_UNIT"), "m") if row["MOND_UNIT"] else None
    depth = read_cell(file.text(row, heading))[0] * (size or math.nan)
    return depth if 0 < abs(depth) < _DEEPEST else math.nan


def _record(depth: float, observation: str, row: Row) -> Record:
    return {"water_depth": round(depth, 3), "water_observation": observation, "sheet": row.group.name, "row": row.line}


def _standing(instruments: dict[tuple[float, str], list[_Reading]]) -> Record:
    """The median reading of the shallowest instrument. Deeper ones may show another aquifer."""

    def level(key: tuple[float, str]) -> float:
        return median(reading.depth for reading in instruments[key])

    key = min(instruments, key=lambda key: (key[0], level(key)))
    depths = [reading.depth for reading in instruments[key]]
    where = f" at {key[0]:g} m" if math.isfinite(key[0]) else ""
    readings = f"median of {len(depths)} readings from {min(depths):g} to {max(depths):g} m"
    observation = f"standpipe or piezometer{where}, {readings if len(depths) > 1 else 'one reading'}"
    if any("artesian" in reading.row[f"{reading.row.group.name}_REM"].lower() for reading in instruments[key]):
        observation += ", with artesian water taken at the surface"
    return _record(level(key), observation, instruments[key][0].row)


def _in_instruments(file: Investigation) -> dict[str, Record]:
    found: dict[str, dict[tuple[float, str], list[_Reading]]] = defaultdict(lambda: defaultdict(list))
    for row in file.rows(*_READINGS):
        if row.group.name == "MOND" and file.text(row, "MOND_TYPE").upper() != "WDEP":
            file.pass_over(row, "readings other than the depth to water")
            continue
        depth = _depth_to_water(file, row)
        if not math.isnan(depth):
            _, own_depth, name = _READINGS[row.group.name]
            tip = _depth(file, row, own_depth)
            found[location_of(row)][tip if tip > 0 else math.inf, file.text(row, name)].append(_Reading(depth, row))
    return {location: _standing(instruments) for location, instruments in found.items()}


def _struck(file: Investigation) -> dict[str, Record]:
    """The shallowest strike of each hole, at the last depth to which its water was seen to rise."""
    found = defaultdict(list)
    for row in file.rows(*_STRIKES):
        strike, after, minutes = _STRIKES[row.group.name]
        depth, risen = _depth(file, row, strike), _depth(file, row, after)
        waited = read_cell(file.text(row, minutes))[0]
        if depth > 0:
            found[location_of(row)].append((depth, -waited if waited > 0 else 0, risen, row))
    records = {}
    for location, strikes in found.items():
        depth, later_first, risen, row = min(strikes, key=lambda one: (one[0], not one[2] < one[0], one[1]))
        observation = f"strike at {depth:g} m"
        if risen < depth:
            observation += f", which rose to {risen:g} m" + (f" in {-later_first:g} minutes" if later_first else "")
        records[location] = _record(risen if risen < depth else depth, observation, row)
    return records


def water_by_location(file: Investigation) -> dict[str, Record]:
    """Each has `water_depth` and `water_observation`, and the place in the file."""
    return _struck(file) | _in_instruments(file)
