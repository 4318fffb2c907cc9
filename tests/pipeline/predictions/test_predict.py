"""`claybase.pipeline.predict`, with the shipped coefficients."""

import json
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from claybase.pipeline import predict
from claybase.schema import ClaybaseError

SHIPPED = json.loads(files("claybase.pipeline.correlations").joinpath("shipped.json").read_text("utf-8"))
THETA = "volumetric_water_content"
LOAM = {"clay [%]": 20, "silt [%]": 40, "sand [%]": 40, "dry_density [g/cm3]": 1.4}
GAP = np.nan


def rows(name, columns, suction=None):
    predicted = predict(pd.DataFrame(columns), suction)
    return predicted[predicted["name"] == name].set_index("sample")


def test_cc_follows_the_shipped_coefficients_and_names_them():
    estimate = SHIPPED["versions"]["cc_e0_wl"]["estimate"]
    x = np.array([1, np.log(1.2 / 0.7), np.log(1.2), np.log(60 / 50)])
    softness = (x @ estimate["coefficients"] - np.log(0.15)) / np.log(0.5 / 0.15)
    variance = (1 + softness**2) * estimate["sigma"] ** 2 + estimate["tau"] ** 2 + x @ estimate["covariance"] @ x
    expected = np.exp(x @ estimate["coefficients"] + 1.96 * np.sqrt(variance) * np.array([0, -1, 1]))
    row = rows("compression_index", {"sample": ["A"], "initial_void_ratio": 1.2, "liquid_limit [%]": 60}).loc["A"]
    assert row[["value", "low_95", "high_95"]].tolist() == pytest.approx(expected, rel=1e-3)
    assert row["method"].startswith("predicted from e₀ and w_L: cc_e0_wl version 0")
    assert (row["n_local"], row["flags"]) == (0, "")


def test_a_peat_is_not_predicted_to_lose_all_its_voids_in_one_decade_of_stress():
    void_ratios = np.array([2, 4, 8, 14])
    predicted = rows("compression_index", {"sample": list("ABCD"), "initial_void_ratio": void_ratios})["value"]
    assert predicted.is_monotonic_increasing
    assert (predicted < 0.7 * void_ratios).all()


def test_each_sample_gets_the_best_predictors_that_it_has():
    table = {
        "sample": list("ABCDEF"),
        "initial_void_ratio": [0.8, 0.8, GAP, GAP, GAP, GAP],
        "initial_water_content [%]": [30, GAP, 30, 30, GAP, GAP],
        "liquid_limit [%]": [50, GAP, 50, GAP, 50, GAP],
        "plastic_limit [%]": [20, GAP, GAP, GAP, GAP, 20],
    }
    expected = {"A": "cc_e0_wl_wp", "B": "cc_e0", "C": "cc_w_wl", "D": "cc_w", "E": "cc_wl"}
    assert rows("compression_index", table)["correlation"].to_dict() == expected


def test_local_tests_pull_their_neighbours_part_of_the_way_and_get_no_prediction():
    site = {"sample": list("ABCD"), "initial_void_ratio": [0.6, 0.7, 0.8, 0.7], "liquid_limit [%]": [GAP, GAP, 45, 45]}
    alone = rows("compression_index", site)
    measured = [*(1.6 * alone.loc[list("ABC"), "value"]), GAP]
    calibrated = rows("compression_index", site | {"compression_index": measured})
    assert calibrated["n_local"].to_dict() == {"D": 3}  # also those that lack w_L
    before, after = alone.loc["D"], calibrated.loc["D"]
    assert 1.2 < after["value"] / before["value"] < 1.5
    assert after["high_95"] / after["low_95"] < before["high_95"] / before["low_95"]


def test_a_study_is_a_site_of_its_own_and_a_repeated_row_counts_once():
    table = {
        "sample": list("ABCD"),
        "study": ["north", "north", "north", "south"],
        "initial_void_ratio": [0.8, 0.8, 0.7, 0.7],
        "liquid_limit [%]": 50,
        "plastic_limit [%]": 22,
        "compression_index": [0.4, 0.4, GAP, GAP],
    }
    assert rows("compression_index", table)["n_local"].to_dict() == {"C": 1, "D": 0}


