"""The values that a sample's page leads with."""

from claybase.pipeline.report.key_results import leading_answers
from claybase.pipeline.report.sample_results import SampleResults
from claybase.pipeline.soil import Soil


def reported(name, value, unit):
    return {"name": name, "value": value, "unit": unit, "stress": None, "method": "", "flags": ""}


def test_every_reported_result_is_shown_but_those_of_the_table_of_increments():
    rows = [reported("vane_strength", 55, "kPa"), reported("mv", 0.2, "m²/MN"), reported("swelling_index", 0.04, "-")]
    answers = leading_answers(SampleResults(Soil(1, {}, [], []), fits=[], parameters={}), rows)
    assert [(answer.label, answer.value) for answer in answers] == [
        ("Swelling index Cs", "0.04"),
        ("Vane strength", "55 kPa"),
    ]
