"""A data frame as a file to ingest, so that the database keeps its original like any other."""

import re
from hashlib import sha256
from pathlib import Path

import pandas as pd

from claybase.flows.steps.files import InputFile
from claybase.pipeline.readers import Options
from claybase.schema.errors import ClaybaseError

_NUMBER_WITH_MARK = re.compile(r"\s*-?\d+[.,][\d.,]+\s*")


def _decimal_mark(table: pd.DataFrame) -> str | None:
    """Numbers are written with a point. Text such as "1,500" or "1.500" is left for the readers to judge."""
    texts = table.select_dtypes(exclude=["number", "bool"])
    for _, column in texts.items():
        if any(isinstance(cell, str) and _NUMBER_WITH_MARK.fullmatch(cell) for cell in column.unique()):
            return None
    return "."


def as_file(table: pd.DataFrame, name: str | None) -> InputFile:
    """The frame as a CSV file, in which a named index counts as a column.

    A later frame of the same name replaces this one's data on the samples in both. Without a name, each frame is a file
    of its own.
    """
    if table.empty:
        raise ClaybaseError("The table is empty.")
    if isinstance(table.columns, pd.MultiIndex):
        raise ClaybaseError("The table has several levels of columns. Join them into names such as 'suction [kPa]'.")
    levels = [level for level in table.index.names if level is not None and level not in table.columns]
    if levels:
        table = table.reset_index(levels)
    data = table.to_csv(index=False, lineterminator="\n").encode(errors="backslashreplace")
    name = name or f"table-{sha256(data).hexdigest()[:8]}"
    options = Options(encoding="utf-8", decimal=_decimal_mark(table))
    return InputFile(Path(f"frame:{name}"), name, options=options, data=data)
