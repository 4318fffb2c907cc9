"""The Prefect server that a command uses: the user's own, or one that we start on loopback."""

import json
import os
import socket
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from platformdirs import user_cache_path

from claybase.flows.runtime.children import child
from claybase.flows.runtime.prefect_internals import flush
from claybase.flows.runtime.settings import apply_defaults, named_server
from claybase.schema.errors import ClaybaseError

# Errors reach the user as exceptions. The log still goes to the server.
_QUIET = {"PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL", "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL"}
_NOT_IN_A_TEMPORARY_SERVER = (
    "PREFECT_SERVER_UI_ENABLED",
    "PREFECT_LOGGING_TO_API_ENABLED",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED",
    "PREFECT_SERVER_EVENTS_STREAM_OUT_ENABLED",
)
_STARTUP_SECONDS = 300
_EVENTS_OF_EVERY_TICK = ("Late", "Pending", "Running", "Completed", "heartbeat")
_SECONDS_TO_KEEP_THEM = 60
"""They take 15 kB a tick, and outlive its deletion. Automations act on them at once, and a run keeps its states."""


@dataclass
class Server:
    """`process` is None for the user's own."""

    url: str
    process: subprocess.Popen[bytes] | None = None

    def check_alive(self) -> None:
        if self.process and self.process.poll() is not None:
            raise ClaybaseError("The Prefect server stopped. Start `claybase serve` again.")


def _free_port(port: int) -> int:
    try:
        with socket.create_server(("127.0.0.1", port)) as probe:
            return probe.getsockname()[1]
    except (OSError, OverflowError) as error:
        raise ClaybaseError(f"Port {port} cannot be used ({error}). Choose another with --port.") from None


def _await(process: subprocess.Popen[bytes], port: int, log: Path) -> None:
    deadline = time.monotonic() + _STARTUP_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port), timeout=1):
            return
        time.sleep(0.02)
    lines = log.read_text(encoding="utf-8", errors="replace").strip().splitlines() or ["it took too long"]
    raise ClaybaseError(f"The local Prefect server did not start: {lines[-1]}")


def _migrated_database() -> Path:
    """Prefect takes seconds to migrate a new database, so an empty one is kept for each of its versions."""
    cache = os.environ.get("CLAYBASE_CACHE") or user_cache_path("claybase")
    return Path(cache, "prefect", f"{version('prefect')}.db")


def _copy_database(source: Path, target: Path) -> bool:
    """The copy appears sound and whole, or not at all."""
    if not os.path.isfile(source):  # noqa: PTH113 (it never raises)
        return False
    draft = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(source)) as original, closing(sqlite3.connect(draft)) as copy:
            original.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
            copy.execute("SELECT version_num FROM alembic_version").fetchall()
            if copy.execute("PRAGMA quick_check").fetchall() != [("ok",)]:
                return False
        draft.replace(target)
    except (OSError, sqlite3.Error):
        return False
    finally:
        with suppress(OSError):
            draft.unlink()
    return True


def _settings(home: Path, url: str, lasting: bool) -> dict[str, str]:
    settings = {
        "PREFECT_HOME": str(home),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{home / 'prefect.db'}",
        "PREFECT_SERVER_MEMO_STORE_PATH": str(home / "memo_store.toml"),
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": url.removesuffix("/api"),
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
        "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
    }
    if lasting:
        return settings | {
            "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
            "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
            "PREFECT_SERVER_SERVICES_DB_VACUUM_LOOP_SECONDS": str(_SECONDS_TO_KEEP_THEM),
            "PREFECT_SERVER_SERVICES_DB_VACUUM_EVENT_RETENTION_OVERRIDES": json.dumps(
                {f"prefect.flow-run.{name}": _SECONDS_TO_KEEP_THEM for name in _EVENTS_OF_EVERY_TICK}
            ),
        }
    return settings | dict.fromkeys(_NOT_IN_A_TEMPORARY_SERVER, "false")


def _point_at(url: str) -> None:
    os.environ["PREFECT_API_URL"] = url
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    for name in ("no_proxy", "NO_PROXY"):
        os.environ[name] = f"{exempt},127.0.0.1" if exempt else "127.0.0.1"


@contextmanager
def _environment_restored() -> Iterator[None]:
    before = os.environ.copy()
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


@contextmanager
def _local_server(home: Path, port: int, lasting: bool, modules: list[str]) -> Iterator[Server]:
    home.mkdir(exist_ok=True)
    port = _free_port(port)
    url = f"http://127.0.0.1:{port}/api"
    database = home / "prefect.db"
    users_database = any(name.startswith("PREFECT_") and "_DATABASE_" in name for name in os.environ)
    is_new = not users_database and not database.exists()
    reused = is_new and _copy_database(_migrated_database(), database)

    _point_at(url)
    for name, value in _settings(home, url, lasting).items():
        os.environ.setdefault(name, value)
    command = ["-m", "claybase.flows.runtime.server_process", str(port), "lasting" if lasting else "temporary"]
    settings = {"PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false"} if reused else {}
    log_path = home / "server.log"
    with log_path.open("wb") as log, child(command, settings, log, grace=5 if lasting else 0) as process:
        for module in modules:
            import_module(module)
        _await(process, port, log_path)
        if is_new and not reused:
            _copy_database(database, _migrated_database())
        yield Server(url, process)


def _check_server() -> None:
    from prefect import get_client

    with get_client(sync_client=True) as client:
        error = client.api_healthcheck()
    if error:
        raise ClaybaseError(
            f"No Prefect server answers at {client.api_url} ({error}). Start it, or unset PREFECT_API_URL in your "
            "environment or Prefect profile. With --no-prefect, a command needs no server."
        )


@contextmanager
def prefect_server(modules: list[str], home: Path | None = None, port: int = 0) -> Iterator[Server]:
    """Decide where flows report to, and only then import Prefect, which reads its settings once.

    With a `home`, a server of ours keeps its state there and has a scheduler and a UI. Without, it is temporary.
    The `modules` that the flow will need are imported while it starts.
    """
    with _environment_restored(), ExitStack() as stack:
        apply_defaults(_QUIET)
        url = named_server()
        if url:
            server = Server(url)
        elif home:
            server = stack.enter_context(_local_server(home, port, lasting=True, modules=modules))
        else:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="claybase-", ignore_cleanup_errors=True))
            server = stack.enter_context(_local_server(Path(folder), port, lasting=False, modules=modules))
        _check_server()
        stack.callback(flush)
        yield server
