"""From the keys of a definition to a `Correlation`. The built-in ones and a user's come the same way.

name, gives, reference, form, site_effect, group, published and published_range are as `Correlation` explains them.

target, predictors   Expressions. Each may instead be a table of its `value`, `label` and `unit`, and for a
                     predictor its `category` and `baseline`.
terms                For the forms `ln` and `sqrt`: expressions in the predictors, which the coefficients multiply.
textbook             An expression in the predictors, which is scored beside the fit.
fallback             By model, another whose parameters of the same names stand in where it has no sound fit.
samples              The domain: a selection, ranges of properties, and the keys of `_DOMAIN`.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from claybase.pipeline.correlations.declaration import MOST_PREDICTORS, Correlation, Term
from claybase.pipeline.correlations.variables import INDICES, TEXTS, attribute_of, may_be_text, units_of_variables
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.models.definition_file import among, is_number, one_of, switch, table_of, text_of
from claybase.pipeline.models.expression import Expression
from claybase.schema.errors import ClaybaseError
from claybase.schema.kinds import PATHS, WATER_CONTENTS
from claybase.schema.quantities import PREPARATIONS, PROPERTIES
from claybase.schema.selection import Selection

KEYS = (
    "name",
    "gives",
    "reference",
    "form",
    "target",
    "predictors",
    "terms",
    "textbook",
    "fallback",
    "site_effect",
    "group",
    "published",
    "published_range",
    "samples",
)
_FORMS = {"linear": "linear", "log": "log", "power": "power", "proportional": "proportional", "ln": "ln", "sqrt": "√"}
_SELECTORS = ("sources", "strata", "locations", "descriptions")
_SWITCHES = ("soft", "fine_grained", "per_soil")
_DOMAIN = (*_SELECTORS, "preparation", "path", "y", *_SWITCHES)
_OF_A_TERM = ("value", "label", "unit", "category", "baseline")
_ON_A_PATH = {"retention", "shrinkage"}


def _range(name: str, ends: Any) -> tuple[float, float]:
    if not (isinstance(ends, list) and len(ends) == 2 and all(map(is_number, ends)) and ends[0] <= ends[1]):
        raise ClaybaseError(f"{name} must be a range, such as [10, 60].")
    return ends[0], ends[1]


def domain_of(samples: Any) -> dict[str, Any]:
    """The fields of a `Correlation` that choose its samples."""
    table_of("samples", samples, (*_DOMAIN, *PROPERTIES))
    selectors: dict[str, Any] = {key: among(key, samples.get(key, [])) for key in _SELECTORS}
    return {
        "selection": Selection(**selectors),
        "preparation": among("preparation", samples.get("preparation", []), PREPARATIONS),
        "ranges": {name: _range(name, ends) for name, ends in samples.items() if name in PROPERTIES},
    } | {key: switch(key, samples.get(key, False)) for key in _SWITCHES}


def _written_term(what: str, given: Any, units: Mapping[str, str]) -> Term:
    keys = table_of(what, given if isinstance(given, dict) else {"value": given}, _OF_A_TERM)
    value = text_of(what, keys.get("value"), most=None)
    label, unit = text_of("label", keys.get("label", "")), keys.get("unit", units.get(value.strip(), ""))
    term, baseline = Term.of(value, label, text_of("unit", unit)), keys.get("baseline", "")
    baseline = f"{baseline:.12g}" if is_number(baseline) else text_of("baseline", baseline)
    category = switch("category", keys.get("category", False)) or bool(baseline) or term.expression.name in TEXTS
    if category and not may_be_text(term.expression.name):
        raise ClaybaseError(f"Only an attribute, a class or a text can be a category, and {value!r} is none.")
    return replace(term, category=category, baseline=baseline)


def _term(what: str, given: Any, units: Mapping[str, str]) -> Term:
    term = given if isinstance(given, Term) else _written_term(what, given, units)
    expression = term.expression
    for name in expression.names:
        if name in TEXTS and (what != "predictor" or not expression.name):
            raise expression.fault(name, f"{name} is text, so it can only be a predictor by itself, or the group.")
    is_open = what in ("target", "predictor")  # the others take only what is among the predictors
    expression.check(what, [*units, *TEXTS, *filter(attribute_of, expression.names)] if is_open else units)
    return term


def _group(given: Any) -> str:
    if given is None:
        return ""
    name = Expression.parse(text_of("group", given)).name
    return name if attribute_of(name) else one_of("group", given, (*TEXTS, "attribute.NAME"))


def _terms(what: str, given: Any, units: Mapping[str, str]) -> tuple[Term, ...]:
    listed = given if isinstance(given, list | tuple) else [given]
    if len(listed) > MOST_PREDICTORS:
        raise ClaybaseError(f"Give at most {MOST_PREDICTORS} {what}s.")
    return tuple(_term(what, one, units) for one in listed)


def _variables(terms: tuple[Term, ...], models: Mapping[str, Model]) -> tuple[list[str], dict[str, tuple[str, ...]]]:
    """The `needs` and the `parameters` of a correlation on these terms."""
    needs: list[str] = []
    parameters: dict[str, tuple[str, ...]] = {}
    for variable in (name for term in terms for name in term.expression.names):
        model, _, name = variable.partition(".")
        if model in models and name:
            used = (name,) if name in models[model].names else models[model].names  # a property rests on them all
            parameters[model] = tuple(dict.fromkeys((*parameters.get(model, ()), *used)))
        else:
            needs += INDICES[variable].names if variable in INDICES else [variable]
    # A test makes a sample a candidate.
    needs.sort(key=lambda variable: not variable.startswith(("derived.", "tested.")))
    return list(dict.fromkeys(needs)), parameters


def _fallbacks(given: Any, parameters: Mapping[str, tuple[str, ...]], models: Mapping[str, Model]) -> dict[str, str]:
    for model, other in table_of("fallback", given, parameters).items():
        among(f"parameter of {one_of('model', other, models)}", list(parameters[model]), models[other].names)
    return dict(given)


def _curves(samples: Mapping[str, Any], kinds: set[str]) -> dict[str, Any]:
    """The fields that choose the curves whose parameters are taken."""
    for key, users in (("path", _ON_A_PATH), ("y", {"retention"})):
        if key in samples and not kinds & users:
            raise ClaybaseError(f"{key} goes only with the parameters of a {' or '.join(sorted(users))} model.")
    return {
        "path": one_of("path", samples.get("path", "drying"), PATHS) if kinds & _ON_A_PATH else None,
        "y_name": one_of("y", samples.get("y", WATER_CONTENTS[0]), WATER_CONTENTS) if "retention" in kinds else None,
    }


def _check_form(correlation: Correlation) -> None:
    if correlation.form == "proportional" and (len(correlation.predictors) > 1 or correlation.site_effect):
        raise ClaybaseError("The form proportional takes one predictor, and no site effect.")
    if correlation.terms and correlation.form not in ("ln", "√"):
        raise ClaybaseError("terms go with the forms ln and sqrt.")
    if correlation.target.category or (
        not correlation.takes_categories and any(t.category for t in correlation.predictors)
    ):
        raise ClaybaseError("A category cannot be the target, and goes with neither terms nor the form proportional.")
    if len(set(correlation.predictor_names)) < len(correlation.predictors):
        raise ClaybaseError("Two predictors have the same name or label.")
    if correlation.published is not None:
        published, names = correlation.published, correlation.coefficients
        is_whole = isinstance(published, dict) and set(published) == set(names)
        if not is_whole or not all(is_number(value) and math.isfinite(value) for value in published.values()):
            raise ClaybaseError(f"published must give a number for each of {', '.join(names)}.")
        if correlation.form == "power" and published["a"] <= 0:
            raise ClaybaseError("The published a of a power law must be above zero.")


def declare(models: Mapping[str, Model] = MODELS, /, **keys: Any) -> Correlation:
    """A built-in declaration may give a `Term` wherever a user gives an expression."""
    among("key", list(keys), KEYS)
    units = units_of_variables(models)
    target = _term("target", keys.get("target"), units)
    predictors = _terms("predictor", keys.get("predictors", []), units)
    expressions = [term.expression for term in (target, *predictors)]
    if not predictors or len(set(expressions)) < len(expressions):
        raise ClaybaseError("Give one to eight different predictors, other than the target.")
    if not all(expression.names for expression in expressions):
        raise ClaybaseError("The target and each predictor must use a variable, and not only numbers.")
    needs, parameters = _variables((target, *predictors), models)
    fallbacks = _fallbacks(keys.get("fallback", {}), parameters, models)
    plain = {term.expression.name: term.unit for term in predictors if term.expression.name}
    samples, published_range = keys.get("samples", {}), keys.get("published_range")
    correlation = Correlation(
        name=keys["name"],
        gives=text_of("gives", keys.get("gives", "")),
        reference=text_of("reference", keys.get("reference", "Declared by a user")),
        form=_FORMS[one_of("form", keys.get("form"), _FORMS)],  # type: ignore[arg-type]
        target=target,
        predictors=predictors,
        terms=_terms("term", keys.get("terms", []), plain),
        textbook=_term("name in textbook", keys["textbook"], plain) if keys.get("textbook") else None,
        needs=tuple(needs),
        parameters=parameters,
        fallbacks=fallbacks,
        models={name: models[name] for name in (*parameters, *fallbacks.values())},
        site_effect=switch("site_effect", keys.get("site_effect", False)),
        group=_group(keys.get("group")),
        published=keys.get("published"),
        published_range=None if published_range is None else _range("published_range", published_range),
        definition=keys,
        **domain_of(samples),
        **_curves(samples, {models[model].kind for model in parameters}),
    )
    _check_form(correlation)
    return correlation


def of_predictors_alone(correlation: Correlation) -> Correlation:
    """One whose candidates are all the samples that have the predictors, with or without the target."""
    needs, parameters = _variables(correlation.predictors, correlation.models)
    return replace(
        correlation,
        target=Term.of("1"),
        needs=tuple(needs),
        parameters=parameters,
        selection=Selection(),
        levels={},
    )