@pytest.mark.parametrize(("last_load", "n_local"), [(200, 0), (400, 1)])
def test_an_oedometer_test_counts_only_from_about_400_kpa(last_load, n_local):
    stresses = last_load / 2.0 ** np.arange(4, -1, -1)
    table = {
        "sample": [*"AAAAA", "B"],
        "initial_void_ratio": 0.8,
        "net_stress [kPa]": [*stresses, GAP],
        "void_ratio": [0.79, 0.78, 0.76, 0.70, 0.61, GAP],
    }
    predicted = rows("compression_index", table)
    assert predicted.loc["B", "n_local"] == n_local
    if n_local:
        assert "A" not in predicted.index
    else:
        assert predicted.loc["A", "low_95"] >= 0.09 / np.log10(2)
        assert predicted.loc["A", "flags"] == "above_short_test"


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        ({"initial_void_ratio": 60}, "outside_range:initial_void_ratio,soft_soil"),
        ({"dry_density [g/cm3]": 1.5}, "assumed_predictor:initial_void_ratio"),
        ({"dry_density [g/cm3]": 1.5, "specific_gravity": 2.7}, ""),
        ({"initial_void_ratio": 0.6, "sand [%]": 92, "clay [%]": 2}, "coarse_soil"),
        ({"initial_water_content [%]": 12, "liquid_limit [%]": 60, "plastic_limit [%]": 25}, "dry_soil"),
        ({"initial_void_ratio": 1, "liquid_limit [%]": 400, "plastic_limit [%]": 40}, "outside_range:plasticity_index"),
    ],
)
def test_flags_say_where_cc_is_not_to_be_trusted(columns, flags):
    assert rows("compression_index", {"sample": ["A"]} | columns).loc["A", "flags"] == flags


def test_the_shrinkage_limit_is_mbonimpas_and_learns_the_site():
    site = {"sample": ["A", "B"], "liquid_limit [%]": [37, 47], "plastic_limit [%]": [18, 28]}
    assert rows("shrinkage_limit", site).loc["A", "value"] == pytest.approx(13.82, abs=0.03)
    calibrated = rows("shrinkage_limit", site | {"shrinkage_limit [%]": [GAP, 23.82 + 4]})
    assert calibrated["value"].to_dict() == {"A": pytest.approx(13.82 + 4 / 2, abs=0.03)}


def test_cole_rises_with_clay_and_is_never_negative():
    table = {"sample": list("ABC"), "clay [%]": [1, 25, 60], "cation_exchange_capacity [cmol/kg]": [0.5, 15, 45]}
    predicted = rows("cole", table)
    assert (predicted["low_95"] >= 0).all()
    assert predicted.loc["A", "value"] < 0.01 < predicted.loc["B", "value"] < 0.06 < predicted.loc["C", "value"]


@pytest.mark.parametrize(
    ("sand", "clay", "density", "field_capacity", "wilting_point"),
    [(92, 3, 1.55, 0.057, 0.051), (40, 20, 1.4, 0.289, 0.131), (20, 55, 1.3, 0.388, 0.225)],
)
def test_a_sand_a_loam_and_a_clay_are_near_rosetta_3(sand, clay, density, field_capacity, wilting_point):
    """Either method errs by about 0.05. The values are those of the package rosetta-soil 0.3.2."""
    soil = {"sample": ["A"], "sand [%]": sand, "clay [%]": clay, "dry_density [g/cm3]": density}
    predicted = predict(pd.DataFrame(soil)).set_index("name")
    assert predicted.loc["field_capacity", "value"] == pytest.approx(field_capacity, abs=0.05)
    assert predicted.loc["wilting_point", "value"] == pytest.approx(wilting_point, abs=0.05)


