"""Read and fit one file, with no database."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from claybase.flows.steps.files import find_files
from claybase.flows.steps.reading import load, read, reading_options, unused_names
from claybase.pipeline import FitResult
from claybase.pipeline.fitting.in_memory import as_views, fit_collection
from claybase.pipeline.models import select
from claybase.pipeline.readers import Options
from claybase.pipeline.results import Results
from claybase.pipeline.soil import Soil, soils
from claybase.schema.dataset import Collection, Dataset
from claybase.schema.errors import ClaybaseError

_ESTIMATE_COLUMNS = ["fit_id", "name", "value", "unit", "std_error", "ci_low", "ci_high", "fixed"]


@dataclass
class FittedFile:
    """`tested` are the samples that have curves."""

    collection: Collection
    results: Results
    tested: list[Soil]

    def parameters(self) -> pd.DataFrame:
        """A row for each parameter of each fit."""
        fits, parameters = as_views(self.results, self.collection)
        return fits.drop(columns="run_id").merge(parameters[_ESTIMATE_COLUMNS], how="left", on="fit_id")


def open_file(file: Path, options: Options) -> tuple[bytes, Options]:
    """A file's bytes, and the given options over those of its folder's mapping."""
    if file.is_dir():
        raise ClaybaseError("This is a folder. `fit` takes one file, and `run` takes folders.")
    (found,) = find_files([str(file)], db=Path())
    return load(found, options)


def fit_dataset(dataset: Dataset, models: Sequence[str] | None = None) -> FittedFile:
    """Fit every model, or the named ones, to each curve that a file holds."""
    collection = Collection.of(dataset, dataset.source.name if dataset.source else "lab")
    results = fit_collection(collection, select(models))
    tested = [soil for soil in soils(collection, results) if soil.curves]
    return FittedFile(collection, results, tested)


def fit_file(path: Path, models: Sequence[str] | None, options: dict[str, Any]) -> FitResult:
    """What `claybase.fit_file` returns."""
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
