"""The conditions of a test, and the one statement of what follows from them.

which tests stand for the natural ground   `Conditions.natural`. `Soil.natural()` is a sample with only those.
which of several is taken by default       `Conditions.preference`
which may be combined                      `Conditions.combine_with`, and `start_apart` for retention with shrinkage
which enter a shipped correlation          `Conditions.unlike_the_library`
which calibrate one another                `ground_of`
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from claybase.schema.flags.readings import SPECIMEN_FLAGS
from claybase.schema.units import Array

_SEATING_LOAD = 10.0
"""In kPa. A load that only holds the specimen on its plate."""
_SAME_STRESS = 0.05
_SATURATION_GAP = 0.1
_WETTER = 1.15
"""A retention curve that starts with over so many times the water of a shrinkage test starts from another state."""
_FEWEST_POINTS = 4


def is_natural(preparation: Any) -> bool:
    """Whether soil so prepared is as it lay in the ground. Where nothing is stated, it is taken to be."""
    return preparation not in SPECIMEN_FLAGS


def ground_of(site: str, preparation: Any) -> str:
    """The name of the samples that calibrate one another. A site's prepared samples are apart from its ground."""
    return site if is_natural(preparation) else f"{site} ({preparation})"


@dataclass(frozen=True)
class Conditions:
    """How a test was run.

    preparation  One of `PREPARATIONS`. It is undisturbed where nothing is stated.
    unflooded    An oedometer test that was kept at its own water content, or at a suction, throughout.
    net_stress   The constant load, in kPa. A seating load counts as none.
    """

    preparation: str = "undisturbed"
    unflooded: bool = False
    net_stress: float = 0.0
    path: str = "drying"

    @classmethod
    def of(
        cls,
        preparation: Any,
        flags: str = "",
        net_stress: float = 0.0,
        path: str = "drying",
        inundated: Array | None = None,
    ) -> "Conditions":
        """From the `preparation` of the sample and from its curve, whose flags may state that of the specimen."""
        marks = flags.split(",")
        stated = next((name for name, flag in SPECIMEN_FLAGS.items() if flag in marks), preparation)
        return cls(
            preparation="undisturbed" if is_natural(stated) else stated,
            unflooded="held_at_suction" in marks or (inundated is not None and bool(np.all(inundated == 0))),
            net_stress=net_stress if net_stress > _SEATING_LOAD else 0.0,
            path=path,
        )

    @property
    def natural(self) -> bool:
        return is_natural(self.preparation)

    @property
    def preference(self) -> tuple[float, ...]:
        """Lowest for the test to take: natural before prepared, flooded before not, drying, and the least load."""
        return (not self.natural, self.unflooded, self.path == "wetting", self.net_stress)

    def combine_with(self, other: "Conditions") -> bool:
        """Whether two tests are of one soil under one load. Their paths may differ, which the result then says."""
        same_load = abs(self.net_stress - other.net_stress) <= _SAME_STRESS * self.net_stress
        return same_load and self.preparation == other.preparation

    def unlike_the_library(self, sample: "Conditions") -> str:
        """Why no shipped correlation takes this test of a sample, or an empty string."""
        if self.preparation == "remoulded" or self.preparation != sample.preparation:
            return f"{self.preparation} specimen"
        if self.net_stress:
            return "under load"
        return "not flooded" if self.unflooded else ""


def start_apart(y_name: str, wettest: float, moisture_ratios: Array, void_ratios: Array, gs: float) -> bool:
    """Whether a retention curve, whose highest y is `wettest`, starts from a state that a shrinkage test never had.

    A shrinkage test that was begun late joins the saturation line when its wet end is extended. One on a specimen
    as compacted runs beside that line, and so lies too high at every water content.
    """
    wet_end = np.argsort(moisture_ratios)[-max(_FEWEST_POINTS, len(moisture_ratios) // 4) :]
    ratios, voids = moisture_ratios[wet_end], void_ratios[wet_end]
    if len(np.unique(ratios)) < _FEWEST_POINTS:
        return False
    slope, intercept = np.polyfit(ratios, voids, 1)
    full = 1.0
    if y_name == "saturation":
        ratio, full = 2 * ratios[-1], wettest
    elif y_name == "gravimetric_water_content":
        ratio = wettest * gs
    else:
        ratio = wettest * (1 + intercept) / max(1 - wettest * slope, 1e-6)
    return bool(ratio > _WETTER * ratios[-1] and ratio < (full - _SATURATION_GAP) * (intercept + slope * ratio))
