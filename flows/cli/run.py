"""The commands `run`, `ingest` and `refit`."""

from pathlib import Path
from typing import Annotated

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


def tell_and_exit(outcome: Outcome, style: str = "table") -> None:
    """Tell what a run did. A refused file makes the exit status 1."""
    from claybase.flows.cli.summary import tell

    tell(outcome, style)
    if outcome.refused:
        raise Exit(1)


def _save_mapping(path: Path, given: str, outcome: Outcome) -> None:
    """Save the given options, with the answers typed at the terminal unless those differ between the files."""
    answers = {file.answers for file in outcome.files if file.answers}
    if len(answers) > 1:
        notify("Your answers differ between the files, so the mapping leaves them out.")
    path.write_text(answers.pop() if len(answers) == 1 else given, encoding="utf-8")
    notify(f"Saved the options. Use them with --mapping {path}.")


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
    save_mapping: Annotated[Path | None, Option(metavar="FILE", help="Save the reading options, to use again.")] = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Show how the files would be read, and store nothing.")] = False,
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
        wait=wait,
        **reading.keywords(),
    )
    try:
        if save_mapping:
            _save_mapping(save_mapping, reading.options().to_toml(), outcome)
    except OSError as error:
        notify(f"The mapping was not saved: {error}")
    tell_and_exit(outcome)


def refit(db: Db = DB, prefect: Prefect = None, workers: Workers = None, dask: Dask = None, wait: Wait = True) -> None:
    """Fit what has changed, and derive the values that follow."""
    tell_and_exit(carry_out("refit", prefect, db, workers=workers, dask=dask, wait=wait))
