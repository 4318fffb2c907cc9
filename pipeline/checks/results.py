"""A measured Cc, Cs or COLE that is far likelier to be mistyped than true."""

from claybase.pipeline.checks.check import Check

FURTHEST_RESULT = 5
"""In standard deviations. For Cc from e₀ that is a factor of seven, so a slipped decimal point is beyond it."""

FAR_FROM_LIBRARY = Check(
    name="far_from_library",
    looks_at="results",
    test=lambda results: results["deviations"].abs() > FURTHEST_RESULT,
    cause="Its {symbol} of {value:.3g} lies over five standard deviations from the {expected:.2g} that the library "
    "gives such a soil, so it may be mistyped or in another unit.",
    fault="mistyped value",
)
CHECKS = (FAR_FROM_LIBRARY,)
