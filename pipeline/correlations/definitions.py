"""Correlations that users declare in TOML. A definition holds names, numbers and arithmetic, never code."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from claybase.pipeline.correlations.declaration import Correlation, Term
from claybase.pipeline.correlations.keys import KEYS, declare, domain_of
from claybase.pipeline.correlations.open_library import SHIPPED
from claybase.pipeline.correlations.papers import PAPERS
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.models.definition_file import keys_of
from claybase.schema.errors import ClaybaseError

BUILT_IN = PAPERS | SHIPPED


def parse(text: str, models: Mapping[str, Model] = MODELS) -> tuple[str, list[Correlation]]:
    """A definition's name and its correlations. One with no target repeats the built-in ones on some samples."""
    content = keys_of(text, KEYS)
    name, samples = content.get("name"), content.get("samples", {})
    if not isinstance(name, str) or not re.fullmatch(r"[\w-]{1,60}", name):
        raise ClaybaseError("It needs a name of letters, digits, - and _.")
    if name in BUILT_IN:
        raise ClaybaseError(f"{name} is a built-in correlation. Choose another name.")
    domain = {key: value for key, value in domain_of(samples).items() if value}
    if "target" in content:
        return name, [replace(declare(models, **content), is_own=True)]
    if set(content) != {"name", "samples"} or not domain or {"path", "y"} & set(samples):
        raise ClaybaseError("It needs a target, predictors and a form; or only [samples], for a regional set.")
    return name, [replace(built_in, name=f"{name}.{built_in.name}", **domain) for built_in in PAPERS.values()]


def _written(value: Any) -> Any:
    if isinstance(value, Term):
        return {"value": value.expression.text, "label": value.label, "unit": value.unit}
    return [_written(part) for part in value] if isinstance(value, list | tuple) else value


def copy_of(correlation: Correlation) -> str:
    """A built-in correlation's definition as TOML, under a name that is free for the user."""
    if not correlation.definition:
        raise ClaybaseError(f"{correlation.name} is no regression, so it has no definition to copy.")
    keys = {key: _written(correlation.definition[key]) for key in KEYS if correlation.definition.get(key)}
    return tomli_w.dumps(keys | {"name": f"my_{correlation.name}"})
