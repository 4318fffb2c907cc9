"""A run tells which answers it moved, and why."""

import pytest

import claybase
from claybase.flows.queries.site import new_alarms
from support import RETENTION, cli, loam, one, write

COLUMNS = ["source", "sample", "name", "before", "after", "unit", "cause"]


def theta(suction, alpha):
    """That of `loam`."""
    return 0.08 + 0.35 * (1 + (alpha * suction) ** 1.6) ** (1 / 1.6 - 1)


def test_a_corrected_file_leads_the_run_and_the_diff(curated):
    db = claybase.open()
    added = db.run(write("a.csv", RETENTION, loam("A") + loam("B"))).changes
    assert added.empty and list(added) == COLUMNS

    write("a.csv", RETENTION, loam("A", alpha=0.025) + loam("B") + loam("C"))
    outcome = db.run("a.csv")
    changes = outcome.changes
    assert list(changes) == COLUMNS and set(changes["sample"]) == {"A"}
    assert set(changes["cause"]) == {"a.csv was corrected (retention curve)"}
    largest = changes.iloc[0]
    assert (largest["name"], largest["unit"]) == ("air_entry_value", "kPa")
    assert largest["after"] / largest["before"] == pytest.approx(4, rel=0.05)  # it scales with 1/α
    field_capacity = changes.set_index("name").loc["field_capacity", ["before", "after"]]
    assert field_capacity.tolist() == pytest.approx([theta(33, 0.1), theta(33, 0.025)], abs=2e-3)
    ratios = changes[["before", "after"]].max(axis=1) / changes[["before", "after"]].min(axis=1)
    assert ratios.is_monotonic_decreasing
    assert str(outcome).splitlines()[1].startswith("  lab/A: Air-entry value from ")

    head = db.diff(2, 3).head(len(changes))
    assert set(head["section"]) == {"answers"}
    assert (
        head[["item", "after", "cause"]].to_numpy().tolist() == changes[["name", "after", "cause"]].to_numpy().tolist()
    )
    assert cli("diff", 2, 3).stdout.startswith(f"Answers: {len(changes)}\n")
    assert db.diff(3, 2)["after"][0] == largest["before"]
    assert db.run().changes.empty


def test_a_cause_may_lie_in_earlier_runs():
    db = claybase.open()
    rows = loam("A") + loam("B") + loam("C")
    rows[5] = ("A", "drying", 33, 0.26)
    db.ingest(write("a.csv", RETENTION, rows))
    db.refit()
    db.retract(curve=one("SELECT curve_id FROM curves WHERE sample = 'A'"), points=[6], reason="plate leaked")
    assert db.ingest(write("a.csv", RETENTION, rows[:10] + loam("B", alpha=0.2) + loam("C"))).changes.empty
    done = cli("refit")
    assert "answers moved" in done.stdout.splitlines()[0] and "claybase diff 2 5" in done.stdout

    for first in (2, 3, 4):
        answers = db.diff(first, 5).query("section == 'answers'")
        assert set(zip(answers["sample"], answers["cause"], strict=True)) == {
            ("A", "your `retract` in run 3 (plate leaked)"),
            ("B", "a.csv was corrected (retention curve)"),
        }


def test_classes_reported_values_and_lost_answers_are_told_as_what_they_are():
    db = claybase.open()
    header = "sample,liquid_limit [%],plastic_limit [%],compression_index"
    db.ingest([write("a.csv", header, [("A", 45, 22, 0.2), ("B", 45, 22, 0.2)]), write("r.csv", RETENTION, loam("A"))])
    db.refit()
    db.ingest(write("a.csv", header, [("A", 45, 22, 0.2), ("B", 65, 22, 0.8)]))
    db.retract(file="r.csv", reason="wrong sample")
    outcome = db.refit()
    changes = outcome.changes.set_index(["sample", "name"])
    assert changes.index[0] == ("B", "reported.compression_index")
    assert changes.loc[("B", "uscs"), ["before", "after"]].tolist() == ["CL", "CH"]
    assert changes.loc[("A", "field_capacity"), "after"] is None
    assert "and is now lacking. Cause: your `retract` in run 4 (wrong sample)." in str(outcome)


def test_a_prediction_is_named_so_and_a_small_move_of_it_is_no_news(curated):
    db = claybase.open()
    header = "sample,initial_void_ratio [-],liquid_limit [%],compression_index [-]"
    db.run(write("a.csv", header, [("A", 1.0, 50, "")]))
    before = one("SELECT value FROM predictions WHERE sample = 'A' AND name = 'compression_index'")
    assert db.run(write("b.csv", header, [("B", 1.0, 50, round(1.05 * before, 3))])).changes.empty
    changes = db.run(write("c.csv", header, [(f"C{i}", 1.0, 50, 0.6 + i / 100) for i in range(4)])).changes
    assert changes[["sample", "name", "cause"]].to_numpy().tolist() == [
        ["A", "predicted.compression_index", "the tests that calibrate it changed (c.csv)"]
    ]


def test_an_edit_is_a_cause_and_only_what_is_new_under_attention_is_news():
    db = claybase.open()
    db.ingest(write("cc.csv", "sample,compression_index,clay [%]", [("C", 0.3, ""), ("D", 0.2, 20), ("E", 0.2, 140)]))
    assert len(new_alarms(db.path, 1)) == 1
    db.refit()
    db.edit("C", values={"compression_index": 0.6}, reason="typed wrongly")
    changes = db.refit().changes
    assert changes[["before", "after", "cause"]].to_numpy().tolist() == [
        [0.3, 0.6, "your `edit` in run 3 (typed wrongly)"]
    ]
    assert new_alarms(db.path, 4) == []
