import numpy as np
import pytest
from scipy import stats

from claybase.flows.queries.void_ratio_curves import papers_soils
from claybase.pipeline.correlations.definitions import parse
from claybase.schema import ClaybaseError
from support import cli, one, run, sql, table, write

JOSSIGNY = ("--wl", 37, "--wp", 18, "--gs", 2.74, "--e0", 1.268)
CURVE = "sample,path,liquid_limit [%],plastic_limit [%],specific_gravity,suction [kPa],void_ratio"


def refit(name):
    return sql("SELECT * FROM correlations WHERE name = ? AND origin = 'refitted'", name).set_index("coefficient")


def versions():
    return dict(sql("SELECT DISTINCT name, version FROM correlations WHERE version > 0").to_numpy())


def slurry(name, psi=None, extra=()):
    psi = np.geomspace(0.05, 1e5, 15) if psi is None else psi
    e = 0.5 + 1.5 / (1 + 0.02 * (psi / 0.0980665) ** 0.65)
    return [(name, "drying", 60, 25, 2.7, x, round(y, 4), *extra) for x, y in zip(psi, e, strict=True)]


@pytest.mark.parametrize(
    ("name", "published", "check", "tolerance"),
    [
        ("shrinkage_limit", [1.22], [1.2097], 1e-4), ("psi_es", [2.5e-5, 1.46], [2.31e-5, 1.457], 5e-4),
        ("psi_p", [14.4, 2.79], [14.63, 2.741], 5e-4), ("c_psi", [0.501, 0.212], [0.602, 0.478], 1e-3),
        ("c_psi_absolute", [], [0.3654, 0.2331], 5e-4), ("alpha", [0.009, -3.1], [0.008205, -3.219], 5e-4),
        ("beta", [0.63, -0.22], [0.6255, -0.2223], 5e-4), ("eta", [4.063, -1.795], [4.06, -1.79], 5e-3),
        ("microstructural_saturation", [], [-0.0979, 0.1775], 5e-4),
    ],
)  # fmt: skip
def test_the_refit_of_the_papers_own_tables(curated, name, published, check, tolerance):
    assert refit(name)["value"].tolist() == pytest.approx(check, rel=tolerance)
    assert (
        sql("SELECT value FROM correlations WHERE name = ? AND version = 0 ORDER BY coefficient", name)[
            "value"
        ].tolist()
        == published
    )


def test_statistics_agree_with_scipy_and_with_leaving_each_out(curated):
    members = sql("SELECT * FROM correlation_members WHERE name = 'alpha' AND included")
    x, y, row = np.log(members["x"].to_numpy()), np.log(members["y"].to_numpy()), refit("alpha").loc["b"]
    line = stats.linregress(x, y)
    others = [np.polyfit(np.delete(x, i), np.delete(y, i), 1) for i in range(17)]
    left_out = [y[i] - np.polyval(weights, x[i]) for i, weights in enumerate(others)]
    fitted = line.intercept + line.slope * x
    cooks = [
        ((np.polyval(weights, x) - fitted) ** 2).sum() / (2 * ((y - fitted) ** 2).sum() / 15) for weights in others
    ]
    assert (row["std_error"], row["r2"], row["loo_rmse"]) == pytest.approx(
        (line.stderr, line.rvalue**2, np.sqrt(np.mean(np.square(left_out))))
    )
    assert row["published_rmse"] == pytest.approx(np.sqrt(np.mean((y - np.log(0.009) + 3.1 * x) ** 2)))
    assert members["influential"].tolist() == [distance > 4 / 17 for distance in cooks]
    assert f"{members['x'].min():.4g} to {members['x'].max():.4g}" in row["validity"]


def test_rivals_and_whole_curves_are_scored(curated):
    scores = dict(sql("SELECT candidate, loo_rmse FROM correlation_scores").to_numpy())
    assert (scores["c_psi"], scores["c_psi_absolute"]) == pytest.approx((0.123, 0.060), abs=5e-4)
    assert scores["mbonimpa: eq. 5, 9 and 10"] == pytest.approx(0.1325, abs=0.002)
    trials = [score for name, score in scores.items() if name.startswith("mbonimpa") and "inside" not in name]
    assert scores["mbonimpa: the best trial, chosen inside the cross-validation"] > min(trials)


def test_limits_alone_move_only_the_shrinkage_limit(curated):
    before = versions()
    run(write("limits.csv", "sample,LL (%),PL (%),SL (%)", [("A", 55, 24, 15), ("B", 42, 20, 22), ("C", 30, "NP", 20)]))
    assert versions() == before | {"shrinkage_limit": 2}
    assert refit("shrinkage_limit")["n"].item() == 19
    assert one("SELECT reason FROM correlation_members WHERE sample = 'C'") == "out of domain: non-plastic"


