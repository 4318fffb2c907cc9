"""The figures of one curve: its points with the ranked models, and the residuals of the best."""

from collections.abc import Iterator

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.fit_spread import model_x, spread_of, stacked
from claybase.pipeline.derive.phases import PHASES, phases_of
from claybase.pipeline.fitting.conductivity import conductivity_at, conductivity_band
from claybase.pipeline.fitting.uncertainty import nudged
from claybase.pipeline.models.declaration import Values
from claybase.pipeline.report.figure import BLUE, GREY, Figure, colour, span_of
from claybase.pipeline.report.words import model_title
from claybase.pipeline.soil import Fit, Soil
from claybase.pipeline.state import state_of
from claybase.schema.kinds import KINDS
from claybase.schema.quantities import QUANTITIES
from claybase.schema.units import Array

MOST_POINTS = 3000
_SHOWN_MODELS = 3
_MOST_STRESSES = 6


def points_name(soil: Soil) -> str:
    """What a legend calls the points of the sample's tests."""
    return "Generated" if soil["generated"] == 1 else "Measured"


def _inputs(soil: Soil, fit: Fit, x: Array, stress: Array | float) -> dict[str, Array]:
    """What a model of strength or stiffness takes besides the suction."""
    state = state_of(soil) if fit.model.inputs else None
    if state is None:
        return {}
    return {"stress": stress + np.zeros_like(x), "saturation": np.minimum(state.at(x)["saturation"], 1)}


def _fitted(soil: Soil, curve: Curve, fit: Fit, x: Array, stress: Array | float, values: Values | None = None) -> Array:
    if curve.kind == "conductivity":
        return conductivity_at(soil, fit, x, curve.x_name)
    return fit.model(model_x(soil, fit, curve, x), {**(values or fit.values), **_inputs(soil, fit, x, stress)})


def _band(soil: Soil, curve: Curve, fit: Fit, x: Array, stress: float) -> tuple[Array, Array] | None:
    """The 95% confidence band of the fitted curve."""
    if not fit.free or len(curve.fitted_points()) <= len(fit.free):
        return None
    if curve.kind == "conductivity":
        return conductivity_band(soil, fit, x, curve.x_name)
    trials, moves = nudged(fit.free, stacked([fit]), 1e-6)
    spread = spread_of([(soil, fit)], _inputs(soil, fit, curve.x, curve.stress))
    y = _fitted(soil, curve, fit, x, stress)
    half_width = spread.half_width(_fitted(soil, curve, fit, x, stress, trials), moves)
    half_width = np.nan_to_num(np.minimum(half_width, 10 * np.abs(y).max()))
    return (y - half_width, y + half_width) if half_width.any() else None


def _add_models(figure: Figure, soil: Soil, curve: Curve, fits: list[Fit], x: Array) -> None:
    """A colour for each model or, where the points carry a net stress, for each stress."""
    by_stress = KINDS[curve.kind].stress is not None
    stresses = np.unique(curve.stress)[:_MOST_STRESSES] if by_stress else [np.nan]
    for level, stress in enumerate(stresses):
        for place, fit in enumerate(fits):
            shade = colour(level if by_stress else place)
            band = _band(soil, curve, fit, x, stress) if place == 0 else None
            if band is not None:
                figure.add("95% confidence band" if level == 0 else "", "band", x, band[0], shade, top=band[1])
            name = f"{place + 1}. {model_title(fit.model.name)}" + (f", {stress:g} kPa" if by_stress else "")
            y = _fitted(soil, curve, fit, x, stress)
            figure.add(name, "dashed" if place else "line", x, y, shade, hidden=place >= _SHOWN_MODELS)


def add_saturation_line(figure: Figure, soil: Soil, x_name: str, x: Array) -> None:
    name = "Saturation line"
    if x_name == "moisture_ratio":
        figure.add(name, "dotted", x, x, GREY)
        return
    if soil.assumes_specific_gravity:
        name += f" (Gs assumed {soil.specific_gravity:g})"
    figure.add(name, "dotted", x, x * soil.specific_gravity, GREY)


def _add_phases(figure: Figure, soil: Soil, curve: Curve) -> None:
    to_moisture_ratio = 1 if curve.x_name == "moisture_ratio" else soil.specific_gravity
    driest, wettest = curve.x.min() * to_moisture_ratio, curve.x.max() * to_moisture_ratio
    for fit in soil.fits_of("shrinkage", "braudeau", curve):
        edges = np.clip([driest, *phases_of(fit, driest, wettest).edges, wettest], driest, wettest) / to_moisture_ratio
        phases = zip(edges, edges[1:], PHASES, strict=False)
        figure.spans = [(low, high, name) for low, high, name in phases if high > low]
    if figure.spans:
        figure.title += ", with Braudeau's phases"


def _residuals(soil: Soil, curve: Curve, fit: Fit, points: Array, main: Figure, x: Array) -> Figure:
    fitted = _fitted(soil, curve, fit, curve.x[points], curve.stress[points])
    y = QUANTITIES[curve.y_name]
    if y.log:
        unit, residuals = f"log₁₀ {y.symbol}", np.log10(curve.y[points] / fitted)
    else:
        unit, residuals = y.axis_unit, curve.y[points] - fitted
    y_label = f"{points_name(soil)} − fitted ({unit})"
    title = f"Residuals of {model_title(fit.model.name)}"
    figure = Figure(f"{main.name}-residuals", title, main.x_label, y_label, log_x=main.log_x)
    figure.add("", "dotted", x[[0, -1]], [0, 0], GREY)
    figure.add_points("", curve.x[points], np.round(residuals, 5), x[0], BLUE)
    return figure


def curve_figures(soil: Soil, curve: Curve) -> Iterator[Figure]:
    fits = soil.fits_of(curve.kind, curve=curve)
    title = f"{curve.title}, by net stress" if KINDS[curve.kind].stress else curve.title
    figure = Figure.of(f"curve-{curve.id}-{curve.kind}", title, curve.x_name, curve.y_name)
    x = span_of(curve.x, figure.log_x)
    _add_models(figure, soil, curve, fits, x)
    figure.frame(curve.y, *(series.y for series in figure.series if series.style == "line" and not figure.log_y))

    every = 1 + len(curve.x) // MOST_POINTS
    points = curve.fitted_points()[::every]
    name = points_name(soil) + (f" (1 in {every})" if every > 1 else "")
    figure.add_points(name, curve.x[points], curve.y[points], x[0])
    unused = np.setdiff1d(np.arange(len(curve.x)), curve.fitted_points())
    if len(unused):
        on_axis = np.maximum(curve.x, x[0])
        if curve.kind == "compression":
            figure.add("", "dotted", on_axis, curve.y, GREY)
        name = "Not fitted (zero is at the left)" if (curve.x == 0).any() else "Not fitted"
        figure.add(name, "open", on_axis[unused], curve.y[unused])
    if curve.kind == "shrinkage":
        add_saturation_line(figure, soil, curve.x_name, x)
        _add_phases(figure, soil, curve)
    yield figure
    if fits:
        yield _residuals(soil, curve, fits[0], points, figure, x)
