"""The parameters of a soft-soil model, such as that of PLAXIS, from the oedometer tests of a stratum."""

from math import log
from operator import sub

from claybase.pipeline.ground.results import Result
from claybase.pipeline.ground.stresses import Overburden
from claybase.pipeline.ground.summary import Summarised, combined, quantities, with_overburden

_FROM_THE_SUMMARY = ("initial_void_ratio", "ocr", "k", "unit_weight", "cohesion", "friction_angle")


def lambda_star(compression_index: float, e_0: float) -> float:
    """λ* = Cc/(ln 10·(1 + e₀))."""
    return compression_index / (log(10) * (1 + e_0))


def kappa_star(swelling_index: float, e_0: float) -> float:
    """κ* ≈ 2·Cs/(ln 10·(1 + e₀)). The 2 stands for the change of K₀ on unloading."""
    return 2 * swelling_index / (log(10) * (1 + e_0))


def soft_soil_quantities(overburden: Overburden, stresses: tuple[float, float]) -> list[Summarised]:
    """Each is worked out sample by sample. `stresses` is the range of k."""
    tests = overburden.site.tests

    def of_loading(one: int) -> Result:
        return combined(lambda_star, tests.result(one, "compression_index"), tests.void_ratio(one))

    def of_unloading(one: int) -> Result:
        return combined(kappa_star, tests.result(one, "swelling_index"), tests.void_ratio(one))

    shared = {quantity.name: quantity for quantity in quantities(overburden, stresses)}
    return [
        Summarised("lambda_star", "λ*", "-", of_loading),
        Summarised("kappa_star", "κ*", "-", of_unloading),
        Summarised("pop", "POP", "kPa", lambda one: with_overburden(sub, overburden, one)),
        *(shared[name] for name in _FROM_THE_SUMMARY),
    ]
