"""The command `fetch`."""

from typing import Annotated

from typer import Argument

from claybase.flows.cli.options import DB, Db, Format, Prefect, Style, Wait
from claybase.flows.cli.run import tell_and_exit
from claybase.flows.cli.terminal import print_frame, say


def _print_list(style: Style) -> None:
    from claybase.flows.api.library import list_datasets

    datasets = list_datasets()
    if style != "table":
        print_frame(datasets, style)
        return
    for dataset in datasets.itertuples():
        say(f"{dataset.name}: {dataset.holds}\n  Credit: {dataset.citation}\n  Licence: {dataset.licence}\n")
    say("`claybase fetch NAME` brings one of them, and `claybase fetch all` every one.")


def fetch(
    name: Annotated[
        str | None, Argument(metavar="NAME", help="A dataset, or all. With no name, they are listed.")
    ] = None,
    db: Db = DB,
    style: Format = "table",
    prefect: Prefect = None,
    wait: Wait = True,
) -> None:
    """List the open datasets, or download one, check its SHA-256 and ingest it.

    CLAYBASE_MIRROR names another host, and CLAYBASE_CACHE another folder for the downloads.
    Example: claybase fetch all
    """
    if name is None:
        _print_list(style)
        return
    from claybase.flows.api import library

    tell_and_exit(library.fetch(str(db), name, prefect, wait))
