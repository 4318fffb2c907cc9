"""Mbonimpa et al. hold e_s at the final void ratio of a curve, and claybase fits it. Compare the α and β of the two.

The paper prints no points, so they are generated from its Table 1, in both of its shapes, with a scatter of 0.01 in e.

python benchmarks/held_dry_end.py
"""

from pathlib import Path

import numpy as np
import pandas as pd

from claybase.pipeline.fitting.solver import solve
from claybase.pipeline.models import MODELS
from claybase.pipeline.models.suction_shrinkage import half_way_suction
from claybase.schema.batch import Batch
from claybase.schema.quantities import KPA_PER_CM
from claybase.schema.units import Array

REPEATS = 20
SCATTER = 0.01
MBONIMPA = MODELS["mbonimpa"]
TABLE = Path(__file__).resolve().parents[1] / "db" / "curated" / "mbonimpa.csv"


def curves(table: pd.DataFrame, shape: str, suction: Array) -> Array:
    """The void ratios of each soil, as (soil, suction)."""
    values = {}
    for name in MODELS[shape].names:
        in_cm = f"{shape}.{name} [cm]"
        column = table[in_cm] * KPA_PER_CM if in_cm in table else table[f"{shape}.{name}"]
        values[name] = column.to_numpy()[:, None]
    return MODELS[shape](suction, values)


def fitted(suction: Array, void_ratios: Array, held: Array | None) -> pd.DataFrame:
    batch = Batch.of([(suction, e) for e in void_ratios])
    if held is not None:
        batch.limits["e_s"] = (held, held)
    found = pd.DataFrame(solve(MBONIMPA, batch).parameters["value"].T, columns=MBONIMPA.names)
    return found.assign(half_way=half_way_suction(found))


def main() -> None:
    table = pd.read_csv(TABLE, comment="#")
    random = np.random.default_rng(0)
    print("Fitted over held, as the median and the 5% and 95% points:")
    for shape in ("mbonimpa", "three_linear_segments"):
        for last in (1e5, 1500):
            suction = np.geomspace(0.1, last, 15)
            exact = np.repeat(curves(table, shape, suction), REPEATS, axis=0)
            void_ratios = exact + random.normal(0, SCATTER, exact.shape)
            held = np.repeat(table["mbonimpa.e_s"].to_numpy(), REPEATS)
            ratios = fitted(suction, void_ratios, None) / fitted(suction, void_ratios, held)
            cells = [
                "{} {:.2f} ({:.2f}–{:.2f})".format(name, *ratios[name].quantile([0.5, 0.05, 0.95]))
                for name in ("e_s", "alpha", "beta", "half_way")
            ]
            print(f"{shape}, to {last:,.0f} kPa: {', '.join(cells)}")


if __name__ == "__main__":
    main()
