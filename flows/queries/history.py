"""What is asked of a database's history and health."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from claybase.db import history, integrity
from claybase.db.summary import holdings, run_log
from claybase.flows.steps.database import reading, up_to_date
from claybase.flows.steps.moved import moved_answers
from claybase.pipeline.report.changes import as_frame
from claybase.schema.errors import ClaybaseError
from claybase.schema.words import plural


def runs(db: Path, as_of: int | None = None) -> pd.DataFrame:
    """The runs, with the numbers of files, curves, fits and correlation versions that each added."""
    with reading(db, as_of) as connection:
        return run_log(connection)


def diff(db: Path, first: int, second: int) -> pd.DataFrame:
    """One row for each thing that came, went or moved between the states after two runs. The answers come first."""
    with up_to_date(db) as readable:
        rows = history.difference(readable, first, second)
        answers = as_frame(moved_answers(readable, first, second)).rename(columns={"name": "item"})
    answers = answers.astype(object).assign(section="answers")
    parts = [history.with_sizes(answers), rows.assign(unit=None, cause=None)]
    table = pd.concat([part for part in parts if len(part)] or parts[1:], ignore_index=True)
    return table[[*rows.columns, "unit", "cause"]]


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
            raise ClaybaseError(
                f"{db} is damaged: {'; '.join(problems)}. Restore it from a backup, with `claybase restore BACKUP`."
            )
        return Soundness(*holdings(connection))
