"""Wide layouts, turned long: a column per suction, a column per sample, or blocks side by side."""

import re
from dataclasses import replace

import numpy as np

from ...schema.errors import ClaybaseError
from ...schema.kinds import WATER_CONTENTS
from ...schema.units import Array
from .grid import text_of
from .headers import Header, basis_of, choice_for, named, recognise, split_unit, with_unit
from .layout import Table
from .numbers import is_number
from .options import Options
from .vocabulary import PATH_WORDS

_Y_NAMES = (*WATER_CONTENTS, "water_content?", "void_ratio")
_DIGITS = r"[-−]?\d(?:[\d.,]*\d)?(?:[eE][-+]?\d+)?"
_LEVEL = re.compile(
    rf"pF[\s_=]*(?P<pf>{_DIGITS})|(?P<value>{_DIGITS})[\s_\[(]*(?P<unit>[khm]?Pa|m?bars?|psi|cm|m|pF|J/kg)(?![a-z])(?:\s?H2O)?[\])]?",
    re.IGNORECASE,
)


def _within(text: str, names: tuple[str, ...]) -> tuple[Header, str] | None:
    """A header of one of these names inside a longer text, and the rest of that text."""
    bare, notes = split_unit(text)
    words = [match.span() for match in re.finditer(r"[^\s_,:;@=()]+", bare)][:30]
    for length in range(min(len(words), 4), 0, -1):
        for first in range(len(words) - length + 1):
            start, end = words[first][0], words[first + length - 1][1]
            header = recognise(bare[start:end])
            if header.name in names and header.text.lower() not in ("water", "moisture"):
                units = [note for note in notes if note.lower() not in PATH_WORDS]
                rest = " ".join([bare[:start], bare[end:], *(note for note in notes if note not in units)])
                return replace(with_unit(header, units[-1] if units else None), text=text), rest.strip(" _-,:")
    return None


def _cell_quantity(table: Table, own: str, unit: str | None, options: Options) -> Header:
    """What the cells of a wide table hold: by the user's word, the column's own header, its unit or a title."""
    hints = [name for name in options.units if name in _Y_NAMES]
    found = _within(own, _Y_NAMES)
    if "values" in options.columns or (len(hints) == 1 and not (found and found[0].name != "water_content?")):
        header = named("values", options.columns.get("values") or hints[0])
        return replace(header, unit=header.unit or (found[0].unit if found else None) or unit)
    titles = [_within(text_of(cell), _Y_NAMES) for row in [*reversed(table.notes), [table.sheet]] for cell in row]
    header = next((pair[0] for pair in (found, *titles) if pair), Header("values", basis_of(unit)))
    if header.name is None:
        raise ClaybaseError(
            f"No column of water contents or void ratios is recognised among {_listed(table)}. Name it with "
            "--column 'THEIRS=volumetric_water_content'; or, if the table has a column per sample or per suction, "
            "say what its cells hold with --column 'values=volumetric_water_content'."
        )
    return with_unit(replace(header, text="values"), header.unit or unit)


def _listed(table: Table) -> str:
    return ", ".join(repr(header.text) for header in table.headers[:12] if header.text)


def _constant(table: Table, text: str) -> Array:
    return np.full(len(table.rows), text, dtype=object)


def _part(table: Table, keep: list[int], extra: list[tuple[Header, Array]]) -> Table:
    headers = [table.headers[i] for i in keep] + [header for header, _ in extra]
    return replace(table, headers=headers, columns=[table.columns[i] for i in keep] + [cells for _, cells in extra])


