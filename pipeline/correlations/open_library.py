"""The correlations that come fitted to the open library, and the textbook formulas that they are scored beside."""

from collections.abc import Callable
from typing import Any

import numpy as np

from claybase.pipeline.correlations.declaration import Correlation, Term
from claybase.schema.units import Array
from claybase.schema.words import listing

E_0 = Term.of("initial_void_ratio", "e₀")
W = Term.of("water_content", "w", "%")
W_L = Term.of("liquid_limit", "w_L", "%")
W_P = Term.of("plastic_limit", "w_P", "%")
CLAY = Term.of("clay", unit="%")
SAND = Term.of("sand", unit="%")
CEC = Term.of("cation_exchange_capacity", "CEC", "cmol/kg")
DRY_DENSITY = Term.of("dry_density", "ρ_d", "Mg/m³")

CC = Term.of("compression_index", "Cc")
CS = Term.of("swelling_index", "Cs")
COLE = Term.of("cole", "COLE")
TARGETS = (CC, CS, COLE)
THETA = Term.of("volumetric_water_content", "θ")

_REFERENCE = "Fitted to the open library, with an effect for each site"


def _term(label: str, predictor: Term, function: Callable[[Array], Any]) -> Term:
    return Term(label, lambda soil: function(predictor.compute(soil)))


# Cc rises faster among soft clays than among stiff ones or peats, so a second term acts between e₀ = 1 and 3, or the
# same in w. clip(x, low, high) is x held within those ends.
_VOID_RATIO = (
    _term("ln(e₀/0.7)", E_0, lambda e_0: np.log(e_0 / 0.7)),
    _term("ln clip(e₀, 1, 3)", E_0, lambda e_0: np.log(np.clip(e_0, 1, 3))),
)
_WATER = (
    _term("ln(w/26)", W, lambda w: np.log(w / 26)),
    _term("ln clip(w/37, 1, 3)", W, lambda w: np.log(np.clip(w / 37, 1, 3))),
)
_LIQUID_LIMIT = _term("ln(w_L/50)", W_L, lambda w_l: np.log(w_l / 50))
_LIMITS = (_LIQUID_LIMIT, _term("ln(w_P/25)", W_P, lambda w_p: np.log(w_p / 25)))
_EXCHANGE = _term("√CEC", CEC, np.sqrt)

_TERZAGHI_PECK = _term("Terzaghi and Peck, 0.009(w_L − 10)", W_L, lambda w_l: 0.009 * (w_l - 10))
_AZZOUZ_VOID_RATIO = _term("Azzouz et al., 0.40(e₀ − 0.25)", E_0, lambda e_0: 0.40 * (e_0 - 0.25))
_AZZOUZ_WATER = _term("Azzouz et al., 0.01(w − 5)", W, lambda w: 0.01 * (w - 5))
_KULHAWY_MAYNE = Term("Kulhawy and Mayne, I_p/370", lambda soil: (soil["liquid_limit"] - soil["plastic_limit"]) / 370)


def _shipped(
    name: str,
    target: Term,
    predictors: tuple[Term, ...],
    terms: tuple[Term, ...],
    textbook: Term | None = None,
    family: str = "",
) -> Correlation:
    identity = (CLAY, SAND, CEC) if target is COLE else (E_0, W, W_L, W_P)
    return Correlation(
        name=name,
        gives=f"{target.label} from {listing([predictor.label for predictor in predictors])}",
        reference=_REFERENCE,
        form="√" if target is COLE else "ln",
        target=target,
        predictors=predictors,
        terms=terms,
        needs=(f"tested.{target.name}", *(f"predictor.{predictor.name}" for predictor in predictors)),
        textbook=textbook,
        site_effect=True,
        shipped=True,
        family=family or target.label,
        identity=tuple(f"predictor.{term.name}" for term in identity),
        fine_grained=target is not COLE,
    )


_BEST_FIRST = (
    _shipped("cc_e0_wl_wp", CC, (E_0, W_L, W_P), (*_VOID_RATIO, *_LIMITS), _AZZOUZ_VOID_RATIO),
    _shipped("cc_e0_wl", CC, (E_0, W_L), (*_VOID_RATIO, _LIQUID_LIMIT), _AZZOUZ_VOID_RATIO),
    _shipped("cc_e0", CC, (E_0,), _VOID_RATIO, _AZZOUZ_VOID_RATIO),
    _shipped("cc_w_wl", CC, (W, W_L), (*_WATER, _LIQUID_LIMIT), _AZZOUZ_WATER),
    _shipped("cc_w", CC, (W,), _WATER, _AZZOUZ_WATER),
    # Its site effect is mostly how soft the site is, which e₀ or w would have told, so it is a family of its own.
    _shipped("cc_wl", CC, (W_L,), (_LIQUID_LIMIT,), _TERZAGHI_PECK, family="Cc from w_L"),
    _shipped("cs_cc", CS, (CC,), (_term("ln Cc", CC, np.log),)),
    _shipped("cs_e0_wl_wp", CS, (E_0, W_L, W_P), (_VOID_RATIO[0], *_LIMITS), _KULHAWY_MAYNE),
    _shipped("cs_wl_wp", CS, (W_L, W_P), _LIMITS, _KULHAWY_MAYNE),
    _shipped("cs_wl", CS, (W_L,), (_LIQUID_LIMIT,)),
    _shipped("cs_e0", CS, (E_0,), (_term("ln(1 + e₀)", E_0, np.log1p),)),
    _shipped("cs_w", CS, (W,), (_term("ln(1 + w/37)", W, lambda w: np.log1p(w / 37)),)),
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

SHIPPED = {correlation.name: correlation for correlation in (*_BEST_FIRST, RETENTION_PRIOR)}


def correlations_of(target: Term) -> list[Correlation]:
    """A sample is predicted by the first of these whose predictors it has."""
    return [correlation for correlation in SHIPPED.values() if correlation.target is target]
