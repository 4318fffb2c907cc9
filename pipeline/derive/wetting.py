"""The strain on wetting under load, from whichever test a sample has: collapse (Leong et al.) or heave."""

from collections.abc import Iterator
from dataclasses import replace
from math import nan

import numpy as np

from claybase.pipeline.curve import Curve
from claybase.pipeline.derive import swell
from claybase.pipeline.derive.compressibility import swelling_index
from claybase.pipeline.derive.value import Value, flags_if
from claybase.pipeline.models.published import PUBLISHED
from claybase.pipeline.soil import Fit, Soil, initial_saturation, known
from claybase.schema.errors import ClaybaseError
from claybase.schema.flags.readings import SPECIMEN_FLAGS

COLLAPSE_INDEX_STRESS = 200.0
_WETTED_THROUGH = 5.0
"""A suction in kPa at which a specimen counts as flooded."""
_SAME_VOID_RATIO = 0.002
_VERIFIED_ACTIVITY, _VERIFIED_STRESS = 1.55, 1000.0


def _void_ratio(soil: Soil, curve: Curve, stress: float) -> tuple[float, list[Fit]]:
    """Between measured points, interpolated on log σ; beyond them, from Leong's equation, whose fit is returned."""
    points = curve.fitted_points()
    x, y = curve.x[points], curve.y[points]
    if len(x) and x.min() <= stress <= x.max():
        return float(np.interp(np.log(stress), np.log(x), y)), []
    fits = soil.fits_of("compression", "leong", curve)
    if not fits:
        raise ClaybaseError(
            f"{stress:g} kPa lies outside the tested stresses, and Leong's equation has no fit to extend them."
        )
    return float(fits[0].model(stress, fits[0].values)), fits[:1]


def _strain(value: float, stress: float, method: str, fits: list[Fit], curve: Curve | None, flags: list[str]) -> Value:
    return Value(
        "wetting_strain",
        value,
        f"{method}, at {stress:g} kPa",
        fits,
        curve,
        flags,
        stress=(stress, stress),
    )


def _twin_before_flooding(curve: Curve, twin: Curve, e_0: float) -> float:
    """The inundated twin's own e₀, from its readings before flooding or as stated. NaN where it has neither."""
    if twin.flooded_partway and twin.inundated[0] == 0:
        if twin.x[0] == 0:
            return float(twin.y[0])
        same_load = curve.y[curve.x == twin.x[0]]
        if len(same_load):
            return known(twin.initial_void_ratio, (1 + e_0) * (1 + twin.y[0]) / (1 + same_load[0]) - 1)
    return twin.initial_void_ratio


def _twin_flags(soil: Soil, curve: Curve, twin: Curve) -> list[str]:
    """An e₀ that is only read on the flooded specimen may differ because it swelled, or because it was made so."""
    unloaded = twin.y[(twin.x == 0) & (twin.inundated == 1)][:1]
    e_0 = soil.initial_void_ratio(curve)
    before = _twin_before_flooding(curve, twin, e_0)
    is_unknown = len(unloaded) and not twin.flooded_partway and not abs(before - unloaded[0]) > _SAME_VOID_RATIO
    apart = is_unknown and abs(unloaded[0] - e_0) > _SAME_VOID_RATIO
    return soil.pairing_flags(curve) + flags_if(twins_began_apart=apart)


def _of_pair(soil: Soil, curve: Curve, twin: Curve, stress: float) -> Value:
    """The difference of the twins' own strains, so that a difference in e₀ is not taken for collapse or swell."""
    e_0 = soil.initial_void_ratio(curve)
    if np.isnan(e_0):
        raise ClaybaseError("The as-compacted test needs its initial_void_ratio, or a row at zero stress.")
    twin_e_0 = known(_twin_before_flooding(curve, twin, e_0), e_0)
    (dry, dry_fits), (wet, wet_fits) = _void_ratio(soil, curve, stress), _void_ratio(soil, twin, stress)
    fits = dry_fits + wet_fits
    strain = round((twin_e_0 - wet) / (1 + twin_e_0) - (e_0 - dry) / (1 + e_0), 12)
    flags = flags_if(extrapolated=fits) + _twin_flags(soil, curve, twin)
    return _strain(strain, stress, "double oedometer", fits, curve, flags)


def tested_strains(soil: Soil, curve: Curve, twin: Curve) -> Iterator[Value]:
    """A pair's strain at each stress of the as-compacted test that the inundated one spans."""
    tested, wet = curve.x[curve.fitted_points()], twin.x[twin.fitted_points()]
    if len(wet) and np.isfinite(soil.initial_void_ratio(curve)):
        for stress in np.unique(tested[(tested >= wet.min()) & (tested <= wet.max())]):
            yield _of_pair(soil, curve, twin, float(stress))


