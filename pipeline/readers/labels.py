"""The text columns of a table: which sample, curve and path each row belongs to."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...schema.kinds import WATER_CONTENTS
from ...schema.units import Array
from .grid import text_of
from .layout import Table
from .numbers import is_missing
from .records import add_fault
from .vocabulary import PATH_WORDS, TRUTH_WORDS, preparation_of

_HEADING = re.compile(r"(?:sample|specimen)(?: id| name| no\.?)?\s*[:= ]\s*(.+)", re.IGNORECASE)
_CODES: dict[str, Callable[[str], Any]] = {
    "path": lambda text: PATH_WORDS.get(re.sub(r"^(main|primary) | (path|curve|branch)$", "", text.lower())),
    "inundated": lambda text: TRUTH_WORDS.get(text.lower()),
    "generated": lambda text: TRUTH_WORDS.get(text.lower()),
    "non_plastic": lambda text: TRUTH_WORDS.get(text.lower()),
    "retention_of": lambda text: text if text in WATER_CONTENTS else None,
}


def _mapped(cells: Array, function: Callable[[Any], Any]) -> Array:
    codes, distinct = pd.factorize(cells)
    return np.array([*map(function, distinct), None], dtype=object)[codes]


def _text(cell: Any) -> str | None:
    text = re.sub(r'^="(.*)"$', r"\1", text_of(cell).strip())
    return unicodedata.normalize("NFC", " ".join(text.split())) or None


def fill_down(values: Array, blocks: Array | None = None) -> Array:
    """Carry each value into the empty cells under it, but not past a change in `blocks`."""
    stop = ~pd.isna(values)
    if stop.all():
        return values
    if blocks is not None:
        stop[1:] |= blocks[1:] != blocks[:-1]
    return values[np.maximum.accumulate(np.where(stop, np.arange(len(values)), 0))]


def _joined(parts: list[Array]) -> Array:
    if len(parts) == 1:
        return parts[0]
    return np.array([" ".join(filter(None, row)) or None for row in zip(*parts, strict=True)], dtype=object)


def _column(table: Table, name: str, fill: bool = False) -> list[Array]:
    columns = [_mapped(table.columns[i], _text) for i in table.named(name)]
    return [fill_down(column) for column in columns] if fill else columns


def section_headings(table: Table) -> dict[str, Array]:
    """Rows with one cell that names the sample or the path of the rows below. They are emptied."""
    found: dict[str, Array] = {}
    first = table.columns[0]
    if first.dtype != object or len(table.columns) < 2:
        return found
    alone = np.flatnonzero(np.all([column == "" for column in table.columns[1:] if column.dtype == object], axis=0))
    for i in alone:
        text = text_of(first[i]).strip(" :")
        heading = _HEADING.fullmatch(text)
        name = (
            "path"
            if len(text) > 4 and _CODES["path"](text)
            else "sample"
            if heading and not table.named("sample")
            else None
        )
        if name:
            found.setdefault(name, np.full(len(first), None, dtype=object))[i] = heading[1] if heading else text
            first[i], table.faults[i] = "", ""
    return {name: fill_down(values) for name, values in found.items()}


def sample_names(table: Table, default: str, has_curves: bool, headings: Array | None) -> Array:
    """A site and a depth name a sample that has no name, and tell apart samples that share one."""
    names = _column(table, "sample", has_curves)
    places = _column(table, "site", has_curves) + _column(table, "depth", has_curves)
    if not names:
        soils = [] if table.named("site") else _column(table, "soil", has_curves)
        own = np.full(len(table.rows), default, dtype=object)
        if headings is not None:
            own = np.where(pd.isna(headings), own, headings)
        names = soils or ([] if table.named("site") else [own])
        if table.named("site"):
            return _joined(places)
    name = _joined(names)
    if places:
        spread = pd.Series(_joined(places)).groupby(name).transform("nunique").to_numpy() > 1
        if spread.any():
            table.notices.append("Samples that share a name but not a site or depth are named with those too.")
            name = np.where(spread, _joined([name, *places]), name)
    return name


def read_labels(table: Table, samples: Array, faults: Array, headings: dict[str, Array]) -> dict[str, Array]:
    """The other text columns, coded. A value that is not understood is a fault of its row."""
    labels = {}
    blocks = samples
    for name in (
        "curve",
        "path",
        "inundated",
        "soil",
        "preparation",
        "generated",
        "non_plastic",
        "retention_of",
    ):
        columns = _column(table, name) or ([headings[name]] if name in headings else [])
        if not columns:
            continue
        text = _joined(columns)
        if name != "curve":
            text = _mapped(text, lambda cell: None if is_missing(cell) else cell)
        text = fill_down(text, blocks)
        if name == "curve":
            blocks = _joined([samples, text])
        labels[name] = text
        if name in _CODES:
            labels[name] = _mapped(text, _CODES[name])
            odd = pd.isna(labels[name]) & ~pd.isna(text)
            add_fault(faults, odd, [f"{name} {cell!r} is not understood" for cell in text[odd]])
        elif name == "preparation":
            labels[name] = _mapped(text, preparation_of)
            if odd_words := sorted(set(text[pd.isna(labels[name]) & ~pd.isna(text)])):
                table.notices.append(
                    f"Preparation {odd_words[0]!r} is not slurry, undisturbed or compacted: not stored."
                )
    for name in {"inundated", "generated", "non_plastic"} & set(labels):
        labels[name] = labels[name].astype(float)
    return labels
