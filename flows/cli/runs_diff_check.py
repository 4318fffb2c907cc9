"""The commands that look at the history and the health of the database."""

from typing import Annotated

from typer import Argument, Option

from claybase.flows.cli.options import DB, Db, Format
from claybase.flows.cli.terminal import print_frame, say


def runs(db: Db = DB, style: Format = "table") -> None:
    """List the runs, with the numbers of files, curves, fits and correlation versions that each added."""
    from claybase.flows.queries import history

    print_frame(history.runs(db), style)


def diff(
    first: Annotated[int, Argument(metavar="A", help="A run.")],
    second: Annotated[int, Argument(metavar="B", help="Another run.")],
    limit: Annotated[
        int, Option(min=1, metavar="N", help="Rows per section in a table; the largest changes come first.")
    ] = 25,
    db: Db = DB,
    style: Format = "table",
) -> None:
    """List the answers that moved between two runs, and all else that differs.

    Example: claybase diff 1 2
    """
    from claybase.flows.queries import history

    changes = history.diff(db, first, second)
    if style != "table":
        print_frame(changes, style)
        return
    if changes.empty:
        say(f"Nothing differs between runs {first} and {second}.")
    for section, rows in changes.groupby("section", sort=False):
        heading = f"{str(section).capitalize()}: {len(rows):,}"
        if len(rows) > limit:
            heading += f", of which the first {limit}"
        say(heading)
        if section == "answers":  # which are in order already
            rows = rows.drop(columns="change")
        else:
            rows = rows.sort_values("change_percent", key=abs, ascending=False, kind="stable")
        print_frame(rows.head(limit).drop(columns="section"))
        say()


def check(db: Db = DB) -> None:
    """Verify the database's pages, links, stored files and current state."""
    from claybase.flows.queries import history

    say(f"{db} is sound. {history.check(db)}")
