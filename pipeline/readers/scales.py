"""The unit of a column that states none, where only one is plausible; and stated units that cannot be right."""

import numpy as np
import pandas as pd

from ...schema.units import Array

_BOUNDED = ("volumetric_water_content", "saturation", "initial_saturation")
_UNBOUNDED = ("gravimetric_water_content", "initial_water_content")
LIMITS = ("liquid_limit", "plastic_limit", "shrinkage_limit", "plasticity_index")
FRACTIONS = ("clay", "silt", "sand")
_UNITLESS = {
    "void_ratio": "-",
    "initial_void_ratio": "-",
    "moisture_ratio": "-",
    "kappa_bar": "-",
    "friction_angle": "deg",
}


def _share(condition: Array) -> float:
    return float(np.mean(condition))


def plausible_unit(name: str, values: Array) -> str | None:
    """The one unit in which these values make sense, or None. For limits and fractions, give the whole family's."""
    values = np.abs(values[~np.isnan(values)])
    if name in _UNITLESS:
        return _UNITLESS[name]
    top = values.max()
    if name in _BOUNDED:
        if _share(values <= 1.2) >= (2 / 3 if top < 3 else 0.85):
            return "-"
        return "%" if top > 3 and _share(values > 1.2) >= 0.5 else None
    if name in _UNBOUNDED:
        return "-" if top <= 1 else "%" if top > 15 and _share(values > 1) >= 0.5 else None
    if name in LIMITS:
        return "%" if top >= 10 else "-" if top <= 1.5 else None
    if name in FRACTIONS:
        return "%" if top > 1 else None
    if name in ("strain", "collapse_strain"):
        return "%" if top > 1 else None
    if name in ("specific_gravity", "dry_density"):
        return "kg/m3" if np.median(values) > 200 else "Mg/m3" if np.median(values) < 6 else None
    return None


def looks_like_fractions(name: str, values: Array, samples: Array) -> bool:
    """Whether values said to be percent stay below 1, in the whole column or in one sample's curve."""
    if name not in (*_BOUNDED, *_UNBOUNDED, "liquid_limit", "plastic_limit") or np.isnan(values).all():
        return False
    groups = pd.Series(values).groupby(samples).agg(["max", "count"])
    return bool(
        0 < np.nanmax(values) <= 1 or ((groups["max"] <= 1) & (groups["max"] > 0) & (groups["count"] >= 3)).any()
    )
