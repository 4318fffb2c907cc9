"""The variables that may be text: attributes, classes, and properties such as the stratum."""

import numpy as np
import pandas as pd

from claybase.pipeline.correlations.values import SampleValues, Value
from claybase.pipeline.correlations.variables import CLASSES, attribute_of

_CLASSED_BY = ("liquid_limit", "plastic_limit", "clay", "silt", "sand")


def descriptors(values: SampleValues, variable: str) -> dict[int, float | str]:
    """By sample, for those that have it. An attribute is a number or a text."""
    if name := attribute_of(variable):
        rows = values.collection.attributes[values.collection.attributes["name"] == name]
        return {row.sample_id: row.text if pd.isna(row.value) else row.value for row in rows.itertuples()}
    return values.samples[variable].dropna().to_dict() if variable in values.samples else {}


def as_text(descriptor: float | str) -> str:
    return descriptor if isinstance(descriptor, str) else f"{descriptor:.12g}"


def as_values(values: SampleValues, variable: str, in_arithmetic: bool) -> dict[int, Value]:
    """For the rule of membership, to which a text is the number 0."""
    found = {}
    for sample_id, descriptor in descriptors(values, variable).items():
        doubts = [values.doubt(sample_id, name) for name in _CLASSED_BY if variable in CLASSES]
        if isinstance(descriptor, str) and in_arithmetic:
            found[sample_id] = Value(np.nan, f"out of domain: {variable} is not a number")
        else:
            found[sample_id] = Value(0 if isinstance(descriptor, str) else descriptor, next(filter(None, doubts), ""))
    return found
