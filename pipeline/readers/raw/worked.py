"""Set a column that the laboratory worked out against what its raw readings give."""

import numpy as np
import pandas as pd

from claybase.pipeline.readers.columns.records import column, fault, fill
from claybase.schema.units import Array

_TOLERANCES = {
    "gravimetric_water_content": (0.006, 0.01),
    "filter_paper_water_content": (0.006, 0.01),
    "void_ratio": (0.01, 0.02),
    "suction": (1.0, 0.1),
}
"""What rounding and another density of water can account for: so much, and this share of the value."""
_UNITS = {"gravimetric_water_content": (100, "%"), "filter_paper_water_content": (100, "%"), "suction": (1, " kPa")}


def fill_or_check(
    records: pd.DataFrame, name: str, from_raw: Array, readings: str, notices: list[str], slack: float = 0
) -> None:
    """Give each row the value from its raw readings, or check the worked one that it has.

    A row on which the two differ is rejected, since either may be mistyped. Where most of a sheet's rows differ, the
    laboratory worked in some way that the sheet does not show, and its own values are stored, with a flag.
    """
    worked = column(records, name)
    absolute, share = _TOLERANCES[name]
    compared = ~np.isnan(worked) & np.isfinite(from_raw) & (records["fault"] == "").to_numpy()
    differs = compared & (np.abs(worked - from_raw) > absolute + slack + share * np.abs(from_raw))
    fill(records, name, from_raw)
    if not differs.any():
        return
    counts = pd.DataFrame({"compared": compared, "differs": differs}).groupby(records["sheet"].to_numpy())
    on_sheet = counts.transform("sum")
    throughout = ((on_sheet["differs"] > on_sheet["compared"] / 2) & (on_sheet["differs"] > 1)).to_numpy()
    scale, unit = _UNITS.get(name, (1, ""))

    def in_words(row: int) -> str:
        given, found = (f"{float(f'{scale * value[row]:.4g}'):,g}{unit}" for value in (worked, from_raw))
        return f"{name} is {given}, but {readings} give {found}"

    fault(records, differs & ~throughout, [in_words(row) for row in np.flatnonzero(differs & ~throughout).tolist()])
    if throughout.any():
        first = int(np.flatnonzero(differs & throughout)[0])
        fill(records, "differs_from_readings", np.where(compared & throughout, 1.0, np.nan))
        notices.append(
            f"On most rows the worked column differs from the raw ones. On row {records['row'].iloc[first]}, "
            f"{in_words(first)}. The worked column is stored. To store what the readings give, ignore it with --column."
        )
