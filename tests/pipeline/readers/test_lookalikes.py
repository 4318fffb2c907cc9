"""Columns and tables that look like ours, and would give wrong values if they were read as such."""

import pytest

from claybase.pipeline.readers import OpenQuestions

from .files import assert_curves, properties, read, refusal, said, uninterpreted


def reported(dataset):
    return dict(zip(dataset.reported["name"], dataset.reported["value"], strict=True))


def unused(dataset):
    return set(uninterpreted(dataset))


def test_a_factor_in_its_own_bracket_leaves_an_extra_column_out_until_its_unit_is_given():
    text = "Sample,LL,PL,Permeability (x10-7) (cm/s),cv (x10-3) (cm2/s)\nA,60,24,3,0.5\n"
    dataset = read(text)
    assert "saturated_conductivity" not in properties(dataset)["A"]
    assert reported(dataset) == {}
    assert said(dataset, "saturated_conductivity [1e-7 cm/s]")
    assert said(dataset, "cv [1e-3 cm2/s]")
    dataset = read(text, columns={"Permeability": "saturated_conductivity [1e-7 cm/s]", "cv": "cv [1e-3 cm2/s]"})
    assert properties(dataset)["A"]["saturated_conductivity"] == pytest.approx(3e-9)
    assert reported(dataset) == {"cv": pytest.approx(0.5e-7 * 365.25 * 86400)}


@pytest.mark.parametrize(
    "header",
    ["K (x10-7) (m/s)", "K (m/s) (×10⁻⁷)", "K x 10^-7 (m/s)", "K*1e7 (m/s)", "K (E-07) (m/s)", "K (m/s)\n,,x10-7"],
)
def test_naming_a_scaled_column_does_not_drop_its_factor(header):
    text = f"Sample,Suction (kPa),{header}\nA,1,5\nA,10,1\nA,30,0.1\nA,100,0.01\n"
    assert "conductivity [1e-7 m/s]" in refusal(text)
    with pytest.raises(OpenQuestions) as error:
        read(text, columns={header.splitlines()[0]: "conductivity"})
    (answer,) = error.value.questions[0].answers
    dataset = read(text, columns=answer.options().columns)
    assert_curves(dataset, [("A", [(1, 5e-7), (10, 1e-7), (30, 1e-8), (100, 1e-9)])])


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Swell Index (%)", "75"),
        ("Swell index", "3"),
        ("CR,RR", "0.2,0.02"),
        ("CR", "0.2"),
        ("Cc/(1+e0)", "0.2"),
        ("Cc,Coefficient of uniformity", "1.4,12"),
        ('Cc,"Uniformity coefficient, Cu"', "1.4,12"),
    ],
)
def test_other_indices_are_not_cc_or_cs(headers, cells):
    dataset = read(f"Sample,LL,PL,e0,Swelling pressure (kPa),{headers}\nR2,80,24,0.8,150,{cells}\n")
    assert reported(dataset) == {"swelling_pressure": 150}
    assert headers.split(",")[0] in unused(dataset)
    assert not said(dataset, "--unit")


def test_cc_is_kept_beside_the_compression_ratio():
    assert reported(read("Sample,LL,PL,e0,Cc,CR,RR\nA,60,24,1.0,0.4,0.2,0.02\n")) == {"compression_index": 0.4}


@pytest.mark.parametrize("headers", ["Stress (kPa),Swell (%)", "Surcharge (kPa),Collapse (%)"])
def test_swell_against_time_is_refused_by_name(headers):
    text = f"Sample,Time (min),{headers}\nS6,1,10,0.5\nS6,10,10,2\nS6,100,10,5\nS6,1000,10,6\n"
    assert "time–swell" in refusal(text)


def test_a_time_beside_each_final_swell_is_harmless():
    dataset = read("Sample,Time (h),Surcharge (kPa),Swell (%)\nA,24,10,6\nA,24,50,3\nA,24,100,1\n")
    assert_curves(dataset, [("A", [(10, -0.06), (50, -0.03), (100, -0.01)])])


