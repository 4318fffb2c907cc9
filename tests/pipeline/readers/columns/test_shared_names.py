"""Sample numbers start again in each borehole."""

import pytest

from ..files import assert_curves, properties, read, said, xlsx

LIMITS = [["Hole", "Sample", "Depth (m)", "LL"], ["BH1", "U1", 1, 60], ["BH1", "U2", 2.5, 50]]


def results(*rows):
    return [["Hole", "Sample", "Depth (m)", "Compression index"], *rows]


@pytest.mark.parametrize("hole", ["Hole No.", "Boring No.", "BH/TP No", "Trial Pit", "Exploratory Hole"])
def test_a_name_in_two_holes_is_two_samples(hole):
    assert properties(read(f"{hole},Sample,w (%),LL\nBH1,1,25,60\nBH1,2,28,65\nBH2,1,12,\n")) == {
        "1 BH1": {"location_id": "BH1", "initial_water_content": 0.25, "liquid_limit": 60},
        "2": {"location_id": "BH1", "initial_water_content": 0.28, "liquid_limit": 65},
        "1 BH2": {"location_id": "BH2", "initial_water_content": 0.12},
    }


def test_so_are_its_curves():
    text = "Hole No.,Sample,Stress (kPa),e\nBH1,U1,50,0.8\n,,200,0.7\nBH2,U1,50,0.95\n,,200,0.85\n"
    assert_curves(read(text), [("U1 BH1", [(50, 0.8), (200, 0.7)]), ("U1 BH2", [(50, 0.95), (200, 0.85)])])


def test_the_top_of_a_sample_tells_it_from_others_of_its_hole():
    assert properties(read("Hole,Depth from (m),Depth to (m),w (%)\nBH1,1,1.5,25\nBH1,2,2.5,30\n")) == {
        "BH1 1": {"location_id": "BH1", "depth": 1, "initial_water_content": 0.25},
        "BH1 2": {"location_id": "BH1", "depth": 2, "initial_water_content": 0.3},
    }


def test_the_specimens_of_one_curve_may_differ_in_depth():
    text = "Sample,Depth from (m),Suction (kPa),theta\nA,2.0,10,0.4\nA,2.1,100,0.3\nA,2.2,1000,0.2\n"
    assert_curves(read(text), [("A", [(10, 0.4), (100, 0.3), (1000, 0.2)])])


@pytest.mark.parametrize(
    "other",
    [
        results(["BH2", "U1", 4, 0.3]),
        [["Borehole", "BH2"], ["Sample", "U1"], ["Depth (m)", 4], [], ["Stress (kPa)", "e"], [10, 0.9], [100, 0.8]],
    ],
)
def test_a_test_from_another_hole_does_not_take_these_limits(other):
    found = properties(read(xlsx({"Limits": LIMITS, "Oedometer": other})))
    assert found["U1 BH1"] == {"location_id": "BH1", "depth": 1, "liquid_limit": 60}
    assert found["U1 BH2"] == {"location_id": "BH2", "depth": 4}


@pytest.mark.parametrize("place", ["BH1", "BH-01", "bh 1", "Leeds", None])
def test_another_name_for_the_same_place_parts_nothing(place):
    assert read(xlsx({"Limits": LIMITS, "Oedometer": results([place, "U1", 1, 0.3])})).samples == ["U1", "U2"]


def test_a_sample_that_two_tables_name_differently_is_pointed_out():
    sheets = {"Limits": [*LIMITS, ["BH2", "U1", 4, 45]], "Oedometer": results(["BH2", "U1", 4, 0.3])}
    assert said(read(xlsx(sheets)), "two samples: 'U1' and 'U1 BH2 4'")


def test_so_is_one_that_two_sheets_give_their_names():
    sheets = {
        "Lab A": [["Hole No.", "Depth (m)", "LL"], ["BH1", 1, 60], ["BH1", 2, 50]],
        "Lab B": [["Hole No.", "Depth (m)", "Gs"], ["BH1", 1, 2.7], ["BH1", 3, 2.6]],
    }
    assert said(read(xlsx(sheets)), "two samples: 'Lab A 1' and 'Lab B 1'.")


def test_an_unknown_column_that_may_be_the_hole_is_pointed_out():
    text = "Punkt,Sample,LL,Cc\nS1,1,60,\nS1,2,55,0.3\nS2,1,,0.6\nS2,3,50,0.2\n"
    assert said(read(text), '--column "Punkt=site"')
    assert read(text, columns={"Punkt": "site"}).reported["sample"].tolist() == ["2", "1 S2", "3"]
