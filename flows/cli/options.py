"""Options that several commands share."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from claybase.flows.cli.terminal import name_database
from claybase.schema.errors import ClaybaseError

if TYPE_CHECKING:
    from claybase.pipeline.readers import Options
    from claybase.schema.selection import Selection


Style = Literal["table", "csv", "json"]
Image = Literal["png", "svg", "pdf"]

DB = Path("claybase.sqlite")
Db = Annotated[Path, Option(envvar="CLAYBASE_DB", metavar="FILE", help="The database.", callback=name_database)]
Format = Annotated[Style, Option("--format", help="How rows are printed.")]
AsOf = Annotated[int | None, Option(metavar="RUN", help="Answer as the database stood after this run.")]
Wait = Annotated[bool, Option(help="Wait for another run on the database, or stop and say who holds it.")]
Sample = Annotated[str, Argument(metavar="SAMPLE", help="A sample's name, or SOURCE/NAME.")]
OfSource = Annotated[
    str | None, Option("--source", metavar="NAME", help="The sample's source, where two have that name.")
]

Source = Annotated[str | None, Option(metavar="NAME", help="The dataset or project that the files belong to.")]
Citation = Annotated[str | None, Option(metavar="TEXT", help="How to cite the source.")]
Licence = Annotated[str | None, Option("--licence", "--license", metavar="TEXT", help="The source's licence.")]
Replaces = Annotated[
    list[str] | None,
    Option(metavar="FILE", help="A stored file, such as an earlier issue, whose whole place this takes."),
]
Mapping = Annotated[Path | None, Option(metavar="FILE", help="A reading plan saved with --save-mapping.")]
Strict = Annotated[bool, Option("--strict", help="Store nothing of a file that has a rejected row.")]

Prefect = Annotated[
    bool | None,
    Option("--prefect/--no-prefect", help="Run as a Prefect flow, or directly.", show_default=False),
]
Workers = Annotated[
    int | None,
    Option(min=1, max=256, metavar="N", help="Processes that fit. By default the cores, if the work is large."),
]
Dask = Annotated[str | None, Option(metavar="ADDRESS", help="Fit on the Dask cluster whose scheduler is here.")]

Folder = Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder for the figures.")]

Level = Annotated[bool, Option("--level", help="Draw the figures against level, in place of depth.")]

Water = Annotated[
    float | None, Option(metavar="DEPTH", help="The depth of the water table in metres, in place of any observed.")
]
StressRange = Annotated[
    str | None, Option(metavar="FROM:TO", help="The range of stress for mv, cv and k, in kPa. By default 100:200.")
]

Suctions = Annotated[
    list[str] | None,
    Option(
        "--suction", metavar="KPA[,KPA…]", help="The suctions to tabulate. 1:1500:50 is 50 of them, on a log scale."
    ),
]


def pairs(given: list[str] | None, flag: str) -> dict[str, str]:
    """The names and values of a flag that is given as NAME=VALUE."""
    found = {}
    for text in given or ():
        # An equals sign may stand in the value of --set, and in the header that --column or --unit names.
        name, _, value = text.partition("=") if flag == "--set" else text.rpartition("=")
        if not name.strip() or not value.strip():
            raise ClaybaseError(f"{flag} takes NAME=VALUE, not {text!r}.")
        found[name.strip()] = value.strip()
    return found


def numbers(given: list[str], flag: str, most: float) -> list[float]:
    """The numbers of a flag that takes several, separated by commas."""
    typed = " ".join(given)
    refusal = ClaybaseError(f"{flag} takes numbers from 0 to {most:.0f}, separated by commas, not {typed!r}.")
    if re.search(r",0\d", typed):  # 1,000 is meant as a thousand, not as 1 and 0
        raise refusal
    try:
        values = [float(part) for text in given for part in text.split(",")]
    except ValueError:
        raise refusal from None
    if not all(0 <= value <= most for value in values):
        raise refusal
    return values


def suction_values(given: list[str]) -> list[float]:
    """The suctions of --suction, in kPa. FROM:TO:COUNT gives COUNT of them, evenly spaced in log suction."""
    numbers([text for text in given if ":" not in text], "--suction", most=1e6)  # sees 1,000 before it is split
    values = []
    for part in ",".join(given).split(","):
        values += _log_range(part) if ":" in part else numbers([part], "--suction", most=1e6)
    return values


def _log_range(text: str) -> list[float]:
    refusal = ClaybaseError(
        f"--suction takes a range as FROM:TO:COUNT, with 2 to 10000 suctions above 0 and up to 1000000, not {text!r}."
    )
    try:
        first, last, how_many = text.split(":")
        start, end, count = float(first), float(last), int(how_many)
    except ValueError:
        raise refusal from None
    if not (0 < start <= 1e6 and 0 < end <= 1e6 and 2 <= count <= 10_000):
        raise refusal
    between = [start * (end / start) ** (i / (count - 1)) for i in range(count - 1)]
    return [*(float(f"{suction:.12g}") for suction in between), end]


@dataclass(frozen=True)
class Reading:
    """The flags of every command that reads files, as the user typed them."""

    columns: Annotated[
        list[str] | None,
        Option(
            "--column",
            metavar="THEIRS=ours",
            help="Name a column by its header or its number. THEIRS=attribute keeps it, and THEIRS=ignore drops it.",
        ),
    ] = None
    units: Annotated[
        list[str] | None, Option("--unit", metavar="NAME=UNIT", help="The unit of a column that states none.")
    ] = None
    values: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A value for every row, such as specific_gravity=2.7."),
    ] = None
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark, where the file leaves it open.")] = (
        None
    )
    encoding: Annotated[str | None, Option(metavar="NAME", help="The text encoding, where the guess is wrong.")] = None
    mapping: Mapping = None
    insist: Annotated[bool, Option("--insist", help="Read a table even if it does not look like a soil test.")] = False
    tables: Annotated[
        list[str] | None,
        Option(
            "--table",
            metavar="[SHEET=]KIND",
            help="What a table holds: samples, locations, layers or a kind of curve. Or skip a sheet with SHEET=skip.",
        ),
    ] = None

    def options(self) -> "Options":
        """What the readers take: the flags, and from the mapping whatever they leave open."""
        from claybase.flows.steps.reading import reading_options

        keywords = asdict(self)
        keywords["tables"] = [text if "=" in text else f"*={text}" for text in self.tables or ()]
        for name, flag in _FLAGS_WITH_PAIRS.items():
            keywords[name] = pairs(keywords[name], flag)
        return reading_options(**keywords)

    def keywords(self) -> dict[str, Any]:
        """The options as parameters of a flow."""
        if self == NO_READING_FLAGS:
            return {}  # so that the readers are not imported until Prefect's server is starting
        keywords = asdict(self.options())
        if keywords.pop("plan"):  # a flow takes a saved plan only by its file
            keywords["mapping"] = str(self.mapping)
        return keywords


_FLAGS_WITH_PAIRS = {"columns": "--column", "units": "--unit", "values": "--set", "tables": "--table"}
NO_READING_FLAGS = Reading()


@dataclass(frozen=True)
class Selecting:
    """The flags of every command that selects samples, as the user typed them."""

    source: Annotated[list[str] | None, Option(metavar="NAME", help="Only the samples of this source.")] = None
    stratum: Annotated[
        list[str] | None, Option(metavar="NAME", help="Only those of this stratum. * stands for any text.")
    ] = None
    location: Annotated[list[str] | None, Option(metavar="NAME", help="Only those of this borehole or pit.")] = None
    depth: Annotated[str | None, Option(metavar="TOP:BASE", help="Only those at these depths in metres, as 2:5.")] = (
        None
    )
    description: Annotated[
        list[str] | None, Option(metavar="TEXT", help='Only those that are described so, as "*till*".')
    ] = None

    def keywords(self) -> dict[str, Any]:
        """The flags as the keywords of `Selection.parse`, and of the methods of `Database`."""
        return asdict(self)

    def selection(self) -> "Selection":
        from claybase.schema.selection import Selection

        return Selection.parse(**self.keywords())


ALL_SAMPLES = Selecting()
Command = Callable[..., None]


def _with_flags_of(group: type, name: str, command: Command) -> Command:
    """Give a command a flag for each field of `group`, in place of its parameter `name`.

    Typer makes a flag of each parameter in a function's signature, and cannot group them.
    """
    flags = inspect.signature(group).parameters
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        parameters += flags.values() if parameter.name == name else [parameter]

    @functools.wraps(command)
    def with_flags(**given: Any) -> None:
        grouped = group(**{flag: given.pop(flag) for flag in flags})
        command(**{name: grouped}, **given)

    with_flags.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def reads_files(command: Command) -> Command:
    """Give a command the flags of `Reading`, in place of its parameter `reading`."""
    return _with_flags_of(Reading, "reading", command)


def selects_samples(command: Command) -> Command:
    """Give a command the flags of `Selecting`, in place of its parameter `selecting`."""
    return _with_flags_of(Selecting, "selecting", command)
