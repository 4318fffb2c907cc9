"""Wide tables whose cells are not the water contents that they look like."""

import pytest

from ..files import CM, assert_curves, read, refusal, uninterpreted, xlsx

THETA = {"values": "volumetric_water_content"}
CM_PER_DAY = 0.01 / 86400
A, B = [(1, 0.9 * CM_PER_DAY), (10, 0.05 * CM_PER_DAY)], [(1, 0.8 * CM_PER_DAY), (10, 0.03 * CM_PER_DAY)]


@pytest.mark.parametrize("columns", [{}, THETA])
@pytest.mark.parametrize(
    "text",
    [
        "Hydraulic conductivity (cm/d)\nSuction (kPa),A,B\n1,0.9,0.8\n10,0.05,0.03\n",
        "Suction (kPa),K_A (cm/d),K_B (cm/d)\n1,0.9,0.8\n10,0.05,0.03\n",
        "Suction (kPa),K A (Cm/D),K B (Cm/D)\n-,-,-\n1,0.9,0.8\n10,0.05,0.03\n",
        "Sample,K at 1 kPa (cm/d),K at 10 kPa (cm/d)\nA,0.9,0.05\nB,0.8,0.03\n",
        "Suction_A (kPa),K_A (cm/d),Suction_B (kPa),K_B (cm/d)\n1,0.9,1,0.8\n10,0.05,10,0.03\n",
    ],
)
def test_conductivities_are_never_water_contents(text, columns):
    assert_curves(read(text, columns=columns), [("A", "conductivity", A), ("B", "conductivity", B)], "sample", "kind")


def test_what_is_said_of_one_sheet_does_not_hold_for_a_sheet_of_conductivities():
    rows = [["Suction (kPa)", "A", "B"], [1, 0.9, 0.8], [10, 0.05, 0.03]]
    book = xlsx({"Data": [rows[0], [1, 0.4, 0.5], [10, 0.3, 0.2]], "Conductivity": rows})
    assert '--unit "conductivity=cm/day"' in refusal(book, columns=THETA)
    dataset = read(book, columns=THETA, units={"conductivity": "cm/day"})
    assert_curves(dataset, [("A", [(1, 0.4), (10, 0.3)]), ("B", [(1, 0.5), (10, 0.2)]), ("A", A), ("B", B)])


def test_samples_may_be_called_k1_and_k2():
    dataset = read("Suction (kPa),K1,K2\n1,0.4,0.5\n10,0.3,0.2\n", columns=THETA)
    assert_curves(dataset, [("K1", [(1, 0.4), (10, 0.3)]), ("K2", [(1, 0.5), (10, 0.2)])])


@pytest.mark.parametrize(
    "text",
    [
        "Mass of sample (g)\nSuction (kPa),A,B\n1,95,92\n10,90,88\n100,84,81\n",
        "Core weights\nSample,1 kPa,10 kPa,100 kPa\nA,95,90,84\nB,92,88,81\n",
        "Sample,Ring wt,10 kPa,33 kPa,1500 kPa\nA,20,95,90,84\nB,21,92,88,81\n",
        "log K (cm/d)\nSuction (kPa),A,B\n1,0.9,0.8\n5,0.3,0.2\n10,0.05,0.04\n",
        "Sample,Swell 10 kPa (%),Swell 50 kPa (%),Swell 100 kPa (%)\nA,8,4,2\nB,6,3,1\n",
        "Sample,Porosity 1 kPa,Porosity 33 kPa,Porosity 1500 kPa\nA,0.55,0.5,0.42\nB,0.5,0.47,0.4\n",
    ],
)
def test_other_quantities_are_neither_offered_nor_taken_as_water_contents(text):
    assert "values=" not in refusal(text)
    assert refusal(text, columns=THETA)


def test_ranges_of_stress_in_the_headers_of_mv_do_not_refuse_the_file():
    dataset = read("Sample,LL,mv 50-100 kPa (m2/MN),mv 100-200 kPa (m2/MN)\nA,55,0.3,0.2\n")
    assert len(uninterpreted(dataset)) == 2


@pytest.mark.parametrize("others", ["θ sem,θ upper", "θ lower,θ 95% CI", "θ_vG,θ sim", "θ Fredlund,Effective θ"])
def test_statistics_and_models_are_no_samples(others):
    dataset = read(f"Suction (kPa),θ mean,{others}\n1,0.45,0.46,0.47\n10,0.4,0.41,0.42\n100,0.3,0.31,0.32\n")
    assert_curves(dataset, [("file", [(1, 0.45), (10, 0.4), (100, 0.3)])])


def test_samples_may_be_called_upper_and_lower():
    assert read("Suction (kPa),Upper,Lower\n1,0.4,0.5\n10,0.3,0.2\n", columns=THETA).samples == ["Upper", "Lower"]


def test_small_lengths_in_headers_may_be_depths():
    text = "Sample,θ_10cm,θ_30cm,θ_60cm\nA,0.35,0.33,0.3\n"
    expected = [("A", [(10 * CM, 0.35), (30 * CM, 0.33), (60 * CM, 0.3)])]
    assert "may be depths" in refusal(text)
    assert_curves(read(text, units={"suction": "cm"}), expected)
    assert_curves(read(f"Sandbox suction\n{text}"), expected)
