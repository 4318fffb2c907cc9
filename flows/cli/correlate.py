"""The command `correlate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from claybase.flows.api.running import carry_out
from claybase.flows.cli.options import ALL_SAMPLES, DB, Db, Format, Prefect, Selecting, Wait, selects_samples
from claybase.flows.cli.run import tell_and_exit


@selects_samples
def correlate(
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE...", help="TOML definitions to add or replace.", show_default=False)
    ] = None,
    selecting: Selecting = ALL_SAMPLES,
    name: Annotated[str | None, Option(metavar="TEXT", help="Make a regional set of the selected samples.")] = None,
    drop: Annotated[list[str] | None, Option(metavar="NAME", help="Stop refitting a definition or a set.")] = None,
    db: Db = DB,
    style: Format = "table",
    prefect: Prefect = None,
    wait: Wait = True,
) -> None:
    """Refit the correlations and renew the predictions, after any fits that are due.

    Example: claybase correlate --source site-a --source site-b --name north
    """
    from claybase.flows.steps.definitions import definitions_of

    definitions = definitions_of(db, files or [], name, selecting.selection())
    tell_and_exit(carry_out("correlate", prefect, db, definitions=definitions, drop=drop or [], wait=wait), style)
