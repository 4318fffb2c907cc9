"""The papers' correlations, in the papers' units, and a rival to one of them.

A published range is that of the soils in the paper's own table.
"""

from claybase.pipeline.correlations.declaration import Term
from claybase.pipeline.correlations.keys import declare
from claybase.pipeline.models.published import PUBLISHED
from claybase.schema.quantities import KPA_PER_CM

_E_L = "(liquid_limit * specific_gravity / 100)"
"""The void ratio of the saturated soil at its liquid limit."""
_SEGMENTS = "three_linear_segments"
_C_PSI = Term.of(f"{_SEGMENTS}.c_psi", "C_ψ")
_SOFT = {"soft": True}

_DECLARED = (
    declare(
        name="shrinkage_limit",
        gives="Shrinkage limit from the liquid and plastic limits",
        form="proportional",
        target=Term.of("liquid_limit - tested.shrinkage_limit", "w_L − w_s", "%"),
        predictors=[Term.of("plasticity_index", "I_p", "%")],
        reference="Mbonimpa et al., eq. 5",
        published=PUBLISHED["shrinkage_limit"],
        published_range=[7, 66],
    ),
    declare(
        name="psi_es",
        gives="Suction at which shrinkage ends",
        form="power",
        target=Term.of(f"{_SEGMENTS}.psi_es / {KPA_PER_CM}", "ψ_es-L [cm]", "cm"),
        predictors=[
            Term.of(
                f"liquid_limit ** 1.45 * 1000 * specific_gravity / {_SEGMENTS}.e_s",
                "w_L^1.45·ρ_s/e_s",
                "w_L in %, ρ_s in kg/m³",
            )
        ],
        reference="Mbonimpa et al., eq. 6",
        published=PUBLISHED["psi_es"],
        published_range=[5.35e5, 3.87e6],
        samples=_SOFT,
    ),
    declare(
        name="psi_p",
        gives="Suction at which shrinkage begins",
        form="power",
        target=Term.of(f"{_SEGMENTS}.psi_p / {KPA_PER_CM}", "ψ_P [cm]", "cm"),
        predictors=[Term.of(f"{_E_L} / {_SEGMENTS}.e_0", "e_L/e₀")],
        reference="Mbonimpa et al., eq. 7",
        published=PUBLISHED["psi_p"],
        published_range=[0.664, 2.37],
        samples=_SOFT,
    ),
    declare(
        name="c_psi",
        gives="Suction compression index, from the relative shrinkage",
        form="log",
        target=_C_PSI,
        predictors=[Term.of(f"({_SEGMENTS}.e_0 - {_SEGMENTS}.e_s) / {_SEGMENTS}.e_0", "(e₀ − e_s)/e₀")],
        reference="Mbonimpa et al., eq. 8",
        published=PUBLISHED["c_psi"],
        published_range=[0.248, 0.86],
        samples=_SOFT,
    ),
    declare(
        name="c_psi_absolute",
        gives="Suction compression index, from the absolute shrinkage",
        form="log",
        target=_C_PSI,
        predictors=[Term.of(f"{_SEGMENTS}.e_0 - {_SEGMENTS}.e_s", "e₀ − e_s")],
        reference="A rival to Mbonimpa et al., eq. 8",
        samples=_SOFT,
    ),
    declare(
        name="alpha",
        gives="α of Mbonimpa's curve of shrinkage under suction",
        form="power",
        target=Term.of("mbonimpa.alpha", "α", "for ψ in cm"),
        predictors=[Term.of(f"{_E_L} / mbonimpa.e_0", "e_L/e₀")],
        reference="Mbonimpa et al., eq. 9",
        published=PUBLISHED["alpha"],
        published_range=[0.664, 2.37],
        samples=_SOFT,
    ),
    declare(
        name="beta",
        gives="β of Mbonimpa's curve of shrinkage under suction",
        form="power",
        target=Term.of("mbonimpa.beta", "β"),
        predictors=[Term.of(f"(mbonimpa.e_0 - mbonimpa.e_s) / {_E_L}", "(e₀ − e_s)/e_L")],
        reference="Mbonimpa et al., eq. 10",
        published=PUBLISHED["beta"],
        published_range=[0.162, 1.3],
        samples=_SOFT,
    ),
    declare(
        name="air_entry_ratio",
        gives="The true air-entry value over the bend in w, from the volume change on drying",
        form="power",
        target=Term.of("derived.air_entry_ratio", "ψ_ae/ψ_bend"),
        predictors=[Term.of("derived.volume_change", "volume change", "%")],
        reference="Fredlund and Zhang, figure 8",
    ),
    declare(
        name="eta",
        gives="η of Leong's compression curve, from the activity",
        form="linear",
        target=Term.of("leong.eta", "η"),
        predictors=[Term.of("activity")],
        reference="Leong et al., eq. 11",
        published=PUBLISHED["eta"],
        published_range=[0.45, 2.13],
        samples={"per_soil": True, "preparation": ["compacted"]},
    ),
    declare(
        name="microstructural_saturation",
        gives="Saturation held inside the aggregates, from the clay fraction",
        form="log",
        target=Term.of("microstructural_strength.sr_m", "Sr_m"),
        predictors=[Term.of("clay", unit="%")],
        fallback={"microstructural_strength": "microstructural_stiffness"},
        reference="A trend that Pereira et al. describe",
    ),
)

PAPERS = {correlation.name: correlation for correlation in _DECLARED}
SHRINKAGE_LIMIT = PAPERS["shrinkage_limit"]
