"""The commands that write files for people and for solvers."""

import re
import sqlite3
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...schema.errors import ClaybaseError, unknown
from ..database import load_soils, reading
from ..finding import REPORT, is_ours
from ..terminal import notify, progress, say
from . import options as o
from .answers import tabulate

if TYPE_CHECKING:
    import pandas as pd

    from ...pipeline.report.figure import Figure
    from ...pipeline.soil import Soil

_OF_ONE = ("functions", "hydrus", "mater", "original")


class Length(StrEnum):
    mm = "mm"
    cm = "cm"
    m = "m"


class Time(StrEnum):
    s = "s"
    min = "min"
    hour = "hour"
    day = "day"
    year = "year"


def _check_output(path: Path | None, db: Path, *suffixes: str) -> None:
    if path and suffixes and path.suffix.lower() not in suffixes:
        raise ClaybaseError(f"--output must end in {' or '.join(suffixes)}.")
    if path and path.name != REPORT and is_ours(path.resolve(), db.resolve()):
        raise ClaybaseError("--output would overwrite the database.")


def report(
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="By default report.html beside the database."),
    ] = None,
    db: o.Db = o.DB,
) -> None:
    """Write the report: one HTML file that works offline."""
    from ..reporting import write_report

    _check_output(output, db, ".html", ".htm")
    say(f"Report: {write_report(db, output or db.resolve().with_name(REPORT))}")


def _save(figures: list[tuple[str, str, "Figure"]], folder: Path, image: str) -> None:
    """Each figure comes with the start of its file's name and with its subject."""
    import warnings

    from ...pipeline.report.printing import save

    if not figures:
        raise ClaybaseError("There is nothing to plot: no curve, published parameter set or refit.")
    folder.mkdir(parents=True, exist_ok=True)
    with progress("Plotting", len(figures)) as advance, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        for start, subject, figure in figures:
            path = folder / f"{start}{figure.name}.{image}"
            save(figure, path, subject)
            notify(f"Saved {path}")
            advance(1)


def save_samples(soils: list["Soil"], folder: Path, image: str) -> None:
    from ...pipeline.report.sample_figures import sample_figures

    figures, taken = [], set()
    for soil in soils:
        name = soil.properties["sample"]
        start = re.sub(r"[^\w.-]+", "_", name).strip("_.-")[:60] or "sample"
        start += f"_{soil.id}" * (start.lower() in taken)
        taken.add(start.lower())
        figures += [
            (f"{start}-", name + " (generated points)" * (soil["generated"] == 1), figure)
            for figure in sample_figures(soil)
        ]
    _save(figures, folder, image)


def plot(
    sample: Annotated[str | None, Argument(help="A sample's name, or SOURCE/NAME.")] = None,
    correlation: Annotated[str | None, Option(help="Plot this correlation instead.")] = None,
    output: o.Folder = Path("plots"),
    image: Annotated[o.Image, Option("--image", "--format", help="Their format.")] = o.Image.png,
    source: o.OfSource = None, db: o.Db = o.DB, as_of: o.AsOf = None,
) -> None:  # fmt: skip
    """Save the report's figures of a sample or a correlation.

    Example: claybase plot "Regina clay 196 kPa" --image pdf
    """
    from ...db.samples import find_sample
    from ..correlate import declared
    from ..reporting import figures_of_correlation

    if (sample is None) == (correlation is None):
        raise ClaybaseError("Give a sample, or --correlation NAME.")
    if output.suffix.lstrip(".") in list(o.Image):
        raise ClaybaseError(
            "--output is a folder, since there are several figures. "
            f"Choose their format with --image {output.suffix[1:]}."
        )
    with reading(db, as_of) as connection:
        if sample is not None:
            save_samples(load_soils(connection, [find_sample(connection, sample, source)]), output, image)
            return
        known = {one.name: one for one in declared(connection)}
        if correlation not in known:
            raise unknown("correlation", str(correlation), known)
        _save(
            [("", correlation, figure) for figure in figures_of_correlation(connection, known[correlation])[0]],
            output,
            image,
        )


