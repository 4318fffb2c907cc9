"""A mixture of Gaussians on a vector that is seen only in part, and that each site shifts by its own offset.

    z = μ_c + u + ε,    u ~ N(0, T) for each site,    ε ~ N(0, Σ_c) for each soil of class c

A soil is seen through readings y = H·z + noise. Arrays run over (soil, class, element, element), as far as they go.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from claybase.schema.units import Array

_ROUNDS = 12
_ROUNDS_AS_ONE_CLASS = 5
_POOLING = 15
"""Each class's covariance is drawn towards the common one, as if by so many soils."""


@dataclass(frozen=True)
class Mixture:
    """The share of each class, μ, Σ and T."""

    weights: Array
    means: Array
    covariances: Array
    site_covariance: Array


class Readings(NamedTuple):
    """HᵀH and Hᵀy of each soil, both over the variance of the noise."""

    precision: Array
    weighted_sum: Array

    def take(self, rows: Array | slice) -> "Readings":
        return Readings(self.precision[rows], self.weighted_sum[rows])


class _Seen:
    """Soils under each class, given their readings."""

    def __init__(self, mixture: Mixture, readings: Readings) -> None:
        self.mixture, self.readings = mixture, readings
        self.class_precisions = np.linalg.inv(mixture.covariances)
        # Soils that were read alike, such as all that have only a density, share their matrices.
        kinds: dict[bytes, int] = {}
        kind_of = np.array([kinds.setdefault(matrix.tobytes(), len(kinds)) for matrix in readings.precision])
        first_of_kind = np.unique(kind_of, return_index=True)[1]
        precisions = self.class_precisions + readings.precision[first_of_kind, None]
        self.covariances = np.linalg.inv(precisions)[kind_of]
        self.log_volumes = (np.linalg.slogdet(precisions)[1] + np.linalg.slogdet(mixture.covariances)[1])[kind_of]

    def _step(self, prior_means: Array) -> tuple[Array, Array]:
        """How far the readings move each mean, and twice their log-likelihood, but for a constant."""
        weighted_sum = self.readings.weighted_sum[:, None]
        pull = weighted_sum - prior_means @ self.readings.precision
        step = (self.covariances @ pull[..., None])[..., 0]
        return step, (pull * step + prior_means * (weighted_sum + pull)).sum(axis=-1) - self.log_volumes

    def classes(self, offsets: Array) -> tuple[Array, Array]:
        """The probability of each class, and the mean of z in it. `offsets` is u, for all soils or for each."""
        prior_means = self.mixture.means + offsets[..., None, :]
        step, likelihood = self._step(prior_means)
        odds = self.mixture.weights * np.exp((likelihood - likelihood.max(axis=1, keepdims=True)) / 2)
        return odds / odds.sum(axis=1, keepdims=True), prior_means + step

    def site_offsets(self, shares: Array, site_of: Array) -> tuple[Array, Array]:
        """The mean and the covariance of each site's u, with its soils in the classes by these shares."""
        precisions = self.class_precisions
        step, _ = self._step(self.mixture.means)
        pulls = np.einsum("sc,cij,scj->si", shares, precisions, step, optimize=True)
        information = np.einsum("sc,scij->sij", shares, precisions - precisions @ self.covariances @ precisions)
        in_site = (site_of == np.arange(site_of.max() + 1)[:, None]).astype(float)
        prior = self.mixture.site_covariance
        covariances = np.linalg.inv(np.eye(len(prior)) + prior @ np.tensordot(in_site, information, 1)) @ prior
        return (covariances @ (in_site @ pulls)[..., None])[..., 0], covariances


def _widened(mixture: Mixture, by: Array) -> Mixture:
    return replace(mixture, covariances=mixture.covariances + by)


def site_offset(mixture: Mixture, local: Readings) -> tuple[Array, Array]:
    """The mean and the covariance of u at a site where these soils were tested."""
    offset, covariance = np.zeros(len(mixture.site_covariance)), mixture.site_covariance
    if not len(local.precision):
        return offset, covariance
    shares, _ = _Seen(_widened(mixture, covariance), local).classes(offset)
    seen = _Seen(mixture, local)
    for _ in range(3):  # the classes depend on the offset, and it on them
        (offset,), (covariance,) = seen.site_offsets(shares, np.zeros(len(shares), dtype=int))
        shares, _ = seen.classes(offset)
    return offset, covariance


def posterior(mixture: Mixture, readings: Readings, offset: Array, offset_covariance: Array) -> tuple[Array, Array]:
    """The mean and the covariance of each soil's z, at a site whose u is known so far."""
    seen = _Seen(_widened(mixture, offset_covariance), readings)
    shares, means = seen.classes(offset)
    mean = np.einsum("sc,sci->si", shares, means)
    apart = means - mean[:, None]
    between_classes = (apart * shares[..., None]).transpose(0, 2, 1) @ apart
    return mean, np.einsum("sc,scij->sij", shares, seen.covariances) + between_classes


def _first_classes(soils: Array, count: int) -> Array:
    """A class for each soil, by k-means from equal parts along the direction in which the soils differ most."""
    centred = soils - soils.mean(axis=0)
    along = centred @ np.linalg.svd(centred, full_matrices=False)[2][0]
    classes = along.argsort().argsort() * count // len(soils)
    for _ in range(15):
        centres = np.array([soils[classes == each].mean(axis=0) for each in np.unique(classes)])
        classes = ((soils[:, None] - centres) ** 2).sum(axis=-1).argmin(axis=1)
    return classes


def fit(start: Mixture, readings: Readings, site_of: Array, weights: Array, class_count: int) -> Mixture:
    """Fit by expectation and maximisation, from a `start` of one class. Where its T is zero, sites do not differ."""
    mixture = start
    offsets = np.zeros((site_of.max() + 1, len(start.site_covariance)))
    for round_number in range(1, _ROUNDS + 1):
        seen = _Seen(mixture, readings)
        shares, _ = seen.classes(offsets[site_of])
        offsets, offset_covariances = seen.site_offsets(shares, site_of)
        shares, means = seen.classes(offsets[site_of])
        offsets = offsets - offsets.mean(axis=0)
        means = means - offsets[site_of, None]
        covariances = seen.covariances
        if round_number == _ROUNDS_AS_ONE_CLASS:
            shares = np.eye(class_count)[_first_classes(means[:, 0], class_count)]
            means, covariances = means.repeat(class_count, axis=1), covariances.repeat(class_count, axis=1)

        shares = shares * weights[:, None]
        counts = shares.sum(axis=0)
        centres = np.einsum("sc,sci->ci", shares, means) / counts[:, None]
        apart = means - centres
        scatter = np.einsum("sc,sci,scj->cij", shares, apart, apart, optimize=True)
        scatter += np.einsum("sc,scij->cij", shares, covariances)
        common = scatter.sum(axis=0) / counts.sum()
        mixture = Mixture(
            weights=counts / counts.sum(),
            means=centres,
            covariances=(scatter + _POOLING * common) / (counts + _POOLING)[:, None, None],
            site_covariance=(offsets.T @ offsets + offset_covariances.sum(axis=0)) / len(offsets),
        )
    return mixture
