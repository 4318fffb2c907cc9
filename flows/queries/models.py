"""The models and their parameters, as tables."""

from collections.abc import Mapping

import pandas as pd

from claybase.pipeline.models import MODELS, Model, select
from claybase.pipeline.models.declaration import Bound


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
