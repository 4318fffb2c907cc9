"""How far each measured Cc, Cs and COLE lies from what the library gives such a soil."""

import numpy as np
import pandas as pd

from claybase.pipeline.checks.results import FURTHEST_RESULT
from claybase.pipeline.correlations import mixed_model
from claybase.pipeline.correlations.members import observations_of
from claybase.pipeline.correlations.open_library import CC, LIKENESS, OWN_CC, TARGETS, correlations_of
from claybase.pipeline.correlations.regression import tests_of
from claybase.pipeline.correlations.shipped import shipped
from claybase.pipeline.correlations.values import SampleValues
from claybase.schema.dataset import Collection

_COLUMNS = ["sample_id", "curve_id", "name", "symbol", "value", "expected", "deviations"]


def distances_from_library(collection: Collection) -> pd.DataFrame:
    """In standard deviations, each by the best correlation whose predictors its sample has.

    A test of the library has been judged already, and a Cs is not judged by a Cc that is itself far off.
    """
    values = SampleValues(collection)
    rows = []
    far_off_cc: set[int] = set()
    for target in TARGETS:
        results = values.tested(target.name)
        judged = {sample_id for sample_id, value in results.items() if value.reason}
        for correlation in correlations_of(target):
            if judged == results.keys():
                break
            found = observations_of(
                [correlation], values, judged | far_off_cc if OWN_CC in correlation.predictors else judged
            )
            sound = found[found["reason"] == ""]
            judged.update(sound["sample_id"])
            sound = sound[np.array([content not in shipped().contents for content in sound["content"]], dtype=bool)]
            tests, estimate = tests_of(correlation, sound), shipped().versions[correlation.name].estimate
            mean, spread = mixed_model.at_site(
                estimate, tests.design, tests.design[:0], np.empty(0), LIKENESS.get(correlation.family)
            )
            deviations = (tests.y - mean) / spread
            for sample_id, *numbers in zip(
                sound["sample_id"], sound["y"], correlation.unscaled(mean), deviations, strict=True
            ):
                rows.append((sample_id, results[sample_id].curve_id, target.name, target.label, *numbers))
            if target is CC:
                far_off_cc.update(sound["sample_id"][np.abs(deviations) > FURTHEST_RESULT])
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"curve_id": "Int64", "deviations": float})
