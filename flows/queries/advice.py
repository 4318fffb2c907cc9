"""What a user might mend or do next, for the report, `show` and the end of a run."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from claybase.db import merges, pools
from claybase.db.samples import find_source, samples_in
from claybase.flows.queries.predictions import next_tests
from claybase.pipeline.report.attention import Alarm
from claybase.pipeline.report.blocks import Advice, Link
from claybase.pipeline.report.sample_results import SampleResults
from claybase.schema.words import listing, quoted, sentence

_LARGE_SOURCE = 1000
_MOST_FURTHEST = 3
_LEAST_GAIN = 1
"""In percent of a band's width. A test that gains less is not worth naming."""


def db_option(db: str) -> str:
    """What a suggested command needs in order to find the database."""
    return "" if Path(db) == Path("claybase.sqlite") else f" --db {quoted(db)}"


@dataclass
class SampleAdvice:
    """By sample: what needs attention, and the curves that might be pooled or the sample that might be merged."""

    warnings: dict[int, list[Advice]]
    pooling: dict[int, list[Advice]]

    def of(self, sample_id: int) -> tuple[list[Advice], list[Advice]]:
        """For the sample's own page, where it need not be named."""
        warnings, pooling = (
            [replace(advice, subject="") for advice in by_sample.get(sample_id, ())]
            for by_sample in (self.warnings, self.pooling)
        )
        return warnings, pooling

    def added_to(self, results: SampleResults) -> SampleResults:
        warnings, pooling = self.of(results.soil.id)
        return replace(results, warnings=warnings, suggestions=pooling)

    def latest_pooling(self, most: int) -> list[Advice]:
        latest = [advice for sample_id in sorted(self.pooling)[-most:] for advice in self.pooling[sample_id]]
        return list({advice.command: advice for advice in latest}.values())


def sample_advice(
    connection: sqlite3.Connection, sample_ids: Iterable[int], alarms: list[Alarm], option: str
) -> SampleAdvice:
    """Pooling and merging are suggested for these samples. `option` is that of `db_option`."""
    warnings, pooling = defaultdict(list), defaultdict(list)
    for alarm in alarms:
        if alarm.sample_id:
            warnings[alarm.sample_id].append(alarm.advice(option))
    for row in pools.suggestions(connection, sample_ids).itertuples():
        subject = Link(row.sample, f"sample/{row.sample_id}")
        pooling[row.sample_id].append(Advice(subject, f"{sentence(row.reason)} To pool them:", row.command + option))
    for row in merges.suggestions(connection, sample_ids).itertuples():
        subject = Link(row.sample, f"sample/{row.sample_id}")
        pooling[row.sample_id].append(Advice(subject, f"{row.reason} If so:", row.command + option))
    return SampleAdvice(warnings, pooling)


def tests_to_do(connection: sqlite3.Connection, source: str, option: str) -> list[Advice]:
    """The tests that would narrow a source's bands most, and then the samples that are least known.

    This is done after every run, so for a large source it only gives the command.
    """
    command = f"claybase predict --next-test --source {quoted(source)}{option}"
    if len(samples_in(connection, [find_source(connection, source)])) > _LARGE_SOURCE:
        return [Advice(source, "To see which further test would narrow its predictions most:", command)]
    found = next_tests(connection, source)
    gains = found.gains.assign(sentence=found.sentences).sort_values("narrower_percent", ascending=False, kind="stable")
    gains = gains[gains["narrower_percent"] >= _LEAST_GAIN]
    if gains.empty:
        return []
    furthest = found.furthest["sample"].value_counts(sort=False).nlargest(_MOST_FURTHEST).index.tolist()
    return [
        *(Advice(source, text) for text in gains.drop_duplicates("test")["sentence"]),
        Advice(
            source,
            f"Least like any tested soil, and so least surely predicted: {listing(furthest)}. For the details:",
            command,
        ),
    ]
