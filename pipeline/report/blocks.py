"""The pieces that a page is made of. The report and a notebook show them as HTML, and `show` as text."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from claybase.pipeline.report.figure import Figure

Basis = Literal["measured", "computed", "assumed", "edited", "reported", "derived", "predicted", "published", ""]
"""How a value is known. Each has a look of its own."""


@dataclass(frozen=True)
class Link:
    """`target` is a place in the report, such as `sample/12`."""

    text: str
    target: str


@dataclass(frozen=True)
class Named:
    """Something that a page calls by its `title`, and a terminal by the `name` that commands take."""

    title: str
    name: str


Cell = str | Link | Named


@dataclass
class Title:
    text: str
    subtitle: str = ""


@dataclass
class Heading:
    text: str


@dataclass
class Text:
    """One that is about a `source` is hidden while the report is filtered to another."""

    text: str
    warning: bool = False
    source: str = ""


@dataclass
class Answer:
    """One value in words. `notes` say how it was found, and `cautions` why it may mislead."""

    label: str
    value: str
    basis: Basis = ""
    band: str = ""
    notes: Sequence[str] = ()
    cautions: Sequence[str] = ()


@dataclass
class Answers:
    answers: list[Answer]
    compact: bool = False


@dataclass
class Table:
    """`numbers` names the columns that are set flush right. A column with nothing in it is dropped."""

    title: str
    columns: list[str]
    rows: list[list[Cell]]
    numbers: Sequence[str] = ()

    def __post_init__(self) -> None:
        kept = [i for i in range(len(self.columns)) if any(row[i] for row in self.rows)]
        self.columns = [self.columns[i] for i in kept]
        self.rows = [[row[i] for i in kept] for row in self.rows]


@dataclass
class Advice:
    """Something to do: what it concerns, why, and the command that does it.

    `otherwise` has further ways, each in words and as a command. The report filters advice by its `source`.
    """

    subject: Cell
    cause: str
    command: str = ""
    otherwise: Sequence[tuple[str, str]] = ()
    source: str = ""


@dataclass
class Advices:
    """With `most`, the report shows so many of those that pass its filters, and the others at a click."""

    items: list[Advice]
    ranked: bool = False
    most: int = 0


@dataclass
class Figures:
    figures: list[Figure]


@dataclass
class Counts:
    counts: dict[str, int]


@dataclass
class Folded:
    """Details that a reader opens with a click."""

    title: str
    blocks: list["Block"] = field(default_factory=list)


Block = Title | Heading | Text | Answers | Table | Advices | Figures | Counts | Folded


def is_empty(block: Block) -> bool:
    match block:
        case Answers(content) | Advices(content) | Figures(content) | Table(rows=content):
            return not content
        case Folded(blocks=blocks):
            return all(map(is_empty, blocks))
        case Text(text):
            return not text
    return False


def section(heading: str, *blocks: Block) -> list[Block]:
    """The blocks under their heading, or nothing if all are empty."""
    kept = [block for block in blocks if not is_empty(block)]
    return [Heading(heading), *kept] if kept else []
