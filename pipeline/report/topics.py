"""What a source is about, going by its kinds of test. That chooses the answers, charts and advice that lead."""

from collections import Counter
from collections.abc import Mapping

ENGINEERING, SHRINKAGE, RETENTION = "engineering", "shrinkage", "retention"
Topics = tuple[str, ...]
"""The best tested first."""
ALL_TOPICS: Topics = (ENGINEERING, SHRINKAGE, RETENTION)

_NAMES = {
    SHRINKAGE: ("shrinkage", "suction_shrinkage", "cole", "shrinkage_limit", "c_psi", "half_way_suction"),
    RETENTION: (
        "retention",
        "conductivity",
        "volumetric_water_content",
        "air_entry_value",
        "field_capacity",
        "wilting_point",
        "available_water",
    ),
}


def topic_of(name: str) -> str:
    """That of a kind of test or of a result. Compression, swell, collapse and strength are all of engineering."""
    return next((topic for topic, names in _NAMES.items() if name in names), ENGINEERING)


def topics_of(tests: Mapping[str, int]) -> Topics:
    """`tests` counts a source's samples by kind of test and reported result, and those with `limits` or `logged`.

    Limits of samples from logged holes make a ground investigation. With index tests alone, limits point to
    engineering, and a texture to retention.
    """
    counts: Counter[str] = Counter()
    for name, count in tests.items():
        if name != "limits" and count:
            counts[topic_of(name)] = max(counts[topic_of(name)], count)
    if not counts:
        return (ENGINEERING,) if tests.get("limits") else (RETENTION,)
    return tuple(sorted(counts, key=lambda topic: (-counts[topic], topic)))


def merged(tests: list[Mapping[str, int]]) -> Topics:
    """Those of several sources together."""
    everything = sum(map(Counter, tests), Counter[str]())
    ranked = topics_of(everything)
    topics = {topic for one in tests for topic in topics_of(one)}
    return (*(topic for topic in ranked if topic in topics), *sorted(topics.difference(ranked)))
