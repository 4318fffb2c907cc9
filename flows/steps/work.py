"""A run under way, and the way in which its parts are carried out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from claybase.db.rows import Run
from claybase.flows.steps.files import InputFile
from claybase.flows.steps.ingest import ingest_file
from claybase.flows.steps.outcome import FileReport, Outcome
from claybase.flows.steps.refit import Fitter
from claybase.flows.steps.request import Request
from claybase.flows.steps.workers import Workers


@dataclass(frozen=True)
class Stage:
    """One stage of a run, and the `commands` that run it.

    Under Prefect it is a task called `task`. A stage without one makes a task of each file or chunk of curves.
    """

    name: str
    function: Callable[["Work"], None]
    commands: tuple[str, ...]
    task: str | None = None
    after_commit: bool = False


class Runner:
    """Carries out the parts of a run as plain calls. `runtime/tasks.py` makes Prefect tasks of the same parts."""

    def run_stage(self, stage: Stage, work: "Work") -> None:
        stage.function(work)

    def store_file(self, work: "Work", file: InputFile) -> FileReport:
        return ingest_file(work.run, file, work.request)

    @contextmanager
    def fitter(self, request: Request) -> Iterator[Fitter]:
        with Workers(request.workers) as workers:
            yield workers.fit


class Work:
    """What every stage is given: the request, the files to read, the open transaction and the outcome so far.

    It is no dataclass, because Prefect would search those for futures at every task.
    """

    def __init__(self, request: Request, files: list[InputFile], run: Run, outcome: Outcome, runner: Runner) -> None:
        self.request = request
        self.files = files
        self.run = run
        self.outcome = outcome
        self.runner = runner
        self.samples_to_update: list[int] = []
