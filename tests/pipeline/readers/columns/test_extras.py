"""Places, further properties, reported results and conductivity, which never spoil the rest of their table."""

from math import exp

import pytest

from ..files import CM, assert_curves, properties, read, refusal, said, uninterpreted, xlsx

CM_PER_DAY = 0.01 / 86400


def reported(dataset):
    return {(row.sample, row.name): row.value for row in dataset.reported.itertuples()}


def unused(dataset):
    return uninterpreted(dataset)


def test_where_a_sample_is_from():
    header = "Borehole,Depth (m),Stratum,Description,Easting,Northing,Study,LL"
    dataset = read(f"{header}\nBH1,1.5,London Clay,Stiff clay,512345.2,181234,A1,70\n")
    place = dict(location_id="BH1", depth=1.5, easting=512345.2, northing=181234)
    words = dict(stratum="London Clay", soil_description="Stiff clay", study="A1")
    assert properties(dataset) == {"BH1 1.5": place | words | {"liquid_limit": 70}}


@pytest.mark.parametrize(
    ("header", "cell", "metres"),
    [
        ("Depth (cm)", "150", 1.5),
        ("depth_m", "-1.5", 1.5),
        ("Depth (m bgl)", "1.5-1.95", 1.5),
        ("Depth", "150 cm", 1.5),
        ("DEPTH (M)", "1.5E+00", 1.5),
        ("Depth (ft)", "10", 3.048),
        ("Depth", "1.5", None),
        ("Depth (m)", "topsoil", None),
    ],
)
def test_a_depth_needs_a_unit_and_names_its_sample_either_way(header, cell, metres):
    found = properties(read(f"Site;{header};LL\nP1;{cell};50\n"))
    assert found[f"P1 {cell}"].get("depth") == metres


def test_a_dash_in_the_row_of_units_is_no_unit():
    assert properties(read("Sample,Easting,LL\n-,-,%\nA,512345,50\n")) == {"A": dict(easting=512345, liquid_limit=50)}


def test_a_place_in_the_notes():
    dataset = read("Borehole: BH2\nDepth: 3.5 m\nStratum: Gault\nSample: U4\nψ (kPa),θ\n1,0.4\n10,0.3\n")
    assert properties(dataset) == {"U4": dict(location_id="BH2", depth=3.5, stratum="Gault")}


def test_a_sheet_of_locations_gives_coordinates_and_no_samples():
    holes = [["Borehole", "Easting", "Northing"], ["BH1", 100, 200], ["BH2", 110, 210]]
    dataset = read(xlsx({"Tests": [["Borehole", "Depth (m)", "LL"], ["BH2", 3, 60]], "Holes": holes}))
    assert properties(dataset) == {"BH2 3": dict(liquid_limit=60, location_id="BH2", depth=3)}
    assert dataset.locations[["location_id", "easting", "northing"]].to_numpy().tolist() == holes[1:]


def test_index_properties():
    header = "Sample,LL,Passing 425 µm (%),Fines (%),LS (%),OC (g/kg),CEC (meq/100g),Permeability (cm/s)"
    assert properties(read(f"{header}\nA,70,98,90,14,8,25,1e-7\n"))["A"] == pytest.approx(
        dict(
            liquid_limit=70,
            passing_425=98,
            fines=90,
            linear_shrinkage=14,
            organic_carbon=0.8,
            cation_exchange_capacity=25,
            saturated_conductivity=1e-9,
        )
    )


def test_one_name_in_two_studies_is_two_samples():
    assert read("sample,study,LL\nS1,Lee,50\nS1,Wu,60\nS2,Wu,40\n").samples == ["S1 Lee", "S1 Wu", "S2"]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("LL,Cc,Cs", "60,0.4,0.05", {"compression_index": 0.4, "swelling_index": 0.05}),
        ("Compression index (Cc),COLE", "0.4,0.06", {"compression_index": 0.4, "cole": 0.06}),
        ("e0,pc (MPa)", "0.9,0.18", {"preconsolidation_stress": 180}),
        ("LL,mv (1/MPa),cv (m²/yr)", "60,0.2,1.5", {"mv": 0.2, "cv": 1.5}),
        ("LL,D10,Cu,Cc", "30,0.1,6,1.2", {}),
        ("Clay,CC,CS,CV (%)", "30,25,12,8", {}),
        ("LL,Swelling pressure", "60,150", {}),
    ],
)
def test_a_short_header_needs_supporting_columns(header, cells, expected):
    assert reported(read(f"Sample,{header}\nA,{cells}\n")) == {("A", name): value for name, value in expected.items()}


