"""The constants that raw readings need: from the file itself, or else from another file of the same sample."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from claybase.pipeline.readers.columns.records import fault, fill
from claybase.pipeline.readers.questions import Answer, OpenQuestions, Question
from claybase.schema.dataset import BORROWED, BORROWED_COLUMNS, WAITS, Dataset
from claybase.schema.units import Array
from claybase.schema.words import first_few

_TRIAL_CONSTANTS = {
    "specific_gravity": Answer("--set", "specific_gravity", "2.7"),
    "initial_void_ratio": Answer("--set", "initial_void_ratio", "1"),
    "initial_height": Answer("--set", "initial_height [mm]", "20"),
    "dry_mass": Answer("--set", "dry_mass [g]", "1"),
    "wax_density": Answer("--set", "wax_density [g/cm3]", "0.9"),
}
"""They are never offered: no number can be suggested for what was measured."""


@dataclass
class Borrower:
    """Asks the dataset's `lender` for what the records lack, and notes every answer in `dataset.borrowed`."""

    records: pd.DataFrame
    dataset: Dataset
    answers: dict[tuple[str, str], tuple[float, bool]] = field(default_factory=dict)

    def completed(self, name: str, own: Array, needed: Array) -> Array:
        """`own`, with another file's value for the samples of which this one states none.

        Gs is the same for all of a sample's specimens, so an edit of it also overrules the file's own.
        """
        lender, records = self.dataset.lender, self.records
        if lender is None or not needed.any():
            return own
        samples = records["sample"]
        stated = samples.isin(samples[records[name].notna()] if name in records else []).to_numpy()
        values = own
        for is_stated in (False, True) if name == "specific_gravity" else (False,):
            rows = needed & (stated == is_stated) & samples.notna().to_numpy()
            names = samples[rows].unique().tolist()
            lent = lender(name, names, is_stated) if names else {}
            self.answers |= {(sample, name): (lent.get(sample, np.nan), is_stated) for sample in names}
            given = np.where(rows, samples.map(lent).to_numpy(float), np.nan)
            fill(records, "borrowed_values", np.where(np.isnan(given), np.nan, 1.0))
            values = np.where(np.isnan(given), values, given)
        answers = [(*key, *answer) for key, answer in self.answers.items()]
        self.dataset.borrowed = pd.DataFrame(answers, columns=BORROWED_COLUMNS)
        return values

    def require(self, name: str, values: Array, needed: Array, purpose: str) -> None:
        """Reject the rows that lack a constant. If all do, and no other file could give it, ask for it."""
        lacking = needed & np.isnan(values)
        if not lacking.any():
            return
        records, trial = self.records, _TRIAL_CONSTANTS[name]
        typed, reason = replace(trial, value="VALUE"), f"{purpose.lower()} needs {name}"
        if name in BORROWED and self.dataset.lender:
            asked = {sample for (sample, _), (value, stated) in self.answers.items() if np.isnan(value) and not stated}
            waiting = lacking & records["sample"].isin(asked).to_numpy() & (records["fault"] == "").to_numpy()
            fault(records, waiting, f"{reason}. {WAITS}")
            wanted = f"{name}, or dry_density with specific_gravity" if name == "initial_void_ratio" else name
            if waiting.any():
                names = first_few(records["sample"][waiting].unique())
                self.dataset.notices.append(
                    f"{purpose} needs {wanted}, which no file states for {names}. "
                    f"Those rows are stored as soon as another file of this source does. Or give {typed}."
                )
        elif (lacking == needed).all():
            problem = f"{purpose} needs {name}, which the file does not state."
            raise OpenQuestions(Question(problem, typed=typed, trial=trial))
        fault(records, lacking, reason)
