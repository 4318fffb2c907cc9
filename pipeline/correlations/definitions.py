"""Correlations that users declare in TOML. A definition holds names and numbers, never code."""

import re
import tomllib
from dataclasses import replace
from typing import Any

from claybase.pipeline.correlations.declaration import Correlation, Term
from claybase.pipeline.correlations.open_library import SHIPPED
from claybase.pipeline.correlations.papers import PAPERS
from claybase.pipeline.derive.declared import DERIVED
from claybase.pipeline.models import MODELS
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.kinds import PATHS, WATER_CONTENTS
from claybase.schema.quantities import PREPARATIONS, PROPERTIES, QUANTITIES, REPORTED
from claybase.schema.selection import Selection

BUILT_IN = PAPERS | SHIPPED

_KEYS = ("name", "target", "predictors", "form", "site_effect", "samples")
_SELECTORS = ("sources", "strata", "locations", "descriptions")
_FILTERS = (*_SELECTORS, "preparation", "path", "y")
_ONE_FOR_EACH_STRESS = ("wetting_strain", "mv", "cv")


def _among(what: str, names: Any, known: Any = None) -> tuple[str, ...]:
    names = [names] if isinstance(names, str) else names
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise ClaybaseError(f"{what} must be a name or a list of names.")
    for name in names:
        if known is not None and name not in known:
            raise unknown(what, name, known)
    return tuple(names)


def _one(what: str, name: Any, known: Any) -> str:
    if not isinstance(name, str):
        raise ClaybaseError(f"{what} must be given, as one name in quotes.")
    return _among(what, name, known)[0]


def _filters(samples: Any) -> dict[str, Any]:
    if not isinstance(samples, dict):
        raise ClaybaseError("samples must be a table: [samples].")
    _among("key of [samples]", list(samples), (*_FILTERS, *PROPERTIES))
    ranges = {name: bounds for name, bounds in samples.items() if name in PROPERTIES}
    for name, bounds in ranges.items():
        is_pair = isinstance(bounds, list) and len(bounds) == 2 and all(type(end) in (int, float) for end in bounds)
        if not is_pair or not bounds[0] <= bounds[1]:
            raise ClaybaseError(f"{name} must be a range, such as [10, 60].")
    return {
        "selection": Selection(**{key: _among(key, samples.get(key, [])) for key in _SELECTORS}),  # type: ignore[arg-type]
        "preparation": _among("preparation", samples.get("preparation", []), PREPARATIONS),
        "ranges": ranges,
    }


def _variables() -> list[str]:
    """All that can be a target or a predictor."""
    variables = list(PROPERTIES)
    variables += [f"{model.name}.{parameter}" for model in MODELS.values() for parameter in model.names]
    variables += [f"derived.{name}" for name in DERIVED if name not in _ONE_FOR_EACH_STRESS]
    variables += [f"reported.{name}" for name in REPORTED if name not in _ONE_FOR_EACH_STRESS]
    return variables


def _unit(variable: str) -> str:
    kind, _, name = variable.rpartition(".")
    if kind in MODELS:
        return next(parameter.unit for parameter in MODELS[kind].parameters if parameter.name == name)
    return (DERIVED if kind == "derived" else QUANTITIES)[name].unit


def _own(name: str, content: dict[str, Any], samples: dict[str, Any]) -> Correlation:
    variables = _variables()
    target = _one("target", content["target"], variables)
    predictors = _among("predictor", content.get("predictors", []), variables)
    names = (target, *predictors)
    if not 1 <= len(predictors) <= 8 or len(set(names)) < len(names):
        raise ClaybaseError("Give one to eight different predictors, other than the target.")
    parameters: dict[str, tuple[str, ...]] = {}
    needs = []
    for variable in names:
        model, _, parameter = variable.partition(".")
        if model in MODELS:
            parameters[model] = (*parameters.get(model, ()), parameter)
        else:
            needs.append(variable)
    needs.sort(key=lambda variable: not variable.startswith("derived."))  # a test makes a sample a candidate
    if len(parameters) > 1:
        models = " and ".join(sorted(parameters))
        raise ClaybaseError(f"A correlation takes parameters from one model only, not from {models}.")
    if not isinstance(content.get("site_effect", False), bool):
        raise ClaybaseError("site_effect must be true or false.")
    kinds = {MODELS[model].kind for model in parameters}
    for key, users in (("path", {"retention", "shrinkage"}), ("y", {"retention"})):
        if key in samples and not kinds & users:
            raise ClaybaseError(f"{key} goes only with the parameters of a {' or '.join(sorted(users))} model.")
    terms = [Term.of(variable, unit=_unit(variable)) for variable in names]
    return Correlation(
        name=name,
        reference="Declared by a user",
        form=_one("form", content.get("form"), ("linear", "log", "power")),  # type: ignore[arg-type]
        target=terms[0],
        predictors=tuple(terms[1:]),
        needs=tuple(needs),
        parameters=parameters,
        site_effect=content.get("site_effect", False),
        path=_one("path", samples.get("path", "drying"), PATHS) if kinds & {"retention", "shrinkage"} else None,
        y_name=_one("y", samples.get("y", WATER_CONTENTS[0]), WATER_CONTENTS) if "retention" in kinds else None,
    )


def parse(text: str) -> tuple[str, list[Correlation]]:
    """A definition's name and its correlations. One with no target repeats the built-in ones on some samples."""
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ClaybaseError(f"Not valid TOML: {error}.") from None
    _among("key", list(content), _KEYS)
    name, samples = content.get("name"), content.get("samples", {})
    if not isinstance(name, str) or not re.fullmatch(r"[\w-]{1,60}", name):
        raise ClaybaseError("It needs a name of letters, digits, - and _.")
    if name in BUILT_IN:
        raise ClaybaseError(f"{name} is a built-in correlation. Choose another name.")
    filters = _filters(samples)
    if "target" in content:
        return name, [replace(_own(name, content, samples), **filters)]
    if set(content) != {"name", "samples"} or not any(filters.values()) or {"path", "y"} & set(samples):
        raise ClaybaseError("It needs a target, predictors and a form; or only [samples], for a regional set.")
    filters = {key: value for key, value in filters.items() if value}
    return name, [replace(built_in, name=f"{name}.{built_in.name}", **filters) for built_in in PAPERS.values()]
