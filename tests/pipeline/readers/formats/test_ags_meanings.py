"""AGS files whose figures must be checked against one another, or read as the dictionary means them."""

import io

import numpy as np
import pandas as pd
import pytest

from support import ROOT, cli, run, sql, table

from ..files import ags4, properties, read
from .ags_files import SAMPLE, group, increments

CASES = ROOT / "tests" / "cases" / "ags-meanings"


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    """Each case is the source of its own name."""
    folder = tmp_path_factory.mktemp("meanings")
    for case in CASES.iterdir():
        (folder / case.name).write_text(case.read_text().replace('"T1"', f'"{case.stem}"'))
    run(*sorted(folder.glob("*.ags")), "--db", folder / "db.sqlite")
    return folder / "db.sqlite"


@pytest.fixture
def rows(db):
    def rows(columns, view, source, condition="1"):
        found = sql(f"SELECT {columns} FROM {view} WHERE source = ? AND {condition}", source, db=db)
        return found.to_numpy().tolist() if "," in columns else found.iloc[:, 0].tolist()

    return rows


def test_the_part_retained_is_not_taken_as_passing(rows):
    assert rows("volume_change_potential, flags LIKE '%retained%'", "classification", "C1") == [["high", 1]]
    assert rows("name, flag", "doubts", "C1") == [["passing_425", "retained_as_passing"]]


def limits_and_gradings(*samples):
    """Each sample has a hole, a stated percentage, the percentage that its grading passes or None, and a w."""
    key, units = "LOCA_ID|SAMP_TOP", "|m"
    limits, waters, points = [], [], []
    for depth, (hole, stated, graded, water) in enumerate(samples, start=1):
        limits.append(f"{hole}|{depth}|60|25|{stated}")
        waters.append(f"{hole}|{depth}|{water}")
        if graded:
            points += [f"{hole}|{depth}|{point}" for point in (f"0.063|{graded - 8}", f"0.425|{graded}", "2|100")]
    dataset = read(
        ags4("LLPL", f"{key}|LLPL_LL|LLPL_PL|LLPL_425", f"{units}|%|%|%", *limits)
        + ags4("LNMC", f"{key}|LNMC_MC", f"{units}|%", *waters)
        + ags4("GRAT", f"{key}|GRAT_SIZE|GRAT_PERP", f"{units}|mm|%", *points)
    )
    found = sorted(properties(dataset).values(), key=lambda values: values["depth"])
    return [values.get("passing_425") for values in found], set(dataset.doubts["flag"])


@pytest.mark.parametrize(
    ("samples", "passing", "flags"),
    [
        ([("A", 5, 95, 25), ("B", 20, None, 25), ("B", 0, None, 25)], [95, 80, 100], {"retained_as_passing"}),
        ([("A", 93, 95, 25), ("B", 20, None, 8), ("C", 70, 30, 9)], [93, 20, 70], set()),
        ([("A", 93, 95, 25), ("A", 40, 90, 25)], [93, 90], {"passing_below_fines"}),
        (
            [("A", 93, 95, 25), ("A", 85, None, 25), ("B", 9, 90, 25), ("B", 15, None, 25), ("C", 20, None, 25)],
            [93, 85, 90, 85, None],
            {"retained_as_passing", "may_be_retained"},
        ),
        ([("A", 4, None, 25), ("A", 9, None, 30), ("A", 30, None, 20)], [None] * 3, {"may_be_retained"}),
    ],
    ids=["retained throughout", "a chance sum", "one slip", "two laboratories", "too wet to be so coarse"],
)
def test_a_column_is_read_as_its_samples_show(samples, passing, flags):
    assert limits_and_gradings(*samples) == (passing, flags)


def test_the_final_void_ratio_is_not_the_initial_one(rows):
    assert rows("initial_void_ratio", "samples", "C2") == [0.8]
    assert rows("initial_void_ratio, flags LIKE '%e_0_overruled%'", "curves", "C2") == [[0.8, 1]]


