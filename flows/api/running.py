"""Carry out a command, directly or as a Prefect flow."""

from importlib import import_module
from pathlib import Path
from typing import Any

from claybase.db.connection import revision_of
from claybase.flows.runtime.settings import named_server
from claybase.flows.steps.outcome import Outcome
from claybase.schema.errors import ClaybaseError


def _as_flow(command: str, keywords: dict[str, Any]) -> Outcome:
    from claybase.flows.runtime.server import prefect_server

    module = "claybase.flows.ingest" if command == "fetch" else f"claybase.flows.{command}"
    needed = [module, "alembic.command"]
    if command == "run":
        needed.append("claybase.flows.queries.report")
    with prefect_server(needed):
        return getattr(import_module(module), command)(**keywords)


def carry_out(command: str, prefect: bool | None, db: str | Path, **keywords: Any) -> Outcome:
    """The keywords are the parameters of the command's flow.

    With `prefect` None, it runs as a flow if the user has named a Prefect server or a Dask cluster.
    """
    revision_of(Path(db))  # a file that is not our database is refused before a server is started
    if keywords.get("dask") and prefect is False:
        raise ClaybaseError("--dask runs Prefect tasks, so it cannot go with --no-prefect.")
    if prefect is None:
        prefect = bool(keywords.get("dask") or named_server())
    if prefect:
        return _as_flow(command, {"db": str(db), **keywords})
    from claybase.flows.stages import execute
    from claybase.flows.steps.request import Request
    from claybase.flows.steps.work import Runner

    return execute(Request.of(command, db, **keywords), Runner())
