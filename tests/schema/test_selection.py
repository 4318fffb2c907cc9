import pandas as pd
import pytest

from claybase.schema.errors import ClaybaseError
from claybase.schema.selection import Selection

SAMPLES = pd.DataFrame(
    [
        ("north", "London Clay", "BH1", 2.0),
        ("north", "London Clay", "BH10", 5.0),
        ("north", "Sand (dense)", "BH1", 7.5),
        ("south", "Gault Clay", "BH1", 3.0),
        ("south", None, None, None),
    ],
    columns=["source", "stratum", "location_id", "depth"],
    index=list("abcde"),
).assign(soil_description=["Stiff CLAY (Glacial Till)", "Firm CLAY", None, "TILL", None])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, "abcde"),
        ({"stratum": "london clay"}, "ab"),
        ({"stratum": "*clay*", "depth": "2.5:5"}, "bd"),
        ({"stratum": "Sand (dense)"}, "c"),
        ({"location": "BH1", "source": "north"}, "ac"),
        ({"location": ["BH10", "BH1"], "depth": (None, 3)}, "ad"),
        ({"depth": "5:"}, "bc"),
        ({"description": "*till*"}, "ad"),
    ],
)
def test_a_sample_meets_every_part(given, expected):
    assert "".join(SAMPLES.index[Selection.parse(**given).mask(SAMPLES)]) == expected


@pytest.mark.parametrize("depth", ["5:2", "2", "2-5", ":", "a:b", "nan:3", "1:2:3", 4])
def test_a_depth_that_is_no_range_is_refused(depth):
    with pytest.raises(ClaybaseError, match="TOP:BASE"):
        Selection.parse(depth=depth)


@pytest.mark.parametrize(
    ("name", "advice"), [("London Caly", "Did you mean London Clay"), ("clay", '"*clay*" selects')]
)
def test_a_name_that_no_sample_has_is_refused_with_advice(name, advice):
    with pytest.raises(ClaybaseError) as refusal:
        Selection.parse(stratum=["Gault Clay", name]).check(SAMPLES)
    assert advice in str(refusal.value)
