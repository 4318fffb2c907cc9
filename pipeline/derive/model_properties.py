"""The derived values that a model declares as its own `properties`."""

import numpy as np

from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.fitting.fit_spread import outside
from claybase.pipeline.soil import Soil


def model_properties(soil: Soil) -> list[Value]:
    values = []
    for fit in soil.fits:
        if not fit.model.properties or not fit.complete:
            continue
        for declared in fit.model.properties:
            value = float(declared.formula({name: np.float64(number) for name, number in fit.values.items()}))
            flags = flags_if(extrapolated=declared.at_x and outside(value, fit))
            values.append(Value(declared.name, value, fit.model.name, [fit], flags=flags))
    return values
