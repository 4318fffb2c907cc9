"""Ingest, fit and store 7,000 and 70,000 curves, then time everyday commands on the larger database."""

import argparse
import resource
import tempfile
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import Y, command, timed, unsoda

import claybase
from claybase.db.rows import Run
from claybase.pipeline.fitting.job import Job


def noisy_copies(count: int, prefix: str = "") -> pd.DataFrame:
    table = unsoda()
    copies = pd.concat(table.assign(sample=f"{prefix}{i}-" + table["sample"]) for i in range(count // 684 + 1))
    copies = copies[pd.factorize(copies["sample"])[0] < count]
    return copies.assign(
        **{Y: (copies[Y] + np.random.default_rng(0).normal(0, 0.003, len(copies))).clip(0, 1).round(4)}
    )


def build(file: Path) -> tuple[float, Counter[str], float]:
    """On one core: the seconds in all, those spent fitting and storing, and the peak memory in MB."""
    spent: Counter[str] = Counter()

    def clock(owner: type, name: str, account: str) -> None:
        method: Callable[..., Any] = getattr(owner, name)

        def clocked(*arguments: Any) -> Any:
            seconds, result = timed(partial(method, *arguments))
            spent.update({account: seconds})
            return result

        setattr(owner, name, clocked)

    clock(Job, "run", "fitting")
    clock(Run, "insert", "storing")
    db = claybase.open(file.with_suffix(".sqlite"))
    seconds = timed(partial(db.ingest, file))[0] + timed(partial(db.refit, workers=1))[0]
    return seconds, spent, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=70_000)
    parser.add_argument("--keep", type=Path, help="A folder in which to leave the databases.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder, totals = arguments.keep or Path(scratch), []
        for count in (arguments.curves // 10, arguments.curves):
            file, db = folder / f"{count}.csv", folder / f"{count}.sqlite"
            noisy_copies(count).to_csv(file, index=False)
            with ProcessPoolExecutor(1) as fresh:
                seconds, spent, memory = fresh.submit(build, file).result()
            totals.append(seconds)
            print(
                f"{count:,} curves: {seconds:.0f} s, of which fitting {spent['fitting']:.0f} and storing "
                f"{spent['storing']:.0f}; {memory:.0f} MB of memory, {db.stat().st_size / 1e6:.0f} MB on disk",
                flush=True,
            )
        print(f"Ten times the curves take {totals[1] / totals[0]:.1f} times as long")

        noisy_copies(1, "new").to_csv(folder / "one.csv", index=False)
        commands: dict[str, list[tuple[object, ...]]] = {
            "refit with nothing to do": [("refit",)],
            "ingest one sample, then refit": [("ingest", folder / "one.csv"), ("refit",)],
            "one sample's parameters": [("sql", "SELECT * FROM parameters WHERE sample = '3-1010'")],
            "every best model, counted": [("sql", "SELECT model, count(*) FROM fits WHERE is_best GROUP BY 1")],
            "show": [("show", "3-1010")],
            "correlate": [("correlate",)],
            "report": [("report",)],
            "check": [("check",)],
            "--help": [("--help",)],
        }
        for name, steps in commands.items():
            print(f"{name}: {sum(command('--db', db, *step)[0] for step in steps):.2f} s", flush=True)


if __name__ == "__main__":
    main()
