"""Several samples on one pair of axes, each with its points and its fit."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.report.curve_figures import MOST_POINTS, fitted_y
from claybase.pipeline.report.figure import COLOURS, GREY, Figure, colour, span_of
from claybase.pipeline.report.words import model_title
from claybase.pipeline.soil import Soil
from claybase.schema.errors import ClaybaseError
from claybase.schema.kinds import KINDS


def _names(soils: list[Soil]) -> dict[int, str]:
    """With the source, where two samples have one name."""
    counts = Counter(soil.properties["sample"] for soil in soils)
    return {
        soil.id: ("{source}/{sample}" if counts[soil.properties["sample"]] > 1 else "{sample}").format(
            **soil.properties
        )
        for soil in soils
    }


def _add_curve(figure: Figure, soil: Soil, curve: Curve, name: str, shade: str, edge: float, model: str | None) -> None:
    """A wetting or an unloading path is open and dashed. Points under several stresses lie on no one line."""
    fits = [] if KINDS[curve.kind].stress else soil.fits_of(curve.kind, model, curve, own=True)
    goes_back = curve.path != KINDS[curve.kind].path
    on_axis = np.where((curve.x <= 0) & figure.log_x, edge, curve.x)
    for fit in fits[:1]:
        x = span_of(on_axis, figure.log_x)
        figure.add("", "dashed" if goes_back else "line", x, fitted_y(soil, replace(curve, x=x), fit), shade)
        name += f" ({model_title(fit.model.name)})"
    every = 1 + len(curve.x) // MOST_POINTS
    figure.add(name, "open" if goes_back else "points", on_axis[::every], curve.y[::every], shade)


def overlays(soils: list[Soil], model: str | None = None) -> list[Figure]:
    """A figure for each pair of axes. A curve is drawn with its best fit, or with that of `model`."""
    if len(soils) > len(COLOURS):
        raise ClaybaseError(f"At most {len(COLOURS)} samples can be told apart. For more, plot their --source.")
    by_axes = defaultdict(list)
    for place, soil in enumerate(soils):
        for curve in soil.curves:
            by_axes[curve.kind, curve.x_name, curve.y_name].append((soil, curve, colour(place)))
    names, figures = _names(soils), []
    for (kind, x_name, y_name), tests in by_axes.items():
        figure = Figure.of(f"overlay-{kind}-{y_name}-{x_name}", KINDS[kind].label, x_name, y_name)
        x = np.concatenate([curve.x for _, curve, _ in tests])
        edge, counts = float(span_of(x, figure.log_x)[0]), Counter(soil.id for soil, _, _ in tests)
        for soil, curve, shade in tests:
            name = names[soil.id] + (curve.title.removeprefix(KINDS[kind].label) if counts[soil.id] > 1 else "")
            _add_curve(figure, soil, curve, name, shade, edge, model)
        figure.frame(*(curve.y for _, curve, _ in tests))
        if figure.log_x and (x <= 0).any():
            figure.add("Zero is drawn here", "dotted", [edge, edge], figure.y_range or (0, 1), GREY)
        figures.append(figure)
    return figures
