"""However a database came by its data, it gives what a fresh one would, and its past stays as it was.

To walk further, by hand: WALK_ROUNDS=6 WALK_SEED=2 pytest tests/flows/test_random_walk.py
"""

import os
import shutil
from pathlib import Path

import pandas as pd

import claybase
from claybase.db.views import VIEWS
from claybase.pipeline.report.page import read_earlier
from walk import User

RESULTS = {
    "samples": "SELECT * FROM samples",
    "classification": "SELECT * FROM classification",
    "reported": "SELECT * FROM reported",
    "attributes": "SELECT * FROM attributes",
    "doubts": "SELECT source, sample, name, flag, file FROM doubts",
    "curves": "SELECT * FROM curves",
    "points": "SELECT source, sample, kind, path, x_name, y_name, x, y FROM points",
    "fits": "SELECT * FROM fits",
    "parameters": "SELECT * FROM parameters",
    "derived": "SELECT * FROM derived",
    "predictions": "SELECT * FROM predictions",
    "correlations": "SELECT * FROM correlations",
    "scores": "SELECT * FROM correlation_scores",
    "members": "SELECT name, y, predictors FROM correlation_members WHERE included",
}
OF_ITS_HISTORY = ["run_id", "file_id", "curve_id", "fit_id", "fit_ids", "version", "row", "position"]


def results(db, query):
    """Without ids and version numbers, and in an order that does not depend on them."""
    rows = db.sql(query).drop(columns=OF_ITS_HISTORY, errors="ignore")
    if "method" in rows:
        rows["method"] = rows["method"].replace(r"version \d+", "version", regex=True)
    texts_first = [*rows.select_dtypes(exclude="number"), *rows.select_dtypes("number")]
    return rows.sort_values(texts_first, ignore_index=True)


def every_view(db):
    return {view: sorted(map(repr, db.sql(f"SELECT * FROM {view}").to_numpy().tolist())) for view in VIEWS}


def pages(report):
    return {name: packet.text for name, packet in read_earlier(report.read_bytes()).packets.items()}


def check_against_a_fresh_database(user, untouched, folder):
    folder.mkdir()
    fresh = claybase.open(shutil.copy(untouched, folder))
    user.give_what_stands(fresh, folder)
    for name, query in RESULTS.items():
        pd.testing.assert_frame_equal(results(user.db, query), results(fresh, query), rtol=1e-5, obj=name)


def test_a_random_walk_gives_what_a_fresh_database_would_and_keeps_its_past(curated):
    untouched = shutil.copy(curated, "untouched.sqlite")
    user = User(claybase.open(curated), seed=int(os.environ.get("WALK_SEED", "1")))
    stood = {}
    rounds = [user.start, *[user.act] * int(os.environ.get("WALK_ROUNDS", "1")), user.undo_everything]
    for round_number, actions in enumerate(rounds):
        actions()
        outcome = user.db.run()
        print(*user.log, "run", sep="\n")
        user.log.clear()
        stood[outcome.run_id] = every_view(user.db)
        if round_number:
            check_against_a_fresh_database(user, untouched, Path(f"fresh-{round_number}"))
    assert pages(outcome.report) == pages(user.db.report("anew.html"))
    for run_id, views in stood.items():
        assert every_view(claybase.open(curated, as_of=run_id)) == views, run_id
    user.db.check()
