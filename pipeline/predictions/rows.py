"""What every row of predictions says of itself: how it was made, and what to beware of."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import Version
from claybase.schema.units import significant
from claybase.schema.words import listing

_NUMBERS = {"suction": float, "value": float, "low_95": float, "high_95": float}
COLUMNS = ["sample_id", "name", *_NUMBERS, "unit", "method", "n_local", "flags", "correlation", "version"]


def as_frame(rows: list[tuple]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=COLUMNS).astype(_NUMBERS | {"sample_id": int, "n_local": int, "version": int})


def with_names(predictions: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """The rows by sample, with its `source` and `sample` in front, as in the view."""
    predictions = predictions.sort_values(["sample_id", "name", "suction"], ignore_index=True)
    names = samples.loc[predictions["sample_id"], ["source", "sample"]].reset_index(drop=True)
    return pd.concat([names, predictions[COLUMNS[1:]], predictions["sample_id"]], axis=1)


def method_text(basis: list[str], version: Version, caution: str = "") -> str:
    text = f"predicted from {listing(basis)}: {version.name} version {version.number}"
    return f"{text}; {caution}" if caution else text


def predictor_flags(
    values: SampleValues, facts: pd.DataFrame, ranges: Mapping[str, Sequence[float]]
) -> list[list[str]]:
    """For each of these samples, the flags of the predictors that have `ranges`."""
    flags: list[list[str]] = [[] for _ in range(len(facts))]
    for name, (low, high) in ranges.items():
        numbers = significant(facts[name].to_numpy(float), 6)
        for own, sample_id, number, guessed in zip(flags, facts.index, numbers, facts["guessed"], strict=True):
            if np.isnan(number):
                continue
            if not low <= number <= high:
                own.append(f"outside_range:{name}")
            if name in guessed:
                own.append(f"assumed_predictor:{name}")
            if values.doubt_of_predictor(sample_id, name):
                own.append(f"doubtful_predictor:{name}")
    if "clay" in ranges:
        for row in np.flatnonzero(facts["gravelly"]):
            flags[row].append("fine_earth_only")
    return flags
