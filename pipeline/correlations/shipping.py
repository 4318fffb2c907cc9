"""Fit the shipped correlations afresh, to the observations of the whole open library."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import retention_prior
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.members import members_among, readings_of
from claybase.pipeline.correlations.mixed_model import Estimate
from claybase.pipeline.correlations.mixture import Mixture
from claybase.pipeline.correlations.open_library import RETENTION_PRIOR, SHIPPED
from claybase.pipeline.correlations.regression import ranges_of, regress
from claybase.pipeline.correlations.version import Version, rounded


def fit_correlation(correlation: Correlation, observations: pd.DataFrame) -> Version:
    regression = regress(correlation, members_among(observations, correlation))
    assert regression, f"{correlation.name} has too few members"
    return regression.version


def fit_retention(observations: pd.DataFrame) -> tuple[Version, Mixture]:
    members = members_among(observations, RETENTION_PRIOR)
    prior = retention_prior.fit_prior(readings_of(members), members["site"].to_numpy())
    n_sites = members["site"].nunique()
    between_sites = prior.site_covariance[retention_prior.THETA, retention_prior.THETA]
    mean_curve = Estimate(
        coefficients=retention_prior.mean_curve(prior),
        covariance=between_sites / n_sites,
        sigma=retention_prior.NOISE,
        tau=float(np.sqrt(np.diag(between_sites).mean())),
    )
    ranges = ranges_of(RETENTION_PRIOR, members)
    return Version(RETENTION_PRIOR.name, 0, mean_curve, ranges, len(members), n_sites), prior


def _with_counts(credit: dict[str, str], observations: pd.DataFrame) -> dict[str, Any]:
    """The credit, with the number of members that its sources give to each correlation."""
    sources = credit["source"].split(", ")
    counts = {
        name: int(members_among(observations, one)["source"].isin(sources).sum()) for name, one in SHIPPED.items()
    }
    return credit | {"n": {name: count for name, count in counts.items() if count}}


def to_ship(observations: pd.DataFrame, shrinkage_limit: Version, credits: list[dict[str, str]]) -> dict[str, Any]:
    """The content of the shipped file. Each observation has its `source`."""
    retention_version, prior = fit_retention(observations)
    regressions = [correlation for correlation in SHIPPED.values() if correlation is not RETENTION_PRIOR]
    versions = [fit_correlation(correlation, observations) for correlation in regressions]
    versions += [retention_version, shrinkage_limit]
    members = observations[(observations["reason"] == "") & observations["name"].isin(SHIPPED)]
    return {
        "fitted_to": [_with_counts(credit, observations) for credit in credits],
        "versions": {version.name: version.to_dict() for version in versions},
        "retention_classes": {name: rounded(value) for name, value in vars(prior).items()},
        "digests_of_members": textwrap.wrap(" ".join(sorted(set(members["content"]))), width=1000),
    }
