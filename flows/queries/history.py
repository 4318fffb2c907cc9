"""What is asked of a database's history and health."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from claybase.db import history, integrity
from claybase.db.summary import holdings, run_log
from claybase.flows.steps.database import reading, up_to_date
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import plural


def runs(db: Path, as_of: int | None = None) -> pd.DataFrame:
    """The runs, with the numbers of files, curves, fits and correlation versions that each added."""
    with reading(db, as_of) as connection:
        return run_log(connection)


def diff(db: Path, first: int, second: int) -> pd.DataFrame:
    """One row for each thing that came, went or moved between the states after two runs."""
    with up_to_date(db) as readable:
        return history.difference(readable, first, second)


@dataclass
class Soundness:
    """What a sound database holds. A copy that lacks the latest runs is sound too, and only this shows it."""

    samples: int
    last_run: int | None
    finished_at: str | None

    def __str__(self) -> str:
        if self.last_run is None:
            return "It holds no run."
        return f"It holds {plural(self.samples, 'sample')}, up to run {self.last_run} of {self.finished_at}."


def check(db: Path) -> Soundness:
    """Verify the pages, links, stored files and current state. Damage is a `ClaybaseError`."""
    with reading(db, warn=False) as connection:
        problems = integrity.problems(connection)
        if problems:
            raise ClaybaseError(f"{db} is damaged: {'; '.join(problems)}. Restore it from a backup.")
        return Soundness(*holdings(connection))
