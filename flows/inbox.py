"""The flow `inbox`, which is one tick of `claybase serve`: take in what is new, and bring the results up to date."""

from datetime import UTC, datetime
from pathlib import Path

from prefect import flow

from claybase.flows.runtime.tasks import run_as_tasks
from claybase.flows.steps.outcome import Outcome
from claybase.flows.steps.request import Paths


def _name_of_tick() -> str:
    return f"inbox {datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC"


@flow(name="claybase-inbox", flow_run_name=_name_of_tick)
def inbox(
    paths: Paths,
    db: str | Path | None = None,
    settle: float = 10,
    source: str | None = None,
    mapping: str | Path | None = None,
    strict: bool = False,
    workers: int | None = None,
    dask: str | None = None,
) -> Outcome:
    """Read what is new or changed in the folders `paths`, and bring the results up to date.

    A file is read once it has been unchanged for `settle` seconds. With nothing to do, nothing is written.
    """
    return run_as_tasks("serve", **locals())
