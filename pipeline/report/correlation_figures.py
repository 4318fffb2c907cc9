"""The figures of one correlation."""

import json
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
import scipy

from claybase.pipeline.correlations.declaration import Correlation, Term
from claybase.pipeline.correlations.regression import prediction_spread
from claybase.pipeline.models import MODELS
from claybase.pipeline.report.figure import BLUE, FAINT, GREY, INK, RED, Figure, colour
from claybase.pipeline.report.words import label, model_title
from claybase.schema.quantities import QUANTITIES
from claybase.schema.units import Array

_MOST_MEMBERS = 3000
_MOST_EARLIER_VERSIONS = 5
_MOST_COEFFICIENTS = 9
SCATTERS = {"sigma": "Scatter within a site", "tau": "Scatter between sites"}
"""The coefficients that describe a site effect."""


def _axis(term: Term) -> str:
    """A variable that a user named is given in words."""
    kind, _, name = term.label.rpartition(".")
    if kind in ("derived", "reported"):
        return replace(term, label=f"{label(name)}, as {kind}").axis
    if kind in MODELS:
        return replace(term, label=f"{name} of {model_title(kind)}").axis
    return replace(term, label=label(name)).axis if term.label in QUANTITIES else term.axis


def coefficients_by_version(history: pd.DataFrame) -> dict[int, dict[str, float]]:
    versions: dict[int, dict[str, float]] = {}
    for row in history.sort_values("version", kind="stable").itertuples():
        versions.setdefault(row.version, {})[row.coefficient] = row.value
    return versions


def add_members(figure: Figure, name: str, rows: pd.DataFrame, shade: str, hollow: bool = False) -> None:
    """`rows` has `x`, `y` and `sample_id`."""
    every = 1 + len(rows) // _MOST_MEMBERS
    rows = rows[::every]
    name = f"{name} (1 in {every})" if every > 1 else name
    samples = None if shade == FAINT else rows["sample_id"].to_numpy()
    figure.add(name, "open" if hollow else "points", rows["x"], rows["y"], shade, samples=samples)


def _add_prediction_band(
    figure: Figure,
    correlation: Correlation,
    x: Array,
    y: Array,
    coefficients: dict[str, float],
    at: Array,
    along: Array,
) -> None:
    _, error, freedom = prediction_spread(correlation, x, y, coefficients, at)
    half_width = scipy.special.stdtrit(freedom, 0.975) * error
    middle = correlation.scaled(correlation(at, coefficients))
    low, high = correlation.unscaled(middle - half_width), correlation.unscaled(middle + half_width)
    figure.add("95% prediction band", "band", along, low, BLUE, top=high)


def scatter(correlation: Correlation, history: pd.DataFrame, members: pd.DataFrame) -> Figure:
    """The members against the predictor if there is one, else against the prediction, with each version's line."""
    formula = history["formula"].iloc[-1]  # a user may have declared it anew
    refits = coefficients_by_version(history[(history["version"] > 0) & (history["formula"] == formula)])
    *earlier, version = refits
    x = np.array([json.loads(text) for text in members["predictors"]])
    single = x.shape[1] == 1
    target = _axis(correlation.target)
    x_label = _axis(correlation.predictors[0]) if single else f"Predicted {target}"
    figure = Figure(f"correlation-{correlation.name}", correlation.formula, x_label, target)
    figure.log_y = correlation.form == "power"
    figure.log_x = figure.log_y or (single and correlation.form == "log")
    if single:
        places = x[:, 0]
        along = (np.geomspace if figure.log_x else np.linspace)(x.min(), x.max(), 50)
        at = along[:, None]
    else:
        places = correlation(x, refits[version])
        at = x[np.argsort(places)[:: 1 + len(x) // 200]]
        along = correlation(at, refits[version])

    _add_prediction_band(figure, correlation, x, members["y"].to_numpy(float), refits[version], at, along)
    for number in earlier[-_MOST_EARLIER_VERSIONS:] if single else ():
        figure.add(f"Version {number}", "dotted", along, correlation(at, refits[number]), colour(number + 2))
    figure.add(f"Refitted, version {version}", "line", along, correlation(at, refits[version]), BLUE)
    if correlation.published:
        figure.add("Published", "dashed", along, correlation(at, dict(correlation.published)), RED)

    members = members.assign(x=places)
    ordinary = members[members["influential"] == 0]
    add_members(figure, "Members of the library", ordinary[ordinary["library"] == 1], GREY)
    add_members(figure, "Your members", ordinary[ordinary["library"] == 0], INK)
    add_members(figure, "Members that sway the line", members[members["influential"] == 1], INK, hollow=True)
    return figure


def version_figures(name: str, history: pd.DataFrame, first: str, log_a: bool = False) -> Iterator[Figure]:
    """Each coefficient over the versions. Version 0 is a level line, which the legend calls `first`."""
    if history["coefficient"].nunique() > _MOST_COEFFICIENTS:
        return
    for coefficient, rows in history.sort_values("version").groupby("coefficient"):
        refits, start = rows[rows["version"] > 0], rows[rows["version"] == 0]
        if refits.empty or coefficient in SCATTERS:
            continue
        title = f"Coefficient {coefficient} over the versions"
        figure = Figure(f"correlation-{name}-{coefficient}", title, "Version", str(coefficient), shape="versions")
        figure.log_y = log_a and coefficient == "a"
        versions = refits["version"].to_numpy(float)
        bars = np.column_stack([refits[["ci_low", "ci_high"]].to_numpy(float), np.full(len(refits), np.nan)]).ravel()
        if np.isfinite(bars).any():
            figure.add("95% interval", "line", np.repeat(versions, 3), bars, GREY)
        figure.add("Refitted", "points", versions, refits["value"], BLUE)
        for value in start["value"]:
            figure.add(first, "dashed", [versions.min() - 0.5, versions.max() + 0.5], [value, value], RED)
        yield figure
