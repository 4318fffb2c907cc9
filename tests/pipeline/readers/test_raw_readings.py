"""A laboratory's own sheets: weighings, wax, filter paper, humidity and types of suction."""

from math import pi

import numpy as np
import pytest

from claybase.pipeline.readers import Options, plan_of
from support import ROOT

from .files import curves, properties, read, refusal, said

RAW = ROOT / "tests" / "cases" / "raw"
WHATMAN = {"values": {"filter_paper": "whatman42"}}


def sheet(name, *changes):
    """A case, with each (old, new) replaced once."""
    text = (RAW / f"{name}.csv").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return text


def rejects(dataset):
    return dataset.rejects[["row", "reason"]].to_numpy().tolist()


CALIPER_E = 2.73 * pi / 4 * 4.861**2 * 1.942 / 45 - 1


@pytest.mark.parametrize(
    ("name", "kind", "sizes", "first", "total_suction"),
    [
        ("pressure-plate", "retention", [8] * 3, (10, 0.4108), 0),
        ("filter-paper", "retention", [5] * 3, (10 ** (5.327 - 0.0779 * 38.3), 0.279), 0),
        ("filter-paper-worked", "retention", [5] * 3, (220, 0.279), 0),
        ("salt-solutions", "retention", [5], (-137_200 * np.log(0.973), 0.18), 1),
        ("caliper-with-tare", "shrinkage", [16] * 3, (0.42, CALIPER_E), np.nan),
        ("wax", "shrinkage", [16] * 3, (0.42, 1.189), np.nan),
        ("triaxial", "strength", [6], (0, 204), np.nan),
    ],
)
def test_each_sheet_is_read_as_it_was_written(name, kind, sizes, first, total_suction):
    dataset = read(sheet(name), **(WHATMAN if "paper" in name else {}))
    assert set(dataset.curves["kind"]) == {kind}
    assert dataset.curves["n_points"].tolist() == sizes
    point = dataset.points.iloc[0]
    assert [point["x"], point["y"], point["total_suction"]] == pytest.approx([*first, total_suction], 2e-4, nan_ok=True)
    assert not rejects(dataset)
    assert set(dataset.unused["name"]) <= {"Day", "Salt"}
    assert not dataset.curves["flags"].str.contains("differs").any()


def test_the_paper_and_the_temperature_are_asked_for():
    assert '--set "filter_paper=whatman42"' in refusal(sheet("filter-paper"))
    assert "no filter paper that claybase knows" in refusal(sheet("filter-paper"), values={"filter_paper": "S&S 589"})
    text = "sample,RH (%),w (%)\nA,97.3,18\nA,75.3,9\nA,32.8,4\n"
    assert '--set "temperature [C]=' in refusal(text)
    assert "to °C" in refusal(sheet("salt-solutions", ("T (C)", "T (F)")))
    assert read(text, values={"temperature [C]": "25"}).points["x"][1] == pytest.approx(38_920, rel=5e-4)


def test_a_laboratory_s_own_calibration():
    dataset = read(sheet("filter-paper"), values={"filter_paper": "4.945 - 0.0673 w up to 47; 2.909 - 0.0229 w"})
    assert dataset.points["x"][1] == pytest.approx(10 ** (4.945 - 0.0673 * 30))


def test_the_plan_names_each_reduction():
    plan = plan_of(sheet("salt-solutions").encode(), "salts.csv", Options())
    assert "Kelvin" in plan.columns.set_index("header").at["RH (%)", "conversion"]
    assert "Kelvin" in str(plan)


@pytest.mark.parametrize(
    ("name", "old", "new", "row", "cause"),
    [
        ("pressure-plate", "55.94,44.31", "44.31,55.94", 3, "dry_mass is above the wet mass"),
        ("pressure-plate", "14.62,55.94", "146.2,55.94", 3, "is not above the tare"),
        ("pressure-plate", "14.62,55.94", ",55.94", 3, "needs its tare"),
        ("pressure-plate", "55.94,44.31", "55.94,", 3, "needs dry_mass"),
        ("pressure-plate", "15.9,56.22,44.48", "15.9,56.22,64.48", 2, "dry_mass is above the wet mass"),
        ("salt-solutions", "84.3", "104.3", 3, "relative_humidity is above 100%"),
        ("salt-solutions", "84.3", "0", 3, "relative_humidity must be above zero"),
        ("salt-solutions", "84.3,25", "84.3,250", 3, "temperature must lie between"),
        ("filter-paper", "30.3834", "30.3034", 3, "paper_dry_mass is above paper_mass"),
        ("filter-paper", "30.1234,30.3834", "31.1234,30.3834", 3, "not above the mass of its tin"),
        ("filter-paper-worked", "30.0,980", "30.0,9800", 3, "suction is 9,800 kPa, but the paper"),
        ("filter-paper-worked", "30.0,980", "33.0,980", 3, "is 33%, but the paper's weighings give 30%"),
        ("wax", "66.6,27.34", "60.6,27.34", 3, "waxed_mass is below"),
        ("wax", "66.6,27.34", "66.6,72.34", 3, "submerged_mass is not below"),
        ("wax", "27.34,0.9", "27.34,9", 3, "wax_density must lie between"),
        ("caliper-with-tare", "75.14", "55.14", 3, "dry_mass is above the wet mass"),
        ("triaxial", "270", "-270", 3, "deviator_stress must lie between"),
    ],
)
def test_an_impossible_reading_is_rejected_and_costs_no_other(name, old, new, row, cause):
    options = WHATMAN if "paper" in name else {}
    sound, spoilt = read(sheet(name), **options), read(sheet(name, (old, new)), **options)
    ((rejected, reason),) = rejects(spoilt)
    assert rejected == row
    assert cause in reason
    others = sound.points[sound.points["row"] != row]
    assert spoilt.points[["x", "y"]].to_numpy().tolist() == others[["x", "y"]].to_numpy().tolist()