def test_plasticity_stands_in_for_a_missing_clay_fraction_with_a_wider_band():
    table = {"sample": ["plastic", "graded", "unknown"], "dry_density [g/cm3]": 1.4, "clay [%]": [GAP, 45, GAP]}
    predicted = rows("wilting_point", table | {"liquid_limit [%]": [70, GAP, GAP], "plastic_limit [%]": 25})
    plastic, graded, unknown = (predicted.loc[name] for name in table["sample"])
    assert (graded["value"] + unknown["value"]) / 2 < plastic["value"] < graded["value"]
    assert plastic["low_95"] < graded["low_95"]
    assert plastic["flags"] == "assumed_predictor:clay,plastic_clay"


@settings(max_examples=15, phases=[Phase.generate])
@given(
    wettest=st.floats(0.3, 0.85),
    log_alpha=st.floats(-2.5, -0.3),
    n=st.floats(1.1, 2),
    suctions=st.lists(st.sampled_from([1, 5, 33, 100, 500, 1500]), min_size=1, max_size=3, unique=True),
)
def test_a_curve_honours_its_own_points_and_never_rises(wettest, log_alpha, n, suctions):
    measured = np.round(0.03 + (wettest - 0.03) * (1 + (10**log_alpha * np.array(suctions)) ** n) ** (1 / n - 1), 3)
    table = {"sample": "A", "suction [kPa]": suctions, f"{THETA} [-]": measured}
    curve = rows(THETA, table, [0, 1e6, *suctions, *np.geomspace(0.01, 1e5, 30)]).set_index("suction")
    assert curve.loc[suctions, "value"].tolist() == pytest.approx(measured, abs=0.012)
    assert (np.diff(curve["value"]) <= 0).all()
    assert ((curve["low_95"] >= 0) & (curve["low_95"] <= curve["value"]) & (curve["value"] <= curve["high_95"])).all()


def test_the_neighbours_points_calibrate_a_curve():
    alone = rows(THETA, {"sample": ["A"]} | LOAM, 100).loc["A"]
    site = {"sample": list("ABCDEF"), "suction [kPa]": [GAP, *[100] * 5]} | LOAM
    site[f"{THETA} [-]"] = [GAP, *(alone["value"] + np.linspace(0.05, 0.07, 5))]
    calibrated = rows(THETA, site, 100).loc["A"]
    assert calibrated["n_local"] == 5
    assert 0.02 < calibrated["value"] - alone["value"] < 0.06


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        (
            {"suction [kPa]": [33, 1500], "gravimetric_water_content [%]": [45, 30], "clay [%]": 60},
            "assumed_predictor:dry_density,assumes_rigid_soil",
        ),
        ({"suction [kPa]": [100], f"{THETA} [-]": 0.45, "dry_density [g/cm3]": 1.6}, "density_contradicted"),
        ({"fines [%]": [4], "sand [%]": 26}, "fine_earth_only"),
        ({"suction [kPa]": [100, 10], f"{THETA} [-]": [0.10, 0.15], "path": "wetting"}, "from_wetting_points"),
        ({"suction [kPa]": [100, 10], f"{THETA} [-]": [0.10, 0.15]}, ""),
        ({"sand [%]": [10], "silt [%]": 5, "clay [%]": 5}, "fine_earth_only"),
    ],
)
def test_flags_say_what_a_curve_does_not_stand_for(columns, flags):
    assert rows("field_capacity", {"sample": "A"} | columns).loc["A", "flags"] == flags


def test_no_more_water_is_predicted_than_the_pores_hold():
    table = {"sample": "A", "suction [kPa]": [100, 1000], "saturation [-]": [0.99, 0.95], "initial_void_ratio": 0.9}
    assert rows(THETA, table, 0).loc["A", "value"] == pytest.approx(0.9 / 1.9, abs=1e-4)


def test_a_slipped_decimal_point_calibrates_nothing_and_is_named():
    table = {"sample": list("ABCD"), "initial_void_ratio": 1.0, "compression_index": [0.30, 0.31, 3.2, GAP]}
    with pytest.warns(UserWarning, match="C: Its Cc of 3.2 .* calibrates nothing"):
        row = rows("compression_index", table).loc["D"]
    without = rows("compression_index", table | {"compression_index": [0.30, 0.31, GAP, GAP]}).loc["D"]
    assert (row["n_local"], row["value"]) == (2, without["value"])


