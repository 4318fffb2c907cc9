"""A database written by a released main opens, whole, in every later release.

database_0001.sql is a dump of one that claybase 0.1.0 wrote from the files in inputs/:

    run 1  run, on the example files       run 5  retract the sample B6
    run 2  run, on site-a.csv              run 6  fix van_genuchten.y_r of Example loam at 0.07
    run 3  correlate van-genuchten-n.toml  run 7  ingest a file that is refused
    run 4  retract a point of Example loam run 8  run

If a test here fails, mend claybase or its migration, never the dump.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from claybase.pipeline.models import MODELS
from support import cli, one, run, sql

from .releases import HERE
from .releases import RELEASE_0001 as RELEASE

LAST_RUN = RELEASE.last_run


@pytest.fixture(autouse=True)
def old_database(workplace):
    RELEASE.restore_database()


def test_it_can_be_read_before_anything_writes_to_it():
    for view, rows in RELEASE.rows_after(LAST_RUN).items():
        assert rows, view
        if view != "runs":
            assert RELEASE.claybase_rows(view) == rows, view
    assert RELEASE.claybase_rows("runs") > RELEASE.rows_after(LAST_RUN)["runs"]
    assert RELEASE.later_commands() == ["upgrade"]
    cli("check")


def test_a_command_that_writes_leaves_every_view_whole():
    """The command migrates the database. It adds the upgrade, its own run and one constraint, and refits nothing."""
    cli("fix", "B1", "kosugi.sigma", "--max", 10)
    with closing(sqlite3.connect("claybase.sqlite")) as connection:
        now = RELEASE.rows_in(connection)
    for view, rows in RELEASE.rows_after(LAST_RUN).items():
        if view in ("runs", "constraints"):
            assert now[view] > rows, view
        else:
            assert now[view] == rows, view
    assert RELEASE.later_commands() == ["upgrade", "fix"]
    assert now["constraints"].total() == 2
    cli("check")


def test_the_original_files_come_back():
    cli("fix", "B1", "kosugi.sigma", "--max", 10)
    for path in (HERE / "inputs").glob("*.csv"):
        cli("export", "original", path.name, "-o", path.name)
        assert Path(path.name).read_text(encoding="utf-8") == path.read_text(encoding="utf-8")


def test_every_past_run_is_unchanged_by_a_further_one():
    run()
    for run_id in range(1, LAST_RUN + 1):
        for view, rows in RELEASE.rows_after(run_id).items():
            if view.removeprefix("fit_") in MODELS and run_id != LAST_RUN:
                continue  # these repeat `fits` and `parameters`, so once is enough
            assert RELEASE.claybase_rows(view, "--as-of", run_id) == rows, f"{view} as of run {run_id}"


def test_the_choices_of_the_user_still_hold_after_a_further_run():
    # A wetting curve of the fixed sample, and six more soils for the correlation, give claybase something to refit.
    retention = (HERE / "inputs" / "retention.csv").read_text(encoding="utf-8")
    Path("more.csv").write_text(retention.replace("drying", "wetting"), encoding="utf-8")
    shutil.copy(HERE / "inputs" / "retention.csv", "retention.csv")
    run("retention.csv", "more.csv")
    site = (HERE / "inputs" / "site-a.csv").read_text(encoding="utf-8")
    Path("site-b.csv").write_text(site.replace("B", "C"), encoding="utf-8")
    run("site-b.csv", "--source", "site-a")
    cli("check")

    assert set(sql("SELECT reason FROM retractions")["reason"]) == {"ceramic cracked", "wrong ring"}
    positions = sql("SELECT position FROM points WHERE sample = 'Example loam' AND path = 'drying'")["position"]
    assert len(positions) == 11
    assert 5 not in set(positions)
    for view in ("samples", "curves", "points", "fits"):
        assert one(f"SELECT count(*) FROM {view} WHERE sample = 'B6'") == 0, view

    assert sql("SELECT y_r FROM fit_van_genuchten WHERE sample = 'Example loam'")["y_r"].tolist() == [0.07, 0.07]

    members = sql("SELECT sample FROM correlation_members WHERE name = 'van_genuchten_n' AND included")["sample"]
    assert sorted(members) == ["B1", "B2", "B3", "B4", "B5", "C1", "C2", "C3", "C4", "C5", "C6"]
