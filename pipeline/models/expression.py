"""Arithmetic that a user writes, for a model's equation or a correlation's terms.

An expression is data. It is read into a tree of numbers, names and the operations listed here, and is never given to
Python. All its numbers are floats, so its cost is the size of that tree, which is limited.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy

from claybase.schema.errors import ClaybaseError, unknown

MOST_CHARACTERS = 1000
MOST_DEPTH = 20
"""Of brackets, signs and powers within one another."""
MOST_OPERATIONS = 100


def _clip(value: Any, low: Any, high: Any) -> Any:
    return np.minimum(np.maximum(value, low), high)


FUNCTIONS: dict[str, tuple[Callable[..., Any], int]] = {
    "ln": (np.log, 1),
    "log10": (np.log10, 1),
    "ln1p": (np.log1p, 1),
    "exp": (np.exp, 1),
    "sqrt": (np.sqrt, 1),
    "abs": (np.abs, 1),
    "erf": (lambda value: scipy.special.erf(value), 1),  # SciPy loads `special` when it is first used
    "erfc": (lambda value: scipy.special.erfc(value), 1),
    "tanh": (np.tanh, 1),
    "sin": (np.sin, 1),
    "cos": (np.cos, 1),
    "tan": (np.tan, 1),
    "atan": (np.arctan, 1),
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
    "clip": (_clip, 3),
}
"""Each with the number of its arguments."""
CONSTANTS = {"pi": np.pi}
ATTRIBUTE = "attribute"
"""`attribute("Lime content")` is the name `attribute.Lime content`."""

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "**": np.power,
    "negative": np.negative,
} | {name: function for name, (function, _) in FUNCTIONS.items()}

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<name>[^\W\d]\w*(?:\.\w+)?)
    |(?P<text>"[^"]*"|'[^']*')
    |(?P<sign>\*\*|\S)""",
    re.VERBOSE,
)
_MENDS = {
    "^": "Write a power with **",
    "·": "Write a product with *",
    "×": "Write a product with *",
    "−": "Write a minus with -",
    "[": "Only round brackets can be used",
    "=": "Give only the right-hand side",
    "log": "log could mean either base. Write ln or log10",
}


@dataclass(frozen=True)
class Name:
    """`place` is where it stands in the text, from 0."""

    name: str
    place: int = field(default=0, compare=False)


@dataclass(frozen=True)
class Operation:
    operator: str
    operands: tuple["Node", ...]


Node = float | Name | Operation


class _Token(NamedTuple):
    kind: str
    text: str
    place: int


def _fault(text: str, place: int, problem: str) -> ClaybaseError:
    """The error that quotes the text around a place."""
    start, end = max(place - 30, 0), place + 30
    quoted = f"{'…' if start else ''}{text[start:end]}{'…' if end < len(text) else ''}"
    return ClaybaseError(f"At character {place + 1} of {quoted!r}: {problem}")


def _value(node: Node, lookup: Callable[[str], Any]) -> Any:
    if isinstance(node, Name):
        return np.asarray(lookup(node.name), dtype=float)
    if isinstance(node, Operation):
        return _OPERATIONS[node.operator](*(_value(operand, lookup) for operand in node.operands))
    return node


def _names_in(node: Node) -> Iterator[Name]:
    if isinstance(node, Name):
        yield node
    elif isinstance(node, Operation):
        for operand in node.operands:
            yield from _names_in(operand)


