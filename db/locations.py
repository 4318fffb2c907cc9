"""Give each sample the coordinates of its location, from whichever file of its source lists them."""

import sqlite3

import pandas as pd

from claybase.db.rows import AMONG, Run, column, frame, listed
from claybase.schema.locations import COORDINATES

_PAIRS = (["easting", "northing"], ["latitude", "longitude"])


def samples_at_changed_locations(run: Run) -> list[int]:
    """The samples at each location that this run has stored, replaced, retracted or brought back."""
    sql = """SELECT DISTINCT sample.id FROM location JOIN file ON file.id = location.file_id
        JOIN sample ON sample.source_id = file.source_id
        JOIN sample_state AS s ON s.sample_id = sample.id AND s.ended_run_id IS NULL
        WHERE s.location_id = location.location_id AND (?1 IN (location.run_id, location.ended_run_id)
            OR file.id IN (SELECT file_id FROM retraction WHERE ?1 IN (run_id, ended_run_id)))"""
    return column(run.connection, sql, run.id)


def with_coordinates(connection: sqlite3.Connection, states: pd.DataFrame) -> pd.DataFrame:
    """The samples' properties, by sample id. A sample that states coordinates of its own keeps them."""
    located = states["location_id"].dropna()
    sql = f"SELECT source, location_id, {', '.join(COORDINATES)} FROM locations WHERE location_id {AMONG}"
    locations = frame(connection, sql, listed(located.unique()))
    if locations.empty:
        return states
    sql = f"SELECT sample.id, source.name FROM sample JOIN source ON source.id = source_id WHERE sample.id {AMONG}"
    sources = dict(connection.execute(sql, (listed(located.index),)))
    places = [(sources[sample_id], location_id) for sample_id, location_id in located.items()]
    known = locations.set_index(["source", "location_id"]).reindex(places).astype(float).set_axis(located.index)
    states = states.copy()
    for pair in _PAIRS:
        lacking = located.index[states.loc[located.index, pair].isna().all(axis=1)]
        states.loc[lacking, pair] = known.loc[lacking, pair]
    return states
