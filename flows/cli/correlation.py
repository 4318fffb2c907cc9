"""The command `correlation`."""

from typing import Annotated

from typer import Argument, Option

from claybase.flows.cli.options import DB, AsOf, Db, Format
from claybase.flows.cli.terminal import notify, print_frame, say
from claybase.flows.steps.database import reading


def correlation(
    name: Annotated[str, Argument(metavar="NAME", help="A built-in correlation, or your own.")],
    definition: Annotated[bool, Option("--definition", help="Print its TOML, to copy and change.")] = False,
    db: Db = DB,
    style: Format = "table",
    as_of: AsOf = None,
) -> None:
    """Give a correlation as a paper needs it: the equation, coefficients with intervals, n, errors and what to cite.

    Example: claybase correlation alpha
    """
    from claybase.flows.queries import correlation as query

    with reading(db, as_of) as connection:
        if definition:
            say(query.definition(connection, name).rstrip())
            return
        table = query.coefficients(connection, name)
    tell = say if style == "table" else notify
    for note in table.attrs["notes"]:
        tell(note)
    tell("")
    print_frame(table.loc[:, :"ci_high"] if style == "table" else table, style)
    tell("\n  ".join(["\nCite:", *table.attrs["cite"]]))
