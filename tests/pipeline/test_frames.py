"""`fit` on data frames as pandas leaves them."""

import pandas as pd
import pytest

from claybase.pipeline import fit
from claybase.schema import ClaybaseError
from support import EXAMPLES, RETENTION, loam

TWO = pd.DataFrame(loam("A", n=1.4) + loam("B", n=2.0), columns=RETENTION.split(","))


def steepness(result):
    return dict(result.parameters.query("name == 'n'")[["sample", "value"]].to_numpy())


def test_an_index_may_name_the_samples():
    assert steepness(fit(TWO.set_index("sample"), "van_genuchten")) == pytest.approx({"A": 1.4, "B": 2}, abs=0.02)


def test_long_integers_stay_apart():
    result = fit(TWO.assign(sample=[2**60] * 10 + [2**60 + 1] * 10), "van_genuchten")
    assert set(steepness(result)) == {str(2**60), str(2**60 + 1)}


@pytest.mark.parametrize("frame", [TWO, TWO.sample(frac=1, random_state=0)])
def test_a_row_that_lost_its_name_joins_no_other_sample(frame):
    frame = frame.copy()
    frame.iloc[10, 0] = None
    with pytest.warns(UserWarning, match="no sample name"):
        assert fit(frame, "van_genuchten").rejects["row"].tolist() == [11]


@pytest.mark.parametrize("models", [[], ["leong"]])
def test_models_of_another_kind_are_a_clear_error(models):
    with pytest.raises(ClaybaseError, match="here are: retention"):
        fit(TWO, models)


def test_strength_tests_labelled_by_their_net_stress_make_one_envelope():
    frame = pd.read_csv(EXAMPLES / "strength.csv", comment="#")
    labelled = frame.assign(curve=frame["net_normal_stress [kPa]"].map("at {} kPa".format))
    plain, joined = (fit(table, "microstructural_strength") for table in (frame, labelled))
    assert joined.fits[["status", "n_points"]].to_numpy().tolist() == [["ok", 12]]
    assert joined.parameters["value"].tolist() == plain.parameters["value"].tolist()


def test_strength_alone_lacks_its_retention_curve():
    frame = pd.read_csv(EXAMPLES / "strength.csv", comment="#").dropna(subset="shear_strength [kPa]")
    assert set(fit(frame.dropna(axis=1)).fits["status"]) == {"missing_input"}
