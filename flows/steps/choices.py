"""The choices about curves and their fits: retract, fix and pool. Each also takes the keywords of `Terms`."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from claybase.db import own_models, retractions
from claybase.db.choices import FIX, MERGE, POOL, RETRACTION, in_force
from claybase.db.pools import POOLED
from claybase.db.samples import load_collection
from claybase.flows.steps.database import load_soils
from claybase.flows.steps.deciding import Decision, Subject, Terms, deciding
from claybase.pipeline.derive.preconsolidation import check_choice
from claybase.pipeline.models import MODELS, select, with_own
from claybase.pipeline.models.declaration import Model
from claybase.schema.dataset import Collection
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.kinds import KINDS, PATHS

Limits = tuple[float | None, float | None]


def _retract_samples(subject: Subject, undo: bool) -> None:
    what = "That selection" if subject.is_selection else "That sample"
    if undo:
        subject.undo(RETRACTION, f"{what} is not retracted. The view `retractions` lists what is.")
    elif subject.made(RETRACTION):
        raise ClaybaseError(f"{what} is already retracted. The view `retractions` lists what is.")
    elif subject.made(MERGE):
        raise ClaybaseError(f"{subject.name} is merged into another sample. Retract that one, or undo the merge first.")
    else:
        subject.make(RETRACTION, target="sample")
    subject.apply(RETRACTION)


def retract(
    db: Path,
    *,
    file: str | os.PathLike[str] | None = None,
    sample: str | None = None,
    curve: int | None = None,
    points: Sequence[int] | None = None,
    leftovers: bool = False,
    **options: Any,
) -> Decision:
    """Withdraw a file, a sample, a selection, a curve or the `points` of a curve, or with `undo` bring it back."""
    terms = Terms.of(**options)
    positions = [] if points is None else [int(position) for position in points]
    named = 3 - [file, sample, curve].count(None)
    if named > 1 or not (named or terms.selection) or (positions and curve is None):
        raise ClaybaseError("Give one of --file, --sample and --curve, or a selection; --point goes with --curve.")
    if leftovers and file is None:
        raise ClaybaseError("--leftovers goes with --file.")
    terms.require_reason()
    reason, extent = None if terms.undo else terms.reason, ""
    with deciding(db, "retract", terms) as (run, decision):
        if file is not None:
            retractions.retract_file(run, os.fspath(file), terms.selection.only_source(), reason, leftovers)
        elif curve is not None:
            retractions.retract_curve(run, int(curve), positions, reason, terms.selection.only_source())
            if not terms.undo:
                for other, position in retractions.points_of_same_rows(run.connection, int(curve), positions):
                    decision.notices.append(
                        f"The same reading is also --curve {other} --point {position}, which stays."
                    )
        else:
            subject = Subject(run, sample, terms, retracted=True)
            _retract_samples(subject, terms.undo)
            extent = subject.extent
    done = "restored" if terms.undo else "retracted"
    decision.message = f"{done}.{extent} The next `claybase run` refits what depends on it."
    return decision


def _check_limits(model: Model, name: str, limits: Limits) -> None:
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


def _check_effect(collection: Collection, model: Model, name: str, path: str | None, limits: Limits) -> None:
    """Refuse a choice that would act on none of the sample's curves, or that they cannot share."""
    sample = repr(collection.samples["sample"].iloc[0]) if len(collection.samples) == 1 else "The selection"
    curves, points = collection.curves, collection.points
    if model.name == "leong" and name in ("eta", "s_0"):
        never_flooded = (points["inundated"] == 0).groupby(points["curve_id"]).all()
        if not never_flooded.any():
            raise ClaybaseError(f"{name} acts on an as-compacted test, and {sample} has none.")
    curves = curves[curves["path"] == path] if path else curves
    y_names = set(curves.loc[curves["kind"] == model.kind, "y_name"])
    if not y_names:
        raise ClaybaseError(f"{sample} has no {f'{path} ' if path else ''}{model.kind} curve for {model.name} to fit.")
    if name in ("y_s", "y_r"):
        if len(y_names) > 1:
            raise ClaybaseError(
                f"{sample} has curves of {' and '.join(sorted(y_names))}, which cannot share one {name}. "
                "Retract the curve that is not needed."
            )
        if y_names != {"gravimetric_water_content"} and any(limit is not None and limit > 1 for limit in limits):
            raise ClaybaseError(f"{name} is a fraction, at most 1.")


def _check_fix(subject: Subject, model_name: str, name: str, path: str | None, limits: Limits, undo: bool) -> None:
    connection = subject.run.connection
    if model_name == "preconsolidation":  # no model, but the lines of its construction
        if path:
            raise ClaybaseError("--path goes with the parameter of a model.")
        if subject.is_selection:
            raise ClaybaseError("The lines of a construction suit one test. Name its sample.")
        if not undo:
            (soil,) = load_soils(connection, subject.sample_ids)
            check_choice(soil, name, *limits)
        return
    if undo and model_name not in MODELS:  # a user's model may since have changed, or ended
        return
    (model,) = select(model_name, with_own(own_models.definitions(connection)))
    _check_limits(model, name, limits)
    if not undo:
        _check_effect(load_collection(connection, subject.sample_ids), model, name, path, limits)


