"""How a step reports progress and asks questions. Nothing is printed without a listener, such as the command line."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from claybase.pipeline.readers import Options
    from claybase.schema.dataset import Lender

Advance = Callable[[float], None]
"""Call it with each amount of work that is done."""
Ask = Callable[[str, bytes, "Options", Path, "Lender | None"], "Options | None"]
"""Takes a file's name, bytes, options and path. Returns options that answer its open questions, if it can."""


@dataclass(frozen=True)
class Listener:
    """`notify` takes a notice. `progress` takes the description and the size of some work."""

    notify: Callable[[str], None]
    progress: Callable[[str, float], AbstractContextManager[Advance]]
    ask: Ask | None = None


_SILENT = Listener(notify=lambda text: None, progress=lambda description, total: nullcontext(lambda amount: None))
_listeners: list[Listener] = []


def _listener() -> Listener:
    return _listeners[-1] if _listeners else _SILENT


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Yields a list that collects the notices given within. It stays empty where a listener prints them."""
    notices: list[str] = []
    if _listeners:
        yield notices
    else:
        with listening(Listener(notify=notices.append, progress=_SILENT.progress)):
            yield notices


def silently() -> AbstractContextManager[None]:
    """Nothing that is done within is told."""
    return listening(_SILENT)


def notify(text: str) -> None:
    _listener().notify(text)


def can_ask() -> bool:
    return _listener().ask is not None


def ask(name: str, data: bytes, options: "Options", path: Path, lender: "Lender | None") -> "Options | None":
    """The user's answers to a file's open questions, if there is a user to ask."""
    ask_user = _listener().ask
    return ask_user(name, data, options, path, lender) if ask_user else None


def progress(description: str, total: float) -> AbstractContextManager[Advance]:
    return _listener().progress(description, total)
