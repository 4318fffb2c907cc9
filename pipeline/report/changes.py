"""An answer that moved between two runs, and how that is told."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from claybase.pipeline.report.blocks import Advice, Link
from claybase.pipeline.report.key_results import CLASSES
from claybase.pipeline.report.words import Scale, label, lower_label
from claybase.schema.text import with_plain_text
from claybase.schema.words import number

_SIZE_OF_ANY_OTHER = 1 / 3
"""An answer that is lost, or a class that changes, ranks with a value that rises by half."""
_COLUMNS = ["source", "sample", "name", "before", "after", "unit", "cause"]


@dataclass(frozen=True)
class Change:
    """`after` is None where the sample no longer has the answer. `bounds` says which of the two is a lower bound."""

    sample_id: int
    source: str
    sample: str
    library: bool
    basis: str
    quantity: str
    before: float | str
    after: float | str | None
    unit: str
    cause: str
    bounds: tuple[bool, bool] = (False, False)

    @property
    def name(self) -> str:
        """A value that is not from the sample's own test says so, as in `predicted.cole`."""
        return f"{self.basis}.{self.quantity}" if self.basis in ("reported", "predicted") else self.quantity

    @property
    def size(self) -> float:
        return size_of(self.before, self.after)

    @property
    def label(self) -> str:
        if self.basis == "class":
            return CLASSES[self.quantity].label
        if self.basis == "derived":
            return label(self.quantity)
        return f"{self.basis.capitalize()} {lower_label(self.quantity)}"

    @property
    def move(self) -> str:
        """Such as `Air-entry value from 3,311 to 8,504 kPa (+157%)`."""
        before, after = self.before, self.after
        if isinstance(before, str) or isinstance(after, str):
            return (
                f"{self.label} from {before} to {after}" if after else f"{self.label} was {before}, and is now lacking"
            )
        scale = Scale.of(self.quantity, self.unit)
        digits = 2 if self.basis == "predicted" else 4 if abs(before) >= 1000 or self.size < 0.02 else 3
        least_before, least_after = ("at least " if is_a_bound else "" for is_a_bound in self.bounds)
        if after is None:
            return f"{self.label} was {least_before}{scale.value(before, digits)}, and is now lacking"
        text = f"{self.label} from {least_before}{number(scale.factor * before, digits)}"
        text += f" to {least_after}{scale.value(after, digits)}"
        if before <= 0 or after < 0 or scale.unit == "%":  # a percentage of a percentage would mislead
            return text
        return f"{text} ({after / before - 1:+,.0%})".replace("(-", "(−")

    @property
    def story(self) -> str:
        return f"{self.move}. Cause: {self.cause}."

    def advice(self) -> Advice:
        return Advice(Link(self.sample, f"sample/{self.sample_id}"), self.story, source=self.source)

    def row(self) -> tuple[object, ...]:
        """Its cells under `_COLUMNS`."""
        bounds = [word for word, is_a_bound in zip(("before", "after"), self.bounds, strict=True) if is_a_bound]
        cause = f"{self.cause}; only a lower bound {' and '.join(bounds)}" if bounds else self.cause
        return self.source, self.sample, self.name, self.before, self.after, self.unit, cause


def size_of(before: float | str, after: float | str | None) -> float:
    """The move as a share of the larger value, so that a halving ranks with a doubling."""
    if before == after:
        return 0
    if after is None or isinstance(before, str) or isinstance(after, str):
        return _SIZE_OF_ANY_OTHER
    return abs(after - before) / max(abs(before), abs(after))


def as_frame(changes: Sequence[Change]) -> pd.DataFrame:
    """`before` and `after` are numbers, unless a class is among them."""
    table = pd.DataFrame([change.row() for change in changes], columns=_COLUMNS, dtype=object)
    if all(change.basis != "class" for change in changes):
        table = table.astype({"before": float, "after": float})
    return with_plain_text(table)
