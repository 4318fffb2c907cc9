"""`derive` and `export`, on the example soil: θr 0.1, θs 0.4, α 0.2/kPa and n 1.5."""

import io
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import erfc

from support import ROOT, cli, sql, table

PSI = np.geomspace(0.3, 3000, 17)
KS, CONNECTIVITY = 2e-6, -1.0


def saturation(psi):
    return (1 + (0.2 * psi) ** 1.5) ** (-1 / 3)


def mualem(psi, connectivity):
    return saturation(psi) ** connectivity * (1 - (1 - saturation(psi) ** 3) ** (1 / 3)) ** 2


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    water = {"suction [kPa]": PSI, "theta [-]": 0.1 + 0.3 * saturation(PSI)}
    strength = {"cohesion [kPa]": 0, "friction_angle [deg]": 30}
    tables = {
        "plain": {"sample": "plain", "initial_void_ratio": 1.0} | water | strength,
        "water": {"sample": "tested", "saturated_conductivity [m/s]": 5e-6} | water,
        "flow": {
            "sample": "tested",
            "suction [kPa]": PSI[:12],
            "conductivity [m/s]": KS * mualem(PSI[:12], CONNECTIVITY),
        },
        "oedometer": {
            "sample": "clay",
            "net_stress [kPa]": [0, 12.5, 25, 50, 100, 200, 400, 800, 1600],
            "void_ratio": [1, 0.99, 0.978, 0.966, 0.948, 0.89, 0.77, 0.65, 0.53],
        },
        "limits": {
            "sample": ["A", "B", "C"],
            "location_id": ["BH1", "BH1", "BH2"],
            "depth [m]": [1.0, 3.0, 4.0],
            "stratum": ["Fill", "Clay", "Clay"],
            "liquid_limit [%]": [30, 60, 45],
            "plastic_limit [%]": 24,
            "sand [%]": 25,
            "silt [%]": 40,
            "clay [%]": 35,
        },
    }
    for name, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    shutil.copy(ROOT / "tests/cases/tables/dry-density-ignored.csv", folder)
    database = folder / "claybase.sqlite"
    cli("ingest", *folder.glob("*.csv"), "--db", database, "--no-prefect")
    cli("refit", "--db", database, "--no-prefect")
    return database


