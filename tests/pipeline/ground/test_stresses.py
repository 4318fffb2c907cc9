"""Logs, materials and stresses."""

from math import inf, nan

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sites import site_of

from claybase.pipeline.ground.logs import Layer, in_sequence
from claybase.pipeline.ground.materials import material_of
from claybase.pipeline.ground.profile import desiccation, layer_table
from claybase.pipeline.ground.stresses import Overburden, under_footing

LOG = [("BH1", 0, 2, "Sand", "", 18), ("BH1", 2, 8, "Clay", "", 17)]


def test_the_effective_stress_of_the_check_profile():
    site = site_of(LOG, [{"location_id": "BH1", "depth": 5.0, "preconsolidation_stress": 87.57}])
    clay = layer_table(Overburden(site, 2.0), site.log("BH1")).iloc[1]
    assert clay[["total_stress", "pore_pressure", "effective_stress"]].tolist() == pytest.approx([87, 29.43, 57.57])
    assert clay["ocr"] == pytest.approx(87.57 / 57.57)
    assert clay["flags"] == ""


@pytest.mark.parametrize(("length", "stress"), [(3, 22.41), (inf, 54.11), (1e5, 54.11)])
def test_boussinesq_at_5_m_under_150_kpa_on_a_width_of_3_m(length, stress):
    assert 150 * under_footing(5.0, 3, length) == pytest.approx(stress, abs=0.005)


def test_a_unit_weight_is_given_or_the_layers_or_the_stratums_or_assumed():
    layers = [("A", 0, 1, "Fill", "", 20.5), ("A", 1, 2, "Till", "CLAY", nan), ("A", 2, 3, "Till", "CLAY", nan)]
    layers += [("A", 3, 4, "Till", "PEAT", nan), ("B", 0, 9, "Till", "CLAY", nan)]
    samples = [
        {"location_id": "A", "depth": 0.5, "bulk_density": 1.5},
        {"location_id": "A", "depth": 1.0, "bulk_density": 2.0},
        {"location_id": "B", "depth": 4.0, "dry_density": 2.0, "initial_water_content": 0.1},
        {"location_id": "B", "depth": 5.0, "bulk_density": 1.2, "preparation": "remoulded"},
    ]
    site = site_of(layers, samples)
    table = layer_table(Overburden(site), site.log("A"))
    assert table["unit_weight"].tolist() == pytest.approx([20.5, 2 * 9.81, 2.1 * 9.81, 11])
    assert table["unit_weight_from"].tolist() == ["given", "own samples", "stratum", "assumed"]
    assert table["flags"].tolist() == ["assumed_water"] * 3 + ["assumed_unit_weight,assumed_water"]


@pytest.mark.parametrize(("observed", "flags"), [("strike at 3 m", "water_strike"), ("standpipe", ""), (None, "")])
def test_a_strike_is_not_taken_for_a_water_table_unsaid(observed, flags):
    site = site_of(LOG, [{"depth": 1.0}], [{"location_id": "BH1", "water_depth": 3.0, "water_observation": observed}])
    clay = layer_table(Overburden(site), site.log("BH1")).iloc[1]
    assert (clay["pore_pressure"], clay["flags"]) == (pytest.approx(2 * 9.81), flags)


@pytest.mark.parametrize(("w", "sign"), [(23, "marked"), (24, "suspected"), (30, "no sign"), (nan, "")])
def test_driscolls_signs_at_a_liquid_limit_of_60(w, sign):
    assert desiccation(w, 60) == sign


@pytest.mark.parametrize(
    ("description", "stratum", "material"),
    [
        ("Firm slightly sandy gravelly CLAY with cobbles. Gravel is of sandstone.", "", "clay or silt"),
        ("Greyish green silty SAND with clay lenses. (LONDON CLAY FORMATION)", "London Clay", "sand or gravel"),
        ("MADE GROUND; Black gravelly sand of ash", "", "sand or gravel"),
        ("MADE GROUND: Soft clay with CONCRETE fragments", "", "clay or silt"),
        ("stiff clay, some gravel", "", "clay or silt"),
        ("SAND WITH CLAY LENSES", "", "sand or gravel"),
        ("Weak MUDSTONE. Weathered to clay along joints.", "", "rock"),
        ("Spongy clayey PEAT", "ALLUVIUM", "peat"),
        ("TOPSOIL: Grass over sandy clay", "", "topsoil"),
        ("", "Boulder Clay", "clay or silt"),
        ("No recovery", "Till", "unknown"),
    ],
)
def test_the_material_of_a_layer(description, stratum, material):
    assert material_of(description, stratum) == material


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(1, 8)), min_size=1, max_size=8))
def test_any_log_becomes_one_sequence_from_the_surface(logged):
    layers = in_sequence([Layer(top, top + thickness) for top, thickness in logged])
    assert [layer.top for layer in layers] == [0, *(layer.base for layer in layers[:-1])]
    assert layers[-1].base == max(map(sum, logged))
    for layer in layers:
        is_logged = any(top <= layer.top < top + thickness for top, thickness in logged)
        assert layer.thickness > 0 and is_logged == ("not_logged" not in layer.flags)


def test_a_stratum_that_is_renamed_on_its_samples_is_renamed_in_every_log():
    layers = [("BH-01", 0, 5, "GT", "", nan), ("BH-02", 0, 5, "GT", "", nan)]
    site = site_of(layers, [{"location_id": "BH1", "depth": 1.0, "stratum": "Till"}])
    (layer,) = site.log("BH-02").layers
    assert (layer.stratum, site.of_stratum(layer)) == ("Till", [0])