def on_flooding(soil: Soil, curve: Curve) -> Value | None:
    """The strain of a specimen that was read before and after flooding under one stress."""
    before = int((curve.inundated == 1).argmax()) - 1
    if not curve.flooded_partway or before < 0 or curve.x[before] != curve.x[before + 1]:
        return None
    after = before + int(np.argmax(np.r_[curve.x[before + 1 :] != curve.x[before], True]))
    e_0 = known(*curve.y[:1][curve.x[:1] == 0], curve.initial_void_ratio, soil.void_ratio)
    value = _strain(
        (curve.y[before] - curve.y[after]) / (1 + e_0),
        curve.x[before],
        "specimen flooded under load",
        [],
        curve,
        [],
    )
    value.reason = "needs initial_void_ratio, or a row at zero stress"
    return value


def on_wetting_by_suction(soil: Soil, curve: Curve) -> Value | None:
    """The strain of a specimen whose suction was lowered under one stress, if it was wetted through."""
    if not (curve.net_stress > 0 and curve.x.min() <= _WETTED_THROUGH < curve.x.max()):
        return None
    before, after = curve.y[curve.x == curve.x.max()][0], curve.y[curve.x == curve.x.min()][-1]
    e_0 = known(curve.initial_void_ratio, soil.void_ratio)
    method = f"wetted from a suction of {curve.x.max():g} to {curve.x.min():g} kPa"
    if np.isnan(e_0):
        e_0, method = before, f"{method}, as a share of its height before wetting"
    return _strain((before - after) / (1 + e_0), curve.net_stress, method, [], curve, [])


def _of_strains(soil: Soil, curve: Curve, stress: float) -> Value:
    """Between measured strains, interpolated on log σ; beyond them, from the fit."""
    x, which = np.unique(curve.x, return_inverse=True)
    if x[0] <= stress <= x[-1]:
        y, scale = np.bincount(which, curve.y) / np.bincount(which), np.log if x[0] > 0 else np.log1p
        return _strain(float(np.interp(scale(stress), scale(x), y)), stress, "measured strains", [], curve, [])
    fits = soil.fits_of("collapse_strain", curve=curve)[:1]
    if not fits or curve.y.min() < 0:
        why = "the model cannot show the heave that was measured" if fits else "there is no fit to extend them"
        raise ClaybaseError(f"{stress:g} kPa lies outside the tested stresses, and {why}.")
    strain = float(fits[0].model(stress, fits[0].values))
    return _strain(strain, stress, fits[0].model.name, fits, curve, ["extrapolated"])


def predicted_eta(soil: Soil) -> tuple[float, list[str]]:
    """η by Leong's eq. 11, with its flags."""
    if soil.properties["preparation"] != "compacted":
        raise ClaybaseError(
            "With an inundated test alone, η comes from Leong's eq. 11, which holds only for compacted soils. "
            "Add an as-compacted test or, if the soil is compacted, give preparation = compacted."
        )
    activity = (soil["liquid_limit"] - soil["plastic_limit"]) / soil["clay"] if soil["clay"] else np.inf
    if np.isnan(activity):
        raise ClaybaseError("Leong's eq. 11 needs the activity: give liquid_limit, plastic_limit and clay.")
    eta = PUBLISHED["eta"]["a"] + PUBLISHED["eta"]["b"] * activity
    if eta < 0:
        raise ClaybaseError(
            f"At an activity of {activity:.2f}, above 2.26, Leong's eq. 11 gives a negative η. "
            "Add an as-compacted test."
        )
    return eta, flags_if(predicted_eta=True, beyond_verified_range=activity > _VERIFIED_ACTIVITY)


def _flooding_unstated(fit: Fit) -> bool:
    return bool(fit.curve and np.isnan(fit.curve.inundated).all())


def _of_inundated(soil: Soil, fit: Fit, stress: float) -> Value:
    """Eq. 9–10 with one e₀ for both states."""
    eta, flags = (fit.values["eta"], []) if "eta" in fit.values else predicted_eta(soil)
    flags += flags_if(beyond_verified_range="predicted_eta" in flags and stress > _VERIFIED_STRESS)
    e_0 = fit.values.get("e_0", soil.void_ratio)
    s_0 = fit.values.get("s_0") or initial_saturation(soil, fit.curve, known(soil.void_ratio, e_0), e_0)
    if not s_0 > 0 or np.isnan(e_0):
        raise ClaybaseError(
            "The strain needs the state as compacted: "
            "initial_saturation, or initial_water_content with dry_density and specific_gravity."
        )
    dry, wet = fit.model(stress, fit.values | {"e_0": e_0, "s_0": np.array([s_0, 1.0]), "eta": eta})
    if fit.curve and not fit.curve.x[fit.curve.fitted_points()].min() <= stress <= fit.curve.x.max():
        flags.append("extrapolated")
    flags += flags_if(assumed_inundated=_flooding_unstated(fit))
    method = "leong, inundated test with η from eq. 11" if "eta" not in fit.values else "leong, published constants"
    return _strain((dry - wet) / (1 + e_0), stress, method, [fit], fit.curve, flags)


