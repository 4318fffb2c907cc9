"""What Prefect adds to a full run on UNSODA, and how long the report takes."""

import tempfile
from pathlib import Path

import numpy as np
from common import UNSODA, command


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:

        def once(*arguments: object) -> float:
            return command("--db", Path(tempfile.mkdtemp(dir=scratch), "claybase.sqlite"), "run", *arguments)[0]

        runs = ((UNSODA,), (UNSODA, "--no-prefect"), (), ("--no-prefect",))
        flow, direct, small_flow, small_direct = np.median([[once(*run) for run in runs] for _ in range(3)], axis=0)
        start_up = small_flow - small_direct
        print(f"UNSODA: {flow:.1f} s with Prefect and {direct:.1f} s without")
        print(
            f"Start-up, from runs on the curated data alone: {start_up:.1f} s; "
            f"beyond it {(flow - start_up) / direct - 1:+.0%}"
        )
        db = Path(scratch, "claybase.sqlite")
        command("--db", db, "run", UNSODA, "--no-prefect")
        print(
            f"Report: {min(command('--db', db, 'report')[0] for _ in range(3)):.1f} s, "
            f"{db.with_name('report.html').stat().st_size / 1e6:.0f} MB"
        )


if __name__ == "__main__":
    main()
