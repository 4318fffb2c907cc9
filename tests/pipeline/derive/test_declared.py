"""The declarations of the derived values."""

import pytest

from claybase.pipeline.derive.declared import DERIVATIONS, DERIVED
from claybase.pipeline.models import MODELS


def test_no_value_is_declared_twice():
    assert sum(len(derivation.gives) for derivation in DERIVATIONS) == len(DERIVED)


@pytest.mark.parametrize(
    "model", [model for model in MODELS.values() if model.properties], ids=lambda model: model.name
)
def test_a_model_s_own_values_are_declared_in_its_units(model):
    assert [DERIVED[value.name].unit for value in model.properties] == [value.unit for value in model.properties]
