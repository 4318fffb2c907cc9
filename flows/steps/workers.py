"""Run fitting jobs on this machine's cores, when there is enough work to pay for starting them."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from types import ModuleType
from typing import Self

from claybase.pipeline.fitting.job import Job
from claybase.pipeline.results import Results

_WORTH_SECONDS = 6.0
_MOST_BY_DEFAULT = 16


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def watch() -> None:
        if parent:
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _main_script_hidden() -> Iterator[None]:
    """A new worker would run the user's script again, and wait for ever for the database that its parent holds."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


class Workers:
    """Processes that fit: `count` of them, or with None the cores if the work is large.

    If one dies, the remaining jobs are done in this process.
    """

    def __init__(self, count: int | None) -> None:
        self._count = count or min(_cores(), _MOST_BY_DEFAULT)
        self._asked_for = count is not None
        self._pool: ProcessPoolExecutor | None = None
        if sys.platform == "win32":
            self._count = min(self._count, 61)  # the most that Windows can wait for

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def _worth_starting(self, jobs: list[Job]) -> bool:
        if self._count == 1 or not jobs:
            return False
        return self._asked_for or sum(job.seconds for job in jobs) > _WORTH_SECONDS

    def start(self, jobs: list[Job]) -> list[Future[Results] | None]:
        """A future for each job that another process takes."""
        if self._pool is None and self._worth_starting(jobs):
            # A forked child would inherit the database's lock and Prefect's threads.
            self._pool = ProcessPoolExecutor(self._count, multiprocessing.get_context("spawn"), _follow_parent)
        if self._pool:
            with suppress(BrokenProcessPool), _main_script_hidden():
                return [self._pool.submit(job.run) for job in jobs]
        return [None for _ in jobs]

    def fit(self, jobs: list[Job]) -> Iterator[Results]:
        return map(finish, jobs, self.start(jobs))


def finish(job: Job, future: Future[Results] | None) -> Results:
    """The job's results, from the process that took it or else from this one."""
    if future:
        with suppress(BrokenProcessPool):
            return future.result()
    return job.run()
