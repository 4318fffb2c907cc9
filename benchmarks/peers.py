"""Speed and optimum on UNSODA, on one core, beside unsatfit and a loop over SciPy's curve_fit."""

import os
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import unsatfit
from common import DATA, X, Y, timed, unsoda
from scipy.optimize import curve_fit

from claybase.pipeline import fit
from claybase.schema.quantities import KPA_PER_CM

PEERS = {"van_genuchten": "vg", "brooks_corey": "bc", "kosugi": "ln", "fredlund_xing": "fx"}


def with_unsatfit(model: str, psi: np.ndarray, theta: np.ndarray) -> None:
    peer = unsatfit.Fit()
    peer.swrc = (psi / KPA_PER_CM, theta)
    getattr(peer, f"get_wrf_{model}")()


def with_curve_fit(psi: np.ndarray, theta: np.ndarray) -> None:
    def van_genuchten(psi: np.ndarray, y_r: float, y_s: float, alpha: float, n: float) -> np.ndarray:
        return y_r + (y_s - y_r) * (1 + (alpha * psi) ** n) ** (1 / n - 1)

    curve_fit(
        van_genuchten,
        psi,
        theta,
        [theta.min() / 2, theta.max(), 0.1, 1.5],
        bounds=([0, 0, 1e-7, 1.001], [1, 1, 1e3, 50]),
    )


def race(table: pd.DataFrame, model: str, peer: Callable[..., None], rounds: int = 9) -> tuple[float, float]:
    """Our milliseconds a curve, and the peer's. We take turns, so that a busy machine slows both alike."""
    curves = [(rows[X].to_numpy(), rows[Y].to_numpy()) for _, rows in table.groupby("sample")]
    ours = theirs = 0.0
    for turn in range(rounds):
        ours += timed(partial(fit, table, model))[0] / rounds
        theirs += sum(timed(partial(peer, *curve))[0] for curve in curves[turn::rounds])
    return 1000 * ours / len(curves), 1000 * theirs / len(curves)


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    warnings.simplefilter("ignore")
    table = unsoda()
    known = pd.read_csv(DATA / "unsoda" / "best-known-sse.csv", dtype={"sample": str})
    best = known.set_index(["model", "sample"])["sse"]
    totals = np.zeros(2)
    print("| model | claybase, ms | unsatfit, ms | ratio | within 1% of the best known | worst ratio | 1% below it |")
    for model, peer in PEERS.items():
        ratios = fit(table, model).fits.set_index("sample")["sse"] / (best[model] + 1e-14)
        ours, theirs = race(table, model, partial(with_unsatfit, peer))
        totals += ours, theirs
        print(
            f"| `{model}` | {ours:.2f} | {theirs:.1f} | {theirs / ours:.0f} "
            f"| {(ratios <= 1.01).sum()} of {len(ratios)} | {ratios.max():.3f} | {(ratios < 0.99).sum()} |"
        )
    print(f"All four: {totals[1] / totals[0]:.0f} times unsatfit")
    ours, theirs = race(table, "van_genuchten", with_curve_fit)
    print(f"curve_fit: {theirs:.1f} ms a curve, {theirs / ours:.0f} times ours")
    for model in ("modified_van_genuchten", "durner"):
        print(f"{model}: {1000 * timed(partial(fit, table, model))[0] / len(ratios):.2f} ms a curve")

    first = table[table["sample"] == table["sample"][0]]
    alone = (
        timed(partial(fit, first, "van_genuchten"), 5)[0],
        timed(partial(with_curve_fit, *first[[X, Y]].to_numpy().T), 5)[0],
    )
    print(f"One curve alone: {alone[0] * 1000:.0f} ms, against {alone[1] * 1000:.0f} for curve_fit")
    psi = np.geomspace(0.1, 1e4, 5000)
    theta = 0.08 + 0.35 * (1 + (0.1 * psi) ** 1.6) ** -0.375 + np.random.default_rng(0).normal(0, 0.005, 5000)
    long = pd.DataFrame({"sample": "long", "path": "drying", X: psi, Y: theta})
    short, single, both = (timed(partial(fit, rows), 2)[0] for rows in (table, long, pd.concat([table, long])))
    print(f"A 5,000-point curve beside the others: {both / (short + single):.2f} times the two apart")


if __name__ == "__main__":
    main()
