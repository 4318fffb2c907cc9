"""The commands `run`, `ingest` and `refit`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from claybase.flows.api.running import carry_out
from claybase.flows.cli.options import (
    DB,
    NO_READING_FLAGS,
    Citation,
    Dask,
    Db,
    Licence,
    Prefect,
    Reading,
    Replaces,
    Source,
    Strict,
    Wait,
    Workers,
    reads_files,
)
from claybase.flows.cli.terminal import notify
from claybase.flows.steps.outcome import Outcome
from claybase.schema.errors import ClaybaseError

if TYPE_CHECKING:
    from claybase.pipeline.readers import Options


def tell_and_exit(outcome: Outcome, style: str = "table") -> None:
    """Tell what a run did. A refused file makes the exit status 1."""
    from claybase.flows.cli.summary import tell

    tell(outcome, style)
    if outcome.refused:
        raise Exit(1)


def _save_mapping(path: Path, given: "Options", outcome: Outcome) -> None:
    """Save the plan of every file that was read, with their options unless those differ between the files."""
    plans = [file.mapping for file in outcome.files if file.mapping]
    merged = given
    for plan in plans:
        merged = merged.over(plan)
    if any(replace(plan.over(merged), plan=[]) != replace(merged, plan=[]) for plan in plans):
        notify("Your answers differ between the files, so the mapping has them only in the plan of each.")
        merged = given
    merged = merged.with_plan([table for plan in plans for table in plan.plan])
    path.write_text(merged.to_toml(), encoding="utf-8")
    notify(f"Saved the {'plan' if merged.plan else 'options'}. Read the next file with --mapping {path}.")


@reads_files
def run(
    paths: Annotated[
        list[str] | None, Argument(metavar="PATH", help="Files and folders to ingest.", show_default=False)
    ] = None,
    db: Db = DB,
    source: Source = None,
    citation: Citation = None,
    licence: Licence = None,
    reading: Reading = NO_READING_FLAGS,
    replaces: Replaces = None,
    strict: Strict = False,
    prefect: Prefect = None,
    workers: Workers = None,
    dask: Dask = None,
    wait: Wait = True,
) -> None:
    """The main job: ingest, fit, derive, correlate and report.

    Example: claybase run lab-results/ --source site-a
    """
    outcome = carry_out(
        "run",
        prefect is not False,
        db,
        paths=paths or [],
        source=source,
        citation=citation,
        licence=licence,
        replaces=replaces,
        strict=strict,
        workers=workers,
        dask=dask,
        wait=wait,
        **reading.keywords(),
    )
    tell_and_exit(outcome)


@reads_files
def ingest(
    paths: Annotated[list[str], Argument(metavar="PATH", help="Files and folders.")],
    db: Db = DB,
    source: Source = None,
    citation: Citation = None,
    licence: Licence = None,
    reading: Reading = NO_READING_FLAGS,
    replaces: Replaces = None,
    strict: Strict = False,
    save_mapping: Annotated[Path | None, Option(metavar="FILE", help="Save the reading plan, to use again.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show how the files would be read, and store nothing.")] = False,
    review: Annotated[
        bool, Option("--review", help="Show each file's plan to accept or change, even where a saved plan differs.")
    ] = False,
    prefect: Prefect = None,
    wait: Wait = True,
) -> None:
    """Read files and store their samples and curves.

    Example: claybase ingest swcc.xlsx --unit suction=cm --column "Feuchte=volumetric_water_content" --dry-run
    """
    if save_mapping and (save_mapping.suffix != ".toml" or not save_mapping.parent.is_dir()):
        raise ClaybaseError("--save-mapping takes a file name that ends in .toml, in a folder that exists.")
    outcome = carry_out(
        "ingest",
        prefect,
        db,
        paths=paths,
        source=source,
        citation=citation,
        licence=licence,
        replaces=replaces,
        strict=strict,
        dry_run=dry_run,
        review=review,
        wait=wait,
        **reading.keywords(),
    )
    try:
        if save_mapping:
            _save_mapping(save_mapping, reading.options(), outcome)
    except OSError as error:
        notify(f"The mapping was not saved: {error}")
    tell_and_exit(outcome)


def refit(db: Db = DB, prefect: Prefect = None, workers: Workers = None, dask: Dask = None, wait: Wait = True) -> None:
    """Fit what has changed, and derive the values that follow."""
    tell_and_exit(carry_out("refit", prefect, db, workers=workers, dask=dask, wait=wait))
