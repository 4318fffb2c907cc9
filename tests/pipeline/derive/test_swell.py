import numpy as np
import pandas as pd
import pytest

from claybase.flows.queries.functions import settlement
from claybase.pipeline.derive.samples import classification, derived_values
from claybase.pipeline.readers import read_frame
from claybase.pipeline.soil import soils
from claybase.schema import ClaybaseError
from claybase.schema.dataset import Collection
from soils import soil_of

SWELL_TEST = {"net_stress [kPa]": [10, 10, 50, 100, 200], "void_ratio": [0.70, 0.80, 0.76, 0.72, 0.68]}
MARKED = SWELL_TEST | {"inundated": [0, 1, 1, 1, 1]}
REPORTED = {"sample": ["A"], "initial_void_ratio": 0.7, "swelling_index [-]": 0.05, "swelling_pressure [kPa]": 141.4}


def soil(columns):
    if "net_stress [kPa]" not in columns:
        return soils(Collection.of(read_frame(pd.DataFrame(columns)), "lab"))[0]
    return soil_of(pd.DataFrame(columns))


def values_of(columns):
    return derived_values([soil(columns)]).set_index("name")


def layer(columns, stress):
    return settlement(soil(columns), stress, thickness=2).iloc[0]


@pytest.mark.parametrize(
    ("columns", "flags"),
    [
        (MARKED, ""),
        (SWELL_TEST, "assumed_inundated"),
        ({name: values[1:] for name, values in MARKED.items()} | {"initial_void_ratio": 0.7}, ""),
        (SWELL_TEST | {"net_stress [kPa]": [0, 10, 50, 100, 200]}, "assumed_inundated"),
    ],
)
def test_the_swell_its_pressure_and_the_heave_of_a_layer(columns, flags):
    values = values_of(columns).loc[["swell_strain", "swelling_pressure"]]
    assert values["value"].tolist() == pytest.approx([0.0588, 141.4], rel=1e-3)
    assert set(values["flags"]) == {flags}
    assert layer(columns, 30)["settlement [m]"] == pytest.approx(-0.0855, abs=5e-5)


def test_a_swell_test_says_nothing_below_its_loads_and_gives_no_collapse():
    with pytest.raises(ClaybaseError, match="measured from 10 to 200 kPa"):
        layer(MARKED, 5)
    assert layer(MARKED, 200)[["settlement [m]", "flags"]].tolist() == [0, "above_swelling_pressure"]
    assert "collapse_index" not in values_of(MARKED).index


def test_heave_that_is_measured_at_200_kpa_is_the_collapse_index():
    stronger = MARKED | {"net_stress [kPa]": [10, 10, 200, 400, 800]}
    assert values_of(stronger).loc["collapse_index", "value"] == pytest.approx(-0.06 / 1.7)


def test_a_specimen_that_is_never_loaded_back_has_no_swelling_pressure():
    row = values_of({name: values[:4] for name, values in MARKED.items()}).loc["swelling_pressure"]
    assert np.isnan(row["value"])
    assert "still swollen at 100 kPa" in row["reason"]


def test_the_stress_of_no_swell_among_several_specimens():
    strains = {"net_stress [kPa]": [10, 50, 100, 200], "collapse_strain [%]": [-6, -2.5, -1, 0.5]}
    values = values_of(strains)["value"]
    assert values[["swell_strain", "swelling_pressure"]].tolist() == pytest.approx([0.06, 100 * 2 ** (1 / 1.5)])


def test_a_constant_volume_test_names_its_method():
    held = {"net_stress [kPa]": [10, 120, 200, 400], "void_ratio": [0.7, 0.7, 0.68, 0.64]}
    row = values_of(held | {"inundated": [0, 1, 1, 1]}).loc["swelling_pressure"]
    assert row["value"] == 120
    assert row["method"].startswith("constant volume")


def test_heave_comes_from_cs_only_with_no_swell_curve():
    row = layer(REPORTED, 30)
    assert row["settlement [m]"] == pytest.approx(-0.0396, abs=5e-5)
    assert row["flags"] == "heave_from_swelling_index"
    assert layer(MARKED | REPORTED | {"sample": "A"}, 30)["settlement [m]"] == pytest.approx(-0.0855, abs=5e-5)
    with pytest.raises(ClaybaseError, match="needs swelling_index"):
        layer({name: value for name, value in REPORTED.items() if "index" not in name}, 30)


def test_each_specimen_has_its_collapse_index_and_the_worst_gives_the_class():
    loose_and_dense = {
        "curve": ["dense"] * 2 + ["loose"] * 2,
        "net_stress [kPa]": [100, 200] * 2,
        "collapse_strain [%]": [0.5, 1, 6, 12],
    }
    sample = soil(loose_and_dense)
    derived = derived_values([sample])
    assert derived["value"].tolist() == pytest.approx([0.01, 0.12])
    assert classification([sample], derived)["collapse_class"].tolist() == ["severe"]
    assert layer(loose_and_dense, 200)["flags"] == "one_of_several_tests"
