"""Numbers that stand for a missing value, though they lie within a quantity's range."""

import numpy as np

from claybase.schema.quantities import QUANTITIES
from claybase.schema.units import Array

_CODES = (999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
"""What people type for a missing value."""
_CODES_OF_A_RATIO = (9.99, 9.999, 99, 99.9, 99.99)
"""The same for a quantity near 1. A water content of 999% is 9.99."""
ALL_CODES = _CODES + _CODES_OF_A_RATIO


def is_code(name: str, values: Array) -> Array:
    ratio = QUANTITIES[name].unit == "-"
    return np.isin(values.round(6), ALL_CODES if ratio else _CODES)
