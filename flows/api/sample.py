"""One sample of a database."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from claybase.db.samples import find_sample, rows_of
from claybase.flows.queries.draws import draws_of
from claybase.flows.queries.functions import (
    OWN_CURVE,
    Numbers,
    functions,
    preconsolidation,
    settlement,
    with_predicted_retention,
)
from claybase.flows.queries.page_data import load_sample_results
from claybase.flows.queries.predictions import predicted_values
from claybase.flows.queries.sample import results_with_advice
from claybase.flows.steps.database import load_soils, reading
from claybase.pipeline.derive.functions import UNITS
from claybase.pipeline.report.markup import for_notebook
from claybase.pipeline.report.sample_figures import sample_figures
from claybase.pipeline.report.sample_page import sample_page
from claybase.pipeline.soil import Soil

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Sample:
    """A sample's data and results, from `Database.sample`. Each is read from the database when it is asked for."""

    def __init__(self, db: Path, as_of: int | None, name: str, source: str | None) -> None:
        self._db = db
        self._as_of = as_of
        with reading(db, as_of) as connection:
            row = rows_of(connection, "samples", find_sample(connection, name, source)).iloc[0]
        self.name: str = row["sample"]
        self.source: str = row["source"]

    @contextmanager
    def _reading(self) -> Iterator[tuple[sqlite3.Connection, int]]:
        with reading(self._db, self._as_of) as connection:
            yield connection, find_sample(connection, self.name, self.source)

    def _rows(self, view: str) -> pd.DataFrame:
        with self._reading() as (connection, sample_id):
            return rows_of(connection, view, sample_id)

    @property
    def properties(self) -> pd.DataFrame:
        """Its row of the view `samples`: index properties, and which of them are assumed."""
        return self._rows("samples")

    @property
    def curves(self) -> pd.DataFrame:
        """A row for each test."""
        return self._rows("curves")

    @property
    def points(self) -> pd.DataFrame:
        """The measured points, in stored units."""
        return self._rows("points")

    @property
    def fits(self) -> pd.DataFrame:
        """Every model on every curve, with its status and rank."""
        return self._rows("fits")

    @property
    def parameters(self) -> pd.DataFrame:
        """Fitted and published parameters, one to a row, with their 95% intervals."""
        return self._rows("parameters")

    @property
    def derived(self) -> pd.DataFrame:
        """Engineering values that follow from its own points."""
        return self._rows("derived")

    @property
    def classification(self) -> pd.DataFrame:
        """Its classes by plasticity, volume change, collapse and texture."""
        return self._rows("classification")

    @property
    def reported(self) -> pd.DataFrame:
        """Results that a lab or a paper worked out."""
        return self._rows("reported")

    @property
    def predictions(self) -> pd.DataFrame:
        """What other samples suggest for the values that it lacks, with 95% bands."""
        return self._rows("predictions")

    def predict(self, suction: float | Iterable[float] | None = None) -> pd.DataFrame:
        """Its predictions, with the water content at these suctions, in kPa."""
        with self._reading() as (connection, _):
            return predicted_values(connection, self.name, self.source, suction)

    def draws(self, model: str, n: int = 1000, seed: int | None = None, *, curve: int | None = None) -> pd.DataFrame:
        """`n` random parameter sets of a model's fit, inside its bounds and with its covariances: a column for each.

        `curve` is the `curve_id`, if the model was fitted to several. The frame's `attrs["notes"]` go with it.
        """
        with self._reading() as (connection, sample_id):
            return draws_of(connection, sample_id, model, n, seed, curve)

    def _soil(self) -> Soil:
        with self._reading() as (connection, sample_id):
            (soil,) = load_soils(connection, [sample_id])
        return soil

    def functions(self, suction: Numbers | None = None, *, predicted: bool = False, **options: Any) -> pd.DataFrame:
        """Water contents, void ratio, storage, permeability and strength at these suctions, in kPa.

        The options are those of `claybase derive`, such as `retention_model`, `permeability`, `path` and `curve`.
        With `predicted`, a sample that has no fitted retention curve gets the one predicted for it.
        The frame's `attrs["notes"]` gives the methods, what was assumed and what is missing.
        """
        soil = used = self._soil()
        if predicted:
            with self._reading() as (connection, _):
                used = with_predicted_retention(connection, soil)
        found = functions(used, suction, **options)
        if predicted and used is soil:
            found.notes.append(OWN_CURVE)
        table = found.table.rename(columns={name: f"{name} [{unit}]" for name, unit in UNITS.items()})
        table.attrs["notes"] = found.notes
        return table

    def settlement(self, stress: Numbers, thickness: float, **options: Any) -> pd.DataFrame:
        """On wetting, of a layer `thickness` metres thick under each stress in kPa. Negative is heave."""
        return settlement(self._soil(), stress, thickness, **options)

    def preconsolidation(self, **options: Any) -> pd.DataFrame:
        """The preconsolidation stress by each construction. `virgin_line`, `first_line` and `bend` redraw them."""
        return preconsolidation(self._soil(), **options)

    def plot(self) -> list["Figure"]:
        """Its figures in the report, as Matplotlib figures. Save one with its `savefig`."""
        from claybase.pipeline.report.printing import draw  # Matplotlib is slow to import

        with self._reading() as (connection, sample_id):
            (results,) = load_sample_results(connection, [sample_id])
        return [draw(figure, results.subject) for figure in sample_figures(results)]

    def _repr_html_(self) -> str:
        with self._reading() as (connection, sample_id):
            return for_notebook(sample_page(results_with_advice(connection, sample_id, to_draw=True)))

    def __repr__(self) -> str:
        return f"<claybase sample {self.name!r} of source {self.source!r}>"
