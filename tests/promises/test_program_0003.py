"""A program that uses every Python name of claybase 0.2.0 works in every later release.

released_0003/frames.json has the columns of the frames that it gave, and flows.json the parameters of its flows.
If a test here fails, mend claybase, never the test or the record.
"""

import importlib
import inspect
import os
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import claybase
from claybase.pipeline import fit, predict
from support import cli, table

from .releases import RELEASE_0003 as RELEASE
from .releases import assert_begins_with

FRAMES = RELEASE.record("frames")
VIEWS = RELEASE.record("views")
LAB = ["retention.csv", "lab-sheet.csv", "properties.csv", "compression.csv", "strength.csv", "oedometer.csv"]
READING = dict(columns={"generated": "ignore"}, units={"suction": "kPa"}, values={"clay": 40}, decimal=".")
READING |= dict(encoding="utf-8", mapping=None, insist=True)


def assert_as_released(frame, name):
    assert isinstance(frame, pd.DataFrame)
    assert len(frame), name
    assert_begins_with(frame.columns, FRAMES[name], name)


def assert_figures(figures):
    assert isinstance(figures, list)
    assert figures
    assert all(isinstance(figure, Figure) for figure in figures)


@pytest.fixture(autouse=True)
def inputs(workplace):
    RELEASE.copy_inputs()


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("program")
    RELEASE.copy_inputs(folder)
    db = claybase.open(folder / "claybase.sqlite")
    db.run([folder / name for name in LAB], workers=1)
    db.run(folder / "north.csv", source="north")
    return folder / "claybase.sqlite"


@pytest.fixture
def db(built):
    shutil.copy(built, "claybase.sqlite")
    return claybase.open()


def test_a_run_and_its_outcome(capsys):
    Path("unclear.csv").write_text("sample,suction,water\nA,1,2\n", encoding="utf-8")
    db = claybase.open(path="site.sqlite", as_of=None)
    credit = dict(source="site", citation="Made up", licence="CC0")
    outcome = db.run(paths=["retention.csv", "unclear.csv"], strict=True, workers=1, wait=False, **credit, **READING)
    assert capsys.readouterr() == ("", "")
    assert isinstance(db, claybase.Database)
    assert isinstance(outcome, claybase.Outcome)

    assert outcome.run_id == 1
    assert outcome.fits["ok"] >= 6
    assert outcome.derived > 0
    assert "alpha" in outcome.renewed
    assert isinstance(outcome.notices, list)
    assert outcome.headline in str(outcome)
    assert "unclear.csv" in outcome._repr_html_()
    assert outcome.report.samefile("report.html")

    files = {file.name: file for file in outcome.files}
    stored, refused = files["retention.csv"], files["unclear.csv"]
    assert isinstance(stored, claybase.FileReport)
    assert (stored.source, stored.error, stored.questions) == ("site", None, [])
    assert "12 points" in stored.summary
    assert {type(stored.details), type(stored.notices), type(stored.unused)} == {list}
    assert outcome.refused == [refused]
    assert refused.error
    assert refused.questions
    assert db.sql("SELECT source, citation, licence FROM sources WHERE source = 'site'").to_dict("records") == [credit]
    assert db.sample("Example loam").properties["clay"].item() == 40

    assert claybase.ClaybaseError is claybase.schema.ClaybaseError
    with pytest.raises(claybase.ClaybaseError):
        db.ingest("unclear.csv")


def test_a_frame_is_stored_and_corrected_by_its_name(db):
    limits = pd.DataFrame({"sample": ["BH1", "BH2"], "liquid_limit [%]": [62, 48], "plastic_limit [%]": [24, 21]})
    assert db.ingest(limits, dry_run=True).run_id is None
    first = db.ingest(limits, source="site-a", name="limits", wait=False)
    db.run(limits.replace(62, 64), source="site-a", name="limits")
    query = "SELECT liquid_limit FROM samples WHERE source = ? ORDER BY sample"
    assert db.sql(query, ["site-a"])["liquid_limit"].tolist() == [64, 48]

    past = claybase.open("claybase.sqlite", as_of=first.run_id)
    assert past.sql(query, parameters=["site-a"])["liquid_limit"].tolist() == [62, 48]
    with pytest.raises(claybase.ClaybaseError):
        past.refit()


