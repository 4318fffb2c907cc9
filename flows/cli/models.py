"""The command `models`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from claybase.flows.cli.options import DB, AsOf, Db, Format, Wait
from claybase.flows.cli.terminal import print_rows, say
from claybase.schema.errors import ClaybaseError


def models(
    name: Annotated[str | None, Argument(help="A model, to see its parameters.")] = None,
    add: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Store the model of this TOML file, or replace it.")
    ] = None,
    drop: Annotated[list[str] | None, Option(metavar="NAME", help="End a model of your own, and its fits.")] = None,
    db: Db = DB,
    style: Format = "table",
    as_of: AsOf = None,
    wait: Wait = True,
) -> None:
    """List the models, describe one, or add your own.

    Example: claybase models --add gardner.toml
    """
    if add or drop:
        from claybase.flows.steps.own_models import change_models

        if name is not None or as_of is not None:
            raise ClaybaseError("--add and --drop go with no model's name, and no --as-of. Repeat them for several.")
        say(str(change_models(db, add or [], drop or [], wait)))
        return

    from claybase.flows.queries.models import list_models, list_parameters
    from claybase.flows.steps.database import models_of
    from claybase.pipeline.models import select

    known = models_of(db, as_of)
    table = list_models(known) if name is None else list_parameters(name, known)
    if name is not None and style == "table":
        (model,) = select(name, known)
        say(f"{model.name}, for {model.kind} curves against {model.x}\n{model.formula}\n{model.reference}\n")
    print_rows(list(table.columns), table.to_numpy().tolist(), style)
