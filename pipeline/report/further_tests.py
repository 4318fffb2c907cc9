"""What further test would give what a sample lacks."""

from collections.abc import Callable
from dataclasses import dataclass

from claybase.pipeline.report.blocks import Advice
from claybase.pipeline.report.key_results import withheld
from claybase.pipeline.report.sample_results import SampleResults
from claybase.pipeline.report.topics import ALL_TOPICS, ENGINEERING, RETENTION, SHRINKAGE, Topics
from claybase.pipeline.report.words import lower_label, present
from claybase.schema.words import listing

_MOST_NAMED = 2


@dataclass(frozen=True)
class FurtherTest:
    """It is named only in a source that is about one of its `topics`."""

    name: str
    gives: str
    is_wanted: Callable[[SampleResults], bool]
    topics: Topics = ALL_TOPICS


def _has(sample: SampleResults, *names: str) -> bool:
    return all(present(sample.soil.properties[name]) for name in names)


def _tested(sample: SampleResults, *kinds: str) -> bool:
    return any(sample.soil.curves_of(kind) or sample.soil.fits_of(kind) for kind in kinds)


def _has_a_retention_curve(sample: SampleResults) -> bool:
    """Whether a retention curve is fitted, or has enough points for the next run to fit it."""
    return bool(sample.soil.fits_of("retention")) or any(len(one.x) >= 6 for one in sample.soil.curves_of("retention"))


def _may_be_plastic(sample: SampleResults) -> bool:
    return sample.soil["non_plastic"] != 1 and not sample.soil["sand"] > 70


def _flagged(sample: SampleResults, flag: str) -> bool:
    return any(flag in row["flags"].split(",") for row in sample.derived)


def _classed(sample: SampleResults, name: str, *values: str) -> bool:
    return any(row[name] in values for row in sample.classification)


def _lacks(sample: SampleResults, name: str) -> bool:
    return not any(row["name"] == name and present(row["value"]) for row in (*sample.derived, *sample.reported))


FURTHER_TESTS = (
    FurtherTest(
        "Liquid and plastic limits",
        "would give its class and its volume change potential.",
        lambda sample: _may_be_plastic(sample) and not _has(sample, "liquid_limit", "plastic_limit"),
    ),
    FurtherTest(
        "A water content",
        "would give its liquidity index.",
        lambda sample: _has(sample, "liquid_limit", "plastic_limit") and not _has(sample, "initial_water_content"),
    ),
    FurtherTest(
        "A grading with sedimentation",
        "would give its clay fraction and its texture.",
        lambda sample: not _has(sample, "clay") and not _tested(sample, "retention"),
    ),
    FurtherTest(
        "An oedometer test",
        "to 400 kPa or more would measure Cc, Cs, mv and the preconsolidation stress.",
        lambda sample: (
            _may_be_plastic(sample) and not _tested(sample, "compression") and _lacks(sample, "compression_index")
        ),
        topics=(ENGINEERING,),
    ),
    FurtherTest(
        "An oedometer test to a higher stress",
        "would reach the virgin line, and so fix Cc and the preconsolidation stress.",
        lambda sample: _flagged(sample, "lower_bound"),
    ),
    FurtherTest(
        "A swell test",
        "would give the swelling pressure, and the heave of a layer.",
        lambda sample: _classed(sample, "volume_change_potential", "high") and _lacks(sample, "swelling_pressure"),
        topics=(ENGINEERING, SHRINKAGE),
    ),
    FurtherTest(
        "An oedometer test flooded at 200 kPa",
        "would show whether it collapses, as its low density suggests.",
        lambda sample: _classed(sample, "collapse_screen", "suspect") and _lacks(sample, "collapse_index"),
        topics=(ENGINEERING,),
    ),
    FurtherTest(
        "A retention test",
        "of six points or more would measure the air-entry value, field capacity and wilting point.",
        lambda sample: not _has_a_retention_curve(sample),
        topics=(RETENTION, SHRINKAGE),
    ),
    FurtherTest(
        "A shrinkage curve",
        "would give the shrinkage limit, and the air-entry value without taking the soil as rigid.",
        lambda sample: _may_be_plastic(sample) and _flagged(sample, "assumes_rigid_soil"),
    ),
    FurtherTest(
        "Dew-point readings above 10,000 kPa",
        "would fix the dry end of the retention curve.",
        lambda sample: _flagged(sample, "needs_high_suction_points"),
    ),
    FurtherTest(
        "Conductivity at a few suctions",
        "would replace a prediction of K that may be out by a factor of twenty.",
        lambda sample: bool(sample.soil.curves_of("retention")) and not _tested(sample, "conductivity"),
    ),
    FurtherTest(
        "A particle density",
        "would replace the assumed Gs.",
        lambda sample: _flagged(sample, "assumed_specific_gravity"),
    ),
)


def missing(sample: SampleResults) -> list[Advice]:
    """The values that its tests could not give, and then the tests that would add most."""
    advice = []
    for reason, names in withheld(sample).items():
        labels = [lower_label(name) for name in names]
        if len(labels) > _MOST_NAMED + 1:
            labels[_MOST_NAMED:] = [f"{len(labels) - _MOST_NAMED} related values"]
        advice.append(Advice("", f"No {listing(labels, 'or')}. {reason}"))
    wanted = [test for test in FURTHER_TESTS if set(test.topics) & set(sample.topics) and test.is_wanted(sample)]
    tests = [Advice("", f"{test.name} {test.gives}") for test in wanted]
    return [*advice, *sample.suggestions, *tests]
