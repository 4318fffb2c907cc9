"""Tests that do not belong together: the cases through the command, and the rules on single samples."""

import io

import numpy as np
import pandas as pd
import pytest

import claybase
from claybase.flows.queries.functions import settlement
from claybase.pipeline.conditions import start_apart
from claybase.pipeline.derive.wetting import wetting_strain
from soils import derived, soil_of
from support import RETENTION, ROOT, cli, loam, run, sql, table, write

CASES = ROOT / "tests" / "cases" / "combined"


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("conditions")
    names = ("twins", "dry-and-flooded", "unlike-specimens", "two-stresses", "wetting-only")
    wetted = [("LOOP", "wetting", psi, theta) for _, _, psi, theta in loam("", alpha=0.25)]
    loop = write(folder / "loop.csv", RETENTION, loam("LOOP") + wetted)
    rows = [("U", "undisturbed", 0.9, 0.3), ("R", "remoulded", 0.9, 0.15), ("C", "compacted", 0.9, 0.12)]
    tested = write(folder / "cc.csv", "sample,preparation,e0,compression_index", [*rows, ("N", "", 0.8, "")])
    files = [file for name in names for file in sorted((CASES / name).iterdir())]
    run(*files, loop, tested, "--source", "lab", "--db", folder / "db.sqlite")
    return folder / "db.sqlite"


def value(db, sample, name):
    return sql("SELECT * FROM derived WHERE sample = ? AND name = ?", sample, name, db=db)


@pytest.mark.parametrize("sample", ["SAME", "LOOSE", "DENSE"])
def test_twins_with_equal_dial_readings_settle_alike(db, sample):
    row = table("derive", sample, "--stress", 200, "--thickness", 3, "--db", db).iloc[0]
    assert (row["settlement [m]"], row["flags"]) == (pytest.approx(3 * (1.183 - 0.739) / 20), "")
    assert value(db, sample, "swelling_pressure").empty


def test_twins_whose_start_is_only_read_after_flooding_are_flagged():
    loads = {"net_stress [kPa]": [0, 50, 100, 200]}
    dry = pd.DataFrame(loads | {"void_ratio": [0.6, 0.59, 0.585, 0.575], "inundated": 0})
    for start, flags in ((0.66, ["twins_began_apart"]), (0.6, [])):
        wet = pd.DataFrame(loads | {"void_ratio": [start, 0.58, 0.56, 0.53], "inundated": 1})
        strain = wetting_strain(soil_of(pd.concat([dry, wet])), 200)
        assert (strain.value, strain.flags) == (pytest.approx(0.045 / 1.6), flags)


def test_only_the_flooded_test_enters_a_correlation(db):
    members = sql("SELECT y FROM correlation_members WHERE name = 'cc_e0' AND sample = 'DRYFILL'", db=db)
    assert members["y"].tolist() == pytest.approx([(0.5316 - 0.4624) / np.log10(2)], rel=1e-4)


def test_prepared_samples_calibrate_no_natural_ground(db):
    rows = sql("SELECT n_local FROM predictions WHERE sample = 'N' AND name = 'compression_index'", db=db)
    assert rows["n_local"].tolist() == [1]


def test_a_saturated_specimen_does_not_go_with_one_as_compacted(db):
    assert sql("SELECT sample, flag FROM doubts", db=db).to_numpy().tolist() == [["ASCOMP", "unlike_specimens"]]
    assert "unlike_specimens" in value(db, "ASCOMP", "air_entry_value")["flags"][0]


@pytest.mark.parametrize("first_w", [0.36, 0.25, 0.18, 0.12])
def test_a_shrinkage_test_that_was_begun_late_still_matches(first_w):
    ratios = 2.73 * np.linspace(0, first_w, 12)
    void_ratios = (ratios**3.3 + 0.46**3.3) ** (1 / 3.3)
    for name, wettest in (
        ("gravimetric_water_content", 0.36),
        ("volumetric_water_content", 0.49),
        ("saturation", 0.97),
    ):
        assert not start_apart(name, wettest, ratios, void_ratios, 2.73)


def test_the_curve_under_no_load_goes_with_free_shrinkage(db):
    loads = sql("SELECT net_stress, curve_id FROM curves WHERE sample = 'TWOSTRESS' AND kind = 'retention'", db=db)
    free, loaded = loads.sort_values("net_stress")["curve_id"]
    entry = value(db, "TWOSTRESS", "air_entry_value").iloc[0]
    assert entry["curve_id"] == free
    assert "one_of_several_curves" not in entry["flags"]
    said = cli("derive", "TWOSTRESS", "--db", db).stderr
    assert "pool" not in said
    assert f"curve {loaded} (Retention curve, drying, under 400 kPa)" in " ".join(said.split())

    asked = claybase.open(db).sample("TWOSTRESS").functions(10, curve=loaded)
    assert asked["gravimetric_water_content [-]"][0] == pytest.approx(0.28, abs=0.003)
    assert any("differ in load" in note for note in asked.attrs["notes"])


def test_a_wetting_curve_gives_no_air_entry_and_says_why(db):
    row = value(db, "WETONLY", "air_entry_value").iloc[0]
    assert row["value"] is None
    assert "wetting" in row["reason"]


@pytest.mark.parametrize(("flags", "alpha"), [((), 0.1), (("--path", "drying"), 0.1), (("--path", "wetting"), 0.25)])
def test_an_export_takes_the_path_that_is_asked_for(db, flags, alpha):
    row = pd.read_csv(io.StringIO(cli("export", "seepw", "LOOP", *flags, "--db", db).stdout))
    assert row["a [kPa]"][0] == pytest.approx(1 / alpha, rel=0.03)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("WETONLY", "--path", "drying"), "no retention curve"),
        (("LOOP", "--curve", "9999"), "Retention curve, wetting"),
        (("SAME", "--stress", 200, "--thickness", 3, "--path", "wetting"), "with --curve"),
    ],
)
def test_a_choice_that_cannot_be_met_is_refused(db, arguments, said):
    assert said in " ".join(cli("derive", *arguments, "--db", db, status=1).stderr.split())


def test_a_settlement_takes_the_test_that_is_named():
    strains = {"curve": ["dense", "dense", "loose", "loose"], "net_stress [kPa]": [100, 200] * 2}
    soil = soil_of(pd.DataFrame(strains | {"collapse_strain [%]": [0.5, 1, 6, 12]}))
    assert settlement(soil, 200, 1, curve="loose")["settlement [m]"][0] == pytest.approx(0.12)


def test_a_compacted_sample_has_no_test_of_the_natural_ground():
    test = pd.DataFrame(
        {"net_stress [kPa]": [50, 100, 200], "void_ratio": [0.8, 0.75, 0.7], "swelling_index [-]": 0.04}
    )
    natural, compacted = soil_of(test).natural(), soil_of(test.assign(preparation="compacted")).natural()
    assert (len(natural.curves), len(natural.reported)) == (1, 1)
    assert (compacted.curves, compacted.fits, compacted.reported) == ([], [], [])
    assert "remoulded_specimen" in derived(test.assign(preparation="Remolded")).loc["compression_index", "flags"]
