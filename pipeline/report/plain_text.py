"""Blocks as lines of text, for a terminal. Figures are left out."""

import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from claybase.pipeline.report.blocks import (
    Advice,
    Advices,
    Answers,
    Block,
    Cell,
    Folded,
    Heading,
    Link,
    Named,
    Table,
    Text,
    Title,
    is_empty,
)


def _text_of(cell: Cell) -> str:
    match cell:
        case Link(text):
            return text
        case Named(name=name):
            return name
    return cell


def wrapped(text: str, width: int, indent: int, hanging: int = 0) -> list[str]:
    return textwrap.wrap(
        text,
        max(width, 40),
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + hanging),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _answers(block: Answers, width: int) -> Iterator[str]:
    label_width = max(len(answer.label) for answer in block.answers)
    for answer in block.answers:
        remarks = [text for text in (answer.basis, answer.band) if text not in ("", "measured")]
        value = f"{answer.value}  ({'; '.join(remarks)})" if remarks else answer.value
        first, *rest = wrapped(value, width - label_width - 4, indent=0) or [""]
        yield f"  {answer.label:{label_width}}  {first}"
        yield from (" " * (label_width + 4) + line for line in rest)
        yield from wrapped(" ".join([*answer.notes, *answer.cautions]), width, indent=6)


def _table(block: Table, width: int) -> Iterator[str]:
    """The widest columns of words are wrapped until the table fits, but no word or number is ever broken."""
    if block.title:
        yield from ("", f"  {block.title}")
    rows = [[_text_of(cell) for cell in row] for row in block.rows]
    widths, least = [], []
    for name, *cells in zip(block.columns, *rows, strict=True):
        unbroken = cells if name in block.numbers else " ".join(cells).split()
        widths.append(max(map(len, [name, *cells])))
        least.append(max(map(len, [*name.split(), *unbroken])))
    while sum(widths) + 2 * len(widths) > width and widths != least:
        loosest = max(range(len(widths)), key=lambda i: widths[i] - least[i])
        widths[loosest] -= 1
    pads = [str.rjust if name in block.numbers else str.ljust for name in block.columns]
    for row in (block.columns, ["-" * room for room in widths], *rows):
        parts = [
            textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False)
            for text, room in zip(row, widths, strict=True)
        ]
        for line in zip_longest(*parts, fillvalue=""):
            yield "".join(f"  {pad(text, room)}" for pad, text, room in zip(pads, line, widths, strict=True)).rstrip()


def advice_lines(advice: Advice, width: int) -> Iterator[str]:
    """The command has a line to itself, and is never wrapped, so that it can be pasted."""
    text = f"{_text_of(advice.subject)}: {advice.cause}" if advice.subject else advice.cause
    yield from wrapped(f"- {text}", width, indent=2, hanging=2)
    if advice.command:
        yield f"      {advice.command}"
    for words, command in advice.otherwise:
        yield from wrapped(words, width, indent=4, hanging=0)
        yield f"      {command}"


def lines(blocks: Sequence[Block], width: int, left_out: Sequence[str] = ()) -> Iterator[str]:
    """`left_out` has the titles of the folded blocks that stay shut."""
    for block in blocks:
        if is_empty(block):
            continue
        match block:
            case Title(text, subtitle):
                yield f"{text} ({subtitle})"
            case Heading(text):
                yield from ("", text)
            case Text(text):
                yield from wrapped(text, width, indent=2)
            case Answers():
                yield from _answers(block, width)
            case Table():
                yield from _table(block, width)
            case Advices(items):
                for advice in items:
                    yield from advice_lines(advice, width)
            case Folded(title, inner) if title not in left_out:
                yield from ("", title)
                yield from lines(inner, width)
