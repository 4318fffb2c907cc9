"""The flow `ingest`: read files, and store their samples and curves."""

from pathlib import Path
from typing import Any

from prefect import flow

from claybase.flows.runtime.tasks import run_as_tasks
from claybase.flows.steps.outcome import Outcome
from claybase.flows.steps.request import Paths


@flow(name="claybase-ingest", flow_run_name="ingest")
def ingest(
    paths: Paths,
    db: str | Path | None = None,
    source: str | None = None,
    citation: str | None = None,
    licence: str | None = None,
    columns: dict[str, str] | None = None,
    units: dict[str, str] | None = None,
    values: dict[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    mapping: str | Path | None = None,
    insist: bool = False,
    strict: bool = False,
    dry_run: bool = False,
    wait: bool = True,
    replaces: Paths | None = None,
    tables: dict[str, str] | None = None,
    review: bool = False,
) -> Outcome:
    """Read files and folders, and store their samples and curves. The parameters are those of `claybase ingest`."""
    return run_as_tasks("ingest", **locals())


def fetch(**keywords: Any) -> Outcome:
    """Ingest the files that `fetch` has downloaded. Its flow has no parameters, since the server would keep them."""

    @flow(name="claybase-fetch", flow_run_name="fetch")
    def store_downloads() -> Outcome:
        return run_as_tasks("fetch", **keywords)

    return store_downloads()
