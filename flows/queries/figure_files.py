"""Where figures are saved, and under which names."""

import re
from pathlib import Path

from claybase.schema.errors import ClaybaseError, unknown

_IMAGES = ("png", "svg", "pdf")


def file_stem(name: str) -> str:
    """A user's name, made fit to start that of a file."""
    return re.sub(r"[^\w.-]+", "_", name).strip("_.-")[:60] or "sample"


def check_folder_for_figures(folder: Path, image: str) -> None:
    if image not in _IMAGES:
        raise unknown("format of image", image, _IMAGES)
    suffix = folder.suffix.lstrip(".")
    if suffix in _IMAGES:
        raise ClaybaseError(
            f"--output is a folder, since there are several figures. Choose their format with --image {suffix}."
        )
