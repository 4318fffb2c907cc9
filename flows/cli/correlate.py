"""The command `correlate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from claybase.flows.api.running import carry_out
from claybase.flows.cli.options import DB, Db, Format, Prefect, Wait
from claybase.flows.cli.run import tell_and_exit


def correlate(
    files: Annotated[
        list[Path] | None, Argument(metavar="FILE...", help="TOML definitions to add or replace.", show_default=False)
    ] = None,
    sources: Annotated[
        list[str] | None, Option("--source", metavar="NAME", help="Make a regional set from these sources.")
    ] = None,
    strata: Annotated[
        list[str] | None, Option("--stratum", metavar="NAME", help="…or from these strata. * stands for any text.")
    ] = None,
    locations: Annotated[
        list[str] | None, Option("--location", metavar="NAME", help="…or from these boreholes or pits.")
    ] = None,
    depth: Annotated[str | None, Option(metavar="TOP:BASE", help="…or from these depths in metres, as 2:5.")] = None,
    name: Annotated[str | None, Option(metavar="TEXT", help="The name of that set.")] = None,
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

    definitions = definitions_of(files or [], sources, name, strata, locations, depth)
    tell_and_exit(carry_out("correlate", prefect, db, definitions=definitions, drop=drop or [], wait=wait), style)
