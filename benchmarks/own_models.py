"""Own models with only their bounds given, on UNSODA: the optimum beside differential evolution, and the speed beside
a loop over SciPy's curve_fit, in CPU time on one core.

python benchmarks/own_models.py [--curves N] [--model NAME]

claybase fits every curve, and its time includes reading and checking the table. With --curves, SciPy takes only a
seeded sample of that many.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tomli_w
from common import X, Y, unsoda
from scipy.optimize import curve_fit, differential_evolution

from claybase.pipeline import fit


class Case(NamedTuple):
    """SciPy is given the same equation in Python, a sensible start, and which parameters to search on logarithms."""

    equation: str
    bounds: dict[str, tuple[float, float]]
    function: Callable[..., np.ndarray]
    start: tuple[float, ...]
    logarithmic: tuple[bool, ...] = (False, True, True)


CASES = {
    "gardner": Case(
        "y_s / (1 + (x / psi_half) ** n)",
        {"y_s": (0, 1), "psi_half": (1e-3, 1e6), "n": (0.1, 20)},
        lambda x, y_s, psi_half, n: y_s / (1 + (x / psi_half) ** n),
        (0.4, 30, 1),
    ),
    "from_zero": Case(
        "y_s * (1 + (alpha * x) ** n) ** (1 / n - 1)",
        {"y_s": (0, 1), "alpha": (0, 100), "n": (1.01, 15)},
        lambda x, y_s, alpha, n: y_s * (1 + (alpha * x) ** n) ** (1 / n - 1),
        (0.4, 0.1, 1.5),
    ),
    "weibull": Case(
        "y_s * exp(-(x / scale) ** shape)",
        {"y_s": (0, 1), "scale": (0, 1e6), "shape": (0, 10)},
        lambda x, y_s, scale, shape: y_s * np.exp(-((x / scale) ** shape)),
        (0.4, 100, 0.5),
    ),
    "campbell": Case(
        "y_s * max(x / entry, 1) ** (-1 / b)",
        {"y_s": (0, 1), "entry": (1e-3, 1e4), "b": (0.1, 100)},
        lambda x, y_s, entry, b: y_s * np.maximum(x / entry, 1) ** (-1 / b),
        (0.4, 3, 5),
    ),
}


def evolved(case: Case, x: np.ndarray, y: np.ndarray) -> float:
    logs = np.array(case.logarithmic)
    box = np.array(list(case.bounds.values()), dtype=float)
    box[logs] = np.log(np.maximum(box[logs], 1e-12 * box[logs, 1:]))

    def cost(trials: np.ndarray) -> np.ndarray:
        values = np.where(logs[:, None], np.exp(trials), trials)
        return np.nan_to_num(((case.function(x, *values[..., None]) - y) ** 2).sum(axis=-1), nan=1e30)

    options = {"tol": 1e-4, "vectorized": True, "updating": "deferred", "polish": False, "seed": 1}
    return float(differential_evolution(cost, box, **options).fun)


def looped(case: Case, curves: list[tuple[np.ndarray, np.ndarray]]) -> None:
    for x, y in curves:
        with suppress(RuntimeError):
            curve_fit(case.function, x, y, case.start, bounds=np.transpose(list(case.bounds.values())))


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def compare(name: str, folder: Path, most: int | None) -> str:
    case, table, path = CASES[name], unsoda(), folder / f"{name}.toml"
    parameters = {key: {"low": low, "high": high} for key, (low, high) in case.bounds.items()}
    definition = {"name": name, "kind": "retention", "equation": case.equation, "parameters": parameters}
    path.write_text(tomli_w.dumps(definition), encoding="utf-8")
    sse = fit(table, [path]).fits.groupby("sample")["sse"].sum(min_count=1)
    ours = min(cpu_seconds(lambda: fit(table, [path])) for _ in range(3)) / len(sse)

    chosen = np.random.default_rng(0).permutation(sse.index)[:most]
    curves = [(rows[X].to_numpy(), rows[Y].to_numpy()) for one in chosen for rows in [table[table["sample"] == one]]]
    theirs = cpu_seconds(lambda: looped(case, curves)) / len(curves)
    ratios = sse[chosen].to_numpy() / [evolved(case, x, y) for x, y in curves]
    within = f"{(ratios <= 1.01).mean():.1%} | {ratios.max():.3f}"
    speed = f"{1000 * ours:.2f} | {1000 * theirs:.2f} | {theirs / ours:.0f}"
    return f"| `{case.equation}` | {len(curves)} | {within} | {speed} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--curves", type=int)
    parser.add_argument("--model", action="append", choices=CASES)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    print("| equation | curves | within 1% | worst ratio | ms a curve | curve_fit, ms | times as fast |")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.model or CASES:
            print(compare(name, Path(folder), arguments.curves), flush=True)


if __name__ == "__main__":
    main()
