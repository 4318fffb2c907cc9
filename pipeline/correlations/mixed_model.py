"""A regression in which the soils of one site err together.

    y = x·β + u + ε,    u ~ N(0, τ²) for each site,    ε ~ N(0, σ²) for each sample

The first column of x is 1. This is the simplest form of the hierarchical model of Ching, Wu and Phoon (2021). All that
it needs of a site are the sums of products of (x, y), so sites can be added to an estimate, or taken out of it, without
the samples of the others.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from claybase.schema.units import Array

FURTHEST_LOCAL_TEST = 1.5
"""In σ. A test further from the median of its site's tests moves the site's offset as if it lay this far."""
TRUST_IN_SCATTER = 10
"""The number of local tests at which a site's own scatter counts as much as that of the other sites."""
_SHARED_BY_LIKE_SOILS = 0.2
"""Of σ²."""
_REACH = 0.35
"""In ln y. What two soils share falls to 60% at this distance, and to 14% at twice that."""
_CENTRES = np.arange(-7, 3.6, 0.25)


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


@dataclass(frozen=True)
class Likeness:
    """Lets a site's tests count for more on soil like their own. Two soils are alike as their x·β on ln y are near.

    Part of σ is then shared by like soils of one site. Soft soils share a further offset, since they may be
    sensitive at one site and organic at the next. It grows from nothing at a y of `firm` to `soft_sigmas`·σ at `soft`.
    `local` has the x·β of each local test.
    """

    firm: float
    soft: float
    soft_sigmas: float
    local: Array = field(default_factory=lambda: np.empty(0))

    def effects(self, expected: Array) -> Array:
        """In σ, what each of many independent effects adds to soils of these x·β, as (soil, effect)."""
        bumps = np.exp(-(((np.clip(expected, _CENTRES[0], _CENTRES[-1])[:, None] - _CENTRES) / _REACH) ** 2))
        bumps /= np.linalg.norm(bumps, axis=1, keepdims=True)
        softness = np.interp(expected, np.log([self.firm, self.soft]), [0, self.soft_sigmas])
        return np.hstack([np.sqrt(_SHARED_BY_LIKE_SOILS) * bumps, softness[:, None] * bumps])


class _Site(NamedTuple):
    """A site's effects, each of unit variance: what they add at the new rows and at the tests, and their covariance."""

    at_new: Array
    at_tests: Array
    covariance: Array
    noise: float

    @classmethod
    def of(cls, estimate: Estimate, design: Array, count: int, likeness: Likeness | None) -> "_Site":
        at_new, at_tests = np.full((len(design), 1), estimate.tau), np.full((count, 1), estimate.tau)
        noise = estimate.sigma**2
        if likeness:
            at_new = np.hstack([at_new, estimate.sigma * likeness.effects(design @ estimate.coefficients)])
            at_tests = np.hstack([at_tests, estimate.sigma * likeness.effects(likeness.local)])
            noise *= 1 - _SHARED_BY_LIKE_SOILS
        precision = np.eye(at_tests.shape[1]) + at_tests.T @ at_tests / noise
        return cls(at_new, at_tests, np.linalg.inv(precision), noise)

    def effects_of(self, residuals: Array) -> Array:
        return self.covariance @ (self.at_tests.T @ residuals) / self.noise

    def variance(self, estimate: Estimate, design: Array, local_design: Array) -> Array:
        of_the_site = ((self.at_new @ self.covariance) * self.at_new).sum(axis=1)
        # Local tests also make up for part of the error in β.
        uncalibrated = design - self.at_new @ self.effects_of(local_design)
        return self.noise + of_the_site + ((uncalibrated @ estimate.covariance) * uncalibrated).sum(axis=1)


def variance_at_site(estimate: Estimate, design: Array, local_design: Array, likeness: Likeness | None = None) -> Array:
    """Of a new y at each row of `design`: that of a sample, of the site's offset, and of the line."""
    return _Site.of(estimate, design, len(local_design), likeness).variance(estimate, design, local_design)


def _tempered(residuals: Array, sigma: float) -> Array:
    """With outliers drawn in. Between two tests that disagree, the other sites decide."""
    if len(residuals) < 2:
        return residuals
    middle = np.median(residuals if len(residuals) > 2 else np.append(residuals, 0))
    return np.clip(residuals, middle - FURTHEST_LOCAL_TEST * sigma, middle + FURTHEST_LOCAL_TEST * sigma)


def at_site(
    estimate: Estimate, design: Array, local_design: Array, local_residuals: Array, likeness: Likeness | None = None
) -> tuple[Array, Array]:
    """The mean and the standard deviation of y at each row of `design`, at a site with these local tests.

    With k tests whose residuals sum to r, and no `likeness`, a site's offset is v·r/σ², where v = 1/(1/τ² + k/σ²).
    A site whose tests scatter more or less than usual gets a wider or a narrower band, in which an outlier counts in
    full.
    """
    site = _Site.of(estimate, design, len(local_residuals), likeness)
    mean = design @ estimate.coefficients + site.at_new @ site.effects_of(_tempered(local_residuals, estimate.sigma))

    unexplained = local_residuals - site.at_tests @ site.effects_of(local_residuals)
    surprise = local_residuals @ unexplained / site.noise
    scale = (TRUST_IN_SCATTER + surprise) / (TRUST_IN_SCATTER + len(local_residuals))
    return mean, np.sqrt(scale * site.variance(estimate, design, local_design))
