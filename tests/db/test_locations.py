"""Locations and layers are versioned, and a location's coordinates reach its samples."""

import pytest

from support import cli, sql, write

PLACES = "Borehole,Easting (m),Northing (m)"


def placed():
    return sql("SELECT sample, easting, northing FROM samples ORDER BY 1").fillna(-1).to_numpy().tolist()


@pytest.mark.parametrize("order", [1, -1])
def test_coordinates_reach_the_samples_in_either_order(order):
    samples = write("limits.csv", "Sample,Borehole,LL", [("A", "BH1", 60), ("B", "BH2", 50), ("C", "BH9", 40)])
    holes = write("holes.csv", PLACES, [("BH1", 100, 200), ("BH2", 110, 210)])
    for file in [samples, holes][::order]:
        cli("ingest", file)
    assert placed() == [["A", 100, 200], ["B", 110, 210], ["C", -1, -1]]


def test_coordinates_follow_their_file_and_stay_in_their_source():
    cli("ingest", write("limits.csv", "Sample,Borehole,LL", [("A", "BH1", 60)]))
    cli("ingest", write("far.csv", PLACES, [("BH1", 7, 8)]), "--source", "elsewhere")
    assert placed() == [["A", -1, -1]]
    cli("ingest", write("holes.csv", PLACES, [("BH1", 100, 200)]))
    cli("ingest", write("holes.csv", PLACES, [("BH1", 101, 200)]))
    cli("ingest", write("water.csv", "Borehole,Water depth (m),Water observation", [("BH1", 2.5, "standpipe")]))
    assert placed() == [["A", 101, 200]]
    query = "SELECT easting, water_depth, water_observation FROM locations WHERE source = 'lab'"
    assert sql(query).to_numpy().tolist() == [[101, 2.5, "standpipe"]]
    cli("retract", "--file", "holes.csv", "--reason", "wrong grid")
    assert placed() == [["A", -1, -1]]
    cli("retract", "--file", "holes.csv", "--undo")
    assert placed() == [["A", 101, 200]]


def test_the_log_stored_last_counts():
    header = "location_id,top [m],base [m],stratum,unit_weight [kN/m3]"
    cli(
        "ingest",
        write("a.csv", header, [("BH1", 0, 2, "Fill", 18), ("BH1", 2, 9, "Till", 21), ("BH2", 0, 4, "Till", "")]),
    )
    cli("ingest", write("b.csv", header, [("BH1", 0, 9, "Till", 20)]))
    layers = sql("SELECT location_id, top, base, stratum, unit_weight FROM layers ORDER BY 1, 2").fillna(-1)
    assert layers.to_numpy().tolist() == [["BH1", 0, 9, "Till", 20], ["BH2", 0, 4, "Till", -1]]
    assert sql("SELECT * FROM samples").empty
