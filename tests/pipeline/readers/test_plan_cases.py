"""Small tables that were misread or refused, each with its right reading."""

import numpy as np
import pytest

from claybase.pipeline.readers import Options, plan_of, read_bytes
from support import ROOT

from .files import assert_curves, properties, read, said, xlsx

CASES = ROOT / "tests" / "cases" / "tables"
THETA = "volumetric_water_content"


def case(name, **options):
    return read_bytes((CASES / name).read_bytes(), name, Options(**options))


def asked(data, **options):
    data = (CASES / data).read_bytes() if isinstance(data, str) else data
    return [str(question) for question in plan_of(data, "file", Options(**options)).questions]


def values(dataset, name):
    return dataset.properties.query("name == @name").sort_values("row")["value"].tolist()


def test_a_settlement_is_no_suction():
    points = [(25, 0.9), (50, 0.88), (100, 0.85), (200, 0.81), (400, 0.75), (800, 0.68)]
    assert_curves(case("settlement-as-s.csv"), [("compression", points)], "kind")


@pytest.mark.parametrize("header", ["h (m)", "H (mm)", "s (mm)"])
def test_nor_is_a_depth_or_a_height(header):
    (question,) = asked(f"Sample,{header},e\nA,1,0.9\nA,2,0.8\nA,4,0.7\n".encode())
    assert "may be a head of water" in question


def test_a_compaction_series_is_no_shrinkage_curve():
    (question,) = asked("compaction-series.csv")
    assert '--table "samples"' in question
    dataset = case("compaction-series.csv", tables={"*": "samples"})
    assert dataset.curves.empty
    assert values(dataset, "initial_void_ratio") == [0.7, 0.62, 0.58, 0.63]
    assert len(case("compaction-series.csv", tables={"*": "shrinkage"}, insist=True).points) == 4


def test_specimens_dry_of_the_optimum_are_known_by_their_own_results():
    (question,) = asked(b"w (%),e,Swell (%)\n12,0.58,9\n15,0.62,7\n18,0.68,4\n")
    assert "'Swell (%)' differs from row to row" in question


def test_close_densities():
    assert values(case("close-densities.csv"), "dry_density") == [1.4, 1.43, 1.52]


def test_set_makes_no_test_of_another_sheet():
    name = "shear-sheet-beside-oedometer.xlsx"
    advised = dict(units={"net_stress": "kPa"}, columns={"sigma": "ignore"}, values={"initial_void_ratio": "1.25"})
    assert any('--table "box=skip"' in question for question in asked(name))
    for options in (advised, dict(units={"net_stress": "kPa"}, tables={"box": "skip"})):
        dataset = case(name, **options)
        assert (dataset.samples, len(dataset.points)) == (["O1"], 5)


def test_a_stress_that_is_set_makes_no_curve_of_a_list():
    sheets = {"Test": [["Sample", "ψ (kPa)", "θ"], ["A", 1, 0.4], ["A", 9, 0.3]], "List": [["Sample", "e"], ["B", 0.9]]}
    dataset = read(xlsx(sheets), values={"net_stress [kPa]": "100"})
    assert list(dataset.curves["kind"]) == ["retention"]
    assert properties(dataset)["B"] == {"initial_void_ratio": 0.9}


def test_each_family_of_columns_is_asked_about():
    name = "measured-and-fitted-columns.txt"
    first, second = asked(name, columns={"values": THETA})
    assert f'"WCm*={THETA}"' in first
    assert '"RetPt*=ignore"' in second
    dataset = case(name, columns={"values": THETA, "WCm*": THETA, "RetPt*": "ignore"})
    assert dataset.samples == ["J7 1", "J7 2"]
    assert list(dataset.points["y"]) == [0.42, 0.30, 0.19, 0.11, 0.44, 0.33, 0.21, 0.12]


def test_studies_that_share_a_site_name():
    found = properties(case("studies-share-a-site-name.csv")).values()
    with_clay = sorted((sample["study"], sample["clay"]) for sample in found if "clay" in sample)
    assert with_clay == [("East", 12), ("East", 15), ("South", 30), ("South", 64)]


