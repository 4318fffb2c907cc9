"""The command `sql`."""

from typing import Annotated

from typer import Argument

from claybase.db.connection import query
from claybase.flows.cli.options import DB, AsOf, Db, Format
from claybase.flows.cli.terminal import print_rows
from claybase.flows.steps.database import reading


def sql(
    text: Annotated[str, Argument(metavar="QUERY", help="One SELECT on the views.")],
    db: Db = DB,
    style: Format = "table",
    as_of: AsOf = None,
) -> None:
    """Query the database, read-only.

    Example: claybase sql "SELECT sample, alpha, n FROM fit_van_genuchten WHERE status = 'ok'"
    """
    with reading(db, as_of) as connection:
        names, rows = query(connection, text)
    print_rows(names, rows, style)
