"""The commands that look at what is stored."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...db.connection import query
from ..database import reading
from ..terminal import print_rows, say
from . import options as o

if TYPE_CHECKING:
    from ...pipeline.report.tables import SampleTables, Table
    from ...pipeline.soil import Soil


def sql(
    text: Annotated[str, Argument(metavar="QUERY", help="One SELECT on the views.")],
    db: o.Db = o.DB, style: o.Format = o.Style.table, as_of: o.AsOf = None,
) -> None:  # fmt: skip
    """Query the database, read-only.

    Example: claybase sql "SELECT sample, alpha, n FROM fit_van_genuchten WHERE status = 'ok'"
    """
    with reading(db, as_of) as connection:
        print_rows(*query(connection, text), style)


def print_sample(soil: "Soil", tables: "SampleTables", style: str, every: bool) -> None:
    """As CSV or JSON, the tables are stacked, with a column that names each."""
    import pandas as pd

    from ...pipeline.report.sample_figures import describe
    from ..terminal import print_frame

    parts: list[tuple[Table, int | None]] = [
        (tables.properties(soil), None),
        (tables.parameters(soil, None), None),
    ]
    for curve in soil.curves:
        fits = tables.fits(curve.id)
        fits.title = (
            f"Curve {curve.id}: {describe(curve)}; {curve.y_name} against {curve.x_name}, {len(curve.x)} points"
        )
        fits.rows = fits.rows or [[None, "not fitted yet", None, None, None, None]]
        parts += [(fits, curve.id), (tables.parameters(soil, curve.id, slice(None if every else 1)), curve.id)]
    frames = [
        (table.title, pd.DataFrame(table.rows, columns=table.columns), curve_id)
        for table, curve_id in [*parts, (tables.derived(soil), None)]
        if table.rows
    ]
    if style != "table":
        rows = [
            {"table": title, "curve_id": curve_id} | row
            for title, frame, curve_id in frames
            for row in frame.to_dict("records")
        ]
        print_frame(pd.DataFrame(rows, dtype=object), style)
        return
    say(f"{soil.properties['sample']} (source {soil.properties['source']})")
    for title, frame, _ in frames:
        say(f"\n{title}")
        print_frame(frame)


def show(
    sample: o.Sample, source: o.OfSource = None,
    every: Annotated[bool, Option("--all", help="Every model's parameters, not only the best one's.")] = False,
    db: o.Db = o.DB, style: o.Format = o.Style.table, as_of: o.AsOf = None,
) -> None:  # fmt: skip
    """A sample's properties, curves, ranked fits and derived values.

    Example: claybase show "Wallaceburg clay"
    """
    from ...db.samples import find_sample, load_collection, load_derived, load_fits
    from ...pipeline.fitting.results import ranked
    from ...pipeline.report.tables import SampleTables
    from ...pipeline.soil import soils

    with reading(db, as_of) as connection:
        ids = [find_sample(connection, sample, source)]
        results = ranked(*load_fits(connection, ids))
        (soil,) = soils(load_collection(connection, ids), results)
        print_sample(soil, SampleTables(results, load_derived(connection, ids)), style, every)


def models(
    name: Annotated[str | None, Argument(help="A model, to see its parameters.")] = None,
    style: o.Format = o.Style.table,
) -> None:
    """List the models, or describe one."""
    from ...pipeline.models import select

    if name is None:
        rows = [(model.name, model.kind, " ".join(model.names), model.reference) for model in select(None)]
        print_rows(("model", "kind", "parameters", "reference"), rows, style)
        return
    (model,) = select(name)
    if style == "table":
        say(f"{model.name}, for {model.kind} curves against {model.x}\n{model.formula}\n{model.reference}\n")
    limits = [["from the data" if callable(bound) else bound for bound in (p.low, p.high)] for p in model.parameters]
    parameters = [(p.name, p.unit, *ends, p.meaning) for p, ends in zip(model.parameters, limits, strict=True)]
    print_rows(("parameter", "unit", "low", "high", "meaning"), parameters, style)
