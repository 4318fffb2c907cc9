"""A database written by claybase 0.2.0 opens, whole, in every later release.

database_0003.sql is a dump of one that it wrote from the files in inputs/ and inputs_0003/:

    run 1  run, on the examples, oedometer.csv, plate.csv and dew-point.csv
    run 2  run, on north.csv                            run 7   retract the sample S5
    run 3  run, on south.csv                            run 8   retract a point of Example loam
    run 4  correlate site-cc.toml and alluvium-cs.toml  run 9   fix van_genuchten.y_r of Example loam at 0.07
    run 5  correlate the regional set `region`          run 10  ingest a file that is refused
    run 6  pool the two curves of P1                    run 11  run, on east.csv

If a test here fails, mend claybase or its migration, never the dump.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

import claybase
from claybase.pipeline.models import MODELS
from support import cli, one, run, sql

from .releases import HERE
from .releases import RELEASE_0003 as RELEASE

LAST_RUN = RELEASE.last_run
INPUTS = HERE / "inputs_0003"


@pytest.fixture(autouse=True)
def old_database(workplace):
    RELEASE.restore_database()


def later_commands():
    return [command for command in RELEASE.later_commands() if command != "upgrade"]


def assert_the_past_is_unchanged():
    for run_id in range(1, LAST_RUN + 1):
        for view, rows in RELEASE.rows_after(run_id).items():
            if view.removeprefix("fit_") in MODELS and run_id != LAST_RUN:
                continue  # these repeat `fits` and `parameters`, so once is enough
            assert RELEASE.claybase_rows(view, "--as-of", run_id) == rows, f"{view} as of run {run_id}"


def as_released(view, rows):
    """The release left the Cc of S7 out of its shipped correlations. The upgrade lists that finding in `doubts`."""
    if view == "doubts":
        (finding,) = [row for row in rows if row[:4] == ("south", "S7", "compression_index", "far_from_library")]
        del rows[finding]
    return rows


def test_it_can_be_read_before_anything_writes_to_it():
    released = RELEASE.rows_after(LAST_RUN)
    for view, rows in released.items():
        assert rows, view
        if view != "runs":
            assert as_released(view, RELEASE.claybase_rows(view)) == rows, view
    assert RELEASE.claybase_rows("runs") >= released["runs"]
    assert later_commands() == []
    cli("check")


def test_a_command_that_writes_leaves_every_view_whole():
    """The command migrates the database. It adds its own run and one constraint, and refits nothing."""
    cli("fix", "P1", "kosugi.sigma", "--max", 10)
    with closing(sqlite3.connect("claybase.sqlite")) as connection:
        now = RELEASE.rows_in(connection)
    for view, rows in RELEASE.rows_after(LAST_RUN).items():
        if view in ("runs", "constraints"):
            assert now[view] > rows, view
        else:
            assert as_released(view, now[view]) == rows, view
    assert later_commands() == ["fix"]
    assert now["constraints"].total() == 2
    cli("check")


def test_the_original_files_come_back():
    for path in INPUTS.glob("*.csv"):
        cli("export", "original", path.name, "-o", path.name)
        assert Path(path.name).read_text(encoding="utf-8") == path.read_text(encoding="utf-8")


@pytest.mark.parametrize(("run_id", "released_void_ratio"), [(3, 1.175256), (LAST_RUN, 1.175021)])
def test_the_stored_coefficients_still_predict(run_id, released_void_ratio):
    """At a suction that is not stored, θ is worked out afresh, so it must fall between its stored neighbours."""
    db = claybase.open(as_of=run_id)
    stored = db.sample("N6").predictions.query("name == 'volumetric_water_content'").set_index("suction")["value"]
    fresh = db.predict("N6", suction=[10, 50]).query("name == 'volumetric_water_content'").set_index("suction")["value"]
    assert fresh[10] == pytest.approx(stored[10], abs=0.005)
    assert stored[100] < fresh[50] < stored[10]
    assert "compression_index" in set(db.next_tests("north").gains["name"])

    curve = db.predict_void_ratio("Example clay", suction=[100], coefficients=["latest"])
    assert curve.query("model == 'mbonimpa'")["void_ratio"].item() == pytest.approx(released_void_ratio, abs=1e-5)
    assert db.plot(correlation="cc_e0")
    assert db.plot(correlation="shrinkage_limit")


def run_on_a_fourth_site():
    """It is the site east again, with other names and a Cc and Cs that are a tenth higher. Gives all four sites."""
    sites = {name: pd.read_csv(INPUTS / f"{name}.csv", comment="#") for name in ("north", "south", "east")}
    west = sites["east"].head(4).copy()
    west["sample"] = west["sample"].str.replace("E", "W")
    west["liquid_limit [%]"] += 1
    west[["compression_index [-]", "swelling_index [-]"]] *= 1.1
    west.to_csv("west.csv", index=False)
    run("west.csv", "--source", "west")
    table = pd.concat(sites | {"west": west}, names=["site"]).reset_index("site").set_index("sample")
    return table.rename(columns=lambda header: header.split()[0])


def members(name):
    return set(sql("SELECT sample FROM correlation_members WHERE name = ? AND included", name)["sample"])


def coefficients(name):
    rows = sql("SELECT coefficient, value FROM correlations WHERE name = ? AND version > 0", name)
    return rows.set_index("coefficient")["value"]


def restricted_maximum_likelihood(x, y, sites):
    """a, b, σ and τ of y = a + b·x + u + ε, from the textbook's formula with the full covariance matrix."""
    design = np.column_stack([np.ones(len(x)), x])
    same_site = np.equal.outer(sites, sites)

    def solve(ln_scatter):
        sigma, tau = np.exp(ln_scatter)
        covariance = sigma**2 * np.eye(len(y)) + tau**2 * same_site
        weights = np.linalg.inv(covariance)
        information = design.T @ weights @ design
        line = np.linalg.solve(information, design.T @ weights @ y)
        residuals = y - design @ line
        determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]
        return determinants + residuals @ weights @ residuals, line

    best = minimize(lambda ln_scatter: solve(ln_scatter)[0], np.log([0.1, 0.1]), method="Nelder-Mead").x
    return *solve(best)[1], *np.exp(best)


