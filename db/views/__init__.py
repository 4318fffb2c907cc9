"""The SQL views, which are the database's public face. A release may append columns and views, and nothing else."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from claybase.db.views import choices, correlations, files, ground, predictions, results, samples
from claybase.db.views.common import View
from claybase.db.views.sample_results import sample_results
from claybase.schema.quantities import Quantity


class Catalogue(NamedTuple):
    """What the pipeline declares: the names of each model's parameters, and the main derived values."""

    models: Mapping[str, Sequence[str]]
    derived: Mapping[str, Quantity]


VIEWS = (
    samples.VIEWS | ground.VIEWS | results.VIEWS | correlations.VIEWS | predictions.VIEWS | files.VIEWS | choices.VIEWS
)


def views(catalogue: Catalogue) -> dict[str, View]:
    """All but those of the models."""
    return {"sample_results": sample_results(catalogue.derived)} | VIEWS


def definitions(catalogue: Catalogue) -> dict[str, str]:
    """The SELECT of every view, by name."""
    selects = {name: view.sql for name, view in views(catalogue).items()}
    for model, parameters in catalogue.models.items():
        selects[f"fit_{model}"] = results.fits_of_model(model, parameters)
    return selects