def _per_suction(table: Table, options: Options) -> list[Table] | None:
    levels = {}
    for i, header in enumerate(table.headers):
        if not header.name:
            if match := _LEVEL.search(header.text):
                rest = re.sub(r"\bat\b|\(\s*\)", " ", header.text[: match.start()] + " " + header.text[match.end() :])
                levels[i] = (match["pf"] or match["value"], "pF" if match["pf"] else match["unit"], rest)
            elif is_number(header.text):
                levels[i] = (header.text, "", "")
            elif (match := re.fullmatch(rf"(\D+?)[\s_]*({_DIGITS})(\D*)", header.text)) and _within(match[1], _Y_NAMES):
                levels[i] = (match[2], "", match[1] + match[3])
    if len(levels) < 2 or table.named("suction"):
        return None
    titles = (_within(text_of(cell), ("suction",)) for cell in table.above)
    stated = next((pair[0].unit for pair in titles if pair), None)
    quantities = {
        i: _cell_quantity(table, rest, table.headers[i].unit or next(reversed(split_unit(rest)[1]), None), options)
        for i, (_, _, rest) in levels.items()
    }
    parts = []
    for quantity in dict.fromkeys(quantities.values()):
        chosen = [i for i in levels if quantities[i] == quantity]
        suctions = np.array([f"{levels[i][0]} {levels[i][1]}" for i in chosen], dtype=object)
        keep = [i for i in range(len(table.headers)) if i not in levels]
        long = replace(
            table,
            columns=[np.repeat(column, len(chosen)) for column in table.columns],
            rows=np.repeat(table.rows, len(chosen)),
            faults=np.repeat(table.faults, len(chosen)),
        )
        cells = np.column_stack([table.columns[i] for i in chosen]).ravel()
        x = Header("the numbers in the header", "suction", stated), np.tile(suctions, len(table.rows))
        # Each row is a specimen of its own, even where two have one name.
        parts.append(_part(long, keep, [x, (quantity, cells), (Header("", "series"), long.rows.astype(float))]))
    return parts


def _label(table: Table, text: str) -> tuple[Header, Array]:
    """What a column's own name tells: the path, a replicate of the row's sample, or the sample."""
    name = "path" if len(text) > 1 and text.lower() in PATH_WORDS else "curve" if table.named("sample") else "sample"
    return Header("the column names", name, chosen=True), _constant(table, text)


def _per_sample(table: Table, options: Options) -> list[Table] | None:
    names = {header.name for header in table.headers}
    measured = [header for header in table.headers if header.numeric]
    if names & set(_Y_NAMES) or len(measured) != 1 or measured[0].name not in ("suction", "h?", "pressure?"):
        return None
    keep = [i for i, header in enumerate(table.headers) if header.name]
    parts = []
    for i, header in enumerate(table.headers):
        if not header.name and header.text and any(map(is_number, table.columns[i][:200])):
            found = _within(header.text, _Y_NAMES)
            bare, notes = split_unit(header.text)
            quantity = _cell_quantity(table, header.text, header.unit or (notes[-1] if notes else None), options)
            label = _label(table, found[1] if found else bare)
            parts.append((found is not None, _part(table, keep, [label, (quantity, table.columns[i])])))
    explicit = any(own for own, _ in parts)
    return [part for own, part in parts if own or not explicit] or None


def _blocks(table: Table) -> list[Table] | None:
    """Repeated headers, under a row that names each block."""
    measured = [
        i for i, header in enumerate(table.headers) if header.numeric and header.name not in ("diameter", "height")
    ]
    names = [table.headers[i].name for i in measured]
    repeated = [i for i in measured if names.count(table.headers[i].name) > 1]
    if not repeated:
        return None
    starts = table.named(table.headers[repeated[0]].name or "")
    offset = starts[0] - min(table.named("sample")[:1] or starts) if len(table.named("sample")) == len(starts) else 0
    starts = [start - offset for start in starts]
    labels = [
        next((text_of(c) for c in table.above[a:b] if c != ""), "")
        for a, b in zip(starts, [*starts[1:], None], strict=True)
    ]
    if not offset and (len(set(labels)) < len(starts) or "" in labels):
        return None
    parts = []
    for start, end, label in zip(starts, [*starts[1:], len(table.headers)], labels, strict=True):
        own = [] if offset else [_label(table, re.sub(r"^sample\s*[:=]\s*", "", label, flags=re.IGNORECASE))]
        parts.append(_part(replace(table, notes=table.notes[:-1]), [*range(starts[0]), *range(start, end)], own))
    return parts


def lengthen(table: Table, options: Options) -> list[Table]:
    """A table as one or more long ones."""
    if any(header.chosen for header in table.headers if header.name in _Y_NAMES) and not choice_for(
        "values", options.columns
    ):
        return _blocks(table) or [table]
    return _per_suction(table, options) or _per_sample(table, options) or _blocks(table) or [table]
