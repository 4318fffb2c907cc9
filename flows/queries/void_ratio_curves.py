"""Predict e(ψ) and e(σ) from index properties, with the papers' coefficients or a chosen refit."""

import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from claybase.db.correlations import load_refit, load_scores
from claybase.db.curated import curated_files
from claybase.db.samples import find_sample, load_doubts, load_samples
from claybase.flows.steps.database import reading
from claybase.pipeline.correlations.members import members_of, x_of
from claybase.pipeline.correlations.papers import PAPERS
from claybase.pipeline.correlations.recipes import SEGMENT_PAIRS
from claybase.pipeline.correlations.rivals import IN_WHOLE_CURVES, segments_label, whole_curve_scores
from claybase.pipeline.correlations.values import SampleValues
from claybase.pipeline.models import MODELS
from claybase.pipeline.predictions.void_ratio_curves import Coefficients, Prediction, compression_curve, shrinkage_curve
from claybase.pipeline.readers import read_bytes
from claybase.schema.dataset import Collection
from claybase.schema.errors import ClaybaseError, unknown
from claybase.schema.frames import check_typed_properties
from claybase.schema.units import Array

SUCTIONS = (0, 1, 10, 100, 1e3, 1e4, 1e5, 1e6)
STRESSES = (10, 25, 50, 100, 200, 400, 800, 1600)
_OTHERWISE = "--values predicts from whatever is known."
GIVEN_PROPERTIES = ("liquid_limit", "plastic_limit", "specific_gravity", "initial_void_ratio", "clay")


@dataclass
class Basis:
    versions: dict[str, Coefficients]
    pair: tuple[str, str]


@cache
def papers_soils() -> SampleValues:
    """Mbonimpa's Table 1, on which the published coefficients rest. It needs no database."""
    dataset = next(read_bytes(data, path) for source, path, data in curated_files() if source.name == "mbonimpa")
    collection = Collection.of(dataset, "mbonimpa")
    rows = dataset.published.assign(fit_id=dataset.published.groupby(["sample", "model"]).ngroup())
    fits = rows.drop_duplicates("fit_id").set_index("fit_id")
    sample_ids = pd.Index(collection.samples["sample"]).get_indexer(fits["sample"])
    fits = fits.assign(sample_id=sample_ids, status="ok", curve_id=np.nan, path="drying")
    return SampleValues(replace(collection, fits=fits, parameters=rows))


def _published(name: str) -> Coefficients | None:
    correlation = PAPERS[name]
    if not correlation.published:
        return None
    members = members_of(correlation, papers_soils())
    columns = {"x": x_of(members, correlation)[:, 0], "y": members["y"].to_numpy()}
    ids = -1 - members["sample_id"]  # negative, so that these are not taken for samples of the database
    return Coefficients("published", dict(correlation.published), pd.DataFrame(columns, ids))


def published_coefficients() -> dict[str, Coefficients]:
    return {name: version for name in IN_WHOLE_CURVES if (version := _published(name))}


def parse_choices(choices: list[str]) -> dict[str, str]:
    """From `latest`, `3` or `alpha=3` to a choice for each correlation."""
    named = {}
    for choice in choices:
        name, _, which = choice.rpartition("=")
        if name and name not in IN_WHOLE_CURVES:
            raise unknown("correlation", name, IN_WHOLE_CURVES)
        is_number = which.isdecimal() and len(which) < 10
        if which not in ("published", "latest") and not is_number:
            raise ClaybaseError(
                f"--coefficients takes published, latest, a version number or NAME=VERSION, not {which!r}."
            )
        named[name] = "published" if is_number and int(which) == 0 else which
    for_all = named.get("", "published")
    return {name: named.get(name, for_all) for name in IN_WHOLE_CURVES}


def _refitted(connection: sqlite3.Connection, name: str, which: str, region: str | None) -> Coefficients | None:
    stored_name = f"{region}.{name}" if region else name
    found = load_refit(connection, stored_name, None if which == "latest" else int(which))
    if found:
        number, coefficients, members = found
        return Coefficients(f"version {number} of {region}" if region else f"version {number}", coefficients, members)
    if name == "c_psi_absolute":  # a rival, which the prediction can do without
        return None
    lacking = "refit" if which == "latest" else f"version {which}"
    raise ClaybaseError(
        f"{stored_name} has no {lacking}. `claybase correlate` makes one; the view `correlation_history` lists them, "
        "and --coefficients NAME=VERSION or NAME=published chooses for one correlation."
    )


def basis_of(connection: sqlite3.Connection | None, choices: dict[str, str], region: str | None) -> Basis:
    """Of the pairs that these versions allow, the one with the least leave-one-out error on the whole curve."""
    versions = {}
    for name, which in choices.items():
        if connection is None or which == "published":
            version = _published(name)
        else:
            version = _refitted(connection, name, which, region)
        if version:
            versions[name] = version
    scores = {}
    if connection and set(choices.values()) == {"latest"}:
        scores = load_scores(connection).set_index("candidate")["loo_rmse"].to_dict()
    if segments_label(SEGMENT_PAIRS[0]) not in scores:  # also for a given version, whose answer must never change
        scores = {name: score for name, _, score in whole_curve_scores(papers_soils())}
    pairs = [pair for pair in SEGMENT_PAIRS if set(pair) <= set(versions)]
    return Basis(versions, min(pairs, key=lambda pair: scores.get(segments_label(pair), np.inf)))


