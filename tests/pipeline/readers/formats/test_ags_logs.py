"""Levels, layers, water and strength in AGS files."""

import pytest

from ..files import ags3, ags4, read, said
from .ags_files import SAMPLE, group, results

LOG = ags4("GEOL", "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "|m|m|", "BH1|0.00|5.00|Soft CLAY. (ALLUVIUM)")
KEYS = "HOLE_ID|SAMP_TOP|SAMP_REF|SAMP_TYPE"


def water(text):
    return read(text).locations.loc[0, ["water_depth", "water_observation"]].tolist()


def test_a_file_of_logs_alone_is_stored():
    holes = ags4("LOCA", "LOCA_ID|LOCA_GL", "|ft", "BH1|-10.0", "BH2|0.00", "BH3|-9999")
    dataset = read(holes + LOG)
    assert dataset.locations[["location_id", "ground_level"]].to_numpy().tolist() == [["BH1", pytest.approx(-3.048)]]
    assert dataset.layers.iloc[0, :5].tolist() == ["BH1", 0, 5, "ALLUVIUM", "Soft CLAY. (ALLUVIUM)"]


def test_the_log_of_an_inclined_hole_and_a_layer_upside_down_are_not_stored():
    holes = ags3("HOLE", "HOLE_ID|HOLE_INCL", "|deg", "A|90", "B|0", "C|-45")
    dataset = read(holes + ags3("GEOL", "HOLE_ID|GEOL_TOP|GEOL_BASE", "|m|m", "A|0|2", "A|3|2", "B|0|2", "C|0|2"))
    assert dataset.layers["location_id"].tolist() == ["A", "B"]
    assert said(dataset, "not depths: C") and dataset.unused.query("sheet == 'GEOL'")["n_values"].sum() == 2


STRIKES = ags4("WSTG", "LOCA_ID|WSTG_DPTH", "|m", "BH1|0.00", "BH1|7.50", "BH1|4.50")
STRIKES += ags4(
    "WSTD", "LOCA_ID|WSTG_DPTH|WSTD_NMIN|WSTD_POST", "|m|min|m", "BH1|4.50|20|3.90", "BH1|4.50|5|4.2", "BH1|7.50|20|1.0"
)


def test_the_shallowest_strike_is_taken_at_the_depth_that_it_rose_to():
    assert water(STRIKES) == [3.9, "strike at 4.5 m, which rose to 3.9 m in 20 minutes"]
    assert water(ags3("WSTK", "HOLE_ID|WSTK_DEP|WSTK_POST", "|m|m", "BH1|2.2|0")) == [2.2, "strike at 2.2 m"]


def test_the_shallowest_instrument_goes_before_any_strike():
    readings = ["4|WDEP|1.1|m", "4|WDEP|150|cm", "4|WDEP|1.2|m", "4|HEAD|2.9|m", "4|WDEP|dry|m", "30|WDEP|22|m"]
    monitored = ags4("MOND", "LOCA_ID|MONG_DIS|MOND_TYPE|MOND_RDNG|MOND_UNIT", "|m|||", *(f"BH1|{r}" for r in readings))
    assert water(STRIKES + monitored) == [1.2, "standpipe or piezometer at 4 m, median of 3 readings from 1.1 to 1.5 m"]


def test_a_dry_instrument_gives_no_water():
    readings = ags3("POBS", "HOLE_ID|PREF_TDEP|POBS_DEP|POBS_REM", "|m|m|", "A|3.8|3.79|DRY", "A|3.8|0|", "B|5|2.5|")
    assert read(readings).locations[["location_id", "water_depth"]].to_numpy().tolist() == [["B", 2.5]]


def test_undrained_strength_is_reported_for_each_stage():
    test = group("TRIG", "TRIG_TYPE|TRIG_COND", "|", "1|UUM|REMOULDED")
    reported = read(test + group("TRIT", "TRIT_TESN|TRIT_CU", "|MPa", "1|1|0.05", "1|2|0.06")).reported
    assert reported[["name", "value", "method", "preparation"]].to_numpy().tolist() == [
        ["undrained_strength", 50, "triaxial UUM, stage 1", "remoulded"],
        ["undrained_strength", 60, "triaxial UUM, stage 2", "remoulded"],
    ]


def test_an_effective_envelope_may_have_no_cohesion():
    dataset = read(group("TREG", "TREG_COH|TREG_PHI", "kPa|deg", "1|0|29.5"))
    assert results(dataset) == {SAMPLE: {"cohesion": 0, "friction_angle": 29.5}}


@pytest.mark.parametrize(
    ("kind", "pore_pressure", "is_read"),
    [("UUM", "", False), ("CUM", "", False), ("CUM", "310", True), ("CDM", "", True)],
)
def test_an_envelope_of_total_stress_is_never_taken_for_an_effective_one(kind, pore_pressure, is_read):
    text = ags3("CLSS", f"{KEYS}|CLSS_LL", "|m|||%", "BH1|2.00|1|U|40")
    text += ags3("TRIG", f"{KEYS}|TRIG_TYPE|TRIG_COH|TRIG_PHI", "|m||||kN/m2|deg", f"BH1|2.00|1|U|{kind}|81|26")
    text += ags3("TRIX", f"{KEYS}|TRIX_PWPF", "|m|||kN/m2", f"BH1|2.00|1|U|{pore_pressure}")
    assert ("friction_angle" in results(read(text))[SAMPLE]) == is_read


def test_a_remoulded_shear_box_test_is_not_the_samples_strength():
    dataset = read(LOG + group("SHBG", "SHBG_COND|SHBG_PCOH|SHBG_PHI", "|kPa|deg", "1|REMOULDED|8|21"))
    assert not dataset.samples
    assert "shear box tests that are not shown to be of undisturbed soil" in dataset.unused["name"].tolist()
