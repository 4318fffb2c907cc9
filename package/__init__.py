"""A database and pipeline for soils that shrink, swell and collapse. Start with `claybase.open`.

Everything is imported when it is first used, so that the commands start at once.
"""

import os
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from claybase import pipeline
    from claybase.flows.api.database import Database
    from claybase.flows.api.sample import Sample
    from claybase.flows.steps.outcome import FileReport, Outcome
    from claybase.pipeline.readers import Plan
    from claybase.schema.errors import ClaybaseError

__all__ = [
    "ClaybaseError",
    "Database",
    "FileReport",
    "Outcome",
    "Sample",
    "datasets",
    "fit_file",
    "models",
    "open",
    "pipeline",
    "plan",
]

_MODULES = {
    "ClaybaseError": "claybase.schema.errors",
    "Database": "claybase.flows.api.database",
    "FileReport": "claybase.flows.steps.outcome",
    "Outcome": "claybase.flows.steps.outcome",
    "Sample": "claybase.flows.api.sample",
}


def open(path: str | os.PathLike[str] | None = None, as_of: int | None = None) -> "Database":
    """The database at `path`, by default the one that the commands use. The first run or ingest creates it.

    With `as_of`, it answers as it stood after that run, and cannot be changed.
    """
    from claybase.flows.api.database import Database

    return Database(path, as_of)


def fit_file(path: str | os.PathLike[str], models: Sequence[str] | None = None, **options: Any) -> "pipeline.FitResult":
    """Fit a file of any format that `ingest` reads, with no database. The options are those for reading it."""
    from claybase.flows.queries import fit_file as query

    return query.fit_file(Path(path), models, options)


def plan(path: str | os.PathLike[str], **options: Any) -> "Plan":
    """How a file would be read: the frame `.columns`, the open `.questions`, and `.save(path)` to keep the plan."""
    from claybase.flows.queries import fit_file as query

    return query.plan_file(Path(path), options)


def datasets() -> "pd.DataFrame":
    """The open datasets that `Database.fetch` can bring, with their credit and licence."""
    from claybase.flows.api.library import list_datasets

    return list_datasets()


def models(name: str | None = None) -> "pd.DataFrame":
    """The models, or the parameters of one with their units and bounds."""
    from claybase.flows.queries.models import list_models, list_parameters

    return list_models() if name is None else list_parameters(name)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return getattr(import_module(_MODULES[name]), name)
    if name in ("pipeline", "schema"):
        return import_module(f"claybase.{name}")
    raise AttributeError(f"module 'claybase' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
