"""Whose data are in a correlation: the sources of its members, and those behind its published or shipped version."""

import pandas as pd

from claybase.pipeline.correlations.declaration import Correlation
from claybase.pipeline.correlations.shipped import in_shipped_version, shipped

COLUMNS = ["version", "source_id", "citation", "licence", "n"]


def contributions(
    correlation: Correlation, version: int | None, members: pd.DataFrame, former: pd.DataFrame
) -> pd.DataFrame:
    """`version` is the number of its refit, if it has one. `former` were once members of a shipped correlation.

    A test of the library counts once, with the shipped coefficients. If it is withdrawn, its source has −1 for it.
    """
    rows: list[tuple] = []
    counts = members["source_id"].value_counts()
    if correlation.shipped:
        counted = in_shipped_version(members, former)
        new = members[~members["content"].isin(counted["content"])]
        gone = counted[~counted["content"].isin(members["content"])]
        counts = new["source_id"].value_counts().sub(gone["source_id"].value_counts(), fill_value=0)
        for credit in shipped().credits:
            if correlation.name in credit["n"]:
                rows.append((version or 0, None, credit["citation"], credit["licence"], credit["n"][correlation.name]))
    elif correlation.published and not (correlation.is_own or correlation.regional):
        rows.append((0, None, correlation.reference, None, None))
    if version:
        rows += [(version, int(source_id), None, None, int(n)) for source_id, n in counts.items() if n]
    return pd.DataFrame(rows, columns=COLUMNS, dtype=object)