def _predictions(
    soil: dict[str, Any], basis: Basis, suctions: Array, stresses: Array
) -> Iterator[tuple[str, Prediction | str]]:
    """Each model's prediction, or the reason why it is refused."""
    for model in ("mbonimpa", "three_linear_segments", "carrier_beckman"):
        try:
            if not soil["liquid_limit"] > soil["plastic_limit"]:
                raise ClaybaseError("the liquid limit must be above the plastic limit")
            if model == "carrier_beckman":
                yield model, compression_curve(soil, stresses)
            elif np.isnan(soil["specific_gravity"] + soil["e_0"]):
                needs = {"specific_gravity": soil["specific_gravity"], "initial_void_ratio": soil["e_0"]}
                raise ClaybaseError(f"it needs {' and '.join(name for name in needs if np.isnan(needs[name]))}")
            else:
                yield model, shrinkage_curve(model, soil, basis.versions, suctions, basis.pair)
        except ClaybaseError as error:
            yield model, str(error)


def given_soil(given: dict[str, float | None]) -> dict[str, Any]:
    """A soil from properties that were typed in."""
    for name in ("liquid_limit", "plastic_limit"):
        if given[name] is None:
            raise ClaybaseError(
                f"--{name.replace('_', '-')} is needed. With no properties at all, predict takes the stored samples. "
                f"{_OTHERWISE}"
            )
    check_typed_properties({name: value for name, value in given.items() if value is not None})
    soil = {name: np.nan if value is None else value for name, value in given.items()}
    return soil | {"e_0": soil["initial_void_ratio"]}


def stored_soils(connection: sqlite3.Connection, name: str | None, source: str | None) -> list[dict[str, Any]]:
    """The named sample, or all that have both limits."""
    samples = load_samples(connection, [find_sample(connection, name, source)] if name else None)
    samples = samples.dropna(subset=["liquid_limit", "plastic_limit"])
    if source:
        samples = samples[samples["source"] == source]
    if samples.empty:
        subject = f"{name!r} has no" if name else "No stored sample has"
        raise ClaybaseError(f"{subject} liquid_limit and plastic_limit. {_OTHERWISE}")
    e_0 = samples["initial_void_ratio"].fillna(samples["specific_gravity"] / samples["dry_density"] - 1)
    doubts = load_doubts(connection, samples.index)
    doubts = doubts[doubts["name"].isin(GIVEN_PROPERTIES)]
    doubted = [doubts.loc[doubts["sample_id"] == sample_id, "name"].tolist() for sample_id in samples.index]
    return samples.assign(e_0=e_0, doubted=doubted).to_dict("records")


def _parameters(prediction: Prediction) -> str:
    return ", ".join(f"{name} {value:.4g}" for name, value in prediction.parameters.items())


def _rows(soil: dict[str, Any], prediction: Prediction) -> list[dict[str, Any]]:
    names: dict[str, Any] = {key: soil[key] for key in ("source", "sample") if key in soil}
    on_suction = MODELS[prediction.model].x == "suction"
    return [
        {
            **names,
            "model": prediction.model,
            "suction [kPa]": x if on_suction else np.nan,
            "net_stress [kPa]": np.nan if on_suction else x,
            "void_ratio": prediction.void_ratio[i],
            "low_95": prediction.low[i],
            "high_95": prediction.high[i],
            "coefficients": prediction.basis,
            "parameters": _parameters(prediction),
            "warnings": "; ".join(prediction.warnings),
        }
        for i, x in enumerate(prediction.x)
    ]


def predict_all(
    soils: list[dict[str, Any]], basis: Basis, suctions: Array, stresses: Array
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each soil, model and x, and what the user should be told. Alike notes on many soils are counted."""
    rows = []
    samples_by_note: dict[str, list[str]] = {}
    for soil in soils:
        for model, found in _predictions(soil, basis, suctions, stresses):
            if isinstance(found, str):
                lines = [f"{model} is refused: {found}."]
            else:
                rows += _rows(soil, found)
                lines = [f"{model}: coefficients: {found.basis}."]
                if len(soils) == 1:
                    lines.append(f"{model}: {_parameters(found)}.")
                lines += [f"Warning: {model}: {warning}." for warning in found.warnings]
            for line in lines:
                samples_by_note.setdefault(line, []).append(soil.get("sample", ""))
    if len(soils) == 1:
        return pd.DataFrame(rows), list(samples_by_note)
    notes = []
    for line, names in samples_by_note.items():
        who = ", ".join(names) if len(names) <= 3 else f"{len(names)} samples"
        notes.append(f"{who}: {line}")
    return pd.DataFrame(rows), notes


def void_ratio_curves(
    db: Path,
    sample: str | None = None,
    source: str | None = None,
    properties: dict[str, float | None] | None = None,
    coefficients: Sequence[str] = (),
    region: str | None = None,
    suction: Sequence[float] = SUCTIONS,
    stress: Sequence[float] = STRESSES,
    as_of: int | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The curves of stored samples or of one soil with these `properties`, and the notes that go with them.

    Given properties and the published coefficients need no database.
    """
    given = {name: (properties or {}).get(name) for name in GIVEN_PROPERTIES}
    by_hand = any(value is not None for value in given.values())
    if by_hand and sample:
        raise ClaybaseError("Give a stored sample or properties, not both.")
    coefficients = [coefficients] if isinstance(coefficients, str) else coefficients
    choices = parse_choices(["latest" if region else "published", *coefficients])
    if by_hand and set(choices.values()) == {"published"}:
        soils, basis = [given_soil(given)], basis_of(None, choices, region)
    else:
        with reading(db, as_of) as connection:
            soils = [given_soil(given)] if by_hand else stored_soils(connection, sample, source)
            basis = basis_of(connection, choices, region)
    return predict_all(soils, basis, np.array(suction, dtype=float), np.array(stress, dtype=float))