def test_choices_are_stored_and_undone(db):
    db.ingest([Path("plate.csv"), "dew-point.csv"], citation="Made up", licence="CC0", strict=True, **READING)
    curve = db.sample("Example loam").curves["curve_id"].item()
    decisions = [
        db.pool(sample="P1", kind="retention", path="drying", reason="one specimen", source="lab", wait=False),
        db.retract(curve=curve, points=[5], reason="cracked", wait=False),
        db.retract(sample="N5", source="north", reason="wrong ring"),
        db.retract(file="strength.csv", reason="wrong cell"),
        db.fix(sample="Example loam", parameter="van_genuchten.y_r", value=0.07, reason="measured", source="lab"),
        db.fix("P1", "van_genuchten.n", low=1.5, high=3, wait=False),
    ]
    assert [decision.run_id for decision in decisions] == [4, 5, 6, 7, 8, 9]
    assert all(decision.message and isinstance(decision.notices, list) for decision in decisions)
    assert db.refit(workers=1, wait=False).fits["ok"] > 0
    fits = db.sql("SELECT * FROM fit_van_genuchten").set_index("sample")
    assert (fits.loc["Example loam", "y_r"], fits.loc["P1", "n"]) == pytest.approx((0.07, 1.5))
    assert len(db.sample("Example loam").points) == len(db.sample("P1").points) == 11
    assert db.sql("SELECT * FROM samples WHERE sample IN ('N5', 'Example till')").empty

    db.pool("P1", undo=True)
    db.retract(sample="N5", undo=True)
    db.fix("Example loam", "van_genuchten.y_r", undo=True)
    assert len(db.sample("P1").curves) == 2
    assert db.sample("N5").properties["liquid_limit"].item() == 69
    assert db.sql("SELECT sample FROM constraints")["sample"].tolist() == ["P1"]


def test_correlations_are_added_and_dropped(db):
    assert "alluvium_cs" not in db.correlate().renewed
    db.ingest("south.csv", source="south")
    assert {"site_cc", "alluvium_cs"} <= set(db.correlate(paths=["site-cc.toml", "alluvium-cs.toml"]).renewed)
    selection = dict(sources=["north", "south"], strata=["ALLUVIUM"], locations=["BH*"], depth="0:5")
    assert "shallow.shrinkage_limit" in db.correlate(name="shallow", wait=False, **selection).renewed
    assert db.sql("SELECT n FROM correlations WHERE name = 'shallow.shrinkage_limit'")["n"].item() == 6
    db.correlate(drop=["shallow", "site_cc"])
    assert db.sql("SELECT * FROM correlations WHERE name = 'site_cc' OR name LIKE 'shallow.%'").empty


def test_a_file_is_read_again_with_other_options(db):
    assert db.reread(dry_run=True).run_id is None
    db.reread(files=["retention.csv"], source="lab", workers=1, wait=False, **READING)
    assert db.sample("Example loam").properties["clay"].item() == 40


