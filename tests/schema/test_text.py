"""A missing text is None wherever claybase makes a frame, under pandas 2 and 3."""

import pandas as pd

import claybase
from claybase.pipeline import fit
from claybase.pipeline.readers import read_frame
from claybase.pipeline.soil import soils
from claybase.schema.dataset import Collection
from support import EXAMPLES


def test_in_the_rows_of_a_query_also_where_two_columns_share_a_name(curated):
    rows = claybase.open().sql("SELECT 'a' AS text, NULL AS text, 1 AS n UNION ALL SELECT NULL, 'b', 2")
    assert rows.to_numpy().tolist() == [["a", None, 1], [None, "b", 2]]
    assert rows["n"].dtype == "int64"


def test_in_a_sample_s_rows_and_in_an_export(examples):
    db = claybase.open()
    assert set(db.export("samples", source="lab")["preparation"]) == {"slurry", "compacted", None}
    assert None in set(db.sample("Wallaceburg clay").derived["reason"])


def test_in_the_properties_of_a_soil_that_is_not_stored():
    table = pd.DataFrame({"sample": ["A", "B"], "liquid_limit [%]": [60, 50], "preparation": ["slurry", None]})
    collection = Collection.of(read_frame(table), "lab")
    assert [soil.properties["preparation"] for soil in soils(collection)] == ["slurry", None]


def test_in_the_reasons_of_fits():
    six_points = pd.read_csv(EXAMPLES / "retention.csv", comment="#").iloc[::2]
    reasons = fit(six_points, ["kosugi", "durner"]).fits.set_index("model")["reason"]
    assert reasons["kosugi"] is None
    assert "points" in reasons["durner"]
