"""The figures of one curve: its points with the ranked models, and the residuals of the best."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.phases import PHASES, phases_of
from claybase.pipeline.fitting.conductivity import conductivity_at, conductivity_band
from claybase.pipeline.fitting.dependent import inputs_at_points
from claybase.pipeline.fitting.fit_spread import model_x, spread_of, stacked
from claybase.pipeline.fitting.uncertainty import nudged
from claybase.pipeline.models.declaration import Values
from claybase.pipeline.models.effective_stress import bishop_stress, effective_saturation
from claybase.pipeline.report.figure import BLUE, GREY, TOTAL_SUCTION, Figure, colour, span_of
from claybase.pipeline.report.words import model_title
from claybase.pipeline.soil import Fit, Soil
from claybase.schema.kinds import KINDS
from claybase.schema.quantities import QUANTITIES
from claybase.schema.units import Array

MOST_POINTS = 3000
_SHOWN_MODELS = 3
_MOST_STRESSES = 6


def points_name(soil: Soil) -> str:
    """What a legend calls the points of the sample's tests."""
    return "Generated" if soil["generated"] == 1 else "Measured"


def _along(curve: Curve, x: Array, stress: float) -> Curve:
    """The test as it would be at these x under one stress, with no Sr measured."""
    return replace(curve, x=x, stress=np.full(len(x), stress), saturation=np.nan)


def _inputs(soil: Soil, fit: Fit, curve: Curve) -> dict[str, Array]:
    return inputs_at_points(soil, curve) if fit.model.inputs else {}


def fitted_y(soil: Soil, curve: Curve, fit: Fit, values: Values | None = None) -> Array:
    """The fit's y at each of the curve's points."""
    if curve.kind == "conductivity":
        return conductivity_at(soil, fit, curve.x, curve.x_name)
    y = fit.model(model_x(soil, fit, curve, curve.x), {**(values or fit.values), **_inputs(soil, fit, curve)})
    return np.where(np.isfinite(y), y, np.nan)  # a user's equation may not be defined beyond the points


def _band(soil: Soil, curve: Curve, fit: Fit, x: Array, stress: float) -> tuple[Array, Array] | None:
    """The 95% confidence band of the fitted curve."""
    if not fit.free or len(curve.fitted_points()) <= len(fit.free):
        return None
    if curve.kind == "conductivity":
        return conductivity_band(soil, fit, x, curve.x_name)
    trials, moves = nudged(fit.free, stacked([fit]), 1e-6)
    spread = spread_of([(soil, fit)], _inputs(soil, fit, curve))
    drawn = _along(curve, x, stress)
    y = fitted_y(soil, drawn, fit)
    half_width = spread.half_width(fitted_y(soil, drawn, fit, trials), moves)
    half_width = np.nan_to_num(np.minimum(half_width, 10 * np.fmax.reduce(np.abs(y))))
    return (y - half_width, y + half_width) if half_width.any() else None


def _add_models(figure: Figure, soil: Soil, curve: Curve, fits: list[Fit], x: Array) -> None:
    """A colour for each model or, where the points carry a net stress, for each stress."""
    by_stress = bool(KINDS[curve.kind].stress)
    stresses = np.unique(curve.stress)[:_MOST_STRESSES] if by_stress else [np.nan]
    for level, stress in enumerate(stresses):
        for place, fit in enumerate(fits):
            shade = colour(level if by_stress else place)
            band = _band(soil, curve, fit, x, stress) if place == 0 else None
            if band is not None:
                figure.add("95% confidence band" if level == 0 else "", "band", x, band[0], shade, top=band[1])
            name = f"{place + 1}. {model_title(fit.model.name)}" + (f", {stress:g} kPa" if by_stress else "")
            y = fitted_y(soil, _along(curve, x, stress), fit)
            hidden = place >= _SHOWN_MODELS and not fit.model.own
            figure.add(name, "dashed" if place else "line", x, y, shade, hidden=hidden)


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
    fitted = fitted_y(soil, curve, fit)[points]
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


def add_measured(figure: Figure, soil: Soil, curve: Curve, points: Array, edge: float, remark: str = "") -> None:
    """These points of a curve. Total suctions have a colour of their own."""
    total_suction = np.broadcast_to(curve.total_suction, len(curve.x))[points]
    name, is_total = points_name(soil) + remark, total_suction == 1
    others, totals = points[~is_total], points[is_total]
    is_matric = (total_suction[~is_total] == 0).all()
    figure.add_points(f"{name}, matric suction" if is_matric else name, curve.x[others], curve.y[others], edge)
    osmotic = f" less {soil['osmotic_suction']:,g} kPa" if soil["osmotic_suction"] > 0 else ""
    figure.add_points(f"{name}, total suction{osmotic}", curve.x[totals], curve.y[totals], edge, TOTAL_SUCTION)


def _envelope(soil: Soil, curve: Curve, fit: Fit) -> Figure:
    """Strength against Bishop's stress, on which the points of every net stress and suction fall on one line."""
    inputs = inputs_at_points(soil, curve)
    chi = effective_saturation(inputs["saturation"], fit.values.get("sr_m", 0))
    effective_stress = bishop_stress(curve.stress, curve.x, chi)
    symbol = QUANTITIES[KINDS[curve.kind].stress_beside(curve.y_name) or ""].symbol
    title = f"{curve.title}, against Bishop's stress with χ = {'Sr_e' if 'sr_m' in fit.values else 'Sr'}"
    figure = Figure(f"curve-{curve.id}-envelope", title, f"{symbol} + χψ (kPa)", QUANTITIES[curve.y_name].axis)
    ends = np.array([0, 1.05 * effective_stress.max()])
    saturated = replace(curve, x=np.zeros(2), stress=ends, saturation=1.0)
    figure.add(model_title(fit.model.name), "line", ends, fitted_y(soil, saturated, fit), BLUE)
    figure.add(points_name(soil), "points", effective_stress, curve.y)
    return figure


def curve_figures(soil: Soil, curve: Curve) -> Iterator[Figure]:
    fits = soil.fits_of(curve.kind, curve=curve, own=True)
    # Points that each have their own Sr lie on no one line against suction.
    has_lines = np.isnan(curve.saturation).all()
    title = f"{curve.title}, by net stress" if KINDS[curve.kind].stress and has_lines else curve.title
    figure = Figure.of(f"curve-{curve.id}-{curve.kind}", title, curve.x_name, curve.y_name)
    x = span_of(curve.x, figure.log_x)
    if has_lines:
        _add_models(figure, soil, curve, fits, x)
    elif fits:
        on_axis = np.maximum(curve.x, x[0])
        figure.add(f"1. {model_title(fits[0].model.name)}", "open", on_axis, fitted_y(soil, curve, fits[0]), BLUE)
    figure.frame(
        curve.y, *(series.y for series in figure.series if series.style in ("line", "open") and not figure.log_y)
    )

    every = 1 + len(curve.x) // MOST_POINTS
    points = curve.fitted_points()[::every]
    add_measured(figure, soil, curve, points, x[0], f" (1 in {every})" if every > 1 else "")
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
    if fits and curve.kind == "strength" and not fits[0].model.own:
        yield _envelope(soil, curve, fits[0])
    if fits:
        yield _residuals(soil, curve, fits[0], points, figure, x)
