"""Terzaghi's consolidation of layers that lie on one another, with no drain between them. Times are in years."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from claybase.schema.units import Array

_CELLS = 60
"""In each layer, closer towards its faces."""
YEARS = np.geomspace(1e-6, 1e6, 721)


class Consolidating(NamedTuple):
    """A layer's thickness in m, cv in m²/year, mean added stress in kPa, and strain for each kPa."""

    thickness: float
    cv: float
    stress: float
    compressibility: float


@dataclass
class Consolidation:
    """Each layer's degree of consolidation is 1 − Σ amplitude·exp(−rate·t). `amplitudes` is (layer, mode)."""

    rates: Array
    amplitudes: Array

    def degree(self, years: Array) -> Array:
        """As (layer, time)."""
        return 1 - self.amplitudes @ np.exp(-np.outer(self.rates, years))


def consolidation(layers: Sequence[Consolidating], base_drains: bool) -> Consolidation:
    """Solve mv·∂u/∂t = ∂(cv·mv·∂u/∂z)/∂z by finite volumes in depth, and exactly in time. The top drains."""
    shares = np.diff(1 - np.cos(np.linspace(0, np.pi, _CELLS + 1))) / 2
    thickness, cv, stress, mv = (np.repeat(column, _CELLS) for column in np.array(layers, dtype=float).T)
    size = thickness * np.tile(shares, len(layers))
    storage, resistance = mv * size, size / 2 / (cv * mv)
    between = 1 / (resistance[:-1] + resistance[1:])
    outflow = np.r_[1 / resistance[0], between] + np.r_[between, base_drains / resistance[-1]]
    root = np.sqrt(storage)
    rates, modes = scipy.linalg.eigh_tridiagonal(outflow / storage, -between / (root[:-1] * root[1:]))
    held = (root[:, None] * modes * (modes.T @ (root * stress))).reshape(len(layers), _CELLS, -1).sum(axis=1)
    return Consolidation(np.maximum(rates, 0), held / held.sum(axis=1, keepdims=True))


def time_to(degree: float, degrees: Array) -> float:
    """When a degree of consolidation is first reached, from its values at `YEARS`."""
    return float(np.exp(np.interp(degree, np.maximum.accumulate(degrees), np.log(YEARS))))
