"""The versions that come fitted to the open library, and how a database's own tests update them."""

import json
from dataclasses import dataclass, replace
from functools import cache
from hashlib import blake2b
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import mixed_model, mixture, retention_prior
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.members import local_tests, readings_of
from claybase.pipeline.correlations.mixture import Mixture
from claybase.pipeline.correlations.open_library import RETENTION_PRIOR
from claybase.pipeline.correlations.regression import ranges_of, tests_of, textbook_residuals
from claybase.pipeline.correlations.version import Version
from claybase.schema.units import Array

SHIPPED_FILE = "shipped.json"


@dataclass(frozen=True)
class Shipped:
    """What comes with claybase. `contents` has the digests of the library's tests, and none of their values."""

    versions: dict[str, Version]
    prior: Mixture
    contents: frozenset[str]
    stamp: str
    credits: list[dict[str, Any]]
    """Each has a `citation`, a `licence` and `n`: its number of members, by correlation."""


@cache
def shipped() -> Shipped:
    text = files(__package__).joinpath(SHIPPED_FILE).read_bytes()
    stored = json.loads(text)
    return Shipped(
        versions={name: Version.from_dict(name, 0, version) for name, version in stored["versions"].items()},
        prior=Mixture(**{name: np.array(value) for name, value in stored["retention_classes"].items()}),
        contents=frozenset(" ".join(stored["digests_of_members"]).split()),
        stamp=blake2b(text, digest_size=6).hexdigest(),
        credits=stored["fitted_to"],
    )


def prior_of(version: Version) -> Mixture:
    return retention_prior.with_mean_curve(shipped().prior, version.estimate.coefficients)


def _pooled(rmse: float | None, count: int, residuals: Array | None) -> float | None:
    """The RMSE over the shipped members and some more."""
    if rmse is None or residuals is None:
        return None
    return float(np.sqrt((count * rmse**2 + np.nansum(residuals**2)) / (count + np.isfinite(residuals).sum())))


def _updated_regression(
    correlation: Correlation, base: Version, members: pd.DataFrame, counted: pd.DataFrame
) -> Version:
    tests = tests_of(correlation, members)
    estimate = mixed_model.updated(base.estimate, without=tests_of(correlation, counted), adding=tests)
    if estimate is None:  # the whole library is retracted
        return base
    new = ~members["content"].isin(counted["content"]).to_numpy()
    return replace(
        base,
        estimate=estimate,
        left_out_rmse=_pooled(base.left_out_rmse, base.n, mixed_model.left_out_residuals(estimate, tests)[new]),
        textbook_rmse=_pooled(base.textbook_rmse, base.n, textbook_residuals(correlation, members[new])),
    )


def _offset(curves: pd.DataFrame) -> Array:
    """Of θ at the site of these curves, from the library as shipped."""
    return mixture.site_offset(shipped().prior, readings_of(local_tests(curves)))[0][retention_prior.THETA]


def _updated_prior(base: Version, members: pd.DataFrame, counted: pd.DataFrame) -> Version:
    """The mean curve is that of all sites. Each whose curves differ from the library's moves it by its new offset."""
    new, gone = members[~members["content"].isin(counted["content"])], ~counted["content"].isin(members["content"])
    n_sites = base.n_sites + len(set(new["site"]) - set(counted["site"]))
    shift = np.zeros(len(retention_prior.SUCTIONS))
    for _, curves in new.groupby("site"):
        shift += _offset(curves) / n_sites
    for site in counted.loc[gone, "site"].unique():
        here = counted["site"] == site
        shift += (_offset(counted[here & ~gone]) - _offset(counted[here])) / n_sites
    return replace(base, estimate=replace(base.estimate, coefficients=base.estimate.coefficients + shift))


def in_shipped_version(members: pd.DataFrame, former: pd.DataFrame) -> pd.DataFrame:
    """The tests that are the library's: by their content or, while they are members, by their source.

    A withdrawn test that is not known by its content may never have been in it, and so must not be taken out.
    """
    ever = pd.concat([members, former.assign(library=False)]) if len(former) else members
    known = np.array([content in shipped().contents for content in ever["content"]], dtype=bool)
    return ever[known | ever["library"].to_numpy()].drop_duplicates("content").drop_duplicates("sample_id")


def updated(correlation: Correlation, members: pd.DataFrame, former: pd.DataFrame) -> Version:
    """The shipped version, as these members change it. Its number is for the caller to give.

    `former` were once members. Both have a column `library`. A test of the library is in the shipped version
    already. It is taken out, and goes in again if it is still a member, so that none counts twice and a retracted one
    no longer counts. The classes of the retention prior cannot be taken apart so: only its mean curve moves.
    """
    base = shipped().versions[correlation.name]
    if members.empty and former.empty:
        return base
    counted = in_shipped_version(members, former)
    new = members[~members["content"].isin(counted["content"])]
    withdrawn = len(counted) + len(new) - len(members)
    if new.empty and not withdrawn:
        return base
    if correlation is RETENTION_PRIOR:
        version = _updated_prior(base, members, counted)
    else:
        version = _updated_regression(correlation, base, members, counted)
    if version is base:
        return base
    return replace(
        version,
        ranges=ranges_of(correlation, new, base),
        n=base.n + len(new) - withdrawn,
        n_sites=base.n_sites + len(set(new["site"]) - set(counted["site"])),
    )


def fingerprint_of(version: Version, contents: list[str]) -> str:
    """`contents` are those of its stored members."""
    described = json.dumps([version.to_dict(), sorted(contents)])
    return blake2b(described.encode(), digest_size=12).hexdigest()
