"""Ask every logged location of a database for its profile and its movements, and count the answers and the reasons.

python benchmarks/boreholes.py sites.sqlite
"""

import argparse
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from claybase.db.rows import column
from claybase.flows.queries.ground import Asked, load_site, movement_at
from claybase.flows.steps.database import reading
from claybase.pipeline.ground.movement import Movement
from claybase.pipeline.ground.profile import layer_table
from claybase.pipeline.ground.stresses import Overburden
from claybase.pipeline.report.ground_words import headline, movement_notes
from claybase.schema.errors import ClaybaseError

QUESTIONS = {
    "--load 100": Asked(load=100),
    "--wetting": Asked(wetting=True),
    "--suction-change 1.2 --active-depth 2": Asked(suction_change=1.2, active_depth=2),
}
OUTCOMES = ("complete, from tests", "complete, with predictions", "incomplete", "no test", "only sand or rock")


def outcome(found: Movement) -> str:
    assert np.isfinite([found.total, *found.band]).all() and headline(found) and movement_notes(found)
    return OUTCOMES[2 if found.untested else int("predicted" in found.flags)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("database", type=Path)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    with reading(parser.parse_args().database) as connection:
        for source in column(connection, "SELECT DISTINCT source FROM layers"):
            site = load_site(connection, source, predicted=True, fitted=True)
            overburden = Overburden(site)
            for log in (log for log in site.logs.values() if log.layers):
                assert (layer_table(overburden, log)["effective_stress"] > 0).all()
                for name, asked in QUESTIONS.items():
                    try:
                        counts[name][outcome(movement_at(site, log.location, asked))] += 1
                    except ClaybaseError as reason:
                        counts[name][OUTCOMES[3 if "has a test" in str(reason) else 4]] += 1
    print(f"| | locations | {' | '.join(OUTCOMES)} |\n|{'---|' * (len(OUTCOMES) + 2)}")
    for name, found in counts.items():
        shares = " | ".join(f"{found[one] / found.total():.1%}" for one in OUTCOMES)
        print(f"| `{name}` | {found.total():,} | {shares} |")


if __name__ == "__main__":
    main()
