"""Count the alarms on a database of real data, and how many of the faults planted in them are then found.

Every sample is taken as the user's own. Faults are planted in memory, in a seeded twentieth of the curves or samples at
a time, and the fits stay as they are.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from claybase.db.doubts import doubts_from_files
from claybase.db.samples import load_collection, with_results
from claybase.flows.steps.database import reading
from claybase.pipeline.checks.findings import findings
from claybase.pipeline.correlations.distances import distances_from_library
from claybase.schema.dataset import Collection

SHARE = 0.05
ROUNDS = 5


@dataclass
class Planted:
    """The `columns` of some rows become what `change` makes of them."""

    name: str
    columns: list[str]
    change: Callable[[np.ndarray], np.ndarray]
    one_point: bool = False


def swapped(values: np.ndarray) -> np.ndarray:
    return values[:, ::-1]


IN_CURVES = (
    Planted("Every x times 1,000", ["x"], lambda x: 1000 * x),
    Planted("Every x over 1,000", ["x"], lambda x: x / 1000),
    Planted("Every x times 10.2", ["x"], lambda x: 10.197 * x),
    Planted("Every x over 9.81", ["x"], lambda x: x / 9.807),
    Planted("One y plus 0.1", ["y"], lambda y: y + 0.1, one_point=True),
    Planted("One y plus 0.05", ["y"], lambda y: y + 0.05, one_point=True),
    Planted("One y over 10", ["y"], lambda y: y / 10, one_point=True),
    Planted("One x times 10", ["x"], lambda x: 10 * x, one_point=True),
)
IN_SAMPLES = (
    Planted("Water content times 10", ["initial_water_content", "liquid_limit"], lambda both: both * [10, 1]),
    Planted("Water content over 10", ["initial_water_content", "plastic_limit"], lambda both: both * [0.1, 1]),
    Planted("Liquid limit times 10", ["liquid_limit", "plastic_limit"], lambda both: both * [10, 1]),
    Planted("Plastic limit over 10", ["plastic_limit", "liquid_limit"], lambda both: both * [0.1, 1]),
    Planted("Fractions over 100", ["sand", "silt", "clay"], lambda parts: parts / 100),
    Planted("Bulk and dry density swapped", ["bulk_density", "dry_density"], swapped),
    Planted("Easting and northing swapped", ["easting", "northing"], swapped),
    Planted("Depth times 100", ["depth"], lambda depth: 100 * depth),
)
"""A column that stays as it is must be there, for the fault to be planted."""


def suspected(collection: Collection) -> tuple[set[int], set[int]]:
    """The ids of curves, and of samples whose properties are suspected."""
    found = findings(collection, distances_from_library)
    found = found[~found["flag"].isin(["other_liquid", "far_from_library"])]  # no fault of these kinds is planted
    return set(found["curve_id"].dropna()), set(found.loc[found["curve_id"].isna(), "sample_id"])


def changed(table: pd.DataFrame, rows: pd.Index, fault: Planted) -> pd.DataFrame:
    table = table.copy()
    table.loc[rows, fault.columns] = fault.change(table.loc[rows, fault.columns].to_numpy())
    return table


def trials_in_curves(
    collection: Collection, sound: pd.DataFrame, random: np.random.Generator
) -> Iterator[pd.DataFrame]:
    curves = sound.query("kind in ('retention', 'compression') and n_points >= 6")
    chosen = curves[random.random(len(curves)) < SHARE]
    points = collection.points[collection.points["curve_id"].isin(chosen.index)]
    inner_points = pd.Index([random.choice(rows.index[1:-1]) for _, rows in points.groupby("curve_id")])
    for fault in IN_CURVES:
        planted = changed(collection.points, inner_points if fault.one_point else points.index, fault)
        found, _ = suspected(replace(collection, points=planted))
        yield pd.DataFrame({"fault": fault.name, "in": chosen["kind"], "found": chosen.index.isin(found)})


def trials_in_samples(
    collection: Collection, sound: pd.DataFrame, random: np.random.Generator
) -> Iterator[pd.DataFrame]:
    """One location of a source is moved at a time."""
    for fault in IN_SAMPLES:
        samples = sound.dropna(subset=fault.columns).sample(frac=SHARE, random_state=random)
        if "easting" in fault.columns:
            samples = samples.drop_duplicates("source")
        _, found = suspected(replace(collection, samples=changed(collection.samples, samples.index, fault)))
        yield pd.DataFrame({"fault": fault.name, "in": "samples", "found": samples.index.isin(found)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path, help="A database after `claybase fetch all` and `claybase run`.")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with reading(arguments.db) as connection:
        collection = with_results(connection, load_collection(connection), ["van_genuchten"], derived_names=[])
        collection.doubts = doubts_from_files(connection, collection.samples.index)[0]
    collection = replace(collection, samples=collection.samples.assign(library=False))
    curves, samples = suspected(collection)
    print(f"Alarms on {len(curves)} of {len(collection.curves):,} curves")
    print(f"Alarms on the properties of {len(samples)} of {len(collection.samples):,} samples")

    random = np.random.default_rng(arguments.seed)
    trials: list[pd.DataFrame] = []
    for _ in range(ROUNDS):
        trials += trials_in_curves(collection, collection.curves.drop(index=list(curves)), random)
        trials += trials_in_samples(collection, collection.samples.drop(index=list(samples)), random)
    for (name, where), found in pd.concat(trials).groupby(["fault", "in"], sort=False)["found"]:
        print(f"{name}, in {where}: {found.mean():.0%} of {len(found)} found")


if __name__ == "__main__":
    main()
