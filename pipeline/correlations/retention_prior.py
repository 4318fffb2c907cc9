"""The prior for drying retention curves: θ at fixed suctions, jointly with texture and density.

A soil is the vector (sand, √clay, ρ_d, θ at each of `SUCTIONS`), and θ runs straight on log ψ between those. Whatever
is known of it, a density or a point of its curve, is one more reading of that vector, so one prior serves any mix.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import mixture
from claybase.pipeline.correlations.mixture import Mixture, Readings
from claybase.schema.quantities import DEFAULT_SPECIFIC_GRAVITY, OVEN_DRY
from claybase.schema.units import Array

PREDICTORS = ("sand", "clay", "dry_density")
SUCTIONS = np.array([0.1, 0.4, 1, 1.8, 3.2, 5.6, 10, 18, 33, 100, 330, 1500, 6000, 30_000, 200_000])
"""In kPa, closest where sands drain. θ is level below the first, and falls from the last to 0 when oven-dry."""
THETA = slice(len(PREDICTORS), None)
"""The part of a soil's vector that is its curve."""
NOISE = 0.006
"""The standard deviation of a measured θ about its own curve."""
CLASS_COUNT = 8
_SIZE = len(PREDICTORS) + len(SUCTIONS)
_PREDICTOR_NOISE = 0.005
_ACTIVITY_NOISE = 0.09
"""The scatter of √clay about √I_p, both as fractions, in the library's UK files."""
_FULL_WEIGHT_UP_TO = 60
"""A laboratory with more soils than this weighs no more in the classes."""
_ODD_SHARE, _ODD_SPREAD = 0.005, 3.0
"""A rare class, so many times as wide as all the others together, lets a soil unlike any other keep to its points."""
_AT_A_TIME = 500
FEW_SUCTIONS = 8
"""A sample with points at no more suctions is predicted from them as they are, not from `thinned` ones."""

Points = Sequence[Sequence[float]]
"""Pairs of suction and θ."""


def _log(suction: Array) -> Array:
    return np.log10(np.maximum(suction, SUCTIONS[0]))


def interpolation(suction: Array) -> Array:
    """The matrix that takes θ at `SUCTIONS` to θ at these suctions."""
    knots = _log(np.append(SUCTIONS, OVEN_DRY))
    return np.column_stack([np.interp(_log(suction), knots, unit) for unit in np.eye(len(SUCTIONS), len(knots))])


def thinned(suction: Array, theta: Array) -> list[list[float]]:
    """Points as their means over each fifth of a decade, so that a logger's thousand weigh like a pressure plate's."""
    _, bins, counts = np.unique(np.round(5 * _log(suction)), return_inverse=True, return_counts=True)
    means = zip(10 ** (np.bincount(bins, _log(suction)) / counts), np.bincount(bins, theta) / counts, strict=True)
    return [[float(f"{x:.4g}"), round(float(y), 4)] for x, y in means]


def at_each_suction(suction: Array, theta: Array) -> list[list[float]]:
    """Points as they are, with the mean of any replicates."""
    distinct, places, counts = np.unique(np.maximum(suction, SUCTIONS[0]), return_inverse=True, return_counts=True)
    return np.column_stack([distinct, np.bincount(places, theta) / counts]).tolist()


def greatest_rise(points: Points) -> float:
    """How far θ climbs above an earlier value as the suction grows."""
    theta = np.array([y for _, y in points])
    return float((theta - np.minimum.accumulate(theta)).max(initial=0))


def readings(predictors: Array, points: Sequence[Points], plasticity_index: Array | None = None) -> Readings:
    """`predictors` has a column for each of `PREDICTORS`, with NaN where it is not known.

    A soil with no clay fraction is taken to have about its `plasticity_index`, as one of normal activity has.
    Otherwise a plastic clay would get the curve of an average loam of its density.
    """
    sand, clay, density = predictors.T
    noise = np.full(predictors.shape, _PREDICTOR_NOISE)
    if plasticity_index is not None:
        noise[np.isnan(clay), PREDICTORS.index("clay")] = _ACTIVITY_NOISE
        clay = np.where(np.isnan(clay), np.minimum(plasticity_index, 100), clay)
    scaled = np.column_stack([sand / 100, np.sqrt(clay / 100), density / DEFAULT_SPECIFIC_GRAVITY])
    precision, weighted_sum = np.zeros((len(scaled), _SIZE, _SIZE)), np.zeros((len(scaled), _SIZE))
    first = np.arange(len(PREDICTORS))
    precision[:, first, first] = np.isfinite(scaled) / noise**2
    weighted_sum[:, first] = np.nan_to_num(scaled) / noise**2

    suction, theta = np.array([point for own in points for point in own]).reshape(-1, 2).T
    ends = np.cumsum([len(own) for own in points], dtype=int)
    rows = interpolation(suction) / NOISE
    for soil, own in enumerate(points):
        if len(own):
            part = slice(ends[soil] - len(own), ends[soil])
            precision[soil, THETA, THETA] = rows[part].T @ rows[part]
            weighted_sum[soil, THETA] = rows[part].T @ theta[part] / NOISE
    return Readings(precision, weighted_sum)


