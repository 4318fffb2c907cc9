"""How often the interval of the air-entry value holds the truth, from raw sheets that are simulated for known clays.

python benchmarks/sheets.py
"""

import runpy
import tempfile
from pathlib import Path

import numpy as np

import claybase

LABORATORY = runpy.run_path(str(Path(__file__).resolve().parents[1] / "tests" / "laboratory.py"))
CLAYS_FOR_EACH_METHOD = 60


def main() -> None:
    random = np.random.default_rng(25)
    for seed, method in enumerate(("caliper", "wax")):
        clays = [LABORATORY["Clay"].drawn(f"C{number:03}", random) for number in range(CLAYS_FOR_EACH_METHOD)]
        with tempfile.TemporaryDirectory() as folder:
            LABORATORY["write_sheets"](Path(folder, "sheets"), clays, seed, shrinkage=LABORATORY[method])
            db = claybase.open(Path(folder, "claybase.sqlite"))
            db.ingest(Path(folder, "sheets"), source="study")
            db.pool(source="study", kind="retention")
            db.refit()
            found = db.sql("SELECT value, ci_low, ci_high FROM derived WHERE name = 'air_entry_value' ORDER BY sample")
            rejects, doubts = (len(db.sql(f"SELECT * FROM {view}")) for view in ("rejects", "doubts"))
        true = np.array([clay.air_entry for clay in clays])
        held = ((found["ci_low"] <= true) & (true <= found["ci_high"])).sum()
        print(
            f"{method}: {held} of {len(true)} intervals hold the truth. "
            f"The median error is {np.median(np.abs(found['value'] / true - 1)):.1%}, and the median interval spans "
            f"a factor of {np.median(found['ci_high'] / found['ci_low']):.2f}. {rejects} rejects, {doubts} doubts."
        )


if __name__ == "__main__":
    main()
