"""How a check is declared."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

Severity = Literal["reject", "exclude", "note"]
Subject = Literal["readings", "shapes", "file", "figures", "samples", "curves", "points", "results"]

FAULTS = (
    "wrong unit",
    "swapped label",
    "mistyped point",
    "mistyped value",
    "doubtful value",
    "wrong label",
    "no model fits",
)
"""What may have gone wrong, the gravest first: data that are wrong throughout come before one wrong value."""


@dataclass(frozen=True, kw_only=True)
class Check:
    """One way in which data may be wrong.

    name      What the view `doubts` or a curve's flags call it.
    looks_at  What `test` is given, and what it gives back. While a file is read:
                readings  The file's rows and the name of a column → which rows fail
                shapes    The `Shapes` of its curves → which curves fail
                file      The `Dataset` → a frame of the values that fail
                figures   What the file gives for one result in two places → whether they disagree
              Once the samples are stored and fitted, each among the others of its source:
                samples   A frame of samples → which fail
                curves    A frame of curves, with some measures of each → which fail
                points    The `Collection` → a frame of the curves or the points that fail
                results   A frame of results, with their distance from the library → which fail
    severity  `reject`: the data are not stored, and are listed in the view `rejects`.
              `exclude`: they are stored, listed in the view `doubts`, and left out of every correlation.
              `note`: they are valid, and their curve is flagged.
    cause     What was found. It may name the columns of the failing row, in braces.
    mend      What the user can do about it, besides correcting the file.
    fault     One of `FAULTS`.
    kinds     The kinds of curve that it applies to. Empty for all.
    values    The properties or the columns that it doubts. An empty name stands for the curve or the whole sample.
    blames    For a curve that is rejected. `curve`: the fault is never that of the file's columns. `table`: the sign
              is weak, and counts only where most of several curves show it. `either`: one curve is rejected, and a
              table of such curves is refused.
    """

    name: str
    looks_at: Subject
    test: Callable[..., Any]
    severity: Severity = "exclude"
    cause: str
    mend: str = ""
    fault: str = "doubtful value"
    kinds: tuple[str, ...] = ()
    values: tuple[str, ...] = ("",)
    blames: Literal["curve", "table", "either"] = "either"
