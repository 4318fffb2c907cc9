"""The command `serve`."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from claybase.db.connection import revision_of
from claybase.flows.cli.options import DB, Dask, Db, Mapping, Reading, Strict, Workers
from claybase.flows.cli.terminal import notify, say
from claybase.flows.steps.files import check_inbox
from claybase.flows.steps.outcome import Outcome


def _tell_tick(outcome: Outcome) -> None:
    from claybase.flows.cli.summary import tell_each, tell_moved

    if outcome.run_id is None:
        return
    if outcome.moved:
        tell_moved(outcome)
    tell_each(outcome.files, details=False)
    for line in (*outcome.notices, outcome.headline):
        notify(line)


def serve(
    inbox: Annotated[Path, Option(metavar="DIR", help="The folder to watch. Nothing in it is changed.")],
    cron: Annotated[str | None, Option(metavar="SCHEDULE", help="A schedule such as '0 2 * * *'.")] = None,
    every: Annotated[str | None, Option(metavar="TIME", help="Or an interval such as 30s, 10m, 6h or 1d.")] = None,
    timezone: Annotated[str, Option(metavar="ZONE", help="The time zone of --cron.")] = "UTC",
    settle: Annotated[
        float, Option(min=0, metavar="SECONDS", help="How long a file must be unchanged before it is read.")
    ] = 10,
    port: Annotated[int, Option(metavar="NUMBER", help="The local Prefect server's port; 0 takes a free one.")] = 0,
    db: Db = DB,
    mapping: Mapping = None,
    strict: Strict = False,
    workers: Workers = None,
    dask: Dask = None,
) -> None:
    """Watch an inbox folder and refit on a schedule.

    Example: claybase serve --inbox inbox --every 10m
    """
    from claybase.flows.api import serving

    seconds = serving.interval_seconds(cron, every)
    check_inbox(inbox, db)
    revision_of(db)
    if mapping:
        Reading(mapping=mapping).options()  # a faulty one is refused now, and not at each tick
    parameters = {
        "paths": [str(inbox.resolve())],
        "db": str(db.resolve()),
        "settle": settle,
        "mapping": str(mapping.resolve()) if mapping else None,
        "strict": strict,
        "workers": workers,
        "dask": dask,
    }

    def tell_start(url: str) -> None:
        say(f"Prefect UI: {url.removesuffix('/').removesuffix('/api')}")
        notify(f"Watching {inbox.resolve()}. Ctrl-C stops.")

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
    with suppress(KeyboardInterrupt):
        serving.serve(parameters, cron, seconds, timezone, port, on_start=tell_start, on_tick=_tell_tick)
    notify("Stopped.")
