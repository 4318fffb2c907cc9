"""Which sample a row of an AGS file is of, where that is from, and what is computed for it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from claybase.pipeline.readers.formats.ags.grading import fractions
from claybase.pipeline.readers.formats.ags.ground import degrees

from ..files import ags3, ags4, properties, read, said
from .ags_files import SAMPLE, group, increments, results

KEYS = "LOCA_ID|SAMP_TOP|SAMP_REF|SAMP_TYPE|SAMP_ID"
LIMIT = group("LLPL", "LLPL_LL", "%", "a|55")


def keyed(name, heading, unit, *rows, length="m"):
    return ags4(name, f"{KEYS}|{heading}", f"|{length}||||{unit}", *rows)


def log(*layers):
    return ags4("GEOL", "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_GEOL|GEOL_DESC", "|m|m||", *layers)


def grading(*points):
    return group("GRAT", "GRAT_SIZE|GRAT_PERP", "mm|%", *points)


def bases(dataset):
    return dict(dataset.properties[["name", "basis"]].to_numpy())


def test_rows_that_share_an_id_are_one_sample_though_a_key_is_blank():
    dataset = read(keyed("LLPL", "LLPL_LL", "%", "BH1|2.0||U|X7|55") + keyed("LNMC", "LNMC_MC", "%", "BH1|2|1|U|X7|30"))
    assert results(dataset) == {SAMPLE: {"liquid_limit": 55, "initial_water_content": 0.3}}


def test_rows_with_different_ids_are_different_samples():
    dataset = read(keyed("LLPL", "LLPL_LL", "%", "BH1|2|1|U|A|55", "BH1|2|1|U|B|35"))
    assert dataset.samples == [f"{SAMPLE} A", f"{SAMPLE} B"]


def test_one_id_in_two_holes_is_two_samples():
    assert len(read(keyed("LLPL", "LLPL_LL", "%", "BH1|2|1|U|1|55", "BH2|2|1|U|1|35")).samples) == 2


def test_further_groups_rename_no_sample():
    limits = keyed("LLPL", "LLPL_LL", "%", "BH1|2||U|A|55")
    others = keyed("SAMP", "SAMP_DESC", "", "BH1|2|1|U|A|Grey CLAY") + keyed("PTST", "PTST_K", "m/s", "BH1|2||U|B|1E-9")
    assert results(read(others + limits)) == {
        "BH1 2.00m U": {"liquid_limit": 55, "soil_description": "Grey CLAY"},
        "BH1 2.00m U B": {"saturated_conductivity": 1e-9},
    }


def test_depths_are_stored_in_metres_and_named_in_the_unit_of_the_file():
    dataset = read(keyed("LLPL", "LLPL_LL", "%", "BH1|10|1|U||55", length="ft") + log("BH1|0|3|A|", "BH1|3|4|B|"))
    expected = {"liquid_limit": 55, "depth": 3.048, "location_id": "BH1", "stratum": "B"}
    assert properties(dataset) == {"BH1 10.00ft U 1": expected}


@pytest.mark.parametrize(
    ("layers", "stratum"),
    [
        (["BH1|0|2|FILL|", "BH1|2|5|CLAY|"], "CLAY"),
        (["BH1|0|2|FILL|"], "FILL"),
        (["BH1|0|1|FILL|", "BH2|0|5|CLAY|"], None),
        (["BH1|0|5|FILL|", "BH1|0|5|CLAY|"], None),
        (["BH1|0|5||Stiff CLAY. (LONDON CLAY FORMATION)"], "LONDON CLAY FORMATION"),
        (["BH1|0|5||MADE GROUND: brick"], "MADE GROUND"),
        (["BH1|0|5||Weak CHALK (VIII)"], None),
    ],
)
def test_the_stratum_at_the_top_of_the_sample(layers, stratum):
    assert results(read(log(*layers) + LIMIT))[SAMPLE].get("stratum") == stratum


def test_the_description_nearest_to_the_sample_is_taken():
    layer = log("BH1|0|5||Firm CLAY")
    for specimen, expected in (("Soft  brown CLAY", "Soft brown CLAY"), ("See summary of soils", "Firm CLAY")):
        dataset = read(layer + group("LLPL", "SPEC_DESC|LLPL_LL", "|%", f"a|{specimen}|55"))
        assert results(dataset)[SAMPLE]["soil_description"] == expected


def test_coordinates_of_ags3_and_their_placeholders():
    holes = ags3("HOLE", "HOLE_ID|HOLE_NATE|HOLE_NATN", "|m|m", "BH1|451210.5|268340", "BH2|0.00|0.00")
    found = results(read(holes + ags3("CLSS", "HOLE_ID|SAMP_TOP|CLSS_LL", "|m|%", "BH1|0|55", "BH2|1|40")))
    assert found == {
        "BH1 0.00m": {"liquid_limit": 55, "easting": 451210.5, "northing": 268340},
        "BH2 1.00m": {"liquid_limit": 40},
    }


def test_latitude_and_longitude():
    found = results(read(ags4("LOCA", "LOCA_ID|LOCA_LAT|LOCA_LON", "||", "BH1|51:30:36|-0:07:30") + LIMIT))[SAMPLE]
    assert (found["latitude"], found["longitude"]) == (51.51, -0.125)
    assert [degrees(text) for text in ("51.51", "33°52′12″S", "W 1 30")] == [51.51, -33.87, -1.5]


def test_a_sample_with_no_result_is_not_stored():
    untested = keyed("SAMP", "SAMP_DESC", "", "BH1|5|2|D||Sand") + keyed("LNMC", "LNMC_MC", "%", "BH1|6|3|D||")
    assert read(untested + LIMIT).samples == [SAMPLE]


def test_a_grading_is_interpolated_on_log_size():
    dataset = read(grading("a|0.004|40", "a|0.001|20", "a|0.063|70", "a|0.425|90", "a|0.6|100"))
    astm = dict(astm_fines=round(70 + 20 * math.log(75 / 63) / math.log(425 / 63), 2), astm_gravel=0)
    assert results(dataset)[SAMPLE] == dict(clay=30, silt=40, sand=30, fines=70, passing_425=90) | astm
    assert bases(dataset)["clay"] == "computed"
    assert properties(dataset)[SAMPLE]["silt_limit"] == 63


@pytest.mark.parametrize("fine_end", [[], ["a|0.006|20"], ["a|0.002|0", "a|0.006|0", "a|0.02|0"]])
def test_clay_is_neither_extrapolated_nor_taken_from_placeholders(fine_end):
    dataset = read(grading(*fine_end, "a|0.063|35", "a|0.425|60", "a|2|80", "a|125|0"))
    assert results(dataset)[SAMPLE] == dict(sand=45, fines=35, passing_425=60)


def test_sedimentation_under_another_specimen_joins_the_sieving():
    assert results(read(grading("a|0.063|46", "a|2|84", "|0.002|18", "|0.02|40")))[SAMPLE]["silt"] == 28


def test_the_laboratory_s_fraction_beats_the_curve_s():
    dataset = read(grading("a|0.002|18", "a|0.063|46") + group("GRAG", "GRAG_CLAY", "%", "a|17.8"))
    assert (results(dataset)[SAMPLE]["clay"], bases(dataset)["clay"]) == (17.8, "measured")


def test_percentages_retained_are_rejected():
    dataset = read(grading("a|0.002|80", "a|0.063|40", "a|2|10") + LIMIT)
    assert results(dataset) == {SAMPLE: {"liquid_limit": 55}}
    assert "retained" in dataset.rejects["reason"][0]


@given(st.lists(st.integers(0, 100), min_size=6, max_size=6))
def test_fractions_add_up_to_what_passes_2_mm(passing):
    passing = np.sort(passing).astype(float)
    found = fractions(np.array([0.001, 0.01, 0.05, 0.3, 2, 20]), passing)
    assert min(found.values()) >= 0
    assert found["clay"] + found["silt"] + found["sand"] == pytest.approx(passing[4], abs=0.02)


def test_e0_from_bulk_density_water_content_and_the_sample_s_particle_density():
    specimen = group("CONG", "CONG_BDEN|CONG_MCI", "Mg/m3|%", "a|1.95|30") + increments("a|1||50|0.78")
    dataset = read(group("LPDN", "LPDN_PDEN", "Mg/m3", "b|2.70") + specimen)
    assert dataset.curves[["initial_void_ratio", "flags"]].to_numpy().tolist() == [[0.8, "computed_initial_void_ratio"]]
    assert (bases(dataset)["dry_density"], bases(dataset)["initial_void_ratio"]) == ("computed", "computed")


def test_no_e0_is_computed_without_a_particle_density():
    assert results(read(group("LDEN", "LDEN_DDEN", "Mg/m3", "a|1.50"))) == {SAMPLE: {"dry_density": 1.5}}


def test_densities_that_do_not_suit_the_test_give_no_e0():
    dataset = read(group("CONG", "CONG_DDEN|CONG_PDEN", "Mg/m3|", "a|0.65|#2.68") + increments("a|1||50|0.65"))
    assert dataset.curves["initial_void_ratio"].isna().all()
    assert said(dataset, "does not suit")


def test_reported_results_keep_their_stress_method_and_unit():
    headings = "CONS_INCN|CONS_INCF|CONS_INCE|CONS_INMV|CONS_CVRT|CONS_CVLG|CONS_INCV"
    test = group("CONS", headings, "|MPa||m2/kN|m2/yr|m2/yr|m2/yr", "a|1|0.05|0.9|0.0002|2.0|1.5|1.5")
    dataset = read(test + group("ESCG", "ESCG_PCP|ESCG_SPRS|ESCG_METH", "kPa|kPa|", "b|180|0|CRS"))
    assert dataset.reported[["name", "value", "stress", "method"]].fillna("").sort_values("value").values.tolist() == [
        ["mv", 0.2, 50, ""],
        ["cv", 1.5, 50, "log time"],
        ["cv", 2.0, 50, "root time"],
        ["preconsolidation_stress", 180, "", "CRS"],
    ]
