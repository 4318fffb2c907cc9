"""The tables. Users query the views; these may change, through a migration.

Nothing is overwritten. A versioned row is current from the run `run_id` until the run `ended_run_id`.
Files make `claims`, a user's `choices` cancel or combine them, and `combine` turns what is left into the current
`state`, on which the `results` rest. A column's `doc` is also its entry in the data dictionary.
"""

from claybase.db.tables import choices, claims, correlations, files, ground, predictions, results, runs, state
from claybase.db.tables.common import metadata

__all__ = [
    "choices",
    "claims",
    "correlations",
    "files",
    "ground",
    "metadata",
    "predictions",
    "results",
    "runs",
    "state",
]