@pytest.fixture(autouse=True)
def _database(built, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(built, "claybase.sqlite")


def exported(*arguments):
    told = cli("export", *arguments)
    return pd.read_csv(io.StringIO(told.stdout)), told.stderr


def mater(*arguments):
    """θ, suction in kPa and K in m/s of Mater.in, with its first line and the notes."""
    notes = cli("export", "mater", *arguments).stderr
    lines = Path("Mater.in").read_text().splitlines()
    theta, head, k, _ = np.loadtxt(lines[5:]).T
    return theta, -head * 0.0980665, k / 8.64e6, lines[0], notes


def test_a_dry_density_gives_theta_in_derive_and_for_hydrus():
    row = table("derive", "K4", "--suction", 33).iloc[0]
    assert row[["volumetric_water_content [-]", "void_ratio [-]"]].tolist() == pytest.approx([0.276, 1.208], abs=1e-3)
    q_r, q_s, alpha, n = exported("hydrus", "K4")[0].iloc[0][["Qr [-]", "Qs [-]", "Alpha [1/cm]", "n [-]"]]
    assert q_r + (q_s - q_r) * (1 + (alpha * 33 / 0.0980665) ** n) ** (1 / n - 1) == pytest.approx(0.276, abs=1e-3)


def test_the_default_stays_and_points_to_the_fit():
    told = cli("derive", "tested", "--suction", 0, "--format", "csv")
    assert pd.read_csv(io.StringIO(told.stdout))["conductivity [m/s]"][0] == 5e-6
    assert "Fredlund–Xing–Huang" in told.stderr
    assert "--permeability fitted" in told.stderr
    assert "--permeability fitted" not in cli("derive", "plain").stderr
    assert "has none" in cli("derive", "plain", "--permeability", "fitted", status=1).stderr


def test_the_fitted_conductivity_is_the_measured_one_everywhere():
    rows = table("derive", "tested", "--permeability", "fitted", "--suction", "1,10,1000")
    np.testing.assert_allclose(
        rows["conductivity [m/s]"], KS * mualem(np.array([1, 10, 1000]), CONNECTIVITY), rtol=0.01
    )
    assert rows["flags"].fillna("").tolist() == ["", "", "conductivity_untested"]
    row, notes = exported("hydrus", "tested", "--permeability", "fitted")
    assert row.loc[0, ["Ks [cm/day]", "l [-]"]].tolist() == pytest.approx([KS * 8.64e6, CONNECTIVITY], rel=1e-3)
    assert "not the measured 5e-06 m/s" in notes
    _, psi, k, label, _ = mater("tested", "--permeability", "fitted", "--retention-model", "van_genuchten")
    np.testing.assert_allclose(k[:80], KS * mualem(psi[:80], CONNECTIVITY), rtol=0.01)
    assert "permeability fitted" in label


@pytest.mark.parametrize("method", ["fredlund", "mualem", "fitted", "predicted"])
def test_a_given_conductivity_wins_and_k_never_rises(method):
    options = ("tested", "--permeability", method, "--conductivity")
    k = table("derive", *options, 1e-7)["conductivity [m/s]"]
    assert k[0] == pytest.approx(1e-7)
    assert k.is_monotonic_decreasing
    assert exported("functions", *options, 1e-7)[0]["conductivity [m/s]"][0] == pytest.approx(1e-7)
    for what, column in (("hydrus", "Ks [cm/day]"), ("seepw", "Ks [m/s]"), ("plaxis", "k [m/day]")):
        assert exported(what, *options, 0.001)[0][column][0] == pytest.approx(0.001)
    _, _, k, _, notes = mater(*options, 0.864)
    assert k[0] == pytest.approx(1e-7, rel=0.05)
    assert np.all(np.diff(k) <= 0)
    assert f"Permeability ({method})" in notes


def test_a_predicted_conductivity_has_its_band_and_its_mark():
    rows = table("derive", "plain", "--permeability", "predicted", "--suction", "1:1500:50")
    assert len(rows) == 50
    assert rows["flags"].str.contains("predicted_conductivity").all()
    assert (rows["conductivity_high [m/s]"] > 100 * rows["conductivity_low [m/s]"]).all()
    assert (
        table("derive", "plain", "--permeability", "predicted", "--suction", 0.5)["relative_permeability [-]"][0] == 1
    )
    table_of_hydrus, notes = exported("hydrus", "plain", "--permeability", "predicted")
    row = table_of_hydrus.iloc[0]
    assert "predicted_conductivity" in row["flags"]
    assert np.isnan(row["Ks [cm/day]"])
    matched = float(re.search(r"matching point of (\S+) m/s", notes)[1]) * mualem(rows["suction [kPa]"], row["l [-]"])
    assert np.abs(np.log10(matched / rows["conductivity [m/s]"]))[:35].max() < 0.5


def test_mater_names_the_method_that_goes_with_the_model():
    *_, label, notes = mater("tested", "--retention-model", "kosugi")
    assert "permeability fredlund" in label
    assert "It is not Mualem's K" in notes
    assert "l = 0.5" not in notes
    assert "Model=10" in notes
    assert "Qr Qs Ks: 0.1" in notes


@pytest.mark.parametrize(("model", "number"), [("brooks_corey", 2), ("kosugi", 4), ("durner", 5)])
def test_the_row_for_hydrus_is_the_curve_of_the_table(model, number):
    """By the equations of MATERIAL.FOR in HYDRUS-1D."""
    options = ("tested", "--retention-model", model, "--permeability", "mualem")
    rows, notes = exported("hydrus", *options)
    q_r, q_s, alpha, n, k_s, connectivity, *second = rows.iloc[0, 2:-4]
    theta, psi, k, *_ = mater(*options)
    h = psi[:70] / 0.0980665
    if model == "brooks_corey":
        se = np.maximum(alpha * h, 1) ** -n
        k_r = se ** (connectivity + 2 + 2 / n)
    elif model == "kosugi":
        se = erfc(np.log(h / alpha) / n / 2**0.5) / 2
        k_r = se**connectivity * (erfc((np.log(h / alpha) / n + n) / 2**0.5) / 2) ** 2
    else:
        modes = [(1 - second[0], alpha, n), second]
        parts = [(w, a, (a * h) ** (n - 1), (1 + (a * h) ** n) ** (1 / n - 1)) for w, a, n in modes]
        se = sum(w * s for w, _, _, s in parts)
        k_r = (
            se**connectivity
            * (sum(w * a * (1 - v * s) for w, a, v, s in parts) / sum(w * a for w, a, *_ in parts)) ** 2
        )
    np.testing.assert_allclose(theta[:70], q_r + (q_s - q_r) * se, rtol=1e-6)
    np.testing.assert_allclose(k[:70] * 8.64e6, k_s * k_r, rtol=1e-4)
    assert f"Model={number}" in notes


def test_the_parameters_for_seepw_and_plaxis():
    row = exported("seepw", "plain")[0].iloc[0]
    assert row[["theta_r [-]", "theta_s [-]", "a [kPa]", "n [-]"]].tolist() == pytest.approx(
        [0.1, 0.4, 5, 1.5], rel=1e-4
    )
    row = exported("plaxis", "plain")[0].iloc[0]
    names = ["S_res [-]", "S_sat [-]", "g_a [1/m]", "g_n [-]", "g_l [-]", "e_init [-]"]
    assert row[names].tolist() == pytest.approx([0.2, 0.8, 1.96133, 1.5, 0.5, 1], rel=1e-4)
    row = exported("plaxis", "tested")[0].iloc[0]
    assert row[["S_res [-]", "S_sat [-]", "k [m/day]"]].tolist() == pytest.approx([0.25, 1, 0.432], rel=1e-4)
    assert "assumed_saturated" in row["flags"]


def test_the_rival_chis_come_on_request_and_stop_at_1500_kpa():
    options = ("derive", "plain", "--suction", "100,1500,1501", "--retention-model", "van_genuchten")
    assert "chi [-]" not in table(*options)
    rows = table(*options, "--chi", "vanapalli")
    assert rows["shear_strength [kPa]"][0] == pytest.approx(12.862, abs=2e-3)
    assert rows["chi [-]"].isna().tolist() == [False, False, True]
    # The tangent at the inflection of van Genuchten's curve in ln ψ, for m = 1/3.
    air_entry = 3 ** (1 / 1.5) / 0.2 * np.exp(-(1 - 4 ** (-1 / 3)) / (1.5 * 4 ** (-4 / 3)))
    chi = table(*options, "--chi", "khalili")["chi [-]"]
    assert chi.tolist() == pytest.approx(
        [(100 / air_entry) ** -0.55, (1500 / air_entry) ** -0.55, np.nan], 1e-3, nan_ok=True
    )


def test_khalilis_chi_is_flagged_once_the_soil_has_drained():
    """The example soil holds a tenth of its drainable water at 500 kPa."""
    rows = table("derive", "plain", "--suction", "10,500", "--retention-model", "van_genuchten", "--chi", "khalili")
    assert rows["flags"].fillna("").tolist() == ["", "past_residual_state"]


def test_a_curve_with_no_wet_point_is_flagged_in_a_row_of_parameters():
    psi = PSI[PSI > 110]
    pd.DataFrame({"sample": "dry", "suction [kPa]": psi, "theta [-]": 0.1 + 0.3 * saturation(psi)}).to_csv("dry.csv")
    cli("run", "dry.csv", "--no-prefect")
    assert "extrapolated" in exported("hydrus", "dry")[0]["flags"].item()


def test_the_lines_of_the_preconsolidation_stress_can_be_tried():
    assert table("derive", "clay", "--preconsolidation")["value"][0] == pytest.approx(147, rel=0.01)
    chosen = table("derive", "clay", "--virgin-line", "400:1600", "--first-line", ":60", "--bend", 100)
    assert chosen["value"][:4].tolist() == pytest.approx([147, 164, 153, 151], rel=0.05)


def test_a_predicted_retention_curve_is_taken_only_when_asked():
    for arguments in (("derive", "B"), ("export", "hydrus", "B"), ("export", "mater", "B", "--conductivity", 1)):
        assert "--predicted" in cli(*arguments, status=1).stderr
    cli("correlate", "--no-prefect")
    stored = sql("SELECT * FROM predictions WHERE sample = 'B' AND suction = 100").iloc[0]
    row = table("derive", "B", "--predicted", "--suction", 100).iloc[0]
    names = [f"volumetric_water_content{end} [-]" for end in ("", "_low", "_high")]
    assert row[names].tolist() == pytest.approx(stored[["value", "low_95", "high_95"]].tolist(), abs=0.005)
    assert row["flags"] == "predicted_retention"
    rows, notes = exported("hydrus", "B", "--predicted", "--permeability", "predicted")
    assert rows["flags"][0] == "predicted_retention,predicted_conductivity"
    assert "not measured" in notes
    assert "predicted van_genuchten" in mater("B", "--predicted", "--conductivity", 1)[3]
    assert "of its own" in exported("hydrus", "plain", "--predicted")[1]


def test_samples_with_limits_alone_are_classed():
    rows = sql("SELECT sample, uscs, bs5930, texture FROM classification WHERE sample IN ('A', 'B') ORDER BY 1")
    assert rows.to_numpy().tolist() == [["A", "ML", "ML", "clay loam"], ["B", "CH", "CH", "clay loam"]]


@pytest.mark.parametrize(
    ("selection", "samples"),
    [
        (("--stratum", "clay"), ["B", "C"]),
        (("--location", "BH1"), ["A", "B"]),
        (("--depth", "2:5", "--location", "BH2"), ["C"]),
    ],
)
def test_a_view_is_exported_by_stratum_location_and_depth(selection, samples):
    assert sorted(exported("classification", *selection)[0]["sample"]) == samples


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("export", "samples", "--stratum", "Cley"), "Clay"),
        (("export", "runs", "--depth", "2:5"), "no rows of samples"),
        (("export", "hydrus", "plain", "--depth", "2:5"), "Give a name or a selection"),
        (("export", "hydrus", "plain", "--retention-model", "fredlund_xing"), "export mater"),
        (("export", "plaxis", "plain", "--retention-model", "kosugi"), "export functions"),
        (("export", "seepw", "plain", "--conductivity", 25), "Check its unit"),
        (("derive", "plain", "--retention-model", "mbonimpa"), "Unknown retention model"),
        (("derive", "plain", "--retention-model", "pdi", "--permeability", "mualem"), "closed form goes with"),
        (("derive", "clay", "--virgin-line", "900:1000"), "two of the loads"),
        (("derive", "clay", "--virgin-line", "400"), "such as 400:1600"),
    ],
)
def test_a_mistake_names_its_mend(arguments, message):
    assert message in cli(*arguments, status=1).stderr


def test_an_option_that_an_export_cannot_use_is_named():
    assert "--suction has no effect" in exported("hydrus", "plain", "--suction", 10)[1]
