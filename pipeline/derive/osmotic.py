"""The osmotic suction that a sample's total and matric suctions show."""

import numpy as np

from claybase.pipeline.checks.suctions import Gap, gap_of
from claybase.pipeline.curve import Curve
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.soil import Soil, known


def gap_beside(soil: Soil, curve: Curve) -> Gap | None:
    """Total less matric suction, on this retention curve and the others of its path, quantity and net stress."""

    def test_of(one: Curve) -> tuple[str, str, float]:
        return one.path, one.y_name, known(one.net_stress, 0)

    alike = [other for other in soil.curves_of("retention") if test_of(other) == test_of(curve)]
    if not any(np.any(other.total_suction == 1) for other in alike):
        return None
    columns = zip(*((other.x, other.y, other.total_suction) for other in alike), strict=True)
    return gap_of(*map(np.concatenate, columns))


def osmotic_suction(soil: Soil) -> list[Value]:
    """From the first curve whose total suctions overlap matric ones. A stated value is already taken from those."""
    for curve in soil.curves_of("retention"):
        gap = gap_beside(soil, curve) if np.any(curve.total_suction == 1) else None
        if gap:
            value = known(soil["osmotic_suction"], 0) + gap.value
            method = f"total less matric suction at the same water content, from {gap.count} of the total suctions"
            interval = (value - 1.96 * gap.error, value + 1.96 * gap.error)
            flags = flags_if(total_differs_from_matric=gap.is_clear)
            return [Value("osmotic_suction", value, method, curve=curve, flags=flags, interval=interval)]
    return []
