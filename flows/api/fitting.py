"""Fit a file, with no database."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from claybase.flows.queries.fit_file import fit_dataset, open_file
from claybase.flows.steps.reading import read, reading_options, unused_names
from claybase.pipeline import FitResult
from claybase.pipeline.fitting.in_memory import as_views
from claybase.schema.errors import ClaybaseError


def fit_file(path: Path, models: Sequence[str] | None, options: dict[str, Any]) -> FitResult:
    given = reading_options(**options)
    try:
        data, chosen = open_file(path, given)
    except OSError as error:
        raise ClaybaseError(f"Cannot open {path}: {error.strerror}.") from None
    dataset = read(data, path.name, chosen)
    fitted = fit_dataset(dataset, models)
    fits, parameters = as_views(fitted.results, fitted.collection)
    notices = list(dataset.notices)
    if len(dataset.unused):
        notices.append(f"Not used: {', '.join(unused_names(dataset))}.")
    return FitResult(fits, parameters, dataset.rejects.assign(file=path.name), notices)
