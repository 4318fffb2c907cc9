"""`reread` after the readers have changed. The old readers are today's, shown other text than the file holds."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from claybase.flows import stages
from claybase.flows.steps import reading
from claybase.pipeline.readers import read_bytes
from support import RETENTION, ROOT, SUCTIONS, cli, loam, one, sql, write

ROWS = loam("A")


@pytest.fixture(autouse=True)
def own_data_only(monkeypatch):
    kept = [stage for stage in stages.STAGES if stage.name not in ("curated", "correlate", "report")]
    monkeypatch.setattr(stages, "STAGES", kept)


def misread(rows, as_rows, header=RETENTION, as_header=RETENTION):
    """Store a file of `rows` as if it held `as_rows`, and lose the file."""
    seen = write("seen.csv", as_header, as_rows).read_bytes()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reading, "read_bytes", lambda _, *more: read_bytes(seen, *more))
        cli("ingest", write("a.csv", header, rows))
    Path("a.csv").unlink()


def points():
    return sql("SELECT sample, path, x, y FROM points ORDER BY 1, 2, 3").to_numpy().tolist()


def without(rows, *suctions):
    return [list(row) for row in rows if row[2] not in suctions]


@pytest.mark.parametrize(
    "as_rows",
    [
        [(name, "wetting", psi, theta) for name, _, psi, theta in ROWS],
        [(name, path, psi * 10, theta) for name, path, psi, theta in ROWS],
        [(name, path, psi * 10, theta / 2) for name, path, psi, theta in ROWS],
        [("sheet 1", path, psi, theta) for _, path, psi, theta in ROWS],
    ],
    ids=["path", "x", "x and y", "sample"],
)
def test_a_retracted_point_and_a_fix_outlast_a_misreading(as_rows):
    misread(ROWS, as_rows)
    position = one("SELECT position FROM points WHERE row = 6")
    cli("retract", "--curve", 1, "--point", position, "--reason", "leak")
    cli("fix", as_rows[0][0], "van_genuchten.y_r", 0.07)
    before = cli("sql", "SELECT * FROM points").stdout
    assert "Not carried" not in cli("reread").stderr
    assert points() == without(ROWS, 20)
    assert one("SELECT y_r FROM fit_van_genuchten") == 0.07
    assert cli("sql", "SELECT * FROM points", "--as-of", 3).stdout == before
    cli("reread")
    assert one("SELECT count(*) FROM files") == 2
    cli("check")


def test_a_retracted_curve_does_not_take_with_it_one_that_it_is_joined_to():
    misread(ROWS, [(name, "wetting" if psi > 100 else path, psi, theta) for name, path, psi, theta in ROWS])
    cli("retract", "--curve", one("SELECT curve_id FROM curves WHERE path = 'wetting'"), "--reason", "leak")
    cli("reread")
    assert points() == without(ROWS, 300, 700, 1500)


@pytest.mark.parametrize("target", [("--sample", "all"), ("--curve", 1)])
def test_what_is_retracted_stays_so_when_it_is_split(target):
    rows = ROWS[:5] + loam("B")[5:]
    misread(rows, loam("all"))
    cli("fix", "all", "van_genuchten.n", 2)
    cli("retract", *target, "--reason", "odd")
    told = cli("reread").stderr
    assert points() == []
    assert "No longer read from this file: all" in told
    assert "Not carried over: the fix of van_genuchten.n for all: it is now read as A, B" in told


def test_a_retraction_whose_point_is_gone_is_listed_and_takes_no_other():
    misread([(*row[:3], "" if row[2] == 20 else row[3]) for row in ROWS], ROWS)
    cli("retract", "--curve", 1, "--point", 5, "--reason", "leak")
    assert "Not carried over: the retraction of point 5 of curve 1 (row 6: 20," in cli("reread").stderr
    assert points() == without(ROWS, 20)


def test_a_file_that_is_now_refused_keeps_its_data_until_the_options_are_given():
    misread(ROWS, ROWS, header="sample,path,suction,volumetric_water_content [-]")
    assert "Its earlier reading is kept" in cli("reread", status=1).stderr
    assert points() == without(ROWS)
    assert one("SELECT file FROM refused_files") == "a.csv"
    assert "Name the files" in cli("reread", "--unit", "suction=hPa", status=1).stderr
    cli("reread", "a.csv", "--unit", "suction=hPa")
    assert [row[2] for row in points()] == pytest.approx([psi / 10 for psi in SUCTIONS])
    assert sql("SELECT * FROM refused_files").empty


def test_a_retracted_file_stays_out_however_it_is_now_read():
    misread(ROWS, loam("A", n=2))
    cli("retract", "--file", "a.csv", "--reason", "another site")
    cli("reread")
    assert "is retracted" in cli("ingest", write("a.csv", RETENTION, ROWS)).stderr
    assert points() == []


def test_a_sample_kept_from_an_earlier_version_is_read_again_too():
    misread(ROWS + loam("B"), loam("A", n=2) + loam("B", n=2))
    cli("ingest", write("a.csv", RETENTION, loam("B", n=3)))
    for _ in range(2):
        cli("reread")
        assert points() == without(ROWS + loam("B", n=3))
        assert one("SELECT count(*) FROM files") == 4
    assert "unchanged" in cli("ingest", "a.csv").stdout


def test_the_same_points_take_the_flags_of_their_new_reading():
    misread(ROWS, [(name, psi, theta) for name, _, psi, theta in ROWS], as_header=RETENTION.replace("path,", ""))
    assert one("SELECT flags FROM curves") == "path_assumed"
    cli("reread")
    assert sql("SELECT curve_id, flags FROM curves").to_numpy().tolist() == [[1, ""]]


def test_an_upgrade_tells_of_reread_until_it_is_done():
    with closing(sqlite3.connect("claybase.sqlite")) as released:
        released.executescript((ROOT / "tests/promises/database_0001.sql").read_text(encoding="utf-8"))
    assert "claybase reread" in cli("sql", "SELECT 1").stderr
    before = points()
    assert "claybase reread" in cli("retract", "--sample", "Marl", "--reason", "doubt").stderr
    cli("reread")
    assert points() == before
    assert one("SELECT y_r FROM fit_van_genuchten WHERE sample = 'Example loam'") == 0.07
    assert "claybase reread" not in cli("refit").stderr
