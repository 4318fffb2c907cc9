"""The flow `refit`: fit what has changed, and derive the values that follow."""

from pathlib import Path

from prefect import flow

from claybase.flows.runtime.tasks import run_as_tasks
from claybase.flows.steps.outcome import Outcome


@flow(name="claybase-refit", flow_run_name="refit")
def refit(
    db: str | Path | None = None, workers: int | None = None, dask: str | None = None, wait: bool = True
) -> Outcome:
    """Fit what has changed, and derive the values that follow. The parameters are those of `claybase refit`."""
    return run_as_tasks("refit", **locals())
