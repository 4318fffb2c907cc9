"""What `export` gives: a view, a sample's functions, a solver's input, a site's hand-over or an original file."""

import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from claybase.db.connection import view_names
from claybase.db.files import file_versions, original
from claybase.db.rows import whole_view
from claybase.db.samples import find_sample, load_samples, select_samples
from claybase.flows.queries.column_units import units_of, with_row_units
from claybase.flows.queries.functions import (
    OWN_CURVE,
    Numbers,
    check_methods,
    functions,
    with_chosen_curves,
    with_predicted_retention,
)
from claybase.flows.queries.report import replacing
from claybase.flows.queries.spreadsheets import Credit, write_table
from claybase.flows.queries.strata import Stresses, soft_soil
from claybase.flows.queries.workbook import workbook
from claybase.flows.steps.database import load_soils, reading
from claybase.flows.steps.files import check_output
from claybase.pipeline.correlations.open_library import RETENTION_PRIOR
from claybase.pipeline.derive import solvers
from claybase.pipeline.derive.chosen import Curves
from claybase.pipeline.derive.functions import in_units
from claybase.pipeline.soil import Soil
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.selection import Names, Selection
from claybase.schema.units import to_stored

_SOLVERS = {"hydrus": solvers.hydrus, "seepw": solvers.seepw, "plaxis": solvers.plaxis}
_UNITS = {
    "functions": ("m", "s"),
    "hydrus": ("cm", "day"),
    "mater": ("cm", "day"),
    "seepw": ("m", "s"),
    "plaxis": ("m", "day"),
}
"""The exports of one sample, each with its usual units of length and time."""
_NAMED = (*_UNITS, "original")
_OF_A_SITE = ("workbook", "soft-soil")
_FINE_SUCTIONS = np.append(0, np.logspace(-2, 6, 81))


@dataclass
class Export:
    """A table, or the bytes of a file in a format of its own. `notes` gives the methods and what was assumed."""

    title: str
    content: pd.DataFrame | bytes
    credit: Credit
    notes: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    """By column, where the headers do not state them."""

    def write(self, path: Path | None) -> None:
        """Write the file whole or not at all. With no path, a table goes to standard output as CSV."""
        if path is None:
            write_table(pd.DataFrame(self.content), self.title, self.credit, self.notes, None, self.units)
            return
        with replacing(path) as draft:
            if isinstance(self.content, bytes):
                draft.write_bytes(self.content)
            else:
                write_table(self.content, self.title, self.credit, self.notes, draft, self.units)


def _view(connection: sqlite3.Connection, name: str, selection: Selection) -> Export:
    views = view_names(connection)
    if name not in views:
        raise unknown("view or export", name, [*views, *_NAMED, *_OF_A_SITE])
    table = whole_view(connection, name)
    if selection.sources:
        if "source" not in table:
            raise ClaybaseError(f"{name} has no source column. Leave out --source.")
        table = table[Selection(selection.sources).mask(table)]
    notes = []
    if selection != Selection(selection.sources):
        if "source" not in table or "sample" not in table:
            raise ClaybaseError(f"{name} has no rows of samples. Select by --source alone.")
        chosen = load_samples(connection, select_samples(connection, selection))
        table = table.merge(chosen[["source", "sample"]].astype(object), on=["source", "sample"])
        notes.append(f"Selected: {selection}.")
    key = "name" if name.startswith("correlation") else "correlation" if name == "predictions" else None
    correlations = set(table[key].dropna()) if key in table else set()
    sources = set(table["source"]) if "source" in table else set() if correlations else None
    credit = Credit.of(connection, sources, correlations, key)
    return Export(name, with_row_units(table), credit, notes, units_of(connection, name, table))


def _check_request(db: Path, what: str, name: str | None, output: Path | None) -> None:
    if (what in _NAMED) != (name is not None):
        raise ClaybaseError(
            f"A name goes with {', '.join(_NAMED)}, as in `claybase export functions SAMPLE`, and not with a view."
        )
    suffixes = () if what in ("mater", "original") else (".xlsx",) if what == "workbook" else (".csv", ".xlsx")
    check_output(output, db, *suffixes)
    if what == "original" and output and output.exists():
        raise ClaybaseError("Give --output a new file name.")


@dataclass(frozen=True)
class Options:
    """The options of an export of one sample, named as those of the command. None is an option that is not given.

    `conductivity` is in the unit in which the export gives conductivities.
    """

    retention_model: str | None = None
    permeability: str | None = None
    conductivity: float | None = None
    predicted: bool | None = None
    length: str | None = None
    time: str | None = None
    units: Mapping[str, str] | None = None
    suction: Numbers | None = None
    shrinkage_model: str | None = None
    chi: str | None = None
    net_stress: float | None = None
    path: str | None = None
    curve: Curves = None
    stress: Stresses = None
    water: float | None = None

    def unused_by(self, what: str) -> list[str]:
        """The flags that are given, and that this export has no use for."""
        names = [name for name in vars(self) if name not in _OF_STRATA or what not in _OF_A_SITE]
        if what in _UNITS:
            names = [*_OF_STRATA, *(() if what == "functions" else _OF_FUNCTIONS)]
        given = [name for name in names if getattr(self, name) is not None]
        return ["--unit" if name == "units" else f"--{name.replace('_', '-')}" for name in given]


