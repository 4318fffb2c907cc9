"""The statistics of a stratum's tests, after Eurocode 7."""

from collections.abc import Sequence
from math import nan, sqrt
from typing import NamedTuple

import numpy as np
import scipy


class Statistics(NamedTuple):
    """On a log scale the mean is geometric, and `sd` is the factor by which one standard deviation multiplies it."""

    min: float = nan
    max: float = nan
    mean: float = nan
    sd: float = nan
    cautious_low: float = nan
    cautious_high: float = nan
    fractile_low: float = nan
    fractile_high: float = nan


def statistics_of(values: Sequence[float], log: bool = False) -> Statistics:
    """The cautious mean is x̄ ∓ t·s/√n, and the 5% fractile x̄ ∓ t·s·√(1 + 1/n), with Student's one-sided 95% t."""
    n = len(values)
    if n < 2:
        return Statistics(*[values[0]] * 3) if n else Statistics()
    x = np.log(values) if log else np.asarray(values, dtype=float)
    mean, s = x.mean(), x.std(ddof=1)
    t = scipy.special.stdtrit(n - 1, 0.95)
    of_the_mean, of_one = t * s / sqrt(n), t * s * sqrt(1 + 1 / n)
    found = np.array([mean, s, mean - of_the_mean, mean + of_the_mean, mean - of_one, mean + of_one])
    return Statistics(min(values), max(values), *(np.exp(found) if log else found).tolist())
