"""The papers' correlations, in the papers' units, and a rival to one of them.

A published range is that of the soils in the paper's own table.
"""

from typing import Any

import numpy as np

from claybase.pipeline.correlations.declaration import Correlation, Facts, Term
from claybase.pipeline.models.published import PUBLISHED
from claybase.pipeline.models.suction_shrinkage import c_psi
from claybase.schema.quantities import KPA_PER_CM


def liquid_void_ratio(soil: Facts) -> Any:
    """e_L = Gs·w_L/100, the void ratio of the saturated soil at its liquid limit (w_L in percent)."""
    return soil["specific_gravity"] * soil["liquid_limit"] / 100


def plasticity_index(soil: Facts) -> Any:
    """I_p = w_L − w_P, in percent."""
    return soil["liquid_limit"] - soil["plastic_limit"]


def _c_psi(soil: Facts) -> Any:
    """As printed where a paper gives it, else by eq. 3."""
    printed = soil.get("c_psi", np.nan)
    return np.where(np.isnan(printed), c_psi(soil), printed)


_RELATIVE_VOID_RATIO = Term("e_L/e₀", lambda soil: liquid_void_ratio(soil) / soil["e_0"])
_C_PSI = Term("C_ψ", _c_psi)
_FOR_LIQUID_VOID_RATIO = ("liquid_limit", "specific_gravity")
_SEGMENTS = {"three_linear_segments": ("e_0", "e_s", "psi_p", "psi_es")}

_DECLARED = (
    Correlation(
        name="shrinkage_limit",
        gives="Shrinkage limit from the liquid and plastic limits",
        form="proportional",
        target=Term("w_L − w_s", lambda soil: soil["liquid_limit"] - soil["shrinkage_limit"], "%"),
        predictors=(Term("I_p", plasticity_index, "%", name="plasticity_index"),),
        needs=("tested.shrinkage_limit", "liquid_limit", "plastic_limit"),
        reference="Mbonimpa et al., eq. 5",
        published=PUBLISHED["shrinkage_limit"],
        published_range=(7, 66),
    ),
    Correlation(
        name="psi_es",
        gives="Suction at which shrinkage ends",
        form="power",
        target=Term("ψ_es-L [cm]", lambda soil: soil["psi_es"] / KPA_PER_CM, "cm"),
        predictors=(
            Term(
                "w_L^1.45·ρ_s/e_s",
                lambda soil: soil["liquid_limit"] ** 1.45 * 1000 * soil["specific_gravity"] / soil["e_s"],
                "w_L in %, ρ_s in kg/m³",
            ),
        ),
        needs=_FOR_LIQUID_VOID_RATIO,
        parameters={"three_linear_segments": ("psi_es", "e_s")},
        reference="Mbonimpa et al., eq. 6",
        published=PUBLISHED["psi_es"],
        published_range=(5.35e5, 3.87e6),
        soft=True,
    ),
    Correlation(
        name="psi_p",
        gives="Suction at which shrinkage begins",
        form="power",
        target=Term("ψ_P [cm]", lambda soil: soil["psi_p"] / KPA_PER_CM, "cm"),
        predictors=(_RELATIVE_VOID_RATIO,),
        needs=_FOR_LIQUID_VOID_RATIO,
        parameters={"three_linear_segments": ("psi_p", "e_0")},
        reference="Mbonimpa et al., eq. 7",
        published=PUBLISHED["psi_p"],
        published_range=(0.664, 2.37),
        soft=True,
    ),
    Correlation(
        name="c_psi",
        gives="Suction compression index, from the relative shrinkage",
        form="log",
        target=_C_PSI,
        predictors=(Term("(e₀ − e_s)/e₀", lambda soil: (soil["e_0"] - soil["e_s"]) / soil["e_0"]),),
        parameters=_SEGMENTS,
        reference="Mbonimpa et al., eq. 8",
        published=PUBLISHED["c_psi"],
        published_range=(0.248, 0.86),
        soft=True,
    ),
    Correlation(
        name="c_psi_absolute",
        gives="Suction compression index, from the absolute shrinkage",
        form="log",
        target=_C_PSI,
        predictors=(Term("e₀ − e_s", lambda soil: soil["e_0"] - soil["e_s"]),),
        parameters=_SEGMENTS,
        reference="A rival to Mbonimpa et al., eq. 8",
        soft=True,
    ),
    Correlation(
        name="alpha",
        gives="α of Mbonimpa's curve of shrinkage under suction",
        form="power",
        target=Term.of("alpha", "α", "for ψ in cm"),
        predictors=(_RELATIVE_VOID_RATIO,),
        needs=_FOR_LIQUID_VOID_RATIO,
        parameters={"mbonimpa": ("alpha", "e_0")},
        reference="Mbonimpa et al., eq. 9",
        published=PUBLISHED["alpha"],
        published_range=(0.664, 2.37),
        soft=True,
    ),
    Correlation(
        name="beta",
        gives="β of Mbonimpa's curve of shrinkage under suction",
        form="power",
        target=Term.of("beta", "β"),
        predictors=(Term("(e₀ − e_s)/e_L", lambda soil: (soil["e_0"] - soil["e_s"]) / liquid_void_ratio(soil)),),
        needs=_FOR_LIQUID_VOID_RATIO,
        parameters={"mbonimpa": ("beta", "e_0", "e_s")},
        reference="Mbonimpa et al., eq. 10",
        published=PUBLISHED["beta"],
        published_range=(0.162, 1.3),
        soft=True,
    ),
    Correlation(
        name="eta",
        gives="η of Leong's compression curve, from the activity",
        form="linear",
        target=Term.of("eta", "η"),
        predictors=(Term("activity", lambda soil: plasticity_index(soil) / soil["clay"]),),
        needs=("liquid_limit", "plastic_limit", "clay"),
        parameters={"leong": ("eta",)},
        reference="Leong et al., eq. 11",
        published=PUBLISHED["eta"],
        published_range=(0.45, 2.13),
        per_soil=True,
        preparation=("compacted",),
    ),
    Correlation(
        name="microstructural_saturation",
        gives="Saturation held inside the aggregates, from the clay fraction",
        form="log",
        target=Term.of("sr_m", "Sr_m"),
        predictors=(Term.of("clay", unit="%"),),
        needs=("clay",),
        parameters={"microstructural_strength": ("sr_m",), "microstructural_stiffness": ("sr_m",)},
        reference="A trend that Pereira et al. describe",
    ),
)

PAPERS = {correlation.name: correlation for correlation in _DECLARED}
SHRINKAGE_LIMIT = PAPERS["shrinkage_limit"]
