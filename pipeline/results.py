"""Fits and their parameters, and their ranking."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from claybase.schema.units import Array

FIT_COLUMNS = ["curve_id", "model", "status", "reason", "flags", "n_points", "n_free", "sse", "rmse", "r2", "aicc"]
PARAMETER_COLUMNS = ["fit_id", "name", "value", "unit", "std_error", "ci_low", "ci_high", "fixed", "flags"]

Columns = dict[str, Array]


@dataclass
class Results:
    """`fits` is indexed by the `fit_id` that `parameters` refers to."""

    fits: pd.DataFrame
    parameters: pd.DataFrame


@dataclass
class RawResults:
    """`Results` as plain arrays, with the fits numbered from 0. On one curve, frames cost more than the fit."""

    fits: Columns
    parameters: Columns

    @classmethod
    def join(cls, parts: Sequence["RawResults"]) -> "RawResults":
        """Join several results, and number their fits afresh."""
        if not parts:
            no_rows = np.empty(0, dtype=object)
            return cls(dict.fromkeys(FIT_COLUMNS, no_rows), dict.fromkeys(PARAMETER_COLUMNS, no_rows))
        renumbered = []
        first_id = 0
        for part in parts:
            renumbered.append(part.parameters | {"fit_id": part.parameters["fit_id"] + first_id})
            first_id += len(part.fits["curve_id"])
        return cls(_stack([part.fits for part in parts]), _stack(renumbered))

    def frames(self) -> Results:
        return Results(pd.DataFrame(self.fits), pd.DataFrame(self.parameters))


def _stack(tables: list[Columns]) -> Columns:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def rank(fits: pd.DataFrame | Columns) -> Array:
    """1 for each curve's lowest AICc. Fits without one follow: fewest parameters first, then the closest.

    AICc compares only fits of the same points, so one that had to leave some out follows all that did not.
    """
    ok = np.flatnonzero(np.asarray(fits["status"]) == "ok")
    curve_id, n_points, n_free, sse, aicc = (
        np.asarray(fits[name], dtype=float)[ok] for name in ("curve_id", "n_points", "n_free", "sse", "aicc")
    )
    lacks_aicc = np.isnan(aicc)
    keys = (
        curve_id,
        -n_points,
        lacks_aicc,
        np.where(lacks_aicc, n_free, 0),
        np.where(lacks_aicc, sse, aicc),
        np.asarray(fits["model"], dtype=str)[ok],
    )
    order = np.lexsort(keys[::-1])  # it sorts by its last key first
    sorted_ids = curve_id[order]
    place = np.arange(len(order)) - np.searchsorted(sorted_ids, sorted_ids) + 1
    ranks = np.full(len(fits["status"]), np.nan)
    ranks[ok[order]] = np.where(np.isnan(sorted_ids), np.nan, place)  # a published set has no curve
    return ranks


def ranked(fits: pd.DataFrame, parameters: pd.DataFrame) -> Results:
    return Results(fits.assign(rank=rank(fits)), parameters)
