"""The files behind the paths that a user names."""

import html
import os
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from claybase.schema.errors import ClaybaseError

if TYPE_CHECKING:
    from claybase.pipeline.readers import Options
    from claybase.schema.dataset import Source

MAPPING = "claybase.toml"
"""A mapping under this name applies to the files in its folder and below."""
REPORT = "report.html"
UNREADABLE = "unreadable"
"""The stamp of a file that could not be opened. It is due again as soon as it can be."""

_TEMPORARY = re.compile(
    r"^(\.|~\$|__MACOSX$|Thumbs\.db$|desktop\.ini$)|(\.(tmp|part|partial|filepart|crdownload|swp)|~)$",
    re.IGNORECASE,
)
_DOCUMENT = re.compile(
    r"^(readme|licen[cs]e)(\.txt)?$|\.(pdf|docx?|pptx?|rtf|md|html?|jpe?g|png|gif|tiff?|svg|dwg|dxf|msg|eml|toml|py)$",
    re.IGNORECASE,
)


@dataclass
class InputFile:
    """A file to read. `name` is what the views show, and a `document` is noted but not read.

    Its source is `source`, or where that has no name the one that the file states, or else `subfolder`. Its `options`
    rank between the request's and the folder's `mapping`. With `data`, `path` only identifies the file.
    """

    path: Path
    name: str
    subfolder: str | None = None
    mapping: Path | None = None
    document: bool = False
    source: "Source | None" = None
    options: "Options | None" = None
    data: bytes | None = field(default=None, repr=False)
    root: Path | None = None
    """The folder that the user named, if it was found in one."""

    @property
    def key(self) -> str:
        """The path as it is stored, even if its name is not valid Unicode."""
        return _text(str(self.path))

    def _with_mapping(self) -> list[Path]:
        return [self.path, self.mapping] if self.mapping else [self.path]

    def stamp(self) -> str:
        """The sizes and times of the file and its mapping, which change when either does."""
        stats = [path.stat() for path in self._with_mapping()]
        return " ".join(f"{stat.st_size} {stat.st_mtime_ns} {stat.st_ctime_ns}" for stat in stats)

    def is_unchanged_for(self, seconds: float) -> bool:
        """Whether nothing has written to the file for so long. A copy may keep its old mtime, so ctime counts too."""
        stat = self.path.stat()
        now = time.time()
        return abs(now - stat.st_mtime) >= seconds and abs(now - stat.st_ctime) >= seconds

    def can_be_read(self) -> bool:
        try:
            for path in self._with_mapping():
                with path.open("rb") as file:
                    file.read(1)
        except OSError:
            return False
        return True


def _text(name: str) -> str:
    return os.fsencode(name).decode(errors="backslashreplace")


def is_database_or_report(path: Path, db: Path) -> bool:
    """Such a file is never read as input: merely opening and closing a database drops SQLite's locks on it."""
    if path.parent != db.parent:
        return False
    of_database = re.fullmatch(re.escape(db.name) + r"(-wal|-shm|-journal|\.backup-.*)?", path.name)
    return path.name == REPORT or of_database is not None


def report_of(db: Path) -> Path:
    """report.html beside the database or, where another database in that folder has that, one under its own name."""
    db = db.resolve()
    usual, own = db.with_name(REPORT), db.with_name(f"{db.name}.{REPORT}")
    try:
        with usual.open(encoding="utf-8", errors="replace") as file:
            title = re.search("<title>(.*) · claybase</title>", file.read(2000))
    except OSError:
        title = None
    other = db.parent / html.unescape(title[1]) if title else db
    return own if own.exists() or (other != db and other.is_file()) else usual


def mapping_in(folder: Path) -> Path | None:
    return folder / MAPPING if os.path.isfile(folder / MAPPING) else None  # noqa: PTH113 (it never raises)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # reading it gives the error
        return True


def _walk(root: Path, folder: Path, mapping: Path | None, db: Path, above: frozenset[Path]) -> Iterator[InputFile]:
    """`above` holds the folders that lead here, so that a link back to one of them is not followed."""
    mapping = mapping_in(folder) or mapping
    try:
        entries = sorted(folder.iterdir())
    except OSError:
        yield InputFile(folder, _text(folder.name))  # reading it gives the error
        return
    for path in entries:
        real = Path(os.path.realpath(path))
        if _TEMPORARY.search(path.name) or path.name == MAPPING or is_database_or_report(real, db) or real in above:
            continue
        if os.path.isdir(path):  # noqa: PTH112 (it never raises)
            yield from _walk(root, path, mapping, db, above | {real})
        elif _is_file(path):
            parts = [_text(part) for part in path.relative_to(root).parts]
            yield InputFile(
                real,
                name="/".join(parts),
                subfolder=parts[0] if len(parts) > 1 else None,
                mapping=mapping,
                document=bool(_DOCUMENT.search(path.name)),
                root=root,
            )


def find_files(paths: list[str], db: Path) -> list[InputFile]:
    """The files at these paths and in these folders, without hidden files, lock files and half-made downloads."""
    found: dict[Path, InputFile] = {}
    if "" in paths:
        raise ClaybaseError("A path is empty. For the working folder, give a full stop.")
    for given in map(Path, paths):
        path = Path(os.path.expanduser(given)).resolve()  # noqa: PTH111 (it leaves a name such as ~$a.xlsx alone)
        if os.path.isdir(path):  # noqa: PTH112 (it never raises)
            files = list(_walk(path, path, None, db, frozenset({path})))
        else:
            files = [InputFile(path, _text(given.name), mapping=mapping_in(path.parent))]
        for file in files:
            found.setdefault(file.path, file)
    return list(found.values())


def check_output(path: Path | None, db: Path, *suffixes: str) -> None:
    if path and suffixes and path.suffix.lower() not in suffixes:
        raise ClaybaseError(f"--output must end in {' or '.join(suffixes)}.")
    if path and path.name != REPORT and is_database_or_report(path.resolve(), db.resolve()):
        raise ClaybaseError("--output would overwrite the database.")


def check_inbox(inbox: Path, db: Path) -> None:
    if not inbox.is_dir():
        raise ClaybaseError(f"The inbox {inbox} is not a folder. Create it, or connect its drive.")
    if db.resolve().is_relative_to(inbox.resolve()):
        raise ClaybaseError(
            "The database would lie in the inbox, which claybase never writes to. Name another place with --db."
        )
