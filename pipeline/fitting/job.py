"""The unit of fitting work: one model on a chunk of curves. Arrays go in and frames come out."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from hashlib import blake2b

import numpy as np

from claybase.pipeline.fitting import solver
from claybase.pipeline.fitting.optimum import searched_points
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.results import Columns, RawResults, Results
from claybase.schema.batch import Batch, add_flag
from claybase.schema.units import Array

_CHUNK_POINTS = 50_000
_CHUNK_SECONDS = 3.0
_SECONDS_PER_POINT = 3e-8
"""For one evaluation of an equation."""


def blank(count: int) -> Array:
    """An empty string for each curve."""
    return np.full(count, "", dtype=object)


@dataclass(frozen=True)
class Shared:
    """The estimate of a parameter that was fitted over several curves, and is held fixed on each."""

    name: str
    std_error: float
    ci_low: float
    ci_high: float
    flags: str


@dataclass
class Job:
    """`flags` and `missing` have a string per curve; a curve with something missing is not fitted."""

    model: str
    curve_ids: Array
    batch: Batch
    flags: Array
    missing: Array
    shared: dict[int, Shared] = field(default_factory=dict)
    """By curve id."""
    own: Model | None = None
    """A user's model travels with its job, since another process does not know it by name."""

    @classmethod
    def of(cls, model: Model, curve_ids: Array, batch: Batch) -> "Job":
        """A job with no flags, and nothing missing."""
        return cls(model.name, curve_ids, batch, blank(len(batch)), blank(len(batch)), own=model if model.own else None)

    @property
    def declared(self) -> Model:
        return self.own or MODELS[self.model]

    def take(self, curves: Array) -> "Job":
        """The same job on the curves at these indices."""
        parts = {name: getattr(self, name)[curves] for name in ("curve_ids", "flags", "missing")}
        return replace(self, batch=self.batch.take(curves), **parts)

    @property
    def seconds(self) -> float:
        """A rough guess at its time on one core, from the number of times that the equation is evaluated."""
        model = self.declared
        fitted = sum(not parameter.inherited for parameter in model.parameters)
        search = model.search.zones * model.search.tries + 20 * model.search.kept * fitted
        refining = 10 * fitted
        points_searched = searched_points(model, self.batch).sum()
        return float(_SECONDS_PER_POINT * (search * points_searched + refining * len(self.batch.x)))

    def chunks(self) -> Iterator["Job"]:
        """The job in pieces that are small in memory and short in time. A job with no curves has none."""
        points = len(self.batch.x)
        pieces = int(max(points / _CHUNK_POINTS, self.seconds / _CHUNK_SECONDS)) + 1
        piece_of_curve = self.batch.starts * pieces // (points + 1)
        for piece in np.unique(piece_of_curve):
            yield self if pieces == 1 else self.take(np.flatnonzero(piece_of_curve == piece))

    def fingerprints(self) -> list[str]:
        """For each curve, a hash of all that its fit depends on."""
        model, batch = self.declared, self.batch
        points = np.column_stack([batch.x, batch.y, batch.weights, *batch.inputs.values()]).astype(float)
        limits = np.full((len(model.names), 2, len(batch)), np.nan)
        for name, pair in batch.limits.items():
            limits[model.names.index(name)] = pair
        numbers = np.vstack([*batch.known.values(), *limits]).T
        numbers = np.where(np.isnan(numbers), np.inf, numbers)  # NaN has more than one pattern of bits

        hashes = []
        for i, (curve_id, start, count) in enumerate(zip(self.curve_ids, batch.starts, batch.counts, strict=True)):
            words = f"{self.model} {model.revision} {solver.REVISION} {self.flags[i]}{self.missing[i]}"
            if batch.beneath is not None and batch.beneath[i]:
                words += f" resting on fits with t = {batch.beneath[i].t:.4f}"
            if curve_id in self.shared:
                words += f" ± {self.shared[curve_id].std_error:.4g}"
            content = words.encode() + numbers[i].tobytes() + points[start : start + count].tobytes()
            hashes.append(blake2b(content, digest_size=10).hexdigest())
        return hashes

    def _credit_shared(self, solution: solver.Solution) -> None:
        """Show a shared parameter as the fitted one that it is, though it was held on each curve."""
        fits, columns = solution.fits, solution.parameters
        for curve, curve_id in enumerate(self.curve_ids.tolist()):
            shared = self.shared.get(curve_id)
            if shared is None or fits["status"][curve] != "ok":
                continue
            row = solution.model.names.index(shared.name)
            fits["n_free"][curve] += 1
            columns["fixed"][row, curve] = False
            columns["std_error"][row, curve] = shared.std_error
            columns["ci_low"][row, curve] = shared.ci_low
            columns["ci_high"][row, curve] = shared.ci_high
            for flag in filter(None, shared.flags.split(",")):
                solution.flag(np.array([curve]), shared.name, flag)
        fits["aicc"] = solver.aicc(fits["sse"], fits["n_points"], fits["n_free"])

    def run(self) -> Results:
        """The results as they are stored, with the `correlations` between the parameters."""
        solution = self._solve()
        results = self._results_of(solution)
        results.parameters["correlations"] = _correlations(solution, results.parameters)
        return results.frames()

    def raw_results(self) -> RawResults:
        return self._results_of(self._solve())

    def _solve(self) -> solver.Solution:
        lacking = self.missing != ""
        solution = solver.solve(self.declared, self.batch, wanted=~lacking)
        solution.refuse(lacking, "missing_input", self.missing[lacking])
        if self.shared:
            self._credit_shared(solution)
        ok = solution.fits["status"] == "ok"
        add_flag(solution.fits["flags"], ok, self.flags[ok])
        return solution

    def _results_of(self, solution: solver.Solution) -> RawResults:
        labels = {"curve_id": self.curve_ids, "model": np.full(len(self.batch), self.model, dtype=object)}
        return RawResults(labels | solution.fits, _parameter_rows(solution))


def _correlations(solution: solver.Solution, rows: Columns) -> Array:
    """For each row of a parameter, its correlation with each later one that was fitted, as a JSON object or None."""
    names, matrices = solution.model.names, solution.correlations.round(10).tolist()
    keys, places = (
        [json.dumps(name, ensure_ascii=False) for name in names],
        {name: place for place, name in enumerate(names)},
    )
    texts = []
    for curve, name in zip(rows["fit_id"].tolist(), rows["name"], strict=True):
        place = places[name]
        later = zip(keys[place + 1 :], matrices[curve][place][place + 1 :], strict=True)
        pairs = ",".join([f"{key}:{value}" for key, value in later if not math.isnan(value)])
        texts.append(f"{{{pairs}}}" if pairs else None)
    return np.array(texts, dtype=object)


def _parameter_rows(solution: solver.Solution) -> Columns:
    """A row for each parameter of each fit that is ok, but for those that are idle."""
    declared, columns = solution.model.parameters, solution.parameters
    idle_values = np.array([[p.fixed if p.idle else np.nan] for p in declared])
    is_idle = columns["fixed"] & (columns["value"] == idle_values)
    is_stored = (solution.fits["status"] == "ok") & ~is_idle
    curve, row = np.nonzero(is_stored.T)
    labels = {
        "fit_id": curve,
        "name": np.array([p.name for p in declared], dtype=object)[row],
        "unit": np.array([p.unit for p in declared], dtype=object)[row],
    }
    return labels | {name: values[row, curve] for name, values in columns.items()}
