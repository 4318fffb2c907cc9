"""Every use of a part of Prefect that looks private. Where one has changed, a slower public way takes its place.

Prefect is imported inside the functions, because it reads its settings once, on import.
"""

import gc
import inspect
import runpy
import sys
import time
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prefect import Flow
    from prefect.client.orchestration import SyncPrefectClient
    from prefect.client.schemas.objects import FlowRun

_CHANGED = (ImportError, AttributeError, TypeError)
"""What Python raises for a name that has moved or gone, or that takes other arguments."""
_SECONDS_TO_SEND = 3
"""Prefect sends its logs every two seconds by itself."""


def run_server(port: int, lasting: bool) -> None:
    """Be a Prefect server on loopback. One that is not `lasting` starts sooner, since it has no scheduler and no UI."""
    gc.disable()  # importing and building the app makes millions of objects and no garbage
    try:
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app(ephemeral=not lasting, final=True)
    except _CHANGED:
        app = None
    gc.freeze()
    gc.enable()
    if app is None:
        sys.argv = ["prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
        runpy.run_module("prefect", run_name="__main__")
    else:
        uvicorn.run(app, host="127.0.0.1", port=port, log_level="error", timeout_graceful_shutdown=2)


def flush() -> None:
    """Send what Prefect still holds while its server is up. At exit it would fail to, and print tracebacks."""
    try:
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        APILogWorker.drain_all(timeout=10)
        EventsWorker.drain_all(timeout=10)
    except _CHANGED:
        time.sleep(_SECONDS_TO_SEND)


def run_scheduled(client: "SyncPrefectClient", flow: "Flow[..., Any]", flow_run: "FlowRun") -> Any:
    """Carry out a scheduled run in this process, or else a new run with its parameters in its place."""
    try:
        from prefect.flow_engine import run_flow

        inspect.signature(run_flow).bind(flow, flow_run=flow_run)
    except _CHANGED:
        client.delete_flow_run(flow_run.id)
        return flow(**flow_run.parameters)
    return run_flow(flow, flow_run=flow_run)
