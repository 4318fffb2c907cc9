"""Make what a report says of one source fit to send to its client, who has neither the database nor its files."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePosixPath

from claybase.pipeline.report.blocks import Advice
from claybase.pipeline.report.sample_results import SampleResults


class Client:
    """`files` are the names and the paths of the source's own files, and `others` the names of the other sources."""

    def __init__(self, source: str, files: Iterable[str], others: Iterable[str]) -> None:
        bare = {file: PurePosixPath(file.replace("\\", "/")).name for file in files}
        # A name of its own is left whole, though another source's name may be part of it.
        self._instead = dict.fromkeys(others, "[…]") | {name: name for name in (source, *bare.values())} | bare
        longest_first = sorted(self._instead, key=len, reverse=True)
        self._private = re.compile(rf"(?<!\w)(?:{'|'.join(map(re.escape, longest_first))})(?!\w)")

    def text(self, text: str) -> str:
        """Files lose their folders, and other sources their names."""
        return self._private.sub(lambda found: self._instead[found[0]], text)

    def advice(self, items: Iterable[Advice]) -> list[Advice]:
        """Each loses its commands, and the sentence that leads up to them."""
        kept = []
        for item in items:
            cause = "".join(item.cause.rpartition(". ")[:2]).strip() if item.command else item.cause
            subject = self.text(item.subject) if isinstance(item.subject, str) else item.subject
            if cause:
                kept.append(Advice(subject, self.text(cause), source=item.source))
        return kept

    def sample(self, results: SampleResults) -> SampleResults:
        edits = [edit | {"reason": self.text(edit["reason"]), "made_for": None} for edit in results.edits]
        return replace(results, warnings=self.advice(results.warnings), suggestions=[], edits=edits)