def test_a_measured_curve_leaves_only_what_it_does_not_reach():
    table = {
        "sample": "A",
        "suction [kPa]": [0, 1, 3, 10, 20, 50, 100, 300],
        f"{THETA} [-]": [0.45, 0.44, 0.42, 0.36, 0.32, 0.28, 0.25, 0.21],
    }
    assert predict(pd.DataFrame(table))["name"].tolist() == ["wilting_point"]


def test_a_table_with_nothing_to_go_on_gives_an_empty_frame_of_the_views_shape():
    predicted = predict(pd.DataFrame({"sample": ["A"], "plastic_limit [%]": 20}))
    assert predicted.empty
    assert (
        " ".join(predicted.columns[:11]) == "source sample name suction value low_95 high_95 unit method n_local flags"
    )


@pytest.mark.parametrize("suction", [-1, [10, np.nan], "wet", 1e7])
def test_an_impossible_suction_is_refused(suction):
    with pytest.raises(ClaybaseError, match="suction takes numbers"):
        predict(pd.DataFrame({"sample": ["A"]} | LOAM), suction)


def test_what_is_shipped_has_its_credit():
    credits = " ".join(credit["citation"] for credit in SHIPPED["fitted_to"])
    assert all(name in credits for name in ("Hamdaoui", "Hohenbrink", "Nemes", "Ecological", "Geological Survey"))


@pytest.mark.parametrize(("suctions", "measured"), [([200, 300], [0.37, 0.29]), ([20, 30, 100], [0.36, 0.26, 0.12])])
def test_points_that_lie_close_together_are_within_their_bands(suctions, measured):
    curve = rows(THETA, {"sample": "A", "suction [kPa]": suctions, f"{THETA} [-]": measured}, suctions)
    assert ((curve["low_95"] <= measured) & (curve["high_95"] >= measured)).all()


@pytest.mark.parametrize(("name", "value"), [("cole", 5.0), ("bulk_density", 1.9), ("colour", "red")])
def test_a_column_that_is_left_out_is_named(name, value):
    with pytest.warns(UserWarning) as caught:
        predict(pd.DataFrame({"sample": ["A"], "clay [%]": 30, name: value}))
    assert any(f"Not used: {name}" in str(warning.message) for warning in caught)


def test_local_tests_that_cannot_calibrate_a_sample_are_flagged():
    table = {
        "sample": list("ABCDE"),
        "liquid_limit [%]": [50, 51, 52, 51, 51],
        "initial_void_ratio": [GAP, GAP, GAP, 1.0, GAP],
        "compression_index": [0.6, 0.6, 0.6, GAP, GAP],
    }
    predicted = rows("compression_index", table)
    assert predicted["flags"].to_dict() == {"D": "local_tests_not_used", "E": ""}
    assert predicted["n_local"].to_dict() == {"D": 0, "E": 3}


def test_the_first_point_of_a_short_test_stands_in_for_a_missing_void_ratio():
    table = {"sample": "A", "net_stress [kPa]": [25, 50, 100, 200], "void_ratio": [1, 0.98, 0.93, 0.8]}
    row = rows("compression_index", table).loc["A"]
    assert row["flags"] == "assumed_predictor:initial_void_ratio,above_short_test"
    assert row["value"] == rows("compression_index", table | {"initial_void_ratio": 1.0}).loc["A", "value"]
    assert row["low_95"] >= 0.13 / np.log10(2)


def test_the_tests_of_a_sand_do_not_lower_the_cc_of_the_clay_beside_it():
    site = {"sample": list("ABCD"), "initial_void_ratio": [0.62, 0.65, 0.7, 0.9], "fines [%]": [5, 6, 4, 95]}
    clay = rows("compression_index", site | {"compression_index": [0.04, 0.035, 0.05, GAP]}).loc["D"]
    assert (clay["value"], clay["n_local"]) == (rows("compression_index", site).loc["D", "value"], 0)


