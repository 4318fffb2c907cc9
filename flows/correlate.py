"""The flow `correlate`: refit the correlations, after any fits that are due."""

from pathlib import Path

from prefect import flow

from claybase.flows.runtime.tasks import run_as_tasks
from claybase.flows.steps.definitions import definitions_of
from claybase.flows.steps.outcome import Outcome
from claybase.flows.steps.request import Paths, database_path, path_list
from claybase.schema.selection import Selection


@flow(name="claybase-correlate", flow_run_name="correlate")
def correlate(
    paths: Paths | None = None,
    db: str | Path | None = None,
    sources: list[str] | None = None,
    strata: list[str] | None = None,
    locations: list[str] | None = None,
    depth: str | None = None,
    name: str | None = None,
    drop: list[str] | None = None,
    definitions: list[str] | None = None,
    wait: bool = True,
    descriptions: list[str] | None = None,
) -> Outcome:
    """Refit the correlations. The parameters are those of `claybase correlate`.

    `paths` are TOML files of definitions to add or replace, and `definitions` are the same as text.
    """
    selection = Selection.parse(sources, strata, locations, depth, descriptions)
    given = definitions_of(Path(database_path(db)), [Path(path) for path in path_list(paths)], name, selection)
    return run_as_tasks("correlate", db=db, definitions=given + (definitions or []), drop=drop or [], wait=wait)
