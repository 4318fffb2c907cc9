"""Which stored file a file is: by its content and its project, and only then by its path."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from claybase.db import files
from claybase.db.files import Version
from claybase.db.ingest import essence_of
from claybase.db.rows import Run
from claybase.db.samples import sample_names
from claybase.flows.steps.files import InputFile
from claybase.flows.steps.reading import read
from claybase.pipeline.readers import Options
from claybase.schema.dataset import Dataset
from claybase.schema.errors import ClaybaseError


def options_of(version: Version) -> Options:
    return Options.from_toml(version.options.encode(), "The stored options")


def as_read_today(run: Run, version: Version) -> Dataset | None:
    """What a stored original holds. None if today's readers refuse it."""
    with suppress(ClaybaseError):
        name = files.first_name(run.connection, version)
        return read(files.original(run.connection, version.id), name, options_of(version))
    return None


def project_of(dataset: Dataset) -> str | None:
    return dataset.source.name if dataset.source else None


@dataclass
class Identity:
    """What is known of a file that is being ingested. `source` is the one that the user gave, if any."""

    run: Run
    file: InputFile
    data: bytes
    source: str | None
    notices: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.digest = sha256(self.data).hexdigest()
        if self.file.data is None and not self.at_its_path():
            self._follow_copy()

    def at_its_path(self) -> list[Version]:
        """Those of the given source come first."""
        versions = files.latest_versions(self.run.connection, self.file.key)
        return sorted(versions, key=lambda version: version.source != self.source)

    def _move_here(self, old: str) -> None:
        files.move(self.run, old, self.file.key, self.file.name)
        self.notices.append(f"Taken for the file that lay at {old}.")
        if os.path.lexists(old):
            files.note_copy(self.run, old, self.file.key)

    def _follow_copy(self) -> None:
        """A copy that has been corrected takes the original's place, if that is gone or is in a folder left behind."""
        connection = self.run.connection
        original = files.original_of_copy(connection, self.file.key)
        if original is None or any(like.path == original for like in files.versions_like(connection, self.digest)):
            return
        is_left_behind = Path(original).name == self.file.path.name and not self._is_in_this_run(original)
        if is_left_behind or not os.path.lexists(original):
            self._move_here(original)

    def _is_in_this_run(self, path: str) -> bool:
        return self.file.root is not None and Path(path).is_relative_to(self.file.root)

    def likeliest(self) -> Version | None:
        """The stored version whose name and options it is read with, before its data are known."""
        with_its_bytes = files.versions_like(self.run.connection, self.digest) if self.file.data is None else []
        return next(iter(self.at_its_path() or filter(self._may_be, with_its_bytes)), None)

    def _may_be(self, version: Version) -> bool:
        """Whether a file with the same content is that file. Under another source, it is one of its own."""
        if version.ended_run_id is None and not os.path.lexists(version.path):
            return True
        if self.source is not None:
            return self.source == version.source
        if self.file.name == version.name or self.file.path.parent == Path(version.path).parent:
            return True
        if self.file.subfolder is not None:
            return self.file.subfolder == version.source
        return not self._is_in_this_run(version.path)

    def is_correction_of(self, version: Version, dataset: Dataset) -> bool:
        """Whether it is of the same source and project as that version, and shares a sample with it."""
        held = sample_names(self.run.connection, files.samples_given_by(self.run.connection, [version.id], ever=True))
        shares = not held or not set(held).isdisjoint(dataset.samples)
        return shares and self.source in (None, version.source) and self._is_of_project(version, dataset)

    def _is_of_project(self, version: Version, dataset: Dataset) -> bool:
        project = project_of(dataset)
        if project is None or version.sha256 == self.digest or version.source == project:
            return True
        stored = as_read_today(self.run, version)
        return stored is None or project_of(stored) in (None, project)

    def original(self, dataset: Dataset, options: Options) -> Version | None:
        """The stored file of which this is a copy. One that has left its path is followed here instead."""
        connection = self.run.connection
        if self.file.data is not None or self.at_its_path():
            return None
        essence = essence_of(dataset)
        for like in files.versions_like(connection, self.digest, essence):
            if like.ended_run_id is None and not os.path.lexists(like.path):
                self._move_here(like.path)
                return None
            is_read_alike = like.essence == essence or options == options_of(like)
            if is_read_alike and (self._may_be(like) or (self.source is None and project_of(dataset))):
                files.note_copy(self.run, self.file.key, like.path)
                return like
        files.note_copy(self.run, self.file.key, None)
        return None

    def earlier_version(self, dataset: Dataset) -> Version | None:
        """The stored file at its path, of the same project, that it is a version of. Other projects stay."""
        others = []
        for version in self.at_its_path():
            if not self._is_of_project(version, dataset):
                others.append(version)
                if version.source == self.source:
                    files.set_aside(self.run, version)
            elif self.source in (None, version.source):
                if version.retracted and version.sha256 != self.digest:  # it may only have been saved again
                    stored = as_read_today(self.run, version)
                    files.note_essence(self.run, version.id, essence_of(stored) if stored else version.essence or "")
                return version
        for other in others[:1]:
            self.notices.append(f"This is another project than the file that lay here, which stays in {other.source}.")
        return None
