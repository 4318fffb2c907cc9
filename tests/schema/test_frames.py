import numpy as np
import pandas as pd
import pytest
from pandera.errors import SchemaError

from claybase.schema import frames


def test_each_failing_row_gets_its_reason():
    points = pd.DataFrame({"suction": [0, -1, 5.0], "volumetric_water_content": [0.4, 0.3, 1.7]})
    reasons = frames.failures(frames.curve_schema("retention"), points)
    assert dict(reasons) == {
        1: "suction must lie between 0 and 1e+07 kPa",
        2: "volumetric_water_content must lie between 0 and 1",
    }


def test_limits_are_checked_against_each_other():
    samples = pd.DataFrame(
        {"liquid_limit": [40.0, 20, np.nan], "plastic_limit": [20.0, 40, 20], "shrinkage_limit": [22.0, 10, 10]}
    )
    assert dict(frames.failures(frames.SAMPLES, samples)) == {1: "plastic_limit is above liquid_limit"}


def test_a_result_that_is_not_finite_is_never_passed():
    fits = pd.DataFrame({"status": ["ok"], "sse": [np.inf], "rmse": [1.0], "r2": [0.0], "aicc": [0.0]})
    with pytest.raises(SchemaError):
        frames.check_results(fits, pd.DataFrame())
