"""The lines of Casagrande's plasticity chart. Limits are in percent."""

from typing import Any


def a_line(liquid_limit: Any) -> Any:
    """The plasticity index that parts clays, above, from silts: 0.73(w_L − 20)."""
    return 0.73 * (liquid_limit - 20)


def u_line(liquid_limit: Any) -> Any:
    """The highest plasticity index that natural soils are known to have: 0.9(w_L − 8)."""
    return 0.9 * (liquid_limit - 8)
