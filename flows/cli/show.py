"""The command `show`."""

import shutil
from typing import TYPE_CHECKING, Annotated

from typer import Option

from claybase.flows.cli.options import DB, AsOf, Db, Format, OfSource, Sample
from claybase.flows.cli.terminal import print_frame, say
from claybase.flows.steps.database import reading

if TYPE_CHECKING:
    from claybase.pipeline.report.sample_results import SampleResults


def screen_width() -> int:
    """Longer lines are hard to read, however wide the terminal."""
    return min(shutil.get_terminal_size((120, 24)).columns, 120)


def print_sample(results: "SampleResults", every_model: bool) -> None:
    from claybase.pipeline.report.plain_text import lines
    from claybase.pipeline.report.sample_page import OTHER_MODELS, sample_page

    blocks = sample_page(results, with_figures=False)
    for line in lines(blocks, screen_width(), left_out=() if every_model else (OTHER_MODELS,)):
        say(line)


def show(
    sample: Sample,
    source: OfSource = None,
    every: Annotated[bool, Option("--all", help="Every model's parameters, not only the best one's.")] = False,
    db: Db = DB,
    style: Format = "table",
    as_of: AsOf = None,
) -> None:
    """A sample's answers, with its properties, its ranked fits, and the tests that it lacks.

    Example: claybase show "Wallaceburg clay"
    """
    from claybase.db.samples import find_sample
    from claybase.flows.queries.sample import results_with_advice
    from claybase.pipeline.report.tables import long_table
    from claybase.schema.words import db_option

    with reading(db, as_of) as connection:
        sample_id = find_sample(connection, sample, source)
        results = results_with_advice(connection, sample_id, to_draw=False, db_option=db_option(str(db)))
    if style == "table":
        print_sample(results, every)
    else:
        print_frame(long_table(results, every), style)
