"""Store a user's decisions, each as a run: retract, fix and pool."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from claybase.db import choices
from claybase.db.pools import POOLED
from claybase.db.rows import Run
from claybase.db.samples import find_sample, load_collection
from claybase.flows.steps.check import check
from claybase.flows.steps.database import load_soils, up_to_date, writing
from claybase.pipeline.derive.preconsolidation import check_choice
from claybase.pipeline.models import select
from claybase.pipeline.models.declaration import Model
from claybase.schema.dataset import Collection
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.kinds import KINDS, PATHS


@dataclass
class Decision:
    """The run that stored a decision, what now holds, and what else the user should know."""

    run_id: int
    message: str
    notices: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        return f"Run {self.run_id}: {self.message}"


@contextmanager
def _deciding(db: Path, command: str, wait: bool) -> Iterator[Run]:
    """A run that stores a decision, after which the samples are checked again."""
    with up_to_date(db), writing(db, command, wait) as run:
        yield run
        check(run)


def retract(
    db: Path,
    *,
    file: str | os.PathLike[str] | None = None,
    sample: str | None = None,
    curve: int | None = None,
    points: Sequence[int] | None = None,
    reason: str | None = None,
    undo: bool = False,
    source: str | None = None,
    wait: bool = True,
) -> Decision:
    """Withdraw a file, a sample, a curve or the `points` of a curve, or with `undo` bring it back."""
    positions = [] if points is None else [int(position) for position in points]
    if [file, sample, curve].count(None) != 2 or (positions and curve is None):
        raise ClaybaseError("Give one of --file, --sample and --curve; --point goes with --curve.")
    if undo:
        reason = None
    elif not reason or not reason.strip():
        raise ClaybaseError("Say why, with --reason.")
    notices = []
    with _deciding(db, "retract --undo" if undo else "retract", wait) as run:
        if file is not None:
            choices.retract_file(run, os.fspath(file), source, reason)
        elif sample is not None:
            choices.retract_sample(run, find_sample(run.connection, sample, source, retracted=True), reason)
        elif curve is not None:
            choices.retract_curve(run, int(curve), positions, reason)
            if not undo:
                for other, position in choices.points_of_same_rows(run.connection, int(curve), positions):
                    notices.append(f"The same reading is also --curve {other} --point {position}, which stays.")
    done = "restored" if undo else "retracted"
    return Decision(run.id, f"{done}. The next `claybase run` refits what depends on it.", notices)


def _check_limits(model: Model, name: str, limits: choices.Limits) -> None:
    declared = {parameter.name: parameter for parameter in model.parameters}
    if name not in declared:
        raise unknown(f"parameter of {model.name}", name, declared)
    parameter = declared[name]
    if parameter.inherited:
        raise ClaybaseError(f"{model.name}.{name} is taken from the {model.rests_on} fit. Fix it there.")
    # A bound that follows from the data is not known here. Of such parameters, only e_n can be negative.
    least = -math.inf if name == "e_n" else 0
    if not callable(parameter.low):
        least = parameter.low
    most = math.inf if callable(parameter.high) else parameter.high
    for value in limits:
        if value is not None and not (math.isfinite(value) and least <= value <= most):
            raise ClaybaseError(
                f"{model.name}.{name} must lie between {least:g} and {most:g} [{parameter.unit}], not at {value:g}."
            )


def _check_effect(collection: Collection, model: Model, name: str, limits: choices.Limits) -> None:
    """Refuse a choice that would act on none of the sample's curves, or that they cannot share."""
    sample = collection.samples["sample"].iloc[0]
    curves, points = collection.curves, collection.points
    if model.name == "leong" and name in ("eta", "s_0"):
        never_flooded = (points["inundated"] == 0).groupby(points["curve_id"]).all()
        if not never_flooded.any():
            raise ClaybaseError(f"{name} acts on an as-compacted test, and {sample!r} has none.")
    y_names = set(curves.loc[curves["kind"] == model.kind, "y_name"])
    if not y_names:
        raise ClaybaseError(f"{sample!r} has no {model.kind} curve for {model.name} to fit.")
    if name in ("y_s", "y_r"):
        if len(y_names) > 1:
            raise ClaybaseError(
                f"{sample!r} has curves of {' and '.join(sorted(y_names))}, which cannot share one {name}. "
                "Retract the curve that is not needed."
            )
        if y_names != {"gravimetric_water_content"} and any(limit is not None and limit > 1 for limit in limits):
            raise ClaybaseError(f"{name} is a fraction, at most 1.")


def _check_fix(run: Run, sample_id: int, model_name: str, name: str, limits: choices.Limits, undo: bool) -> None:
    if model_name == "preconsolidation":  # no model, but the lines of its construction
        if not undo:
            (soil,) = load_soils(run.connection, [sample_id])
            check_choice(soil, name, *limits)
        return
    (model,) = select(model_name)
    _check_limits(model, name, limits)
    if not undo:
        _check_effect(load_collection(run.connection, [sample_id]), model, name, limits)


def _in_words(low: float | None, high: float | None) -> str:
    if low is not None and low == high:
        return f"{low:g}"
    bounds = []
    if low is not None:
        bounds.append(f"at least {low:g}")
    if high is not None:
        bounds.append(f"at most {high:g}")
    return " and ".join(bounds) or "free"


