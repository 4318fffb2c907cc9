"""Void ratios and water contents from raw readings."""

from math import pi

import pytest

from ..files import assert_curves, read, refusal, said


@pytest.mark.parametrize(
    "header",
    [
        "Mass (g),D1 (mm),D2 (mm),T1 (mm),T2 (mm)",
        "wet_mass_g,diameter a [mm],diameter b [mm],thickness a [mm],thickness b [mm]",
        "Mass,Diameter,Diameter,Thickness,Thickness\ng,mm,mm,mm,mm",
    ],
)
def test_masses_and_several_readings_of_each_dimension(header):
    dataset = read(f"Dry mass (g): 20\nGs: 2.7\n{header}\n30,40.2,39.8,14.1,13.9\n22,36,36.4,11,11.2\n")
    solids = 20 / 2.7
    points = [(0.5, pi * 2.0**2 * 1.4 / solids - 1), (0.1, pi * 1.81**2 * 1.11 / solids - 1)]
    assert_curves(dataset, [("shrinkage", points)], "kind")


def test_each_sample_has_its_own_dry_mass():
    text = "sample,dry_mass [g],Gs,mass [g],volume [cm3]\nA,20,2.5,30,18\n,,,24,14\nB,26,2.6,39,24\n,,,26,15\n"
    assert_curves(read(text), [("A", [(0.5, 1.25), (0.2, 0.75)]), ("B", [(0.5, 1.4), (0, 0.5)])])


def test_a_missing_constant_is_asked_for():
    text = "mass [g],volume [cm3]\n30,18\n24,14\n"
    assert '--set "dry_mass [g]=' in refusal(text)
    assert '--set "specific_gravity=' in refusal(text, values={"dry_mass [g]": "20"})
    assert_curves(read(text, values={"dry_mass [g]": "20", "Gs": "2.5"}), [("file", [(0.5, 1.25), (0.2, 0.75)])])


@pytest.mark.parametrize(
    ("header", "cause"), [("Mass (g),Tare (g)", "not above the tare"), ("Mass (soil + ring) (g),Day", "container")]
)
def test_masses_that_may_include_a_container(header, cause):
    assert cause in refusal(f"Gs = 2.7\nDry mass (g) = 20\nVolume (cm3),{header}\n18,80,50\n14,74,50\n")


def test_more_water_than_voids_is_pointed_out():
    assert said(read("Gs = 2.7\nDry mass (g) = 20\nVolume (cm3),Mass (g)\n18,80\n14,74\n"), "more water than voids")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("Specific volume", 2.5, 2), ("Specific volume (cm3/g)", 1, 0.8), ("Dry density (kg/m3)", 1000, 1250)],
)
def test_other_measures_of_volume(header, first, second):
    assert_curves(read(f"Gs = 2.5\nw (%),{header}\n50,{first}\n30,{second}\n"), [("file", [(0.5, 1.5), (0.3, 1)])])


def test_a_compaction_test_is_no_shrinkage_curve():
    assert "compaction" in refusal("Gs = 2.7\nw (%),Dry density (g/cm3)\n8,1.6\n12,1.8\n16,1.7\n")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Strain (%)", (0, 2, 5, 4)),
        ("Axial strain [-]", (0, -0.02, -0.05, -0.04)),
        ("Height (mm)", (20, 19.6, 19, 19.2)),
        ("Settlement (mm)", (0, 0.4, 1, 0.8)),
    ],
)
def test_oedometer_readings(header, cells):
    rows = "".join(f"{stress},{cell}\n" for stress, cell in zip((0, 50, 200, 50), cells, strict=True))
    dataset = read(f"e₀ = 0.9\nH0 = 20 mm\nStress (kPa),{header}\n{rows}")
    assert_curves(dataset, [("compression", [(0, 0.9), (50, 0.862), (200, 0.805), (50, 0.824)])], "kind")


def test_a_first_height_under_load_is_not_the_initial_one():
    assert "initial_height" in refusal("e0 = 0.9\nStress (kPa),Height (mm)\n25,19.8\n50,19.5\n")


@pytest.mark.parametrize("rows", ["0,5\n50,5.2\n100,5.5", "25,0.2\n50,0.15\n100,0.3"], ids=["dial", "increments"])
def test_a_settlement_must_count_from_the_start(rows):
    assert "total since the start" in refusal(f"e0 = 0.9\nH0 = 20 mm\nStress (kPa),Settlement (mm)\n{rows}\n")
