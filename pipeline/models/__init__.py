"""Every model, by name. `MODELS["van_genuchten"](suction, parameters)` evaluates one."""

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from claybase.pipeline.models import (
    compression,
    conductivity,
    effective_stress,
    pdi,
    retention,
    shrinkage,
    suction_shrinkage,
)
from claybase.pipeline.models.declaration import Model, Parameter
from claybase.pipeline.models.definition_file import read_definition
from claybase.pipeline.models.own import from_python, parse_model
from claybase.schema.errors import ClaybaseError, unknown

__all__ = [
    "MODELS",
    "Model",
    "Parameter",
    "compression",
    "conductivity",
    "effective_stress",
    "pdi",
    "retention",
    "shrinkage",
    "suction_shrinkage",
]

MODELS: dict[str, Model] = {
    model.name: model
    for module in (retention, shrinkage, suction_shrinkage, compression, effective_stress, conductivity, pdi)
    for model in module.MODELS
}


Choice = str | os.PathLike[str] | Model
"""A model: its name, the path of its TOML file, or itself."""


@lru_cache(maxsize=256)
def _parsed(text: str) -> Model:
    return parse_model(text, taken=MODELS)


def model_in(path: str | os.PathLike[str]) -> Model:
    """The model that a TOML file defines."""
    text = read_definition(Path(path))
    try:
        return _parsed(text)
    except ClaybaseError as error:
        raise ClaybaseError(f"{path}: {error}") from None


def with_own(definitions: Mapping[str, str]) -> dict[str, Model]:
    """The built-in models, and a database's own from the TOML of each."""
    models = dict(MODELS)
    for name, text in definitions.items():
        try:
            if _parsed(text).name != name:
                raise ClaybaseError("Its definition has another name.")
        except ClaybaseError as error:
            mend = f"End it with `claybase models --drop {name}`."
            raise ClaybaseError(f"The stored model {name} cannot be used. {error} {mend}") from None
        models[name] = _parsed(text)
    return models


def _chosen(choice: Choice, known: Mapping[str, Model]) -> Model:
    if isinstance(choice, Model):
        return choice if choice.own or choice is MODELS.get(choice.name) else from_python(choice, taken=MODELS)
    if isinstance(choice, os.PathLike) or str(choice).lower().endswith(".toml"):
        return model_in(choice)
    if choice not in known:
        raise unknown("model", str(choice), known)
    return known[choice]


def select(choices: Choice | Iterable[Choice] | None, known: Mapping[str, Model] = MODELS) -> list[Model]:
    """The chosen models, or all that are known."""
    if choices is None:
        return list(known.values())
    models: dict[str, Model] = {}
    for choice in [choices] if isinstance(choices, str | os.PathLike | Model) else choices:
        model = _chosen(choice, known)
        if models.setdefault(model.name, model) is not model:
            raise ClaybaseError(f"Two of the models are called {model.name}.")
    return list(models.values())
