"""The correlations that come fitted to the open library, and the textbook formulas that they are scored beside."""

from dataclasses import replace

from claybase.pipeline.correlations.declaration import Correlation, Term
from claybase.pipeline.correlations.keys import declare
from claybase.pipeline.correlations.mixed_model import Likeness
from claybase.schema.words import listing

E_0 = Term.of("predictor.initial_void_ratio", "e₀")
W = Term.of("predictor.water_content", "w", "%")
W_L = Term.of("predictor.liquid_limit", "w_L", "%")
W_P = Term.of("predictor.plastic_limit", "w_P", "%")
CLAY = Term.of("predictor.clay", "clay", "%")
SAND = Term.of("predictor.sand", "sand", "%")
CEC = Term.of("predictor.cation_exchange_capacity", "CEC", "cmol/kg")
DRY_DENSITY = Term.of("predictor.dry_density", "ρ_d", "Mg/m³")
OWN_CC = Term.of("predictor.compression_index", "Cc")

CC = Term.of("tested.compression_index", "Cc")
CS = Term.of("tested.swelling_index", "Cs")
COLE = Term.of("tested.cole", "COLE")
TARGETS = (CC, CS, COLE)
THETA = Term.of("volumetric_water_content", "θ")

_REFERENCE = "Fitted to the open library, with an effect for each site"

# Cc rises faster among soft clays than among stiff ones or peats, so a second term acts between e₀ = 1 and 3, or the
# same in w. clip(x, low, high) is x held within those ends.
_VOID_RATIO = (
    Term.of("ln(predictor.initial_void_ratio / 0.7)", "ln(e₀/0.7)"),
    Term.of("ln(clip(predictor.initial_void_ratio, 1, 3))", "ln clip(e₀, 1, 3)"),
)
_WATER = (
    Term.of("ln(predictor.water_content / 26)", "ln(w/26)"),
    Term.of("ln(clip(predictor.water_content / 37, 1, 3))", "ln clip(w/37, 1, 3)"),
)
_VOLUME = Term.of("ln1p(predictor.initial_void_ratio)", "ln(1 + e₀)")
_LN_CC = Term.of("ln(predictor.compression_index)", "ln Cc")
# A sensitive clay owes its high Cc to a structure that breaks down, and does not come back on unloading.
_STRUCTURE = Term.of("ln(clip(predictor.compression_index / 0.4, 1, 5))", "ln clip(Cc/0.4, 1, 5)")
_LIQUID_LIMIT = Term.of("ln(predictor.liquid_limit / 50)", "ln(w_L/50)")
_LIMITS = (_LIQUID_LIMIT, Term.of("ln(predictor.plastic_limit / 25)", "ln(w_P/25)"))
_EXCHANGE = Term.of("sqrt(predictor.cation_exchange_capacity)", "√CEC")

_TERZAGHI_PECK = Term.of("0.009 * (predictor.liquid_limit - 10)", "Terzaghi and Peck, 0.009(w_L − 10)")
_AZZOUZ_VOID_RATIO = Term.of("0.40 * (predictor.initial_void_ratio - 0.25)", "Azzouz et al., 0.40(e₀ − 0.25)")
_AZZOUZ_WATER = Term.of("0.01 * (predictor.water_content - 5)", "Azzouz et al., 0.01(w − 5)")
_KULHAWY_MAYNE = Term.of("(predictor.liquid_limit - predictor.plastic_limit) / 370", "Kulhawy and Mayne, I_p/370")


def _shipped(
    name: str,
    target: Term,
    predictors: tuple[Term, ...],
    terms: tuple[Term, ...],
    textbook: Term | None = None,
    family: str = "",
) -> Correlation:
    declared = declare(
        name=name,
        gives=f"{target.label} from {listing([predictor.label for predictor in predictors])}",
        form="sqrt" if target is COLE else "ln",
        target=target,
        predictors=predictors,
        terms=terms,
        textbook=textbook,
        site_effect=True,
        samples={"fine_grained": target is not COLE},
    )
    identity = (CLAY, SAND, CEC) if target is COLE else (E_0, W, W_L, W_P)
    return replace(
        declared,
        reference=_REFERENCE,
        shipped=True,
        family=family or target.label,
        identity=tuple(term.expression.name for term in identity),
    )


_BEST_FIRST = (
    _shipped("cc_e0_wl_wp", CC, (E_0, W_L, W_P), (*_VOID_RATIO, *_LIMITS), _AZZOUZ_VOID_RATIO),
    _shipped("cc_e0_wl", CC, (E_0, W_L), (*_VOID_RATIO, _LIQUID_LIMIT), _AZZOUZ_VOID_RATIO),
    _shipped("cc_e0", CC, (E_0,), _VOID_RATIO, _AZZOUZ_VOID_RATIO),
    _shipped("cc_w_wl", CC, (W, W_L), (*_WATER, _LIQUID_LIMIT), _AZZOUZ_WATER),
    _shipped("cc_w", CC, (W,), _WATER, _AZZOUZ_WATER),
    # Its site effect is mostly how soft the site is, which e₀ or w would have told, so it is a family of its own.
    _shipped("cc_wl", CC, (W_L,), (_LIQUID_LIMIT,), _TERZAGHI_PECK, family="Cc from w_L"),
    _shipped("cs_cc_e0", CS, (OWN_CC, E_0), (_LN_CC, _STRUCTURE, _VOLUME)),
    _shipped("cs_cc", CS, (OWN_CC,), (_LN_CC,)),
    _shipped("cs_e0_wl_wp", CS, (E_0, W_L, W_P), (_VOLUME, *_LIMITS), _KULHAWY_MAYNE),
    _shipped("cs_e0_wl", CS, (E_0, W_L), (_VOLUME, _LIQUID_LIMIT)),
    _shipped("cs_wl_wp", CS, (W_L, W_P), _LIMITS, _KULHAWY_MAYNE),
    _shipped("cs_wl", CS, (W_L,), (_LIQUID_LIMIT,)),
    _shipped("cs_e0", CS, (E_0,), (_VOLUME,)),
    _shipped("cs_w", CS, (W,), (Term.of("ln1p(predictor.water_content / 37)", "ln(1 + w/37)"),)),
    _shipped("cole_clay_cec", COLE, (CLAY, CEC), (CLAY, _EXCHANGE)),
    _shipped("cole_cec", COLE, (CEC,), (_EXCHANGE,)),
    _shipped("cole_clay", COLE, (CLAY,), (CLAY,)),
)

RETENTION_PRIOR = Correlation(
    name="retention_prior",
    gives="Retention curve from texture and density",
    reference=_REFERENCE,
    form="curve",
    target=THETA,
    predictors=(SAND, CLAY, DRY_DENSITY),
    needs=("predictor.sand", "predictor.clay", "predictor.dry_density"),
    site_effect=True,
    shipped=True,
)

LIKENESS = {CC.label: Likeness(firm=0.15, soft=0.5, soft_sigmas=1), CS.label: Likeness(0.035, 0.08, soft_sigmas=1.3)}
"""By family. They were chosen on the library's sites, each left out in turn."""

SHIPPED = {correlation.name: correlation for correlation in (*_BEST_FIRST, RETENTION_PRIOR)}


def correlations_of(target: Term) -> list[Correlation]:
    """A sample is predicted by the first of these whose predictors it has."""
    return [correlation for correlation in SHIPPED.values() if correlation.target is target]