def read_unconverted(seen: Readings, soil: int, points: Points, is_saturation: bool) -> None:
    """Add points in w or Sr to a soil whose density is not known, and which keeps its volume.

    θ = w·ρ_d and θ = Sr·(1 − ρ_d/Gs) are linear in a soil's vector, so they are readings of it like any other.
    """
    suction, y = np.array(points).T
    rows = np.zeros((len(y), _SIZE))
    rows[:, THETA] = interpolation(suction)
    rows[:, PREDICTORS.index("dry_density")] = y if is_saturation else -y * DEFAULT_SPECIFIC_GRAVITY
    seen.precision[soil] += rows.T @ rows / NOISE**2
    if is_saturation:
        seen.weighted_sum[soil] += rows.T @ y / NOISE**2


def mean_curve(prior: Mixture) -> Array:
    """θ at `SUCTIONS` of a soil of which nothing is known."""
    return (prior.weights @ prior.means)[THETA]


def with_mean_curve(prior: Mixture, theta: Array) -> Mixture:
    shift = np.zeros(_SIZE)
    shift[THETA] = theta - mean_curve(prior)
    return replace(prior, means=prior.means + shift)


def fit_prior(seen: Readings, sites: Array) -> Mixture:
    """Fit the prior to soils with any number of points."""
    covariance = np.diag(np.full(_SIZE, 0.04))
    covariance[THETA, THETA] = 0.015 * np.exp(-np.abs(_log(SUCTIONS)[:, None] - _log(SUCTIONS)) / 4)
    site_covariance = np.zeros((_SIZE, _SIZE))
    site_covariance[THETA, THETA] = 0.03 * covariance[THETA, THETA]
    mean = np.concatenate([[0.45, 0.4, 0.53], np.linspace(0.45, 0.03, len(SUCTIONS))])
    start = Mixture(np.ones(1), mean[None], covariance[None], site_covariance)

    site_of, _ = pd.factorize(sites)
    weights = np.minimum(1, _FULL_WEIGHT_UP_TO / np.bincount(site_of)[site_of])
    fitted = mixture.fit(start, seen, site_of, weights, CLASS_COUNT)

    centre = fitted.weights @ fitted.means
    apart = fitted.means - centre
    overall = np.tensordot(fitted.weights, fitted.covariances, 1) + (apart.T * fitted.weights) @ apart
    return Mixture(
        weights=np.append(fitted.weights * (1 - _ODD_SHARE), _ODD_SHARE),
        means=np.vstack([fitted.means, centre]),
        covariances=np.concatenate([fitted.covariances, [_ODD_SPREAD**2 * overall]]),
        site_covariance=fitted.site_covariance,
    )


def _never_rising(theta: Array, variance: Array) -> Array:
    """The nearest curves that do not rise with suction, moving least where θ is best known.

    This is isotonic regression: θᵢ is the least, over j ≤ i, of the greatest, over k ≥ i, of the weighted mean of j…k.
    """
    in_span = np.triu(np.ones((len(SUCTIONS), len(SUCTIONS))))
    weights = in_span / variance[:, None, :]
    with np.errstate(invalid="ignore"):
        means = (weights * theta[:, None, :]).cumsum(axis=2) / weights.cumsum(axis=2)
    greatest = np.maximum.accumulate(means[:, :, ::-1], axis=2)[:, :, ::-1]
    return np.where(in_span, greatest, np.inf).min(axis=1).clip(0, 1)


def curves(prior: Mixture, seen: Readings, site: tuple[Array, Array], suction: Array) -> tuple[Array, Array]:
    """θ and the standard deviation of a measurement of it, as (soil, suction). `site` is from `site_offset`."""
    at = interpolation(suction)
    theta, spread = np.empty((2, len(seen.precision), len(suction)))
    for start in range(0, len(theta), _AT_A_TIME):
        soils = slice(start, start + _AT_A_TIME)
        mean, covariance = mixture.posterior(prior, seen.take(soils), *site)
        covariance = covariance[:, THETA, THETA]
        theta[soils] = _never_rising(mean[:, THETA], covariance.diagonal(axis1=1, axis2=2)) @ at.T
        spread[soils] = np.sqrt(((at @ covariance) * at).sum(axis=-1) + NOISE**2)
    return theta, spread


def within_the_pores(theta: Array, void_ratio: Array, points: Sequence[Points]) -> Array:
    """θ held to each soil's porosity, unless that is unknown or its own points exceed it."""
    porosity = void_ratio / (1 + void_ratio)
    wettest = np.array([max((y for _, y in own), default=0) for own in points])
    ceiling = np.where(wettest <= porosity, porosity, 1)
    return np.minimum(theta, ceiling[:, None])
