"""The settlement of layered profiles, by claybase and by groundhog's stresses and strains on slices of 2 cm.

pip install groundhog plotly
python benchmarks/settlement_peer.py
"""

import sys
from pathlib import Path

import numpy as np
from groundhog.general.soilprofile import SoilProfile
from groundhog.shallowfoundations.settlement import primaryconsolidationsettlement_oc
from groundhog.shallowfoundations.stressdistribution import stresses_rectangle, stresses_stripload

from claybase.pipeline.ground.stresses import Load

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from sites import LAYERED, LAYERED_LOADS, layered

SLICE = 0.02


def added_stress(load: Load, depth: float) -> float:
    if load.footing is None:
        return load.pressure
    width, length = load.footing
    if np.isinf(length):
        return stresses_stripload(depth, width / 2, width, load.pressure)["delta sigma z [kPa]"]
    return 4 * stresses_rectangle(load.pressure, length / 2, width / 2, depth)["delta sigma z [kPa]"]


def by_groundhog(name: str, load: Load) -> float:
    water, layers = LAYERED[name]
    bases = [float(layer[0]) for layer in layers]
    tops, weights = [0.0, *bases[:-1]], [layer[1] for layer in layers]
    profile = SoilProfile({"Depth from [m]": tops, "Depth to [m]": bases, "Total unit weight [kN/m3]": weights})
    profile.calculate_overburden(waterlevel=water, waterunitweight=9.81)
    depths, stresses = profile.soilparameter_series("Vertical effective stress [kPa]")
    total = 0.0
    for top, (base, _, clay) in zip(tops, layers, strict=True):
        for depth in np.arange(top + SLICE / 2, base, SLICE) if clay else ():
            e_0, cc, cs, margin = clay
            stress = float(np.interp(depth, depths, stresses))
            total += primaryconsolidationsettlement_oc(
                SLICE, e_0, stress, stress + margin, added_stress(load, depth), cc, cs, validate=False
            )["delta z [m]"]
    return total


if __name__ == "__main__":
    print("| profile | load | groundhog, m | claybase, m |\n|---|---|---|---|")
    for name in LAYERED:
        for load in LAYERED_LOADS:
            print(f"| {name} | {load} | {by_groundhog(name, load):.4f} | {layered(name, load).total:.4f} |")
