"""The SQL views, which are the database's public face. A release may append columns and views, and nothing else."""

from collections.abc import Mapping, Sequence

from claybase.db.views import choices, correlations, files, ground, predictions, results, samples

Catalogue = Mapping[str, Sequence[str]]
"""The names of each model's parameters."""

VIEWS = (
    samples.VIEWS | ground.VIEWS | results.VIEWS | correlations.VIEWS | predictions.VIEWS | files.VIEWS | choices.VIEWS
)


def definitions(catalogue: Catalogue) -> dict[str, str]:
    """The SELECT of every view, by name."""
    selects = {name: view.sql for name, view in VIEWS.items()}
    for model, parameters in catalogue.items():
        selects[f"fit_{model}"] = results.fits_of_model(model, parameters)
    return selects