@pytest.mark.parametrize("header", ["Kr", "K/Ks", "Relative permeability"])
def test_a_relative_conductivity_is_not_offered_as_water(header):
    message = refusal(f"Sample,Suction (kPa),{header}\nA,1,0.9\nA,10,0.5\nA,30,0.1\nA,100,0.01\n")
    assert "water_content" not in message
    assert "saturation" not in message


def test_added_loads_are_not_offered_as_the_stress():
    text = "Load increment (kPa),e\n25,0.9\n25,0.88\n50,0.84\n100,0.78\n200,0.7\n400,0.61\n"
    assert "load added at each step" in refusal(text)


def test_a_permeameter_gives_no_unsaturated_curve():
    text = "Sample,Head (cm),Time (s),Volume (cm3),k (cm/s)\nA,50,60,30,0.011\nA,100,60,62,0.012\nA,150,60,95,0.0125\n"
    assert "permeameter" in refusal(text)


@pytest.mark.parametrize(("stated", "expected"), [("", (1.3, "computed")), ("1.32", (1.32, "specimen"))])
def test_dry_density_follows_from_the_wet_one(stated, expected):
    rows = "".join(f"A,{point},1.56,20,2.7,{stated}\n" for point in ("10,30", "100,25", "1000,18"))
    found = read(f"Sample,Suction (kPa),w (%),Wet density (g/cm3),w0 (%),Gs,Dry density (g/cm3)\n{rows}").properties
    assert found.loc[found["name"] == "dry_density", ["value", "basis"]].to_numpy().tolist() == [list(expected)]


@pytest.mark.parametrize("name", ["D", "d", "S", "Clay"])
def test_a_sample_named_like_a_header_does_not_turn_the_table(name):
    dataset = read(f"sample,compression_index\n{name},0.9\n")
    assert dataset.reported[["sample", "value"]].to_numpy().tolist() == [[name, 0.9]]


def test_a_bare_water_content_beside_theta_is_left_out_with_its_option():
    text = "sample,suction [kPa],theta,water_content [%],LL\nA,1,0.5,,50\nA,10,0.4,,50\nA,100,0.3,,50\nB,,,25,60\n"
    dataset = read(text)
    assert unused(dataset) == {"water_content [%]"}
    assert said(dataset, '--column "water_content=initial_water_content"')
    dataset = read(text, columns={"water_content": "initial_water_content"})
    assert properties(dataset)["B"]["initial_water_content"] == 0.25


@pytest.mark.parametrize("header", ["σ'p (kPa)", "σp (kPa)", "sigma_p [kPa]"])
def test_a_preconsolidation_stress_is_no_load(header):
    dataset = read(f"Sample,LL,e,{header}\nA,55,0.9,120\n")
    assert reported(dataset) == {"preconsolidation_stress": 120}
    assert dataset.curves.empty


@pytest.mark.parametrize("header", ["E", "E (MPa)"])
def test_a_modulus_is_no_void_ratio(header):
    assert properties(read(f"Sample,LL,{header}\nA,55,8.5\n")) == {"A": {"liquid_limit": 55}}


def test_an_undrained_strength_does_not_make_cc_a_coefficient_of_curvature():
    assert reported(read("Sample,LL,Cu (kPa),Cc\nA,55,40,0.35\n")) == {"compression_index": 0.35}


def test_minutes_in_a_unit_are_no_minimum():
    dataset = read("Sample,LL,Ks (cm/min),cv (mm2/min)\nA,55,0.006,2\n")
    assert properties(dataset)["A"]["saturated_conductivity"] == pytest.approx(1e-6)
    assert reported(dataset) == {"cv": pytest.approx(2e-6 * 60 * 24 * 365.25)}


