"""Deploy a flow on a schedule, and carry out its runs.

Prefect's own runner starts a process for each run, which costs seconds of imports. Most ticks have nothing to do, so
here they run in this process, one after another.
"""

import _thread
import gc
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from typing import Any
from uuid import UUID

import httpx
from prefect import Flow
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.client.schemas.responses import OrchestrationResult, SetStateStatus
from prefect.client.schemas.sorting import FlowRunSort
from prefect.exceptions import ObjectNotFound, PrefectSignal
from prefect.schedules import Cron, Interval, Schedule
from prefect.states import Cancelled, Crashed, Pending
from prefect.types.entrypoint import EntrypointType

from claybase.flows.runtime.prefect_internals import run_scheduled
from claybase.flows.runtime.server import Server
from claybase.flows.steps.outcome import Outcome
from claybase.flows.steps.progress import notify
from claybase.schema.errors import ClaybaseError

_UNFINISHED = ["PENDING", "RUNNING", "CANCELLING"]
_MOST_SECONDS_BETWEEN_POLLS = 10.0
_SECONDS_BETWEEN_LOOKS_FOR_CANCELLING = 2
_IDLE = "nothing to do"
"""The tag of a tick that wrote nothing."""
_IDLE_TICKS_KEPT = 10


def schedule_of(cron: str | None, seconds: float | None, timezone: str) -> Schedule:
    if seconds is not None:
        return Interval(timedelta(seconds=seconds))
    try:
        return Cron(cron or "", timezone=timezone)
    except ValueError:
        raise ClaybaseError(
            f'{cron!r} in {timezone!r} is no schedule. Try --cron "0 2 * * *" --timezone Europe/Paris.'
        ) from None


def _mark_crashed(client: SyncPrefectClient, deployment_id: UUID) -> None:
    """End the runs that a predecessor left unfinished when it was killed."""
    unfinished = client.read_flow_runs(
        flow_run_filter=FlowRunFilter.model_validate(
            {"deployment_id": {"any_": [deployment_id]}, "state": {"type": {"any_": _UNFINISHED}}}
        )
    )
    for flow_run in unfinished:
        message = "`claybase serve` was killed during this run. The next tick does what it left undone."
        client.set_flow_run_state(flow_run.id, Crashed(message=message), force=True)


def _due_runs(client: SyncPrefectClient, deployment_id: UUID) -> list[FlowRun]:
    """The latest tick that is due, and any run that a user has started. One tick does the work of all before it."""
    now = datetime.now(UTC)
    while True:  # a long backlog comes a page at a time
        due = client.get_scheduled_flow_runs_for_deployments([deployment_id], scheduled_before=now)
        ticks = [flow_run for flow_run in due if flow_run.auto_scheduled]
        if len(ticks) <= 1:
            return [client.read_flow_run(flow_run.id) for flow_run in due]
        ticks.sort(key=lambda tick: tick.expected_start_time or now)
        for tick in ticks[:-1]:
            client.delete_flow_run(tick.id)


def _file_as_idle(client: SyncPrefectClient, flow_run: FlowRun) -> None:
    """The latest idle ticks show that `serve` is alive. Older ones would only fill the disk."""
    client.update_flow_run(flow_run.id, tags=[*flow_run.tags, _IDLE])
    idle = FlowRunFilter.model_validate(
        {"deployment_id": {"any_": [flow_run.deployment_id]}, "tags": {"all_": [_IDLE]}}
    )
    for old in client.read_flow_runs(flow_run_filter=idle, sort=FlowRunSort.START_TIME_DESC, offset=_IDLE_TICKS_KEPT):
        client.delete_flow_run(old.id)


@contextmanager
def _cancellable(client: SyncPrefectClient, flow_run_id: UUID) -> Iterator[None]:
    """Interrupt what is done within, if the run is cancelled in Prefect's UI."""
    finished, cancelled = threading.Event(), threading.Event()

    def watch() -> None:
        while not finished.wait(_SECONDS_BETWEEN_LOOKS_FOR_CANCELLING):
            with suppress(httpx.HTTPError, ObjectNotFound):
                state = client.read_flow_run(flow_run_id).state
                if state and state.is_cancelling() and not finished.is_set():
                    cancelled.set()
                    _thread.interrupt_main()
                    return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    except KeyboardInterrupt:
        if not cancelled.is_set():
            raise
        client.set_flow_run_state(flow_run_id, Cancelled(), force=True)
        notify("The run was cancelled in Prefect.")
    finally:
        finished.set()


def _carry_out(client: SyncPrefectClient, flow: Flow[..., Outcome], flow_run: FlowRun) -> Outcome | None:
    """A run that fails is told of, and the schedule goes on."""
    claim: OrchestrationResult[Any] = client.set_flow_run_state(flow_run.id, Pending())
    if claim.status != SetStateStatus.ACCEPT:
        return None
    flow_run.state = claim.state
    outcome = None
    try:
        with _cancellable(client, flow_run.id):
            outcome = run_scheduled(client, flow, flow_run)
    except ClaybaseError as error:
        notify(f"Error: {error}")
    except (Exception, PrefectSignal) as error:
        notify(f"Error: {type(error).__name__}: {error}")
    return outcome if isinstance(outcome, Outcome) else None


def ticks(
    server: Server, flow: Flow[..., Outcome], name: str, schedule: Schedule, parameters: dict[str, Any]
) -> Generator[Outcome, None, None]:
    """Run the flow at once and then on its schedule, without end. Its deployment is paused on leaving."""
    deployment: Any = flow.to_deployment(
        name, schedule=schedule, parameters=parameters, paused=False, entrypoint_type=EntrypointType.MODULE_PATH
    )
    deployment_id = deployment.apply()
    pause = _MOST_SECONDS_BETWEEN_POLLS
    if schedule.interval:
        pause = min(pause, schedule.interval.total_seconds() / 2)
    gc.freeze()  # so that the collection after each run need not search the libraries
    with get_client(sync_client=True) as client:
        try:
            _mark_crashed(client, deployment_id)
            due = [client.create_flow_run_from_deployment(deployment_id)]
            while True:
                try:
                    for flow_run in due:
                        outcome = _carry_out(client, flow, flow_run)
                        gc.collect()  # each run leaves its clients in cycles, which are large and too few to set it off
                        if outcome:
                            yield outcome
                            if outcome.run_id is None and flow_run.auto_scheduled:
                                _file_as_idle(client, flow_run)
                    time.sleep(pause)
                    server.check_alive()
                    due = _due_runs(client, deployment_id)
                except (httpx.HTTPError, ObjectNotFound) as error:
                    due = []
                    notify(f"The Prefect server at {server.url} did not answer as it should ({error}). Trying again.")
        finally:
            with suppress(httpx.HTTPError, ObjectNotFound):
                client.pause_deployment(deployment_id)
