"""The command `report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from claybase.flows.cli.options import DB, Db
from claybase.flows.cli.terminal import say
from claybase.flows.steps.files import check_output


def report(
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", metavar="FILE", help="By default report.html, or report-SOURCE.html, beside the database."
        ),
    ] = None,
    source: Annotated[
        str | None,
        Option(metavar="NAME", help="For a client: this source alone, with no other's names and no local paths."),
    ] = None,
    db: Db = DB,
) -> None:
    """Write the report: one HTML file that works offline.

    Example: claybase report --source MILL-LANE -o mill-lane.html
    """
    from claybase.flows.queries.report import report_path, write_report

    check_output(output, db, ".html", ".htm")
    say(f"Report: {write_report(db, output or report_path(db, source), source)}")