WORKED = "sample,Gs,Tare (g),Mass (g),Dry mass (g),Volume (cm3),w (%),e\n"
ROWS = (
    "A,2.5,10,40,30,18,50,1.25",
    "A,2.5,10,36,30,15,30,0.875",
    "A,2.5,10,34,30,14,20,0.75",
    "A,2.5,10,32,30,13.6,10,0.7",
)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("15,30,", "15,33,", "is 33%, but the masses give 30%"),
        ("0.875", "0.785", "is 0.785, but the readings give 0.875"),
    ],
)
def test_a_worked_column_is_checked_against_its_readings(old, new, cause):
    text = WORKED + "\n".join(ROWS)
    assert not rejects(read(text))
    ((row, reason),) = rejects(read(text.replace(old, new)))
    assert row == 3
    assert cause in reason


def test_a_worked_column_that_differs_throughout_is_kept_and_flagged():
    dataset = read(WORKED + "\n".join(ROWS).replace(",10,4", ",5,4").replace(",10,3", ",5,3"))
    assert dataset.points["x"].tolist() == [0.5, 0.3, 0.2, 0.1]
    assert "differs_from_readings" in dataset.curves["flags"][0]
    assert said(dataset, "On most rows the worked column differs")


def test_a_dry_mass_that_may_be_net_is_asked_about():
    text = "Gs,Ring (g),Ring + soil (g),Dry mass (g),Volume (cm3)\n2.5,10,40,20,18\n2.5,10,34,20,14\n"
    assert "whether it includes the container" in refusal(text)
    ((_, points),) = curves(read(text, columns={"Dry mass": "net_dry_mass"}))
    assert points.tolist() == [[0.5, 1.25], [0.2, 0.75]]


def test_a_list_of_weighings_gives_each_sample_s_water_content():
    dataset = read("Sample,Tin (g),Tin + wet soil (g),Tin + dry soil (g)\nA,15,40,35\nB,14,44,34\n")
    assert properties(dataset) == {"A": {"initial_water_content": 0.25}, "B": {"initial_water_content": 0.5}}


@pytest.mark.parametrize("header", ["Day,RH (%),T (C),w (%),e", "Reading,RH (%),T (C),w (%),e"])
def test_the_room_s_humidity_is_no_suction(header):
    dataset = read(f"{header}\n1,55,21,40,1.1\n2,48,22,30,0.85\n3,52,21,20,0.65\n4,45,20,10,0.6\n")
    assert dataset.curves["kind"].tolist() == ["shrinkage"]


def test_matric_and_total_suctions_of_one_table_make_one_curve():
    dataset = read(sheet("suction-types"))
    assert dataset.curves[["n_points", "flags"]].to_numpy().tolist() == [[11, "path_assumed,not_monotonic"]]
    assert dataset.points["total_suction"].tolist() == [0] * 5 + [1] * 6


def test_a_row_with_both_suctions_gives_two_points():
    header = "sample,Matric suction (kPa),Total suction (kPa),w (%)"
    dataset = read(f"{header}\nA,50,450,38\nA,380,800,29\nA,1050,,24\nA,,9000,14\n")
    expected = [[50, 0.38, 0], [380, 0.29, 0], [1050, 0.24, 0], [450, 0.38, 1], [800, 0.29, 1], [9000, 0.14, 1]]
    assert dataset.points[["x", "y", "total_suction"]].to_numpy().tolist() == expected
    assert len(dataset.curves) == 1


def test_a_humidity_takes_the_place_of_a_suction_in_one_table():
    rows = "A,100,,,30\nA,1000,,,22\nA,,75.3,25,9\nA,,32.8,25,4\n"
    dataset = read(f"sample,Matric suction (kPa),RH (%),T (°C),w (%)\n{rows}")
    assert dataset.points["x"].tolist() == pytest.approx([100, 1000, 38_920, 152_900], rel=1e-3)
    assert dataset.points["total_suction"].tolist() == [0, 0, 1, 1]