_OF_STRATA = ("stress", "water")
_OF_FUNCTIONS = ("units", "suction", "shrinkage_model", "chi", "net_stress")


def _request(soil: Soil, what: str, options: Options) -> solvers.Request:
    length, time = options.length or _UNITS[what][0], options.time or _UNITS[what][1]
    conductivity = options.conductivity
    if conductivity is not None:
        unit = f"{length}/{time}"
        if what == "functions":
            unit = (options.units or {}).get("conductivity", unit)
        conductivity = float(to_stored(np.array([conductivity], dtype=float), unit, "m/s")[0])
    check_methods(soil, options.retention_model, options.shrinkage_model, options.permeability, conductivity)
    return solvers.Request(options.retention_model, options.permeability, conductivity, length, time)


def _functions(soil: Soil, options: Options, request: solvers.Request) -> tuple[pd.DataFrame, list[str]]:
    found = functions(
        soil,
        _FINE_SUCTIONS if options.suction is None else options.suction,
        retention_model=options.retention_model,
        shrinkage_model=options.shrinkage_model,
        permeability=options.permeability or "fredlund",
        conductivity=request.conductivity,
        chi=options.chi or "microstructural",
        net_stress=options.net_stress or 0.0,
    )
    units = dict(options.units or {})
    if request.conductivity:  # it comes out in the unit in which it was given
        units.setdefault("conductivity", f"{request.length}/{request.time}")
    notes = [f"Sample {soil.properties['sample']}.", *found.notes]
    if (options.length or options.time) and not request.conductivity:
        notes.append("--length and --time are only the unit of --conductivity here. Choose a column's with --unit.")
    table = in_units(found.table, units)
    table.insert(list(table).index("flags") + 1, "assumptions", ",".join(found.assumptions))
    return table, notes


def _of_sample(soil: Soil, what: str, options: Options, credit: Credit) -> Export:
    request = _request(soil, what, options)
    soil = with_chosen_curves(soil, options.path, options.curve)
    if what == "mater":
        text, notes = solvers.mater_in(soil, request, f"{soil.properties['sample']}; {credit}")
        return Export(what, text.encode("ascii", errors="replace"), credit, notes)
    table, notes = _functions(soil, options, request) if what == "functions" else _SOLVERS[what](soil, request)
    return Export(what, table, credit, notes)


def _of_site(connection: sqlite3.Connection, what: str, selection: Selection, options: Options) -> Export:
    if what == "workbook":
        return Export(what, *workbook(connection, selection, options.stress, options.water))
    table = soft_soil(connection, selection, options.stress, options.water)
    return Export(what, table, Credit.of(connection, set(table["source"])), table.attrs["notes"])


def export(
    db: Path,
    what: str,
    name: str | None = None,
    output: Path | None = None,
    *,
    as_of: int | None = None,
    source: Names = None,
    stratum: Names = None,
    location: Names = None,
    depth: str | tuple[float, float] | None = None,
    description: Names = None,
    **options: Any,
) -> Export:
    """Make an export, and write it if there is an `output`.

    `source`, `stratum`, `location`, `depth` and `description` select the rows of a view.
    The `options` are the fields of `Options`.
    """
    selection = Selection.parse(source, stratum, location, depth, description)
    of_source = None if name is None else selection.only_source()
    _check_request(db, what, name, output)
    for option in options:
        if option not in vars(Options()):
            raise unknown("option", option, vars(Options()))
    chosen = Options(**options)
    with reading(db, as_of) as connection:
        if what in _OF_A_SITE:
            made = _of_site(connection, what, selection, chosen)
        elif name is None:
            made = _view(connection, what, selection)
        elif what == "original":
            content = original(connection, file_versions(connection, name, of_source)[-1])
            made = Export(what, content, Credit.of(connection, set()))
        else:
            (soil,) = load_soils(connection, [find_sample(connection, name, of_source)])
            used = with_predicted_retention(connection, soil) if chosen.predicted else soil
            credit = Credit.of(connection, {soil.properties["source"]}, () if used is soil else [RETENTION_PRIOR.name])
            made = _of_sample(used, what, chosen, credit)
            if chosen.predicted and used is soil:
                made.notes.append(OWN_CURVE)
    made.notes += [f"{flag} has no effect on `export {what}`." for flag in chosen.unused_by(what)]
    if output:
        made.write(output)
    return made
