"""Store or drop a user's own models, as one run."""

import sqlite3
from collections.abc import Sequence
from pathlib import Path

from claybase.db import correlations, own_models
from claybase.db.connection import require_database
from claybase.db.rows import Run
from claybase.flows.steps.database import writing
from claybase.flows.steps.deciding import Decision
from claybase.pipeline.correlations.definitions import parse
from claybase.pipeline.models import MODELS, Model, model_in, with_own
from claybase.schema.errors import ClaybaseError


def _stored_revision(connection: sqlite3.Connection, name: str) -> int | None:
    try:
        return with_own({name: own_models.definitions(connection)[name]})[name].revision
    except (KeyError, ClaybaseError):
        return None


def _add(run: Run, model: Model) -> str:
    is_new = model.name not in own_models.definitions(run.connection)
    fits_alike = _stored_revision(run.connection, model.name) == model.revision
    own_models.add(run, model.name, model.names, model.definition)
    if fits_alike:
        return f"The equation and the bounds of {model.name} are as they were, so its fits stay."
    own_models.end_fits(run, model.name)
    own_models.queue_curves_of(run, model.kind)
    return (
        f"{'Added' if is_new else 'Changed'} the model {model.name}. "
        f"`claybase run` fits it to every {model.kind} curve, and fills the view fit_{model.name}."
    )


def _check_correlations(connection: sqlite3.Connection) -> None:
    models = with_own(own_models.definitions(connection))
    for name, toml in correlations.definitions(connection).items():
        try:
            parse(toml, models)
        except ClaybaseError as error:
            raise ClaybaseError(
                f"The correlation {name} needs the model as it is. {error} "
                f"Drop it first, with `claybase correlate --drop {name}`."
            ) from None


def change_models(db: Path, add: Sequence[Path] = (), drop: Sequence[str] = (), wait: bool = True) -> Decision:
    """`add` are TOML files, each of which replaces any model of its name."""
    models = [model_in(path) for path in add]
    for name in drop:
        require_database(db)
        if name in MODELS:
            raise ClaybaseError(f"{name} is a built-in model, and cannot be dropped.")
    with writing(db, "models", wait) as run:
        messages = []
        for name in drop:
            own_models.drop(run, name)
            messages.append(f"Dropped the model {name}. Its fits stay in `fit_history`.")
        messages += [_add(run, model) for model in models]
        _check_correlations(run.connection)
    return Decision(run.id, " ".join(messages))