def test_a_site_whose_tests_are_all_refused_says_so_on_each_prediction():
    table = {"sample": list("ABCD"), "initial_void_ratio": 0.9, "compression_index": [1.9, 1.8, 2.0, GAP]}
    with pytest.warns(UserWarning, match="calibrates nothing"):
        assert rows("compression_index", table).loc["D", "flags"] == "local_tests_far_off"


@pytest.mark.parametrize("cc", [0.08, 0.3, 2.0])
def test_cs_is_the_usual_share_of_the_samples_own_cc(cc):
    table = {"sample": ["A"], "liquid_limit [%]": 80, "plastic_limit [%]": 25, "compression_index": cc}
    assert 0.05 < rows("swelling_index", table).loc["A", "value"] / cc < 0.25


def test_a_gravel_that_was_only_sieved_has_the_curve_of_its_fine_earth():
    gravel = rows("wilting_point", {"sample": ["A"], "fines [%]": 3, "sand [%]": 27})
    fine_earth = rows("wilting_point", {"sample": ["A"], "sand [%]": 90})
    assert gravel.loc["A", "value"] == fine_earth.loc["A", "value"] < 0.07


def test_fines_alone_tell_a_sand_from_a_clay():
    predicted = rows("field_capacity", {"sample": ["sand", "clay"], "fines [%]": [3, 95]})["value"]
    assert predicted["sand"] < 0.12 < 0.28 < predicted["clay"]


@pytest.mark.parametrize(
    ("column", "measured", "least", "most"),
    [("gravimetric_water_content [%]", [36, 24], 0.32, 0.49), ("saturation [-]", [0.15, 0.1], 0.04, 0.09)],
)
def test_points_in_w_or_sr_shape_the_curve_without_a_density(column, measured, least, most):
    """The first θ lies between those of a dry density of 0.9 and of saturation, or of porosities of 0.27 and 0.6."""
    curve = rows(THETA, {"sample": "A", "suction [kPa]": [100, 1500], column: measured}, [100, 1500])["value"]
    assert least < curve.iloc[0] < most
    assert curve.iloc[1] / curve.iloc[0] == pytest.approx(2 / 3, abs=0.06)


def test_a_clay_that_swelled_beyond_its_stored_density_is_at_most_saturated():
    table = {"sample": "A", "suction [kPa]": [0, 1500], "gravimetric_water_content [%]": [70, 28]}
    wettest = rows(THETA, table | {"dry_density [g/cm3]": 1.6}, 0).loc["A"]
    assert wettest["value"] == pytest.approx(0.7 * 2.7 / (1 + 0.7 * 2.7), abs=0.02)
    assert "density_contradicted" in wettest["flags"]


def test_a_peat_that_shows_its_virgin_line_under_light_loads_needs_no_predicted_cc():
    table = {"sample": "A", "net_stress [kPa]": [0, 5, 10, 20, 40, 80, 160]}
    assert rows("compression_index", table | {"void_ratio": [12, 11.9, 11.7, 10.9, 9.2, 7.4, 5.9]}).empty


def test_a_clean_gravel_is_not_taken_for_a_soil_with_no_sand():
    row = rows("field_capacity", {"sample": ["A"], "fines [%]": 0, "sand [%]": 0}).loc["A"]
    assert row["value"] < 0.1
    assert "fine_earth_only" in row["flags"]


def test_a_soil_as_light_as_a_peat_is_flagged():
    predicted = rows("field_capacity", {"sample": ["peaty", "loam"], "dry_density [g/cm3]": [0.4, 1.4]})
    assert predicted["flags"].to_dict() == {"peaty": "light_soil", "loam": ""}


def test_no_compression_index_is_predicted_for_a_gravel():
    soils = {
        "sample": ["graded", "logged", "till"],
        "initial_water_content [%]": 12,
        "fines [%]": [8, None, 55],
        "sand [%]": [25, None, 20],
        "soil_description": ["", "Dense sandy GRAVEL", "Stiff gravelly CLAY"],
    }
    rows = predict(pd.DataFrame(soils))
    assert rows.loc[rows["name"] == "compression_index", "sample"].tolist() == ["till"]
