"""Results go to standard output; progress and notices go to standard error."""

import csv
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

Rows = Iterable[Sequence[Any]]


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def say(text: str = "") -> None:
    print(printable(text))


def notify(text: str) -> None:
    sys.stdout.flush()
    print(printable(text), file=sys.stderr, flush=True)


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@contextmanager
def progress(description: str, total: float) -> Iterator[Callable[[float], None]]:
    """A bar, on a terminal only. Call what it yields with each amount that is done."""
    if not sys.stderr.isatty():
        yield lambda amount: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bars:
        task = bars.add_task(description, total=total)
        yield lambda amount: bars.advance(task, amount)


def _plain(cell: Any) -> Any:
    cell = cell.item() if hasattr(cell, "item") else cell
    if isinstance(cell, bytes):
        return cell.hex()
    return None if isinstance(cell, float) and not abs(cell) < float("inf") else cell


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0f}" if 1e5 <= abs(cell) < 1e12 else f"{cell:.5g}"
    return "" if cell is None else printable(str(cell)).replace("\n", " | ")


def write_csv(stream: TextIO, names: Sequence[str], rows: Rows) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def guarded(cell: Any) -> Any:
        risky = isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) and not re.fullmatch(r"-[\d.]*", cell)
        return f"'{cell}" if risky else _plain(cell)

    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(guarded, names))
    writer.writerows(map(guarded, row) for row in rows)


def print_rows(names: Sequence[str], rows: Rows, style: str = "table") -> None:
    """A table rounds to five digits and never cuts a cell short. CSV and JSON keep every digit."""
    if style == "csv":
        write_csv(sys.stdout, names, rows)
        return
    cells = [list(map(_plain, row)) for row in rows]
    if style == "json":
        keys = [name if name not in names[:i] else f"{name}:{i + 1}" for i, name in enumerate(names)]
        print(
            "[" + ",\n ".join(json.dumps(dict(zip(keys, row, strict=True)), ensure_ascii=False) for row in cells) + "]"
        )
        return
    columns = []
    for i, name in enumerate(names):
        texts = [_shown(name), *(_shown(row[i]) for row in cells)]
        width = max(map(len, texts))
        pad = str.ljust if any(isinstance(row[i], str) for row in cells) else str.rjust
        columns.append([pad(text, width) for text in (texts[0], "-" * width, *texts[1:])])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


def print_frame(frame: Any, style: str = "table") -> None:
    """In a table, columns with nothing in them are left out."""
    frame = frame.astype(object).where(frame.notna(), None)
    if style == "table" and len(frame):
        frame = frame.loc[:, (frame.notna() & (frame != "")).any()]
    print_rows(list(frame.columns), frame.itertuples(index=False), style)