def test_a_measured_curve_moves_alpha_and_beta_in_the_papers_units(curated):
    run(write("slurry.csv", CURVE, slurry("S")))
    members = sql("SELECT name, x, y FROM correlation_members WHERE sample = 'S'").set_index("name")
    assert members.loc["alpha"].tolist() == pytest.approx([2.7 * 0.6 / 2, 0.02], rel=2e-3)
    assert members.loc["beta"].tolist() == pytest.approx([1.5 / (2.7 * 0.6), 0.65], rel=2e-3)
    assert members.loc["psi_p", "y"] == pytest.approx(
        one("SELECT psi_p FROM fit_three_linear_segments WHERE sample = 'S'") / 0.0980665
    )
    assert (versions()["alpha"], versions()["beta"], versions()["eta"]) == (2, 2, 1)


def test_each_sample_left_out_has_its_reason(curated):
    noisy = [
        (*row[:6], row[6] + 0.01 * (-1) ** i, "", "", "")
        for i, row in enumerate(slurry("short", np.linspace(0.01, 0.3, 6)))
    ]
    rows = (
        slurry("fill", extra=("compacted", "", ""))
        + slurry("dry", extra=("", 0.8, ""))
        + slurry("made", extra=("", "", "yes"))
    )
    header = CURVE + ",preparation,initial_saturation [-],generated"
    cli("ingest", write("c.csv", header, noisy), "--source", "apart")  # among the others, its unit would be doubted
    twice = slurry("twice", extra=("", "", ""))
    run(
        write("a.csv", header, rows + twice),
        write("b.csv", CURVE, slurry("twice")[1:]),
    )
    reasons = dict(
        sql("SELECT sample, reason FROM correlation_members WHERE name = 'alpha' AND source != 'mbonimpa'").to_numpy()
    )
    assert reasons.pop("short").startswith(("poorly determined", "at a bound"))
    assert reasons == {
        "fill": "out of domain: compacted",
        "dry": "out of domain: starts below Sr 0.95",
        "made": "generated",
        "twice": None,
    }
    assert refit("alpha")["n"].tolist() == [18, 18]


def test_a_users_correlation_is_versioned_and_can_be_dropped(curated, tmp_path):
    (tmp_path / "own.toml").write_text(
        'name = "own"\ntarget = "mbonimpa.e_s"\npredictors = ["liquid_limit", "plastic_limit"]\nform = "log"\n'
    )
    cli("correlate", "own.toml")
    rows = sql(
        "SELECT liquid_limit, plastic_limit, e_s FROM samples JOIN fit_mbonimpa USING (source, sample)"
    ).to_numpy()
    expected = np.linalg.lstsq(np.c_[np.ones(17), np.log(rows[:, :2])], rows[:, 2])[0]
    assert refit("own")["value"].tolist() == pytest.approx(expected)
    run(write("slurry.csv", CURVE, slurry("S")))
    assert versions()["own"] == 2
    cli("correlate", "--drop", "own")
    assert "own" not in versions()
    assert one("SELECT max(version) FROM correlation_history WHERE name = 'own'") == 2


def test_a_derived_value_can_be_a_target(curated, tmp_path):
    (tmp_path / "entry.toml").write_text(
        'name = "entry"\ntarget = "derived.air_entry_value"\npredictors = "clay"\nform = "power"\n'
    )
    cli("correlate", "entry.toml")
    rows = sql(
        "SELECT clay, value FROM samples JOIN derived USING (source, sample) "
        "WHERE name = 'air_entry_value' AND source = 'pereira'"
    )
    assert refit("entry").loc["b", "value"] == pytest.approx(np.polyfit(*np.log(rows.to_numpy().T), 1)[0])


def test_a_regional_set_has_its_own_name_and_members(curated):
    rows = [("A", 55, 24, 15), ("B", 42, 20, 16), ("C", 70, 30, 18)]
    cli("ingest", write("limits.csv", "sample,LL (%),PL (%),SL (%)", rows), "--source", "site")
    cli("correlate", "--source", "site", "--name", "north")
    index, drop = np.array([31, 22, 40]), np.array([40, 26, 52])
    assert refit("north.shrinkage_limit")["value"].item() == pytest.approx(index @ drop / (index @ index))
    assert "Did you mean site" in cli("correlate", "--source", "sites", "--name", "south", status=1).stderr
    mixed = table(
        "predict",
        *JOSSIGNY,
        "--region",
        "north",
        "--coefficients",
        "published",
        "--coefficients",
        "shrinkage_limit=latest",
    )
    assert "shrinkage_limit version 1 of north, alpha published" in mixed["coefficients"][0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name = ", "Not valid TOML"),
        ('name = "alpha"', "built-in"),
        ('name = "a"\ntarget = "__import__(\'os\')"', "At character 1 .* Unknown function"),
        ('name = "a"\ntarget = "ln(cley)"', "At character 4 .* Did you mean clay"),
        ('name = "a"\ntarget = "clay"\npredictors = ["silt"]\nform = "cubic"', "Unknown form"),
        ('name = "a"\ntarget = "clay"\npredictors = []\nform = "log"', "predictors"),
        ('name = "a"\n[samples]\nclay = 3', "range"),
        ('name = "a"\ntraget = "clay"', "Did you mean target"),
    ],
)
def test_a_bad_definition_is_refused(text, message):
    with pytest.raises(ClaybaseError, match=message):
        parse(text)