def _inundated_fits(soil: Soil) -> list[Fit]:
    fits = [fit for fit in soil.fits_of("compression", "leong") if {"alpha", "beta"} <= set(fit.values)]
    fits = [fit for fit in fits if not fit.curve or not np.any(fit.curve.inundated == 0)]
    return sorted(fits, key=_flooding_unstated)


def _swell_tests(soil: Soil) -> list[swell.Swell]:
    """The single specimens that swelled on flooding. The inundated half of a pair counts with its pair."""
    twins = [twin.id for _, twin in soil.pairs()]
    tests = [swell.swell_then_load(soil, curve) for curve in soil.curves_of("compression") if curve.id not in twins]
    return [test for test in tests if test]


def swelling_values(soil: Soil) -> list[Value]:
    """The swell and the swelling pressure of each test that shows heave."""
    tests: list[swell.Swell | None] = [*_swell_tests(soil)]
    for curve in soil.curves_of("collapse_strain"):
        tests.append(swell.of_strains(curve, curve.x, curve.y, "stress of no swell among several specimens"))
    for curve, twin in soil.pairs():
        strains = list(tested_strains(soil, curve, twin))
        if strains:
            stresses, values = np.array([(strain.stress[0], strain.value) for strain in strains]).T
            method = "stress at which the curves of a double oedometer test cross"
            tests.append(swell.of_strains(curve, stresses, values, method, _twin_flags(soil, curve, twin)))
    held = [swell.constant_volume(curve) for curve in soil.curves_of("compression")]
    return [value for test in tests if test for value in test.values()] + [value for value in held if value]


def _no_heave(stress: float, pressure: float, curve: Curve | None) -> Value:
    method = f"no heave above the swelling pressure of {pressure:.4g} kPa"
    return _strain(0.0, stress, method, [], curve, ["above_swelling_pressure"])


def _of_swell_test(test: swell.Swell, stress: float) -> Value:
    if stress >= test.pressure:
        return _no_heave(stress, test.pressure, test.curve)
    if not test.stress[0] <= stress <= test.stress[-1]:
        raise ClaybaseError(
            f"The swell was measured from {test.stress[0]:g} to {test.stress[-1]:g} kPa, "
            f"and {stress:g} kPa lies outside that."
        )
    return _strain(-test.at(stress), stress, "measured swell", [], test.curve, test.flags)


def _first(soil: Soil, name: str, derived: list[Value | None]) -> tuple[float, str]:
    """A value from the sample's own points, else a reported one; and which it is."""
    for value in derived:
        if value and value.name == name and value.value > 0:
            return value.value, "derived"
    return known(*(result.value for result in soil.reported_of(name))), "reported"


def _of_swelling_pressure(soil: Soil, stress: float) -> Value | None:
    """The heave from Cs, for a sample that has a swelling pressure and no swell curve."""
    curves = soil.curves_of("compression")
    pressure, pressure_origin = _first(soil, "swelling_pressure", [swell.constant_volume(curve) for curve in curves])
    if np.isnan(pressure):
        return None
    if stress >= pressure:
        return _no_heave(stress, pressure, None)
    cs, cs_origin = _first(soil, "swelling_index", [swelling_index(curve) for curve in curves])
    e_0 = known(*(curve.initial_void_ratio for curve in curves), *map(soil.initial_void_ratio, curves), soil.void_ratio)
    e_0 = known(e_0, *(curve.y[0] for curve in curves if curve.flooded_partway))
    flags = flags_if(heave_from_swelling_index=True, assumed_specific_gravity=np.isnan(e_0))
    e_0 = known(e_0, soil.specific_gravity / soil["dry_density"] - 1)
    lacking = flags_if(swelling_index=np.isnan(cs), initial_void_ratio=np.isnan(e_0))
    if lacking:
        raise ClaybaseError(f"With no swell test, heave from the swelling pressure needs {' and '.join(lacking)}.")
    if stress == 0:
        raise ClaybaseError("Heave from the swelling index needs a stress above zero.")
    method = f"Cs {cs:.3g} ({cs_origin}) and swelling pressure {pressure:.4g} kPa ({pressure_origin})"
    return _strain(-swell.heave_strain(cs, e_0, pressure, stress), stress, method, [], None, flags)


