"""Pooled curves are fitted as one, and their points stay what their files made them."""

import os
import shlex
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from claybase.db import choices, retractions
from claybase.db.combine import update_samples
from claybase.db.connection import reading
from claybase.db.pools import suggestions
from claybase.flows.steps.database import writing
from support import RETENTION, SUCTIONS, cli, loam, one, sql, table, write


@pytest.fixture
def parts():
    """One soil in two files: curve 1 from 33 kPa up, and curve 2 below."""
    rows = loam("Pit 1")
    cli("ingest", write("dry.csv", RETENTION, rows[5:]), write("wet.csv", RETENTION, rows[:5]))


def suggested():
    with reading(Path(os.environ["CLAYBASE_DB"])) as connection:
        return suggestions(connection)["command"].tolist()


def suctions():
    return sql("SELECT x FROM points ORDER BY curve_id, position")["x"].tolist()


def test_the_suggested_command_makes_one_curve_whose_points_keep_their_places(parts):
    (command,) = suggested()
    assert "curves 1, 2 are pooled as curve 3 (10 points)" in cli(*shlex.split(command)[1:]).stdout
    assert suggested() == []
    assert suctions() == list(SUCTIONS)
    places = sql("SELECT file, row FROM points ORDER BY position").to_numpy().tolist()
    assert places == [[file, row] for file in ("wet.csv", "dry.csv") for row in range(2, 7)]
    cli("refit")
    assert sql("SELECT alpha, n FROM fit_van_genuchten").to_numpy().tolist() == [pytest.approx([0.1, 1.6], rel=0.02)]
    assert ["pools", "retention drying"] in table("diff", 1, 2)[["section", "item"]].to_numpy().tolist()

    cli("pool", "Pit 1", "--undo")
    assert sql("SELECT curve_id FROM curves ORDER BY 1")["curve_id"].tolist() == [1, 2]
    assert sql("SELECT * FROM fits").empty
    assert table("sql", "SELECT n_points FROM curves", "--as-of", 3)["n_points"].tolist() == [10]
    cli("check")


def test_retractions_hold_whether_pooled_or_not(parts):
    cli("retract", "--curve", 1, "--point", 1, "--reason", "33 kPa")
    cli("pool", "Pit 1")
    cli("retract", "--curve", 3, "--point", 2, "--reason", "1 kPa")
    left = [psi for psi in SUCTIONS if psi not in (1, 33)]
    assert suctions() == left
    cli("pool", "Pit 1", "--undo")
    assert sorted(suctions()) == left
    cli("pool", "Pit 1")
    cli("retract", "--curve", 3, "--point", 6, "--undo")
    assert 33 in suctions()
    cli("retract", "--file", "dry.csv", "--reason", "leak")
    assert suctions() == [0, 3, 10, 20]
    cli("check")


@settings(max_examples=12)
@given(steps=st.lists(st.sampled_from([*SUCTIONS, "pool", "pool", "pool"]), max_size=7))
def test_any_order_of_pooling_and_retracting_leaves_the_points_that_were_not_retracted(parts, steps):
    left, pooled = set(SUCTIONS), False
    with writing(Path(os.environ["CLAYBASE_DB"]), "trial", keep=False) as run:
        for step in steps:
            if step == "pool" and pooled:
                choices.undo(run, choices.POOL, 1)
                update_samples(run, [1])
            elif step == "pool":
                choices.make(run, choices.POOL, 1, None, kind="retention", path="drying")
                update_samples(run, [1])
            elif step in left:
                place = "SELECT curve_id, position FROM points WHERE x = ?"
                curve_id, position = run.connection.execute(place, (step,)).fetchone()
                retractions.retract_curve(run, curve_id, [position], "odd", None)
                left.remove(step)
            if step == "pool":
                pooled = not pooled
            assert sorted(x for (x,) in run.connection.execute("SELECT x FROM points")) == sorted(left)


def test_later_and_corrected_files_join_the_pool(parts):
    cli("pool", "Pit 1")
    write("dry.csv", RETENTION, loam("Pit 1")[6:])
    cli("ingest", "dry.csv", write("dew.csv", RETENTION, [("Pit 1", "drying", 1e4, 0.085)]))
    assert one("SELECT count(*) FROM curves") == 1
    assert suctions() == [0, 1, 3, 10, 20, 100, 300, 700, 1500, 1e4]


def test_unlike_curves_are_not_pooled_and_replicates_are_not_suggested():
    rows = loam("A")
    cli("ingest", write("a.csv", RETENTION, rows[:5]), write("b.csv", "sample,path,suction [kPa],w [-]", rows[5:]))
    assert "same quantities" in cli("pool", "A", status=1).stderr
    assert sql("SELECT * FROM pools").empty
    cli("ingest", write("c.csv", RETENTION, loam("A", n=2)[:5]))
    assert suggested() == []
    assert "stays apart: curve 2" in cli("pool", "A").stderr
    assert "already pooled" in cli("pool", "A", status=1).stderr
    assert "cannot be pooled" in cli("pool", "A", "--kind", "compression", status=1).stderr
