"""From a laboratory's several sheets to a sample's results."""

import shlex
import shutil
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from laboratory import Clay, wax, write_sheets

import claybase
from support import ROOT, cli, one, sql, write

CASES = ROOT / "tests" / "cases" / "combined"
POINTS = "SELECT sample, x, y, inundated FROM points ORDER BY 1, 4, 2"
CURVES = "SELECT sample, initial_void_ratio, flags FROM curves ORDER BY 1, 2, 3"


@pytest.fixture
def oedometer():
    for name in ("index.csv", "oed.csv"):
        shutil.copy(CASES / "index-in-another-file" / name, name)


def stored(db=None):
    return [sql(query, db=db).to_numpy().tolist() for query in (POINTS, CURVES, "SELECT row, reason FROM rejects")]


def first_void_ratio():
    return one("SELECT y FROM points WHERE sample = 'F-dry' AND x = 12.5 AND NOT inundated")


def after_settling(gs, dry_density):
    return gs / dry_density * (1 - 0.033 / 20) - 1


def correct(old, new):
    Path("index.csv").write_text(Path("index.csv").read_text().replace(old, new, 1))


def test_gs_and_density_come_from_another_file_in_any_order(oedometer):
    cli("ingest", "oed.csv", "index.csv", "--strict")
    assert first_void_ratio() == pytest.approx(after_settling(2.68, 1.7))
    assert not stored()[-1]
    for number, names in enumerate(permutations(["index.csv", "oed.csv"])):
        for name in names:
            cli("ingest", name, "--db", f"{number}.sqlite")
        assert stored(f"{number}.sqlite") == stored()
    assert "(unchanged)" in cli("ingest", "oed.csv").stdout


def test_the_curves_follow_a_correction_an_edit_and_a_retraction(oedometer):
    assert "as soon as another file" in cli("ingest", "oed.csv").stderr
    waiting = stored()
    assert "needs initial_void_ratio" in waiting[-1][0][1]
    cli("ingest", "index.csv")
    Path("oed.csv").rename("kept.txt")  # the stored original serves
    correct("9.5,1.7", "9.5,1.6")
    cli("ingest", "index.csv")
    assert first_void_ratio() == pytest.approx(after_settling(2.68, 1.6))
    cli("ingest", "index.csv", "kept.txt", "--db", "fresh.sqlite")
    assert stored() == stored("fresh.sqlite")

    cli("edit", "F-dry", "--set", "specific_gravity=2.6", "--reason", "retested")
    assert first_void_ratio() == pytest.approx(after_settling(2.6, 1.6))
    cli("edit", "F-dry", "--undo")
    assert stored() == stored("fresh.sqlite")
    cli("retract", "--file", "index.csv", "--reason", "another site's")
    assert stored() == waiting
    cli("retract", "--file", "index.csv", "--undo")
    assert stored() == stored("fresh.sqlite")


def test_an_edit_of_gs_overrules_the_file_s_own_and_a_retracted_point_stays_out():
    write("s.csv", "sample,Gs,dry_mass [g],mass [g],volume [cm3]", [("A", 2.5, 20, m, v) for m, v in SHRINKING])
    cli("ingest", "s.csv")
    cli("retract", "--curve", "1", "--point", "2", "--reason", "cracked")
    cli("edit", "A", "--set", "specific_gravity=2.6", "--reason", "retested")
    expected = [2.6 * volume / 20 - 1 for _, volume in (SHRINKING[0], *SHRINKING[2:])]
    assert sql("SELECT y FROM points ORDER BY position")["y"].tolist() == pytest.approx(expected)


SHRINKING = [(30, 18), (26, 15), (24, 14), (22, 13.6)]


def test_another_specimen_s_void_ratio_is_not_borrowed():
    write(
        "first.csv",
        "sample,e0,net_stress [kPa],void_ratio",
        [("A", 0.9, *point) for point in [(50, 0.88), (100, 0.85)]],
    )
    write("second.csv", "sample,net_stress [kPa],strain [%]", [("A", 50, 1.5), ("A", 100, 3), ("A", 200, 5)])
    cli("ingest", "first.csv", "second.csv")
    assert one("SELECT count(*) FROM rejects") == 3
    write("index.csv", "sample,e0", [("A", 1.0)])
    cli("ingest", "index.csv")
    assert one("SELECT y FROM points WHERE x = 200") == pytest.approx(0.9)


def derived(name):
    return sql("SELECT * FROM derived WHERE name = ? ORDER BY sample", name)


def test_a_saline_soil():
    db = claybase.open()
    db.ingest(CASES / "saline")
    db.pool(source="lab", kind="retention")
    db.refit()
    assert derived("osmotic_suction")["value"].tolist() == pytest.approx([1500], rel=0.05)
    assert "total_differs_from_matric" in derived("air_entry_value")["flags"][0]
    assert "osmotic suction of about 1,500 kPa" in one("SELECT reason FROM doubts WHERE flag LIKE 'total%'")

    (advice,) = db.attention()["command"]
    assert "osmotic_suction=1500" in advice
    cli(*shlex.split(advice)[1:])
    db.refit()
    assert derived("air_entry_value")["value"].tolist() == pytest.approx([1650], rel=0.05)
    assert not derived("air_entry_value")["flags"][0]
    assert one("SELECT count(*) FROM doubts WHERE flag LIKE 'total%'") == 0
    assert one("SELECT min(x) FROM points WHERE suction_type = 'total'") == 1600
    (figure,) = [
        figure
        for figure in db.sample("SALT").plot()
        if "Gravimetric water content\n" in f"{figure.axes[0].get_title('left')}\n"
    ]
    assert "Measured, total suction less 1,500 kPa" in figure.axes[0].get_legend_handles_labels()[1]


def test_simulated_sheets_give_back_the_true_air_entry_value():
    random = np.random.default_rng(0)
    clays = [Clay.drawn(f"C{number}", random) for number in range(6)]
    write_sheets(Path("caliper"), clays[:3], seed=1)
    write_sheets(Path("wax"), clays[3:], seed=2, shrinkage=wax)
    cli("ingest", "caliper", "wax", "--source", "study")
    cli("pool", "--source", "study", "--kind", "retention")
    cli("refit")
    found, true = derived("air_entry_value"), np.array([clay.air_entry for clay in clays])
    assert ((found["ci_low"] < true) & (true < found["ci_high"])).all()
    assert (found["ci_high"] < 2.5 * found["ci_low"]).all()
    assert one("SELECT count(*) FROM rejects") == one("SELECT count(*) FROM doubts") == 0
