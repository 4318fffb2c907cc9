"""One derived value of one sample. Its label and unit are in `declared.py`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import isfinite, nan

from claybase.pipeline.curve import Curve
from claybase.pipeline.soil import Fit


@dataclass
class Value:
    """`reason` says why `value` is empty. `stress` is the range of stress, in kPa, that the value holds for."""

    name: str
    value: float
    method: str
    fits: Sequence[Fit] = ()
    curve: Curve | None = None
    flags: list[str] = field(default_factory=list)
    reason: str | None = None
    interval: tuple[float, float] = (nan, nan)
    stress: tuple[float, float] = (nan, nan)

    def __post_init__(self) -> None:
        self.flags = list(dict.fromkeys(self.flags))
        if any("poor_fit" in fit.flags for fit in self.fits):
            self.flag("poor_fit")

    def flag(self, name: str) -> None:
        if name not in self.flags:
            self.flags.append(name)

    def row(self) -> tuple[object, ...]:
        """The cells under `COLUMNS`."""
        curve = self.curve or next((fit.curve for fit in self.fits if fit.curve), None)
        reason = None
        if not isfinite(self.value):
            reason = self.reason or "the parameters give no finite value"
        return (
            curve.id if curve else None,
            self.name,
            _rounded(self.value),
            self.method,
            ",".join(self.flags),
            reason,
            *map(_rounded, self.interval),
            *self.stress,
            str(list(dict.fromkeys(int(fit.id) for fit in self.fits))),
        )


def _rounded(number: float) -> float:
    """To ten digits, so that a refit does not store a new version for a change in the last bit."""
    return float(f"{number:.10g}") if isfinite(number) else nan


COLUMNS = [
    "curve_id",
    "name",
    "value",
    "method",
    "flags",
    "reason",
    "ci_low",
    "ci_high",
    "stress_low",
    "stress_high",
    "fit_ids",
]


def flags_if(**conditions: object) -> list[str]:
    """The names of the conditions that hold: `flags_if(extrapolated=True, negative=False)` is `["extrapolated"]`."""
    return [name for name, holds in conditions.items() if holds]
