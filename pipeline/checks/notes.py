"""What is odd about a curve and yet valid. The curve gets the check's name as a flag."""

from functools import partial

import numpy as np

from claybase.pipeline.checks.check import Check
from claybase.pipeline.checks.shapes import Shapes
from claybase.schema.batch import Batch
from claybase.schema.flags.readings import FLAGS
from claybase.schema.units import Array

_POROSITY_MARGIN = 0.005
_LARGEST_SETBACK = 0.05
"""The share of its range by which y may move against its trend without a flag."""


def _largest_setback(batch: Batch, rising: Array) -> Array:
    """The largest fall, from one x to the next, of values that should rise."""
    order = np.lexsort((rising, batch.x, batch.owners))
    setback = np.where(batch.steps(batch.x[order]) > 0, -batch.steps(rising[order]), 0)
    return np.maximum.reduceat(setback, batch.starts)


def _oversaturated(shapes: Shapes) -> Array:
    return (shapes.highest > 1) & (shapes.y_name == "saturation")


def _above_porosity(shapes: Shapes) -> Array:
    return (shapes.highest > shapes.porosity + _POROSITY_MARGIN) & (shapes.y_name == "volumetric_water_content")


def _not_monotonic(shapes: Shapes) -> Array:
    batch = shapes.batch
    setback = _largest_setback(batch, batch.y if shapes.kind == "shrinkage" else -batch.y)
    if shapes.kind == "suction_shrinkage":  # on wetting, a soil may swell or collapse
        setback = np.where(shapes.path == "wetting", np.minimum(setback, _largest_setback(batch, batch.y)), setback)
    return setback > _LARGEST_SETBACK * shapes.range


def _coarsely_rounded(shapes: Shapes) -> Array:
    """Void ratios that never change, or are whole numbers, or have one decimal and often stand still.

    Where the format shows the decimals that were written, they must resolve a tenth of the compression.
    """
    batch = shapes.batch
    whole = batch.total(batch.y != batch.y.round()) == 0
    tenths = batch.total(batch.y != batch.y.round(1)) == 0
    increments = batch.total(shapes.x_steps != 0)
    still = batch.total((shapes.x_steps != 0) & (shapes.y_steps == 0))
    coarse = (still == increments) | (whole & (still > 0)) | (tenths & (3 * still >= increments))
    unresolved = (shapes.resolution >= 0.1) & (shapes.range < 10 * shapes.resolution) & (shapes.counts > 1)
    return (coarse & (increments > 0)) | unresolved


def _numbered_but_shuffled(shapes: Shapes) -> Array:
    """Unloaded to stresses between the earlier ones, a test can look like one loading whose rows are shuffled."""
    batch = shapes.batch
    unloaded = batch.total(shapes.x_steps < 0) > 0
    looks_shuffled = unloaded & (shapes.levels == shapes.counts) & (_largest_setback(batch, -batch.y) <= 0)
    return looks_shuffled & shapes.numbered & (shapes.path == "loading")


_note = partial(Check, looks_at="shapes", severity="note")

CHECKS = (
    _note(name="oversaturated", kinds=("retention",), test=_oversaturated, cause=FLAGS["oversaturated"]),
    _note(name="above_porosity", kinds=("retention",), test=_above_porosity, cause=FLAGS["above_porosity"]),
    _note(
        name="not_monotonic",
        kinds=("retention", "shrinkage", "suction_shrinkage"),
        test=_not_monotonic,
        cause=FLAGS["not_monotonic"],
    ),
    _note(name="coarse_void_ratios", kinds=("compression",), test=_coarsely_rounded, cause=FLAGS["coarse_void_ratios"]),
    _note(name="order_stated", kinds=("compression",), test=_numbered_but_shuffled, cause=FLAGS["order_stated"]),
)
