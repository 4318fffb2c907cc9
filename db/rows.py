"""Frames in and out of the tables. Bulk rows go straight to the driver, which is several times faster."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

AMONG = "IN (SELECT value FROM json_each(?))"
"""Tests against a list of any length, which is passed as `listed(values)`."""


def listed(values: Iterable[Any]) -> str:
    return json.dumps(
        values.tolist() if isinstance(values, np.ndarray | pd.Series | pd.Index) else list(values),
        default=int,
    )


def frame(connection: sqlite3.Connection, sql: str, *arguments: Any) -> pd.DataFrame:
    cursor = connection.execute(sql, arguments)
    return pd.DataFrame.from_records(cursor.fetchall(), columns=[column[0] for column in cursor.description])


def column(connection: sqlite3.Connection, sql: str, *arguments: Any) -> list[Any]:
    return [row[0] for row in connection.execute(sql, arguments)]


def _tuples(rows: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """Plain Python values, with None for what is missing."""
    cells = (
        values.astype(object).where(values.notna(), None) if values.hasnans else values for _, values in rows.items()
    )
    return zip(
        *(
            [cell.item() if isinstance(cell, np.generic) else cell for cell in values]
            if values.dtype == object
            else values.tolist()
            for values in cells
        ),
        strict=True,
    )


def _quoted(names: Iterable[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)


@dataclass
class Run:
    """The open transaction of a run."""

    connection: sqlite3.Connection
    id: int
    path: Path

    def next_id(self, table: str) -> int:
        return column(self.connection, f"SELECT coalesce(max(id), 0) + 1 FROM {table}")[0]

    def insert(self, table: str, rows: pd.DataFrame) -> None:
        marks = ", ".join("?" * rows.shape[1])
        self.connection.executemany(f"INSERT INTO {table} ({_quoted(rows)}) VALUES ({marks})", _tuples(rows))

    def add(self, table: str, **row: Any) -> int:
        """Insert one row that is current from this run."""
        row |= {"run_id": self.id}
        cursor = self.connection.execute(
            f"INSERT INTO {table} ({_quoted(row)}) VALUES ({', '.join('?' * len(row))})", tuple(row.values())
        )
        return cursor.lastrowid or 0

    def end(self, table: str, where: str, *arguments: Any) -> int:
        """End the current rows that match, and count them."""
        sql = f"UPDATE {table} SET ended_run_id = {self.id} WHERE ended_run_id IS NULL AND {where}"
        return self.connection.execute(sql, arguments).rowcount

    def replace(self, table: str, rows: pd.DataFrame, where: str, *arguments: Any) -> pd.DataFrame:
        """Make `rows` the current rows among those that match. Equal ones stay as they are.

        Returns the rows that came or went, with a column `new`.
        """
        standing = defaultdict(list)
        sql = f"SELECT id, {_quoted(rows)} FROM {table} WHERE ended_run_id IS NULL AND {where}"
        for row in self.connection.execute(sql, arguments):
            standing[row[1:]].append(row[0])
        new = np.ones(len(rows), dtype=bool)
        for i, row in enumerate(_tuples(rows) if standing else ()):
            if standing.get(row):
                standing[row].pop()
                new[i] = False
        self.end(table, f"id {AMONG}", listed(i for ids in standing.values() for i in ids))
        self.insert(table, rows[new].assign(run_id=self.id))
        gone = [(*row, False) for row, ids in standing.items() if ids]
        if not gone:
            return rows[new].assign(new=True)
        return pd.DataFrame([*((*row, True) for row in _tuples(rows[new])), *gone], columns=[*rows, "new"])
