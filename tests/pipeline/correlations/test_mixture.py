import numpy as np
import pytest
from scipy import stats

from claybase.pipeline.correlations import mixture
from claybase.pipeline.correlations.mixture import Mixture, Readings

MEANS = np.array([[0.0, 0.0], [3.0, 4.0]])
COVARIANCES = np.array([[[1.0, 0.6], [0.6, 1.0]], [[0.5, -0.2], [-0.2, 2.0]]])
NOISE = 0.1


def first_elements(values):
    precision = np.tile(np.diag([1 / NOISE**2, 0]), (len(values), 1, 1))
    return Readings(precision, np.column_stack([values, np.zeros(len(values))]) / NOISE**2)


def test_the_posterior_is_that_of_bayes_rule():
    prior = Mixture(np.array([0.3, 0.7]), MEANS, COVARIANCES, np.zeros((2, 2)))
    variance = COVARIANCES[:, 0, 0] + NOISE**2
    shares = prior.weights * stats.norm.pdf(1.4, MEANS[:, 0], np.sqrt(variance))
    shares /= shares.sum()
    second = MEANS[:, 1] + COVARIANCES[:, 0, 1] / variance * (1.4 - MEANS[:, 0])
    spread = COVARIANCES[:, 1, 1] - COVARIANCES[:, 0, 1] ** 2 / variance

    (mean,), (covariance,) = mixture.posterior(prior, first_elements([1.4]), np.zeros(2), np.zeros((2, 2)))
    assert mean[1] == pytest.approx(shares @ second)
    assert covariance[1, 1] == pytest.approx(shares @ (spread + second**2) - (shares @ second) ** 2)


def test_with_one_class_a_sites_offset_is_that_of_the_mixed_model():
    prior = Mixture(np.ones(1), MEANS[:1], COVARIANCES[:1], np.diag([0.25, 0]))
    v = 1 / (1 / 0.25 + 3 / (1 + NOISE**2))
    offset, covariance = mixture.site_offset(prior, first_elements([0.5, 1.0, 0.3]))
    assert (offset[0], covariance[0, 0]) == pytest.approx((v * 1.8 / (1 + NOISE**2), v))


def test_the_fit_recovers_classes_and_the_scatter_of_sites():
    random = np.random.default_rng(0)
    site_of, classes = np.repeat(np.arange(60), 20), (random.random(1200) < 0.7).astype(int)
    soils = np.array([random.multivariate_normal(2 * MEANS[each], COVARIANCES[each]) for each in classes])
    soils[:, 1] += random.normal(0, 0.8, 60)[site_of]
    readings = Readings(np.tile(np.eye(2) / NOISE**2, (1200, 1, 1)), soils / NOISE**2)
    start = Mixture(np.ones(1), np.zeros((1, 2)), 10 * np.eye(2)[None], np.diag([0.0, 1.0]))
    fitted = mixture.fit(start, readings, site_of, np.ones(1200), class_count=2)
    order = np.argsort(fitted.weights)
    assert fitted.weights[order] == pytest.approx([0.3, 0.7], abs=0.04)
    assert fitted.means[order] == pytest.approx(2 * MEANS, abs=0.3)
    assert np.sqrt(fitted.site_covariance[1, 1]) == pytest.approx(0.8, abs=0.15)
