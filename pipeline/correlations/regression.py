"""Fit a correlation to its members: by least squares, or with an effect for each site."""

from hashlib import blake2b
from typing import NamedTuple

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import mixed_model
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.members import x_of
from claybase.pipeline.correlations.mixed_model import Estimate, Tests
from claybase.pipeline.correlations.version import Version
from claybase.schema.units import Array

_LEAST_TEXTBOOK_VALUE = 0.005
"""Where a formula gives less, or nothing positive, it is scored as giving this."""


class Regression(NamedTuple):
    """`residuals` has a row for each member."""

    version: Version
    residuals: pd.DataFrame


def rms(values: Array | None) -> float | None:
    return None if values is None else float(np.sqrt(np.mean(values**2)))


def tests_of(correlation: Correlation, observations: pd.DataFrame) -> Tests:
    design = correlation.design(x_of(observations, correlation))
    return Tests(design, correlation.scaled(observations["y"].to_numpy(float)), observations["site"].to_numpy())


def textbook_residuals(correlation: Correlation, members: pd.DataFrame) -> Array | None:
    """Those of the published coefficients or of the textbook's formula, if it has either."""
    x = x_of(members, correlation)
    if correlation.published:
        expected = correlation.design(x) @ correlation.weights(correlation.published)
    elif correlation.textbook:
        textbook = correlation.textbook.compute(correlation.by_name(x))
        expected = correlation.scaled(np.maximum(textbook, _LEAST_TEXTBOOK_VALUE))
    else:
        return None
    return correlation.scaled(members["y"].to_numpy(float)) - expected


def ranges_of(
    correlation: Correlation, members: pd.DataFrame, earlier: Version | None = None
) -> dict[str, list[float]]:
    """The range of each predictor, over these members and those of an earlier version."""
    ranges = {}
    for name, values in correlation.by_name(x_of(members, correlation)).items():
        values = np.append(values, earlier.ranges[name] if earlier else [])
        ranges[name] = [float(np.nanmin(values)), float(np.nanmax(values))]
    return ranges


def _least_squares(design: Array, observed: Array) -> tuple[Estimate, Array, Array]:
    """The estimate, each member's residual from a fit that has not seen it, and its Cook's distance."""
    n, size = design.shape
    lengths = np.linalg.norm(design, axis=0)
    solver = np.linalg.pinv(design / lengths) / lengths[:, None]
    weights = solver @ observed
    residuals = observed - design @ weights
    variance = residuals @ residuals / (n - size)
    leverage = np.einsum("ij,ji->i", design, solver)
    with np.errstate(all="ignore"):
        left_out = np.where(leverage < 1 - 1e-9, residuals / (1 - leverage), np.nan)
        cooks = left_out**2 * leverage / (size * variance)
    return Estimate(weights, variance * solver @ solver.T, sigma=float(np.sqrt(variance)), tau=0), left_out, cooks


def regress(correlation: Correlation, members: pd.DataFrame) -> Regression | None:
    """None where the members are too few, or too alike, to give the coefficients an error.

    With a site effect, whole sites are left out. A member is influential if its Cook's distance in the plain fit is
    above 4/n.
    """
    n, n_sites, size = len(members), members["site"].nunique(), len(correlation.coefficients)
    if n <= size:
        return None
    tests = tests_of(correlation, members)
    lengths = np.linalg.norm(tests.design, axis=0)
    if not lengths.all() or np.linalg.matrix_rank(tests.design / lengths, tol=1e-9) < size:
        return None
    estimate, left_out, cooks = _least_squares(tests.design, tests.y)
    if correlation.site_effect and 1 < n_sites < n:
        estimate = mixed_model.fit(tests)
        left_out = mixed_model.left_out_residuals(estimate, tests)
    residuals = tests.y - tests.design @ estimate.coefficients
    version = Version(
        name=correlation.name,
        number=0,
        estimate=estimate,
        ranges=ranges_of(correlation, members),
        n=n,
        n_sites=n_sites,
        left_out_rmse=rms(left_out),
        textbook_rmse=rms(textbook_residuals(correlation, members)),
        r2=float(1 - np.mean(residuals**2) / np.var(tests.y)) if np.ptp(tests.y) else None,
        rmse=rms(residuals),
    )
    rows = {
        "sample_id": members["sample_id"].to_numpy(),
        "residual": residuals,
        "loo_residual": left_out,
        "cooks_distance": cooks,
        "influential": (cooks > 4 / n) | np.isnan(left_out),
    }
    return Regression(version, pd.DataFrame(rows))


def fingerprint_of(correlation: Correlation, members: pd.DataFrame) -> str:
    """Changes whenever the regression on these members would."""
    numbers = (members["sample_id"].to_numpy(np.int64), x_of(members, correlation), members["y"].to_numpy(float))
    content = correlation.formula.encode() + b"".join(part.tobytes() for part in numbers)
    if correlation.site_effect:
        content += " ".join(members["site"]).encode()
    return blake2b(content, digest_size=12).hexdigest()


def prediction_spread(
    correlation: Correlation, x: Array, y: Array, coefficients: dict[str, float], at: Array
) -> tuple[Array, Array, int]:
    """For coefficients judged on the members (x, y): their residuals, the standard error of a new y at each row
    of `at`, on the fitted scale, and its degrees of freedom."""
    design = correlation.design(x)
    residuals = correlation.scaled(y) - design @ correlation.weights(coefficients)
    freedom = len(y) - design.shape[1]
    leverage = ((correlation.design(at) @ np.linalg.pinv(design)) ** 2).sum(axis=1)
    return residuals, np.sqrt(residuals @ residuals / freedom * (1 + leverage)), freedom