def test_jossigny_loam_with_no_database():
    rows = table("predict", *JOSSIGNY, "--clay", 25, "--suction", 100, "--stress", 101.325).set_index("model")
    assert rows.loc["mbonimpa", "parameters"] == "e_0 1.268, w_s 13.82, e_s 0.3787, alpha 0.01801, beta 0.6484"
    assert rows.loc["mbonimpa", "low_95"] < rows.loc["mbonimpa", "void_ratio"] == pytest.approx(0.7197, abs=1e-4)
    assert rows.loc["carrier_beckman", "void_ratio"] == pytest.approx(
        (0.0208 - 0.0133) * 19 * (1.192 + 25 / 19) + 0.027 * 18
    )


def test_the_published_error_and_the_band_on_the_papers_soils(curated):
    cm = np.logspace(0, 7, 71)
    rows = table("predict", "--source", "mbonimpa", "--suction", ",".join(map(str, cm * 0.0980665))).query(
        "model == 'mbonimpa'"
    )
    errors, inside = [], []
    for soil in sql("SELECT * FROM fit_mbonimpa").itertuples():
        e, predicted = (
            soil.e_s + (soil.e_0 - soil.e_s) / (1 + soil.alpha * cm**soil.beta),
            rows[rows["sample"] == soil.sample],
        )
        errors.append(np.sqrt(np.mean((predicted["void_ratio"] - e) ** 2)))
        inside.append(np.mean((predicted["low_95"] <= e) & (e <= predicted["high_95"])))
    assert np.mean(errors) == pytest.approx(0.122, abs=0.002)
    assert 0.9 <= np.mean(inside) <= 0.995
    assert len(papers_soils().samples) == 17


def test_a_prediction_names_its_version_and_keeps_its_answer(curated):
    first = table("predict", *JOSSIGNY, "--coefficients", "latest")
    run(write("slurry.csv", CURVE, slurry("S")))
    assert table("predict", *JOSSIGNY, "--coefficients", 1).equals(first)
    assert (
        table("predict", *JOSSIGNY, "--coefficients", "latest")["coefficients"][0]
        == "shrinkage_limit version 1, alpha version 2, beta version 2"
    )
    assert "has no version 9" in cli("predict", *JOSSIGNY, "--coefficients", "alpha=9", status=1).stderr


def test_the_unphysical_is_refused_and_the_untested_is_warned_of():
    assert "w_s ≤ 0" in cli("predict", "--wl", 300, "--wp", 40, "--gs", 2.7, "--e0", 6, status=1).stderr
    assert "e_s ≥ e₀" in cli("predict", "--wl", 37, "--wp", 18, "--gs", 2.7, "--e0", 0.3, status=1).stderr
    assert "outside its range of validity" in cli("predict", "--wl", 37, "--wp", 18, "--gs", 2.7, "--e0", 3).stderr
    assert "plastic_limit is above" in cli("predict", "--wl", 18, "--wp", 37, "--gs", 2.7, "--e0", 1, status=1).stderr


def test_a_soil_whose_own_points_start_unsaturated_stays_out(curated):
    psi = np.geomspace(0.05, 1e5, 15)
    e = 0.5 + 1.5 / (1 + 0.02 * (psi / 0.0980665) ** 0.65)
    rows = [
        (name, 60, 25, 2.7, x, round(y, 3), round(sr * y / 2.7, 3))
        for name, sr in (("wet", 1), ("dry", 0.7))
        for x, y in zip(psi, e, strict=True)
    ]
    run(write("a.csv", "sample,LL (%),PL (%),Gs,suction [kPa],void_ratio,w [g/g]", rows))
    members = sql("SELECT sample, reason FROM correlation_members WHERE name = 'alpha' AND source = 'lab'")
    assert dict(members.to_numpy()) == {"wet": None, "dry": "out of domain: starts below Sr 0.95"}


def test_choosing_one_version_keeps_the_region_for_the_others(curated):
    cli("correlate", "--source", "mbonimpa", "--name", "north")
    notes = cli("predict", *JOSSIGNY, "--region", "north", "--coefficients", "shrinkage_limit=0").stderr
    assert "shrinkage_limit published, alpha version 1 of north" in notes
