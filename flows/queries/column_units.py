"""The units of the columns of an exported view."""

import sqlite3

import pandas as pd

from claybase.db import own_models
from claybase.pipeline.correlations.variables import units_of_variables
from claybase.pipeline.derive.declared import DERIVED
from claybase.pipeline.models import with_own
from claybase.schema.quantities import QUANTITIES

_OTHERS = dict.fromkeys(("stress", "stress_low", "stress_high"), "kPa")
_OTHERS |= dict.fromkeys(("top", "base", "ground_level", "water_depth"), "m") | {"unit_weight": "kN/m³"}


def with_row_units(table: pd.DataFrame) -> pd.DataFrame:
    """The x and the y of points are of another quantity in each curve, so each row gets their units."""
    if not {"x", "y", "x_name", "y_name"} <= set(table):
        return table
    return table.assign(**{f"{axis}_unit": [QUANTITIES[name].unit for name in table[f"{axis}_name"]] for axis in "xy"})


def units_of(connection: sqlite3.Connection, view: str, table: pd.DataFrame) -> dict[str, str]:
    """By column, for those that have one unit throughout. A ratio has the unit "-"."""
    variables = units_of_variables(with_own(own_models.definitions(connection)))
    known = {name: quantity.unit for name, quantity in (DERIVED | QUANTITIES).items()} | _OTHERS
    known |= {name.replace(".", "_"): unit for name, unit in variables.items()}
    if view.startswith("fit_"):
        prefix = f"{view.removeprefix('fit_')}."
        known = {name.removeprefix(prefix): unit for name, unit in variables.items() if name.startswith(prefix)}
    return {name: known[name] for name in table if name in known and name not in ("generated", "non_plastic")}
