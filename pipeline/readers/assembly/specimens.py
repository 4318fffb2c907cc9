"""Tell apart the specimens whose points make up a series."""

import numpy as np
import pandas as pd

from claybase.pipeline.readers.assembly.series import Series
from claybase.pipeline.readers.columns.records import column
from claybase.schema.batch import Batch
from claybase.schema.kinds import CONDITIONS
from claybase.schema.units import Array

_MADE_ALIKE = {"initial_void_ratio": 0.05, "initial_saturation": 0.06}
"""The spread that goes with 0.04 Mg/m³ in dry density and 1.5% in water content."""


def _held_constant(series: Series) -> list[str]:
    if series.kind == "compression":
        return ["suction"]
    if series.x_name == "net_stress":
        return []
    return ["net_stress"]


def number_specimens(points: pd.DataFrame, series: Series, by_type: bool = False) -> Array:
    """The number of each row's specimen, in order of first appearance. `by_type` parts its total suctions off."""
    sheet = "place" if "place" in points else "sheet"
    keys = ["sample", sheet, "curve", "series", "initial_void_ratio", "initial_saturation", *_held_constant(series)]
    numbers = np.zeros(len(points), dtype=int)
    if by_type and series.x_name == "suction":
        numbers = pd.factorize(column(points, "total_suction") == 1)[0]
    for name in keys:
        if name in points:
            codes, distinct = pd.factorize(points[name].to_numpy(), use_na_sentinel=False)
            numbers = pd.factorize(numbers * len(distinct) + codes)[0]
    return numbers


def as_one_envelope(points: pd.DataFrame, series: Series, stress: str) -> pd.DataFrame:
    """Specimens that were each tested under one of several net stresses make one curve, which gives c′ and φ′."""
    stresses_of_specimen = points[stress].groupby(number_specimens(points, series)).transform("nunique")
    one_each = stresses_of_specimen.groupby(points["sample"]).transform("max") == 1
    several_in_all = points.groupby("sample")[stress].transform("nunique") > 1
    joined = one_each & several_in_all
    blanked = {name: points[name].mask(joined) for name in ("curve", "series", *CONDITIONS) if name in points}
    return points.assign(**blanked, place=points["sheet"].mask(joined))


def as_one_swell_test(points: pd.DataFrame, series: Series) -> pd.DataFrame:
    """Specimens that were made alike, and each wetted under its own load, make one curve, with their mean state."""
    names = [name for name in _MADE_ALIKE if name in points]
    if not names:
        return points
    test = number_specimens(points.drop(columns=names), series)
    one_each = points.groupby(test)["net_stress"].transform("nunique") == np.bincount(test)[test]
    joined = one_each & (points["collapse_strain"].groupby(test).transform("min") < 0)
    states = points[names].groupby(test)
    for name in names:
        joined &= ~(states[name].transform("max") - states[name].transform("min") > _MADE_ALIKE[name])
    return points.assign(**{name: points[name].mask(joined, states[name].transform("mean").round(4)) for name in names})


def in_stated_order(points: pd.DataFrame, specimens: Batch) -> tuple[pd.DataFrame, Batch]:
    """Sort each specimen's points by their `step`. Where steps are missing or start over, the file's order stays."""
    specimen = specimens.spread(np.arange(len(specimens)))
    step = column(points, "step")
    begins_a_step = np.diff(step, prepend=np.nan) != 0
    begins_a_step[specimens.starts] = True
    distinct_steps = points["step"].groupby(specimen).nunique().to_numpy()
    sortable = specimens.total(begins_a_step) == distinct_steps
    order = np.lexsort((np.where(specimens.spread(sortable), step, 0), specimen))
    return points.iloc[order], Batch(specimens.x[order], specimens.y[order], specimens.counts)


def flooding_states(stress: Array, inundated: Array) -> Array:
    """Number the specimens of an oedometer series: one if it was flooded partway, else one for each state."""
    wet = inundated == 1
    changes = np.flatnonzero(wet[1:] != wet[:-1])
    if len(changes) == 1 and wet[-1] and stress[changes[0] + 1] >= stress[changes[0]]:
        return np.zeros(len(stress), dtype=int)
    return (wet != wet[0]).astype(int)
