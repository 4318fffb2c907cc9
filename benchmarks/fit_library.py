"""Regenerate the coefficients that claybase ships, from a database that holds the whole open library.

    claybase fetch all --db library.sqlite
    claybase correlate --db library.sqlite
    python benchmarks/fit_library.py library.sqlite

The file that it writes holds coefficients, counts, ranges and digests, and no sample's values.
"""

import argparse
import json
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd

from claybase.db.connection import reading
from claybase.db.rows import frame
from claybase.db.samples import samples_in
from claybase.flows.queries.void_ratio_curves import papers_soils
from claybase.flows.steps.correlate import load_values
from claybase.pipeline import correlations
from claybase.pipeline.checks.results import FAR_FROM_LIBRARY
from claybase.pipeline.correlations.members import members_of, observations_of
from claybase.pipeline.correlations.open_library import SHIPPED
from claybase.pipeline.correlations.papers import SHRINKAGE_LIMIT
from claybase.pipeline.correlations.regression import regress
from claybase.pipeline.correlations.shipped import SHIPPED_FILE
from claybase.pipeline.correlations.shipping import to_ship
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import Version


def library_values(db: Path) -> SampleValues:
    """A test is not judged by the coefficients that it is to replace."""
    with reading(db) as connection:
        collection = load_values(connection, samples_in(connection), list(SHIPPED.values())).collection
    doubts = collection.doubts
    return SampleValues(replace(collection, doubts=doubts[doubts["flag"] != FAR_FROM_LIBRARY.name]))


def library_observations(values: SampleValues) -> pd.DataFrame:
    """Those of the library's samples, each with its `source` and `sample`."""
    observations = observations_of(SHIPPED.values(), values)
    observations = observations.join(values.samples[["source", "sample", "library"]], on="sample_id")
    return observations[observations["library"]].sort_values(["source", "sample"], kind="stable")


def published_shrinkage_limit() -> Version:
    """Eq. 5 as published, with its scatter on the paper's own soils."""
    soils = papers_soils()
    members = members_of(SHRINKAGE_LIMIT, soils)
    fitted = regress(SHRINKAGE_LIMIT, members)
    assert fitted and SHRINKAGE_LIMIT.published
    estimate = replace(fitted.version.estimate, coefficients=SHRINKAGE_LIMIT.weights(SHRINKAGE_LIMIT.published))
    limits = soils.samples.loc[members["sample_id"], ["liquid_limit", "plastic_limit"]]
    ranges = {name: [values.min(), values.max()] for name, values in limits.items()}
    return replace(fitted.version, estimate=estimate, ranges=ranges | fitted.version.ranges)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("db", type=Path)
    db = parser.parse_args().db
    observations = library_observations(library_values(db))
    with reading(db) as connection:
        sources = frame(connection, "SELECT source, citation, licence FROM sources ORDER BY source")
    sources = sources[sources["source"].isin(observations.loc[observations["reason"] == "", "source"])].fillna("")
    credits = sources.groupby(["citation", "licence"])["source"].agg(", ".join).reset_index()

    content = to_ship(observations, published_shrinkage_limit(), credits.to_dict("records"))
    text = json.dumps(content, indent=1, ensure_ascii=False)
    text = re.sub(r"\[[-+\de.,\s]+\]", lambda numbers: json.dumps(json.loads(numbers[0])), text)  # a row to a line
    path = Path(correlations.__file__).with_name(SHIPPED_FILE)
    path.write_text(text + "\n", encoding="utf-8")
    for name, version in content["versions"].items():
        print(f"{name}: {version['n']} tests at {version['n_sites']} sites")


if __name__ == "__main__":
    main()