def test_every_past_run_is_unchanged_by_a_further_one():
    run_on_a_fourth_site()
    assert_the_past_is_unchanged()
    for run_id in (1, LAST_RUN - 1):
        assert len(claybase.open().diff(run_id, LAST_RUN))


def test_the_choices_of_the_user_still_hold_after_reading_every_file_again():
    cli("reread")
    retention = (HERE / "inputs" / "retention.csv").read_text(encoding="utf-8")
    Path("more.csv").write_text(retention.replace("drying", "wetting"), encoding="utf-8")
    run("more.csv")
    cli("check")

    assert set(sql("SELECT reason FROM retractions")["reason"]) == {"ceramic cracked", "wrong ring"}
    positions = sql("SELECT position FROM points WHERE sample = 'Example loam' AND path = 'drying'")["position"]
    assert len(positions) == 11
    assert 5 not in set(positions)
    for view in ("samples", "reported", "predictions"):
        assert one(f"SELECT count(*) FROM {view} WHERE sample = 'S5'") == 0, view
    assert sql("SELECT y_r FROM fit_van_genuchten WHERE sample = 'Example loam'")["y_r"].tolist() == [0.07, 0.07]

    assert one("SELECT reason FROM pools") == "one specimen"
    assert one("SELECT n_points FROM curves WHERE sample = 'P1'") == 11
    assert one("SELECT n FROM fit_van_genuchten WHERE sample = 'P1'") == pytest.approx(1.4, abs=0.01)

    doubts = sql("SELECT sample, name FROM doubts WHERE flag = 'likely_missing_code'").to_numpy().tolist()
    assert sorted(doubts) == [["E5", "liquid_limit"], ["N7", "compression_index"]]


def test_a_further_run_carries_on_the_correlations_and_predictions():
    versions = "SELECT name, max(version) AS version FROM correlation_history GROUP BY name"
    before = sql(versions).set_index("name")["version"]
    table = run_on_a_fourth_site()
    cli("check")
    after = sql(versions).set_index("name")["version"]
    for name in ("alluvium_cs", "site_cc", "cc_e0", "shrinkage_limit"):
        assert after[name] > before[name], name

    # The user's two correlations, on their own members.
    assert members("alluvium_cs") == {f"{site}{number}" for site in "NSEW" for number in (1, 2, 3)}
    alluvium = table.loc[sorted(members("alluvium_cs"))]
    line = np.polyfit(alluvium["liquid_limit"], alluvium["swelling_index"], 1)
    assert_allclose(coefficients("alluvium_cs")[["b", "a"]], line, rtol=1e-4)

    sound = {f"{site}{number}" for site in "NSEW" for number in (2, 3, 4)} | {"N5", "S1", "E1", "W1"}
    assert members("site_cc") - {"E5"} == sound  # E5 has a doubtful value, though not one that is used here
    tests = table.loc[sorted(members("site_cc"))]
    x, y = np.log(tests[["initial_void_ratio", "compression_index"]].to_numpy().T)
    ln_a, *others = restricted_maximum_likelihood(x, y, tests["site"].tolist())
    assert_allclose(coefficients("site_cc")[["a", "b", "sigma", "tau"]], [np.exp(ln_a), *others], rtol=0.01)

    # The shipped correlations keep the sound tests, and give a reason for each of the others.
    assert members("cc_e0") >= sound
    left_out = sql("SELECT sample FROM correlation_members WHERE name = 'cc_e0' AND NOT included AND reason != ''")
    assert set(left_out["sample"]) >= {"N7", "S7"}
    assert not members("cc_e0") & {"N7", "S5", "S7"}

    # The made-up soils follow w_L − w_s = 1.2·I_p, and the paper's soils 1.21·I_p. The regional set keeps its sources.
    assert members("shrinkage_limit") >= sound
    assert members("region.shrinkage_limit") & set(table.index) == {"N1", "N2", "N3", "N4", "N5"}
    for name in ("shrinkage_limit", "region.shrinkage_limit"):
        assert coefficients(name)["k"] == pytest.approx(1.2, abs=0.03)
    cli("predict", "--region", "region", "--wl", 37, "--wp", 18, "--gs", 2.74, "--e0", 1.268)

    # N6 and S6 are alike, but the tests of north were made with a Cc of 0.33·e₀^1.3 and those of south 0.22·e₀^1.3.
    predicted = sql("SELECT * FROM predictions WHERE suction IS NULL").set_index(["name", "sample"]).sort_index()
    cc = predicted.loc["compression_index"]
    assert cc.loc["N6", "value"] > 1.1 * cc.loc["S6", "value"]
    assert_allclose(cc.loc[["N6", "S6"], "value"], np.array([0.33, 0.22]) * 1.1**1.3, rtol=0.2)
    assert cc.loc[["N6", "S6"], "n_local"].tolist() == [5, 4]
    assert predicted.loc[("shrinkage_limit", "N6"), "value"] == pytest.approx(58 - 1.2 * (58 - 24), abs=1.5)
