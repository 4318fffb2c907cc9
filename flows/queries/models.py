"""The models and their parameters, as tables."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from claybase.db import own_models
from claybase.db.connection import revision_of
from claybase.flows.steps.database import reading
from claybase.pipeline.models import MODELS, Model, select, with_own
from claybase.pipeline.models.declaration import Bound


def models_of(db: Path, as_of: int | None = None) -> dict[str, Model]:
    """The built-in models and, if the database exists, its own."""
    if revision_of(db) is None:
        return MODELS
    with reading(db, as_of, warn=False) as connection:
        return with_own(own_models.definitions(connection))


def list_models(models: Mapping[str, Model] = MODELS) -> pd.DataFrame:
    """A row for each model."""
    rows = [(model.name, model.kind, " ".join(model.names), model.reference) for model in models.values()]
    return pd.DataFrame(rows, columns=["model", "kind", "parameters", "reference"])


def _shown(bound: Bound) -> float | str:
    return "from the data" if callable(bound) else bound


def list_parameters(name: str, models: Mapping[str, Model] = MODELS) -> pd.DataFrame:
    """A row for each parameter of a model."""
    (model,) = select(name, models)
    rows = [(p.name, p.unit, _shown(p.low), _shown(p.high), p.meaning) for p in model.parameters]
    return pd.DataFrame(rows, columns=["parameter", "unit", "low", "high", "meaning"], dtype=object)
