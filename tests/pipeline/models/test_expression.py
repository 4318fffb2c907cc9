import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from claybase.pipeline.models.expression import Expression
from claybase.schema import ClaybaseError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x ** 2", -9),
        ("2 ** x ** 2", 512),
        ("2 ** -x", 0.125),
        ("12 / x / 2 - 1 - .5", 0.5),
        ("1e-3 * (x + lambda)", 0.007),
        ("ln(x) + log10(100) * sqrt(lambda)", math.log(3) + 4),
        ("clip(x, 0, 2) + min(x, 1) + max(x, 5) + erfc(0) + cos(pi)", 8),
        ('attribute("Lime content") * attribute.Days', 35),
    ],
)
def test_arithmetic(text, expected):
    values = {"x": 3, "lambda": 4, "attribute.Lime content": 5, "attribute.Days": 7}
    assert pickle.loads(pickle.dumps(Expression.parse(text)))(values) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("open('a')", "character 1 .* Unknown function"),
        ("x.y.z", "character 4 .* Expected an operator"),
        ("x[0]", "character 2 .* round brackets"),
        ("x if x else 1", "character 3"),
        ("2 x", "character 3 .* Expected an operator"),
        ("x ^ 2", r"character 3 .* power with \*\*"),
        ("log(x)", "ln or log10"),
        ("min(x)", "takes 2"),
        ("(x + 1", "the expression ends"),
        ("", "the expression ends"),
        ("x + 9 ** 9 ** 9", "character 7 .* no finite number"),
        ("(" * 21 + "x" + ")" * 21, "character 21 .* too deep"),
        ("-" * 500 + "x", "too deep"),
        ("x" + "+x" * 101, "character 202 .* too costly"),
        ("x" * 1001, "character 1001 .* too long"),
    ],
)
def test_a_fault_is_refused_with_its_place(text, message):
    with pytest.raises(ClaybaseError, match=message):
        Expression.parse(text)


def test_where_it_is_not_defined_it_gives_no_number_and_no_warning():
    values = Expression.parse("ln(x) ** 0.5")({"x": np.array([-1, 0.5, math.e])})
    assert np.isnan(values[:2]).all()
    assert values[2] == 1


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"x1(),+-*/. '", "**", "ln(", "max(", "attribute(", "1e9", "²"]), max_size=12))
def test_any_text_is_a_number_or_is_refused(parts):
    try:
        expression = Expression.parse("".join(parts))
    except ClaybaseError as error:
        assert str(error).startswith("At character")
    else:
        assert np.ndim(expression(lambda name: 2.0)) == 0