def fix(
    db: Path,
    sample: str,
    parameter: str,
    value: float | None = None,
    *,
    low: float | None = None,
    high: float | None = None,
    reason: str | None = None,
    undo: bool = False,
    source: str | None = None,
    wait: bool = True,
) -> Decision:
    """Hold `parameter`, such as `mbonimpa.e_s`, at a value or within bounds, or with `undo` free it."""
    model, _, name = parameter.partition(".")
    if not model or not name or "," in model:
        raise ClaybaseError(f"Name a parameter as MODEL.PARAMETER, such as mbonimpa.e_s, not as {parameter!r}.")
    bounded = low is not None or high is not None
    if [value is not None, bounded, undo].count(True) != 1:
        raise ClaybaseError("Give a value, or --min and --max, or --undo.")
    limits = (low, high) if value is None else (value, value)
    with _deciding(db, "fix --undo" if undo else "fix", wait) as run:
        sample_id = find_sample(run.connection, sample, source)
        _check_fix(run, sample_id, model, name, limits, undo)
        low, high = choices.restrict(run, sample_id, model, name, None if undo else limits, reason)
    return Decision(run.id, f"{parameter} is {_in_words(low, high)}. The next `claybase run` refits {sample}.")


def _chosen_curves(found: list[tuple[str, str]], kind: str | None, path: str | None) -> tuple[str, str] | None:
    """The kind and path that the user means, of those found."""
    meant = sorted({pair for pair in found if kind in (None, pair[0]) and path in (None, pair[1])})
    if len(meant) > 1:
        raise ClaybaseError(f"Say which curves: {', or '.join(f'--kind {k} --path {p}' for k, p in meant)}.")
    return meant[0] if meant else None


def _described(curves: pd.DataFrame) -> str:
    descriptions = []
    for curve_id, curve in curves.iterrows():
        stress = f" at {curve['net_stress']:g} kPa" if curve["net_stress"] > 0 else ""
        descriptions.append(f"curve {curve_id} ({curve['y_name']} against {curve['x_name']}{stress})")
    return ", ".join(descriptions)


def _pool(run: Run, sample_id: int, sample: str, kind: str | None, path: str | None, reason: str | None) -> Decision:
    if kind == "compression":
        raise ClaybaseError("Oedometer tests cannot be pooled, since each is the loading history of one specimen.")
    curves = load_collection(run.connection, [sample_id]).curves
    several = curves[curves.duplicated(["kind", "path"]) & (curves["kind"] != "compression")]
    pooled = choices.pools_of(run.connection, sample_id)
    found = [pair for pair in zip(several["kind"], several["path"], strict=True) if pair not in pooled]
    choice = _chosen_curves(found, kind, path)
    if choice is None:
        if any(kind in (None, pair[0]) and path in (None, pair[1]) for pair in pooled):
            raise ClaybaseError(f"The curves of {sample!r} are already pooled. The view `pools` lists what is.")
        raise ClaybaseError(f"{sample!r} has no two curves of one kind and path to pool. `claybase show` lists them.")
    kind, path = choice
    choices.pool_curves(run, sample_id, kind, path, reason)

    after = load_collection(run.connection, [sample_id]).curves
    replaced = curves.index.difference(after.index)
    after = after[(after["kind"] == kind) & (after["path"] == path)]
    is_pooled = after["flags"].str.startswith(POOLED)
    rule = "Only curves of the same quantities, at the same net stress, are pooled"
    if not is_pooled.any():
        raise ClaybaseError(f"{rule}, and {sample!r} has {_described(after)}.")
    notices = [] if is_pooled.all() else [f"{rule}, so this stays apart: {_described(after[~is_pooled])}."]
    parts = ", ".join(str(curve_id) for curve_id in replaced)
    results = " and ".join(f"curve {i} ({count} points)" for i, count in after.loc[is_pooled, "n_points"].items())
    message = f"curves {parts} are pooled as {results}. The next `claybase run` refits {sample}."
    return Decision(run.id, message, notices)


def pool(
    db: Path,
    sample: str,
    *,
    kind: str | None = None,
    path: str | None = None,
    reason: str | None = None,
    undo: bool = False,
    source: str | None = None,
    wait: bool = True,
) -> Decision:
    """Fit a sample's curves of one kind and path as one curve, or with `undo` apart again.

    `kind` and `path` are needed only where there is a choice.
    """
    if kind is not None and kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    if path is not None and path not in PATHS:
        raise unknown("path", path, PATHS)
    with _deciding(db, "pool --undo" if undo else "pool", wait) as run:
        sample_id = find_sample(run.connection, sample, source)
        if not undo:
            return _pool(run, sample_id, sample, kind, path, reason)
        choice = _chosen_curves(choices.pools_of(run.connection, sample_id), kind, path)
        if choice is None:
            raise ClaybaseError(f"No such curves of {sample!r} are pooled. The view `pools` lists what is.")
        choices.unpool_curves(run, sample_id, *choice)
    return Decision(run.id, f"the {choice[0]} curves are apart again. The next `claybase run` refits {sample}.")
