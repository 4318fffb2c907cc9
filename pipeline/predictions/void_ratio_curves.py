"""Curves from index properties alone: e(ψ) by both of Mbonimpa's models, and Carrier and Beckman's e(σ)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import recipes
from claybase.pipeline.correlations.declaration import Facts
from claybase.pipeline.correlations.members import SATURATED
from claybase.pipeline.correlations.papers import PAPERS
from claybase.pipeline.correlations.regression import prediction_spread
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.compression import carrier_beckman_constants
from claybase.schema.errors import ClaybaseError
from claybase.schema.units import Array

_DRAWS = 4000
_WIDEST_RATIO = 3.7
"""Just above the largest w_L/w_P in Mbonimpa's Table 1 that eq. 5 was fitted to."""


@dataclass
class Coefficients:
    """Those chosen for one correlation, with the members (`x` and `y` by sample) that give their scatter."""

    label: str
    values: dict[str, float]
    members: pd.DataFrame


@dataclass
class Prediction:
    """`low` and `high` bound the 95% prediction band, and are NaN where there is none. `draws` are its curves."""

    model: str
    parameters: dict[str, float]
    x: Array
    void_ratio: Array
    low: Array
    high: Array
    basis: str
    warnings: list[str] = field(default_factory=list)
    draws: Array = field(default_factory=lambda: np.empty((0, 0)))


def _refusal(values: Facts) -> Array:
    """Why each parameter set is unphysical, or an empty string."""
    rules = {"w_s ≤ 0": values["w_s"] <= 0, "e_s ≥ e₀": values["e_s"] >= values["e_0"]}
    if "c_psi" in values:
        rules |= {"C_ψ ≤ 0, so that ψ_P ≥ ψ_es-L": ~(values["c_psi"] > 0) | (values["psi_p"] >= values["psi_es"])}
    return np.select(list(rules.values()), list(rules), "")


def _scatter(names: list[str], chosen: Mapping[str, Coefficients], at: dict[str, Array]) -> dict[str, Array]:
    """Seeded draws of each correlation's error. Those of α and β largely cancel, so their correlation is kept."""
    residuals, errors, freedoms = {}, [], []
    for name in names:
        members = chosen[name].members
        residual, error, freedom = prediction_spread(
            PAPERS[name],
            members[["x"]].to_numpy(float),
            members["y"].to_numpy(float),
            chosen[name].values,
            at[name],
        )
        residuals[name] = pd.Series(residual, index=members.index)
        errors.append(error[0])
        freedoms.append(freedom)
    shared = pd.DataFrame(residuals).dropna()
    together = shared.corr().fillna(0).to_numpy(copy=True) if len(shared) > len(names) + 2 else np.eye(len(names))
    np.fill_diagonal(together, 1)
    random = np.random.default_rng(0)
    normal = random.multivariate_normal(np.zeros(len(names)), together, _DRAWS, method="eigh").T
    draws = normal / np.sqrt(random.chisquare(min(freedoms), _DRAWS) / min(freedoms))
    return {name: error * draw for name, error, draw in zip(names, errors, draws, strict=True)}


def _domain_warnings(soil: Facts) -> list[str]:
    warnings = [f"its {name} is in doubt" for name in soil.get("doubted", ())]
    if soil["liquid_limit"] > _WIDEST_RATIO * soil["plastic_limit"]:
        warnings.append(f"w_L/w_P is {soil['liquid_limit'] / soil['plastic_limit']:.2g}, beyond the soils of the paper")
    if soil.get("preparation") == "compacted" or soil.get("initial_saturation", 1) < SATURATED:
        warnings.append("the correlations are for soft, initially saturated soils, and this one is not")
    return warnings


def shrinkage_curve(
    model: str, soil: Facts, chosen: Mapping[str, Coefficients], suctions: Array, pair: tuple[str, str]
) -> Prediction:
    """`soil` has `liquid_limit`, `plastic_limit`, `specific_gravity` and `e_0`. Refuses what is unphysical."""
    chain: Callable[..., dict[str, Any]] = recipes.mbonimpa
    if model == "three_linear_segments":
        chain = partial(recipes.three_linear_segments, pair=pair)
    facts = {
        name: np.array([soil[name]], dtype=float)
        for name in ("liquid_limit", "plastic_limit", "specific_gravity", "e_0")
    }
    at: dict[str, Array] = {}
    scatter: dict[str, Array] = {}

    def predict(name: str, given: Facts) -> Array:
        correlation = PAPERS[name]
        x = correlation.x(given)
        at.setdefault(name, x)  # the first pass, with no scatter, notes where each correlation is used
        line = correlation.design(x) @ correlation.weights(chosen[name].values)
        return correlation.unscaled(line + scatter.get(name, 0))

    with np.errstate(all="ignore"):  # unphysical sets are refused, and such draws are dropped
        values = chain(recipes.with_dry_end(facts, predict), predict)
        reason = _refusal(values)[0]
        if reason:
            raise ClaybaseError(
                f"the correlations give {reason} (w_s {values['w_s'][0]:.3g}%, e_s {values['e_s'][0]:.3g}), "
                "which is unphysical"
            )
        scatter = _scatter(list(at), chosen, at)
        repeated = {name: np.repeat(value, _DRAWS) for name, value in facts.items()}
        draws = chain(recipes.with_dry_end(repeated, predict), predict)
        sound = _refusal(draws) == ""
        curves = MODELS[model](suctions, {name: draws[name][sound, None] for name in MODELS[model].names})
    warnings = _domain_warnings(soil)
    for name, x in at.items():
        low, high = chosen[name].members["x"].agg(["min", "max"])
        if not low * (1 - 1e-9) <= x[0, 0] <= high * (1 + 1e-9):
            warnings.append(
                f"{name}: {PAPERS[name].predictors[0].label} is {x[0, 0]:.3g}, outside its range of validity, "
                f"{low:.3g} to {high:.3g}"
            )
    parameters = {name: float(value[0]) for name, value in values.items() if name not in facts or name == "e_0"}
    basis = ", ".join(f"{name} {chosen[name].label}" for name in at)
    low, high = np.percentile(curves, [2.5, 97.5], axis=0)
    void_ratio = MODELS[model](suctions, parameters)
    return Prediction(model, parameters, suctions, void_ratio, low, high, basis, warnings, curves)


def compression_curve(soil: Facts, stresses: Array) -> Prediction:
    """Carrier and Beckman's curve for a normally consolidated clay. Stresses at which e ≤ 0 are left out."""
    if not soil.get("clay", np.nan) > 0:
        raise ClaybaseError("it needs the clay fraction, for the activity")
    index = soil["liquid_limit"] - soil["plastic_limit"]
    constants = carrier_beckman_constants(index, soil["plastic_limit"], index / soil["clay"])
    e = MODELS["carrier_beckman"](stresses, constants)
    sound = (e > 0) & (stresses > 0)
    if not sound.any():
        raise ClaybaseError("it gives no positive void ratio at these stresses")
    warnings = [] if sound.all() else ["stresses with no positive void ratio are left out"]
    no_band = np.full(sound.sum(), np.nan)
    basis = "Leong et al., eq. 6, as published, for normally consolidated clay; no data here give it a band"
    return Prediction("carrier_beckman", constants, stresses[sound], e[sound], no_band, no_band, basis, warnings)
