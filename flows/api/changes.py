"""The methods of `Database` that change it, each as one run."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from claybase.flows.api import library
from claybase.flows.api.frames import as_file
from claybase.flows.api.running import carry_out
from claybase.flows.steps import accept, choices, edit, merge
from claybase.flows.steps.deciding import Decision
from claybase.flows.steps.definitions import definitions_of
from claybase.flows.steps.outcome import Outcome
from claybase.flows.steps.own_models import change_models
from claybase.flows.steps.request import path_list
from claybase.schema.errors import ClaybaseError
from claybase.schema.selection import Selection

File = str | os.PathLike[str]
Files = File | Iterable[File]


class Changes:
    """The half of `Database` that writes."""

    path: Path
    as_of: int | None

    def _present(self) -> Path:
        """The path, for what cannot be done in the past."""
        if self.as_of is not None:
            raise ClaybaseError(f"This is the database as it stood after run {self.as_of}. Open it without as_of.")
        return self.path

    def _carry_out(self, command: str, **keywords: Any) -> Outcome:
        return carry_out(command, prefect=False, db=self._present(), **keywords)

    def _store(self, command: str, paths: Files | pd.DataFrame | None, name: str | None, **keywords: Any) -> Outcome:
        if isinstance(paths, pd.DataFrame):
            outcome = self._carry_out(command, files=[as_file(paths, name)], **keywords)
        elif name is None:
            outcome = self._carry_out(command, paths=paths, **keywords)
        else:
            raise ClaybaseError("`name` goes with a data frame. To name the dataset of files, give `source`.")
        if outcome.refused and not any(file.source and not file.error for file in outcome.files):
            raise ClaybaseError("\n".join(f"{file.name}: {file.error}" for file in outcome.refused))
        return outcome

    def run(
        self,
        paths: Files | pd.DataFrame | None = None,
        *,
        name: str | None = None,
        workers: int | None = None,
        wait: bool = True,
        **options: Any,
    ) -> Outcome:
        """The main job: ingest, fit, derive, correlate, and write the report beside the database. See `ingest`."""
        return self._store("run", paths, name, workers=workers, wait=wait, **options)

    def ingest(
        self,
        paths: Files | pd.DataFrame,
        *,
        name: str | None = None,
        dry_run: bool = False,
        wait: bool = True,
        **options: Any,
    ) -> Outcome:
        """Store the samples and curves of files, folders, or a data frame with units in its headers.

        The `options` are the flags of `claybase ingest`, such as `source="site-a"` and `units={"suction": "cm"}`.
        A file that cannot be read is among the outcome's `refused`. If none can be read, that is a `ClaybaseError`.
        A data frame is stored as a file called `name`, which a later frame of that name corrects.
        """
        return self._store("ingest", paths, name, dry_run=dry_run, wait=wait, **options)

    def refit(self, *, workers: int | None = None, wait: bool = True) -> Outcome:
        """Fit what has changed, and derive the values that follow."""
        return self._carry_out("refit", workers=workers, wait=wait)

    def correlate(
        self,
        paths: Files | None = None,
        *,
        sources: list[str] | None = None,
        strata: list[str] | None = None,
        locations: list[str] | None = None,
        depth: str | tuple[float | None, float | None] | None = None,
        descriptions: list[str] | None = None,
        name: str | None = None,
        drop: list[str] | None = None,
        wait: bool = True,
    ) -> Outcome:
        """Refit the correlations, after any fits that are due.

        `paths` are TOML definitions to add or replace, and `drop` names definitions or sets to stop refitting.
        `name` makes a regional set of the samples that `sources`, `strata`, `locations`, `depth` and `descriptions`
        select.
        """
        files = [Path(path) for path in path_list(paths)]
        definitions = definitions_of(
            self._present(), files, name, Selection.parse(sources, strata, locations, depth, descriptions)
        )
        dropped = [drop] if isinstance(drop, str) else drop or []
        return self._carry_out("correlate", definitions=definitions, drop=dropped, wait=wait)

    def add_model(self, path: File, *, wait: bool = True) -> Decision:
        """Store the model of a TOML file, in place of any of its name. The next run fits it to every curve."""
        if not isinstance(path, str | os.PathLike):
            raise ClaybaseError(
                "A database keeps a model as a TOML file, since it holds no code. Give that file's path. "
                "`claybase.pipeline.fit` also takes a `Model`."
            )
        return change_models(self._present(), add=[Path(path).expanduser()], wait=wait)

    def drop_model(self, name: str, *, wait: bool = True) -> Decision:
        """End a model of your own, and its fits. Both stay in the history."""
        return change_models(self._present(), drop=[name], wait=wait)

    def fetch(self, name: str, *, wait: bool = True) -> Outcome:
        """Download an open dataset of `claybase.datasets()`, or "all", and ingest it."""
        return library.fetch(str(self._present()), name, prefect=False, wait=wait)

    def reread(self, files: str | Iterable[str] | None = None, *, dry_run: bool = False, **options: Any) -> Outcome:
        """Read these stored files again, or all, with today's readers, and refit. History and choices stay."""
        return self._carry_out("reread", paths=files, dry_run=dry_run, **options)

    def retract(self, **options: Any) -> Decision:
        """Withdraw a `file`, a `sample`, a selection, a `curve` or the `points` of a curve.

        Like every choice it takes `reason`, `undo` and `wait`, and in place of a sample the selection `source`,
        `stratum`, `location`, `depth` and `description`.
        """
        return choices.retract(self._present(), **options)

    def fix(
        self, sample: str | None = None, parameter: str = "", value: float | None = None, **options: Any
    ) -> Decision:
        """Hold a `parameter`, such as "mbonimpa.e_s", at a value or between `low` and `high`."""
        return choices.fix(self._present(), sample, parameter, value, **options)

    def pool(self, sample: str | None = None, **options: Any) -> Decision:
        """Fit a sample's curves of one `kind` and `path` as one curve."""
        return choices.pool(self._present(), sample, **options)

    def edit(
        self,
        sample: str | None = None,
        values: Mapping[str, object] | None = None,
        *,
        clear: str | Iterable[str] | None = None,
        **options: Any,
    ) -> Decision:
        """Overrule properties, reported results or attributes with `values`, or withdraw those named in `clear`."""
        return edit.edit(self._present(), sample, values, clear, **options)

    def merge(self, keep: str, other: str, **options: Any) -> Decision:
        """Make two samples one, under the name `keep`."""
        return merge.merge(self._present(), keep, other, **options)

    def accept(self, sample: str | None = None, check: str | None = None, **options: Any) -> Decision:
        """Say that the data which this `check` doubts are right, so that they count again."""
        return accept.accept(self._present(), sample, check, **options)
