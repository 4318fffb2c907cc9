import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.path import Path

from claybase.pipeline.derive.classification import classify, collapse_class, collapse_density
from claybase.pipeline.derive.texture import OUTLINES, texture_class
from claybase.pipeline.models.plasticity_chart import a_line, u_line
from claybase.pipeline.soil import Soil
from claybase.schema.quantities import PROPERTIES


def classes(**properties):
    return classify(Soil(1, dict.fromkeys(PROPERTIES, np.nan) | {"assumed": ""} | properties, [], []))


def test_the_check_soil():
    row = classes(liquid_limit=60, plastic_limit=24, initial_water_content=0.3, clay=40, passing_425=80)
    numbers = ["plasticity_index", "liquidity_index", "activity", "modified_plasticity_index"]
    assert [row[name] for name in numbers] == pytest.approx([36, 0.167, 0.9, 28.8], abs=5e-4)
    assert [row[name] for name in ("uscs", "uscs_fines", "bs5930", "volume_change_potential")] == [
        *["CH"] * 3,
        "medium",
    ]
    assert row["flags"] == []
    assert (a_line(60), u_line(60)) == pytest.approx((29.2, 46.8))


@pytest.mark.parametrize(
    ("liquid_limit", "plastic_limit", "uscs", "bs5930", "potential"),
    [
        (25, 22, "ML", "ML", "none"),
        (25, 19, "CL-ML", "CL", "none"),
        (25, 18, "CL-ML", "CL", "none"),
        (30, 20, "CL", "CL", "low"),
        (35, 30, "ML", "MI", "none"),
        (40, 25.4, "CL", "CI", "low"),  # on the A-line
        (50, 30, "MH", "MH", "medium"),
        (70, 30, "CH", "CV", "high"),
        (90, 60, "MH", "ME", "medium"),
    ],
)
def test_the_borders_of_the_plasticity_chart(liquid_limit, plastic_limit, uscs, bs5930, potential):
    row = classes(liquid_limit=liquid_limit, plastic_limit=plastic_limit)
    assert (row["uscs"], row["bs5930"], row["volume_change_potential"]) == (uscs, bs5930, potential)
    assert row["flags"] == ["assumed_all_passing_425"]


@pytest.mark.parametrize(
    ("grading", "uscs"),
    [
        ({"fines": 50}, "CL"),
        ({"fines": 30}, None),
        ({"fines": 30, "sand": 50}, "SC"),
        ({"clay": 10, "silt": 20, "sand": 20}, "GC"),
        ({"fines": 8, "sand": 80}, None),
    ],
)
def test_a_coarse_soil_does_not_take_the_symbol_of_its_fines(grading, uscs):
    row = classes(liquid_limit=40, plastic_limit=20, **grading)
    assert (row["uscs"], row["uscs_fines"]) == (uscs, "CL")


def test_a_sample_without_the_inputs_has_no_class():
    assert classes(liquid_limit=40) == {}
    assert classes(non_plastic=1, liquid_limit=30)["uscs_fines"] == "ML"
    assert "above_u_line" in classes(liquid_limit=40, plastic_limit=5)["flags"]


def test_the_collapse_classes_and_screen():
    names = ["none", "none", "slight", "moderate", "moderate", "moderately severe", "severe"]
    assert [collapse_class(strain) for strain in (-0.01, 0, 0.02, 0.05, 0.06, 0.1, 0.11)] == names
    assert collapse_density(30, 2.7) == pytest.approx(1.492, abs=5e-4)
    screens = [classes(liquid_limit=30, specific_gravity=2.7, dry_density=each) for each in (1.49, 1.5)]
    assert [row["collapse_screen"] for row in screens] == ["suspect", "not suspect"]
    assert classes(liquid_limit=30, dry_density=1.3)["flags"] == ["assumed_specific_gravity"]


def test_texture_leaves_out_gravel_and_says_where_silt_was_parted():
    row = classes(sand=10, silt=15, clay=25, silt_limit=63)
    assert (row["texture"], row["flags"]) == ("clay", ["silt_not_parted_at_50"])
    # Of 51% between 2 and 63 µm, 47.6% is finer than 50 µm.
    assert classes(sand=34, silt=51, clay=15, silt_limit=50)["texture"] == "silt loam"
    assert classes(sand=34, silt=51, clay=15, silt_limit=63)["texture"] == "loam"
    assert classes(sand=40, clay=20)["texture"] == "loam"
    assert classes(clay=20, fines=60) == {}


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.integers(0, 98), st.integers(0, 98))
def test_the_rules_of_texture_agree_with_the_triangle(sand, clay):
    sand, clay = min(sand, 98 - clay) + 0.31, clay + 0.43  # off every border
    inside = [name for name, corners in OUTLINES.items() if Path(corners).contains_point((sand, clay))]
    assert inside == [texture_class(sand, 100 - sand - clay, clay)]


@pytest.mark.parametrize(("liquid_limit", "plastic_limit", "uscs"), [(20, 18, "ML"), (25, 21, "CL-ML")])
def test_a_british_clay_of_very_low_plasticity_may_be_a_silt(liquid_limit, plastic_limit, uscs):
    row = classes(liquid_limit=liquid_limit, plastic_limit=plastic_limit)
    assert (row["uscs"], row["bs5930"], row["volume_change_potential"]) == (uscs, "CL", "none")
    assert row["flags"] == ["may_be_silt", "assumed_all_passing_425"]