@pytest.mark.parametrize(
    ("stated", "density", "mv", "e_0", "doubted"),
    [
        (0.80, 1.50, 0.2, 0.8, set()),
        (0.60, 1.50, 0.2, 0.8, set()),
        (0.80, 1.15, 0.2, 0.8, {"dry_density"}),
        (0.95, 1.50, "", 0.95, {"dry_density", "initial_void_ratio"}),
    ],
    ids=["all agree", "outvoted", "density outvoted", "no third figure"],
)
def test_e_0_is_what_most_figures_agree_on(stated, density, mv, e_0, doubted):
    general = group("CONG", "CONG_IVR|CONG_DDEN|CONG_PDEN", "|Mg/m3|Mg/m3", f"1|{stated:.3f}|{density:.2f}|2.70")
    loads = (f"1|1|50|0.782|{mv}", "1|2|100|0.760|", "1|3|200|0.720|")
    dataset = read(general + group("CONS", "CONS_INCN|CONS_INCF|CONS_INCE|CONS_INMV", "|kPa||m2/MN", *loads))
    assert dataset.curves["initial_void_ratio"].tolist() == [e_0]
    assert set(dataset.doubts["name"]) == doubted


def test_load_steps_are_not_the_numbers_of_increments(rows):
    source = "increment-number-is-load-step"
    assert rows("x, y", "points", source) == [[480, 0.7]]
    assert rows("initial_void_ratio", "curves", source) == [0.9]


def test_void_ratios_give_the_order_that_the_numbers_belie(rows):
    source = "void-ratios-belie-order"
    assert rows("x", "points", source, "1 ORDER BY position") == [50, 99, 200, 400, 800, 100]
    assert rows("value", "derived", source, "name = 'swelling_index'") == pytest.approx([0.05 / np.log10(8)])
    as_text = ("1|1|0.900|50|0.880", "1|4|0.880|100|0.850", "1|2|0.850|200|0.800", "1|3|0.800|50|0.820")
    assert read(increments(*as_text)).points["x"].tolist() == [50, 100, 200, 50]


@pytest.mark.parametrize("sample", ["BH1 2.00m U 1", "BH1 3.00m U 1"])
def test_a_collapse_is_no_compression_index(rows, sample):
    names = f"sample = '{sample}' AND name IN ('collapse_index', 'compression_index') ORDER BY name"
    assert rows("value", "derived", "settlesat", names) == pytest.approx([0.08, 0.06 / np.log10(2)])


def test_a_swell_test_is_known_to_be_flooded(rows):
    assert rows("round(value, 2), flags", "derived", "settlesat", "name = 'swell_strain'") == [[0.06, ""]]


def test_a_collapse_under_an_unknown_load_is_only_reported(rows):
    assert rows("name, value, stress", "reported", "sathonly") == [["wetting_strain", 0.08, None]]
    assert rows("name", "derived", "sathonly") == []
    loads = increments("1|1||50|0.860", "1|2||100|0.700", "1|3||200|0.640")
    assert "flooded_at_unknown_load" in read(group("CONG", "CONG_TYPE", "", "1|SETTLESAT") + loads).curves["flags"][0]


def test_heave_comes_from_the_undisturbed_specimen(db, rows):
    row = table("derive", "heave/BH1 3.00m U 1", "--stress", 50, "--thickness", 3, "--db", db).iloc[0]
    assert row["settlement [m]"] == pytest.approx(-3 * 0.03 / np.log10(4) / 1.69 * np.log10(60 / 50))
    assert rows("value, preparation", "reported", "heave") == [[400, "remoulded"], [60, "undisturbed"]]
    assert rows("dry_density, preparation", "samples", "heave") == [[1.6, "undisturbed"]]


