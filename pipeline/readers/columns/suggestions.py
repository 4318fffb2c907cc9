"""For a table that gives no curve: which of its unnamed columns might complete one."""

from dataclasses import replace

import numpy as np

from claybase.pipeline.readers.cells.grid import abridged
from claybase.pipeline.readers.cells.numbers import counts_rows, rough_column
from claybase.pipeline.readers.layout.column_questions import in_words, which_name
from claybase.pipeline.readers.layout.guesses import (
    GUESSES,
    is_oedometer,
    likely_names,
    may_be_pressure,
    spread,
    unsigned,
)
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.questions import Answer, Question
from claybase.pipeline.readers.vocabulary.headers import ATTRIBUTE, IGNORED, NOT_MEASURED, recognise
from claybase.schema.units import Array

_AXES = {name for guess in GUESSES for name in guess.against}
_UNKNOWN = "is not known by its header"


def _unnamed_numbers(table: Table) -> dict[int, Array]:
    found = {}
    for i, header in enumerate(table.headers[:60]):
        text = header.text.lower().replace("final", "")  # what is final in an increment is a point
        is_unnamed = header.name is None or (header.name == ATTRIBUTE and not header.chosen)
        if not is_unnamed or header.position is None or NOT_MEASURED.search(text):
            continue
        values = rough_column(table.columns[i])
        is_counter = len(values) > 2 and counts_rows(table.columns[i][:50])
        if np.isfinite(values).sum() >= 2 and not is_counter:
            found[i] = values
    return found


def _known_as(table: Table, column: int, values: Array) -> str:
    """A bare `Pressure` is taken for a load only for want of a water content, which an unnamed column may be."""
    header = table.headers[column]
    if not header.chosen and recognise(header.text).name == "pressure?" and not is_oedometer(table, values):
        return "suction"
    return str(header.name)


def _beside_a_known_column(table: Table, known: int, unnamed: dict[int, Array]) -> Question | None:
    known_values = rough_column(table.columns[known])
    known_name = _known_as(table, known, known_values)
    likely = {
        i: likely_names(table, replace(table.headers[i], name=None), values, known_name, known_values)
        for i, values in unnamed.items()
    }
    likely = {i: names for i, names in likely.items() if names}
    if not likely:
        return None
    first, *others = likely
    question = which_name(table, first, _UNKNOWN, likely[first])
    if not others:
        return question
    shared = [name for name in likely[first] if all(name in likely[i] for i in others)]
    if known_name != "suction" or not shared:
        leave_out = replace(question.answers[0], value=IGNORED, meaning=in_words(IGNORED))
        return replace(question, answers=(*question.answers, leave_out))
    each = [Answer("--column", "values", name, f"a column for each sample: {in_words(name)}") for name in shared]
    listed = abridged([repr(table.headers[i].text) for i in likely], 4)
    problem = f"Columns {listed} are not known by their headers. They may each be a sample."
    return replace(question, problem=problem, answers=(*each, question.answers[0]))


def _with_nothing_known(table: Table, unnamed: dict[int, Array]) -> Question | None:
    """Suctions and loads span far more than what is measured against them."""
    if len(unnamed) > 8:
        return None  # among so many, some pair would fit by chance
    by_spread = sorted(unnamed, key=lambda i: -spread(unsigned(unnamed[i])))
    for x in sorted(by_spread[:3]):
        pressures = unsigned(unnamed[x])
        if not may_be_pressure(table.headers[x]) or (spread(pressures) < 4 and not table.headers[x].unit):
            continue
        candidates = ["net_stress"] if is_oedometer(table, pressures) else ["suction", "net_stress"]
        names = [
            name
            for name in candidates
            if any(
                likely_names(table, table.headers[y], unnamed[y], name, pressures, least=0.7) for y in unnamed if y != x
            )
        ]
        if names:
            problem = _UNKNOWN if table.headers[x].text else "has numbers but no header"
            return which_name(table, x, problem, names)
    return None


def suggest(table: Table) -> Question | None:
    """A question about the first unnamed column that would complete a curve, with the answers that fit it."""
    unnamed = _unnamed_numbers(table)
    known = [i for i, header in enumerate(table.headers) if header.name in _AXES]
    for i in known:
        question = _beside_a_known_column(table, i, unnamed)
        if question:
            return question
    lists_samples = any(header.name in ("liquid_limit", "plastic_limit", "clay") for header in table.headers)
    return None if known or lists_samples else _with_nothing_known(table, unnamed)
