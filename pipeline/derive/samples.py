"""Every derived value of some samples, as rows to store."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from claybase.pipeline.derive.classification import CLASSES, INDICES, classify
from claybase.pipeline.derive.declared import DERIVATIONS, DERIVED
from claybase.pipeline.derive.value import COLUMNS, Value
from claybase.pipeline.soil import Soil
from claybase.schema import frames
from claybase.schema.flags.readings import SPECIMEN_FLAGS


def derived_values(soils: Sequence[Soil]) -> pd.DataFrame:
    soils = [soil for soil in soils if soil.curves or soil.fits or soil.reported_of("wetting_strain")]
    values: dict[int, list[Value]] = {soil.id: [] for soil in soils}
    with np.errstate(all="ignore"):  # what is not finite is stored as empty, with a reason
        for derivation in DERIVATIONS:
            for soil, found in derivation.function(soils):
                values[soil.id] += found
    rows = [
        (sample_id, DERIVED[value.name].unit, *value.row()) for sample_id, found in values.items() for value in found
    ]
    derived = pd.DataFrame(rows, columns=["sample_id", "unit", *COLUMNS]).astype({"curve_id": "Int64"})
    return frames.DERIVED.validate(derived) if rows else derived


def classification(soils: Sequence[Soil], derived: pd.DataFrame) -> pd.DataFrame:
    """A row for each sample that can be classed. Of several collapse indices, the highest gives the class.

    That of a prepared specimen counts only where the sample has no other.
    """
    indices = derived[(derived["name"] == "collapse_index") & derived["value"].notna()]
    is_natural = [set(SPECIMEN_FLAGS.values()).isdisjoint(flags.split(",")) for flags in indices["flags"]]
    indices = indices.assign(is_natural=is_natural).sort_values(["is_natural", "value"])
    highest = {row.sample_id: (row.value, row.flags.split(",")) for row in indices.itertuples()}
    classes = {soil.id: classify(soil, *highest.get(soil.id, ())) for soil in soils}
    rows = [
        row | {"sample_id": sample_id, "flags": ",".join(dict.fromkeys(row["flags"]))}
        for sample_id, row in classes.items()
        if row
    ]
    return pd.DataFrame(rows, columns=["sample_id", *INDICES, *CLASSES, "flags"]).astype(dict.fromkeys(INDICES, float))
