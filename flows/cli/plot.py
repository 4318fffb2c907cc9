"""The command `plot`."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from claybase.flows.cli.options import ALL_SAMPLES, DB, AsOf, Db, Folder, Image, Level, Selecting, selects_samples
from claybase.flows.cli.terminal import notify, progress
from claybase.flows.queries.figure_files import check_folder_for_figures, file_stem
from claybase.flows.steps.database import reading
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import first_few

if TYPE_CHECKING:
    from claybase.pipeline.report.figure import Figure
    from claybase.pipeline.report.sample_results import SampleResults


def _save(plots: list[tuple["Figure", str, str]], folder: Path, image: str) -> None:
    """Each figure comes with the stem of its file's name, and the subject that heads it."""
    from claybase.pipeline.report.printing import lacking_letters, save

    if not plots:
        raise ClaybaseError("There is nothing to plot: no curve, parameter set, prediction or index property.")
    folder.mkdir(parents=True, exist_ok=True)
    with progress("Plotting", len(plots)) as advance:
        for figure, stem, subject in plots:
            path = folder / f"{stem}.{image}"
            save(figure, path, subject)
            notify(f"Saved {path}")
            advance(1)
    lacking = dict.fromkeys("".join(lacking_letters(figure, subject) for figure, _, subject in plots))
    if lacking and image != "svg":
        notify(
            f"Note: no installed font has {first_few(list(lacking))}, so these print as boxes. Install one that has, "
            "such as Noto Sans CJK, or use --image svg, which leaves the font to the viewer."
        )


def save_samples(samples: list["SampleResults"], folder: Path, image: str, earlier: Iterable[str] = ()) -> None:
    """The files start with the sample's name, and with its id too where an earlier name gives the same."""
    from claybase.pipeline.report.sample_figures import sample_figures

    plots, taken = [], {file_stem(name).lower() for name in earlier}
    for results in samples:
        start = file_stem(results.soil.properties["sample"])
        if start.lower() in taken:
            start = f"{start}_{results.soil.id}"
        taken.add(start.lower())
        plots += [(figure, f"{start}-{figure.name}", results.subject) for figure in sample_figures(results)]
    _save(plots, folder, image)


@selects_samples
def plot(
    samples: Annotated[
        list[str] | None, Argument(metavar="[SAMPLE]...", help="A sample's name, or SOURCE/NAME. Several are overlaid.")
    ] = None,
    correlation: Annotated[str | None, Option(metavar="NAME", help="Plot this correlation.")] = None,
    model: Annotated[str | None, Option(metavar="NAME", help="Overlay this model, in place of each best fit.")] = None,
    output: Folder = Path("plots"),
    image: Annotated[Image, Option("--image", "--format", help="Their format.")] = "png",
    level: Level = False,
    selecting: Selecting = ALL_SAMPLES,
    db: Db = DB,
    as_of: AsOf = None,
) -> None:
    """Save the report's figures for print: those of the site, or of a sample or a correlation.

    Example: claybase plot "Regina clay 196 kPa" --image pdf
    """
    from claybase.db.samples import find_sample, sample_names
    from claybase.flows.queries import correlation_pages, site
    from claybase.flows.queries.page_data import load_sample_results

    selection, sample = selecting.selection(), samples[0] if samples else None
    selects_ground = bool(selection if sample is None else replace(selection, sources=()))
    if [sample is not None, correlation is not None, selects_ground].count(True) > 1:
        raise ClaybaseError("Give a sample, or --correlation, or a part of the site: only one of them.")
    if level and (sample is not None or correlation is not None):
        raise ClaybaseError("--level is for the charts of a site.")
    check_folder_for_figures(output, image)
    with reading(db, as_of) as connection:
        if model or len(samples or ()) > 1:
            figures = site.overlaid(connection, samples or [], selection.only_source(), model)
            _save([(figure, figure.name, "") for figure in figures], output, image)
            return
        if sample is not None:
            sample_id = find_sample(connection, sample, selection.only_source())
            earlier = sample_names(connection, range(sample_id))
            save_samples(load_sample_results(connection, [sample_id]), output, image, earlier)
            return
        if correlation is not None:
            figures, subject = correlation_pages.figures(connection, correlation), correlation
        else:
            figures, sources = site.charts(connection, selection, level)
            names = [sources, *selection.locations, *selection.strata, *selection.descriptions]
            subject = ", ".join(filter(None, [*names, selecting.depth and f"{selecting.depth} m"]))
    _save([(figure, figure.name, subject) for figure in figures], output, image)
