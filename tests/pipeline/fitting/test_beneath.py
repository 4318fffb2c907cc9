"""The 95% intervals of fits that rest on other fits, on simulated soils."""

import numpy as np
import pandas as pd
import pytest

from claybase.pipeline import fit
from support import ROOT

SOILS = 400
PSI = np.array([1, 3, 6, 10, 20, 33, 60, 100, 300, 700, 1500.0])


def se(psi, alpha=0.05, n=1.5):
    return (1 + (alpha * psi) ** n) ** (1 / n - 1)


def simulated(rng, fixed, **noisy):
    """A table of `SOILS` samples. Each noisy column is a pair of its true values and their standard deviation."""
    length = len(next(iter(noisy.values()))[0])
    columns = {name: np.tile(np.broadcast_to(values, length), SOILS) for name, values in fixed.items()}
    columns |= {name: np.tile(true, SOILS) + rng.normal(0, sd, SOILS * length) for name, (true, sd) in noisy.items()}
    return pd.DataFrame(columns).assign(sample=np.repeat([f"S{i}" for i in range(SOILS)], length))


def held(tables, models, truth):
    """The share of the last model's intervals that hold the truth, by parameter."""
    parameters = fit(pd.concat(tables, ignore_index=True), models=models).parameters
    rows = parameters[(parameters["model"] == models[-1]) & parameters["name"].isin(list(truth))]
    true = rows["name"].map(truth)
    shares = ((rows["ci_low"] <= true) & (true <= rows["ci_high"])).groupby(rows["name"]).mean()
    assert set(shares.index) == set(truth)
    return shares


@pytest.mark.parametrize("model", ["microstructural_strength", "bishop_strength", "microstructural_stiffness"])
def test_strength_and_stiffness(model):
    rng = np.random.default_rng(1)
    retention = simulated(rng, {"suction [kPa]": PSI, "path": "drying"}, saturation=(0.3 + 0.68 * se(PSI, 0.02), 0.008))
    psi, stress = np.tile([0, 25, 50, 100, 200.0], 3), np.repeat([50, 100, 200.0], 5)
    sr_m = 0 if model == "bishop_strength" else 0.45
    suction_stress = psi * (0.3 + 0.68 * se(psi, 0.02) - sr_m) / (1 - sr_m)
    if model.endswith("strength"):
        truth = {"cohesion": 10, "friction_angle": 28} | ({"sr_m": sr_m} if sr_m else {})
        strength = 10 + (stress + suction_stress) * np.tan(np.radians(28))
        loads, noisy = {"net_normal_stress [kPa]": stress}, {"shear_strength [kPa]": (strength, 0.7)}
    else:
        truth = {"sr_m": sr_m, "kappa": 0.02}
        loads, noisy = (
            {"net_mean_stress [kPa]": stress},
            {"kappa_bar": (0.02 * stress / (stress + suction_stress), 1e-4)},
        )
    shares = held([retention, simulated(rng, loads | {"suction [kPa]": psi}, **noisy)], [model], truth)
    assert shares.between(0.92, 0.98).all(), shares


@pytest.mark.parametrize("against", ["suction [kPa]", "volumetric_water_content [-]"])
def test_conductivity(against):
    rng = np.random.default_rng(2)
    water = {"volumetric_water_content [-]": (0.08 + 0.35 * se(PSI), 0.003)}
    retention = simulated(rng, {"suction [kPa]": PSI, "path": "drying"}, **water)
    psi = np.geomspace(10, 200, 12)
    log_k = np.log10(1e-6 * se(psi) ** 0.5 * (1 - (1 - se(psi) ** 3) ** (1 / 3)) ** 2)
    x = psi if against.startswith("suction") else 0.08 + 0.35 * se(psi)
    k = simulated(rng, {against: x, "path": "drying"}, log_k=(log_k, 0.05))
    k["conductivity [m/s]"] = 10 ** k.pop("log_k")
    shares = held([retention, k], ["mualem_van_genuchten"], {"k_s": 1e-6, "l": 0.5})
    assert shares.between(0.92, 0.98).all(), shares


def test_leongs_eta():
    rng = np.random.default_rng(3)
    stress, tests = np.array([12.5, 25, 50, 100, 200, 400, 800, 1600]), []
    for inundated, s_0 in ((0, 0.5), (1, 1.0)):
        state = {"net_stress [kPa]": stress, "inundated": inundated, "initial_void_ratio": 0.6}
        void_ratios = 0.6 * (1 + 1.4 * s_0**2.5 * stress / 101.325) ** -0.25
        tests.append(simulated(rng, state | {"initial_saturation [-]": 0.5}, void_ratio=(void_ratios, 0.002)))
    assert held(tests, ["leong"], {"eta": 2.5}).between(0.92, 0.98).all()


def test_the_forty_soils_of_the_case():
    folder = ROOT / "tests" / "cases" / "combined" / "strength-intervals"
    tables = [pd.read_csv(folder / name) for name in ("swcc.csv", "shear.csv")]
    assert 40 * held(tables, ["microstructural_strength"], {"sr_m": 0.45})["sr_m"] >= 36
