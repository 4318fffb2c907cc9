"""The equations against the papers' numbers, against plain transcriptions, and at the ends of their domains."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from claybase.pipeline.models import MODELS, compression, effective_stress, retention
from plausible import abscissa, parameters

PSI = np.array([0.5, 7.0, 90.0, 2500.0, 4e5])
V = np.linspace(0.01, 1.6, 41)


def c(psi, r, a=1e6):
    return 1 - np.log(1 + psi / r) / np.log(1 + a / r)


def vg(psi, alpha, n):
    return (1 + (alpha * psi) ** n) ** (1 / n - 1)


def braudeau(v, v_a, v_b, v_c, v_d, k_0, k_2, k_1, e_0):
    e = np.e

    def f(x, p, q):
        return (q * (np.exp(x) - x - 1) + p * (e * x - np.exp(x) + 1)) / ((e - 2) * q + p)

    e_a = e_0 + k_0 * v_a
    e_b = e_a + (v_b - v_a) * ((e - 2) * k_1 + k_0) / (e - 1)
    e_c = e_b + k_1 * (v_c - v_b)
    e_d = e_c + (v_d - v_c) * ((e - 2) * k_1 + k_2) / (e - 1)
    zones = [
        e_0 + k_0 * v,
        e_a + (e_b - e_a) * f((v - v_a) / (v_b - v_a), k_0, k_1),
        e_b + k_1 * (v - v_b),
        e_d + (e_c - e_d) * f((v - v_d) / (v_c - v_d), k_2, k_1),
    ]
    return np.select([v < v_a, v < v_b, v < v_c, v < v_d], zones, e_d + k_2 * (v - v_d))


def tariq(v, v_a, v_b, v_c, e_0, e_b, c):
    from scipy.interpolate import CubicHermiteSpline

    cubic = CubicHermiteSpline([v_a, v_b], [e_0, e_b], [0, 1])(v)
    return np.select([v < v_a, v < v_b, v < v_c], [e_0, cubic, e_b + v - v_b], e_b + v - v_b + c / 2 * (v - v_c) ** 2)


def kosugi(psi, y_r, y_s, psi_m, sigma):
    from scipy.stats import lognorm

    return y_r + (y_s - y_r) * lognorm.sf(psi, sigma, scale=psi_m)


PLAIN = {
    "fredlund_xing": lambda x, y_s, a, n, m, psi_r: y_s * c(x, psi_r) / np.log(np.e + (x / a) ** n) ** m,
    "modified_van_genuchten": lambda x, y_s, alpha, n, m, s_res, a: y_s * (1 + (alpha * x) ** n) ** -m * c(x, s_res, a),
    "van_genuchten": lambda x, y_r, y_s, alpha, n: y_r + (y_s - y_r) * vg(x, alpha, n),
    "brooks_corey": lambda x, y_r, y_s, psi_b, **p: y_r + (y_s - y_r) * np.minimum(1, psi_b / x) ** p["lambda"],
    "kosugi": kosugi,
    "durner": lambda x, y_r, y_s, alpha_1, alpha_2, n_1, n_2, weight: (
        y_r + (y_s - y_r) * (weight * vg(x, alpha_1, n_1) + (1 - weight) * vg(x, alpha_2, n_2))
    ),
    "fredlund_shrinkage": lambda w, a, b, c: a * ((w / b) ** c + 1) ** (1 / c),
    "kim": lambda v, e_0, beta, phi: e_0 * np.exp(-beta * v) + phi * v,
    "peng_horn": lambda v, e_r, e_s, alpha, n, m: e_r + (e_s - e_r) * (1 + (alpha * v) ** -n) ** -m,
    "braudeau": braudeau,
    "tariq_durnford": tariq,
    "mbonimpa": lambda x, e_s, e_0, alpha, beta: e_s + (e_0 - e_s) / (1 + alpha * (x / 0.0980665) ** beta),
    "three_linear_segments": lambda x, e_0, e_s, psi_p, psi_es: (
        np.interp(np.log(x), np.log([psi_p, psi_es]), [e_0, e_s])
    ),
    "pereira_fredlund": lambda x, e_0, e_f, c, b: e_0 + (e_f - e_0) / (1 + (x / c) ** b),
    "habibagahi_mokhberi": lambda x, a, b: a * (x / 101.325) / (1 + b * x / 101.325) ** 2,
}  # fmt: skip


@pytest.mark.parametrize("name", PLAIN)
def test_the_guarded_equation_is_the_plain_one(name):
    values = parameters(name, np.random.default_rng(2))
    x = V if MODELS[name].kind == "shrinkage" else PSI
    np.testing.assert_allclose(MODELS[name](x, values), PLAIN[name](x, **values), rtol=1e-9)


@pytest.mark.parametrize("name", MODELS)
@given(seed=st.integers(0, 10**6))
def test_no_nan_negative_or_warning_over_the_domain(name, seed):
    model, (x, inputs) = MODELS[name], abscissa(name)
    if model.x == "suction":
        x = np.r_[0, np.geomspace(1e-9, 1e6, 60)]
        inputs = {"stress": 100.0, "saturation": np.linspace(1, 0, 61)}
    y = model(np.r_[0, x[1:]], parameters(name, np.random.default_rng(seed)) | inputs)
    assert np.all(np.isfinite(y) & (y >= 0))


@pytest.mark.parametrize(
    "name", [name for name, model in MODELS.items() if model.kind in ("retention", "suction_shrinkage", "collapse")]
)
@given(data=st.data())
def test_nor_at_the_corners_of_the_bounds(name, data):
    curve = {"y_limit": 1.0, "y_max": 1.0}
    values = {}
    for p in MODELS[name].parameters:
        value = data.draw(st.sampled_from([bound(curve) if callable(bound) else bound for bound in (p.low, p.high)]))
        values[p.name] = np.float64(max(value, values.get(p.after, value)))
    y = MODELS[name](np.r_[0, np.geomspace(1e-9, 1e6, 60)], values)
    assert np.all(np.isfinite(y) & (y >= 0))


def test_bensallams_calculated_column():
    """Points of Table 1(b), drying."""
    w = np.array([36, 34, 30, 26, 24, 22, 20, 18, 15])
    e = np.array([0.947, 0.939, 0.9124, 0.879, 0.862, 0.847, 0.836, 0.834, 0.832])
    fitted = MODELS["bensallam"](w / 100, {"e_l": 0.8325, "e_m": 0.9477, "w_sl": 0.1757, "w_m": 0.3717})
    assert np.sqrt(np.mean((fitted - e) ** 2)) == pytest.approx(0.0008, abs=1e-4)


def test_leongs_soil_jfa():
    ratios = compression.leong(200.0, 1.0, 1.43, -0.27, np.array([1, 0.5182]), 3.25)
    np.testing.assert_allclose(ratios, [0.6962, 0.9253], atol=1e-4)


def test_glacial_till():
    sr = MODELS["modified_van_genuchten"](
        500, {"y_s": 1, "alpha": 0.72e-3, "n": 0.59, "m": 0.67, "s_res": 1e6, "a": 1e6}
    )
    assert sr == pytest.approx(0.7459, abs=1e-4)
    assert effective_stress.effective_saturation(sr, 0.64) == pytest.approx(0.2941, abs=1e-4)
    assert effective_stress.smooth_effective_saturation(sr, 0.64) == pytest.approx(0.2943, abs=1e-4)


def test_bishops_stress_and_the_plastic_split():
    np.testing.assert_allclose(
        effective_stress.bishop_stress(100, 50, effective_stress.step_chi(np.array([0.99, 1]))), [100, 150]
    )
    assert effective_stress.plastic_split(0.01, 0.25) == pytest.approx((-0.0075, -0.0025))
    assert effective_stress.dissipation(200, 0.01, 80, 0.02) == pytest.approx(3.6)


def test_habibagahis_increment_integrates_to_a_hyperbola_in_the_modulus():
    """Eq. 1 is the derivative, in w, of the strain σ/(σ/ε_ult + K·Pa·w⁻ⁿ)."""

    def strain(w):
        return 150 / (150 / 0.2 + 0.5 * 101.325 * w**-1.8)

    total = quad(lambda w: compression.habibagahi_mokhberi_increment(150, w, 1, 0.5, 1.8, 0.2), 0.08, 0.25)[0]
    assert total == pytest.approx(strain(0.25) - strain(0.08))


def test_mualem():
    se, m = vg(PSI[:4], 0.1, 1.6), 1 - 1 / 1.6
    np.testing.assert_allclose(
        retention.mualem(PSI[:4], 0.1, 1.6), se**0.5 * (1 - (1 - se ** (1 / m)) ** m) ** 2, rtol=1e-8
    )
