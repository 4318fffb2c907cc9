"""Fit a correlation to its members: by least squares, with groups that count once, or with an effect for each site."""

from dataclasses import dataclass
from hashlib import blake2b

import numpy as np
import pandas as pd
import scipy

from claybase.pipeline.correlations import mixed_model
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.members import with_levels, x_of
from claybase.pipeline.correlations.mixed_model import Estimate, Tests
from claybase.pipeline.correlations.version import Version
from claybase.schema.units import Array

_LEAST_TEXTBOOK_VALUE = 0.005
"""Where a formula gives less, or nothing positive, it is scored as giving this."""
MOST_COEFFICIENTS = 60


@dataclass(frozen=True)
class Regression:
    """`correlation` knows the levels of its categories. `residuals` has a row for each member.

    `scatter` is the variance of one new sample about the line, at a known site.
    """

    correlation: Correlation
    version: Version
    residuals: pd.DataFrame
    scatter: float

    def band(self, x: Array, local: Tests | None = None) -> tuple[Array, Array, Array]:
        """The value at each row of predictors, and the ends of its 95% prediction band. `local` calibrates a site."""
        estimate, design = self.version.estimate, self.correlation.design(x)
        mean = design @ estimate.coefficients
        variance = estimate.sigma**2 + ((design @ estimate.covariance) * design).sum(axis=1)
        if estimate.tau:
            known, y = (design[:0], np.empty(0)) if local is None else (local.design, local.y)
            mean, spread = mixed_model.at_site(estimate, design, known, y - known @ estimate.coefficients)
            variance = spread**2
        reach = scipy.special.stdtrit(self.version.freedom, 0.975)
        half_width = reach * np.sqrt(np.maximum(variance + self.scatter - estimate.sigma**2, 0))
        unscaled = self.correlation.unscaled
        return unscaled(mean), unscaled(mean - half_width), unscaled(mean + half_width)


def rms(values: Array | None, weights: Array | None = None) -> float | None:
    return None if values is None else float(np.sqrt(np.average(values**2, weights=weights)))


def tests_of(correlation: Correlation, observations: pd.DataFrame) -> Tests:
    design = correlation.design(x_of(observations, correlation))
    return Tests(design, correlation.scaled(observations["y"].to_numpy(float)), observations["site"].to_numpy())


def textbook_residuals(correlation: Correlation, members: pd.DataFrame) -> Array | None:
    """Those of the published coefficients or of the textbook's formula, if it has either."""
    x = x_of(members, correlation)
    if correlation.levels:
        return None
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


def groups_of(members: pd.DataFrame) -> Array:
    """A number from 0 for each group. A member that is in none is a group of its own."""
    return pd.factorize(members["group_name"].where(members["group_name"].notna(), members["sample_id"]))[0]


def _totals(values: Array, owners: Array) -> Array:
    totals = np.zeros((owners.max() + 1, *values.shape[1:]))
    np.add.at(totals, owners, values)
    return totals


def _rank(design: Array) -> int:
    lengths = np.linalg.norm(design, axis=0)
    return int(np.linalg.matrix_rank(design / np.where(lengths, lengths, 1), tol=1e-9))


@dataclass(frozen=True)
class _Rows:
    """What is fitted. The members of one group that have the same predictors are replicates, and give their mean.

    `row_of` is by member. `groups` and `weights` are by row, and the weights of a group add up to 1.
    """

    tests: Tests
    row_of: Array
    groups: Array
    weights: Array

    @classmethod
    def of(cls, members: pd.DataFrame, tests: Tests) -> "_Rows":
        groups = groups_of(members)
        row_of = pd.MultiIndex.from_arrays([groups, members["predictors"], members["site"]]).factorize()[0]
        first = np.unique(row_of, return_index=True)[1]
        means = tests.take(first)._replace(y=_totals(tests.y, row_of) / np.bincount(row_of))
        return cls(means, row_of, groups[first], 1 / np.bincount(groups[first])[groups[first]])

    @property
    def n_groups(self) -> int:
        return int(self.groups.max()) + 1

    def orthonormal(self) -> tuple[Array, Array, Array]:
        """Q of the weighted design, the weighted y, and the matrix that gives the coefficients from Qᵀy."""
        roots, lengths = np.sqrt(self.weights), np.linalg.norm(self.tests.design, axis=0)
        q, r = np.linalg.qr(self.tests.design / lengths * roots[:, None])
        return q, self.tests.y * roots, np.linalg.inv(r) / lengths[:, None]