def test_mv_and_cv_keep_their_stress():
    dataset = read("Stress (kPa),mv (m2/MN),cv (m2/year)\n50,0.2,2\n100,0.3,1.5\n")
    expected = [["mv", 0.2, 50], ["mv", 0.3, 100], ["cv", 2, 50], ["cv", 1.5, 100]]
    assert dataset.reported[["name", "value", "stress"]].to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("cv", "high", "low"),
        ("Fines (%)", ">90", "140"),
        ("Conductivity (mS/cm)", "1.2", "1.4"),
        ("Latitude", "51°30'N", "51°30'N"),
        ("Organic carbon (%)", "1", "2"),
        ("Bulk density", "1.3", "1.3"),
        ("K (cm/d)", "12", "12"),
        ("K (mg/kg)", "85", "102"),
        ("Step", "a", "b"),
    ],
)
def test_an_extra_column_that_cannot_be_read_spoils_nothing(header, first, second):
    dataset = read(f"ψ (kPa),θ,{header}\n1,0.4,{first}\n10,0.3,{second}\n")
    assert_curves(dataset, [("retention", [(1, 0.4), (10, 0.3)])], "kind")
    assert properties(dataset) == {}
    assert unused(dataset) == [header]
    assert not said(dataset, '--unit "conductivity')


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("K (cm/d)", (10, 0.1), (10 * CM_PER_DAY, 0.1 * CM_PER_DAY)),
        ("K (CM/D)", (10, 0.1), (10 * CM_PER_DAY, 0.1 * CM_PER_DAY)),
        ("K_cm_day", (10, 0.1), (10 * CM_PER_DAY, 0.1 * CM_PER_DAY)),
        ("Hydraulic conductivity [mm/h]", (36, 3.6), (1e-5, 1e-6)),
        ("conductivity [m/s]", (1e-6, 1e-9), (1e-6, 1e-9)),
        ("log 10 K [cm/d]", (1, -1), (10 * CM_PER_DAY, 0.1 * CM_PER_DAY)),
        ("log10(K [m/s])", (-6, -9), (1e-6, 1e-9)),
        ("K (log cm/s)", (-4, -7), (1e-6, 1e-9)),
        ("ln K (m/s)", (-14, -20), (exp(-14), exp(-20))),
    ],
)
def test_conductivity_in_any_unit(header, cells, expected):
    dataset = read(f"h (cm),{header}\n10,{cells[0]}\n100,{cells[1]}\n")
    assert_curves(dataset, [("conductivity", [(10 * CM, expected[0]), (100 * CM, expected[1])])], "kind")


def test_conductivity_against_water_content():
    dataset = read("θ,K\n-,m/s\n0.4,1e-6\n0.3,1e-8\n")
    assert_curves(dataset, [("volumetric_water_content", [(0.4, 1e-6), (0.3, 1e-8)])], "x_name")


def test_the_unit_of_a_logarithm_is_never_guessed():
    text = "pF,log K\n1,-4\n2,-6\n"
    assert '--unit "conductivity=cm/s"' in refusal(text)
    assert list(read(text, units={"conductivity": "cm/s"}).points["y"]) == [1e-6, 1e-8]
    assert '--unit "conductivity=log10 m/s"' in refusal("pF,K\n1,-4\n2,-6\n")


def test_a_sheet_of_conductivity_finds_its_sample():
    retention, conductivity = [["pF", "θ"], [1, 0.4], [2, 0.3]], [["pF", "K (m/s)"], [1, 1e-6], [2, 1e-8]]
    sheets = {"B1 retention": retention, "B2 retention": retention, "B2 conductivity": conductivity}
    assert list(read(xlsx(sheets)).curves["sample"]) == ["B1 retention", "B2 retention", "B2 retention"]
    assert read(xlsx({"Data": [["Sample: U4"], *retention], "K": conductivity})).samples == ["U4"]


def test_retention_and_conductivity_side_by_side():
    dataset = read("ψ (kPa),θ,,ψ (kPa),K (m/s)\n1,0.4,,5,1e-6\n10,0.3,,50,1e-8\n")
    assert_curves(dataset, [("file", [(1, 0.4), (10, 0.3)]), ("file", [(5, 1e-6), (50, 1e-8)])])


@pytest.mark.parametrize(
    "text", ["Surcharge (kPa),Swell (%)\n10,6\n50,2.5\n", "H0 = 20 mm\nStress (kPa),Heave (mm)\n10,1.2\n50,0.5\n"]
)
def test_swell(text):
    assert_curves(read(text), [("collapse_strain", [(10, -0.06), (50, -0.025)])], "kind")


