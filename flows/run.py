"""The flow `run`, which is the main job: ingest, fit, derive, correlate and report."""

from pathlib import Path
from typing import Any

from prefect import flow

from claybase.flows.runtime.tasks import run_as_tasks
from claybase.flows.steps.outcome import Outcome
from claybase.flows.steps.request import Paths


@flow(name="claybase-run", flow_run_name="run")
def run(
    paths: Paths | None = None,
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
    workers: int | None = None,
    dask: str | None = None,
    wait: bool = True,
    replaces: Paths | None = None,
    tables: dict[str, str] | None = None,
) -> Outcome:
    """Ingest, fit, derive, correlate and report. The parameters are those of `claybase run`."""
    return run_as_tasks("run", **locals())
