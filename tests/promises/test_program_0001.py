"""A program that fits a table with claybase 0.1.0 works in every later release. Never mend the test."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from claybase.pipeline import FitResult, fit
from claybase.pipeline.models import MODELS
from claybase.schema import ClaybaseError

from .releases import HERE, RELEASE_0001, assert_begins_with


def retention_table():
    return pd.read_csv(HERE / "inputs" / "retention.csv", comment="#", dtype={"sample": str})


def test_fit_gives_its_columns_and_values():
    result = fit(table=retention_table(), models=["van_genuchten", "kosugi"])
    assert isinstance(result, FitResult)
    assert isinstance(result.notices, list)
    for name, columns in RELEASE_0001.record("fit").items():
        assert_begins_with(getattr(result, name).columns, columns.split(), name)
    assert result.fits.set_index("model")["is_best"].to_dict() == {"van_genuchten": True, "kosugi": False}

    parameters = result.parameters.query("model == 'van_genuchten'").set_index("name")["value"]
    assert_allclose(parameters[["y_r", "y_s", "alpha", "n"]], [0.08, 0.43, 0.1, 1.6], rtol=0.05)
    assert_allclose(MODELS["van_genuchten"]([0, 33, 1500], parameters), [0.43, 0.242, 0.098], atol=0.003)


def test_fit_takes_all_models_or_one_and_a_named_index():
    table = retention_table().set_index("sample")
    models = {"fredlund_xing", "modified_van_genuchten", "van_genuchten", "brooks_corey", "kosugi", "durner"}
    assert set(fit(table).fits["model"]) >= models
    assert fit(table, "kosugi").fits["sample"].tolist() == ["Example loam"]


def test_fit_warns_of_an_impossible_row_and_refuses_to_guess():
    table = retention_table()
    table.loc[3, "suction [kPa]"] = -6
    with pytest.warns(UserWarning):
        assert len(fit(table, "kosugi").rejects) == 1
    with pytest.raises(ClaybaseError):
        fit(retention_table().rename(columns={"suction [kPa]": "suction"}))