def _measured(soil: Soil, stress: float) -> Iterator[Value]:
    """The strain of each test of the most direct kind that the sample has. Each may raise its reason."""
    flooded = [on_flooding(soil, curve) for curve in soil.curves_of("compression")]
    flooded += [on_wetting_by_suction(soil, curve) for curve in soil.curves_of("collapse")]
    flooded += [
        _strain(result.value, stress, "reported change of height on flooding", [], None, [])
        for result in soil.reported_of("wetting_strain")
        if result.stress == stress
    ]
    direct = [value for value in flooded if value and value.stress[0] == stress and np.isfinite(value.value)]
    if direct:
        return iter(direct)
    if soil.pairs():
        return (_of_pair(soil, curve, twin, stress) for curve, twin in soil.pairs())
    return (_of_strains(soil, curve, stress) for curve in soil.curves_of("collapse_strain"))


def _of_models(soil: Soil, stress: float) -> Value:
    for fit in soil.fits_of("collapse_strain"):
        if fit.complete:
            return _strain(float(fit.model(stress, fit.values)), stress, fit.model.name, [fit], None, [])
    fits = _inundated_fits(soil)
    if fits:
        return _of_inundated(soil, fits[0], stress)
    strains = [on_flooding(soil, curve) for curve in soil.curves_of("compression")]
    reported = soil.reported_of("wetting_strain") + soil.reported_of("swell_strain")
    load = known(*(strain.stress[0] for strain in strains if strain), *(result.stress for result in reported))
    tested = " Its reported strain is at an unknown stress." if reported else ""
    if load >= 0:
        tested = f" Its specimen was flooded at {load:g} kPa only."
    raise ClaybaseError(
        "The strain on wetting needs a double oedometer test, a swell test or, for a compacted soil, "
        f"an inundated one.{tested}"
    )


def preparation_flags(soil: Soil) -> list[str]:
    """For a result of one part of `Soil.by_preparation`. That a compacted sample's tests are so goes without saying."""
    preparations = [curve.conditions.preparation for curve in soil.curves]
    preparations += [result.conditions.preparation for result in soil.reported]
    if not preparations or preparations[0] == soil.conditions.preparation != "remoulded":
        return []
    return [flag for name, flag in SPECIMEN_FLAGS.items() if name == preparations[0]]


def wetting_strain(soil: Soil, stress: float) -> Value:
    """The strain on wetting under a stress in kPa, by the most direct way that the sample allows. Negative is heave.

    Specimens that were prepared differently are never combined, and the natural ones are asked first.
    """
    refusals = []
    for part in soil.by_preparation():
        try:
            strain = _of_like_specimens(part, stress)
        except ClaybaseError as refusal:
            refusals.append(refusal)
        else:
            strain.flags += preparation_flags(part)
            return strain
    raise refusals[0]


def _of_like_specimens(soil: Soil, stress: float) -> Value:
    measured = next(_measured(soil, stress), None)
    if measured:
        if len(soil.curves_of("collapse_strain")) > 1 or len(soil.pairs()) > 1:
            measured.flag("one_of_several_tests")
        return measured
    tests = _swell_tests(soil)
    if tests:
        heave = _of_swell_test(tests[0], stress)
        heave.flags += flags_if(one_of_several_tests=len(tests) > 1)
    else:
        from_pressure = _of_swelling_pressure(soil, stress)
        if from_pressure is None:
            return _of_models(soil, stress)
        heave = from_pressure
    if "above_swelling_pressure" not in heave.flags:
        return heave
    try:  # a soil that no longer heaves may collapse
        return _of_models(soil, stress)
    except ClaybaseError:
        return heave


def _collapse_index(soil: Soil, curve: Curve | None) -> Value | None:
    """The collapse index of one curve of strains, or else of the sample. None without a test of collapse."""
    stress = COLLAPSE_INDEX_STRESS
    try:
        strain = _of_strains(soil, curve, stress) if curve else next(_measured(soil, stress), None)
        for test in _swell_tests(soil):
            if strain is None and test.stress[0] <= stress <= test.stress[-1] and test.at(stress) > 0:
                strain = _of_swell_test(test, stress)
        return replace(strain or _of_models(soil, stress), name="collapse_index")
    except ClaybaseError as error:
        compacted = soil.properties["preparation"] == "compacted" and _inundated_fits(soil)
        if not (curve or soil.pairs() or compacted):
            return None
        return Value("collapse_index", nan, "strain on wetting at 200 kPa", curve=curve, reason=str(error))


def collapse_indices(soil: Soil) -> list[Value]:
    """The strain on wetting at 200 kPa: from the oedometer curves, and from each curve of strains."""
    curves = soil.curves_of("collapse_strain")
    indices = [_collapse_index(soil, curve) for curve in curves]
    if not curves:
        indices.append(_collapse_index(soil, None))
    elif soil.curves_of("compression"):
        without_strains = replace(soil, curves=soil.curves_of("compression"), fits=soil.fits_of("compression"))
        index = _collapse_index(without_strains, None)
        if index and "predicted_eta" not in index.flags and np.isfinite(index.value):
            indices.insert(0, index)
    return [index for index in indices if index]
