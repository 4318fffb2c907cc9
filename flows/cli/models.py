"""The command `models`."""

from typing import Annotated

from typer import Argument

from claybase.flows.cli.options import Format
from claybase.flows.cli.terminal import print_rows, say


def models(
    name: Annotated[str | None, Argument(help="A model, to see its parameters.")] = None,
    style: Format = "table",
) -> None:
    """List the models, or describe one."""
    from claybase.flows.queries.models import list_models, list_parameters
    from claybase.pipeline.models import MODELS

    table = list_models() if name is None else list_parameters(name)
    if name is not None and style == "table":
        model = MODELS[name]
        say(f"{model.name}, for {model.kind} curves against {model.x}\n{model.formula}\n{model.reference}\n")
    print_rows(list(table.columns), table.to_numpy().tolist(), style)
