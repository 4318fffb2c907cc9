"""A regression in which the soils of one site err together.

    y = x·β + u + ε,    u ~ N(0, τ²) for each site,    ε ~ N(0, σ²) for each sample

The first column of x is 1. This is the simplest form of the hierarchical model of Ching, Wu and Phoon (2021). All that
it needs of a site are the sums of products of (x, y), so sites can be added to an estimate, or taken out of it, without
the samples of the others.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from claybase.schema.units import Array

FURTHEST_LOCAL_TEST = 1.5
"""In σ. A test further from the median of its site's tests moves the site's offset as if it lay this far."""
TRUST_IN_SCATTER = 10
"""The number of local tests at which a site's own scatter counts as much as that of the other sites."""


class Tests(NamedTuple):
    """Rows of the design matrix, with their y and the name of their site."""

    design: Array
    y: Array
    sites: Array

    def take(self, rows: Array) -> "Tests":
        return Tests(self.design[rows], self.y[rows], self.sites[rows])


@dataclass(frozen=True)
class Estimate:
    """β with its covariance, σ and τ. With no site effect, τ is 0."""

    coefficients: Array
    covariance: Array
    sigma: float
    tau: float


def _sums_of_products(tests: Tests) -> Array:
    """(x, y)ᵀ(x, y) of each site, in the order in which the sites first appear."""
    columns = np.column_stack([tests.design, tests.y])
    site_of, names = pd.factorize(tests.sites)
    sums = np.zeros((len(names), columns.shape[1], columns.shape[1]))
    np.add.at(sums, site_of, columns[:, :, None] * columns[:, None, :])
    return sums


def _weighted(sums: Array, ratio: float) -> tuple[Array, Array]:
    """Each site's sums less what its own u explains, and the log of the determinant of its correlation matrix.

    `ratio` is τ/σ.
    """
    totals = sums[:, 0, :]
    determinants = 1 + ratio**2 * totals[:, 0]
    explained = ratio**2 * totals[:, :, None] * totals[:, None, :] / determinants[:, None, None]
    return sums - explained, np.log(determinants)


def _information(estimate: Estimate, tests: Tests) -> Array:
    """What each site says about β: its precision matrix, with precision times β as a last column."""
    weighted, _ = _weighted(_sums_of_products(tests), estimate.tau / estimate.sigma)
    return weighted[:, :-1, :] / estimate.sigma**2


def _information_held(estimate: Estimate) -> Array:
    precision = np.linalg.inv(estimate.covariance)
    return np.column_stack([precision, precision @ estimate.coefficients])


def _solved(estimate: Estimate, information: Array) -> Estimate | None:
    precision = information[:, :-1]
    lengths = np.sqrt(np.diag(np.linalg.inv(estimate.covariance)))
    if np.linalg.eigvalsh(precision / lengths / lengths[:, None]).min() < 1e-9:
        return None
    covariance = np.linalg.inv(precision)
    return replace(estimate, coefficients=covariance @ information[:, -1], covariance=covariance)


def fit(tests: Tests) -> Estimate:
    """Estimate β, σ and τ by restricted maximum likelihood (Patterson and Thompson, 1971)."""
    sums = _sums_of_products(tests)
    freedom = len(tests.y) - tests.design.shape[1]

    def at(log_ratio: float) -> tuple[float, Estimate]:
        ratio = float(np.exp(log_ratio))
        weighted, log_determinants = _weighted(sums, ratio)
        total = weighted.sum(axis=0)
        coefficients = np.linalg.solve(total[:-1, :-1], total[:-1, -1])
        variance = max(total[-1, -1] - coefficients @ total[:-1, -1], 1e-12 * total[-1, -1], 1e-300) / freedom
        deviance = freedom * np.log(variance) + log_determinants.sum() + np.linalg.slogdet(total[:-1, :-1])[1]
        sigma = float(np.sqrt(variance))
        covariance = variance * np.linalg.inv(total[:-1, :-1])
        return deviance, Estimate(coefficients, covariance, sigma, sigma * ratio)

    best = scipy.optimize.minimize(lambda x: at(x[0])[0], [-0.7], method="L-BFGS-B", bounds=[(-7.0, 5.0)])
    return at(best.x[0])[1]


def updated(estimate: Estimate, without: Tests, adding: Tests) -> Estimate | None:
    """The estimate with some of its tests taken out and others put in. σ and τ stay.

    None where what is left does not fix β.
    """
    information = _information_held(estimate)
    information -= _information(estimate, without).sum(axis=0)
    information += _information(estimate, adding).sum(axis=0)
    return _solved(estimate, information)


def left_out_residuals(estimate: Estimate, tests: Tests) -> Array:
    """Each residual from the β that has not seen its site. NaN where the other sites do not fix β."""
    residuals = np.full(len(tests.y), np.nan)
    whole = _information_held(estimate)
    site_of, _ = pd.factorize(tests.sites)
    for site, information in enumerate(_information(estimate, tests)):
        others = _solved(estimate, whole - information)
        if others is not None:
            rows = site_of == site
            residuals[rows] = tests.y[rows] - tests.design[rows] @ others.coefficients
    return residuals


def _site_variance(estimate: Estimate, count: int) -> float:
    """v = 1/(1/τ² + k/σ²), of a site's offset after k local tests."""
    return 1 / (1 / estimate.tau**2 + count / estimate.sigma**2)


def variance_at_site(estimate: Estimate, design: Array, local_design: Array) -> Array:
    """Of a new y at each row of `design`: that of a sample, of the site's offset, and of the line."""
    of_the_site = _site_variance(estimate, len(local_design))
    # Local tests also make up for part of the error in β.
    uncalibrated = design - of_the_site * local_design.sum(axis=0) / estimate.sigma**2
    of_the_line = ((uncalibrated @ estimate.covariance) * uncalibrated).sum(axis=1)
    return estimate.sigma**2 + of_the_site + of_the_line


def _tempered(residuals: Array, sigma: float) -> Array:
    """With outliers drawn in. Between two tests that disagree, the other sites decide."""
    if len(residuals) < 2:
        return residuals
    middle = np.median(residuals if len(residuals) > 2 else np.append(residuals, 0))
    return np.clip(residuals, middle - FURTHEST_LOCAL_TEST * sigma, middle + FURTHEST_LOCAL_TEST * sigma)


def at_site(estimate: Estimate, design: Array, local_design: Array, local_residuals: Array) -> tuple[Array, Array]:
    """The mean and the standard deviation of y at each row of `design`, at a site with these local tests.

    With k tests whose residuals sum to r, a site's offset is v·r/σ². A site whose tests scatter more or less than
    usual gets a wider or a narrower band, in which an outlier counts in full.
    """
    gain = _site_variance(estimate, len(local_residuals)) / estimate.sigma**2
    mean = design @ estimate.coefficients + gain * _tempered(local_residuals, estimate.sigma).sum()

    surprise = (local_residuals @ local_residuals - gain * local_residuals.sum() ** 2) / estimate.sigma**2
    scale = (TRUST_IN_SCATTER + surprise) / (TRUST_IN_SCATTER + len(local_residuals))
    return mean, np.sqrt(scale * variance_at_site(estimate, design, local_design))
