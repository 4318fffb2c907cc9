"""The methods of a database that ask about the ground."""

import sqlite3
from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import pandas as pd

from claybase.flows.api.changes import File
from claybase.schema.selection import Names, Selection


def _folder(output: File | None) -> Path | None:
    return Path(output).expanduser() if output else None


class Ground:
    """Each frame's `attrs["notes"]` says what it rests on and what it leaves out."""

    def _reading(self) -> AbstractContextManager[sqlite3.Connection]:
        raise NotImplementedError

    def summary(
        self,
        by: str = "stratum",
        *,
        stress: str | tuple[float, float] | None = None,
        water: float | None = None,
        source: Names = None,
        stratum: Names = None,
        location: Names = None,
        depth: str | tuple[float | None, float | None] | None = None,
        description: Names = None,
    ) -> pd.DataFrame:
        """The statistics of each group's tests. `stress` is the range, in kPa, of mv, cv and k."""
        from claybase.flows.queries import strata

        selection = Selection.parse(source, stratum, location, depth, description)
        with self._reading() as connection:
            return strata.summary(connection, selection, str(by), stress, water)

    def profile(
        self,
        location: str,
        source: str | None = None,
        *,
        water: float | None = None,
        samples: bool = False,
        output: File | None = None,
        image: str = "png",
        level: bool = False,
    ) -> pd.DataFrame:
        """A location's layers, or its `samples`, with stresses and OCR. `output` is a folder for the figures."""
        from claybase.flows.queries import ground

        with self._reading() as connection:
            answer = ground.profile(connection, str(location), source, water, level, samples)
        answer.save(_folder(output), image)
        return answer.table

    def movement(
        self,
        location: str,
        source: str | None = None,
        *,
        load: float | None = None,
        footing: str | tuple[float, float | None] | None = None,
        years: float | Sequence[float] | None = None,
        drainage: str | None = None,
        wetting: bool = False,
        suction_change: float | None = None,
        active_depth: float | None = None,
        crack_depth: float | None = None,
        initial_suction: float | None = None,
        water: float | None = None,
        output: File | None = None,
        image: str = "png",
        level: bool = False,
    ) -> pd.DataFrame:
        """The settlement of each layer in m; heave is negative. `output` is a folder for the figures.

        The frame's `attrs` have the `total`, its `low_95`, `high_95` and `flags`, and whether it is `complete`.
        """
        from claybase.flows.queries import ground

        asked = ground.Asked(
            load, footing, wetting, suction_change, active_depth, crack_depth, initial_suction, water, drainage, years
        )
        with self._reading() as connection:
            answer = ground.movement(connection, str(location), source, asked, level)
        answer.save(_folder(output), image)
        return answer.table