def _with_earlier_bound(subject: Subject, limits: Limits, **key: str | None) -> Limits:
    """An earlier bound on the other side stays."""
    low, high = limits
    for earlier in subject.made(FIX, **key):
        if earlier["low"] != earlier["high"]:
            low = earlier["low"] if low is None else low
            high = earlier["high"] if high is None else high
    if low is not None and high is not None and low > high:
        raise ClaybaseError(f"The minimum, {low:g}, would be above the maximum, {high:g}.")
    return (None if low is None else float(low)), (None if high is None else float(high))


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
    sample: str | None,
    parameter: str,
    value: float | None = None,
    *,
    low: float | None = None,
    high: float | None = None,
    path: str | None = None,
    **options: Any,
) -> Decision:
    """Hold `parameter`, such as `mbonimpa.e_s`, at a value or within bounds, or with `undo` free it.

    With a `path`, the choice is for the curves of that path alone.
    """
    terms = Terms.of(**options)
    model, _, name = parameter.partition(".")
    if not model or not name or "," in model:
        raise ClaybaseError(f"Name a parameter as MODEL.PARAMETER, such as mbonimpa.e_s, not as {parameter!r}.")
    bounded = low is not None or high is not None
    if [value is not None, bounded, terms.undo].count(True) != 1:
        raise ClaybaseError("Give a value, or --min and --max, or --undo.")
    limits = (low, high) if value is None else (value, value)
    if path is not None and path not in PATHS:
        raise unknown("path", path, PATHS)
    key = {"model": model, "name": name, "path": path}
    parameter += f" on the {path} path" if path else ""
    with deciding(db, "fix", terms) as (run, decision):
        subject = Subject(run, sample, terms, retracted=terms.undo)
        _check_fix(subject, model, name, path, limits, terms.undo)
        if terms.undo:
            refusal = f"{parameter} is not fixed or bounded for {subject.name}. The view `constraints` lists what is."
            subject.undo(FIX, refusal, **key)
        else:
            low, high = _with_earlier_bound(subject, limits, **key)
            subject.make(FIX, low=low, high=high, **key)
        subject.apply(FIX)
    decision.message = (
        f"{parameter} is {_in_words(low, high)}. The next `claybase run` refits {subject.name}.{subject.extent}"
    )
    return decision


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


def _pool(subject: Subject, decision: Decision, kind: str | None, path: str | None) -> None:
    connection = subject.run.connection
    sample = "The selection" if subject.is_selection else repr(subject.name)
    if kind == "compression":
        raise ClaybaseError("Oedometer tests cannot be pooled, since each is the loading history of one specimen.")
    curves = load_collection(connection, subject.sample_ids).curves
    several = curves[curves.duplicated(["sample_id", "kind", "path"]) & (curves["kind"] != "compression")]
    chosen = subject.made(POOL) if subject.is_selection else in_force(connection, POOL, subject.sample_ids)
    pooled = [POOL.key_of(row) for row in chosen]
    found = [pair for pair in zip(several["kind"], several["path"], strict=True) if pair not in pooled]
    choice = _chosen_curves(found, kind, path)
    if choice is None:
        if any(kind in (None, pair[0]) and path in (None, pair[1]) for pair in pooled):
            raise ClaybaseError(f"The curves of {subject.name} are already pooled. The view `pools` lists what is.")
        raise ClaybaseError(f"{sample} has no two curves of one kind and path to pool. The view `curves` lists them.")
    kind, path = choice
    subject.make(POOL, kind=kind, path=path)
    subject.apply(POOL)

    after = load_collection(connection, subject.sample_ids).curves
    replaced = curves.index.difference(after.index)
    after = after[(after["kind"] == kind) & (after["path"] == path)]
    is_pooled = after["flags"].str.startswith(POOLED)
    apart = after[~is_pooled & after.duplicated("sample_id", keep=False)]
    rule = "Only curves of the same quantities, at the same net stress, are pooled"
    if not is_pooled.any():
        raise ClaybaseError(f"{rule}, and {sample} has {_described(apart)}.")
    if len(apart):
        decision.notices.append(f"{rule}, so this stays apart: {_described(apart)}.")
    if subject.is_selection:
        done = f"{len(replaced):,} {kind} curves are pooled as {is_pooled.sum():,}"
    else:
        results = " and ".join(f"curve {i} ({count} points)" for i, count in after.loc[is_pooled, "n_points"].items())
        done = f"curves {', '.join(map(str, replaced))} are pooled as {results}"
    decision.message = f"{done}. The next `claybase run` refits {subject.name}.{subject.extent}"


def pool(db: Path, sample: str | None, *, kind: str | None = None, path: str | None = None, **options: Any) -> Decision:
    """Fit each sample's curves of one kind and path as one curve, or with `undo` apart again.

    `kind` and `path` are needed only where there is a choice.
    """
    terms = Terms.of(**options)
    if kind is not None and kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    if path is not None and path not in PATHS:
        raise unknown("path", path, PATHS)
    with deciding(db, "pool", terms) as (run, decision):
        subject = Subject(run, sample, terms, retracted=terms.undo)
        if not terms.undo:
            _pool(subject, decision, kind, path)
            return decision
        pooled = subject.made(POOL) or in_force(run.connection, POOL, subject.sample_ids)
        kind, path = _chosen_curves([POOL.key_of(row) for row in pooled], kind, path) or (kind, path)
        refusal = f"No such curves of {subject.name} are pooled. The view `pools` lists what is."
        subject.undo(POOL, refusal, kind=kind, path=path)
        subject.apply(POOL)
    decision.message = f"the {kind} curves are apart again. The next `claybase run` refits {subject.name}."
    return decision
