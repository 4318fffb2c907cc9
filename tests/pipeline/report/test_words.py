"""Numbers and stored names as they are shown."""

import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from claybase.pipeline.derive.declared import DERIVED
from claybase.pipeline.report.correlation_page import _version_table
from claybase.pipeline.report.words import Scale, explained, in_words, label
from claybase.schema.flags import FLAGS
from claybase.schema.quantities import PROPERTIES, REPORTED
from claybase.schema.words import as_given, number

STORED_NAME = re.compile(r"[a-z]{2,}_[a-z]{2,}")


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (2446.3, 3, "2,450"),
        (0.39862, 3, "0.399"),
        (0.5, 3, "0.500"),
        (0.09996, 3, "0.100"),
        (-0.0312, 2, "−0.031"),
        (1.234e-9, 2, "1.2 × 10⁻⁹"),
        (0, 3, "0"),
        (float("nan"), 3, ""),
        (None, 3, ""),
    ],
)
def test_a_number_has_so_many_digits(value, digits, text):
    assert number(value, digits) == text


@given(st.floats(1e-4, 9e6))
def test_a_number_reads_back_within_its_rounding(value):
    assert float(number(value).replace(",", "")) == pytest.approx(value, rel=5e-3)


def test_a_given_number_gains_no_zeros():
    assert [as_given(value) for value in (60.0, 2.7, 12.5, 1600.0, 0.0, 0.123456)] == [
        "60",
        "2.7",
        "12.5",
        "1,600",
        "0",
        "0.1235",
    ]


def test_a_fraction_is_spoken_of_in_percent():
    assert Scale.of("initial_water_content", "-").given(0.305) == "30.5%"
    assert Scale.of("collapse_index", "-").between(0.041, 0.0562) == "4.10 to 5.62%"
    assert Scale.of("compression_index", "-").value(0.3986) == "0.399"


@pytest.mark.parametrize("name", [*PROPERTIES, *DERIVED, *REPORTED])
def test_no_label_is_a_stored_name(name):
    assert not STORED_NAME.search(label(name))


@pytest.mark.parametrize("flag", FLAGS)
def test_each_flag_is_a_sentence_in_words(flag):
    (text,) = explained(flag)
    assert text.endswith(".") and " " in text
    assert not STORED_NAME.search(text)


def test_flags_of_parameters_are_joined():
    assert explained("at_bound:y_r,poorly_determined:alpha,poorly_determined:n") == (
        "y_r ended on a bound of the search.",
        "The data hardly fix alpha and n.",
    )


def test_models_get_their_titles_and_symbols_stay():
    assert in_words("100·e_s/Gs, from brooks_corey") == "100·e_s/Gs, from Brooks–Corey"


def test_a_conductivity_is_written_as_a_power_of_ten():
    assert Scale(1, "m/s").given(1.6e-4) == "1.6 × 10⁻⁴ m/s"


def test_a_version_that_equals_the_last_says_why():
    history = pd.DataFrame({"version": range(4), "n": [900, 901, 901, 930], "value": [0.5, 0.50001, 0.50001, 0.6]})
    history = history.assign(coefficient="a", run_id=1, loo_rmse=0.1, published_rmse=0.2)
    moved, same, gained, first = (row[-1] for row in _version_table(history, "As shipped", shipped=True).rows)
    assert (moved, first) == ("", "")
    assert gained.startswith("It gained 1 member") and same.startswith("Its list of members changed")
