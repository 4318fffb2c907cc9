"""The expected values come from the model's dense covariance matrix, which the code never forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from claybase.pipeline.correlations import mixed_model


def made_up(seed, sites=12):
    random = np.random.default_rng(seed)
    site = np.repeat(np.arange(sites), random.integers(1, 12, sites))
    x = random.normal(size=len(site))
    y = -1.2 + 1.4 * x + random.normal(0, 0.25, sites)[site] + random.normal(0, 0.35, len(site))
    return mixed_model.Tests(np.column_stack([np.ones(len(x)), x]), y, site)


def covariance_of(tests, sigma, tau):
    return sigma**2 * np.eye(len(tests.y)) + (tests.sites[:, None] == tests.sites) * tau**2


def generalised_least_squares(tests, sigma, tau):
    weights = np.linalg.inv(covariance_of(tests, sigma, tau))
    covariance = np.linalg.inv(tests.design.T @ weights @ tests.design)
    return covariance @ tests.design.T @ weights @ tests.y, covariance


def test_the_fit_maximises_the_restricted_likelihood():
    tests = made_up(3, sites=20)

    def deviance(logs):
        sigma, tau = np.exp(logs)
        matrix = covariance_of(tests, sigma, tau)
        coefficients, covariance = generalised_least_squares(tests, sigma, tau)
        residuals = tests.y - tests.design @ coefficients
        volumes = np.linalg.slogdet(matrix)[1] - np.linalg.slogdet(covariance)[1]
        return volumes + residuals @ np.linalg.solve(matrix, residuals)

    best = np.exp(optimize.minimize(deviance, [-1.0, -1.5]).x)
    estimate = mixed_model.fit(tests)
    assert [estimate.sigma, estimate.tau] == pytest.approx(best, rel=2e-3)
    assert estimate.coefficients == pytest.approx(generalised_least_squares(tests, *best)[0], rel=1e-3)


@given(st.integers(0, 1000))
def test_sites_go_in_and_come_out_as_if_all_were_fitted_again(seed):
    tests, tau = made_up(seed), 0.25
    first, later = tests.take(tests.sites < 8), tests.take(tests.sites >= 2)
    estimate = mixed_model.Estimate(*generalised_least_squares(first, 0.35, tau), 0.35, tau)
    updated = mixed_model.updated(estimate, without=first.take(first.sites < 2), adding=tests.take(tests.sites >= 8))
    coefficients, covariance = generalised_least_squares(later, 0.35, tau)
    assert updated.coefficients == pytest.approx(coefficients)
    assert updated.covariance == pytest.approx(covariance)

    without_site_5, _ = generalised_least_squares(later.take(later.sites != 5), 0.35, tau)
    expected = (later.y - later.design @ without_site_5)[later.sites == 5]
    assert mixed_model.left_out_residuals(updated, later)[later.sites == 5] == pytest.approx(expected)


def test_a_sites_offset_and_variance_follow_the_formula():
    estimate = mixed_model.Estimate(np.array([-1.17]), np.zeros((1, 1)), sigma=0.36, tau=0.14)
    v = 1 / (1 / 0.14**2 + 3 / 0.36**2)
    mean, _ = mixed_model.at_site(estimate, np.ones((1, 1)), np.ones((3, 1)), np.array([0.5, 0.2, 0.3]))
    assert mean == pytest.approx(-1.17 + v * 1.0 / 0.36**2)
    assert mixed_model.variance_at_site(estimate, np.ones((1, 1)), np.ones((3, 1))) == pytest.approx(v + 0.36**2)


@pytest.mark.parametrize(
    ("residuals", "total"),
    [([0.1, 0.0, -1.5], 0.1 - 0.54), ([0.0, -1.5], -0.54), ([1.2, 1.3], 2.5), ([1.2, 1.3, 1.1], 3.6), ([1.2], 1.2)],
)
def test_an_outlier_counts_as_one_and_a_half_sigma_but_tests_that_agree_count_in_full(residuals, total):
    estimate = mixed_model.Estimate(np.zeros(1), np.zeros((1, 1)), sigma=0.36, tau=0.2)
    v = 1 / (1 / 0.2**2 + len(residuals) / 0.36**2)
    mean, _ = mixed_model.at_site(estimate, np.ones((1, 1)), np.ones((len(residuals), 1)), np.array(residuals))
    assert mean == pytest.approx(v * total / 0.36**2)


def test_the_variance_at_a_fitted_site_is_that_of_kriging():
    tests, tau = made_up(1), 0.25
    estimate = mixed_model.Estimate(*generalised_least_squares(tests, 0.35, tau), 0.35, tau)
    new, here = np.array([1, 1.5]), tests.sites == 4
    with_new = here * tau**2
    system = np.block([[covariance_of(tests, 0.35, tau), tests.design], [tests.design.T, np.zeros((2, 2))]])
    right = np.concatenate([with_new, new])
    weights = np.linalg.solve(system, right)
    residuals = (tests.y - tests.design @ estimate.coefficients)[here]
    mean, _ = mixed_model.at_site(estimate, new[None], tests.design[here], residuals)
    assert mean == pytest.approx(weights[:-2] @ tests.y)
    variance = mixed_model.variance_at_site(estimate, new[None], tests.design[here])
    assert variance == pytest.approx(0.35**2 + tau**2 - weights @ right)


def test_local_tests_count_most_for_soil_like_their_own():
    """Against a Gaussian process with the same covariance, written out in full."""
    estimate = mixed_model.Estimate(np.array([0.0, 1.0]), np.zeros((2, 2)), sigma=0.3, tau=0.15)
    tested, new = np.log([0.3, 0.35, 2.0, 2.4]), np.log([0.32, 2.2])
    residuals = np.array([0.3, 0.3, -0.3, -0.3])
    likeness = mixed_model.Likeness(firm=0.15, soft=0.5, soft_sigmas=1, local=tested)
    designs = [np.column_stack([np.ones(len(x)), x]) for x in (new, tested)]
    mean, _ = mixed_model.at_site(estimate, *designs, residuals, likeness)

    def shared(a, b):
        soft_a, soft_b = (np.clip(np.log(np.exp(x) / 0.15) / np.log(0.5 / 0.15), 0, 1) for x in (a, b))
        return 0.15**2 + 0.3**2 * (0.2 + soft_a[:, None] * soft_b) * np.exp(-0.5 * ((a[:, None] - b) / 0.35) ** 2)

    offsets = shared(new, tested) @ np.linalg.solve(shared(tested, tested) + 0.8 * 0.3**2 * np.eye(4), residuals)
    assert mean - new == pytest.approx(offsets, abs=0.005)
    assert offsets[0] > 0.15 > -0.15 > offsets[1]
