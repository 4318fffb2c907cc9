"""Every kind of test, declared once, and the codes that describe curves and fits."""

from dataclasses import dataclass

WATER_CONTENTS = ("volumetric_water_content", "gravimetric_water_content", "saturation")
PATHS = ("drying", "wetting", "loading", "unloading")
STATUSES = ("ok", "too_few_points", "missing_input", "failed")
CONDITIONS = ("net_stress", "initial_void_ratio", "initial_saturation")
"""What is constant along a curve and stored with it."""


@dataclass(frozen=True)
class Kind:
    """A kind of test, whose points make a curve. Its axes are those of its quantities.

    x, y        The measurements that may stand on each axis.
    path        That of a curve for which none is given.
    stress      A third measurement that each point needs, for each of `y`.
    site_chart  The title of the chart that has all such curves of a site. Without one there is no such chart.
    """

    name: str
    label: str
    x: tuple[str, ...]
    y: tuple[str, ...]
    path: str = "drying"
    stress: tuple[str, ...] = ()
    site_chart: str = ""

    def stress_beside(self, y_name: str) -> str | None:
        return self.stress[self.y.index(y_name)] if self.stress else None


_KINDS = (
    Kind("retention", "Retention curve", x=("suction",), y=WATER_CONTENTS, site_chart="Retention curves"),
    Kind(
        "shrinkage",
        "Shrinkage curve",
        x=("gravimetric_water_content", "moisture_ratio"),
        y=("void_ratio",),
        site_chart="Shrinkage curves",
    ),
    Kind(
        "suction_shrinkage",
        "Shrinkage under suction",
        x=("suction",),
        y=("void_ratio",),
        site_chart="Void ratio on drying",
    ),
    Kind(
        "collapse",
        "Collapse on wetting",
        x=("suction",),
        y=("void_ratio",),
        path="wetting",
        site_chart="Void ratio on wetting",
    ),
    Kind(
        "collapse_strain",
        "Strain on wetting",
        x=("net_stress",),
        y=("collapse_strain",),
        path="wetting",
        site_chart="Strain on wetting",
    ),
    Kind(
        "compression",
        "Oedometer test",
        x=("net_stress",),
        y=("void_ratio",),
        path="loading",
        site_chart="Oedometer tests",
    ),
    Kind(
        "strength",
        "Shear strength",
        x=("suction",),
        y=("shear_strength", "deviator_stress"),
        stress=("net_normal_stress", "net_confining_stress"),
    ),
    Kind("stiffness", "Elastic stiffness", x=("suction",), y=("kappa_bar",), stress=("net_mean_stress",)),
    Kind(
        "conductivity",
        "Conductivity",
        x=("suction", "volumetric_water_content"),
        y=("conductivity",),
        site_chart="Conductivity",
    ),
)
KINDS = {kind.name: kind for kind in _KINDS}
