"""A database, for a notebook or a script."""

import operator
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from claybase.db.backup import back_up
from claybase.db.connection import query, revision_of
from claybase.db.restore import restore
from claybase.flows.api.changes import Changes, File
from claybase.flows.api.ground import Ground
from claybase.flows.api.sample import Sample
from claybase.flows.queries import correlation as one_correlation
from claybase.flows.queries import history
from claybase.flows.queries.models import list_models, list_parameters
from claybase.flows.queries.predictions import next_tests, outdated_notes, predicted_values
from claybase.flows.queries.void_ratio_curves import void_ratio_curves
from claybase.flows.steps.database import models_of, reading
from claybase.flows.steps.files import check_output
from claybase.flows.steps.request import database_path
from claybase.pipeline.predictions.advice import NextTests
from claybase.schema.errors import ClaybaseError
from claybase.schema.selection import Names, Selection
from claybase.schema.text import with_plain_text
from claybase.schema.words import db_option

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _bindable(value: Any) -> Any:
    """SQLite would take a NumPy integer for bytes, and quietly match no row."""
    return value.item() if isinstance(value, np.generic) else value


class Database(Changes, Ground):
    """What `claybase.open` returns. It holds no connection, so there is nothing to close.

    Each method does what the command of its name does, with the same options. It prints nothing, and raises
    `ClaybaseError` for whatever a user can mend.
    """

    def __init__(self, path: File | None = None, as_of: int | None = None) -> None:
        self.path = Path(database_path(path)).expanduser().resolve()
        self.as_of = None if as_of is None else operator.index(as_of)
        revision_of(self.path)  # a file that is not ours is refused now,
        if as_of is not None:
            with self._reading():  # and so is a run that never was
                pass

    def __repr__(self) -> str:
        if self.as_of is None:
            return f"claybase.open({str(self.path)!r})"
        return f"claybase.open({str(self.path)!r}, as_of={self.as_of})"

    def _reading(self) -> AbstractContextManager[sqlite3.Connection]:
        return reading(self.path, self.as_of)

    def sql(self, text: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> pd.DataFrame:
        """The rows of one SELECT on the views. `parameters` fill its `?` marks, or its `:names` from a dict."""
        bound: list[Any] | dict[str, Any]
        if isinstance(parameters, Mapping):
            bound = {name: _bindable(value) for name, value in parameters.items()}
        else:
            bound = [_bindable(value) for value in parameters]
        with self._reading() as connection:
            names, rows = query(connection, text, bound)
        return with_plain_text(pd.DataFrame.from_records(rows, columns=names))

    def sample(self, name: str, source: str | None = None) -> Sample:
        """The sample called `name`, or `source/name`."""
        return Sample(self.path, self.as_of, str(name), source)

    def models(self, name: str | None = None) -> pd.DataFrame:
        """The built-in models and this database's own, or the parameters of one. See `add_model` and `drop_model`."""
        known = models_of(self.path, self.as_of)
        return list_models(known) if name is None else list_parameters(name, known)

    def predict(
        self,
        sample: str | None = None,
        source: str | None = None,
        suction: float | Iterable[float] | None = None,
        *,
        correlation: str | None = None,
    ) -> pd.DataFrame:
        """The rows of the view `predictions` for a sample, a source or all. `suction` (kPa) sets where θ is given.

        The frame's `attrs["notes"]` names the samples that have changed since predictions were last made.
        With `correlation`, it has that one's value and band for each sample that has its predictors.
        """
        name = None if sample is None else str(sample)
        with self._reading() as connection:
            if correlation is not None:
                return one_correlation.predicted(connection, correlation, name, source)
            rows = predicted_values(connection, name, source, suction)
            rows.attrs["notes"] = outdated_notes(connection, name, source) if self.as_of is None else []
        return rows

    def correlation(self, name: str, *, definition: bool = False) -> pd.DataFrame | str:
        """Its coefficients with their intervals, n and errors, or its `definition` as TOML.

        The frame's `attrs["notes"]` has the equation and its range, and `attrs["cite"]` all whose data are in it.
        """
        with self._reading() as connection:
            return (one_correlation.definition if definition else one_correlation.coefficients)(connection, name)

    def next_tests(self, source: str) -> NextTests:
        """How much one more test would narrow a source's bands, and which of its samples are least known."""
        with self._reading() as connection:
            return next_tests(connection, source)

    def predict_void_ratio(
        self,
        sample: str | None = None,
        source: str | None = None,
        properties: dict[str, float | None] | None = None,
        **options: Any,
    ) -> pd.DataFrame:
        """Void ratio against suction and stress, from the index properties of stored samples or from `properties`.

        The options are `suction`, `stress`, `region` and `coefficients`. The frame's `attrs["notes"]` go with it.
        """
        name = None if sample is None else str(sample)
        table, notes = void_ratio_curves(self.path, name, source, properties, as_of=self.as_of, **options)
        table.attrs["notes"] = notes
        return table

    def attention(self) -> pd.DataFrame:
        """What needs attention, the gravest first, each with its cause and the command that mends it."""
        from claybase.flows.queries import site

        with self._reading() as connection:
            return site.attention(connection, db_option(self.path))

    def plot(
        self,
        samples: Sequence[str] | None = None,
        *,
        source: Names = None,
        stratum: Names = None,
        location: Names = None,
        depth: str | tuple[float | None, float | None] | None = None,
        description: Names = None,
        correlation: str | None = None,
        model: str | None = None,
        level: bool = False,
    ) -> list["Figure"]:
        """The charts of the site or of a part of it, or those of a correlation, as Matplotlib figures.

        Or the curves of several `samples` overlaid, each with its best fit or with that of `model`.
        """
        from claybase.flows.queries import correlation_pages, site
        from claybase.pipeline.report.printing import draw

        selection = Selection.parse(source, stratum, location, depth, description)
        if correlation is not None and (selection or samples):
            raise ClaybaseError("Give a correlation or a part of the site, not both.")
        with self._reading() as connection:
            if samples or model:
                names = [samples] if isinstance(samples, str) else list(map(str, samples or ()))
                return [draw(figure) for figure in site.overlaid(connection, names, selection.only_source(), model)]
            if correlation is None:
                figures, subject = site.charts(connection, selection, level)
                return [draw(figure, subject) for figure in figures]
            return [draw(figure, correlation) for figure in correlation_pages.figures(connection, correlation)]

    def report(self, output: File | None = None, source: str | None = None) -> Path:
        """Write the report, by default as report.html beside the database. With `source` it holds that source alone."""
        from claybase.flows.queries.report import report_path, write_report

        path = Path(output).expanduser() if output else report_path(self.path, source)
        check_output(path, self.path, ".html", ".htm")
        return write_report(self._present(), path, source)

    def export(
        self, what: str, name: str | None = None, output: File | None = None, **options: Any
    ) -> pd.DataFrame | bytes:
        """A view, or for the sample or file `name` what `claybase export` makes. With `output` it is also written.

        A table comes as a frame, with `notes`, `credit` and `units` in its `attrs`, and any other file as bytes.
        """
        from claybase.flows.queries.exports import export

        path = Path(output).expanduser() if output else None
        made = export(self.path, what, name, path, as_of=self.as_of, **options)
        if isinstance(made.content, bytes):
            return made.content
        table = with_plain_text(made.content.infer_objects())
        table.attrs.update(notes=made.notes, credit=str(made.credit), units=made.units)
        return table

    def runs(self) -> pd.DataFrame:
        """The runs, with the numbers of files, curves, fits and correlation versions that each added."""
        return history.runs(self.path, self.as_of)

    def diff(self, first: int, second: int) -> pd.DataFrame:
        """A row for each thing that came, went or moved between the states after two runs."""
        return history.diff(self.path, operator.index(first), operator.index(second))

    def check(self) -> history.Soundness:
        """Verify the pages, links, stored files and current state. Damage is a `ClaybaseError`."""
        return history.check(self.path)

    def backup(self, target: File, *, overwrite: bool = False) -> Path:
        """Copy the database to one file. It is safe at any time, even during a run."""
        path = Path(target).expanduser()
        back_up(self._present(), path, overwrite)
        return path

    def restore(self, backup: File, *, wait: bool = True) -> Path | None:
        """Put a backup in the database's place. Returns the path under which what was there is kept."""
        return restore(self._present(), Path(backup).expanduser(), wait)
