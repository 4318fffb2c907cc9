"""How a model is declared. Fitting, views, docs and plots all follow from the declaration."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from claybase.pipeline.models.elementary import ln
from claybase.schema.units import Array

Values = Mapping[str, Any]
"""Numbers or arrays, by name."""

Bound = float | Callable[[Values], Any]
"""A number, or a function of what is known of a curve: `x_min`, `x_max`, `y_min`, `y_max`, `y_limit` (the
most that y can be) and `initial_void_ratio`, `cohesion` and `friction_angle` (NaN where unknown)."""

Start = Callable[[Values, Array], Array]
"""A function of the starts of earlier parameters with what is known of the curve, and of a share from 0 to 1."""


@dataclass(frozen=True)
class Parameter:
    """One parameter of a model.

    log      Searched, and given its interval, on log(value − `origin`).
    linear   The equation is linear in it, so it is solved for and needs no start. Two per model at most.
    start    Where to look first: a range, "x" (among the measured x), "1/x", or a `Start`. The default is
             between the bounds.
    after    An earlier parameter that this one may not fall below.
    within   Further bounds, as a function of the earlier non-linear parameters and of the curve.
    fixed    Its value where that is known and not fitted; NaN elsewhere.
    idle     At its fixed value it has no effect, and is then not stored.
    corner   The curve has a kink at x = this parameter.
    profiled The data often leave it open, so intervals are traced along it and not just linearised.
    inherited  It is not fitted, but held at its value in the fit that the model `rests_on`.
    """

    name: str
    unit: str = "-"
    meaning: str = ""
    low: Bound = -np.inf
    high: Bound = np.inf
    log: bool = False
    origin: float = 0.0
    linear: bool = False
    start: tuple[float, float] | Literal["x", "1/x"] | Start | None = None
    after: str | None = None
    within: Callable[[Values], tuple[Any, Any]] | None = None
    fixed: Bound | None = None
    idle: bool = False
    corner: bool = False
    profiled: bool = False
    inherited: bool = False

    def scaled(self, value: Array) -> Array:
        return np.log(value - self.origin) if self.log else value

    def unscaled(self, value: Array) -> Array:
        return np.exp(value) + self.origin if self.log else value


@dataclass(frozen=True)
class Search:
    """How hard to look: `tries` starts in each of `zones` along a parameter, by default the first non-linear one.

    The best start of each zone competes, and the best `kept` of them are refined. One is given up when it would
    not catch the leader in `patience` steps at its present pace. Starts that come closer than `apart`, as a share of
    every parameter's range, go on as one: that saves time where many starts share a few smooth valleys.
    """

    zones: int = 8
    tries: int = 16
    kept: int = 8
    along: str | None = None
    patience: float = 30
    apart: float = 0


@dataclass(frozen=True)
class Property:
    """A value that follows from the parameters of one fit. `at_x` says that it lies on the curve's x axis."""

    name: str
    unit: str
    formula: Callable[[Values], Any]
    at_x: bool = False


@dataclass(frozen=True)
class Model:
    """An equation y(x, *parameters, *inputs) and all that is needed to fit it.

    revision      Raise it when a change alters results: stored fits are then recomputed.
    inputs        Values that the equation takes at each point besides x.
    switches      Further such values, which the equation takes by name and has defaults for.
    rests_on      The retention model whose fit, on the same sample, gives the `inherited` parameters.
    x_end         From this x on, y is 0 whatever the parameters. With `log_y`, points there cannot be fitted.
    log_y         The squares are summed in log₁₀ y, which is then the unit of the fit's statistics.
    proportional  y is 0 when the linear parameters are, which saves the fitter one evaluation.
    own           A user declared it. If that was in TOML, `definition` is the text.
    """

    name: str
    kind: str
    equation: Callable[..., Array]
    parameters: tuple[Parameter, ...]
    formula: str = ""
    reference: str = ""
    x: str = "suction"
    inputs: tuple[str, ...] = ()
    switches: tuple[str, ...] = ()
    properties: tuple[Property, ...] = ()
    search: Search = field(default_factory=Search)
    rests_on: str = ""
    x_end: float = np.inf
    log_y: bool = False
    proportional: bool = False
    revision: int = 1
    own: bool = False
    definition: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    def __call__(self, x: Any, values: Values) -> Array:
        """y at x, from parameters and inputs by name."""
        parameters = [values.get(p.name, p.fixed) if p.idle else values[p.name] for p in self.parameters]
        inputs = [values[name] for name in self.inputs]
        switches = {name: values[name] for name in self.switches if name in values}
        return self.equation(np.asarray(x, dtype=float), *parameters, *inputs, **switches)

    def as_fitted(self, x: Any, values: Values) -> Array:
        """y on the scale in which the squares are summed."""
        y = self(x, values)
        return ln(y) / np.log(10) if self.log_y else y


def inherited(model: Model, *names: str) -> list[Parameter]:
    """These parameters of a model, for another one that rests on its fit."""
    declared = {parameter.name: parameter for parameter in model.parameters}
    meaning = f"Taken from the {model.name} fit"
    return [
        Parameter(p.name, unit=p.unit, meaning=meaning, low=p.low, high=p.high, inherited=True)
        for p in (declared[name] for name in names)
    ]


def given(name: str) -> Bound:
    """What is known of the curve under this name, or NaN."""
    return lambda curve: curve[name]


def y_times(factor: float) -> Bound:
    """A bound in proportion to the largest measured y."""
    return lambda curve: factor * curve["y_max"]


def x_times(factor: float) -> Bound:
    """A bound in proportion to the largest measured x."""
    return lambda curve: factor * curve["x_max"]


def void_ratio(name: str, meaning: str, **options: Any) -> Parameter:
    """A void ratio that the equation is linear in: positive, and at most thrice the largest measured."""
    return Parameter(name, unit="-", meaning=meaning, low=0, high=y_times(3), linear=True, **options)
