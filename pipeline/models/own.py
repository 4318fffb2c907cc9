"""A user's own model, from TOML or from Python, made ready for the fitter though only its bounds are given."""

import math
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from hashlib import blake2b
from itertools import combinations
from typing import Any

import numpy as np

from claybase.pipeline.models.declaration import Model, Parameter, Search, Values
from claybase.pipeline.models.definition_file import is_number, keys_of, one_of, switch, table_of, text_of
from claybase.pipeline.models.expression import CONSTANTS, Expression, Name, Node, Operation
from claybase.schema.errors import ClaybaseError
from claybase.schema.kinds import KINDS
from claybase.schema.units import Array

MOST_PARAMETERS = 8
_KEYS = ("name", "kind", "equation", "reference", "x", "parameters")
_OF_A_PARAMETER = ("low", "high", "unit", "meaning", "log", "start")
_INPUTS = ("stress", "saturation")
"""What an equation of strength or stiffness may take at each point besides x."""
_PREFIXES = ("attribute", "derived", "history", "preconsolidation", "predictor", "reported", "tested")
"""As the name of a model, each would make `NAME.PARAMETER` or the view `fit_NAME` mean two things."""
_VIEW_COLUMNS = "fit_id curve_id source sample origin path y_name status flags n_points rmse r2 aicc is_best run_id"
_WIDE = 100
"""A parameter whose upper bound is this many times its lower is searched on a logarithmic scale."""


@dataclass(frozen=True)
class _Equation:
    """An expression, called as the equations of the built-in models are."""

    expression: Expression
    arguments: tuple[str, ...]

    def __call__(self, *values: Any) -> Array:
        return self.expression(dict(zip(self.arguments, values, strict=True)))


def _on_plain_arrays(equation: Callable[..., Array], *values: Any) -> Array:
    """The fitter's own arrays take short cuts, which hold only where no logarithm meets a zero."""
    with np.errstate(all="ignore"):
        return np.asarray(equation(*map(np.asarray, values)), dtype=float)


def _degree(node: Node, names: Collection[str]) -> float:
    """0 if the node has none of these names, 1 if it is linear in them together, and more otherwise."""
    if not isinstance(node, Operation):
        return int(isinstance(node, Name) and node.name in names)
    degrees = [_degree(operand, names) for operand in node.operands]
    if node.operator in ("+", "-", "negative"):
        return max(degrees)
    if node.operator == "*" or (node.operator == "/" and not degrees[1]):
        return sum(degrees)
    return math.inf if any(degrees) else 0


def _is_a_multiple(node: Node, names: Collection[str]) -> bool:
    """Whether a node that is linear in these names is 0 when they are."""
    if not isinstance(node, Operation):
        return isinstance(node, Name) and node.name in names
    multiples = [_is_a_multiple(operand, names) for operand in node.operands]
    return all(multiples) if node.operator in ("+", "-") else any(multiples)


def _linear_in(expression: Expression, names: list[str]) -> tuple[str, ...]:
    """The two parameters, or else the one, that can be solved for and need no search."""
    choices = (*combinations(names, 2), *combinations(names, 1))
    return next((chosen for chosen in choices if _degree(expression.tree, chosen) == 1), ())


def _kinks(node: Node) -> Iterator[Node]:
    """For each min, max, clip and abs, what is zero where it has its kink."""
    if isinstance(node, Operation):
        first, *others = node.operands
        if node.operator == "abs":
            yield first
        elif node.operator in ("min", "max", "clip"):
            yield from (Operation("-", (first, other)) for other in others)
        for operand in node.operands:
            yield from _kinks(operand)


def _is_a_corner(name: str, expression: Expression) -> bool:
    """Whether the equation has a kink where x equals this parameter, as `max(x / entry, 1)` has."""
    values = {other: np.array([1.7, 2.9]) + i for i, other in enumerate(expression.names)}
    at, beside = values | {"x": values[name]}, values | {"x": 1.1 * values[name]}
    gaps = [Expression(kink, "") for kink in _kinks(expression.tree)]
    return any(np.allclose(gap(at), 0) and not np.allclose(gap(beside), 0) for gap in gaps)


def _crowding_zero(low: float, high: float, earlier: Values, share: Array) -> Array:
    """Starts between bounds that take in zero. They are denser near it, since the value's size is not known."""
    ends = np.cbrt([low, high])
    return (ends[0] + share * (ends[1] - ends[0])) ** 3


def _searchable(parameter: Parameter, scale_is_stated: bool = False) -> Parameter:
    """With a scale and starts that suit its bounds."""
    low, high = parameter.low, parameter.high
    if callable(low) or callable(high):
        return parameter
    if not (is_number(low) and is_number(high) and -1e100 < low <= high < 1e100):
        raise ClaybaseError(f"{parameter.name} needs two finite bounds, `low` and `high`, with the lower first.")
    if parameter.log and low <= parameter.origin:
        raise ClaybaseError(f"{parameter.name} is on a logarithmic scale, so its `low` must be above zero.")
    if parameter.log or parameter.linear:
        return parameter
    if not scale_is_stated and low > 0 and high >= _WIDE * low:
        return replace(parameter, log=True)
    if not scale_is_stated and low == 0 and high > _WIDE:
        return replace(parameter, log=True, origin=-min(1e-9 * high, 1e-3))
    if low <= 0 <= high and parameter.start is None:
        return replace(parameter, start=partial(_crowding_zero, low, high))
    return parameter


