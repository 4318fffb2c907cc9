"""Pure functions on arrays and data frames: readers, models, the fitter, derived values and reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from claybase.pipeline.models import Choice

__all__ = ["FitResult", "fit", "predict"]


@dataclass(frozen=True)
class FitResult:
    """`fits`, `parameters` and `rejects` are shaped like the SQL views of those names.

    `notices` says what was assumed in reading the table.
    """

    fits: "pd.DataFrame"
    parameters: "pd.DataFrame"
    rejects: "pd.DataFrame"
    notices: list[str]


def fit(table: "pd.DataFrame", models: "Choice | Iterable[Choice] | None" = None) -> FitResult:
    """Fit every model, or the named ones, to each curve of a long table with units in its headers.

    A model of your own is given as the path of its TOML file, or as a `claybase.pipeline.models.Model`.
    Impossible rows are left out, with a warning, and listed in the result's `rejects`. A table that cannot be
    read without guessing raises `claybase.schema.ClaybaseError`.
    """
    import warnings

    import pandas as pd

    from claybase.pipeline.fitting.in_memory import fit_as_views
    from claybase.pipeline.models import select
    from claybase.pipeline.readers import read_frame
    from claybase.schema.dataset import Collection

    chosen = select(models)
    dataset = read_frame(pd.DataFrame(table))
    if len(dataset.rejects):
        first = dataset.rejects.iloc[0]
        message = f"{len(dataset.rejects)} row(s) left out; see .rejects. Row {first['row']}: {first['reason']}"
        warnings.warn(message, stacklevel=2)
    collection = Collection.of(dataset, "lab")
    fits, parameters = fit_as_views(collection, chosen)
    return FitResult(fits, parameters, dataset.rejects.assign(file=None), dataset.notices)


def predict(table: "pd.DataFrame", suction: float | Iterable[float] | None = None) -> "pd.DataFrame":
    """Predict what the samples of one site lack, with no database. The result is shaped like the view `predictions`.

    `table` is the plain input. Values measured in it calibrate the others. With `suction` (kPa), each sample gets a
    row `volumetric_water_content` for each suction, which honours its own retention points, however few.
    """
    from claybase.pipeline.predictions.table import predict_table

    return predict_table(table, suction)
