"""Predict what samples lack, from a version of each correlation and the tests of their own site."""

from collections.abc import Collection, Mapping

import pandas as pd

from claybase.pipeline.correlations.drying_curves import drying_curves
from claybase.pipeline.correlations.members import local_tests
from claybase.pipeline.correlations.open_library import RETENTION_PRIOR, TARGETS, THETA, correlations_of
from claybase.pipeline.correlations.papers import SHRINKAGE_LIMIT
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.correlations.version import Version
from claybase.pipeline.predictions.indices import (
    FAR_OFF,
    predicted_shrinkage_limits,
    predicted_values,
    predictors_for_indices,
)
from claybase.pipeline.predictions.rows import as_frame
from claybase.pipeline.predictions.water_contents import NAMED_SUCTIONS, Wanted, predicted_water_contents

SUBJECTS = {target.name: (target.name,) for target in TARGETS} | {
    SHRINKAGE_LIMIT.name: (SHRINKAGE_LIMIT.name,),
    RETENTION_PRIOR.name: (*NAMED_SUCTIONS, THETA.name),
}
"""The names that are predicted together, from the same tests."""


PREDICTED = [name for names in SUBJECTS.values() for name in names]
SUBJECT_OF = {correlation.name: target.name for target in TARGETS for correlation in correlations_of(target)}
SUBJECT_OF |= {name: name for name in (SHRINKAGE_LIMIT.name, RETENTION_PRIOR.name)}
"""For each correlation that predicts, which of the `SUBJECTS` it gives."""


def predictions(
    values: SampleValues,
    observations: pd.DataFrame,
    versions: Mapping[str, Version],
    water_contents: Wanted,
    subjects: Collection[str] = SUBJECTS,
) -> pd.DataFrame:
    """A row for each value of these subjects that a sample lacks, and for each of `water_contents`.

    `observations` are all those of the samples' sites.
    """
    local_by_site = dict(list(local_tests(observations).groupby("site")))
    far_off_by_site = dict(list(observations[observations["reason"] == FAR_OFF].groupby("site")))
    curves = drying_curves(values) if water_contents else {}
    for_indices = predictors_for_indices(values)
    rows: list[tuple] = []
    for site, facts in values.predictors.groupby("site", sort=False):
        local = local_by_site.get(site, observations[:0])
        tested = pd.concat([local, far_off_by_site[site]]) if site in far_off_by_site else local
        for target in TARGETS:
            if target.name in subjects:
                rows += predicted_values(values, target, for_indices.loc[facts.index], versions, tested)
        if SHRINKAGE_LIMIT.name in subjects:
            rows += predicted_shrinkage_limits(values, facts, versions[SHRINKAGE_LIMIT.name], local)
        wanted = {sample_id: water_contents[sample_id] for sample_id in facts.index if sample_id in water_contents}
        if wanted:
            at_site = observations[observations["site"] == site]
            rows += predicted_water_contents(values, wanted, versions[RETENTION_PRIOR.name], curves, at_site, local)
    return as_frame(rows)