def test_letters_in_a_list_of_samples_are_no_readings():
    dataset = read("ID,Clay,w (%),e,P,S,H,T,M,D\nA,20,25,0.8,12,8,2,20,3,1\nB,25,30,0.9,10,9,1,20,4,2\n")
    assert dataset.samples == ["A", "B"]
    assert unused(dataset) == list("PSHTMD")


@pytest.mark.parametrize("first", ["ID", "Plot"])
def test_symbols_among_elements_are_elements(first):
    elements = ["pH", "N", "P", "K", "S (%)", "Mg", "Sr", "Cs", "Cr (mg/kg)", "W"]
    header = ",".join([first, "LL", "w (%)", *elements])
    dataset = read(f"{header}\n1,50,20,6.5,0.1,12,150,8,200,85,0.2,30,1.1\n2,60,25,6.1,0.1,10,120,9,180,90,0.1,40,2\n")
    assert set(dataset.properties["name"]) == {"liquid_limit", "initial_water_content"}
    assert dataset.reported.empty
    assert unused(dataset)[-10:] == elements
    assert not said(dataset, "conductivity")


def test_steps_give_the_order():
    dataset = read("Step,Stress (kPa),e\n1,50,0.9\n4,100,0.82\n2,100,0.88\n3,200,0.8\n")
    assert_curves(dataset, [("file", [(50, 0.9), (100, 0.88), (200, 0.8), (100, 0.82)])])


def test_an_increment_of_load_is_no_step():
    dataset = read("Increment,Stress (kPa),e\n100,100,0.9\n50,150,0.88\n250,400,0.8\n")
    assert list(dataset.points["x"]) == [100, 150, 400]


def test_everything_that_is_not_stored_is_accounted_for():
    curve = [["ψ (kPa)", "θ", "θ fitted", "Remark", "Empty"], [1, 0.4, 0.41, "ok"], [10, 0.3, 0.29, "-"]]
    stray = [[], ["Ring", "Tara"], [None, None, None, None, None, 1, 50], [None, None, None, None, None, 2, 51]]
    dataset = read(xlsx({"Data": curve + stray, "Cover": [["Acme Soils"], ["Report", 12]]}))
    expected = [["Data", "θ fitted", 2], ["Data", "rows 6 to 7", 4], ["Cover", "Cover", 3]]
    assert dataset.unused.to_numpy().tolist() == expected
    assert dataset.attributes[["name", "text"]].to_numpy().tolist() == [["Remark", "ok"]]


def test_a_known_column_that_gives_nothing_is_unused():
    dataset = read("Sample,LL,Shear strength (kPa)\nA,50,80\nB,60,70\n")
    assert unused(dataset) == ["Shear strength (kPa)"]


def test_a_place_alone_does_not_pass_for_success():
    assert "Feuchte" in refusal("Sample,Depth (m),Feuchte\nA,1.5,22\nA,1.5,25\n")
    dataset = read("Sample,Depth (m),Stratum\nA,1.5,Gault\n")
    assert properties(dataset) == {"A": dict(depth=1.5, stratum="Gault")}
    assert not said(dataset, "Left out")


@pytest.mark.parametrize("above", ["", "Results\n", "Gs,2.7\n"])
@pytest.mark.parametrize(
    ("first_rows", "expected"),
    [
        ("A,0.275,\n", {("A", "compression_index"): 0.275}),
        ("A,,0.03\n", {("A", "swelling_index"): 0.03}),
        ("A,0.275,\nZ,,0.03\n", {("A", "compression_index"): 0.275, ("Z", "swelling_index"): 0.03}),
        ("A,,\n", {}),
    ],
)
def test_a_table_of_reported_results_may_begin_with_gaps(above, first_rows, expected):
    dataset = read(f"{above}sample,compression_index,swelling_index\n{first_rows}B,0.37,0.021\nC,0.4,0.05\n")
    full = {("B", "compression_index"): 0.37, ("B", "swelling_index"): 0.021}
    full |= {("C", "compression_index"): 0.4, ("C", "swelling_index"): 0.05}
    assert reported(dataset) == expected | full


def test_a_study_that_is_carried_down_to_other_samples_is_said():
    dataset = read("sample,study,LL\nA,North,60\nB,,50\nC,South,45\nD,,40\n")
    assert [sample["study"] for sample in properties(dataset).values()] == ["North", "North", "South", "South"]
    assert "the study above it" in " ".join(dataset.notices)
