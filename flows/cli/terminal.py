"""Results go to standard output; progress and notices go to standard error."""

import io
import json
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from claybase.flows.queries.cells import Rows, plain, write_csv
from claybase.schema.words import db_option, with_db

# Every control character but the line feed, and the marks that reverse the direction of text.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_bars: list[Any] = []
_db_option = ""


def name_database(db: Path | None) -> Path | None:
    """From now on, each command that a message names finds this database."""
    global _db_option
    _db_option = db_option(db) if db else ""
    return db


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return _CONTROL.sub(" ", text)


class _Screen(io.TextIOWrapper):
    """A terminal that no control character reaches, whether it is in a CSV cell, a warning or a traceback."""

    def write(self, text: str) -> int:
        return super().write(printable(text))


def prepare_streams(by_line: bool) -> None:
    """Write UTF-8 whatever the locale. In a pipe or a file, CSV keeps each name exactly as it is stored."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, io.TextIOWrapper) or isinstance(stream, _Screen):
            continue
        stream.reconfigure(encoding="utf-8", errors="backslashreplace", line_buffering=by_line or stream.isatty())
        if stream.isatty():
            setattr(sys, name, _Screen(stream.buffer, encoding="utf-8", errors="backslashreplace", line_buffering=True))


def say(text: str = "") -> None:
    print(printable(with_db(text, _db_option)))


def notify(text: str) -> None:
    sys.stdout.flush()
    with bars_hidden():
        print(printable(with_db(text, _db_option)), file=sys.stderr, flush=True)


@contextmanager
def progress(description: str, total: float) -> Iterator[Callable[[float], None]]:
    """A bar, on a terminal only. Call what it yields with each amount that is done."""
    if not sys.stderr.isatty() or not total:
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(file=sys.__stderr__)  # the bar itself needs control characters
    bar = Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
    task = bar.add_task(escape(printable(description)), total=total)
    with bars_hidden(), bar:
        _bars.append(bar)
        try:
            yield lambda amount: bar.advance(task, amount)
        finally:
            _bars.remove(bar)


@contextmanager
def bars_hidden() -> Iterator[None]:
    """Take the progress bar off the screen, to print or to ask."""
    shown = [bar for bar in _bars if bar.live.is_started]
    for bar in shown:
        bar.stop()
    try:
        yield
    finally:
        for bar in shown:
            bar.start()


def _shown(cell: Any) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e12 else f"{cell:.5g}"
    return printable(str(cell)).replace("\n", " | ")


def _print_json(names: Sequence[str], rows: list[list[Any]]) -> None:
    """A name that is repeated gets its column's number. Control characters are written as escapes."""
    keys = [f"{name}:{i + 1}" if name in names[:i] else name for i, name in enumerate(names)]
    objects = [json.dumps(dict(zip(keys, row, strict=True)), ensure_ascii=False) for row in rows]
    text = "[" + ",\n ".join(objects) + "]"
    print(_CONTROL.sub(lambda control: f"\\u{ord(control[0]):04x}", text))


def _print_table(names: Sequence[str], rows: list[list[Any]]) -> None:
    columns = []
    for i, name in enumerate(names):
        heading, cells = _shown(name), [_shown(row[i]) for row in rows]
        width = max(len(text) for text in (heading, *cells))
        is_text = any(isinstance(row[i], str) for row in rows)
        pad = str.ljust if is_text else str.rjust
        columns.append([pad(text, width) for text in (heading, "-" * width, *cells)])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def print_rows(names: Sequence[str], rows: Rows, style: str = "table") -> None:
    """A table rounds to five digits and never cuts a cell short. CSV and JSON keep every digit."""
    if style == "csv":
        write_csv(sys.stdout, names, rows)
        return
    cells = [[plain(cell) for cell in row] for row in rows]
    if style == "json":
        _print_json(names, cells)
    else:
        _print_table(names, cells)


def print_frame(frame: Any, style: str = "table") -> None:
    """In a table, columns with nothing in them are left out."""
    frame = frame.astype(object).where(frame.notna(), None)
    if style == "table" and len(frame):
        filled = frame.notna() & (frame != "")
        frame = frame.loc[:, filled.any()]
    print_rows(list(frame.columns), frame.itertuples(index=False), style)
