"""The commands that bring data in and refit."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ...db.connection import revision_of
from ...schema.errors import ClaybaseError
from ..request import Request
from ..terminal import notify
from . import options as o


def _carry_out(request: Request, prefect: bool | None, style: str = "table") -> None:
    """Without a choice, the steps run as a flow where a server is named."""
    from ..server import named_server, prefect_server

    revision_of(Path(request.db))
    if request.dask and prefect is False:
        raise ClaybaseError("--dask runs Prefect tasks, so it cannot go with --no-prefect.")
    if request.source is not None and not request.source.strip():
        raise ClaybaseError("--source needs a name.")
    if prefect or request.dask or (prefect is None and named_server()):
        with prefect_server():
            from ..orchestration import run_flow

            outcome = run_flow(request)
    else:
        from ..steps import execute

        outcome = execute(request)
    from ..outcome import tell

    tell(request, outcome, style)
    if any(file.error for file in outcome.files):
        raise Exit(1)


def _toml(*given: Any) -> str:
    return o.reading_options(*given).to_toml() if any(given) else ""


def _existing(db: Path) -> str:
    if revision_of(db) is None:
        raise ClaybaseError(f"There is no database at {db}. Make one with `claybase run` or `claybase ingest`.")
    return str(db)


def run(
    paths: Annotated[list[str] | None, Argument(help="Files and folders to ingest.", show_default=False)] = None,
    db: o.Db = o.DB, source: o.Source = None, citation: o.Citation = None, licence: o.Licence = None,
    columns: o.Columns = None, units: o.Units = None, values: o.Values = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None, mapping: o.Mapping = None, strict: o.Strict = False,
    prefect: o.Prefect = None, workers: o.Workers = None, dask: o.Dask = None, wait: o.Wait = True,
) -> None:  # fmt: skip
    """The main job: ingest, fit, derive, correlate and report.

    Example: claybase run lab-results/ --source site-a
    """
    options = _toml(columns, units, values, decimal, encoding, mapping)
    request = Request(
        str(db), "run", paths=paths or [], source=source, citation=citation, licence=licence, options=options
    )
    _carry_out(replace(request, strict=strict, workers=workers, dask=dask, wait=wait), prefect is not False)


def ingest(
    paths: Annotated[list[str], Argument(help="Files and folders.")],
    db: o.Db = o.DB, source: o.Source = None, citation: o.Citation = None, licence: o.Licence = None,
    columns: o.Columns = None, units: o.Units = None, values: o.Values = None, decimal: o.Decimal = None,
    encoding: o.Encoding = None, mapping: o.Mapping = None, strict: o.Strict = False,
    save_mapping: Annotated[Path | None, Option(metavar="FILE", help="Save the reading options, to use again.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show how the files would be read, and store nothing.")] = False,
    prefect: o.Prefect = None, wait: o.Wait = True,
) -> None:  # fmt: skip
    """Read files and store their samples and curves.

    Example: claybase ingest swcc.xlsx --unit suction=cm --column 'Feuchte=volumetric_water_content' --dry-run
    """
    options = _toml(columns, units, values, decimal, encoding, mapping)
    request = Request(
        str(db), "ingest", ("ingest",), paths, source, citation, licence, options, strict, dry_run, wait=wait
    )
    if save_mapping:
        if save_mapping.suffix != ".toml":
            raise ClaybaseError("--save-mapping takes a file name that ends in .toml.")
        save_mapping.write_text(options, encoding="utf-8")
        notify(f"Saved the options. Use them with --mapping {save_mapping}.")
    _carry_out(request, prefect)


def refit(
    db: o.Db = o.DB,
    prefect: o.Prefect = None,
    workers: o.Workers = None,
    dask: o.Dask = None,
    wait: o.Wait = True,
) -> None:
    """Fit what has changed, and derive the values that follow."""
    _carry_out(Request(_existing(db), "refit", ("refit",), workers=workers, dask=dask, wait=wait), prefect)


def correlate(
    files: Annotated[
        list[Path] | None, Argument(help="TOML definitions to add or replace.", show_default=False)
    ] = None,
    sources: Annotated[list[str] | None, Option("--source", help="Make a regional set from these sources.")] = None,
    name: Annotated[str | None, Option(help="The name of that set.")] = None,
    drop: Annotated[list[str] | None, Option(metavar="NAME", help="Stop refitting a definition or a set.")] = None,
    db: o.Db = o.DB, style: o.Format = o.Style.table, prefect: o.Prefect = None, wait: o.Wait = True,
) -> None:  # fmt: skip
    """Refit the correlations, after any fits that are due.

    Example: claybase correlate --source site-a --source site-b --name north
    """
    import tomli_w

    from ...pipeline.correlations.definitions import parse

    if bool(sources) != bool(name):
        raise ClaybaseError("A regional set needs both --source and --name.")
    texts = {str(file): file.read_text(encoding="utf-8-sig", errors="replace") for file in files or ()}
    texts |= {"--name": tomli_w.dumps({"name": name, "samples": {"sources": sources}})} if name else {}
    for place, text in texts.items():
        try:
            parse(text)
        except ClaybaseError as error:
            raise ClaybaseError(f"{place}: {error}") from None
    request = Request(
        str(db),
        "correlate",
        ("curated", "refit", "correlate"),
        definitions=list(texts.values()),
        dropped=drop or [],
        wait=wait,
    )
    _carry_out(request, prefect, style)


def fetch(
    name: Annotated[str, Argument(help="unsoda, montana or bgs.")],
    db: o.Db = o.DB,
    prefect: o.Prefect = None,
    wait: o.Wait = True,
) -> None:
    """Download an open dataset, check its SHA-256 and ingest it.

    CLAYBASE_MIRROR names another host, and CLAYBASE_CACHE another folder for the downloads.
    """
    from ..fetch import fetch

    dataset, paths = fetch(name)
    _carry_out(
        Request(str(db), "fetch", ("ingest",), paths, dataset.source, dataset.citation, dataset.licence, wait=wait),
        prefect,
    )


def serve(
    inbox: Annotated[Path, Option(metavar="DIR", help="The folder to watch. Nothing in it is changed.")],
    cron: Annotated[str | None, Option(help="A schedule such as '0 2 * * *'.")] = None,
    every: Annotated[str | None, Option(help="Or an interval such as 30s, 10m, 6h or 1d.")] = None,
    timezone: Annotated[str, Option(help="The time zone of --cron.")] = "UTC",
    settle: Annotated[
        float, Option(min=0, metavar="SECONDS", help="How long a file must lie still before it is read.")
    ] = 10,
    port: Annotated[int, Option(help="The local Prefect server's port; 0 takes a free one.")] = 0,
    db: o.Db = o.DB, mapping: o.Mapping = None, strict: o.Strict = False,
    workers: o.Workers = None, dask: o.Dask = None,
) -> None:  # fmt: skip
    """Watch an inbox folder and refit on a schedule.

    Example: claybase serve --inbox inbox --every 10m
    """
    from .. import schedule

    when = schedule.timing(cron, every, timezone)
    if not inbox.is_dir():
        raise ClaybaseError(f"The inbox {inbox} is not a folder. Create it first.")
    if db.resolve().is_relative_to(inbox.resolve()):
        raise ClaybaseError(
            "The database would lie in the inbox, which claybase never writes to. Name another place with --db."
        )
    revision_of(db)
    options = _toml(None, None, None, None, None, mapping)
    request = Request(
        str(db.resolve()),
        "serve",
        paths=[str(inbox.resolve())],
        options=options,
        strict=strict,
        settle=settle,
        workers=workers,
        dask=dask,
    )
    schedule.serve(request, when, port)
