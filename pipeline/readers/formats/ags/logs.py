"""Each borehole or pit, with its level and its water, and the layers that were logged in it."""

import math
from collections import defaultdict

import pandas as pd

from claybase.pipeline.readers.cells.numbers import read_cell
from claybase.pipeline.readers.formats.ags.ground import coordinates
from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.names import location_of
from claybase.pipeline.readers.formats.ags.strata import strata_of
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.pipeline.readers.formats.ags.water import water_by_location
from claybase.schema.dataset import LAYER_COLUMNS, LOCATION_COLUMNS
from claybase.schema.locations import COORDINATES
from claybase.schema.quantities import PROPERTIES
from claybase.schema.words import first_few

_NEARLY_VERTICAL = 80.0
"""In degrees from the horizontal. Many files write 0 for a vertical hole, so that counts as vertical too."""
_LEVELS = (-990, 9000)
"""In m. Beyond these a level is a code for missing."""


def _is_inclined(hole: Row) -> bool:
    return 0 < abs(read_cell(hole[f"{hole.group.name}_INCL"])[0]) < _NEARLY_VERTICAL


def _location(file: Investigation, holes: list[Row]) -> Record:
    """AGS 3 spreads a hole with many headings over several rows."""
    record: Record = {"sheet": holes[0].group.name, "row": holes[0].line}
    for hole in holes:
        for name, value in coordinates(file, hole).items():
            if PROPERTIES[name].low <= value <= PROPERTIES[name].high:
                record[name] = value
        level = file.number(hole, f"{hole.group.name}_GL", "ground_level")
        if _LEVELS[0] < level < _LEVELS[1] and level != 999:
            record["ground_level"] = level
    return record


def _layer(file: Investigation, row: Row, stratum: str) -> Record | None:
    top, base = file.number(row, "GEOL_TOP", "depth"), file.number(row, "GEOL_BASE", "depth")
    if not (location_of(row) and 0 <= top < base <= PROPERTIES["depth"].high):
        file.pass_over(row, "layers with no hole, or whose base is not below their top")
        return None
    return {
        "location_id": location_of(row),
        "top": top,
        "base": base,
        "stratum": stratum or None,
        "description": " ".join(file.text(row, "GEOL_DESC").split()) or None,
        "unit_weight": math.nan,
        "sheet": row.group.name,
        "row": row.line,
    }


def add_logs(file: Investigation) -> None:
    """Give the dataset its locations and layers. An inclined hole has no layers or water, since it has no depths."""
    holes = defaultdict(list)
    for row in file.rows("LOCA", "HOLE"):
        holes[location_of(row)].append(row)
    inclined = [location for location, rows in holes.items() if any(map(_is_inclined, rows))]
    locations = {location: _location(file, rows) for location, rows in holes.items()}
    for location, water in water_by_location(file).items():
        if location not in inclined:
            locations[location] = water | locations.get(location, {})
    layers = []
    for row, stratum in strata_of(file).items():
        if location_of(row) in inclined:
            file.pass_over(row, "layers of inclined holes")
        elif layer := _layer(file, row, stratum):
            layers.append(layer)
    if inclined:
        file.dataset.notices.append(
            f"The logs of inclined holes are not stored, since their lengths are not depths: {first_few(inclined)}."
        )
    stated = {*COORDINATES, "ground_level", "water_depth"}
    rows = [record | {"location_id": name} for name, record in locations.items() if name and stated & record.keys()]
    if rows:
        file.dataset.locations = pd.DataFrame(rows, columns=LOCATION_COLUMNS)
    if layers:
        file.dataset.layers = pd.DataFrame(layers, columns=LAYER_COLUMNS)
