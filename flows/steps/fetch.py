"""Download the open datasets of the library. `open_datasets.toml` says where each file lies."""

import os
import time
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote, unquote

import pooch
import requests
from urllib3 import exceptions as network
from urllib3.util import Retry

from claybase.flows.steps.files import InputFile
from claybase.flows.steps.outcome import FileReport
from claybase.flows.steps.progress import Advance, notify, progress
from claybase.pipeline.readers.cells.grid import check_bytes
from claybase.pipeline.readers.formats.library import SOURCES
from claybase.schema.dataset import Source
from claybase.schema.errors import ClaybaseError, unknown

ALL = "all"
_HOST = "https://raw.githubusercontent.com"
_BLOCK = 65_536
"""Bytes downloaded at a time."""
_SECONDS_OF_SILENCE = 30
"""A server that sends nothing for so long has stalled."""
_PAUSES = (2, 8, 30)
"""The seconds before each further try, unless the server names them."""
_LONGEST_PAUSE = 120
_BUSY = (429, 500, 502, 503, 504)


@dataclass(frozen=True)
class RemoteFile:
    """`folder` is a repository, a commit and a path."""

    folder: str
    name: str
    sha256: str


@dataclass(frozen=True)
class OpenDataset:
    """Where `source` has no name, each file names its own."""

    name: str
    holds: str
    source: Source
    files: list[RemoteFile]


class Failed(Exception):
    """A download failed, and the message says how.

    It may be `worth_another_try`, after the `pause` that the server asked for. A failure `of_the_server` would meet
    every other file too, so no more are asked for.
    """

    def __init__(
        self, how: str, worth_another_try: bool = False, of_the_server: bool = False, pause: float | None = None
    ) -> None:
        super().__init__(how)
        self.worth_another_try, self.of_the_server, self.pause = worth_another_try, of_the_server, pause


@cache
def open_datasets() -> dict[str, OpenDataset]:
    listed = tomllib.loads(files(__package__).joinpath("open_datasets.toml").read_text(encoding="utf-8"))
    datasets = {}
    for name, entry in listed.items():
        source = SOURCES.get(name) or Source(entry["source"], entry["citation"], entry["licence"], library=True)
        remote = [
            RemoteFile(folder, file, sha256)
            for folder, checksums in entry["folders"].items()
            for file, sha256 in checksums.items()
        ]
        datasets[name] = OpenDataset(name, entry["holds"], source, remote)
    return datasets


def chosen_datasets(name: str) -> list[OpenDataset]:
    datasets = open_datasets()
    if name == ALL:
        return list(datasets.values())
    if name not in datasets:
        raise unknown("dataset", name, [*datasets, ALL])
    return [datasets[name]]


def _refusal(response: requests.Response) -> Failed:
    status, pause = response.status_code, None
    with suppress(KeyError, network.InvalidHeader):
        pause = Retry().parse_retry_after(response.headers["retry-after"])
    if pause and pause > _LONGEST_PAUSE:
        return Failed(
            f"the server answered {status}, and asks for a wait of {pause / 60:.0f} minutes", of_the_server=True
        )
    return Failed(f"the server answered {status}", status in _BUSY, of_the_server=status in (429, 503), pause=pause)


def _breakdown(error: requests.RequestException) -> Failed:
    cause = error.args[0] if error.args else None
    if isinstance(cause, network.ReadTimeoutError):
        return Failed(f"the server sent nothing for {_SECONDS_OF_SILENCE:g} seconds", of_the_server=True)
    if isinstance(cause, network.ProtocolError):
        return Failed("the download was cut off", worth_another_try=True)
    return Failed("no server answers, so you may be offline", of_the_server=True)


def _try_once(url: str, path: Path, advance: Advance) -> None:
    """`advance` is told each share of the file."""
    try:
        with requests.get(url, stream=True, timeout=_SECONDS_OF_SILENCE) as response, path.open("wb") as file:
            if not response.ok:
                raise _refusal(response)
            size = int(response.headers.get("content-length", 0))
            for block in response.iter_content(_BLOCK):
                file.write(block)
                check_bytes(file.tell())
                if size and "content-encoding" not in response.headers:
                    advance(len(block) / size)
    except requests.RequestException as error:
        raise _breakdown(error) from None


class _Downloader:
    """Pooch calls this for each file that the cache lacks."""

    def __init__(self) -> None:
        self.gave_up: Failed | None = None

    def __call__(self, url: str, output: str, _: object) -> None:
        if self.gave_up:
            raise Failed(f"it was not asked for, since {self.gave_up}")
        name = unquote(url.rpartition("/")[2])
        for usual_pause in (*_PAUSES, None):
            try:
                with progress(f"Downloading {name}", 1) as advance:
                    _try_once(url, Path(output), advance)
                return
            except Failed as failure:
                if usual_pause is None or not failure.worth_another_try:
                    self.gave_up = failure if failure.of_the_server else None
                    raise
                pause = usual_pause if failure.pause is None else failure.pause
                notify(f"{name}: {failure}. Trying again in {pause:.0f} s.")
                time.sleep(pause)


def _cached(file: RemoteFile, folder: Path, downloader: _Downloader) -> Path:
    """The file in the cache, downloaded first if need be."""
    host = (os.environ.get("CLAYBASE_MIRROR") or _HOST).rstrip("/")
    url = f"{host}/{file.folder}/{quote(file.name)}"
    try:
        return Path(pooch.retrieve(url, f"sha256:{file.sha256}", file.name, folder, downloader=downloader))
    except Failed as failure:
        raise ClaybaseError(
            f"Cannot download {url}: {failure}. Try again later, name a mirror in CLAYBASE_MIRROR, "
            f"or put the file in {folder}."
        ) from None
    except OSError as error:
        raise ClaybaseError(f"Cannot write to {folder}: {error.strerror}. Name another in CLAYBASE_CACHE.") from None
    except ClaybaseError:
        raise
    except ValueError:
        raise ClaybaseError(
            f"{url} does not have the expected SHA-256, so it was discarded. Check CLAYBASE_MIRROR."
        ) from None


def download(datasets: list[OpenDataset]) -> tuple[list[InputFile], list[FileReport]]:
    """Download the datasets' files. Returns those that are now in the cache, and those that could not be had.

    CLAYBASE_MIRROR replaces the host, and CLAYBASE_CACHE the folder.
    """
    pooch.get_logger().setLevel("WARNING")
    cache_folder = Path(os.environ.get("CLAYBASE_CACHE") or pooch.os_cache("claybase"))
    found, failed = [], []
    downloader = _Downloader()
    for dataset in datasets:
        for file in dataset.files:
            try:
                path = _cached(file, cache_folder / dataset.name, downloader)
            except ClaybaseError as error:
                failed.append(FileReport(file.name, error=str(error)))
            else:
                found.append(InputFile(path.resolve(), file.name, source=dataset.source))
    return found, failed
