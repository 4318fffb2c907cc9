"""Long curves, thinned for the wide search. An evaporation test has hundreds of points that say much the same."""

import numpy as np

from claybase.schema.batch import Batch
from claybase.schema.units import Array


def _share_of_range(batch: Batch, values: Array) -> Array:
    """How far each point is from its curve's lowest value, as a share of the curve's range."""
    low = np.minimum.reduceat(values, batch.starts)
    span = np.maximum.reduceat(values, batch.starts) - low
    return (values - batch.spread(low)) / batch.spread(np.where(span > 0, span, 1))


def thinned(batch: Batch, most: int, log_x: bool) -> Batch:
    """Each curve as about `most` means of neighbouring points, weighted as all that each stands for.

    Neighbours share a mean only while both x and their rank change little. So a lone point at the dry end stays
    itself, and the weighted sum of squares differs from the true one by little more than a constant.
    """
    x, y = batch.x[batch.ascending], batch.y[batch.ascending]
    position = x
    if log_x:
        least_positive = np.minimum.reduceat(np.where(x > 0, x, 1e300), batch.starts)
        position = np.log(np.maximum(x, batch.spread(least_positive) / 2))
    along = (_share_of_range(batch, position) + _share_of_range(batch, np.arange(len(x)))) / 2
    first, counts = batch.runs(np.floor(along * most))
    weights = batch.weights[batch.ascending]
    sizes = np.add.reduceat(weights, first)
    mean_x, mean_y = np.add.reduceat(weights * x, first) / sizes, np.add.reduceat(weights * y, first) / sizes
    return Batch(mean_x, mean_y, counts, root_weights=np.sqrt(sizes))
