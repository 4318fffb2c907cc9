"""The command line. Heavy libraries are imported inside the commands that use them, so that it starts at once."""

import atexit
import gc
import io
import os
import signal
import sys
import threading
from typing import Annotated

import typer

from ...schema.errors import ClaybaseError
from ..terminal import notify, say
from . import answers, choices, history, looking, outputs, running

__all__ = ["main"]

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
for command in (
    running.run, running.ingest, running.refit, running.correlate, running.fetch, running.serve,
    looking.sql, looking.show, looking.models, answers.fit, answers.derive, answers.predict,
    history.runs, history.diff, history.check, choices.retract, choices.fix,
    outputs.report, outputs.plot, outputs.export,
):  # fmt: skip
    app.command()(command)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"claybase {version('claybase')}")
        raise typer.Exit


@app.callback()
def claybase(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
    db: Annotated[str | None, typer.Option(metavar="FILE", help="The database, as for each command.")] = None,
) -> None:
    """A database and pipeline for soils that shrink, swell and collapse. Start with: claybase run"""
    if db:
        os.environ["CLAYBASE_DB"] = db


def _interrupt_again(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that lands in a finaliser, and pandera runs many of those."""
    if lost.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, signal.raise_signal, [signal.SIGTERM]).start()
    else:
        sys.__unraisablehook__(lost)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(
                encoding="utf-8",
                errors="backslashreplace",
                line_buffering=stream.isatty() or "serve" in sys.argv,
            )
    # Libraries make a million lasting objects, and searching those for garbage is a quarter of a short command.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are tiny, and we use processes
    sys.modules.setdefault("hypothesis", None)  # type: ignore[arg-type]  # pandera would import it, for nothing
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.unraisablehook = _interrupt_again
    try:
        app(prog_name="claybase")
    except (ClaybaseError, OSError) as error:
        notify(f"Error: {error}")
        sys.exit(1)
