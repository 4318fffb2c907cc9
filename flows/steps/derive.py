"""The derive step: store the values that follow from the points and the fits."""

from claybase.db import results as stored
from claybase.db.rows import Run
from claybase.pipeline.derive.samples import classification, derived_values
from claybase.pipeline.results import Results
from claybase.pipeline.soil import soils
from claybase.schema.dataset import Collection


def derive(run: Run, sample_ids: list[int], collection: Collection, results: Results) -> int:
    """Renew the derived values and the classes of these samples. Returns the number of new values.

    A sample that is not in `collection` has been retracted, and loses its values.
    """
    samples = soils(collection, results)
    derived = derived_values(samples)
    stored.replace_classification(run, sample_ids, classification(samples, derived))
    return stored.replace_derived(run, sample_ids, derived)
