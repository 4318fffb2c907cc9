"""Download the open datasets of the library. `open_datasets.toml` says where each file lies."""

import os
import tomllib
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from claybase.flows.steps.files import InputFile
from claybase.flows.steps.outcome import FileReport
from claybase.flows.steps.progress import Advance, progress
from claybase.pipeline.readers.cells.grid import check_bytes
from claybase.pipeline.readers.formats.library import SOURCES
from claybase.schema.dataset import Source
from claybase.schema.errors import ClaybaseError, unknown

ALL = "all"
_HOST = "https://raw.githubusercontent.com"
_BLOCK = 65_536
"""Bytes downloaded at a time."""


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


class ServerRefused(Exception):
    """The server answered with an error, whose HTTP status this carries."""


class NoAnswer(ClaybaseError):
    """The host cannot be reached, so there is no use in waiting for it again."""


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


def _save(url: str, output: str, _: object, advance: Advance, reachable: bool) -> None:
    """Pooch calls this for a file that the cache lacks. `advance` is told each share of the file."""
    if not reachable:
        raise requests.ConnectionError
    with requests.get(url, stream=True, timeout=30) as response, Path(output).open("wb") as file:
        if not response.ok:
            raise ServerRefused(response.status_code)
        size = int(response.headers.get("content-length", 0))
        for block in response.iter_content(_BLOCK):
            file.write(block)
            check_bytes(file.tell())
            if size and "content-encoding" not in response.headers:
                advance(len(block) / size)


def _cached(file: RemoteFile, folder: Path, reachable: bool) -> Path:
    """The file in the cache, downloaded first if need be."""
    host = (os.environ.get("CLAYBASE_MIRROR") or _HOST).rstrip("/")
    url = f"{host}/{file.folder}/{quote(file.name)}"
    mend = f"Name a mirror in CLAYBASE_MIRROR, or put the file in {folder}."
    try:
        with progress(f"Downloading {file.name}", 1) as advance:
            save = partial(_save, advance=advance, reachable=reachable)
            return Path(pooch.retrieve(url, f"sha256:{file.sha256}", file.name, folder, downloader=save))
    except ServerRefused as status:
        raise ClaybaseError(f"Cannot download {url}: the server answered {status}. {mend}") from None
    except requests.ConnectTimeout:
        raise NoAnswer(f"Cannot download {url}: are you offline? {mend}") from None
    except requests.RequestException:
        raise ClaybaseError(f"Cannot download {url}: are you offline? {mend}") from None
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
    reachable = True
    for dataset in datasets:
        for file in dataset.files:
            try:
                path = _cached(file, cache_folder / dataset.name, reachable)
            except ClaybaseError as error:
                failed.append(FileReport(file.name, error=str(error)))
                if isinstance(error, NoAnswer):
                    reachable = False
            else:
                found.append(InputFile(path.resolve(), file.name, source=dataset.source))
    return found, failed
