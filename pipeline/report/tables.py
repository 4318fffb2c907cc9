"""A sample as one long table, which `show` prints as CSV or JSON.

Programs read it, so the titles and columns of a release stay as they are, and new tables go last.
"""

from collections.abc import Iterator

import pandas as pd

from claybase.pipeline.curve import Curve
from claybase.pipeline.report.key_results import CLASSES, basis_of
from claybase.pipeline.report.sample_results import Row, SampleResults
from claybase.pipeline.report.words import present
from claybase.pipeline.soil import Fit
from claybase.schema.quantities import PROPERTIES, PROPERTY_NAMES

_FITS = ("rank", "model", "rmse", "r2", "aicc", "flags")
_PARAMETERS = ("name", "value", "unit", "std_error", "ci_low", "ci_high", "flags")
_DERIVED = ("name", "value", "unit", "ci_low", "ci_high", "curve_id", "method", "flags", "reason")
_REPORTED = ("name", "value", "unit", "stress")
_PREDICTED = ("name", "value", "unit", "suction", "low_95", "high_95", "method", "n_local", "flags")


def _picked(row: Row, columns: tuple[str, ...]) -> Row:
    return {name: row[name] for name in columns}


def _title(curve: Curve) -> str:
    parts = [curve.kind.replace("_", " ").capitalize(), curve.path]
    if curve.label:
        parts.append(curve.label)
    parts += curve.conditions_in_words
    return f"Curve {curve.id}: {', '.join(parts)}; {curve.y_name} against {curve.x_name}, {len(curve.x)} points"


def _properties(sample: SampleResults) -> Iterator[Row]:
    properties = sample.soil.properties
    for name in PROPERTY_NAMES:
        if present(properties[name]):
            unit = PROPERTIES[name].unit if name in PROPERTIES else ""
            basis = basis_of(name, properties)
            yield {"name": name, "value": properties[name], "unit": unit, "basis": "" if basis == "measured" else basis}


def _fits(sample: SampleResults, curve: Curve) -> list[Row]:
    rows = []
    for fit in sample.fits_of(curve.id):
        flags = fit["flags"] if fit["status"] == "ok" else f"{fit['status']}: {fit['reason'] or ''}"
        rows.append(_picked(fit, _FITS) | {"flags": flags})
    return rows or [dict.fromkeys(_FITS) | {"model": "not fitted yet"}]


def _parameters(sample: SampleResults, fits: list[Fit]) -> Iterator[Row]:
    for fit in fits:
        for row in sample.parameters_of(fit):
            flags = "fixed" if row["fixed"] else row["flags"]
            yield {"model": fit.model.name} | _picked(row, _PARAMETERS) | {"flags": flags}


def long_table(sample: SampleResults, every_model: bool) -> pd.DataFrame:
    """The tables one under another, with the column `table` to name each."""
    soil = sample.soil
    tables: list[tuple[str, int | None, list[Row]]] = [
        ("Properties", None, list(_properties(sample))),
        ("Published parameters", None, list(_parameters(sample, [fit for fit in soil.fits if not fit.curve]))),
    ]
    for curve in soil.curves:
        fits = soil.fits_of(curve.kind, curve=curve, own=True)
        parameters = _parameters(sample, fits if every_model else fits[:1])
        tables.append((_title(curve), curve.id, _fits(sample, curve)))
        tables.append(("Parameters, with 95% intervals", curve.id, list(parameters)))
    classes = [
        {"name": name, "value": row[name], "basis": "derived"}
        for row in sample.classification
        for name in CLASSES
        if present(row[name])
    ]
    reported = [
        _picked(row, _REPORTED) | {"basis": "edited" if row["method"] == "edited" else "reported"}
        for row in sample.reported
    ]
    tables += [
        ("Derived values", None, [_picked(row, _DERIVED) for row in sample.derived]),
        ("Classification", None, classes),
        ("Reported values", None, reported),
        ("Predicted values", None, [_picked(row, _PREDICTED) | {"basis": "predicted"} for row in sample.predictions]),
        ("Edits", None, [_picked(row, ("name", "before", "after", "unit", "reason")) for row in sample.edits]),
    ]
    rows = [{"table": title, "curve_id": curve_id} | row for title, curve_id, table in tables for row in table]
    return pd.DataFrame(rows, dtype=object)
