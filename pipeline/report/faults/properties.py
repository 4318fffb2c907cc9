"""An index property that no soil has, or that is at odds with the sample's others or with its source."""

from collections.abc import Iterator

import numpy as np

from claybase.pipeline.derive.classification import u_line
from claybase.pipeline.report.faults.fault import Fault, Rule
from claybase.pipeline.report.survey import Survey
from claybase.schema.words import number

_KILOMETRES = {("easting", "northing"): 1e-3, ("longitude", "latitude"): 111}
"""In one unit of each pair of coordinates, roughly."""
_LEAST_PLACES = 5

_SAMPLE_RULES = (
    Rule(
        "wrong unit",
        lambda samples: (samples["initial_water_content"] > 20) & samples["liquid_limit"].isna(),
        "Its water content is {initial_water_content:,.0%}, more than a peat holds, "
        "so a percentage may have been read as a fraction.",
    ),
    Rule(
        "wrong unit",
        lambda samples: (
            (samples["initial_water_content"] > 5)
            & (100 * samples["initial_water_content"] > 5 * samples["liquid_limit"])
        ),
        "Its water content is {initial_water_content:,.0%} and its liquid limit {liquid_limit:g}%, "
        "so a percentage may have been read as a fraction.",
    ),
    Rule(
        "wrong unit",
        lambda samples: (
            (samples["initial_water_content"] < 0.01)
            & (samples["initial_water_content"] > 0)
            & samples["liquid_limit"].notna()
        ),
        "Its water content is only {initial_water_content:.2%}, so a fraction may have been read as a percentage.",
    ),
    Rule(
        "wrong unit",
        lambda samples: (samples["sand"] + samples["silt"] + samples["clay"]).between(0.95, 1.05),
        "Its sand, silt and clay add up to 1%, so fractions may have been read as percentages.",
    ),
    Rule(
        "wrong unit",
        lambda samples: (samples["depth"] > 100) & (samples["depth"] > 20 * samples["usual_depth"]),
        "Its depth is {depth:,g} m, where most of its source lies above {usual_depth:.3g} m, so the unit may be wrong.",
    ),
    Rule(
        "swapped label",
        lambda samples: samples["dry_density"] > 1.05 * samples["bulk_density"],
        "Its dry density, {dry_density:.3g} Mg/m³, is above its bulk density, {bulk_density:.3g}, "
        "so the two may be swapped.",
    ),
    Rule(
        "mistyped value",
        lambda samples: 100 * samples["initial_water_content"] > 3 * samples["liquid_limit"],
        "Its water content, {initial_water_content:,.0%}, is over three times its liquid limit, {liquid_limit:g}%.",
    ),
    Rule(
        "mistyped value",
        lambda samples: (samples["moistness"] < 0.2) & (samples["moistness"] > 0) & (samples["usual_moistness"] > 0.6),
        "Its water content, {initial_water_content:.1%}, is under a fifth of its plastic limit, {plastic_limit:g}%, "
        "though most samples of its source are moist.",
    ),
    Rule(
        "mistyped value",
        lambda samples: samples["liquid_limit"] - samples["plastic_limit"] > 1.05 * u_line(samples["liquid_limit"]) + 3,
        "Its limits, {liquid_limit:g}% and {plastic_limit:g}%, plot well above the U-line, where hardly any soil lies.",
    ),
    Rule(
        "mistyped value",
        lambda samples: samples["sand"] + samples["silt"] + samples["clay"] > 110,
        "Its sand, silt and clay ({sand:g}%, {silt:g}% and {clay:g}%) add up to well over 100%.",
    ),
    Rule(
        "mistyped value",
        lambda samples: (
            (samples["liquid_limit"] > 8 * samples["plastic_limit"])
            & (samples["liquid_limit"] > 3 * samples["usual_liquid_limit"])
        ),
        "Its limits, {liquid_limit:g}% and {plastic_limit:g}%, are a bentonite's, unlike the others of its source.",
    ),
)


def unlikely_properties(survey: Survey) -> Iterator[Fault]:
    """Of the user's own samples only: the library's are as their authors gave them, and cannot be corrected."""
    samples = survey.samples[~survey.samples["library"]]
    samples = samples.assign(moistness=100 * samples["initial_water_content"] / samples["plastic_limit"])
    by_source = samples.groupby("source")
    samples = samples.assign(
        usual_depth=by_source["depth"].transform("quantile", 0.75),
        usual_moistness=by_source["moistness"].transform("median"),
        usual_liquid_limit=by_source["liquid_limit"].transform("median"),
    )
    for rule in _SAMPLE_RULES:
        for sample_id, row in samples[rule.holds(samples)].to_dict("index").items():
            yield Fault(rule.reason, rule.cause.format(**row), sample_id)


def stray_locations(survey: Survey) -> Iterator[Fault]:
    """A place of the user's that lies twenty times as far out as most of its source do. Its first sample is named."""
    samples = survey.samples[~survey.samples["library"]]
    for pair, kilometres in _KILOMETRES.items():
        axes = list(pair)
        places = samples[["source", *axes]].dropna().drop_duplicates()
        sources = places["source"]
        offsets = places[axes] - places[axes].groupby(sources).transform("median")
        distance = kilometres * np.hypot(offsets[axes[0]], offsets[axes[1]])
        usual = distance.groupby(sources).transform("quantile", 0.75)
        enough = distance.groupby(sources).transform("size") >= _LEAST_PLACES
        for sample_id, away in distance[enough & (distance > 20 * usual) & (distance > 5)].items():
            cause = (
                f"Its location is some {number(away, 1)} km from the others of its source, "
                f"so its {axes[0]} and {axes[1]} may be mistyped or swapped."
            )
            yield Fault("mistyped value", cause, sample_id)
