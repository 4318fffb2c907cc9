"""How a correlation is declared."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from claybase.pipeline.correlations.variables import INDICES, attribute_of
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.models.expression import Expression
from claybase.schema.selection import Selection
from claybase.schema.units import Array

Form = Literal["proportional", "linear", "log", "power", "ln", "√", "curve"]
Facts = Mapping[str, Any]
"""The variables of one sample or of several, by name."""
_LETTERS = "bcdefghi"
MOST_PREDICTORS = len(_LETTERS)
_TERMS = {"log": " + {coefficient}·ln {x}", "power": "·{x}^{coefficient}"}
_LINEAR_TERM = " + {coefficient}·{x}"


def _look_up(facts: Facts, variable: str) -> Any:
    """Facts that are of one model or one kind of value may leave out the prefix, and have `e_0` for `mbonimpa.e_0`."""
    if variable in facts:
        return facts[variable]
    if variable in INDICES:
        return INDICES[variable](facts)
    return facts[variable.partition(".")[2]]


def in_brackets(label: str) -> str:
    """The label, in brackets where it is an expression."""
    is_one_call = re.fullmatch(r"\w+\([^()]*\)", label)
    return f"({label})" if set(label) & set("/·− *+-^") and not is_one_call else label


@dataclass(frozen=True)
class Term:
    """A number that is worked out from a sample's variables. `label` is its symbol in a formula.

    `unit` is empty where it is not known. A `category` is text, or numbers that stand for names; its levels are
    compared with the `baseline`.
    """

    expression: Expression
    label: str
    unit: str
    category: bool = False
    baseline: str = ""

    @classmethod
    def of(cls, text: str, label: str = "", unit: str = "-") -> "Term":
        return cls(Expression.parse(text), label or " ".join(text.split()), unit)

    def compute(self, facts: Facts) -> Any:
        return self.expression(lambda variable: _look_up(facts, variable))

    @property
    def name(self) -> str:
        """Of the quantity, if it is one variable as it is."""
        return self.expression.name.removeprefix("predictor.").removeprefix("tested.")

    @property
    def key(self) -> str:
        """What its range is stored under."""
        return self.name or self.label

    @property
    def axis(self) -> str:
        """Such as `w_L (%)`. A label may end in its own [unit]."""
        if not self.unit:
            return self.label
        return f"{self.label.removesuffix(f' [{self.unit}]')} ({'–' if self.unit == '-' else self.unit})"

    @property
    def bracketed(self) -> str:
        return in_brackets(self.label)


@dataclass(frozen=True, kw_only=True)
class Correlation:
    """A target y from one or more predictors x.

    gives        What it is for, in words.
    form         `proportional`: k·x. `linear`: a + b·x. `log`: a + b·ln x. `power`: a·x^b, fitted on logarithms.
                 `ln` and `√`: that function of y is a + b·(the first of `terms`) + c·(the second) + …
                 Without `terms`, they are the predictors.
                 `curve`: the prior for retention curves.
    needs        The variables that a member must have, as `values.py` names them. A sample that has the first is a
                 candidate, unless the correlation takes `parameters`.
    parameters   The fitted parameters that it needs, by model. A sample with a fit of the first model is a candidate.
    fallbacks    By model, another that supplies its parameters where it has no sound fit. `models` has them all.
    published    The coefficients that its reference prints, which hold over `published_range` of the first predictor.
    textbook     A formula that it is scored beside.
    site_effect  The soils of one site may err together.
    shipped      It comes fitted to the open library, with its ranges, and a database's own tests update that fit.
    family       Within one, a site errs alike whatever the predictors, so a test calibrates all of its correlations.
    identity     The variables by which a test is known again in another file.
    per_soil     The samples of one soil count once.
    group        A variable. The samples of a source that share its value count once, and are left out together.
    levels       Those of each category among the members, with the baseline first. `with_levels` finds them.
    is_own       A user declared it.
    definition   The keys from which `keys.py` made it.

    The other fields limit its domain. `soft` is for soft, initially saturated soils, and `fine_grained` leaves out
    sands. `selection`, `preparation` and `ranges` choose samples, and `path` and `y_name` choose curves.
    """

    name: str
    gives: str = ""
    reference: str = ""
    form: Form
    target: Term
    predictors: tuple[Term, ...]
    terms: tuple[Term, ...] = ()
    needs: tuple[str, ...] = ()
    parameters: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    models: Mapping[str, Model] = field(default_factory=dict)
    published: Mapping[str, float] | None = None
    published_range: tuple[float, float] | None = None
    textbook: Term | None = None
    site_effect: bool = False
    shipped: bool = False
    family: str = ""
    identity: tuple[str, ...] = ("liquid_limit", "plastic_limit", "initial_void_ratio", "initial_water_content", "clay")
    per_soil: bool = False
    group: str = ""
    levels: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    is_own: bool = False
    definition: Mapping[str, Any] = field(default_factory=dict)

    soft: bool = False
    fine_grained: bool = False
    selection: Selection = field(default_factory=Selection)
    preparation: tuple[str, ...] = ()
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    path: str | None = None
    y_name: str | None = None

    @property
    def coefficients(self) -> list[str]:
        if self.form == "proportional":
            return ["k"]
        names = ["a"]
        for letter, term in zip(_LETTERS, self.terms or self.predictors, strict=False):
            levels = self.levels.get(term.key)
            names += [f"{letter}[{level}]" for level in levels[1:]] if levels else [letter]
        return names

    @property
    def takes_categories(self) -> bool:
        return not self.terms and self.form != "proportional"

    @property
    def attributes(self) -> list[str]:
        """The names of those that it uses."""
        return list(filter(None, map(attribute_of, (*self.needs, self.group))))

    @property
    def chooses_y(self) -> bool:
        """Whether its definition leaves open which water content's fits it takes."""
        return bool(self.y_name) and "y" not in self.definition.get("samples", {})

    @property
    def regional(self) -> bool:
        """Whether it repeats a built-in correlation on some samples, under a name such as `north.alpha`."""
        return "." in self.name

    @property
    def scale(self) -> str:
        """What residuals, R² and errors are measured in."""
        return {"power": "ln y", "ln": "ln y", "√": "√ y"}.get(self.form, "y")

    @property
    def formula(self) -> str:
        if self.form == "curve":
            return "θ at each suction in kPa = that of a class of soils + site"
        if self.form == "proportional":
            return f"{self.target.label} = k·{self.predictors[0].bracketed}"
        if self.terms:
            terms = [f"{name}·{term.label}" for name, term in zip(self.coefficients[1:], self.terms, strict=True)]
            formula = f"{self.form} {self.target.label} = a + {' + '.join(terms)}"
        else:
            formula = f"{f'{self.form} ' if self.form in ('ln', '√') else ''}{self.target.label} = a"
            for letter, term in zip(_LETTERS, self.predictors, strict=False):
                if term.key in self.levels:
                    formula += ("·exp({}[{}])" if self.form == "power" else " + {}[{}]").format(letter, term.label)
                else:
                    formula += _TERMS.get(self.form, _LINEAR_TERM).format(coefficient=letter, x=term.bracketed)
        if self.site_effect:
            formula += "·site" if self.form == "power" else " + site"
        return formula

    @property
    def predictor_names(self) -> list[str]:
        return [term.key for term in self.predictors]

    def x(self, facts: Facts) -> Array:
        """The predictors, as (sample, predictor)."""
        return np.column_stack([np.asarray(term.compute(facts), dtype=float) for term in self.predictors])

    def y(self, facts: Facts) -> Array:
        return np.asarray(self.target.compute(facts), dtype=float)

    def by_name(self, x: Array) -> Facts:
        return dict(zip(self.predictor_names, x.T, strict=True))

    def design(self, x: Array) -> Array:
        """The columns that the coefficients multiply. In x, a category is the place of its level."""
        if self.form == "proportional":
            return x
        if self.terms:
            x = np.column_stack([np.broadcast_to(term.compute(self.by_name(x)), len(x)) for term in self.terms])
        columns = [np.ones(len(x))]
        for term, column in zip(self.terms or self.predictors, x.T, strict=True):
            if term.key in self.levels:
                columns += [column == place for place in range(1, len(self.levels[term.key]))]
            else:
                columns.append(np.log(column) if self.form in ("log", "power") else column)
        return np.column_stack(columns)

    def scaled(self, y: Array) -> Array:
        if self.scale == "√ y":
            return np.sqrt(np.maximum(y, 0))  # a clod may seem to swell a little
        return np.log(y) if self.scale == "ln y" else y

    def unscaled(self, y: Array) -> Array:
        if self.scale == "√ y":
            return np.maximum(y, 0) ** 2
        return np.exp(y) if self.scale == "ln y" else y

    def weights(self, coefficients: Mapping[str, float]) -> Array:
        """Named coefficients as the vector that multiplies `design`."""
        first, *rest = (coefficients[name] for name in self.coefficients)
        return np.array([np.log(first) if self.form == "power" else first, *rest])

    def __call__(self, x: Array, coefficients: Mapping[str, float]) -> Array:
        return self.unscaled(self.design(x) @ self.weights(coefficients))
