"""Strength from triaxial tests, and from points that have their own Sr."""

import numpy as np
import pytest

from claybase.pipeline.models.effective_stress import bishop_strength
from support import cli, one, shared, sql, write


def deviator(cohesion, friction_angle, effective_confining_stress):
    """By Rankine's passive coefficient, which claybase does not use."""
    passive = np.tan(np.radians(45 + friction_angle / 2)) ** 2
    return (passive - 1) * effective_confining_stress + 2 * cohesion * np.sqrt(passive)


def fitted(model):
    rows = sql("SELECT sample, name, value FROM parameters WHERE model = ?", model)
    rmse = sql("SELECT sample, rmse FROM fits WHERE model = ?", model).set_index("sample")
    return rows.pivot(index="sample", columns="name", values="value").join(rmse)


def test_the_deviator_stress_at_failure():
    q = bishop_strength(50, friction_angle=30, cohesion=10, stress=100, sr=0.6, triaxial=True)
    assert q == pytest.approx(294.6, abs=0.05)


def test_a_measured_saturation_goes_before_the_retention_curve_s():
    """The retention curve is that of A. B was sheared drier than it, and C has no Sr at all."""
    suctions = np.array([0, 25, 50, 100, 200, 400])

    def on_the_curve(psi):
        return (1 + (psi / 80) ** 1.5) ** (-1 / 3)

    rows = []
    for name, share, is_given in (("A", 1, False), ("B", 0.8, True), ("C", 1, False)):
        for stress in (50, 150):
            for psi, sr in zip(suctions, share * on_the_curve(suctions), strict=True):
                q = deviator(12, 28, stress + psi * (sr - 0.3) / 0.7)
                rows.append((name, psi, stress, q, sr if is_given and psi else ""))
    write("shear.csv", "sample,suction [kPa],net_confining_stress [kPa],deviator_stress [kPa],saturation [-]", rows)
    retention = [(name, psi, on_the_curve(psi)) for name in "AB" for psi in np.geomspace(1, 3000, 9)]
    write("retention.csv", "sample,suction [kPa],saturation [-]", retention)
    cli("ingest", "shear.csv", "retention.csv")
    cli("refit")
    found = fitted("microstructural_strength")[["cohesion", "friction_angle", "sr_m"]]
    assert found.to_numpy() == pytest.approx(np.array([[12, 28, 0.3]] * 2), rel=0.01)
    assert one("SELECT count(*) FROM curves WHERE kind = 'retention'") == 2
    assert "saturation of each point" in one("SELECT reason FROM fits WHERE sample = 'C' AND model = 'bishop_strength'")


def test_tang_s_soils():
    cli("ingest", shared("tang/strength_master.csv"))
    cli("refit")
    assert sql("SELECT sample, n_points FROM curves").to_numpy().tolist() == [["MH", 32], ["SC", 8], ["ML", 46]]
    bishop = fitted("bishop_strength")
    expected = np.array([[3.8, 30.7, 36.9], [8.3, 32.2, 42.6], [9.6, 33.5, 15.5]])
    assert bishop[["cohesion", "friction_angle", "rmse"]].to_numpy() == pytest.approx(expected, rel=0.02)
    assert set(sql("SELECT model FROM fits WHERE is_best")["model"]) == {"bishop_strength"}

    for soil, cohesion, friction_angle in (("MH", 13.1, 27), ("ML", 19.3, 30), ("SC", 0, 36)):
        cli("fix", soil, "bishop_strength.cohesion", cohesion, "--reason", "saturated tests")
        cli("fix", soil, "bishop_strength.friction_angle", friction_angle, "--reason", "saturated tests")
    cli("refit")
    rmse = fitted("bishop_strength")["rmse"]
    assert rmse.tolist() == pytest.approx([40.2, 44.1, 22.5], rel=0.02)

    points = sql("SELECT * FROM points").join(fitted("bishop_strength"), on="sample")
    envelope = [points[name].to_numpy() for name in ("x", "friction_angle", "cohesion", "stress")]
    errors = [bishop_strength(*envelope, chi, triaxial=True) - points["y"] for chi in (points["saturation"], 0, 1)]
    assert np.sqrt(np.mean(np.square(errors), axis=1)) == pytest.approx([41, 94, 76], rel=0.02)
