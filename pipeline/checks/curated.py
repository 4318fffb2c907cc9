"""Values that a user has edited or merged. No reader has seen them together, so they are checked here."""

import re
from typing import Any

import pandas as pd

from claybase.pipeline.checks.check import Check
from claybase.pipeline.checks.values import doubts_in
from claybase.schema.dataset import PROPERTY_COLUMNS, STORED_DOUBT_COLUMNS, Collection, Dataset
from claybase.schema.frames import SAMPLES, failures
from claybase.schema.quantities import PROPERTIES


def impossible(samples: pd.DataFrame) -> pd.Series:
    """By sample id, the reason for which a file's row with these properties would be rejected."""
    return failures(SAMPLES, samples[[*PROPERTIES, "preparation"]].copy())


IMPOSSIBLE_AS_EDITED = Check(
    name="impossible_as_edited",
    looks_at="samples",
    test=impossible,
    cause="With its edits and merges, {reason}.",
    fault="mistyped value",
)


def _as_if_read(samples: pd.DataFrame, reported: pd.DataFrame) -> Dataset:
    """The samples as a file with one row each, in which a sample is called by its id."""
    properties = samples[list(PROPERTIES)].rename_axis("sample").reset_index().melt("sample", var_name="name").dropna()
    place = {"sheet": "", "row": 0}
    return Dataset(
        properties=properties.assign(text=None, basis="measured", **place)[PROPERTY_COLUMNS],
        reported=reported[reported["sample_id"].isin(samples.index)]
        .rename(columns={"sample_id": "sample"})
        .assign(**place),
    )


def doubts_on_curated(collection: Collection, merged: set[int]) -> pd.DataFrame:
    """The findings that name an edited value, and those on the samples that have taken in another: `merged`."""
    samples = collection.samples
    samples = samples[(samples["edited"] != "") | samples.index.isin(merged)]
    rows: list[dict[str, Any]] = []
    if len(samples):
        for sample_id, reason in IMPOSSIBLE_AS_EDITED.test(samples).items():
            found = {"flag": IMPOSSIBLE_AS_EDITED.name, "reason": IMPOSSIBLE_AS_EDITED.cause.format(reason=reason)}
            names = [word for word in re.findall(r"\w+", reason) if word in PROPERTIES]
            rows += [found | {"sample_id": sample_id, "name": name} for name in names]
        for (sample_id, _), finding in doubts_in(_as_if_read(samples, collection.reported)).groupby(
            ["sample", "reason"]
        ):
            if finding["name"].isin(samples.at[sample_id, "edited"].split(",")).any():
                rows += finding.assign(sample_id=sample_id).to_dict("records")
    return pd.DataFrame(rows, columns=STORED_DOUBT_COLUMNS)