def _view(connection: sqlite3.Connection, name: str, source: str | None) -> "pd.DataFrame":
    import pandas as pd

    views = [row[0] for row in connection.execute("SELECT name FROM sqlite_master WHERE type = 'view'")]
    if name not in views:
        raise unknown("view or export", name, [*views, *_OF_ONE])
    cursor = connection.execute('SELECT * FROM "{}"'.format(name.replace('"', '""')))
    table = pd.DataFrame(cursor.fetchall(), columns=[column[0] for column in cursor.description], dtype=object)
    if source and "source" not in table:
        raise ClaybaseError(f"{name} has no source column. Leave out --source.")
    return table[table["source"] == source] if source else table


def export(
    what: Annotated[
        str, Argument(help="A view; or functions, hydrus or mater of a sample; or the original of a file.")
    ],
    name: Annotated[str | None, Argument(help="That sample or file.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="A .csv or .xlsx file. By default CSV is printed.")
    ] = None,
    units: Annotated[
        list[str] | None, Option("--unit", metavar="NAME=UNIT", help="functions: a column's unit, such as suction=m.")
    ] = None,
    suctions: o.Suctions = None, retention_model: o.RetentionModel = None, shrinkage_model: o.ShrinkageModel = None,
    permeability: o.PermeabilityMethod = o.Permeability.fredlund, net_stress: o.NetStress = 0,
    length: Annotated[Length, Option(help="hydrus, mater: the unit of length.")] = Length.cm,
    time: Annotated[Time, Option(help="hydrus, mater: the unit of time.")] = Time.day,
    conductivity: Annotated[
        float | None, Option(help="hydrus, mater: the saturated conductivity, in those units.")
    ] = None,
    source: Annotated[str | None, Option(help="Only this source.")] = None, db: o.Db = o.DB, as_of: o.AsOf = None,
) -> None:  # fmt: skip
    """Export a view, a sample's functions, HYDRUS input or an original file.

    Examples: claybase export parameters -o parameters.xlsx; claybase export functions B1 --unit suction=m -o b1.csv;
    claybase export mater B1 --conductivity 25 -o Mater.in
    """
    from contextlib import nullcontext

    import numpy as np

    from ...db.choices import file_versions
    from ...db.files import original
    from ...db.samples import find_sample
    from ...pipeline.report import solvers
    from ..exporting import Credit, write_table
    from ..reporting import replacing

    if (what in _OF_ONE) != (name is not None):
        raise ClaybaseError(
            f"A name goes with {', '.join(_OF_ONE)}, as in `claybase export functions SAMPLE`, and not with a view."
        )
    if conductivity is not None and not 0 < conductivity < np.inf:
        raise ClaybaseError("--conductivity must be above zero.")
    output = output or (Path("Mater.in") if what == "mater" else None)
    _check_output(output, db, *(() if what in ("mater", "original") else (".csv", ".xlsx")))
    notes: list[str] = []
    with reading(db, as_of) as connection, replacing(output) if output else nullcontext() as draft:
        if name is None:
            table = _view(connection, what, source)
            write_table(
                table,
                what,
                Credit.of(connection, set(table["source"]) if "source" in table else None),
                notes,
                draft,
            )
        elif what == "original":
            if draft is None or (output and output.exists()):
                raise ClaybaseError("Give --output a new file name.")
            draft.write_bytes(original(connection, file_versions(connection, name, source)[-1]))
        else:
            (soil,) = load_soils(connection, [find_sample(connection, name, source)])
            credit = Credit.of(connection, {soil.properties["source"]})
            if what == "functions":
                fine = np.r_[0, np.logspace(-2, 6, 81)]
                functions = tabulate(soil, suctions, retention_model, shrinkage_model, permeability, net_stress, fine)
                notes = [f"Sample {soil.properties['sample']}.", *functions.notes]
                table = solvers.in_units(functions.table, o.pairs(units, "--unit"))
                write_table(table.assign(assumptions=",".join(functions.assumptions)), what, credit, notes, draft)
            else:
                notes = solvers.hydrus_notes(soil, conductivity)
                if what == "hydrus":
                    write_table(
                        solvers.hydrus_parameters(soil, conductivity, length, time),
                        what,
                        credit,
                        notes,
                        draft,
                    )
                elif draft:
                    text = solvers.mater_in(
                        soil,
                        conductivity,
                        length,
                        time,
                        retention_model,
                        f"{soil.properties['sample']}; {credit}",
                    )
                    draft.write_text(text, encoding="ascii", errors="replace")
    for note in notes + [f"Wrote {output}"] * bool(output):
        notify(note)
