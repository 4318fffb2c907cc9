"""Why a file of plain tables gives nothing, and what would mend it."""

from dataclasses import replace
from typing import Any

from claybase.pipeline.readers.cells.grid import abridged, text_of
from claybase.pipeline.readers.columns.suggestions import suggest
from claybase.pipeline.readers.columns.unused import ColumnUse
from claybase.pipeline.readers.layout.column_questions import table_answer
from claybase.pipeline.readers.layout.tables import Table
from claybase.pipeline.readers.options import SAMPLES
from claybase.pipeline.readers.plans.files import on_sheet
from claybase.pipeline.readers.questions import OpenQuestions, Question
from claybase.pipeline.readers.vocabulary.headers import ATTRIBUTE, IGNORED
from claybase.schema.dataset import Dataset
from claybase.schema.errors import ClaybaseError

HOW_TO_NAME = "docs/inputs.md lists the known headers, and --column names any other."


def suggestions(tables: list[Table]) -> list[Question]:
    """For each table, a question about the column that might complete a curve. It may be a list of samples instead."""
    questions = []
    for table in tables:
        question = suggest(table)
        if question:
            as_list = (table_answer(table.sheet, SAMPLES, "read each row as a sample"),)
            has_headers = any(header.text and not header.chosen for header in table.headers)
            question = replace(question, otherwise=as_list if has_headers else ())
            questions.append(on_sheet(question, table.sheet, len({other.sheet for other in tables}) > 1))
    return list(dict.fromkeys(questions))


def nothing_follows(column_use: ColumnUse, dataset: Dataset) -> ClaybaseError:
    """For a file whose tables were found, and give no result."""
    questions = list(dict.fromkeys(column_use.passed_over)) + suggestions(column_use.tables)
    if questions:
        return OpenQuestions(*questions)
    causes = [notice for notice in dataset.notices if "not read as" in notice or "does not handle" in notice]
    if causes:
        return ClaybaseError(" ".join(causes))
    headers = [header for table in column_use.tables for header in table.headers if header.text]
    unknown = (header.text for header in headers if header.name in (None, IGNORED, ATTRIBUTE))
    lines = [
        *(line for line in dataset.columns if not line.endswith(ATTRIBUTE)),
        *(f"{text!r} is not used" for text in dict.fromkeys(unknown)),
    ]
    if not headers:
        return ClaybaseError(f"The numbers have no header. {HOW_TO_NAME} It takes a column's number too.")
    no_unit = [notice for notice in dataset.notices if "no depth is stored" in notice]
    problem = f"No curve follows from these columns: {abridged(lines, 12)}."
    as_list = "If each row is a sample, a location or a layer, say so with --table."
    return ClaybaseError(" ".join([problem, *no_unit, HOW_TO_NAME, as_list]))


def no_table(rows: list[list[Any]]) -> ClaybaseError:
    if not rows:
        return ClaybaseError("The file is empty.")
    shown = ", ".join(repr(text_of(cell)[:30]) for cell in rows[0][:10] if cell != "")
    return ClaybaseError(f"No table was found: no row of headers has numbers under it. The file begins {shown}.")
