"""Read the locations and layers of a source."""

import sqlite3

import pandas as pd

from claybase.db.rows import column, frame
from claybase.db.samples import LIBRARY_SOURCES, find_source
from claybase.schema.errors import ClaybaseError, unknown


def load_layers(connection: sqlite3.Connection, source: str) -> pd.DataFrame:
    sql = "SELECT location_id, top, base, stratum, description, unit_weight FROM layers WHERE source = ?"
    return frame(connection, f"{sql} ORDER BY location_id, top, row", source)


def load_locations(connection: sqlite3.Connection, source: str) -> pd.DataFrame:
    sql = "SELECT location_id, ground_level, water_depth, water_observation FROM locations WHERE source = ?"
    return frame(connection, sql, source)


def ground_levels(connection: sqlite3.Connection, samples: pd.DataFrame) -> dict[int, float]:
    """By sample id, for those of these samples whose location has one."""
    sql = "SELECT source, location_id, ground_level FROM locations WHERE ground_level IS NOT NULL"
    levels = {(source, location): level for source, location, level in connection.execute(sql)}
    places = zip(samples.index, samples["source"], samples["location_id"], strict=True)
    return {
        sample_id: levels[source, location] for sample_id, source, location in places if (source, location) in levels
    }


def find_location(connection: sqlite3.Connection, name: str, source: str | None = None) -> tuple[str, str]:
    """The source and the name of the location called `name`, or `source/name`. One with a log goes first."""
    if source is not None:
        find_source(connection, source)
    places = [(source, name)]
    if source is None and "/" in name:
        places.append((name.partition("/")[0], name.partition("/")[2]))
    for views in (["layers"], ["locations", "samples"]):
        for of_source, location in places:
            selects = [
                f"SELECT DISTINCT source FROM {view} WHERE location_id = ?1 AND coalesce(source = ?2, 1)"
                for view in views
            ]
            sources = column(connection, " UNION ".join(selects), location, of_source)
            if len(sources) > 1:
                raise ClaybaseError(
                    f"Sources {', '.join(sources)} each have a location {location!r}. Choose one with --source."
                )
            if sources:
                return sources[0], location
    names = column(connection, "SELECT DISTINCT location_id FROM layers WHERE coalesce(source = ?, 1)", source)
    if not names:
        raise ClaybaseError(
            f"No layers are stored for {name!r} or any other location. Give the logs, as the group GEOL of an AGS file "
            "or as a table with location_id, top, base and stratum. For a file that an earlier release stored, run "
            "`claybase reread`."
        )
    raise unknown("location", name, names)


def sites_of(connection: sqlite3.Connection, with_library: bool) -> dict[int, str]:
    """By id, the sources that have a log, or a sample with a stratum."""
    sql = f"""SELECT id, name FROM source WHERE (? OR id NOT IN ({LIBRARY_SOURCES})) AND (
        EXISTS (SELECT 1 FROM file JOIN layer ON file_id = file.id
            WHERE source_id = source.id AND layer.ended_run_id IS NULL)
        OR EXISTS (SELECT 1 FROM sample JOIN sample_state ON sample_id = sample.id
            WHERE source_id = source.id AND stratum IS NOT NULL AND ended_run_id IS NULL)) ORDER BY name"""
    return dict(connection.execute(sql, (with_library,)))


def sources_with_other_files(connection: sqlite3.Connection, run_id: int) -> list[int]:
    """The sources in which a file was stored, replaced, retracted or brought back after this run."""
    sql = """SELECT DISTINCT source_id FROM file WHERE run_id > ?1 OR ended_run_id > ?1
        OR id IN (SELECT file_id FROM retraction WHERE run_id > ?1 OR ended_run_id > ?1)"""
    return column(connection, sql, run_id)