def test_a_remoulded_test_gives_its_sample_no_state():
    general = group("CONG", "CONG_COND|CONG_IVR", "|", "1|REMOULDED|0.500", "2|UNDISTURBED|0.700")
    dataset = read(general + increments("1|1||50|0.490", "1|2||100|0.470"))
    assert dataset.curves["flags"].tolist() == ["remoulded_specimen"]
    assert properties(dataset)[SAMPLE]["initial_void_ratio"] == 0.7


def test_a_curve_that_never_stops_steepening_gives_a_lower_bound(rows):
    assert "lower_bound" in rows("flags", "derived", "C4", "name = 'preconsolidation_stress'")[0]


def test_classes_take_their_own_sieves(rows):
    assert rows("uscs", "classification", "uscs", "1 ORDER BY sample") == ["SC", "CL"]
    assert rows("liquidity_index, liquidity_index_425", "classification", "li") == [[-0.25, 0.5]]
    assert "not_on_astm_sieves" in rows("flags", "classification", "li")[0]
    assert rows("volume_change_potential", "classification", "llplsize") == ["low"]


def test_the_other_groups_of_the_dictionary_are_stored(rows):
    assert rows("n_points, initial_void_ratio", "curves", "esct") == [[6, 1.09]]
    assert rows("count(*)", "reported", "esct", "name IN ('mv', 'cv')") == [12]
    assert rows("value", "reported", "lswl", "name = 'swell_strain'") == [0.075]
    assert rows("dry_density, bulk_density", "samples", "suct2") == [[1.57, 1.96]]
    assert rows("x, y", "points", "suct3") == [[450, 0.24]]
    assert rows("name, value", "reported", "suct3") == [["initial_suction", 450]]


def test_strata_have_the_names_of_their_units(rows):
    assert rows("stratum", "samples", "C5", "1 ORDER BY depth") == ["ALLUVIUM", "BLUE CLAY", "Glacial Till"]
    named = ["ALLUVIUM", "London Clay Formation", "London Clay Formation", "Gault Formation"]
    assert rows("stratum", "samples", "geol", "1 ORDER BY depth") == named


@pytest.mark.parametrize(
    ("description", "stratum"),
    [
        ("Stiff CLAY. [Glacial Till] (Driller's description)", "Glacial Till"),
        ("Stiff CLAY (Oxford Clay).", "Oxford Clay"),
        ("Stiff CLAY (DRILLER'S DESCRIPTION)", None),
        ("Stiff CLAY (Slight hydrocarbon odour)", None),
        ("MUDSTONE (Recovered as gravel)", None),
    ],
)
def test_a_remark_in_brackets_is_no_stratum(description, stratum):
    log = ags4("GEOL", "LOCA_ID|GEOL_TOP|GEOL_BASE|GEOL_DESC", "|m|m|", f"BH1|0|5|{description}")
    assert properties(read(log + group("LNMC", "LNMC_MC", "%", "1|20")))[SAMPLE].get("stratum") == stratum


def test_a_solver_gets_the_samples_own_conductivity(db):
    done = cli("export", "plaxis", "C2/X1 3.00m U 1", "--predicted", "--permeability", "predicted", "--db", db)
    products = [2 * 0.111, 1.8 * 0.156, 1.5 * 0.146, 1.5 * 0.114, 1.4 * 0.08]
    own = np.exp(np.log(products).mean()) * 9.81e-3 / 365.25
    assert pd.read_csv(io.StringIO(done.stdout))["k [m/day]"][0] == pytest.approx(own, rel=1e-3)


def test_what_is_not_stored_is_named_in_words():
    others = (
        group("MCVG", "MCVG_REM", "", "1|a")
        + group("LBST", "LBST_TEST", "", "1|a")
        + group("ZZZZ", "ZZZZ_A", "", "1|a")
    )
    dataset = read(group("LNMC", "LNMC_MC|LNMC_LAB", "%|", "1|20|A lab") + others)
    assert dataset.unused_in_words == ["moisture condition values (MCVG)", "ZZZZ"]
    assert set(dataset.unused["name"]) == {"MCVG", "LBST", "ZZZZ", "LNMC_LAB"}
