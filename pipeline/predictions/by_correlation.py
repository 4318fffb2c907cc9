"""What one named correlation gives for each sample that has its predictors."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from claybase.pipeline.correlations import mixed_model
from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.keys import of_predictors_alone
from claybase.pipeline.correlations.members import local_tests, observations_of, x_of
from claybase.pipeline.correlations.regression import Regression, tests_of
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import NORMAL_95, Version
from claybase.pipeline.predictions.indices import calibration
from claybase.schema.units import Array

Band = Callable[[Array, str], tuple[Array, Array, Array]]
"""From rows of predictors and their site, to the values and the ends of their 95% bands."""
_COLUMNS = ["source", "sample", "name", "value", "low_95", "high_95", "unit", "correlation", "version", "flags"]


def refitted_band(fitted: Regression, members: pd.DataFrame) -> Band:
    return lambda x, site: fitted.band(x, tests_of(fitted.correlation, members[members["site"] == site]))


def shipped_band(correlation: Correlation, versions: dict[str, Version], observations: pd.DataFrame) -> Band:
    """`observations` are those of all shipped correlations of its target."""
    local = local_tests(observations)

    def band(x: Array, site: str) -> tuple[Array, Array, Array]:
        known = calibration(correlation, versions, local[local["site"] == site])
        mean, spread = mixed_model.at_site(versions[correlation.name].estimate, correlation.design(x), *known)
        low, high = mean - NORMAL_95 * spread, mean + NORMAL_95 * spread
        return correlation.unscaled(mean), correlation.unscaled(low), correlation.unscaled(high)

    return band


def predicted_by(
    correlation: Correlation, version: Version, band: Band, values: SampleValues, member_ids: set[int]
) -> pd.DataFrame:
    """`correlation` knows the levels of its categories. `caution` is why the sample could not be a member."""
    found = observations_of([of_predictors_alone(correlation)], values)
    other_curves = [f"out of domain: not {name}" for name in (correlation.path, correlation.y_name)]
    found = found[~found["reason"].isin(other_curves)]
    x = x_of(found, correlation)
    with np.errstate(all="ignore"):
        is_usable = np.isfinite(x).all(axis=1) & np.isfinite(correlation.design(x)).all(axis=1)
    found, x = found[is_usable], x[is_usable]
    numbers = np.empty((3, len(found)))
    for site, rows in found.groupby("site").indices.items():
        with np.errstate(over="ignore"):
            numbers[:, rows] = band(x[rows], str(site))

    samples = values.samples.loc[found["sample_id"]]
    marks = {"member": found["sample_id"].isin(member_ids).to_numpy()}
    marks["outside_selection"] = ~correlation.selection.mask(samples).to_numpy()
    for name, column in correlation.by_name(x).items():
        low, high = version.ranges[name]
        marks[f"outside_range:{name}"] = (column < low) | (column > high)
    table = samples[["source", "sample"]].reset_index(drop=True)
    table = table.assign(
        name=correlation.target.name or correlation.target.label,
        unit=correlation.target.unit,
        correlation=correlation.name,
        version=version.number,
        flags=[",".join(flag for flag, where in marks.items() if where[i]) for i in range(len(found))],
        **dict(zip(("value", "low_95", "high_95"), numbers, strict=True)),
    )
    return table[_COLUMNS].assign(caution=found["reason"].to_numpy())
