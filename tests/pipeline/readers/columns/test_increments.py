"""Oedometer tables that describe each increment by its start and its end."""

import pytest

from ..files import assert_curves, properties, read, refusal, said

POINTS = [(25, 0.95), (50, 0.93), (100, 0.88), (200, 0.8)]
STARTS_AND_ENDS = "25,1.00,0.95\n50,0.95,0.93\n100,0.93,0.88\n200,0.88,0.80\n"
SETTLED = [(25, 0.99), (50, 0.97), (100, 0.93), (200, 0.86)]
"""A specimen with e₀ = 1 and 10 mm of solids, after 0.1, 0.2, 0.4 and 0.7 mm more."""


@pytest.mark.parametrize("end", ["Final void ratio", "Void ratio at end of increment", "Void ratio", "ef"])
def test_the_start_of_each_increment_is_no_specimen_of_its_own(end):
    dataset = read(f"Pressure (kPa),Initial void ratio,{end}\n{STARTS_AND_ENDS}")
    assert_curves(dataset, [("file", "", POINTS)], "sample", "label")
    assert properties(dataset) == {"file": {"initial_void_ratio": 1}}


def test_a_final_void_ratio_that_ends_a_whole_test_is_no_point():
    listed = read("Sample,e0,Final void ratio,Pressure (kPa)\nA,1.0,0.8,400\nB,0.9,0.7,800\nC,0.8,0.6,400\n")
    assert listed.curves.empty
    copied_down = read("Stress (kPa),e,Final void ratio\n" + "".join(f"{x},{y},0.8\n" for x, y in POINTS))
    assert_curves(copied_down, [("file", POINTS)])


def test_heights_show_that_rising_settlements_are_per_increment():
    rows = "25,20,0.1,1\n50,19.9,0.2,1\n100,19.7,0.4,1\n200,19.3,0.7,1\n"
    dataset = read(f"Stress (kPa),Initial height (mm),Settlement (mm),e0\n{rows}")
    assert_curves(dataset, [("file", SETTLED)])
    assert said(dataset, "is per increment")


def test_strains_count_from_the_first_of_the_initial_heights():
    rows = "25,20,19.9,1\n50,19.9,19.7,1\n100,19.7,19.3,1\n200,19.3,18.6,1\n"
    text = f"Stress (kPa),Initial height (mm),Final height (mm),e0\n{rows}"
    assert '"Final height (mm)=height"' in refusal(text)
    assert_curves(read(text, columns={"Final height": "height"}), [("file", SETTLED)])


def test_a_range_of_stress_stands_for_its_end():
    dataset = read("Pressure range (kPa),e\n0-25,0.95\n25-50,0.93\n50 - 100,0.88\n100-25,0.9\n")
    assert_curves(dataset, [("file", [*POINTS[:3], (25, 0.9)])])


def test_only_the_end_of_an_increment_is_offered_as_its_stress():
    message = refusal("From (kPa),To (kPa),e,mv (m2/MN)\n0,25,0.95,1\n25,50,0.93,0.4\n50,100,0.88,0.5\n")
    assert 'Give --column "To (kPa)=net_stress".' in message
    assert "From (kPa)=" not in message


def test_void_ratios_with_no_stress_give_no_initial_one():
    assert "No curve follows" in refusal("Void ratio,Load (kg)\n0.95,1\n0.93,2\n0.88,4\n", columns={"Load": "ignore"})


def test_only_mv_and_cv_belong_to_the_stress_on_their_row():
    rows = "50,0.93,0.4,80\n100,0.88,0.5,80\n"
    reported = read(f"Stress (kPa),e,mv (m2/MN),Preconsolidation pressure (kPa)\n{rows}").reported
    found = reported[["name", "value", "stress"]].fillna(-1).to_numpy().tolist()
    assert found == [["preconsolidation_stress", 80, -1], ["mv", 0.4, 50], ["mv", 0.5, 100]]


def test_void_ratios_before_and_after_wetting():
    dataset = read("Sample,Stress (kPa),e before wetting,e after wetting\nA,200,0.9,0.7\n")
    assert dataset.points[["x", "y", "inundated"]].to_numpy().tolist() == [[200, 0.9, 0], [200, 0.7, 1]]


@pytest.mark.parametrize(("spoilt", "row", "initial"), [("25,1.00", 2, {}), ("50,0.95", 3, {"initial_void_ratio": 1})])
def test_a_rejected_increment_does_not_make_the_next_one_the_first(spoilt, row, initial):
    rows = f"{STARTS_AND_ENDS}400,0.80,0.71\n".replace(spoilt, f"{spoilt[:3]}#REF!")
    dataset = read(f"Pressure (kPa),Initial void ratio,Final void ratio\n{rows}")
    points = [point for number, point in enumerate([*POINTS, (400, 0.71)], start=2) if number != row]
    assert_curves(dataset, [("file", points)], rejected=[row])
    assert properties(dataset).get("file", {}) == initial
