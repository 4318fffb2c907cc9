"""Apply the checks that a file must pass as it is read, and tell what they found."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from claybase.pipeline.checks import misread_curves, notes, values
from claybase.pipeline.checks.check import Check
from claybase.pipeline.checks.shapes import Shapes
from claybase.pipeline.readers.assembly.curves import Curves
from claybase.pipeline.readers.assembly.properties import lists_name, porosities
from claybase.pipeline.readers.assembly.rejects import Rejects
from claybase.pipeline.readers.cells.grid import abridged
from claybase.pipeline.readers.columns.records import column, has
from claybase.pipeline.readers.questions import pasteable
from claybase.schema.dataset import Dataset
from claybase.schema.errors import ClaybaseError
from claybase.schema.units import Array
from claybase.schema.words import plural

_INSIST = "If the reading is right, give --insist."


def reject_placeholders(records: pd.DataFrame, rejects: Rejects) -> None:
    for check in values.ON_READINGS:
        for name in check.values:
            if name in records:
                rejects.take_out(records, check.test(records, name), name, check.cause.format(name=name))


def add_doubts(dataset: Dataset) -> None:
    dataset.doubts = values.doubts_in(dataset)
    if dataset.doubts.empty:
        return
    for reason, samples in dataset.doubts.groupby("reason", sort=False)["sample"]:
        names = abridged(samples.unique(), 5)
        dataset.notices.append(f"{names}: {reason} It is stored, but left out of the correlations.")


def _shapes(curves: Curves, dataset: Dataset) -> Shapes:
    series, batch, samples = curves.series, curves.batch, curves.frame["sample"].to_numpy()
    return Shapes(
        series.kind,
        series.x_name,
        series.y_name,
        batch,
        path=curves.frame["path"].to_numpy(),
        specific_gravity=dataset.values_of("specific_gravity", samples),
        porosity=porosities(dataset, samples),
        dried=batch.total(has(curves.rows, "suction", "mass")) > 0,
        numbered=batch.total(has(curves.rows, "step")) == batch.counts,
        resolution=column(curves.rows, "void_ratio_resolution")[batch.starts],
    )


def _header_of(name: str, columns: list[str]) -> str:
    """The file's own header for a quantity, from the lines that say how each column was read."""
    for line in columns:
        theirs, _, ours = line.partition(" → ")
        if ours.startswith(name):
            return pasteable(theirs.strip("'"))
    return "HEADER"


@dataclass
class CurveChecker:
    """With `insist`, a curve that fails is only flagged. A file whose columns are `standard` is never refused."""

    dataset: Dataset
    rejects: Rejects
    insist: bool
    standard: bool

    def passing(self, curves: Curves) -> Curves:
        """Those of the curves that are kept, with their flags."""
        shapes = _shapes(curves, self.dataset)
        of_the_kind = curves.frame["kind"].to_numpy() == shapes.kind  # a collapse on wetting is of another
        failed = np.zeros(len(of_the_kind), dtype=bool)
        for check in (*notes.CHECKS, *misread_curves.CHECKS):
            if shapes.kind not in check.kinds:
                continue
            fails = check.test(shapes)
            if check.severity == "note":
                curves.flag(fails, check.name)
                continue
            fails &= of_the_kind & ~failed
            if fails.any() and self._holds(check, fails, curves):
                failed |= fails
        if shapes.kind == "compression":
            computed = lists_name(curves.rows.iloc[curves.batch.starts], "computed", "initial_void_ratio")
            curves.flag(computed, "computed_initial_void_ratio")
            curves.flag(column(curves.rows, "suction")[curves.batch.starts] > 0, "held_at_suction")
        if "curve_flags" in curves.rows:
            stated = curves.rows["curve_flags"].fillna("").to_numpy()[curves.batch.starts]
            for flags in set(stated) - {""}:
                curves.flag(stated == flags, flags)
        if self.insist:
            curves.flag(failed, "implausible")
            return curves
        return curves.only(~failed)

    def _holds(self, check: Check, fails: Array, curves: Curves) -> bool:
        """Refuse the table, or say what becomes of the curves that fail. False if too few show a weak sign."""
        most = fails.mean() > 0.5
        if check.blames == "table" and not (most and fails.sum() >= 3):
            return False
        series = curves.series
        samples = abridged(list(curves.frame["sample"][fails].unique()), 5)
        finding = f"In {plural(int(fails.sum()), f'{series.kind} curve')} ({samples}), {check.cause}."
        x, y = (_header_of(name, self.dataset.columns) for name in (series.x_name, series.y_name))
        mend = check.mend.format(x=x, y=y)
        if self.insist:
            self.dataset.notices.append(f"{finding} Stored with the flag `implausible`, since --insist is given.")
        elif most and check.blames != "curve" and not self.standard:
            raise ClaybaseError(f"{finding} {mend} {_INSIST}")
        else:
            self.rejects.add(curves.rows[curves.batch.spread(fails)], check.cause)
            self.dataset.notices.append(f"{finding} Not stored. {mend} {_INSIST}")
        return True
