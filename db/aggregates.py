"""Statistics for users' queries. No view uses them, so any other client still opens the database.

Like SQLite's own aggregates they pass over nulls, and give null where there are too few numbers.
"""

import math
import sqlite3
from collections.abc import Callable
from typing import Any


def _percentile(rows: list[tuple[float, ...]]) -> float:
    """Between neighbours it is linear, as in NumPy and in Excel's PERCENTILE.INC."""
    values, percents = sorted(value for value, _ in rows), {percent for _, percent in rows}
    if len(percents) > 1 or not 0 <= min(percents) <= 100:
        raise ValueError("percentile takes one percentage from 0 to 100, as in percentile(clay, 95)")
    place = percents.pop() / 100 * (len(values) - 1)
    below, above = values[math.floor(place)], values[math.ceil(place)]
    return below + (above - below) * (place % 1)


def _median(rows: list[tuple[float, ...]]) -> float:
    return _percentile([(value, 50) for (value,) in rows])


def _deviations(rows: list[tuple[float, ...]], column: int) -> list[float]:
    shifted = [row[column] - rows[0][column] for row in rows]  # so that equal values give exact zeros
    mean = math.fsum(shifted) / len(shifted)
    return [value - mean for value in shifted]


def _stdev(rows: list[tuple[float, ...]]) -> float | None:
    """Of a sample, with n − 1."""
    return math.hypot(*_deviations(rows, 0)) / math.sqrt(len(rows) - 1) if len(rows) > 1 else None


def _corr(rows: list[tuple[float, ...]]) -> float | None:
    """Pearson's r."""
    x, y = _deviations(rows, 0), _deviations(rows, 1)
    lengths = math.hypot(*x) * math.hypot(*y)
    return max(-1, min(1, math.fsum(a * b for a, b in zip(x, y, strict=True)) / lengths)) if lengths else None


_AGGREGATES = {"median": (_median, 1), "stdev": (_stdev, 1), "percentile": (_percentile, 2), "corr": (_corr, 2)}


def _aggregate(name: str, statistic: Callable[[list], float | None], faults: list[str]) -> Any:
    class Aggregate:
        """It also serves as a window function."""

        def __init__(self) -> None:
            self.rows: list[tuple] = []

        def step(self, *row: Any) -> None:
            if None not in row:
                self.rows.append(row)

        def inverse(self, *row: Any) -> None:
            if None not in row:
                self.rows.remove(row)

        def value(self) -> float | None:
            try:
                for cell in (cell for row in self.rows for cell in row):
                    if isinstance(cell, str | bytes):
                        raise ValueError(f"{name} takes numbers, not {cell[:40]!r}")
                return statistic(self.rows) if self.rows else None
            except ValueError as error:
                faults.append(str(error))
                raise

        finalize = value

    return Aggregate


def add_aggregates(connection: sqlite3.Connection) -> list[str]:
    """Returns a list that receives the reason when one of them fails, since SQLite's own error drops it."""
    faults: list[str] = []
    for name, (statistic, arguments) in _AGGREGATES.items():
        connection.create_window_function(name, arguments, _aggregate(name, statistic, faults))
    return faults