class _Parser:
    """Recursive descent, with Python's precedence: −x**2 is −(x²), and a**b**c is a**(b**c)."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [_Token(str(found.lastgroup), found[0], found.start()) for found in _TOKEN.finditer(text)]
        self.tokens.append(_Token("end", "", len(text)))
        self.position = self.depth = self.operations = 0

    @property
    def ahead(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self, wanted: str) -> ClaybaseError:
        token = self.ahead
        found = f"not {token.text[:30]!r}" if token.text else "but the expression ends"
        return _fault(self.text, token.place, f"{_MENDS.get(token.text, f'Expected {wanted}, {found}')}.")

    def expect(self, sign: str) -> None:
        if self.ahead.text != sign:
            raise self.unexpected(f"an operator or {sign!r}" if sign else "an operator, such as *")
        self.take()

    def finite(self, number: float, token: _Token) -> float:
        if not np.isfinite(number):
            raise _fault(self.text, token.place, "This gives no finite number.")
        return float(number)

    def operation(self, operator: str, token: _Token, *operands: Node) -> Node:
        """One on numbers alone is done at once."""
        self.operations += 1
        if self.operations > MOST_OPERATIONS:
            raise _fault(self.text, token.place, f"It is too costly, with over {MOST_OPERATIONS} operations.")
        if not all(isinstance(operand, float) for operand in operands):
            return Operation(operator, operands)
        with np.errstate(all="ignore"):
            return self.finite(_OPERATIONS[operator](*operands), token)

    def chain(self, signs: tuple[str, str], operand: Callable[[], Node]) -> Node:
        node = operand()
        while self.ahead.text in signs:
            token = self.take()
            node = self.operation(token.text, token, node, operand())
        return node

    def sum(self) -> Node:
        return self.chain(("+", "-"), lambda: self.chain(("*", "/"), self.factor))

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > MOST_DEPTH:
            raise _fault(self.text, self.ahead.place, f"It is too deep, with over {MOST_DEPTH} levels.")
        if self.ahead.text in ("+", "-"):
            token, node = self.take(), self.factor()
            node = self.operation("negative", token, node) if token.text == "-" else node
        else:
            node = self.atom()
            if self.ahead.text == "**":
                node = self.operation("**", self.take(), node, self.factor())
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if self.ahead.kind not in ("number", "name") and self.ahead.text != "(":
            raise self.unexpected("a number, a name or a bracket")
        token = self.take()
        if token.kind == "number":
            return self.finite(float(token.text), token)
        if token.kind == "name" and self.ahead.text == "(":
            self.take()
            return self.attribute(token) if token.text == ATTRIBUTE else self.call(token)
        if token.kind == "name":
            return CONSTANTS.get(token.text, Name(token.text, token.place))
        node = self.sum()
        self.expect(")")
        return node

    def attribute(self, token: _Token) -> Node:
        if self.ahead.kind != "text":
            raise self.unexpected("the attribute's name in quotes")
        name = self.take().text[1:-1]
        self.expect(")")
        return Name(f"{ATTRIBUTE}.{name}", token.place)

    def call(self, token: _Token) -> Node:
        if token.text not in FUNCTIONS:
            problem = _MENDS.get(token.text, f"Unknown function. The functions are {', '.join(FUNCTIONS)}")
            raise _fault(self.text, token.place, f"{problem}.")
        arguments = [self.sum()]
        while self.ahead.text == ",":
            self.take()
            arguments.append(self.sum())
        self.expect(")")
        wanted = FUNCTIONS[token.text][1]
        if len(arguments) != wanted:
            raise _fault(self.text, token.place, f"{token.text} takes {wanted} in its brackets, not {len(arguments)}.")
        return self.operation(token.text, token, *arguments)


@dataclass(frozen=True)
class Expression:
    """Two are equal if they differ only in spaces and idle brackets."""

    tree: Node
    text: str = field(compare=False)

    @classmethod
    def parse(cls, text: str) -> "Expression":
        if len(text) > MOST_CHARACTERS:
            raise _fault(text, MOST_CHARACTERS, f"It is too long, with over {MOST_CHARACTERS:,} characters.")
        parser = _Parser(text)
        tree = parser.sum()
        parser.expect("")
        return cls(tree, text)

    @property
    def names(self) -> tuple[str, ...]:
        """In the order in which they first appear."""
        return tuple(dict.fromkeys(node.name for node in _names_in(self.tree)))

    @property
    def name(self) -> str:
        """The name, if the expression is no more than that. Otherwise an empty string."""
        return self.tree.name if isinstance(self.tree, Name) else ""

    def fault(self, name: str, problem: str) -> ClaybaseError:
        """The error that points at this name."""
        return _fault(self.text, next(node.place for node in _names_in(self.tree) if node.name == name), problem)

    def check(self, what: str, known: Collection[str]) -> None:
        """Refuse a name that is not among the known ones."""
        for name in self.names:
            if name not in known:
                raise self.fault(name, str(unknown(what, name, known)))

    def __call__(self, values: Mapping[str, Any] | Callable[[str], Any]) -> Any:
        """Its value, from numbers or arrays by name. It is NaN or infinite wherever it is not defined."""
        with np.errstate(all="ignore"):
            return _value(self.tree, values if callable(values) else values.__getitem__)
