"""Predictions in a database: members, versions, history, and what a run redoes."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import claybase
from claybase.flows.queries import correlation_pages
from claybase.flows.steps import predict as predicting
from claybase.flows.steps.database import reading
from claybase.pipeline import predict
from support import cli, one, shared, sql, table, write

HEADER = "sample,initial_void_ratio,liquid_limit [%],plastic_limit [%],compression_index"
TESTED = [("A", 0.6, 40, 20, 0.31), ("B", 0.7, 45, 21, 0.36), ("C", 0.8, 52, 23, 0.45)]
UNTESTED = [("D", 0.7, 48, 22, "")]
CC = "SELECT * FROM predictions WHERE name = 'compression_index' AND source = ?"


def add(source, rows, name=None, header=HEADER):
    cli("ingest", write(f"{name or source}.csv", header, rows), "--source", source, "--no-prefect")
    cli("correlate", "--no-prefect")


def latest(name):
    rows = sql("SELECT * FROM correlations WHERE name = ? ORDER BY version", name)
    return rows.drop_duplicates("coefficient", keep="last").set_index("coefficient")


def test_a_users_tests_calibrate_their_site_and_barely_move_the_library(curated):
    add("site", UNTESTED)
    add("elsewhere", [("E", 0.7, 48, 22, "")])
    run_before, before, line = one("SELECT max(run_id) FROM runs"), sql(CC, "site"), latest("cc_e0_wl_wp")
    of_the_library = sql("SELECT * FROM predictions WHERE source = 'mbonimpa'")
    add("site", TESTED, name="oedometer")

    after, moved = sql(CC, "site").iloc[0], latest("cc_e0_wl_wp")
    assert (after["sample"], after["n_local"], after["version"]) == ("D", 3, moved.loc["a", "version"])
    assert after["value"] > 1.3 * before["value"].item()
    assert moved.loc["a", "n"] == line.loc["a", "n"] + 3
    assert 1 < sql(CC, "elsewhere")["value"].item() / before["value"].item() < 1.05
    assert len(of_the_library) and sql("SELECT * FROM predictions WHERE source = 'mbonimpa'").equals(of_the_library)

    no_database = predict(pd.concat(map(pd.read_csv, ["oedometer.csv", "site.csv"]))).set_index("name")
    assert no_database.loc["compression_index", "value"] == after["value"]
    assert list(no_database.reset_index().columns.sort_values()) == sorted(before.columns)

    past = table("predict", "--values", "D", "--as-of", run_before).set_index("name")
    assert past.loc["compression_index", "value"] == before["value"].item()
    cli("check")


def test_retracting_the_tests_gives_the_first_answer_again(curated):
    add("site", UNTESTED)
    before, line = sql(CC, "site"), latest("cc_e0")
    add("site", TESTED, name="oedometer")
    cli("retract", "--file", "oedometer.csv", "--reason", "wrong ring")
    cli("correlate", "--no-prefect")
    columns = ["sample", "value", "low_95", "high_95", "n_local"]
    assert sql(CC, "site")[columns].equals(before[columns])
    assert latest("cc_e0")["value"].tolist() == pytest.approx(line["value"].tolist())


def test_a_repeated_sample_counts_once_but_calibrates_both_sites(curated):
    add("first", TESTED)
    line = latest("cc_e0")
    add("reissue", [(f"{name}2", *values) for name, *values in TESTED] + UNTESTED)
    assert latest("cc_e0").equals(line)
    reason = one("SELECT reason FROM correlation_members WHERE name = 'cc_e0' AND sample = 'B2' AND NOT included")
    assert reason == "repeats first/B"
    assert sql(CC, "reissue")["n_local"].item() == 3


def test_neither_a_doubt_nor_a_prediction_is_a_member(curated):
    line = latest("cc_wl")
    add("site", [("A", 0.7, 999, 22, 0.3), *UNTESTED])
    assert latest("cc_wl").equals(line)
    members = sql("SELECT sample, reason FROM correlation_members WHERE name = 'cc_wl' AND source = 'site'")
    assert dict(members.to_numpy()) == {"A": "doubtful: likely_missing_code"}


def test_many_samples_are_predicted_again_only_when_a_correlation_has_moved_noticeably(curated, monkeypatch):
    monkeypatch.setattr(predicting, "_FEW_SAMPLES", 0)
    add("large", UNTESTED)
    before = sql(CC, "large")
    add("typical", [("A", 0.7, 50, 25, 0.18)])
    assert sql(CC, "large").equals(before)
    add("soft", [(f"S{i}", 0.6 + i / 50, 50, 25, 0.6 + i / 50) for i in range(12)])
    assert sql(CC, "large")["version"].item() == latest("cc_e0_wl_wp").loc["a", "version"]


def test_a_measured_curve_moves_the_retention_prior_and_few_points_give_a_curve(curated):
    header = "sample,path,clay [%],suction [kPa],volumetric_water_content [-]"
    points = zip((0, 1, 3, 10, 33, 100, 300, 1500), (0.55, 0.54, 0.52, 0.48, 0.43, 0.38, 0.33, 0.27), strict=True)
    prior = latest("retention_prior")
    add("site", [*(("full", "drying", 20, *point) for point in points), ("two", "drying", 20, 10, 0.4)], header=header)
    shift = (latest("retention_prior")["value"] - prior["value"])["theta_33"]
    assert 0 < shift < 0.002
    assert one("SELECT count(*) FROM predictions WHERE sample = 'full'  AND name != 'cole'") == 0
    rows = table("predict", "--values", "two", "--suction", "10,50").query("name == 'volumetric_water_content'")
    assert rows["suction"].tolist() == [10, 50]
    assert (rows["value"].iloc[0], rows["n_local"].iloc[0]) == (pytest.approx(0.4, abs=0.005), 1)
    assert one("SELECT value FROM predictions WHERE sample = 'two' AND suction = 10") == rows["value"].iloc[0]
    with reading(curated) as connection:
        lines = {one.name: one.y for one in correlation_pages.figures(connection, "retention_prior")[0].series}
    assert (lines["The line of site"] > lines["The library's line"])[:12].all()


def test_the_librarys_tests_never_count_twice_and_can_be_retracted(curated):
    shipped = latest("cc_e0")
    cli("ingest", shared("compression-index/Cc compression index.xlsx"), "--no-prefect")
    cli("ingest", shared("ags3/A9003.ags"), "--no-prefect")  # one of the library, as the user's own file
    cli("correlate", "--no-prefect")
    assert one("SELECT count(*) FROM correlation_members WHERE name = 'cc_e0' AND included") > 1100
    assert latest("cc_e0")[["value", "n"]].equals(shipped[["value", "n"]])

    cli("retract", "--file", "A9003.ags", "--reason", "a trial")
    cli("correlate", "--no-prefect")
    assert latest("cc_e0").loc["a", "n"] == shipped.loc["a", "n"] - 9
    assert latest("cc_e0").loc["a", "std_error"] > shipped.loc["a", "std_error"]


def test_a_test_that_was_added_to_a_source_of_the_library_and_retracted_takes_nothing_from_it(curated):
    before = latest("cc_e0")
    add("mbonimpa", TESTED)
    cli("retract", "--file", Path("mbonimpa.csv").resolve(), "--reason", "wrong source")
    cli("correlate", "--no-prefect")
    assert latest("cc_e0")[["value", "n"]].equals(before[["value", "n"]])


def test_retracted_curves_of_the_library_leave_the_mean_of_the_retention_prior(curated):
    shipped = latest("retention_prior")
    cli("ingest", shared("montana/vwc_kpa_observations.csv"), "--no-prefect")
    cli("correlate", "--no-prefect")
    curves = one("SELECT count(*) FROM correlation_members WHERE name = 'retention_prior' AND included")
    assert latest("retention_prior")[["value", "n"]].equals(shipped[["value", "n"]])

    cli("retract", "--file", "vwc_kpa_observations.csv", "--reason", "a trial")
    cli("correlate", "--no-prefect")
    after = latest("retention_prior")
    assert after["n"].iloc[0] == shipped["n"].iloc[0] - curves
    assert 0 < (after["value"] - shipped["value"]).abs().max() < 0.1 / 150  # one site among over 150


def test_what_to_test_next(curated):
    add("site", [(f"S{i}", 0.6 + i / 20, 45, 22, "") for i in range(5)] + [("peat", 40, 45, 22, "")])
    first = table("predict", "--next-test", "--source", "site").set_index("name").loc["compression_index"]
    assert (first["n_predicted"], first["n_local"]) == (6, 0)
    assert first["furthest"].startswith("peat")

    predicted = sql(CC, "site").set_index("sample")
    assert first["band"] == pytest.approx((predicted["high_95"] - predicted["low_95"]).mean(), rel=1e-3)
    add("site", TESTED, name="oedometer")
    later = table("predict", "--next-test", "--source", "site").set_index("name").loc["compression_index"]
    assert later["n_local"] == 3
    assert first["narrower_percent"] > 3
    assert "One more oedometer test" in cli("predict", "--next-test", "--source", "site").stdout
    assert "Did you mean site" in cli("predict", "--next-test", "--source", "sites", status=1).stderr


def test_values_for_a_typed_soil_need_no_database():
    rows = table("predict", "--values", "--wl", 60).set_index("name")
    assert rows["correlation"].to_dict() == {"compression_index": "cc_wl", "swelling_index": "cs_wl"}
    assert "more than 100" in cli("predict", "--clay", 60, "--sand", 60, status=1).stderr


def test_a_users_correlation_takes_reported_values_a_site_effect_and_a_selection(curated, tmp_path):
    # Balanced sites with the same x: the slope is that within sites, and τ follows from the analysis of variance.
    x, noise = np.array([30.0, 40, 50, 60]), np.array([0.01, -0.01, -0.01, 0.01])
    offsets = {"north": 0.0, "south": 0.05, "west": 0.13}
    rows = [
        (f"{study}{i}", study, "CLAY", 3, x[i], round(0.005 * x[i] + offset + noise[i], 4))
        for study, offset in offsets.items()
        for i in range(4)
    ]
    rows += [("deep", "north", "CLAY", 9, 50, 0.9), ("till", "north", "TILL", 3, 50, 0.9)]
    add("site", rows, header="sample,study,stratum,depth [m],liquid_limit [%],compression_index")
    (tmp_path / "own.toml").write_text(
        'name = "own"\ntarget = "reported.compression_index"\npredictors = "liquid_limit"\nform = "linear"\n'
        'site_effect = true\n[samples]\nstrata = "clay"\ndepth = [2, 5]\n'
    )
    cli("correlate", "own.toml", "--no-prefect")
    own = latest("own")
    variance = 12 * 0.01**2 / 8
    tau = np.sqrt(np.var(list(offsets.values()), ddof=1) - variance / 4)
    expected = {"a": 0.06, "b": 0.005, "sigma": np.sqrt(variance), "tau": tau}
    assert own["value"].to_dict() == pytest.approx(expected, rel=1e-3)
    left_out = [offset - (0.18 - offset) / 2 for offset in offsets.values()]
    assert own.loc["a", "loo_rmse"] == pytest.approx(np.sqrt(np.mean(np.square(left_out)) + 0.01**2), rel=1e-3)
    cli("plot", "--correlation", "own")
    assert "Did you mean TILL" in cli("correlate", "--stratum", "TIL L", "--name", "till", status=1).stderr


def test_a_refit_ends_the_predictions_of_a_changed_sample_until_they_are_made_again(curated):
    db = claybase.open(curated)
    site = pd.DataFrame({"sample": list("ABCDE"), "initial_void_ratio": [1, 1, 1, 0.6, 0.8]})
    site["compression_index"] = [0.5, 0.55, 0.6, None, None]
    db.ingest(site, name="t", source="site")
    db.correlate()
    before, run_before = db.predict("D"), one("SELECT max(run_id) FROM runs")
    site.loc[3, "initial_void_ratio"] = 1.6
    db.ingest(site, name="t", source="site")
    db.refit()
    assert sql(CC, "site")["sample"].tolist() == ["E"]
    assert "up to date for D" in db.predict("D").attrs["notes"][0]
    assert "claybase correlate" in cli("predict", "--values", "D", status=1).stderr
    assert "not up to date" in cli("predict", "--values", "--source", "site").stderr
    assert claybase.open(curated, as_of=run_before).predict("D").equals(before)

    db.correlate()
    after = db.predict("D")
    afresh = predict(site).query("sample == 'D' and name == 'compression_index'")
    assert after.query("name == 'compression_index'")["value"].item() == afresh["value"].item() > 0.6
    assert after.attrs["notes"] == []

    site["stratum"] = "CLAY"  # a change that bears on no prediction
    db.ingest(site, name="t", source="site")
    db.correlate()
    assert db.predict("D").equals(after)


def test_predictions_that_rest_on_a_retracted_test_are_called_outdated_until_they_are_made_again(curated):
    add("site", TESTED + UNTESTED)
    cli("retract", "--sample", "A", "--reason", "wrong ring")
    cli("refit")
    assert "not up to date for the neighbours of A" in claybase.open(curated).predict("D").attrs["notes"][0]
    assert "older than the data" in cli("show", "D").stderr
    assert "older than the data" in claybase.open(curated).report().read_text(encoding="utf-8")
    cli("correlate", "--no-prefect")
    assert cli("show", "D").stderr == ""


def test_a_stored_sample_keeps_to_close_points_while_its_observation_averages_them(curated):
    add("site", [(1, 200, 0.37), (1, 300, 0.29)], header="sample,suction [kPa],volumetric_water_content [-]")
    rows = claybase.open(curated).predict(sample=1, source="site", suction=[200, 300, 1000])
    curve = rows[rows["name"] == "volumetric_water_content"].set_index("suction")["value"]
    assert curve[[200, 300]].tolist() == pytest.approx([0.37, 0.29], abs=0.012)
    assert one("SELECT value FROM predictions WHERE source = 'site' AND suction = 1000") == curve[1000]
    with reading(curated) as connection:
        assert connection.execute("SELECT count(*) FROM observation WHERE points = '[[244.9,0.33]]'").fetchone()[0] == 1


@pytest.mark.parametrize("option", [("--source", "site"), ("--as-of", 1)])
def test_typed_properties_take_no_source_and_no_past(option):
    assert "do not apply" in cli("predict", "--values", "--wl", 60, *option, status=1).stderr


def test_two_points_in_w_with_no_density_give_a_stored_curve(curated):
    Path("plate.csv").write_text("sample,suction [kPa],gravimetric_water_content [%]\nP,100,36\nP,1000,24\n")
    cli("run", "plate.csv", "--no-prefect")
    theta = sql("SELECT suction, value FROM predictions WHERE sample = 'P'").set_index("suction")["value"]
    assert theta[1000] / theta[100] == pytest.approx(24 / 36, abs=0.02)


@pytest.mark.parametrize(
    ("one_test", "another"),
    [
        (
            {"suction [kPa]": [50, 500], "gravimetric_water_content [-]": [0.25, 0.17]},
            {"suction [kPa]": [20, 200], "saturation [-]": [0.9, 0.6]},
        ),
        (
            {"net_stress [kPa]": [10, 25, 50, 100], "void_ratio": [0.9, 0.88, 0.85, 0.8]},
            {"net_stress [kPa]": [10, 25, 50, 100], "void_ratio": [1.2, 1.17, 1.12, 1.05]},
        ),
    ],
)
def test_predictions_do_not_depend_on_which_of_two_tests_came_first(curated, one_test, another):
    db = claybase.open(curated)
    for source, tests in (("forwards", (one_test, another)), ("backwards", (another, one_test))):
        for test in tests:
            db.ingest(pd.DataFrame(test).assign(sample="P"), source=source)
    db.correlate()
    forwards, backwards = (db.predict(source=source)["value"].tolist() for source in ("forwards", "backwards"))
    assert forwards and forwards == backwards
