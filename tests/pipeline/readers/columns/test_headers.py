"""Headers and units as people type them, and what is never guessed."""

import pytest

from ..files import CM, assert_curves, properties, read, refusal, said

PSI = 0.45359237 * 9.80665 / 0.0254**2 / 1000


@pytest.mark.parametrize(
    ("header", "cell", "kpa"),
    [
        ("Matric suction (kPa)", 2, 2),
        ("ψ [hPa]", 2, 0.2),
        ("suction_MPa", 2, 2000),
        ("Tension, bar", 2, 200),
        ("Suction (psi)", 2, 2 * PSI),
        ("psi (kPa)", 2, 2),
        ("s (kPa)", 2, 2),
        ("h [cm]", 2, 2 * CM),
        ("Pressure head (cm H₂O)", -2, 2 * CM),
        ("Suction head (m of water)", 2, 200 * CM),
        ("pF", 2, 100 * CM),
        ("pF [-]", -1, 0.1 * CM),
        ("Water potential (J kg-1)", -2, 2),
        ("SUCTION (KPA)", 2, 2),
    ],
)
def test_suctions(header, cell, kpa):
    assert_curves(read(f"{header};θ\n{cell};0.4\n"), [("file", [(kpa, 0.4)])])


@pytest.mark.parametrize(
    ("header", "cell", "name"),
    [
        ("θ", 0.4, "volumetric_water_content"),
        ("VWC", 40, "volumetric_water_content"),
        ("Water content [Vol%]", 40, "volumetric_water_content"),
        ("Moisture (m³/m³)", 0.4, "volumetric_water_content"),
        ("w (%)", 40, "gravimetric_water_content"),
        ("Water content, w (%)", 40, "gravimetric_water_content"),
        ("θ (g/g)", 0.4, "gravimetric_water_content"),
        ("Sr", 0.4, "saturation"),
        ("Degree of saturation (%)", 40, "saturation"),
        ("e", 0.4, "void_ratio"),
    ],
)
def test_quantities_against_suction_are_stored_as_given(header, cell, name):
    assert_curves(read(f"Gs = 2.7\nψ (kPa);{header}\n10;{cell}\n"), [(name, [(10, 0.4)])], "y_name")


@pytest.mark.parametrize(
    "header",
    [
        "Sample,LL,PL,Gs",
        "ID,wL (%),wP (%),Specific gravity",
        "Specimen,Liquid limit,Plastic limit,Particle density (Mg/m3)",
        "Sample,Atterberg limits,,Gs\n,LL,PL,",
        ",Atterberg limits (%),,Solids\nSample,LL,PL,Gs",
    ],
)
def test_index_properties(header):
    assert properties(read(f"{header}\nA,55,20,2.7\nB,40,18,2.65\n")) == {
        "A": {"liquid_limit": 55, "plastic_limit": 20, "specific_gravity": 2.7},
        "B": {"liquid_limit": 40, "plastic_limit": 18, "specific_gravity": 2.65},
    }


def test_the_plastic_limit_follows_from_the_index():
    assert properties(read("Sample,LL,PI\nA,55,35\n")) == {"A": {"liquid_limit": 55, "plastic_limit": 20}}


def test_units_of_properties():
    text = "Sample,γd (kN/m3),Ks (cm/day),Clay (g/kg),w (%),e,Sr (%)\nA,15,8.64,250,22,0.7,85\n"
    assert properties(read(text))["A"] == pytest.approx(
        {
            "dry_density": 15 / 9.80665,
            "saturated_conductivity": 1e-6,
            "clay": 25,
            "initial_water_content": 0.22,
            "initial_void_ratio": 0.7,
            "initial_saturation": 0.85,
        }
    )


def test_a_group_over_two_water_contents():
    dataset = read("Sample,Suction (kPa),Water content (%),\n,,Gravimetric,Volumetric\nA,1,30,42\n")
    expected = [("volumetric_water_content", [(1, 0.42)]), ("gravimetric_water_content", [(1, 0.3)])]
    assert_curves(dataset, expected, "y_name")


@pytest.mark.parametrize(
    ("header", "rows", "mend"),
    [
        ("suction,θ", "10,0.4", '--unit "suction='),
        ("h,θ", "10,0.4", '--unit "suction='),
        ("psi,θ", "10,0.4", '--unit "suction='),
        ("suction (kg),θ", "10,0.4", "no unit of suction"),
        ("stress,e", "10,0.8", '--unit "net_stress='),
        ("ψ (kPa),Water content (%)", "10,40", "by volume or by mass"),
        ("ψ (kPa),w", "10,4.5\n100,3.2", '--unit "gravimetric_water_content=percent"'),
        ("ψ (kPa),θ (%)", "10,0.4\n100,0.3", "as low as fractions"),
        ("ψ (kPa),θ [-]", "10,40\n100,30", "look like percent"),
        ("sample,ψ (kPa),θ", "A,1,40\nA,10,30\nB,1,0.4\nB,10,0.3", "as low as fractions"),
        ("ψ (kPa),Water content\ncm,vol%", "10,40", "Delete the wrong one"),
        ("pF,θ", "10,0.4\n100,0.3", "is in pF, yet reaches 100"),
        ("ψ (kPa),θ,VWC", "10,0.4,0.3", "are both volumetric_water_content"),
        ("Pressure (kPa),w (%),e", "10,40,1.1", "a suction or a load"),
        ("plot,ψ (kPa),θ", "a,1,.4\na,10,.3\na,100,.2\nb,1,.4\nb,10,.3\nb,100,.2", '--column "plot=sample"'),
    ],
)
def test_what_is_never_guessed(header, rows, mend):
    assert mend in refusal(f"{header}\n{rows}\n")