def test_an_unknown_column_of_groups():
    columns, units = {"pot": "suction", "frac": "gravimetric_water_content"}, {"pot": "MPa"}
    (question,) = asked("unknown-group-column.csv", columns=columns, units=units)
    assert '"origin=sample"' in question
    assert case("unknown-group-column.csv", columns=columns | {"origin": "sample"}, units=units).samples == list("ABC")


def test_a_crops_lower_limit_is_no_liquid_limit():
    assert not values(case("crop-lower-limit.csv"), "liquid_limit")


def test_a_stated_unit_is_used_and_no_other_is_offered():
    assert values(case("unknown-unit-advice.csv"), "organic_carbon") == [1.2, 0.8]
    assert not said(read("Sample,Clay (%),Corg (qg/kg)\nA,25,120\n"), "--unit")


def test_a_row_of_units_with_odd_cells():
    assert values(case("units-row-with-words.csv"), "depth") == [0.05, 0.25, 0.05]
    assert values(read("Site,Depth,Clay,Class\n,cm,%,1 to 5\nP1,5,12,2\n"), "depth") == [0.05]


@pytest.mark.parametrize(
    ("name", "quantity", "expected"),
    [
        ("water-contents-asked-as-shrinkage.csv", "initial_water_content", [0.225, 0.201, 0.25, 0.275, 0.245, 0.305]),
        (
            "index-table-asked-as-retention.csv",
            "initial_water_content",
            [0.55, 0.52, 0.48, 0.45, 0.38, 0.36, 0.33, 0.31],
        ),
        ("no-curve-follows.csv", "fines", [45, 70, 30]),
        ("unit-in-capitals.csv", "friction_angle", [25, 27]),
    ],
)
def test_lists_of_samples(name, quantity, expected):
    dataset = case(name)
    assert values(dataset, quantity) == expected
    assert (len(dataset.samples), len(dataset.curves)) == (len(expected), 0)


def test_borings_keep_their_names():
    assert case("boring-name.csv").samples == ["B-1", "B-2"]


def test_short_headers_of_theta():
    (question,) = asked("short-theta-headers.csv")
    assert '--unit "suction=kPa"' in question
    points = case("short-theta-headers.csv", units={"suction": "kPa"}).points
    np.testing.assert_allclose(points[["x", "y"]][:4], [(33, 0.2), (1500, 0.07), (33, 0.26), (1500, 0.12)])


def test_merged_text_and_hidden_rows():
    assert [sample["stratum"] for sample in properties(case("merged-stratum.xlsx")).values()] == ["London Clay"] * 3
    assert said(case("hidden-row.xlsx"), "row 3, 4 is hidden or struck through")


def test_a_hyprop_path_follows_the_large_steps():
    assert list(case("hyprop-wetting.xlsx").curves["path"]) == ["wetting"]


@pytest.mark.parametrize(
    "header",
    [
        "Bohrung;Entnahmetiefe (m);Wassergehalt (%);Fließgrenze;Ton (%)",
        "Sondeo;Profundidad (m);Humedad (%);Límite líquido;Arcilla (%)",
        "SONDAJ NO;DERİNLİK (m);Su içeriği (%);LİKİT LİMİT;Kil (%)",
        "Скважина;Глубина (м);Влажность, %;Граница текучести;Глина, %",
        "钻孔编号;取样深度（m）;含水率（%）;液限（%）;黏粒（%）",
    ],
)
def test_headers_in_other_languages(header):
    expected = dict(location_id="B1", depth=2.5, initial_water_content=0.31, liquid_limit=55, clay=40)
    assert properties(read(f"{header}\nB1;2,5;31;55;40\n")) == {"B1 2,5": expected}


def test_one_curve_from_several_stations_is_asked_about():
    (question,) = asked(b"station_key,sample,pF,w (%)\nnorth,1,5.6,4\nsouth,1,4.5,11\neast,1,5.1,9\nwest,1,4.9,6\n")
    assert '"station_key=sample"' in question