def _search(parameters: tuple[Parameter, ...], may_have_kinks: bool = True) -> Search:
    """Each parameter that must be searched for calls for more starts, and so does a kink."""
    searched = sum(not parameter.linear for parameter in parameters)
    if searched <= 2:
        return Search(zones=16, tries=8, kept=5) if may_have_kinks else Search(zones=8, tries=8, kept=3)
    return Search(zones=16, tries=32, kept=12) if searched <= 4 else Search(zones=32, tries=32, kept=24)


def _check_names(name: Any, parameters: list[str], taken: Collection[str]) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", name):
        raise ClaybaseError("A model needs a name of small letters, digits and _, which starts with a letter.")
    if name in taken or name in _PREFIXES:
        raise ClaybaseError(f"{name} is a built-in {'model' if name in taken else 'name'}. Choose another name.")
    if not 1 <= len(parameters) <= MOST_PARAMETERS:
        raise ClaybaseError(f"Give 1 to {MOST_PARAMETERS} parameters, each with its `low` and `high`.")
    in_use = {"x", *_INPUTS, *CONSTANTS, *_VIEW_COLUMNS.split()}
    for parameter in parameters:
        if not re.fullmatch(r"[^\W\d]\w{0,39}", parameter):
            raise ClaybaseError(f"The name of a parameter is of letters, digits and _, which {parameter!r} is not.")
        if parameter.lower() in in_use:  # SQL does not tell capitals from small letters
            raise ClaybaseError(f"The name {parameter} is in use, in the equation or in its view. Choose another.")
        in_use.add(parameter.lower())


def _x_of(kind: str, given: Any) -> str:
    return one_of("x", given or KINDS[kind].x[0], KINDS[kind].x if kind == "shrinkage" else KINDS[kind].x[:1])


def _parameter(name: str, keys: Any, linear: bool, corner: bool) -> Parameter:
    table_of(f"parameters.{name}", keys, _OF_A_PARAMETER)
    start = keys.get("start")
    parameter = Parameter(
        name,
        unit=text_of("unit", keys.get("unit", "-")),
        meaning=text_of("meaning", keys.get("meaning", "")),
        low=keys.get("low", math.nan),
        high=keys.get("high", math.nan),
        log=switch("log", keys.get("log", False)),
        linear=linear,
        start="x" if corner else None,
        corner=corner,
    )
    parameter = _searchable(parameter, scale_is_stated="log" in keys)
    if start is None:
        return parameter
    is_pair = isinstance(start, list) and len(start) == 2 and all(map(is_number, start))
    if not is_pair or not keys["low"] <= start[0] < start[1] <= keys["high"]:
        raise ClaybaseError(f"The start of {name} is a range to search first, such as [1, 10], inside its bounds.")
    return replace(parameter, start=(start[0], start[1]))


def parse_model(text: str, taken: Collection[str]) -> Model:
    """The model of a TOML definition. `taken` are the names of the built-in ones."""
    keys = keys_of(text, _KEYS)
    declared = table_of("parameters", keys.get("parameters", {}))
    _check_names(keys.get("name"), list(declared), taken)
    kind = one_of("kind", keys.get("kind"), KINDS)
    expression = Expression.parse(text_of("equation", keys.get("equation"), most=None))
    expression.check("name", ["x", *declared, *(_INPUTS if KINDS[kind].stress else ())])
    for name in ("x", *declared):
        if name not in expression.names:
            raise ClaybaseError(f"The equation does not use {name}.")
    log_y = kind == "conductivity"
    linear = () if log_y else _linear_in(expression, list(declared))
    parameters = tuple(
        _parameter(name, given, name in linear, _is_a_corner(name, expression)) for name, given in declared.items()
    )
    inputs = _INPUTS[: 1 + ("saturation" in expression.names)] if KINDS[kind].stress else ()
    x = _x_of(kind, keys.get("x"))
    numbers = [(name, {key: own[key] for key in sorted(own) if key != "meaning"}) for name, own in declared.items()]
    fitted = repr([kind, x, "".join(expression.text.split()), numbers])
    return Model(
        name=keys["name"],
        kind=kind,
        equation=_Equation(expression, ("x", *declared, *inputs)),
        parameters=parameters,
        formula=expression.text,
        reference=text_of("reference", keys.get("reference", "Declared by a user")),
        x=x,
        inputs=inputs,
        search=_search(parameters, may_have_kinks=bool(list(_kinks(expression.tree)))),
        log_y=log_y,
        proportional=bool(linear) and _is_a_multiple(expression.tree, linear),
        revision=int.from_bytes(blake2b(fitted.encode(), digest_size=8).digest()),
        own=True,
        definition=text,
    )


def from_python(model: Model, taken: Collection[str]) -> Model:
    """A `Model` whose equation is a function of NumPy arrays."""
    _check_names(model.name, list(model.names), taken)
    kind = one_of("kind", model.kind, KINDS)
    parameters = tuple(map(_searchable, model.parameters))
    if sum(parameter.linear for parameter in parameters) > 2:
        raise ClaybaseError(f"At most two parameters of {model.name} can be marked as linear.")
    equation = partial(_on_plain_arrays, model.equation)
    try:
        equation(np.ones(3), *np.ones((len(parameters) + len(model.inputs), 2, 3)))
    except (TypeError, ValueError) as error:
        arguments = ", ".join(("x", *model.names, *model.inputs))
        raise ClaybaseError(
            f"The equation of {model.name} must take NumPy arrays, as f({arguments}): {error}"
        ) from None
    return replace(
        model,
        equation=equation,
        parameters=parameters,
        x=_x_of(kind, None if model.x == "suction" else model.x),
        search=_search(parameters) if model.search == Search() else model.search,
        log_y=kind == "conductivity",
        own=True,
    )
