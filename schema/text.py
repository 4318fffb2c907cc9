"""Text in data frames, alike under pandas 2 and 3: Python strings, and None where there is none.

pandas 3 gives text a type of its own, in which a missing text is NaN. That passes `if text`, and is not None.
"""

import numpy as np
import pandas as pd


def frame_of(columns: dict[str, np.ndarray]) -> pd.DataFrame:
    """A frame of these arrays, with their types as they are."""
    index = pd.RangeIndex(len(next(iter(columns.values()))))
    typed = {
        name: pd.Series(values, index, dtype=object, copy=False) if values.dtype == object else values
        for name, values in columns.items()
    }
    return pd.DataFrame(typed, index, copy=False)


def with_plain_text(table: pd.DataFrame) -> pd.DataFrame:
    """The table with plain text, where pandas has chosen the types of its columns."""
    table = table.copy(deep=False)
    for position, dtype in enumerate(table.dtypes):
        if isinstance(dtype, pd.StringDtype):
            texts = table.iloc[:, position].to_numpy(dtype=object, na_value=None)
            table.isetitem(position, pd.Series(texts, index=table.index, dtype=object))
    return table
