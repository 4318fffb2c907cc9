"""One test on a sample: its points, which of them are fitted, and what it is called."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from claybase.pipeline.conditions import Conditions
from claybase.schema.kinds import KINDS
from claybase.schema.units import Array

_SPECIMEN_LABEL = re.compile(r"(?:(?P<specimen>.+) )?(?P<depth>\d+\.\d+)(?P<unit>m|ft)(?: \((?P<repeat>\d+)\))?")
"""How a test of an AGS file is labelled: "5 9.90m", "9.90m", or "5 9.90m (2)" for a repeat."""


def curve_title(kind: str, path: str, label: str) -> str:
    """What a curve is called where it is shown, such as "Oedometer test, specimen 5 at 9.90 m"."""
    parts = [KINDS[kind].label]
    if path == "drying" or path != KINDS[kind].path:  # that an oedometer test is loaded goes without saying
        parts.append(path)
    specimen = _SPECIMEN_LABEL.fullmatch(label)
    if specimen:
        name = f"specimen {specimen['specimen']}" if specimen["specimen"] else "specimen"
        parts.append(f"{name} at {specimen['depth']} {specimen['unit']}")
        if specimen["repeat"]:
            parts.append(f"test {specimen['repeat']}")
    elif label.isdigit():
        parts.append(f"specimen {label}")
    elif label:
        parts.append(label)
    return ", ".join(parts)


@dataclass
class Curve:
    """`inundated` and `total_suction` are 1, 0 or NaN (not stated) at each point.

    `saturation` is the Sr of a strength or stiffness point, where it was measured. `flags` are the reader's, joined by
    commas.
    """

    id: int
    kind: str
    path: str
    label: str
    x_name: str
    y_name: str
    net_stress: float
    initial_void_ratio: float
    initial_saturation: float
    x: Array
    y: Array
    stress: Array
    inundated: Array
    flags: str = ""
    saturation: Array | float = np.nan
    total_suction: Array | float = np.nan
    sample_preparation: str | None = None
    uncertainty: Array | float = np.nan

    def uncertainty_at(self, points: Array) -> Array:
        """The standard deviation of y at these points, or NaN."""
        return np.broadcast_to(self.uncertainty, len(self.x))[points]

    def has_flag(self, flag: str) -> bool:
        return flag in self.flags.split(",")

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions.of(self.sample_preparation, self.flags, self.net_stress, self.path, self.inundated)

    @property
    def conditions_in_words(self) -> list[str]:
        """How the specimen was held, and how it was prepared if the rest of its sample was not."""
        parts = []
        if not self.conditions.natural and self.conditions.preparation != self.sample_preparation:
            parts.append(self.conditions.preparation)
        if self.as_compacted:
            parts.append("as compacted")
        elif np.all(self.inundated == 1):
            parts.append("inundated")
        if self.y_name == "deviator_stress":
            parts.append("triaxial")
        if self.net_stress > 0:
            parts.append(f"under {self.net_stress:g} kPa")
        return parts

    @property
    def title(self) -> str:
        """`curve_title`, with the conditions that tell it from the sample's other curves."""
        parts = [curve_title(self.kind, self.path, self.label), *self.conditions_in_words]
        if self.kind == "conductivity" and self.x_name != "suction":
            parts.append("against water content")
        return ", ".join(parts)

    @property
    def as_compacted(self) -> bool:
        return bool(np.all(self.inundated == 0))

    @property
    def flooded_partway(self) -> bool:
        return bool(np.any(self.inundated == 0) and np.any(self.inundated == 1))

    def first_loading(self) -> Array:
        """Indices of the points on the first-loading envelope, with σ = 0 if the test starts there.

        Of a specimen flooded partway, only the flooded part. Rows that are merely out of order, which shows in
        e falling steadily with σ though many are off the envelope, are all taken, unless the file states their order.
        """
        if self.path == "unloading":
            return np.array([], dtype=int)
        points = np.flatnonzero(self.inundated == 1) if self.flooded_partway else np.arange(len(self.x))
        stress, void_ratio = self.x[points], self.y[points]
        on_envelope = _on_envelope(stress)
        by_stress = np.argsort(stress, kind="stable")
        falls_steadily = np.all(np.diff(stress[by_stress]) > 0) and np.all(np.diff(void_ratio[by_stress]) <= 0)
        many_are_off = np.sum(~on_envelope) >= max(2, len(points) / 4)
        if falls_steadily and many_are_off and not self.has_flag("order_stated"):
            return points[by_stress]
        return points[on_envelope]

    def fitted_points(self) -> Array:
        """Indices of the points that the models of this curve are fitted to.

        A row at zero stress gives e₀. One at zero suction is a measured Ks, which cracks and root holes govern.
        """
        if self.kind == "compression":
            envelope = self.first_loading()
            return envelope[self.x[envelope] > 0]
        if self.kind == "conductivity" and self.x_name == "suction":
            return np.flatnonzero(self.x > 0)
        return np.arange(len(self.x))


def _on_envelope(stress: Array) -> Array:
    """Where the stress is higher than ever before. A second reading at one stress goes with the first."""
    highest_before = np.maximum.accumulate(np.r_[-1.0, stress[:-1]])
    is_new_high = stress > highest_before
    repeats_last = np.r_[False, np.diff(stress) == 0]
    first_reading = np.maximum.accumulate(np.where(repeats_last, 0, np.arange(len(stress))))
    return is_new_high[first_reading]