@pytest.mark.parametrize("header", ["Suction (x1000 kPa),w (%)", "Suction (kPa),w (wet basis) (%)"])
def test_a_saved_unit_does_not_hide_a_multiplier_or_a_wet_basis(header):
    assert "is scaled by" in refusal(f"{header}\n1,40\n", units={"suction": "kPa", "gravimetric_water_content": "%"})


def test_options_resolve_the_rest():
    dataset = read(
        "Topf;Unterdruck;Feuchte (%);θ\nA;100;40;7\n",
        columns={"topf": "sample", "Unterdruck": "suction", "Feuchte": "w", "θ": "ignore"},
        units={"suction": "cm"},
        values={"path": "wetting"},
    )
    expected = [("A", "wetting", "gravimetric_water_content", [(100 * CM, 0.4)])]
    assert_curves(dataset, expected, "sample", "path", "y_name")
    assert "'Unterdruck' → suction [cm, given]" in dataset.columns


def test_a_stated_unit_overrules_the_option_and_says_so():
    dataset = read("ψ (kPa),θ\n10,0.4\n", units={"suction": "cm"})
    assert_curves(dataset, [("file", [(10, 0.4)])])
    assert said(dataset, "--unit was not applied")


def test_a_misspelt_option_gets_the_nearest_name():
    assert "Did you mean suction" in refusal("a,θ\n10,0.4\n", columns={"a": "sucton"})


def test_a_positive_head_among_negative_ones_is_no_suction():
    dataset = read("h (cm),θ\n2,0.45\n-10,0.4\n-100,0.3\n-1000,0.2\n")
    assert_curves(dataset, [("file", [(10 * CM, 0.4), (100 * CM, 0.3), (1000 * CM, 0.2)])], rejected=[2])


def test_fitted_values_and_errors_are_not_measurements():
    assert_curves(read("ψ (kPa),θ (fitted),θ,θ (SD)\n10,0.39,0.4,0.01\n"), [("file", [(10, 0.4)])])


@pytest.mark.parametrize(
    "text",
    [
        "Project:,Dam 4,Date:,12/03/2021\nSample ID:,TP-3,Gs:,2.68\n\nψ (kPa),θ\n1,0.4\n10,0.3\n",
        "Sample,Depth,Gs\nTP-3,1.5,2.68\n\nψ (kPa),θ\n1,0.4\n10,0.3\n",
        "ψ (kPa),θ,,Gs,2.68\n1,0.4,,Sample,TP-3\n10,0.3,,,\n",
        "ψ (kPa),θ\n1,0.4\n10,0.3\n\n# sample: TP-3\n# Gs = 2.68\n",
    ],
    ids=["above", "in a table above", "beside", "below"],
)
def test_constants_around_a_table(text):
    dataset = read(text)
    assert_curves(dataset, [("TP-3", [(1, 0.4), (10, 0.3)])])
    assert properties(dataset) == {"TP-3": {"specific_gravity": 2.68}}


@pytest.mark.parametrize(("header", "scale"), [("S (%)", 100), ("S", 1)])
def test_symbols_along_a_curve_keep_their_meaning_beside_a_texture(header, scale):
    dataset = read(f"clay,h (cm),{header}\n30,10,{scale}\n30,100,{0.5 * scale}\n")
    assert_curves(dataset, [("saturation", [(10 * CM, 1), (100 * CM, 0.5)])], "y_name")


def test_a_hole_and_a_depth_name_a_sample():
    assert read("Borehole,Depth (m),LL\nBH1,1.5,50\n,3.0,40\nBH2,1.5,45\n").samples == ["BH1 1.5", "BH1 3.0", "BH2 1.5"]


def test_the_first_row_names_the_samples_where_headers_run_down():
    dataset = read("Property,Unit,Clay A,Clay B\nLiquid limit,%,55,60\nPlastic limit,%,25,28\nGs,-,2.7,not tested\n")
    assert properties(dataset) == {
        "Clay A": {"liquid_limit": 55, "plastic_limit": 25, "specific_gravity": 2.7},
        "Clay B": {"liquid_limit": 60, "plastic_limit": 28},
    }


def test_sieves_by_their_signs_and_a_mean_with_its_scatter():
    dataset = read("Sample,LL,<425µm (%),Passing #200 (%),Clay fraction <2µm (%)\nA,55 ± 2,95,80,40\n")
    assert properties(dataset) == {"A": {"liquid_limit": 55, "passing_425": 95, "fines": 80, "clay": 40}}