def test_fetch_asks_the_mirror(db, monkeypatch):
    """The datasets are not ours to keep, so this mirror has none."""
    asked = []

    class EmptyMirror(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), EmptyMirror) as mirror:
        threading.Thread(target=mirror.serve_forever, daemon=True).start()
        monkeypatch.setenv("CLAYBASE_MIRROR", f"http://127.0.0.1:{mirror.server_port}")
        monkeypatch.setenv("CLAYBASE_CACHE", "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        try:
            assert_as_released(table("fetch"), "claybase fetch")
            assert "404" in cli("fetch", "unsoda", "--no-prefect", "--no-wait", status=1).stderr
            with pytest.raises(claybase.ClaybaseError, match="404"):
                db.fetch(name="unsoda", wait=False)
        finally:
            mirror.shutdown()
    assert len(asked) >= 2


def test_the_lists_of_models_and_datasets():
    assert_as_released(claybase.models(), "models")
    assert_as_released(claybase.models(name="van_genuchten"), "models(name)")
    assert_as_released(claybase.datasets(), "datasets")
    assert set(claybase.models()["model"]) >= set(RELEASE.record("models"))
    assert set(claybase.datasets()["name"]) >= set(RELEASE.record("datasets"))


def test_history_and_upkeep(db):
    assert_as_released(db.runs(), "runs")
    assert_as_released(db.diff(first=1, second=2), "diff")
    assert_as_released(db.attention(), "attention")
    held = db.check()
    assert (held.samples, held.last_run) == (len(db.sql("SELECT * FROM samples")), 2)
    assert db.backup("copy.sqlite") == db.backup("copy.sqlite", overwrite=True) == Path("copy.sqlite")
    assert claybase.open("copy.sqlite").check() == held
    assert db.report().samefile("report.html")
    assert db.report(output="other.html").samefile("other.html")


def test_predictions(db):
    rows = db.predict(sample="N6", source="north", suction=[10, 100])
    assert_as_released(rows, "predict")
    assert isinstance(rows.attrs["notes"], list)
    assert rows.query("name == 'volumetric_water_content'")["suction"].tolist() == [10, 100]
    # The site's tests were made with a Cc of 0.33·e₀^1.3, and N6 has an e₀ of 1.1.
    assert rows.query("name == 'compression_index'")["value"].item() == pytest.approx(0.33 * 1.1**1.3, rel=0.2)
    assert len(db.predict()) > len(db.predict(source="north")) > len(db.predict("N6"))

    advice = db.next_tests(source="north")
    assert_as_released(advice.gains, "next_tests.gains")
    assert_as_released(advice.furthest, "next_tests.furthest")
    assert len(advice.sentences) == len(advice.gains)

    db.correlate(sources=["mbonimpa"], name="region")
    options = dict(suction=[100], stress=[50], region="region", coefficients=["latest"])
    curves = db.predict_void_ratio(sample="Example clay", source="lab", **options)
    assert_as_released(curves, "predict_void_ratio")
    assert isinstance(curves.attrs["notes"], list)
    properties = dict(liquid_limit=37, plastic_limit=18, specific_gravity=2.74, initial_void_ratio=1.268)
    published = db.predict_void_ratio(properties=properties, suction=[100]).set_index("model")
    assert published.loc["mbonimpa", "void_ratio"] == pytest.approx(0.7197, abs=0.001)


def test_exports(db):
    part = db.export(what="samples", output="part.xlsx", source="north", stratum="ALL*", location="BH1", depth="0:2")
    assert part["sample"].tolist() == pd.read_excel("part.xlsx")["sample"].tolist() == ["N1"]
    assert {"notes", "credit"} <= set(part.attrs)
    assert db.export("original", name="retention.csv") == Path("retention.csv").read_bytes()

    models = dict(retention_model="fredlund_xing", shrinkage_model="fredlund_shrinkage", permeability="fredlund")
    options = dict(units={"suction": "m"}, suction=[10, 100], chi="khalili", net_stress=50, **models)
    assert_as_released(db.export("functions", "Example clay", **options), "export functions")
    solver = dict(length="m", time="hour", conductivity=0.01)
    assert_as_released(db.export("hydrus", "Example loam", **solver), "export hydrus")
    assert_as_released(db.export("seepw", "N6", predicted=True, **solver), "export seepw")
    assert_as_released(db.export("plaxis", "Example loam", **solver), "export plaxis")
    assert isinstance(db.export("mater", "Example loam", **solver), bytes)


def test_figures(db):
    assert_figures(db.plot(source="north", stratum="ALLUVIUM", location="BH1", depth="0:5"))
    assert_figures(db.plot(correlation="alpha"))
    assert_figures(db.sample("Example loam").plot())


def test_a_sample_gives_its_rows_of_the_views(db):
    soil = db.sample(name="Example clay", source="lab")
    assert isinstance(soil, claybase.Sample)
    assert (soil.name, soil.source) == ("Example clay", "lab")
    assert "Example clay" in soil._repr_html_()
    views = ("curves", "points", "fits", "parameters", "derived", "classification", "predictions")
    frames = {view: getattr(soil, view) for view in views}
    frames |= {"samples": soil.properties, "reported": db.sample("north/N1").reported}
    for view, frame in frames.items():
        assert_begins_with(frame.columns, VIEWS[view].split(), view)
        assert frame["sample"].nunique() == 1, view


def test_a_sample_gives_what_derive_prints(db):
    models = dict(retention_model="van_genuchten", permeability="mualem", conductivity=1e-6)
    functions = db.sample("Example loam").functions(suction=[33, 1500], **models)
    assert_allclose(functions["volumetric_water_content [-]"], [0.242, 0.098], atol=0.003)
    settlement = db.sample("Example fill").settlement(stress=200, thickness=3)
    assert settlement["settlement [m]"].item() == pytest.approx(3 * (0.439 - 0.333) / 1.475, rel=0.05)
    frames = {
        "functions": functions,
        "functions of a clay": db.sample("Example clay").functions(shrinkage_model="fredlund_shrinkage"),
        "functions with strength": db.sample("Example till").functions(500, chi="vanapalli", net_stress=100),
        "functions predicted": db.sample("N6").functions([10], predicted=True),
        "settlement": settlement,
        "preconsolidation": db.sample("O1").preconsolidation(virgin_line=(200, 1600), first_line=(12.5, 50), bend=100),
    }
    for name, frame in frames.items():
        assert_as_released(frame, name)
        assert isinstance(frame.attrs["notes"], list)
    assert_as_released(db.sample("N6").predict(suction=[10]), "predict")


def test_fits_and_predictions_without_a_database():
    of_frame = fit(pd.read_csv("conductivity.csv", comment="#"), models=["mualem_van_genuchten"])
    of_file = claybase.fit_file(path="conductivity.csv", models=["mualem_van_genuchten"], **READING)
    for result in (of_frame, of_file):
        assert_as_released(result.fits, "fit.fits")
        assert_as_released(result.parameters, "fit.parameters")
        assert result.rejects.empty
        assert isinstance(result.notices, list)
        assert set(result.fits["model"]) == {"van_genuchten", "mualem_van_genuchten"}
        assert result.parameters.query("name == 'k_s'")["value"].item() == pytest.approx(2e-6, rel=0.2)

    site = pd.DataFrame({"sample": ["A", "B"], "initial_void_ratio": [0.8, 0.9], "compression_index": [0.26, None]})
    rows = predict(table=site, suction=[10, 100])
    assert_as_released(rows, "pipeline.predict")
    assert isinstance(rows.attrs["notes"], list)
    (cc,) = rows.query("name == 'compression_index'").itertuples()
    assert (cc.sample, cc.n_local) == ("B", 1)
    assert cc.low_95 < 0.26 < cc.high_95
    assert not Path("claybase.sqlite").exists()


@pytest.mark.parametrize("name", RELEASE.record("flows"))
def test_a_flow_has_its_name_and_its_parameters_in_order(name):
    released = RELEASE.record("flows")[name]
    flow = getattr(importlib.import_module(f"claybase.flows.{name}"), name)
    assert flow.name == f"claybase-{name}"
    assert set(flow.parameters.properties) >= set(released["parameters"])  # those that a deployment can be given
    parameters = inspect.signature(flow.fn).parameters
    assert_begins_with(parameters, released["parameters"], name)
    assert {key: parameters[key].default for key in released["defaults"]} == released["defaults"]


USERS_FLOW = """
from prefect import flow
from prefect.testing.utilities import prefect_test_harness

from claybase.flows.correlate import correlate
from claybase.flows.inbox import inbox
from claybase.flows.ingest import ingest
from claybase.flows.refit import refit
from claybase.flows.run import run

READING = dict(
    source="site", citation="Made up", licence="CC0", columns={"generated": "ignore"}, units={"suction": "kPa"},
    values={"clay": 40}, decimal=".", encoding="utf-8", mapping=None, insist=True, strict=True, wait=False,
)


@flow
def everything(db):
    assert ingest("retention.csv", db=db, dry_run=False, **READING).refused == []
    assert refit(db=db, workers=1, dask=None, wait=False).fits["ok"] >= 6
    assert run(["south.csv"], db=db, workers=1, dask=None, **READING).report.exists()
    tick = inbox(["inbox"], db=db, settle=0, source="east", mapping=None, strict=True, workers=1, dask=None)
    assert tick.refused == []
    selection = dict(sources=["site", "east"], strata=["ALLUVIUM"], locations=["BH*"], depth="0:5", name="shallow")
    with open("site-cc.toml", encoding="utf-8") as file:
        outcome = correlate(["alluvium-cs.toml"], db=db, definitions=[file.read()], drop=[], wait=False, **selection)
    assert {"alluvium_cs", "site_cc", "shallow.shrinkage_limit"} <= set(outcome.renewed)


with prefect_test_harness(server_startup_timeout=300):
    everything("site.sqlite")
"""


def test_a_flow_of_the_user_calls_all_five(tmp_path):
    Path("inbox").mkdir()
    shutil.move("east.csv", "inbox")
    settings = {"PREFECT_HOME": str(tmp_path / "prefect"), "no_proxy": "127.0.0.1", "DO_NOT_TRACK": "1"}
    settings["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
    done = subprocess.run([sys.executable, "-c", USERS_FLOW], env=os.environ | settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    runs = claybase.open("site.sqlite").runs()
    assert runs["command"].tolist() == ["ingest", "refit", "run", "serve", "correlate"]
