"""A finding is stored once, names its place, and is honoured by everything that uses the value."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import claybase
from claybase.pipeline import predict
from claybase.pipeline.checks.check import FAULTS
from claybase.pipeline.checks.findings import CHECKS
from claybase.pipeline.correlations.papers import PAPERS
from support import RETENTION, ROOT, cli, loam, one, run, sql, write

CASES = ROOT / "tests" / "cases" / "combined"
FIELD_CAPACITY = "SELECT value FROM predictions WHERE sample = 'N1' AND name = 'field_capacity'"


def words(text):
    return " ".join(text.split())


def test_curves_in_a_wrong_unit_calibrate_nothing(curated):
    run(CASES / "wrong-unit" / "neighbour.csv")
    alone = one(FIELD_CAPACITY)
    run(CASES / "wrong-unit")
    assert one(FIELD_CAPACITY) == alone == pytest.approx(0.275, abs=0.005)
    doubts = sql("SELECT sample, flag, file, row FROM doubts ORDER BY row")
    assert doubts.to_numpy().tolist() == [[f"S{i}", "plate_in_other_unit", "curves.csv", 2 + 7 * i] for i in range(5)]
    members = sql("SELECT reason FROM correlation_members WHERE name = 'retention_prior'")
    assert members["reason"].tolist() == ["doubtful: plate_in_other_unit"] * 5

    Path("own.toml").write_text('name = "own"\ntarget = "van_genuchten.n"\npredictors = "clay"\nform = "log"\n')
    Path("wet.toml").write_text('name = "wet"\ntarget = "derived.wilting_point"\npredictors = "clay"\nform = "log"\n')
    cli("correlate", "own.toml", "wet.toml", "--no-prefect")
    members = sql("SELECT reason FROM correlation_members WHERE name IN ('own', 'wet') AND source = 'lab'")
    assert members["reason"].tolist() == ["doubtful: plate_in_other_unit"] * 10


def test_the_same_curves_calibrate_nothing_without_a_database():
    site = pd.concat(pd.read_csv(path) for path in sorted((CASES / "wrong-unit").iterdir()))
    with pytest.warns(UserWarning, match="pressure plate in cm of water"):
        rows = predict(site).set_index(["sample", "name"])
    assert rows.loc[("N1", "field_capacity"), ["value", "n_local"]].tolist() == [pytest.approx(0.275, abs=0.005), 0]


def test_an_outlier_is_one_finding_everywhere(curated):
    told = run(CASES / "outlier" / "results.csv").stdout
    cli("correlate", CASES / "outlier" / "my-cc.toml", "--no-prefect")
    doubt = sql("SELECT * FROM doubts").squeeze()
    assert doubt[["sample", "name", "file", "row"]].tolist() == ["E", "compression_index", "results.csv", 6]
    db = claybase.open()
    for text in (told, cli("show", "E").stdout, db.attention()["cause"].item(), db.report().read_text("utf-8")):
        assert f"{doubt['reason']} See results.csv, row 6." in words(text)

    members = sql("SELECT name, reason FROM correlation_members WHERE sample = 'E'")
    assert {"my_cc", "cc_e0"} <= set(members["name"])
    assert set(members["reason"]) == {"doubtful: far_from_library"}
    slope = np.polyfit(np.log([0.8, 0.9, 1.0, 0.85, 0.7]), np.log([0.22, 0.27, 0.33, 0.25, 0.19]), 1)[0]
    assert one("SELECT value FROM correlations WHERE name = 'my_cc' AND coefficient = 'b'") == pytest.approx(slope)
    predicted = db.sample("E").predictions.set_index("name")
    assert predicted.loc["swelling_index", "correlation"] == "cs_e0_wl_wp"
    assert predicted.loc["compression_index", "value"] < 0.5


@pytest.mark.parametrize("values", [(), ("--values",)])
def test_typed_properties_pass_the_schema_of_files(values):
    refusal = cli("predict", *values, "--wl", 20, "--wp", 50, "--e0", 0.9, status=1).stderr
    cli("ingest", write("a.csv", "sample,LL,PL", [("A", 20, 50), ("B", 50, 20)]), "--no-prefect")
    assert one("SELECT reason FROM rejects") in refusal
    assert "must be a number" in cli("predict", *values, "--wl", "nan", "--wp", 20, status=1).stderr


def test_a_typed_property_is_doubted_as_in_a_file():
    assert "code for missing" in cli("predict", "--values", "--wl", 999).stderr
    assert "U-line" in cli("predict", "--values", "--wl", 60, "--wp", 2.5).stderr


def test_a_finding_names_the_file_of_the_value_and_goes_with_it(curated):
    depths = write("depths.csv", "sample,depth [m],stratum,location_id", [("A", 2, "CLAY", "BH1")])
    header = "sample,LL,PL,e0"
    run(depths, write("limits.csv", header, [("B", 50, 22, 0.8), ("A", 60, 2.5, 0.9)]))
    assert sql("SELECT name, file, row FROM doubts").to_numpy().tolist() == [
        ["liquid_limit", "limits.csv", 3],
        ["plastic_limit", "limits.csv", 3],
    ]
    sample = claybase.open().sample("A")
    assert "doubtful_input" in sample.classification["flags"].item()
    assert sample.predictions.set_index("name").loc["compression_index", "correlation"] == "cc_e0"
    run(write("limits.csv", header, [("B", 50, 22, 0.8), ("A", 60, 25, 0.9)]))
    assert sql("SELECT * FROM doubts").empty
    assert "doubtful_input" not in sample.classification["flags"].item()
    assert len(claybase.open(as_of=2).attention()) == 1


def test_a_points_row_follows_it_in_a_later_version_of_the_file():
    rows = [(name, path, psi, 0.61 if psi == 100 else theta) for name, path, psi, theta in loam("A")]
    cli("ingest", write("a.csv", RETENTION, rows), "--no-prefect")
    assert one("SELECT row FROM doubts") == 8
    cli("ingest", write("a.csv", RETENTION, loam("B", n=1.4) + rows), "--no-prefect")
    assert one("SELECT row FROM doubts") == 18


def test_a_neighbours_arrival_can_bring_a_curve_into_doubt(curated):
    shifted = [(name, path, psi * 30, theta) for name, path, psi, theta in loam("odd")]
    member = "SELECT included FROM correlation_members WHERE sample = 'odd'"
    run(write("odd.csv", RETENTION, shifted))
    assert one(member) == 1
    run(write("others.csv", RETENTION, [row for i in range(4) for row in loam(f"S{i}", n=1.4 + i / 10)]))
    assert one(member) == 0


def test_a_test_that_gives_no_value_has_a_reason(curated):
    rows = [("A", 45, stress, 1) for stress in (25, 50, 100, 200, 400)]
    run(write("a.csv", "sample,LL,net_stress [kPa],void_ratio", rows))
    reason = one("SELECT reason FROM correlation_members WHERE name = 'cc_wl' AND sample = 'A'")
    assert reason.startswith("no value: the void ratios are rounded")


def test_each_published_range_is_that_of_the_papers_soils(curated):
    for name, correlation in PAPERS.items():
        if correlation.published:
            x = sql("SELECT x FROM correlation_members WHERE name = ? AND included", name)["x"]
            assert correlation.published_range == pytest.approx((x.min(), x.max()), rel=5e-3), name


def test_the_manual_lists_every_check():
    manual = (ROOT / "docs" / "checks.md").read_text(encoding="utf-8")
    assert [name for name in CHECKS if f"`{name}`" not in manual] == []
    assert {check.fault for check in CHECKS.values()} == set(FAULTS)
