"""One sample with its stored results, from which its page and `show` are written."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from claybase.pipeline.report.blocks import Advice
from claybase.pipeline.report.topics import ALL_TOPICS, Topics
from claybase.pipeline.results import Results
from claybase.pipeline.soil import Fit, Soil

Row = dict[str, Any]


@dataclass
class SampleResults:
    """A `Soil` with its rows of the views. A row has the names of its view, and None for what is missing.

    fits             The fits of every status, the best first. `parameters` is by the id of the fit.
    predicted_curve  The rows of a predicted retention curve, at suctions close enough to draw it.
    warnings         What needs attention. `suggestions` would improve the answers, with no further test.
    topics           What its source is about.
    """

    soil: Soil
    fits: list[Row]
    parameters: dict[int, list[Row]]
    derived: list[Row] = field(default_factory=list)
    classification: list[Row] = field(default_factory=list)
    reported: list[Row] = field(default_factory=list)
    predictions: list[Row] = field(default_factory=list)
    predicted_curve: list[Row] = field(default_factory=list)
    edits: list[Row] = field(default_factory=list)
    warnings: list[Advice] = field(default_factory=list)
    suggestions: list[Advice] = field(default_factory=list)
    topics: Topics = ALL_TOPICS

    @property
    def subject(self) -> str:
        """The sample's name, as it heads a printed figure."""
        name = self.soil.properties["sample"]
        return f"{name} (generated points)" if self.soil["generated"] == 1 else name

    def fits_of(self, curve_id: int) -> list[Row]:
        return [fit for fit in self.fits if fit["curve_id"] == curve_id]

    def parameters_of(self, fit: Fit) -> list[Row]:
        """The rows of a fit's parameters, in the order of the model's declaration."""
        order = {name: i for i, name in enumerate(fit.model.names)}
        return sorted(self.parameters[fit.id], key=lambda row: order.get(row["name"], len(order)))


def _grouped(frame: pd.DataFrame, key: str) -> dict[int, list[Row]]:
    groups: dict[int, list[Row]] = defaultdict(list)
    names = list(frame.columns)
    cells = frame.to_numpy(object, copy=True)
    cells[frame.isna().to_numpy()] = None
    for values in cells.tolist():
        row = dict(zip(names, values, strict=True))
        groups[row[key]].append(row)
    return groups


def sample_results(soils: Sequence[Soil], results: Results, **frames: pd.DataFrame) -> list[SampleResults]:
    """Give each soil its rows. Each of `frames` is named after a field of `SampleResults`, and has `sample_id`."""
    fits = _grouped(results.fits.sort_values("rank", kind="stable").rename_axis("id").reset_index(), "sample_id")
    parameters = _grouped(results.parameters, "fit_id")
    rows = {name: _grouped(frame, "sample_id") for name, frame in frames.items()}
    found = []
    for soil in soils:
        own_rows: dict[str, Any] = {name: groups[soil.id] for name, groups in rows.items()}
        found.append(SampleResults(soil, fits[soil.id], parameters, **own_rows))
    return found
