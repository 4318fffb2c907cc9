"""The seeded draws behind a band. An error is known by its name, so whatever shares the name shares the error."""

import zlib
from collections.abc import Sequence
from functools import cache, lru_cache
from math import log, sqrt
from typing import Any

import numpy as np

from claybase.pipeline.correlations.shipped import shipped
from claybase.schema.units import Array

COUNT = 4000
_Z_95 = 1.959964
OWN_SCATTER_FROM = 3
"""With so many tests their own scatter is taken, with Student's t. With fewer it is pooled with the usual one."""
_TRUST_IN_USUAL_SCATTER = 6
"""In degrees of freedom."""
LEAST_SCATTER = 0.05
"""No test repeats better than this share of its result, however well a few happen to agree."""
_AT_EACH_END = 0.35
"""Of the draws of an unknown stress history, this share is normally consolidated, and as many wholly over."""


def _generator(name: Sequence[object]) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(tuple(name)).encode()))


@lru_cache(maxsize=512)
def normal(*name: object) -> Array:
    """Standard normal draws, in pairs of opposite sign. They are shared, so never change them in place."""
    half = _generator(name).standard_normal(COUNT // 2)
    return np.concatenate([half, -half])


def scatter(values: Array, usual: float) -> tuple[float, int]:
    """The standard deviation of the population that these values come from, and its degrees of freedom."""
    freedom = len(values) - 1
    squares = float(((values - values.mean()) ** 2).sum())
    if len(values) < OWN_SCATTER_FROM:
        freedom, squares = freedom + _TRUST_IN_USUAL_SCATTER, squares + _TRUST_IN_USUAL_SCATTER * usual**2
    return max(sqrt(squares / freedom), LEAST_SCATTER), freedom


def students_factor(freedom: float) -> Array:
    """What turns normal draws into those of Student's t."""
    return np.sqrt(freedom / _generator(["scatter"]).chisquare(freedom, COUNT))


@cache
def share_normally_consolidated() -> Array:
    """From 0 for wholly overconsolidated to 1. All layers share it, so the total's band spans both ends."""
    even = _generator(["stress history"]).random(COUNT)
    return np.clip((even - _AT_EACH_END) / (1 - 2 * _AT_EACH_END), 0, 1)


def _site_share(prediction: Any) -> float:
    """Of a prediction's variance, the share that is the site's offset. Local tests lessen it."""
    version = shipped().versions.get(prediction.correlation)
    if version is None or not version.estimate.tau:
        return 0.5
    sigma, tau = version.estimate.sigma, version.estimate.tau
    of_the_site = 1 / (1 / tau**2 + prediction.n_local / sigma**2)
    return of_the_site / (of_the_site + sigma**2)


def prediction_factor(prediction: Any, group: object) -> Array:
    """Draws of the true value over the predicted one, which fill the prediction's own band.

    The site's offset is shared by all layers. The rest is shared within the `group`, since the samples of one stratum
    miss a correlation alike.
    """
    share = _site_share(prediction)
    z = sqrt(share) * normal(prediction.name) + sqrt(1 - share) * normal(prediction.name, group)
    up = log(prediction.high_95 / prediction.value)
    down = log(prediction.value / max(prediction.low_95, prediction.value / 100))
    return np.exp(z * np.where(z > 0, up, down) / _Z_95)
