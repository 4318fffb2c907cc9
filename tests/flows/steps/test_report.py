"""The report keeps the pages that still hold, and never one that does not."""

import shutil
from pathlib import Path

import pytest

from claybase.flows.queries import report as reporting
from claybase.pipeline.report.page import read_earlier
from support import RETENTION, cli, loam, one, run, write

REPORT = Path("report.html")


@pytest.fixture
def drawn(monkeypatch):
    """The names of the samples whose pages are drawn."""
    names, sample_page = [], reporting.sample_page

    def watched(sample):
        names.append(sample.soil.properties["sample"])
        return sample_page(sample)

    monkeypatch.setattr(reporting, "sample_page", watched)
    return names


def assert_as_if_written_anew():
    cli("report", "-o", "anew.html")
    assert REPORT.read_bytes() == Path("anew.html").read_bytes()
    Path("anew.html").unlink()


def test_only_what_changed_is_drawn_again(curated, drawn):
    cli("report")
    drawn.clear()
    run(write("a.csv", RETENTION, loam("A")))
    assert drawn == ["A"]
    assert_as_if_written_anew()

    cli(
        "retract", "--curve", one("SELECT curve_id FROM curves WHERE sample = 'A'"), "--point", 3, "--reason", "cracked"
    )
    run()
    assert_as_if_written_anew()
    drawn.clear()
    cli("report")
    assert drawn == []


def test_a_new_test_redraws_the_predictions_of_its_neighbours(curated):
    header = "sample,initial_void_ratio [-],liquid_limit [%],compression_index [-]"
    run(write("a.csv", header, [(f"A{i}", 1.0, 50, "") for i in range(20)]))
    before = read_earlier(REPORT.read_bytes()).packets
    run(write("b.csv", header, [("B", 1.0, 50, 0.6)]))
    after = read_earlier(REPORT.read_bytes()).packets
    oldest_own = [name for name in before if name.startswith(next(iter(before)).split("-")[0] + "-")][-1]
    assert before[oldest_own].text != after[oldest_own].text
    assert_as_if_written_anew()


def test_pages_of_another_database_are_not_kept(curated, drawn):
    shutil.copy(curated, "other.sqlite")
    run(write("a.csv", RETENTION, loam("A")))
    run(write("a.csv", RETENTION, loam("A", alpha=0.5)), "--db", "other.sqlite")
    cli("report", "--db", "other.sqlite", "-o", REPORT)
    drawn.clear()
    cli("report")
    assert "A" in drawn


def test_where_room_is_short_the_users_samples_come_first(curated, drawn, monkeypatch):
    monkeypatch.setattr(reporting, "PAGE_BYTES", 1)
    run(write("a.csv", RETENTION, loam("A")))
    assert drawn[0] == "A"
    assert "has pages for 1 of the 54 samples" in REPORT.read_text(encoding="utf-8")
