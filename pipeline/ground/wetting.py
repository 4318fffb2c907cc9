"""The strain of a layer that is wetted through under its overburden and any load: collapse, or heave."""

import re

import numpy as np

from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.derive.wetting import on_flooding, on_wetting_by_suction, swelling_values, wetting_strain
from claybase.pipeline.ground.estimates import Estimate, Part, Slices, Source
from claybase.pipeline.ground.results import NOT_NATURAL, SampleTests, remembered
from claybase.pipeline.ground.site import Site
from claybase.pipeline.ground.stresses import Column
from claybase.pipeline.soil import Soil
from claybase.schema.errors import ClaybaseError
from claybase.schema.flags.readings import SPECIMEN_FLAGS
from claybase.schema.units import Array

USUAL_SCATTER = 0.5
"""Of the log of a strain on wetting or drying within a stratum. It is assumed."""
_STRESSES_TRIED = 25
_KINDS = ("compression", "collapse", "collapse_strain")
_RESULTS = ("swelling_pressure", "swelling_index", "wetting_strain")
_NUMBERS = re.compile(r", at [^,]+ kPa$")
_LEAST_STRESS = 1.0
"""kPa. A heave from Cs has no limit at zero stress."""


def _tested_stresses(soil: Soil) -> list[float]:
    stresses = [float(x) for curve in soil.curves if curve.x_name == "net_stress" for x in curve.x if x > 0]
    flooded = [on_flooding(soil, curve) for curve in soil.curves_of("compression")]
    flooded += [on_wetting_by_suction(soil, curve) for curve in soil.curves_of("collapse")]
    stresses = [*stresses[:50], *(float(value.stress[0]) for value in flooded if value)]
    stresses += [result.value for result in soil.reported_of("swelling_pressure")]
    return [*stresses, *(result.stress for result in soil.reported_of("wetting_strain") if result.stress > 0)]


@remembered
def _tells_of_wetting(tests: SampleTests, sample_id: int) -> bool:
    """Whether the sample has a test of wetting at all. An ordinary oedometer test of natural soil is none."""
    soil = tests.soil(sample_id)
    wetted = any(curve.kind in _KINDS[1:] or curve.flooded_partway for curve in soil.curves)
    is_reported = soil.reported_of("swelling_pressure") or soil.reported_of("wetting_strain")
    by_leong = any(fit.model.kind in _KINDS and not (fit.curve and fit.curve.conditions.natural) for fit in soil.fits)
    return bool(wetted or is_reported or by_leong or soil.pairs() or swelling_values(soil))


def _method(value: Value) -> str:
    """Without the numbers of one sample, since a layer may have several."""
    if "above_swelling_pressure" in value.flags:
        return "swelling pressure"
    return "swelling pressure and Cs" if "heave_from_swelling_index" in value.flags else _NUMBERS.sub("", value.method)


def _strains_at(soil: Soil, stresses: Array) -> tuple[dict[float, Value], dict[float, str]]:
    """By stress: the strains that the sample gives, and why it gives no other."""
    found, refusals = {}, {}
    for stress in stresses.tolist():
        try:
            value = wetting_strain(soil, stress)
        except ClaybaseError as refusal:
            refusals[stress] = str(refusal)
        else:
            if np.isfinite(value.value):
                found[stress] = value
    return found, refusals


def strains_on_wetting(soil: Soil, stresses: Array) -> tuple[Array, str, list[str]]:
    """The strain at each stress, with the method and the flags. It is refused if the tests do not reach them all.

    Below the first load of a test, collapse is interpolated towards none at zero stress. Heave is not extended.
    """
    stresses = np.maximum(stresses, _LEAST_STRESS)
    low, high = float(stresses.min()), float(stresses.max())
    tried = np.unique([low, high, *np.geomspace(low, high, _STRESSES_TRIED), *_tested_stresses(soil)])
    found, refusals = _strains_at(soil, tried[tried > 0])
    if not found or max(found) < high:
        raise ClaybaseError(refusals.get(high, "Its tests give no strain on wetting."))
    known = np.array(list(found))
    strains = np.array([value.value for value in found.values()])
    is_below = stresses < known[0]
    if is_below.any() and strains[0] <= 0:
        raise ClaybaseError(refusals.get(low, "Its tests give no strain on wetting."))
    strain = np.where(is_below, strains[0] * stresses / known[0], np.interp(np.log(stresses), np.log(known), strains))
    first, last = np.searchsorted(known, [low, high])
    used = list(found.values())[first : last + 1]
    flags = [flag for value in used for flag in value.flags] + flags_if(towards_zero_stress=is_below.any())
    return strain, _method(used[0]), flags


class OnWetting:
    """The one way to a layer's strain on wetting: that of `derive --stress`, at each depth."""

    needs = "a double oedometer, collapse or swell test that spans its stresses, or a swelling pressure with Cs"
    best_test = "a double oedometer test, or a specimen flooded under its overburden"

    def __init__(self, site: Site, column: Column) -> None:
        self.tests, self.column = site.tests, column
        self._refusals: dict[int, str] = {}
        self.sources = [Source(self._tested, USUAL_SCATTER)]

    def left_out(self, sample_id: int) -> str:
        if not _tells_of_wetting(self.tests, sample_id):
            return ""
        return self._doubt(sample_id) or self._refusals.get(sample_id, "")

    def _doubt(self, sample_id: int) -> str:
        soil = self.tests.soil(sample_id)
        doubts = [self.tests.doubt(sample_id, result.name) for result in soil.reported if result.name in _RESULTS]
        doubts += [self.tests.fault_of_curve(sample_id, curve.id) for curve in soil.curves if curve.kind in _KINDS]
        return next((doubt for doubt in doubts if doubt and doubt != NOT_NATURAL), "")

    def _tested(self, sample_id: int, slices: Slices) -> Estimate | None:
        """A compacted specimen may stand for a fill, so it is used, with a flag."""
        if not _tells_of_wetting(self.tests, sample_id) or self._doubt(sample_id):
            return None
        try:
            strain, method, flags = strains_on_wetting(self.tests.soil(sample_id), slices.after)
        except ClaybaseError as refusal:
            self._refusals[sample_id] = str(refusal).rstrip(".")
            return None
        is_natural = self.tests.is_natural(sample_id) and set(SPECIMEN_FLAGS.values()).isdisjoint(flags)
        water = self.column.water
        submerged = slices.depth > water.depth
        if not water.flag:  # a strike may be perched, with dry ground beneath
            flags += flags_if(collapsed_below_water=(strain[submerged] > 0).any())
            strain = np.where(submerged, np.minimum(strain, 0), strain)
        flags += flags_if(wetted_below_water=(strain[submerged] != 0).any(), not_undisturbed=not is_natural)
        return Estimate(sample_id, method, [Part(strain)], flags, rank=int(not is_natural))
