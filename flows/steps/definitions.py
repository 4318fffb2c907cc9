"""The definitions of correlations that a user gives, checked before the database is changed."""

import math
from pathlib import Path

import tomli_w

from claybase.flows.steps.database import models_of
from claybase.pipeline.correlations.definitions import parse
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.definition_file import read_definition
from claybase.schema.errors import ClaybaseError
from claybase.schema.selection import Selection


def _regional_set(name: str, selection: Selection) -> str:
    names = {
        "sources": selection.sources,
        "strata": selection.strata,
        "locations": selection.locations,
        "descriptions": selection.descriptions,
    }
    samples: dict[str, object] = {key: list(chosen) for key, chosen in names.items() if chosen}
    top, base = selection.depth
    if top is not None or base is not None:
        samples["depth"] = [top or 0.0, math.inf if base is None else base]
    return tomli_w.dumps({"name": name, "samples": samples})


def definitions_of(db: Path, files: list[Path], name: str | None, selection: Selection) -> list[str]:
    """The TOML of each file, and of the regional set of this name and selection."""
    if bool(selection) != bool(name):
        raise ClaybaseError(
            "A regional set needs both --source and --name. --stratum, --location, --depth or --description also do."
        )
    texts = {str(file): read_definition(file) for file in files}
    models = models_of(db) if files else MODELS
    if name:
        texts["--name"] = _regional_set(name, selection)
    for place, text in texts.items():
        try:
            parse(text, models)
        except ClaybaseError as error:
            raise ClaybaseError(f"{place}: {error}") from None
    return list(texts.values())
