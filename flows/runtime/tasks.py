"""Carry out a run inside a Prefect flow, with a task for each stage, each file and each chunk of curves."""

from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import partial
from typing import Any

from prefect import State, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner
from prefect.utilities.annotations import opaque

from claybase.flows.runtime.cluster import dask_runner
from claybase.flows.runtime.events import emit_news
from claybase.flows.stages import execute
from claybase.flows.steps.files import InputFile
from claybase.flows.steps.ingest import ingest_file
from claybase.flows.steps.outcome import FileReport, Outcome
from claybase.flows.steps.refit import Fitter
from claybase.flows.steps.request import Request
from claybase.flows.steps.work import Runner, Stage, Work
from claybase.flows.steps.workers import Workers, finish
from claybase.pipeline.fitting.job import Job
from claybase.pipeline.results import Results
from claybase.schema.errors import ClaybaseError

_MOST_LINES = 300

# The database knows what is up to date, and a task's effect is undone with its transaction. So none is cached.
_NOT_CACHED: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


class FileRefused(ClaybaseError):
    """Fails a file's task. The flow goes on with the other files."""

    def __init__(self, report: FileReport) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        return f"{self.report.name}: {self.report.error}"


def _could_not_open(task: Any, task_run: Any, state: State) -> bool:
    """Such a file is tried again, since another program may hold it only for a moment."""
    return isinstance(state.data, OSError)


@task(
    task_run_name="read {file.name}",
    retries=2,
    retry_delay_seconds=[1, 4],
    retry_condition_fn=_could_not_open,
    **_NOT_CACHED,
)
def read_file(work: Work, file: InputFile) -> FileReport:
    report = ingest_file(work.run, file, work.request)
    if report.error:
        raise FileRefused(report)
    return report


@task(task_run_name="fit {model} on {curves} curves", **_NOT_CACHED)
def fit_here(job: Job, future: Future[Results] | None, model: str, curves: int) -> opaque:
    """One model on a chunk of curves, on this machine. `opaque` keeps Prefect from walking through every array."""
    return opaque(finish(job, future))


@task(task_run_name="fit {model} on {curves} curves", retries=1, **_NOT_CACHED)
def fit_on_cluster(job: Job, model: str, curves: int) -> Results:
    """One model on a chunk of curves, on a cluster. Dask would take `opaque` for a plain tuple."""
    return job.run()


def _with_workers(workers: Workers, jobs: list[Job]) -> Iterator[Results]:
    for job, future in zip(jobs, workers.start(jobs), strict=True):
        yield fit_here(opaque(job), opaque(future), job.model, len(job.batch)).unwrap()  # type: ignore[call-overload]


def _with_cluster(cluster: TaskRunner[Any], jobs: list[Job]) -> Iterator[Results]:
    futures = [
        cluster.submit(fit_on_cluster, {"job": job, "model": job.model, "curves": len(job.batch)}) for job in jobs
    ]
    for future in futures:
        try:
            results = future.result()
        except Exception as error:
            raise ClaybaseError(
                f"The cluster could not fit ({type(error).__name__}: {error}). Nothing was changed. "
                "Its workers need this version of claybase and must reach the Prefect server."
            ) from error
        yield results


class _AsTasks(Runner):
    def run_stage(self, stage: Stage, work: Work) -> None:
        if stage.task:
            task(task_run_name=stage.task, **_NOT_CACHED)(stage.function)(work)
        else:
            stage.function(work)

    def store_file(self, work: Work, file: InputFile) -> FileReport:
        try:
            return read_file(work, file)
        except FileRefused as refusal:
            return refusal.report

    @contextmanager
    def fitter(self, request: Request) -> Iterator[Fitter]:
        """Fit on Dask, or on a task runner that the user gave the flow, or else on this machine."""
        context = FlowRunContext.get()
        if request.dask:
            with dask_runner(request.dask) as cluster:
                yield partial(_with_cluster, cluster)
        elif context and not isinstance(context.task_runner, ThreadPoolTaskRunner):
            yield partial(_with_cluster, context.task_runner)
        else:
            with Workers(request.workers) as workers:
                yield partial(_with_workers, workers)


@task(task_run_name="publish the summary", **_NOT_CACHED)
def publish_summary(outcome: Outcome) -> None:
    """Attach what the run did to the flow run, as an artifact, and emit its news."""
    # Indented as code, so that names from files stay text.
    lines = [f"    {part}" for line in outcome.lines()[:_MOST_LINES] for part in line.splitlines()]
    create_markdown_artifact(
        "\n".join([outcome.headline, "", *lines]), key="claybase-summary", description=f"Run {outcome.run_id}"
    )
    emit_news(outcome)


def run_as_tasks(command: str, **keywords: Any) -> Outcome:
    """The body of every flow: run a command's stages as tasks, and tell Prefect what they did."""
    outcome = execute(Request.of(command, **keywords), _AsTasks())
    logger = get_run_logger()
    if outcome.moved:
        logger.info("%s", "\n".join(outcome.moved_lines()))
    for file in outcome.refused:
        logger.warning("%s was not stored: %s", file.name, file.error)
    for line in (*outcome.notices, outcome.headline):
        logger.info(line)
    if outcome.run_id is not None:
        publish_summary(outcome)
    return outcome