def _least_squares(rows: _Rows) -> tuple[Estimate, int] | None:
    """The estimate and its degrees of freedom.

    Where a group has several rows they err together, so the covariance is the cluster-robust one of Liang and Zeger
    (1986). That needs more groups than there are coefficients to tell them apart.
    """
    q, y, to_coefficients = rows.orthonormal()
    (n, size), n_groups = q.shape, rows.n_groups
    between = _rank(_totals(rows.tests.design * rows.weights[:, None], rows.groups))
    if n_groups <= between:
        return None
    residuals = y - q @ (q.T @ y)
    variance = residuals @ residuals / (n_groups - between)
    if n_groups == n:
        middle, freedom = variance * np.eye(size), n - size
    else:
        scores = _totals(q * residuals[:, None], rows.groups)
        middle, freedom = scores.T @ scores * n_groups / (n_groups - 1) * (n - 1) / (n - size), n_groups - 1
    covariance = to_coefficients @ middle @ to_coefficients.T
    return Estimate(to_coefficients @ q.T @ y, covariance, sigma=float(np.sqrt(variance)), tau=0), freedom


def _left_out(rows: _Rows, folds: Array) -> tuple[Array, Array]:
    """By row: the y that is expected by a fit without its fold, or NaN, and how far that fold moves the fit."""
    q, y, _ = rows.orthonormal()
    information = np.eye(q.shape[1]) - _totals(q[:, :, None] * q[:, None, :], folds)
    pull = _totals(q * (y - q @ (q.T @ y))[:, None], folds)
    is_fixed = np.linalg.eigvalsh(information)[:, 0] > 1e-9
    shifts = np.full(pull.shape, np.nan)
    shifts[is_fixed] = np.linalg.solve(information[is_fixed], pull[is_fixed, :, None])[..., 0]
    expected = (q * (q.T @ y - shifts[folds])).sum(axis=1) / np.sqrt(rows.weights)
    return expected, (shifts**2).sum(axis=1)[folds]


def regress(correlation: Correlation, members: pd.DataFrame, folds: Array | None = None) -> Regression | None:
    """None where the members are too few, or too alike, to give the coefficients an error.

    Each group is left out in turn, or else the `folds`, which number the members from 0 and keep groups together.
    With a site effect, whole sites are. A member is influential if its group's Cook's distance in the plain fit is
    above 4/n.
    """
    correlation = with_levels(correlation, members)
    size, n_sites = len(correlation.coefficients), members["site"].nunique()
    if len(members) <= size or size > MOST_COEFFICIENTS:
        return None
    tests = tests_of(correlation, members)
    rows = _Rows.of(members, tests)
    plain = _least_squares(rows) if _rank(rows.tests.design) == size < len(rows.groups) else None
    if plain is None:
        return None
    (estimate, freedom), n = plain, rows.n_groups
    expected, moves = _left_out(rows, rows.groups)
    with np.errstate(all="ignore"):
        cooks = (moves / (size * estimate.sigma**2))[rows.row_of]
    if correlation.site_effect and 1 < n_sites < len(rows.groups):
        estimate = mixed_model.fit(rows.tests)
        expected = rows.tests.y - mixed_model.left_out_residuals(estimate, rows.tests)
    elif folds is not None:
        expected, _ = _left_out(rows, folds[np.unique(rows.row_of, return_index=True)[1]])

    residuals = rows.tests.y - rows.tests.design @ estimate.coefficients
    variation = np.average((rows.tests.y - np.average(rows.tests.y, weights=rows.weights)) ** 2, weights=rows.weights)
    counts = np.bincount(rows.row_of)
    version = Version(
        name=correlation.name,
        number=0,
        estimate=estimate,
        ranges=ranges_of(correlation, members),
        n=n,
        n_sites=n_sites,
        left_out_rmse=rms(rows.tests.y - expected, rows.weights),
        textbook_rmse=rms(textbook_residuals(correlation, members), (rows.weights / counts)[rows.row_of]),
        r2=float(1 - np.average(residuals**2, weights=rows.weights) / variation) if np.ptp(rows.tests.y) else None,
        rmse=rms(residuals, rows.weights),
        freedom=freedom,
    )
    table = {
        "sample_id": members["sample_id"].to_numpy(),
        "residual": tests.y - tests.design @ estimate.coefficients,
        "loo_residual": tests.y - expected[rows.row_of],
        "cooks_distance": cooks,
        "influential": (cooks > 4 / n) | np.isnan(expected[rows.row_of]),
    }
    # One sample scatters more than a mean of replicates does.
    among_replicates = ((tests.y - rows.tests.y[rows.row_of]) ** 2).sum() / max(len(members) - len(counts), 1)
    scatter = estimate.sigma**2 + among_replicates * (1 - np.mean(1 / counts))
    return Regression(correlation, version, pd.DataFrame(table), float(scatter))


def fingerprint_of(correlation: Correlation, members: pd.DataFrame) -> str:
    """Changes whenever the regression on these members would."""
    numbers = (members["sample_id"].to_numpy(np.int64), x_of(members, correlation), members["y"].to_numpy(float))
    content = correlation.formula.encode() + b"".join(part.tobytes() for part in numbers)
    if correlation.site_effect:
        content += " ".join(members["site"]).encode()
    if correlation.group or correlation.levels:
        content += repr((correlation.levels, groups_of(members).tolist())).encode()
    if correlation.definition.keys() & {"terms", "textbook", "published"} and correlation.is_own:
        content += repr([correlation.terms, correlation.textbook, correlation.published]).encode()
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
