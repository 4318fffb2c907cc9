"""One version of a correlation: its coefficients, their errors, and the range over which it holds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from claybase.pipeline.correlations import retention_prior
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.mixed_model import Estimate
from claybase.schema.kinds import WATER_CONTENTS

NORMAL_95 = 1.96
_NOTICEABLE = 0.25
"""In standard errors of the line. For Cc that is about 1%, against a band of a factor of two."""


def rounded(value: Any) -> Any:
    """A number, or nested lists of them, to seven digits."""
    if value is None:
        return None
    if np.ndim(value):
        return [rounded(part) for part in value]
    return float(f"{value:.7g}")


@dataclass(frozen=True)
class Version:
    """`number` is 0 as published or shipped. `ranges` holds the members' least and greatest value of each predictor.

    The errors are on the fitted scale. `textbook_rmse` is that of the published coefficients or of the textbook's
    formula. `freedom` is that of a refit's intervals.
    The `estimate` of the prior for retention curves is its mean curve.
    """

    name: str
    number: int
    estimate: Estimate
    ranges: dict[str, list[float]]
    n: int
    n_sites: int
    left_out_rmse: float | None = None
    textbook_rmse: float | None = None
    r2: float | None = None
    rmse: float | None = None
    freedom: int = 0

    def to_dict(self) -> dict[str, Any]:
        """Plain values for JSON, of all that a prediction needs."""
        estimate = {name: rounded(value) for name, value in vars(self.estimate).items()}
        counts = {"n": self.n, "n_sites": self.n_sites}
        scores = {name: rounded(getattr(self, name)) for name in ("left_out_rmse", "textbook_rmse")}
        return counts | scores | {"ranges": self.ranges, "estimate": estimate}

    @classmethod
    def from_dict(cls, name: str, number: int, stored: dict[str, Any]) -> "Version":
        parts = stored["estimate"]
        estimate = Estimate(
            np.array(parts["coefficients"]), np.array(parts["covariance"]), parts["sigma"], parts["tau"]
        )
        fields: dict[str, Any] = stored | {"estimate": estimate}
        return cls(name=name, number=number, **fields)

    def differs_noticeably(self, other: "Version", as_a_curve: bool) -> bool:
        step = self.estimate.coefficients - other.estimate.coefficients
        if as_a_curve:
            return bool((step**2 / np.diag(self.estimate.covariance)).max() > _NOTICEABLE**2)
        return bool(step @ np.linalg.solve(self.estimate.covariance, step) > _NOTICEABLE**2)


def _validity(correlation: Correlation, ranges: Any) -> str:
    names = correlation.predictor_names if correlation.shipped else [term.label for term in correlation.predictors]
    parts = []
    for name, term, (low, high) in zip(names, correlation.predictors, ranges, strict=True):
        baseline, *others = correlation.levels.get(term.key, [""])
        levels = ", ".join([f"{baseline} (the baseline)", *others])
        parts.append(f"{name} {levels}" if baseline else f"{name} {low:.4g} to {high:.4g}")
    if correlation.y_name not in (None, WATER_CONTENTS[0]):
        parts.append(f"fits in {correlation.y_name}")
    return "; ".join(parts)


def _described(correlation: Correlation, fingerprint: str) -> dict[str, Any]:
    return {
        "name": correlation.name,
        "formula": correlation.formula,
        "scale": correlation.scale,
        "fingerprint": fingerprint,
    }


def published_rows(correlation: Correlation) -> tuple[dict[str, Any], pd.DataFrame]:
    """As `as_rows` gives them, for the coefficients that its paper prints."""
    assert correlation.published
    cells = _described(correlation, "published") | {"validity": _validity(correlation, [correlation.published_range])}
    return cells, pd.DataFrame(correlation.published.items(), columns=["name", "value"])


def _coefficients(correlation: Correlation, version: Version) -> pd.DataFrame:
    """A power law's factor is estimated as ln a, so its interval is lopsided."""
    estimate, is_a_curve = version.estimate, correlation.form == "curve"
    names = [f"theta_{suction:g}" for suction in retention_prior.SUCTIONS] if is_a_curve else correlation.coefficients
    values, errors = estimate.coefficients, np.sqrt(np.diag(estimate.covariance))
    reach = NORMAL_95 if correlation.shipped else scipy.special.stdtrit(version.freedom, 0.975)
    table = np.column_stack([values, errors, values - reach * errors, values + reach * errors])
    if correlation.form == "power":
        table[0] = np.exp(np.clip(table[0], -700, 700))
        table[0, 1] = table[0, 0] * errors[0]
    rows = [(name, *numbers) for name, numbers in zip(names, table.tolist(), strict=True)]
    if estimate.tau and not is_a_curve:
        rows += [(name, getattr(estimate, name), np.nan, np.nan, np.nan) for name in ("sigma", "tau")]
    return pd.DataFrame(rows, columns=["name", "value", "std_error", "ci_low", "ci_high"])


def as_rows(correlation: Correlation, version: Version, fingerprint: str) -> tuple[dict[str, Any], pd.DataFrame]:
    """The cells of its row in `correlations`, and its coefficients."""
    cells = _described(correlation, fingerprint) | {
        "validity": _validity(correlation, version.ranges.values()),
        "n": version.n,
        "r2": version.r2,
        "rmse": version.rmse,
        "loo_rmse": version.left_out_rmse,
        "published_rmse": version.textbook_rmse,
    }
    return cells, _coefficients(correlation, version)
