"""Gather what pages and figures are made from: the results of some samples, or a survey of many."""

import sqlite3
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from claybase.db import survey as stored
from claybase.db.predictions import load_predictions
from claybase.db.samples import (
    load_classification,
    load_collection,
    load_derived,
    load_doubts,
    load_fits,
    load_reported,
    load_samples,
)
from claybase.flows.steps.predictions import predicted_retention
from claybase.pipeline.report.attention import Alarm, alarms
from claybase.pipeline.report.sample_figures import PREDICTED_SUCTIONS
from claybase.pipeline.report.sample_results import SampleResults, sample_results
from claybase.pipeline.report.site_figures import CHARTED
from claybase.pipeline.report.survey import Survey
from claybase.pipeline.results import ranked
from claybase.pipeline.soil import soils


def load_sample_results(
    connection: sqlite3.Connection, sample_ids: Sequence[int], to_draw: bool = True
) -> list[SampleResults]:
    """Only those `to_draw` get their predicted retention curve, which takes some working out."""
    collection = load_collection(connection, sample_ids)
    results = ranked(*load_fits(connection, sample_ids))
    predictions = load_predictions(connection, sample_ids)
    frames = {
        "derived": load_derived(connection, sample_ids),
        "classification": load_classification(connection, sample_ids).reset_index(),
        "reported": collection.reported,
        "doubts": collection.doubts,
        "predictions": predictions,
    }
    without_a_curve = predictions.loc[predictions["name"] == "volumetric_water_content", "sample_id"].unique()
    if to_draw and len(without_a_curve):
        frames["predicted_curve"] = predicted_retention(connection, without_a_curve.tolist(), PREDICTED_SUCTIONS)
    return sample_results(soils(collection, results), results, **frames)


def load_survey(connection: sqlite3.Connection, sample_ids: Iterable[int] | None = None) -> Survey:
    samples = load_samples(connection, sample_ids)
    curves = stored.load_curves(connection, samples.index)
    points = stored.load_points(connection, curves)
    return Survey(samples, curves, points, stored.load_simple_fits(connection, curves.index))


def load_charted(connection: sqlite3.Connection, survey: Survey) -> pd.DataFrame:
    """The results that the charts of a site show, each with its `basis`."""
    derived = stored.load_derived_named(connection, CHARTED)
    is_a_bound = derived["flags"].str.contains("lower_bound").astype(bool)
    parts = [
        derived.assign(basis=np.where(is_a_bound, "lower bound", "derived")),
        load_reported(connection).assign(basis="reported"),
        stored.load_predicted_named(connection, CHARTED, survey.foreground.index).assign(basis="predicted"),
    ]
    columns = {"sample_id": int, "name": object, "value": float, "low": float, "high": float, "basis": object}
    charted = [part[part["name"].isin(CHARTED)].reindex(columns=list(columns)).astype(columns) for part in parts]
    return pd.concat(charted, ignore_index=True)


def load_alarms(connection: sqlite3.Connection, survey: Survey) -> list[Alarm]:
    """Those of the survey's samples, and of every file."""
    own = survey.samples.index[~survey.samples["library"]]
    return alarms(
        survey,
        refused=stored.refused_files(connection),
        rejects=stored.files_with_rejects(connection),
        doubts=load_doubts(connection, own),
        file_of=partial(stored.property_file, connection),
    )


def alarms_of(connection: sqlite3.Connection, sample_ids: Sequence[int]) -> list[Alarm]:
    """Those of some samples, each of which is judged among the others of its source."""
    survey = load_survey(connection, stored.samples_of_same_sources(connection, sample_ids))
    wanted = set(sample_ids)
    return [alarm for alarm in load_alarms(connection, survey) if alarm.sample_id in wanted]
