"""A figure as plain data, which the report draws as SVG and `plot` with Matplotlib."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from claybase.schema.quantities import QUANTITIES
from claybase.schema.units import Array

INK = "#1b1b1b"
GREY = "#777777"
FAINT = "#d4d4d4"
"""The library, behind the user's own samples."""
PURPLE = "#7b3294"
"""Kept for predictions, so that nothing else looks like one."""
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c510a", "#b2182b", "#4d9221")
"""The first six are Okabe and Ito's, which readers with colour blindness can tell apart."""
BLUE, RED, GREEN = COLOURS[:3]
TOTAL_SUCTION = COLOURS[4]

Style = Literal[
    "points",
    "open",
    "square",
    "bound",
    "assumed",
    "predicted",
    "from",
    "to",
    "line",
    "dashed",
    "dotted",
    "trace",
    "band",
]
"""`points` are measured and `square` is reported. A lower `bound` is a triangle, `assumed` a cross, and `predicted` an
open diamond. `from` and `to` are the brackets at the ends of a range, such as the plastic and the liquid limit.

A `trace` is a thin line through measured points. Any line breaks at a NaN.
"""


@dataclass
class Series:
    """One entry of the legend, or none if it has no name.

    top      Where a `band` ends; it starts at `y`.
    x_band   The ends of a bar through each point.
    labels   What each point is, for the pointer.
    samples  The id of each point's sample, by which the report filters and opens them.
    hidden   It can be switched on in the report, and is not printed.
    """

    name: str
    style: Style
    x: Array
    y: Array
    colour: str = INK
    top: Array | None = None
    x_band: tuple[Array, Array] | None = None
    labels: list[str] | None = None
    samples: Array | None = None
    hidden: bool = False


@dataclass
class Figure:
    """Series on one pair of axes.

    name     Fit for a file.
    marks    Labelled vertical lines. The first is labelled at the bottom and the others at the top.
    spans    Labelled stretches of x. The last is labelled at the bottom and the others at the top.
    texts    Words at (x, y).
    shape    A `profile` has depth running down, a `plan` one scale on both axes, and a `diagram` no axes. One of
             `versions` is small, with whole numbers along x. One of `levels` is a profile with level running up.
    """

    name: str
    title: str
    x_label: str
    y_label: str
    series: list[Series] = field(default_factory=list)
    log_x: bool = False
    log_y: bool = False
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    marks: list[tuple[float, str]] = field(default_factory=list)
    spans: list[tuple[float, float, str]] = field(default_factory=list)
    texts: list[tuple[float, float, str]] = field(default_factory=list)
    shape: Literal["chart", "profile", "levels", "plan", "diagram", "versions"] = "chart"
    has_symbols: bool = False
    """In print, its title and its axes have subscripts for `w_L` and superscripts for `x^1.5`."""

    @classmethod
    def of(cls, name: str, title: str, x_name: str, y_name: str) -> "Figure":
        """An empty figure with the axes of two quantities."""
        x, y = QUANTITIES[x_name], QUANTITIES[y_name]
        return cls(name, title, x.axis, y.axis, log_x=x.log, log_y=y.log)

    def add(self, name: str, style: Style, x: Any, y: Any, colour: str = INK, **options: Any) -> None:
        """A series with no points is left out."""
        if np.size(x):
            x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
            self.series.append(Series(name, style, x, y, colour, **options))

    def add_points(self, name: str, x: Array, y: Array, edge: float, colour: str = INK) -> None:
        """A logarithmic axis has no zero, so points there are drawn open at `edge`."""
        at_zero = (x <= 0) & self.log_x
        self.add(name, "points", x[~at_zero], y[~at_zero], colour)
        explanation = "At zero, drawn at the left" if name and colour == INK else ""
        self.add(explanation, "open", np.full(at_zero.sum(), edge), y[at_zero], colour)

    def frame(self, *values: Array) -> None:
        """Hold the y axis to these values, so that a wide band or a tangent does not flatten them."""
        every = np.concatenate([np.ravel(part) for part in values])
        every = every[np.isfinite(every)]
        if self.log_y:
            every = every[every > 0]
        if not every.size:
            return
        low, high = float(every.min()), float(every.max())
        if self.log_y:
            factor = min(5, max(1.1, (high / low) ** 0.08))
            self.y_range = (low / factor, high * factor)
        else:
            margin = max(0.08 * (high - low), 1e-3 * abs(high), 1e-6)
            self.y_range = (low - margin, high + margin)


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def span_of(x: Array, logarithmic: bool, count: int = 60) -> Array:
    """Values that cover x and a little more. On a logarithmic axis there is room at the left for a zero."""
    if not logarithmic:
        margin = 0.05 * np.ptp(x) or 0.05
        return np.linspace(max(x.min() - margin, 0), x.max() + margin, count)
    positive = x[x > 0] if (x > 0).any() else np.ones(1)
    room = 4 if (x <= 0).any() else 1.5
    return np.geomspace(positive.min() / room, positive.max() * 1.5, count)
