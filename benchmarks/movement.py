"""How often the band of a settlement holds the truth, on simulated sites.

python benchmarks/movement.py [--sites 400]
"""

import argparse
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from sites import CASES, simulated


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=400)
    count = parser.parse_args().sites
    print("| tests | in the band | above it | median of answer/truth | median of high/low |\n|---|---|---|---|---|")
    for case in CASES:
        answers = (simulated(case, seed) for seed in range(count))
        true, total, low, high = np.array([(true, found.total, *found.band) for true, found in answers]).T
        held, above = np.mean((low <= true) & (true <= high)), np.mean(true > high)
        print(f"| {case} | {held:.1%} | {above:.1%} | {np.median(total / true):.2f} | {np.median(high / low):.1f} |")


if __name__ == "__main__":
    main()
