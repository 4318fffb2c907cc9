"""A user's correlations on expressions, attributes, categories and groups, against statsmodels."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import claybase
from claybase.flows.queries.void_ratio_curves import papers_soils
from claybase.pipeline.correlations.definitions import BUILT_IN, copy_of, parse
from claybase.pipeline.correlations.members import members_of, observations_of, x_of
from claybase.pipeline.correlations.regression import regress
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.readers import read_bytes
from claybase.schema import ClaybaseError
from claybase.schema.dataset import Collection
from support import EXAMPLES, cli, shared, table

smf = pytest.importorskip("statsmodels.formula.api")
PSI = np.array([1, 5, 20, 50, 100, 300, 1000, 3000, 10000.0])


def study():
    """Eight soils, each untreated and with lime, in two replicates. The laboratory weighed w."""
    random, rows = np.random.default_rng(3), []
    for soil in range(8):
        limit, offset = 40 + 7 * soil + random.integers(5), 0.1 * random.standard_normal()
        for treatment in ("raw", "lime"):
            for replicate in "ab":
                half = np.exp(2 + 0.04 * limit - 0.6 * (treatment == "lime") + offset + 0.05 * random.standard_normal())
                given = (f"S{soil} {treatment} {replicate}", f"S{soil}", treatment, limit, 20 + soil % 3, 30 + 4 * soil)
                rows += [(*given, "drying", psi, round(0.5 / (1 + (psi / half) ** 0.7), 4)) for psi in PSI]
    columns = "sample,soil,Treatment,liquid_limit [%],plastic_limit [%],clay [%],path,suction [kPa],w [g/g]"
    return pd.DataFrame(rows, columns=columns.split(","))


def toml(name, **keys):
    path = Path(f"{name}.toml")
    path.write_text("\n".join(f"{key} = {json.dumps(value)}" for key, value in ({"name": name} | keys).items()))
    return path


DEFINITIONS = {
    "treated": dict(
        target="ln(gardner.psi_half)",
        predictors=["plasticity_index", "attribute.Treatment"],
        form="linear",
        group="soil",
    ),
    "ungrouped": dict(target="gardner.psi_half", predictors=["liquid_limit"], form="power"),
    "limits": dict(target="liquid_limit", predictors=["activity * clay"], form="linear", group="soil"),
    "two_models": dict(target="gardner.psi_half", predictors=["1 / brooks_corey.psi_b"], form="power"),
}


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    db = claybase.open(folder / "claybase.sqlite")
    db.add_model(EXAMPLES / "gardner.toml")
    db.ingest(study(), name="study.csv", source="study", citation="Our study")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        paths = [toml(name, **keys) for name, keys in DEFINITIONS.items() if name != "two_models"]
        for path in paths:
            path.write_text(path.read_text() + '\n[samples]\nsources = ["study"]' * (path.stem == "limits"))
        db.notices = db.correlate(paths).notices
    db.data = db.sql(
        """SELECT sample, soil, text AS treatment, liquid_limit, liquid_limit - plastic_limit AS ip, psi_half
        FROM samples JOIN attributes USING (source, sample) JOIN fit_gardner USING (source, sample) ORDER BY sample"""
    )
    return db


@pytest.fixture
def db(studied):
    return claybase.open(shutil.copy(studied.path, "claybase.sqlite"))


def means(db):
    return (
        db.data.assign(y=np.log(db.data["psi_half"])).groupby(["soil", "treatment"], as_index=False)[["y", "ip"]].mean()
    )


def test_groups_and_categories_agree_with_statsmodels(studied):
    rows = means(studied)
    clusters = {"groups": pd.factorize(rows["soil"])[0]}
    expected = smf.ols("y ~ ip + C(treatment)", rows).fit(cov_type="cluster", cov_kwds=clusters, use_t=True)
    order = ["Intercept", "ip", "C(treatment)[T.raw]"]
    found = studied.correlation("treated")
    assert found["coefficient"].tolist() == ["a", "b", "c[raw]"]
    assert found["value"].tolist() == pytest.approx(expected.params[order].tolist())
    assert found["std_error"].tolist() == pytest.approx(expected.bse[order].tolist())
    assert found[["ci_low", "ci_high"]].to_numpy() == pytest.approx(expected.conf_int().loc[order].to_numpy())
    assert found.loc[0, ["n", "n_members", "r2"]].tolist() == pytest.approx([8, 32, expected.rsquared])
    errors = [
        own["y"] - smf.ols("y ~ ip + C(treatment)", rows.drop(own.index)).fit().predict(own)
        for _, own in rows.groupby("soil")
    ]
    assert found["loo_rmse"][0] == pytest.approx(np.sqrt((pd.concat(errors) ** 2).mean()))
    studied.check()


def test_replicates_count_once_also_in_the_band(studied):
    soils = studied.data.drop_duplicates("soil")
    expected = smf.ols("liquid_limit ~ ip", soils).fit()
    assert studied.correlation("limits")["std_error"].tolist() == pytest.approx(expected.bse.tolist())
    predicted = studied.predict(source="study", correlation="limits").set_index("sample").loc[soils["sample"]]
    band = expected.get_prediction(soils).summary_frame()[["mean", "obs_ci_lower", "obs_ci_upper"]]
    assert predicted[["value", "low_95", "high_95"]].to_numpy() == pytest.approx(band.to_numpy())
    assert set(predicted["flags"]) == {"member"}


def test_it_takes_the_water_content_that_was_measured(studied):
    assert "treated takes the fits in gravimetric_water_content" in " ".join(studied.notices)
    assert "fits in gravimetric_water_content" in studied.correlation("treated").attrs["notes"][-1]


def test_rivals_are_ranked_on_the_same_groups_left_out(studied):
    data = studied.data
    errors = [
        own["psi_half"]
        - np.exp(smf.ols("np.log(psi_half) ~ np.log(liquid_limit)", data.drop(own.index)).fit().predict(own))
        for _, own in data.groupby("soil")
    ]
    scores = studied.sql("SELECT * FROM correlation_scores WHERE quantity = 'gardner.psi_half' ORDER BY loo_rmse")
    assert scores[["candidate", "n"]].to_numpy().tolist() == [["treated", 8], ["ungrouped", 8]]
    assert scores["loo_rmse"][1] == pytest.approx(np.sqrt((pd.concat(errors) ** 2).mean()))


def test_a_prediction_for_typed_properties_and_by_a_shipped_correlation(db):
    expected = smf.ols("np.log(psi_half) ~ np.log(liquid_limit)", db.sql(
        "SELECT * FROM samples JOIN fit_gardner USING (source, sample) WHERE source = 'study'"
    )).fit()  # fmt: skip
    band = np.exp(expected.get_prediction(pd.DataFrame({"liquid_limit": [150]})).summary_frame())
    (row,) = table("predict", "--correlation", "ungrouped", "--wl", 150).to_dict("records")
    assert [row["value"], row["low_95"]] == pytest.approx(band.loc[0, ["mean", "obs_ci_lower"]].tolist())
    assert row["flags"] == "outside_range:liquid_limit"
    usual = db.predict("S3 lime a").set_index("name").loc["compression_index"]
    named = db.predict("S3 lime a", correlation=usual["correlation"]).iloc[0]
    assert named[["value", "low_95", "high_95"]].tolist() == pytest.approx(
        usual[["value", "low_95", "high_95"]].tolist(), rel=1e-3
    )


def test_the_same_definition_again_changes_nothing(db):
    assert db.correlate(toml("treated", **DEFINITIONS["treated"])).renewed == []
    assert db.correlation("treated")["n"][0] == 8


def test_parameters_of_two_models(db):
    db.correlate(toml("two_models", **DEFINITIONS["two_models"] | {"predictors": ["1 / kosugi.sigma"]}))
    members = db.sql(
        """SELECT m.x, m.y, 1 / k.sigma, g.psi_half FROM correlation_members AS m
        JOIN fit_kosugi AS k USING (source, sample)
        JOIN fit_gardner AS g USING (source, sample) WHERE name = 'two_models' AND source = 'study'"""
    ).to_numpy()
    assert len(members) == 32
    assert members[:, :2] == pytest.approx(members[:, 2:])
    with pytest.raises(ClaybaseError, match="correlate --drop"):
        db.drop_model("gardner")
    with pytest.raises(ClaybaseError, match="Did you mean Treatment"):
        db.correlate(toml("typo", target="clay", predictors=['attribute("treatment")'], form="linear"))


def test_all_whose_data_are_in_it_are_credited(db):
    sources = db.sql("SELECT * FROM correlation_sources")
    assert sources.query("name == 'treated'")[["citation", "n"]].to_numpy().tolist() == [["Our study", 32]]
    totals = sources.dropna(subset="n").groupby("name")["n"].sum()
    latest = db.sql("SELECT name, n_members, max(version) FROM correlations WHERE n NOT NULL GROUP BY name")
    assert totals.to_dict() == dict(zip(latest["name"], latest["n_members"], strict=True))
    assert "Hamdaoui" in cli("correlation", "cc_wl").stdout
    db.export("correlations", output="correlations.csv")
    credits = pd.read_csv("correlations.csv").groupby("name")["credit"].first()
    assert credits["treated"] == "Our study"
    assert "Hamdaoui" in credits["cc_wl"]
    assert "Hamdaoui" in db.export("predictions", source="study").attrs["credit"]
    assert "The model gardner: Gardner (1958)" in cli("correlation", "treated").stdout


def test_the_figures_have_symbols_the_equation_and_n(studied):
    (axes,) = studied.plot(correlation="treated")[0].axes
    a, b, c = studied.correlation("treated")["value"]
    assert f"= {a:.2f} + {b:.4f}·I$_\\mathrm{{p}}$ + {c:.3f}·[Treatment is raw]; n = 8 groups" in axes.get_title("left")
    (figure,) = studied.plot(["S1 raw a", "S1 lime a"], model="gardner")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["S1 raw a (gardner)", "S1 lime a (gardner)"]


def test_the_indices_are_those_of_the_classification(studied):
    indices = studied.sql("SELECT sample, activity FROM classification WHERE source = 'study'").set_index("sample")
    members = studied.sql(
        "SELECT sample, x / clay AS x FROM correlation_members JOIN samples USING (source, sample) "
        "WHERE name = 'limits'"
    )
    assert members["x"].tolist() == pytest.approx(indices.loc[members["sample"], "activity"].tolist())


@pytest.mark.parametrize("name", [name for name, one in BUILT_IN.items() if one.form != "curve"])
def test_a_built_in_correlation_can_be_copied(name):
    _, (copy,) = parse(copy_of(BUILT_IN[name]))
    same = dict(name=name, is_own=False, definition=BUILT_IN[name].definition)
    if BUILT_IN[name].shipped:
        same |= {key: getattr(BUILT_IN[name], key) for key in ("shipped", "family", "identity", "reference")}
    assert replace(copy, **same) == BUILT_IN[name]


def test_a_copy_has_the_members_of_its_original():
    _, (copy,) = parse(copy_of(BUILT_IN["beta"]))
    original, copied = (observations_of([one], papers_soils()).drop(columns="name") for one in (BUILT_IN["beta"], copy))
    assert len(original) == 17
    assert original.equals(copied)


def test_the_open_compression_indices_agree_with_statsmodels():
    (path,) = shared("compression-index").glob("*.xlsx")
    values = SampleValues(Collection.of(read_bytes(path.read_bytes(), path.name), "lab"))
    keys = dict(
        target="ln(reported.compression_index)", predictors=["ln(initial_void_ratio)", "plasticity_index / 100"]
    )
    _, (correlation,) = parse(toml("cc", **keys, form="linear").read_text())
    members = members_of(correlation, values)
    samples = values.samples.join(values.collection.reported.groupby("sample_id")["value"].median())
    data = samples.loc[members["sample_id"]].astype(dict.fromkeys(["value", "initial_void_ratio"], float))
    expected = smf.ols(
        "np.log(value) ~ np.log(initial_void_ratio) + I((liquid_limit - plastic_limit) / 100)", data
    ).fit()
    fitted = regress(correlation, members)
    assert len(members) > 500
    assert fitted.version.estimate.coefficients == pytest.approx(expected.params.to_numpy())
    assert fitted.version.estimate.covariance == pytest.approx(expected.cov_params().to_numpy())
    band = expected.get_prediction(data).summary_frame()[["mean", "obs_ci_lower", "obs_ci_upper"]]
    assert np.transpose(fitted.band(x_of(members, correlation))) == pytest.approx(band.to_numpy())
    assert fitted.residuals["cooks_distance"].to_numpy() == pytest.approx(expected.get_influence().cooks_distance[0])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (dict(target="stratum"), "is text"),
        (dict(predictors=["2 * uscs"]), "character 5 .* is text"),
        (dict(group="clay"), "Unknown group"),
        (dict(predictors=["2"]), "must use a variable"),
        (dict(predictors=["silt" + " + silt" * 110]), "too costly"),
        (dict(form="proportional", predictors=["stratum"]), "category"),
    ],
)
def test_a_bad_definition_is_refused(keys, message):
    with pytest.raises(ClaybaseError, match=message):
        parse(toml("a", **dict(target="clay", predictors=["silt"], form="linear") | keys).read_text())
