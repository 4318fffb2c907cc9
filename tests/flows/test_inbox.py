"""One tick of the schedule, without Prefect."""

import time
from pathlib import Path

from claybase.flows.api.running import carry_out
from support import RETENTION, cli, loam, one, write


def tick(settle=0.0):
    return carry_out("serve", prefect=False, db="claybase.sqlite", paths=["inbox"], settle=settle)


def contents():
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in Path("inbox").rglob("*") if path.is_file()}


def test_only_changes_make_a_run_and_the_inbox_is_left_alone(curated):
    for name in ("site/a.csv", "~$a.csv", ".a.csv", "b.csv.part"):
        write(f"inbox/{name}", RETENTION, loam("A"))
    before = contents()
    assert [file.name for file in tick().files] == ["site/a.csv"]
    assert tick().run_id is None
    assert contents() == before
    cli("fix", "A", "van_genuchten.y_r", 0.05)
    assert tick().fits == {"ok": 1}
    Path("report.html").unlink()
    assert tick().report.exists()


def test_a_bad_file_is_reported_once_and_tried_again_when_it_or_its_mapping_changes(curated):
    write("inbox/a.csv", "sample,suction,theta", [(row[0], *row[2:]) for row in loam("A")])
    assert "states no unit" in tick().files[0].error
    assert tick().run_id is None
    Path("inbox/claybase.toml").write_text('[units]\nsuction = "kPa"\n')
    assert tick().files[0].error is None
    assert one("SELECT count(*) FROM refused_files") == 0


def test_a_file_that_is_still_growing_waits(curated):
    write("inbox/a.csv", RETENTION, loam("A")[:5])
    assert tick(settle=600).files == []
    write("inbox/a.csv", RETENTION, loam("A"))
    time.sleep(0.3)
    tick(settle=0.2)
    assert one("SELECT n_points FROM fit_history WHERE sample = 'A' AND model = 'kosugi'") == 10


def test_a_file_that_excel_holds_is_reported_once_and_taken_in_when_it_is_let_go(curated, monkeypatch):
    def held(path, *arguments, **options):
        if path.name == "a.csv":
            raise PermissionError(13, "Permission denied")
        return really_open(path, *arguments, **options)

    write("inbox/a.csv", RETENTION, loam("A"))
    really_open = Path.open
    with monkeypatch.context() as excel:
        excel.setattr(Path, "open", held)
        assert "close it" in tick().files[0].error
        assert one("SELECT count(*) FROM refused_files") == 1
        assert tick().run_id is None
    assert tick().files[0].error is None
    assert one("SELECT count(*) FROM curves WHERE sample = 'A'") == 1
    assert one("SELECT count(*) FROM refused_files") == 0


def test_one_message_has_all_open_questions_and_one_line_all_that_was_not_stored(curated):
    rows = [(row[0], row[2], 100 * row[3], f"JS{i}", 20.5 + i) for i, row in enumerate(loam("A"))]
    write("inbox/a.csv", "sample,suction,water content [%],operator,room temperature", rows)
    (report,) = tick().files
    assert len(report.questions) == 2
    assert all(question in report.error for question in report.questions)
    assert one("SELECT error FROM refused_files") == report.error

    write("inbox/a.csv", "sample,suction [kPa],theta [%],operator,room temperature", rows)
    (report,) = tick().files
    assert report.unused == ["operator", "room temperature"]
    assert "Not stored: operator, room temperature." in report.notices
