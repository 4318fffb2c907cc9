"""What a run is asked to do. Commands, flows and the Python interface all give it as the same keywords."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

from claybase.flows.steps.files import InputFile
from claybase.flows.steps.reading import reading_options
from claybase.pipeline.readers import Options
from claybase.schema.errors import ClaybaseError

Paths = list[str | Path] | str | Path

REPORTING = ("run", "serve", "reread")
CORRELATING = (*REPORTING, "correlate")
FITTING = (*CORRELATING, "refit")
ALL_COMMANDS = (*FITTING, "ingest", "fetch")
"""The commands that go as far as the report, the correlations and the fits, and all that are made of stages."""
_STORING = ("run", "ingest", "serve", "fetch")
_ONLY_FOR = {
    **dict.fromkeys(("citation", "licence", "files", "strict"), _STORING),
    **dict.fromkeys(("workers", "dask"), FITTING),
    **dict.fromkeys(("definitions", "drop"), CORRELATING),
    "replaces": ("run", "ingest"),
    "settle": ("serve",),
}
"""The commands on which each of these fields has an effect."""


def database_path(db: str | os.PathLike[str] | None) -> str:
    """By default the database that CLAYBASE_DB names, or claybase.sqlite in the working folder."""
    return os.fspath(db or os.environ.get("CLAYBASE_DB") or "claybase.sqlite")


def path_list(paths: Iterable[str | os.PathLike[str]] | str | os.PathLike[str] | None) -> list[str]:
    """A list of paths, from one path, several or none."""
    if paths is None:
        return []
    if isinstance(paths, str | os.PathLike):
        return [os.fspath(paths)]
    return [os.fspath(path) for path in paths]


@dataclass
class Request:
    """The `command` decides which stages are run. The other fields have the names and meanings of its flags."""

    command: str
    db: str
    paths: list[str]
    options: Options

    source: str | None = None
    citation: str | None = None
    licence: str | None = None
    files: list[InputFile] = field(default_factory=list)
    """Files to read besides `paths`, which bring their own source, options or bytes."""
    replaces: list[str] = field(default_factory=list)
    """The stored files whose whole place the new file takes."""
    strict: bool = False
    dry_run: bool = False
    review: bool = False
    settle: float = 0
    """For an inbox: the seconds for which a file must be unchanged before it is read."""

    definitions: list[str] = field(default_factory=list)
    """Correlations to add or replace, each as TOML."""
    drop: list[str] = field(default_factory=list)

    workers: int | None = None
    dask: str | None = None
    wait: bool = True

    def __post_init__(self) -> None:
        if self.source is not None and not self.source.strip():
            raise ClaybaseError("--source needs a name.")
        if self.workers is not None and self.workers < 1:
            raise ClaybaseError(f"--workers takes a number from 1 up, not {self.workers}.")

    @classmethod
    def of(cls, command: str, db: str | Path | None = None, paths: Any = None, **keywords: Any) -> Self:
        """The request with these keywords. Those that are none of its fields are reading options."""
        names = {own.name for own in fields(cls)}
        given = {name: value for name, value in keywords.items() if name in names}
        for name, commands in _ONLY_FOR.items():
            if given.get(name) and command not in commands:
                raise ClaybaseError(f"{command} takes no option {name!r}.")
        given["replaces"] = path_list(given.get("replaces"))
        reading = {name: value for name, value in keywords.items() if name not in names}
        return cls(command, database_path(db), path_list(paths), reading_options(**reading), **given)

    @property
    def is_inbox(self) -> bool:
        """Whether `paths` are folders that `serve` watches, with nobody there to answer questions."""
        return self.command == "serve"
