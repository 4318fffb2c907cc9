"""Where each sample is from: its hole and that hole's coordinates, its depth, its stratum and its description."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

from claybase.pipeline.readers.formats.ags.investigation import Investigation, Record
from claybase.pipeline.readers.formats.ags.names import location_of
from claybase.pipeline.readers.formats.ags.strata import strata_of
from claybase.pipeline.readers.formats.ags.syntax import Row
from claybase.schema.locations import LONGEST_SAMPLE, layers_at

GROUPS = ("LOCA", "HOLE", "GEOL", "SAMP")
_ANGLE = re.compile(
    r"(?P<sign>[-+NSEW])? ?(?P<degrees>\d+(\.\d+)?)"
    r"([:° ]+(?P<minutes>\d+(\.\d+)?)([:'′ ]+(?P<seconds>\d+(\.\d+)?))?)?[°'′\"″ ]*(?P<side>[NSEW])?"
)
_NO_DESCRIPTION = re.compile(r"see\b|refer\b|n/?a$|\W*$", re.IGNORECASE)


class Layer(NamedTuple):
    top: float
    base: float
    row: Row


def degrees(text: str) -> float:
    """An angle written as 51:28:52.5 or as 51.4813. South and west are negative."""
    match = _ANGLE.fullmatch(text)
    if not match:
        return math.nan
    angle = float(match["degrees"]) + float(match["minutes"] or 0) / 60 + float(match["seconds"] or 0) / 3600
    negative = {match["sign"], match["side"]} & {"-", "S", "W"}
    return round(-angle if negative else angle, 8)


def coordinates(file: Investigation, hole: Row) -> Record:
    group = hole.group.name
    values = {
        "easting": file.number(hole, f"{group}_NATE", "easting"),
        "northing": file.number(hole, f"{group}_NATN", "northing"),
    }
    latitude, longitude = degrees(hole[f"{group}_LAT"]), degrees(hole[f"{group}_LON"])
    if not math.isnan(latitude + longitude) and (latitude, longitude) != (0, 0):
        file.text(hole, f"{group}_LAT")
        file.text(hole, f"{group}_LON")
        values.update(latitude=latitude, longitude=longitude)
    return values


def _logs(file: Investigation) -> dict[str, list[Layer]]:
    """The layers of each hole."""
    logs = defaultdict(list)
    for row in file.rows("GEOL"):
        top, base = file.number(row, "GEOL_TOP", "depth"), file.number(row, "GEOL_BASE", "depth")
        logs[location_of(row)].append(Layer(top, base, row))
    return logs


def _layers_at(log: list[Layer], depth: float) -> list[Row]:
    return [log[i].row for i in layers_at([(layer.top, layer.base) for layer in log], depth)]


def _layers_tested(file: Investigation, log: list[Layer], top: float, rows: list[Row]) -> list[Row]:
    """A tube may cross a boundary. Its layer is that of its specimens if they share one, else that at its top."""
    depths = {file.number(row, "SPEC_DPTH", "depth") for row in rows if row["SPEC_DPTH"]}
    layers = {tuple(_layers_at(log, depth if top < depth <= top + LONGEST_SAMPLE else top)) for depth in depths}
    return list(layers.pop()) if len(layers) == 1 and all(layers) else _layers_at(log, top)


def _stratum_record(file: Investigation, layers: list[Row], strata: dict[Row, str]) -> list[Record]:
    """The faces of a pit may show different strata at one depth. The sample's is then unknown."""
    named = {strata[layer]: layer for layer in layers}
    named.pop("", None)
    if len(named) != 1:
        return []
    stratum, layer = named.popitem()
    return [file.record(layer) | {"stratum": stratum}]


def _description_record(file: Investigation, rows: list[Row], layers: list[Row]) -> list[Record]:
    """The description of the sample; else that of one of its specimens; else that of its layer."""
    for heading, candidates in (("SAMP_DESC", rows), ("SPEC_DESC", rows), ("GEOL_DESC", layers)):
        for row in candidates:
            if row[heading] and not _NO_DESCRIPTION.match(row[heading]):
                return [file.record(row) | {"soil_description": " ".join(file.text(row, heading).split())}]
    return []


def ground_records(file: Investigation, samples: set[str]) -> list[Record]:
    """What the file says of the origin of these samples."""
    holes = defaultdict(list)  # AGS 3 spreads a hole with many headings over several rows
    for row in file.rows("LOCA", "HOLE"):
        holes[location_of(row)].append(row)
    logs, strata = _logs(file), strata_of(file)
    sampled = [row for group in file.groups if {"SAMP_TOP", "SAMP_ID"} & set(group.headings) for row in group.rows]
    records = []
    for sample, rows in file.by_sample(sampled).items():
        if sample not in samples:
            continue
        placed = max(rows, key=lambda row: (row["SAMP_TOP"] != "", location_of(row) != ""))
        location, depth = location_of(placed), file.number(placed, "SAMP_TOP", "depth")
        layers = _layers_tested(file, logs[location], depth, rows)
        found = [file.record(placed) | {"location_id": location or None, "depth": depth}]
        found += [file.record(hole) | coordinates(file, hole) for hole in holes[location]]
        found += _stratum_record(file, layers, strata) + _description_record(file, rows, layers)
        records += [record | {"sample": sample, "specimen": 0.0} for record in found]
    return records
