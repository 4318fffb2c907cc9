"""Why a file of plain tables gives nothing, and what would mend it."""

from dataclasses import replace
from typing import Any

import numpy as np

from claybase.pipeline.readers.cells.grid import abridged, text_of
from claybase.pipeline.readers.cells.numbers import rough_column
from claybase.pipeline.readers.columns.suggestions import suggest
from claybase.pipeline.readers.columns.unused import ColumnUse
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.questions import OpenQuestions, Question
from claybase.pipeline.readers.vocabulary.extras import as_extra
from claybase.pipeline.readers.vocabulary.headers import IGNORED
from claybase.pipeline.readers.vocabulary.other_tests import OTHER_TESTS, OtherTest
from claybase.schema.dataset import Dataset
from claybase.schema.errors import ClaybaseError

HOW_TO_NAME = "docs/inputs.md lists the known headers, and --column names any other."


def _has_a_reading_for_each_load(table: Table) -> bool:
    """Then a column of times only says how long each load was held."""
    for i, header in enumerate(table.headers):
        if as_extra(header).name in ("net_stress", "pressure?", "net_normal_stress", "surcharge"):
            stress = rough_column(table.columns[i])
            new_load = np.diff(stress) != 0
            for names in (table.columns[j][: len(stress)] for j in table.named("sample")):
                new_load |= (names[1:] != names[:-1]) & (names[1:] != "")
            return 1 + int(np.count_nonzero(new_load & ~np.isnan(stress[1:]))) > len(stress) / 2
    return any(len(set(table.columns[i]) - {""}) > max(1, len(table.rows) / 2) for i in table.named("sample"))


def other_test_in(table: Table) -> OtherTest | None:
    """The test that a table holds, if it is one that claybase does not handle."""
    for test in OTHER_TESTS:
        if test.fits(table.headers) and not (test.logs_one_load and _has_a_reading_for_each_load(table)):
            return test
    return None


def on_sheet(question: Question, sheet: str) -> Question:
    return replace(question, problem=f"Sheet {sheet!r}: {question.problem}") if sheet else question


def suggestions(tables: list[Table]) -> list[Question]:
    found = ((suggest(table), table.sheet) for table in tables)
    return list(dict.fromkeys(on_sheet(question, sheet) for question, sheet in found if question))


def nothing_follows(column_use: ColumnUse, dataset: Dataset) -> ClaybaseError:
    """For a file whose tables were found, and give no result."""
    questions = list(dict.fromkeys(column_use.passed_over)) + suggestions(column_use.tables)
    if questions:
        return OpenQuestions(*questions)
    causes = [notice for notice in dataset.notices if "not read as" in notice or "does not handle" in notice]
    if causes:
        return ClaybaseError(" ".join(causes))
    headers = [header for table in column_use.tables for header in table.headers if header.text]
    unknown = (header.text for header in headers if header.name in (None, IGNORED))
    lines = [*dataset.columns, *(f"{text!r} is not used" for text in dict.fromkeys(unknown))]
    if not headers:
        return ClaybaseError(f"The numbers have no header. {HOW_TO_NAME} It takes a column's number too.")
    no_unit = [notice for notice in dataset.notices if "no depth is stored" in notice]
    problem = f"No curve follows from these columns: {abridged(lines, 12)}."
    return ClaybaseError(" ".join([problem, *no_unit, HOW_TO_NAME]))


def no_table(rows: list[list[Any]]) -> ClaybaseError:
    if not rows:
        return ClaybaseError("The file is empty.")
    shown = ", ".join(repr(text_of(cell)[:30]) for cell in rows[0][:10] if cell != "")
    return ClaybaseError(f"No table was found: no row of headers has numbers under it. The file begins {shown}.")
