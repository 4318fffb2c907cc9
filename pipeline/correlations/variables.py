"""The names that a correlation's expressions may use. `values.py` finds their values."""

from collections.abc import Mapping

from claybase.pipeline.derive.classification import CLASSES
from claybase.pipeline.derive.declared import DERIVED
from claybase.pipeline.models.declaration import Model
from claybase.pipeline.models.expression import ATTRIBUTE, Expression
from claybase.schema.quantities import PROPERTIES, REPORTED, TEXT_PROPERTIES

__all__ = ["CLASSES", "INDICES", "TEXTS", "attribute_of", "may_be_text", "units_of_variables"]

TEXTS = ("source", *TEXT_PROPERTIES, *CLASSES)
INDICES = {
    "plasticity_index": Expression.parse("liquid_limit - plastic_limit"),
    "modified_plasticity_index": Expression.parse("(liquid_limit - plastic_limit) * passing_425 / 100"),
    "liquidity_index": Expression.parse(
        "(100 * initial_water_content - plastic_limit) / (liquid_limit - plastic_limit)"
    ),
    "activity": Expression.parse("(liquid_limit - plastic_limit) / clay"),
}
"""Each stands for the properties that it is made of, and so shares their doubts."""

_ONE_FOR_EACH_STRESS = ("wetting_strain", "mv", "cv")
_WORKED_OUT = ("initial_void_ratio", "liquid_limit", "plastic_limit", "clay", "sand", "dry_density")


def attribute_of(variable: str) -> str:
    """The name of the user's own column, or an empty string if the variable is none."""
    kind, _, name = variable.partition(".")
    return name if kind == ATTRIBUTE else ""


def may_be_text(variable: str) -> bool:
    return variable in TEXTS or bool(attribute_of(variable))


def units_of_variables(models: Mapping[str, Model]) -> dict[str, str]:
    """Every variable that is a number and no attribute, with its unit."""
    units = {name: quantity.unit for name, quantity in PROPERTIES.items()}
    units |= {name: "%" if name.endswith("plasticity_index") else "-" for name in INDICES}
    for kind, declared in (("derived", DERIVED), ("reported", REPORTED), ("tested", DERIVED | REPORTED)):
        units |= {f"{kind}.{name}": declared[name].unit for name in declared if name not in _ONE_FOR_EACH_STRESS}
    units |= {f"predictor.{name}": units[name] for name in (*_WORKED_OUT, "cation_exchange_capacity")}
    units |= {"predictor.water_content": "%", "predictor.compression_index": "-"}
    for model in models.values():
        units |= {f"{model.name}.{one.name}": one.unit for one in model.properties}
        units |= {f"{model.name}.{one.name}": one.unit for one in model.parameters}
    return units
