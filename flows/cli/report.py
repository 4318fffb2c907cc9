"""The command `report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from claybase.flows.cli.options import DB, Db
from claybase.flows.cli.terminal import say
from claybase.flows.steps.files import REPORT, check_output


def report(
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="By default report.html beside the database."),
    ] = None,
    db: Db = DB,
) -> None:
    """Write the report: one HTML file that works offline."""
    from claybase.flows.queries.report import write_report

    check_output(output, db, ".html", ".htm")
    say(f"Report: {write_report(db, output or db.resolve().with_name(REPORT))}")