def test_mv_and_cv_need_no_unit_among_our_own_names():
    assert reported(read("sample,liquid_limit,mv,cv\nA,55,0.2,1.5\n")) == {"mv": 0.2, "cv": 1.5}
    assert reported(read("sample,liquid_limit,mv,cv\nA,55,0.0002,0.0005\n")) == {}
    assert reported(read("Sample,LL,mv,cv\nA,55,0.2,1.5\n")) == {}


@pytest.mark.parametrize(
    "headers",
    [
        "Stress (kPa),e/e0",
        "Stress (kPa),Dial reading (mm)",
        "Suction (kPa),θ/θs",
        "Suction (kPa),Effective saturation",
        "Suction (kPa),C (1/cm)",
        "Suction (kPa),Filter paper w",
    ],
)
def test_no_name_is_offered_for_a_column_that_says_it_is_something_else(headers):
    scale = 10 if "Dial" in headers else 1
    rows = "".join(f"{x},{y * scale}\n" for x, y in ((25, 0.95), (60, 0.9), (150, 0.8), (400, 0.6)))
    assert "No curve follows" in refusal(f"{headers}\n{rows}")


def test_an_air_pressure_over_a_water_pressure_is_not_offered_as_the_suction():
    assert "=suction" not in refusal("ua (kPa),uw (kPa),w (%)\n100,50,30\n200,50,27\n500,50,22\n")


def test_a_theta_of_1_is_a_saturation():
    assert '"VWC=saturation"' in refusal("Suction (kPa),VWC (%)\n1,100\n10,95\n100,60\n1000,20\n")


@pytest.mark.parametrize("columns", [{}, {"log h": "suction"}])
def test_logarithms_of_suction(columns):
    dataset = read("log h (kPa),θ\n-1,0.45\n1,0.4\n3,0.2\n", columns=columns)
    assert_curves(dataset, [("file", [(0.1, 0.45), (10, 0.4), (1000, 0.2)])])


@pytest.mark.parametrize("loads", [(25, 50, 100, 200), (0.25, 0.5, 1, 2)])
def test_loads_under_the_label_of_their_axis_are_no_logarithms(loads):
    points = list(zip(loads, (0.95, 0.93, 0.88, 0.8), strict=True))
    text = "Log pressure (kPa),e\n" + "".join(f"{x},{y}\n" for x, y in points)
    assert "No curve follows" in refusal(text)
    assert_curves(read(text, columns={"Log pressure": "net_stress"}), [("file", points)])


@pytest.mark.parametrize("title", ["Compaction", "Final"])
def test_a_state_under_a_title_is_not_the_soils(title):
    dataset = read(f",Limits,,{title},\nSample,LL,PL,Dry density (Mg/m3),Moisture content (%)\nA,55,25,1.65,19\n")
    assert properties(dataset) == {"A": {"liquid_limit": 55, "plastic_limit": 25}}
    assert len(unused(dataset)) == 2


def test_a_water_content_that_changes_along_a_curve_is_not_offered_as_the_initial_one():
    dataset = read("Suction (kPa),θ,Water content\n1,0.45,0.3\n10,0.4,0.27\n100,0.3,0.2\n")
    assert said(dataset, '"Water content=gravimetric_water_content"')
    assert not said(dataset, "initial_water_content")


def test_the_advice_for_a_note_can_be_followed():
    text = "Bulk density (Mg/m3),1.85\n\nStress (kPa),e\n25,0.95\n50,0.93\n"
    assert said(read(text), '--set "bulk_density [Mg/m3]=1.85"')
    assert properties(read(text, values={"bulk_density [Mg/m3]": "1.85"}))["file"] == {"bulk_density": 1.85}


def test_a_last_zero_of_a_clay_is_a_missing_reading():
    rows = "clay,10,0.45\nclay,100,0.35\nclay,1500,0\nsand,10,0.2\nsand,100,0.02\nsand,1500,0\n"
    expected = [("clay", [(10, 0.45), (100, 0.35)]), ("sand", [(10, 0.2), (100, 0.02), (1500, 0)])]
    assert_curves(read(f"Sample,Suction (kPa),θ\n{rows}"), expected, rejected=[4])
