"""A user's own model, weights, covariances and draws, against SciPy."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import approx_fprime, curve_fit

import claybase
from claybase.pipeline import fit
from claybase.pipeline.fitting.plan import independent_jobs
from claybase.pipeline.models import Model, Parameter, select
from claybase.pipeline.readers import read_bytes, read_frame
from claybase.schema import ClaybaseError
from claybase.schema.dataset import Collection
from support import EXAMPLES, cli, shared, table

GARDNER = EXAMPLES / "gardner.toml"
X, Y = "suction [kPa]", "volumetric_water_content [-]"
NAMES = ["y_s", "psi_half", "n"]
BOUNDS = ([0, 1e-3, 0.1], [1, 1e6, 20])
PSI = np.array([0, 1, 3, 6, 10, 20, 33, 60, 100, 300, 700, 1500.0])
SD = np.geomspace(0.012, 0.002, len(PSI)).round(4)


def gardner(x, y_s, psi_half, n):
    return y_s / (1 + (x / psi_half) ** n)


def points(name, half, seed):
    theta = gardner(PSI, 0.45, half, 0.8) + SD * np.random.default_rng(seed).standard_normal(len(PSI))
    return pd.DataFrame({"sample": name, "path": "drying", X: PSI, Y: theta.round(4)})


PLAIN, WEIGHTED = points("plain", 40, 1), points("weighted", 70, 2).assign(uncertainty=SD)


def definition(equation, parameters="a = { low = 0, high = 5 }", name="own", kind="retention"):
    path = Path(f"{name}.toml")
    path.write_text(f'name = "{name}"\nkind = "{kind}"\nequation = "{equation}"\n[parameters]\n{parameters}\n')
    return path


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    db = claybase.open(tmp_path_factory.mktemp("own") / "claybase.sqlite")
    db.add_model(GARDNER)
    db.ingest(pd.concat([PLAIN, WEIGHTED]), name="lab.csv")
    db.refit()
    return db


@pytest.fixture
def db(fitted):
    return claybase.open(shutil.copy(fitted.path, "claybase.sqlite"))


@pytest.mark.parametrize("rows", [PLAIN, WEIGHTED], ids=["plain", "weighted"])
def test_parameters_and_covariances_agree_with_scipy(fitted, rows):
    sample = rows["sample"][0]
    values, covariance = curve_fit(gardner, rows[X], rows[Y], [0.4, 30, 1], rows.get("uncertainty"), bounds=BOUNDS)
    found = fitted.sql("SELECT * FROM fit_gardner WHERE sample = ?", [sample]).iloc[0]
    assert found[NAMES].tolist() == pytest.approx(values, rel=1e-4)
    assert found["is_best"] == 1
    assert ("weighted" in found["flags"]) == (rows is WEIGHTED)
    pairs = fitted.sql("SELECT * FROM covariances WHERE model = 'gardner' AND sample = ?", [sample])
    matrix = pairs.pivot(index="first", columns="second", values="covariance").loc[NAMES, NAMES]
    assert matrix.to_numpy() == pytest.approx(covariance, rel=2e-3)


def test_weighted_fits_of_unsoda_agree_with_scipy():
    dataset = read_bytes(shared("unsoda/unsoda.json").read_bytes(), "unsoda.json")
    curves = dataset.curves.query("kind == 'retention' and path == 'drying' and n_points >= 8").sample(
        40, random_state=0
    )
    rows = dataset.points[dataset.points["curve_id"].isin(curves.index)]
    given = {"sample": rows["curve_id"].astype(str), "path": "drying", X: rows["x"], Y: rows["y"]}
    given = pd.DataFrame(given | {"uncertainty": 0.002 + 0.03 * rows["y"]})
    (job,) = independent_jobs(collection := Collection.of(read_frame(given), "lab"), select(GARDNER))
    results, compared = job.run(), 0
    for fit_id, own in results.parameters.groupby("fit_id"):
        if (own["flags"] == "").all():
            x, y, sd = collection.along(job.curve_ids[fit_id], "x", "y", "uncertainty")
            values, covariance = curve_fit(
                gardner, x, y, 1.05 * own["value"].clip(upper=[0.9, 1e5, 18]), sd, bounds=BOUNDS
            )
            errors = np.sqrt(np.diag(covariance))
            assert (np.abs(own["value"] - values) < 0.01 * errors).all()
            assert own["std_error"].tolist() == pytest.approx(errors, rel=0.01)
            between = json.loads(own["correlations"].iloc[1])["n"]
            assert between == pytest.approx(covariance[1, 2] / errors[1] / errors[2], abs=0.005)
            compared += 1
    assert compared >= 30


def test_an_uncertainty_takes_the_unit_of_y_and_is_never_guessed():
    percent = WEIGHTED.drop(columns=Y).assign(**{"theta [%]": 100 * WEIGHTED[Y], "uncertainty": 100 * SD})
    assert read_frame(percent).points["uncertainty"].tolist() == pytest.approx(SD)
    two = read_frame(WEIGHTED.assign(saturation=WEIGHTED[Y] / 0.5))
    assert two.points["uncertainty"].isna().all()
    assert "could be that of saturation or volumetric_water_content" in " ".join(two.notices)
    result = fit(WEIGHTED.assign(uncertainty=[0, *SD[1:]]), [GARDNER])
    assert "weigh the same" in " ".join(result.notices)
    assert (
        result.parameters["value"].tolist()
        == fit(WEIGHTED.drop(columns="uncertainty"), GARDNER).parameters["value"].tolist()
    )
    with pytest.raises(ClaybaseError, match="'kPa' cannot be its unit"):
        read_frame(WEIGHTED.rename(columns={"uncertainty": "uncertainty [kPa]"}))


def test_draws_keep_the_covariance_and_the_bounds(fitted):
    sample = fitted.sample("plain")
    drawn = sample.draws("gardner", 20000, seed=1)
    _, covariance = curve_fit(gardner, PLAIN[X], PLAIN[Y], [0.4, 30, 1], bounds=BOUNDS)
    errors = np.sqrt(np.diag(covariance))
    assert list(drawn) == NAMES
    assert drawn.std().tolist() == pytest.approx(errors, rel=0.03)
    assert drawn.corr().to_numpy() == pytest.approx(covariance / errors / errors[:, None], abs=0.03)
    assert drawn.equals(sample.draws("gardner", 20000, seed=1))
    bounded = sample.draws("van_genuchten", 500, seed=1)
    assert len(bounded) == 500
    assert ((bounded["y_r"] >= 0) & (bounded["y_r"] <= bounded["y_s"]) & (bounded["n"] > 1)).all()
    with pytest.raises(ClaybaseError, match="no fit of leong"):
        sample.draws("leong", 5, 0)


def test_it_is_shown_and_tabulated_but_moves_no_derived_value(db):
    assert "gardner" in table("models")["model"].tolist()
    assert "Parameters of the best fit, gardner" in cli("show", "plain").stdout
    legends = [text.get_text() for legend in db.sample("plain").plot()[0].legends for text in legend.get_texts()]
    assert "1. gardner" in legends
    values = db.sql("SELECT y_s, psi_half, n FROM fit_gardner WHERE sample = 'plain'").iloc[0]
    assert db.sample("plain").functions([50], retention_model="gardner")[Y].item() == pytest.approx(
        gardner(50, *values)
    )
    assert db.sql("SELECT * FROM derived WHERE method LIKE '%gardner%'").empty


@pytest.mark.parametrize("rows", [PLAIN, WEIGHTED], ids=["plain", "weighted"])
def test_the_bands_of_functions_follow_from_scipys_covariance(fitted, rows):
    values, covariance = curve_fit(gardner, rows[X], rows[Y], [0.4, 30, 1], rows.get("uncertainty"), bounds=BOUNDS)
    psi, t = np.array([5.0, 50, 500]), stats.t.ppf(0.975, len(PSI) - 3)

    def half_width(function):
        gradient = approx_fprime(values, lambda moved: function(*moved), 1e-7 * values)
        return t * np.sqrt(np.diag(gradient @ covariance @ gradient.T))

    def ln_storage(y_s, half, n):
        return np.log(y_s * n / psi * (psi / half) ** n / (1 + (psi / half) ** n) ** 2)

    found = fitted.sample(rows["sample"][0]).functions(psi, retention_model="gardner")
    theta = found["volumetric_water_content_high [-]"] - found[Y]
    assert theta.tolist() == pytest.approx(half_width(lambda *moved: gardner(psi, *moved)), rel=5e-3)
    storage = np.log(found["storage [1/kPa]"] / found["storage_low [1/kPa]"])
    assert storage.tolist() == pytest.approx(half_width(ln_storage), rel=5e-3)
    low, high = (found[f"relative_permeability_{end} [-]"] for end in ("low", "high"))
    assert low[2] < found["relative_permeability [-]"][2] < high[2]


def test_a_fix_for_one_path_leaves_the_other_free(db):
    db.ingest(PLAIN[::-1].assign(path="wetting", **{Y: 0.9 * PLAIN[Y]}), name="wetting.csv")
    cli("fix", "--source", "lab", "gardner.n", 0.5, "--path", "wetting")
    db.refit()
    n = db.sql("SELECT path, n FROM fit_gardner WHERE sample = 'plain'").set_index("path")["n"]
    assert n["wetting"] == 0.5
    assert n["drying"] == pytest.approx(0.8, abs=0.1)
    assert "no wetting retention curve" in cli("fix", "weighted", "gardner.n", 1, "--path", "wetting", status=1).stderr
    with pytest.raises(ClaybaseError, match="Choose a fit of gardner with curve="):
        db.sample("plain").draws("gardner", 5, 0)


def test_an_export_states_its_units(fitted):
    fitted.export("fit_gardner", output="fits.csv")
    assert pd.read_csv("fits.csv")["units"][0] == "y_s [-]; psi_half [kPa]; n [-]"
    fitted.export("sample_results", output="results.xlsx")
    units = pd.read_excel("results.xlsx", "units", index_col=0, engine="openpyxl")["unit"]
    assert units[["depth", "plasticity_index", "air_entry_value", "reported_cole"]].tolist() == ["m", "%", "kPa", "-"]
    assert set(fitted.export("points")["x_unit"]) == {"kPa"}


def test_sample_results_has_a_row_for_each_sample_and_marks_lower_bounds(db):
    short = {"sample": "short", "LL (%)": 60, "PL (%)": 25, "net_stress [kPa]": [12, 25, 50, 100]}
    db.ingest(pd.DataFrame(short | {"e": [0.9, 0.89, 0.87, 0.82]}), name="oedometer.csv")
    db.refit()
    rows = db.sql("SELECT * FROM sample_results").set_index("sample")
    assert sorted(rows.index) == ["plain", "short", "weighted"]
    found = rows.loc["short", ["uscs", "plasticity_index", "compression_index", "compression_index_is_lower_bound"]]
    assert found.tolist() == ["CH", 35, pytest.approx(0.05 / np.log10(2)), 1]
    assert rows.loc["plain", "field_capacity"] == pytest.approx(gardner(33, 0.45, 40, 0.8), abs=0.015)


def test_a_changed_equation_is_refitted_and_the_past_keeps_its_own(db):
    before = db.runs()["run_id"].max()
    Path("same.toml").write_text(GARDNER.read_text().replace("1958", "1958), eq. (3"))
    db.add_model("same.toml")
    assert db.refit().fits == {}
    db.fix("plain", "gardner.n", 1)
    db.add_model(definition("0.45 / (1 + x / a)", "a = { low = 1, high = 1000 }", name="gardner"))
    assert db.refit().fits == {"ok": 2}
    db.fix("plain", "gardner.n", undo=True)
    db.fix("plain", "gardner.a", 12)
    db.refit()
    assert db.sql("SELECT a FROM fit_gardner WHERE sample = 'plain'")["a"].item() == 12
    cli("models", "--drop", "gardner")
    assert db.sql("SELECT * FROM fits WHERE model = 'gardner'").empty
    assert "no such table" in cli("sql", "SELECT * FROM fit_gardner", status=1).stderr
    assert claybase.open(as_of=before).sql("SELECT psi_half FROM fit_gardner")["psi_half"].gt(30).all()
    db.check()


def test_one_that_is_undefined_on_some_curves_fails_those_alone():
    model = definition("a - b * ln(x)", "a = { low = 0, high = 1 }\nb = { low = 0, high = 1 }")
    result = fit(pd.concat([PLAIN, PLAIN[1:].assign(sample="dry")]), [model])
    assert result.fits["status"].tolist() == ["failed", "ok"]
    assert "not defined at x = 0" in result.fits["reason"][0]
    slope, intercept = np.polyfit(np.log(PSI[1:]), PLAIN[Y][1:], 1)
    assert result.parameters["value"].tolist() == pytest.approx([intercept, -slope])


def test_a_python_model_and_a_job_in_another_process_give_the_same_fit():
    parameters = tuple(Parameter(name, low=low, high=high) for name, low, high in zip(NAMES, *BOUNDS, strict=True))
    from_python = fit(PLAIN, [Model("mine", "retention", gardner, parameters)]).parameters["value"]
    (job,) = independent_jobs(Collection.of(read_frame(PLAIN), "lab"), select(GARDNER))
    assert pickle.loads(pickle.dumps(job)).run().parameters["value"].tolist() == pytest.approx(from_python, rel=1e-4)


@pytest.mark.parametrize(
    ("kind", "equation", "columns"),
    [
        (
            "conductivity",
            "1e-5 * exp(-a * x / 100)",
            {X: PSI[1:9], "conductivity [m/s]": 1e-5 * np.exp(-PSI[1:9] / 50)},
        ),
        ("compression", "1 - a * log10(x) / 20", {"net_stress [kPa]": PSI[4:], "e": 1 - np.log10(PSI[4:]) / 10}),
        (
            "strength",
            "stress / 2 + a * sqrt(x)",
            {X: PSI, "net_normal_stress [kPa]": 100, "shear_strength [kPa]": 50 + 2 * np.sqrt(PSI)},
        ),
    ],
)
def test_other_kinds_of_curve(kind, equation, columns):
    result = fit(pd.DataFrame({"sample": "A"} | columns), [definition(equation, kind=kind)])
    assert result.parameters["value"].item() == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (dict(equation="a * y"), "character 5 .* Unknown name 'y'"),
        (dict(equation="x"), "does not use a"),
        (dict(equation="a * x", parameters="a = { low = 1 }"), "two finite bounds"),
        (dict(equation="a * x", parameters="a = { low = 0, high = 1, log = true }"), "above zero"),
        (dict(equation="rmse * x", parameters="rmse = { low = 0, high = 1 }"), "in use"),
        (dict(equation="a * x", name="kosugi"), "built-in model"),
        (dict(equation="a * x", name="history"), "built-in name"),
        (dict(equation="a * x", kind="retension"), "Did you mean retention"),
    ],
)
def test_a_bad_definition_is_refused_before_a_database_is_made(arguments, message):
    with pytest.raises(ClaybaseError, match=message):
        claybase.open().add_model(definition(**arguments))
    assert not Path("claybase.sqlite").exists()


def test_the_aggregates_agree_with_numpy(fitted):
    row = fitted.sql(
        "SELECT median(y), stdev(y), percentile(y, 90), corr(x, y), median(stress) FROM points WHERE sample = 'plain'"
    ).iloc[0]
    y = PLAIN[Y]
    assert row.tolist()[:4] == pytest.approx([y.median(), y.std(), np.percentile(y, 90), np.corrcoef(PSI, y)[0, 1]])
    assert row.iloc[4] is None
    assert fitted.sql("SELECT median(x), stdev(x), corr(x, y) FROM points WHERE 0").isna().all(axis=None)
    for query, message in (("median(sample)", "takes numbers"), ("percentile(x, 101)", "from 0 to 100")):
        with pytest.raises(ClaybaseError, match=message):
            fitted.sql(f"SELECT {query} FROM points")
