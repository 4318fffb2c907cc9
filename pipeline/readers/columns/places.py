"""Where a sample is from: its location and its depth."""

import re
import unicodedata
from dataclasses import replace

import numpy as np
import pandas as pd

from claybase.pipeline.readers.cells.grid import abridged
from claybase.pipeline.readers.cells.numbers import is_missing, roughly
from claybase.pipeline.readers.columns.labels import fill_down, fill_down_if_habit, joined, mapped, text_columns
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.options import Options
from claybase.pipeline.readers.questions import Answer
from claybase.pipeline.readers.vocabulary.extras import usual_spelling
from claybase.pipeline.readers.vocabulary.headers import Header, choice_for
from claybase.schema.quantities import PROPERTIES
from claybase.schema.units import Array, factor, significant

_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_DEPTH = re.compile(
    rf"(?P<top>[-−]?{_NUMBER}) ?(?P<first_unit>[a-z]*)(?: ?(?:[-–—~]|to) ?{_NUMBER})? ?(?P<unit>[a-z ]*)", re.IGNORECASE
)


def metres(text: str | None, unit: str | None) -> float:
    """A depth such as `2.5`, `250 cm` or `2.5-2.95`, which counts from its top. NaN in words, or with no unit."""
    match = _DEPTH.fullmatch(unicodedata.normalize("NFKC", text or ""))
    if not match or is_missing(text) or abs(roughly(match["top"])) in (999, 9999):
        return np.nan
    unit = match["first_unit"] or match["unit"] or unit
    size = factor(usual_spelling(unit), "m") if unit else None
    if size is None or (size < 0.1 and re.search(r"[.,]\d{3}$", match["top"])):  # 1,500 mm may be either
        return np.nan
    depth = significant(np.array(abs(roughly(match["top"])) * size))  # some count downwards from the surface
    return float(depth) if depth <= PROPERTIES["depth"].high else np.nan


def _depths(table: Table, column: int) -> tuple[Array, list[str]]:
    """A column's depths, and its distinct texts."""
    texts = text_columns(table.having([column]), "depth")
    codes, distinct = pd.factorize(texts[0] if texts else np.full(len(table.rows), None))
    return np.array([*(metres(text, table.headers[column].unit) for text in distinct), np.nan])[codes], list(distinct)


def with_depth_unit(table: Table, column: int, options: Options) -> Header:
    """A column of depths with its unit. Without one it still tells samples apart."""
    header = table.headers[column]
    given = choice_for(header.text, options.units) or options.units.get("depth")
    return replace(header, unit=given, unit_origin="given") if given and not header.unit else header


def _read_depths(table: Table) -> Array | None:
    for i in table.named("depth"):
        header = table.headers[i]
        depths, texts = _depths(table, i)
        if not np.isnan(depths).all():
            unread = [text for text in texts if not is_missing(text) and np.isnan(metres(text, header.unit))]
            if unread:
                table.notices.append(f"Column {header.text!r}: no depth is stored for {abridged(unread, 5)}.")
            return depths
        if texts and not header.unit and not np.isnan(roughly(texts[0])):
            advice = " or ".join(str(Answer("--unit", "depth", unit)) for unit in ("m", "cm"))
            table.notices.append(f"Column {header.text!r} states no unit, so no depth is stored. Give {advice}.")
    return None


def read_places(
    table: Table,
) -> dict[str, Array]:
    """The record columns `location_id` and `depth`, where the table gives them."""
    places = {}
    sites = text_columns(table, "site") or text_columns(table, "location_name")
    if sites:
        fill = fill_down if table.named("site") and not table.named("sample") else fill_down_if_habit
        locations = joined([fill(column) for column in sites])
        places["location_id"] = mapped(locations, lambda text: None if is_missing(text) else text)
    depths = _read_depths(table)
    if depths is not None:
        places["depth"] = depths
    return places
