"""Movement under a load, on wetting and on a change of suction."""

from math import log10, nan

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sites import LAYERED, LAYERED_LOADS, layered, simulated, site_of

from claybase.flows.queries.void_ratio_curves import published_coefficients
from claybase.pipeline.fitting.in_memory import fit_collection
from claybase.pipeline.ground.consolidation import Consolidating, consolidation
from claybase.pipeline.ground.movement import on_suction_change, on_wetting, under_load
from claybase.pipeline.ground.stresses import Load
from claybase.pipeline.ground.suction import SuctionChange, site_class, vertical_strain
from claybase.pipeline.models import MODELS
from claybase.pipeline.readers import read_frame
from claybase.pipeline.report.ground_words import headline, next_test
from claybase.schema import ClaybaseError
from claybase.schema.dataset import Collection

LOG = [("BH1", 0, 2, "Sand", "", 18), ("BH1", 2, 8, "Clay", "", 17)]
AT_5_M = {"location_id": "BH1", "depth": 5.0}
INDICES = {"initial_void_ratio": 1.2, "compression_index": 0.4, "swelling_index": 0.05}
CLAY = AT_5_M | INDICES | {"preconsolidation_stress": 87.57, "cv": 2.0}
STRESSES = 36 + 7.19 * np.arange(0.005, 6, 0.01)
"""σ′₀ through the clay, with water at its top."""


def loaded(samples, layers=LOG, load=100, **options):
    return under_load(site_of(layers, samples, **options), "BH1", Load(load), water=2.0)


@pytest.mark.parametrize(("load", "settlement"), [(Load(100), 0.3074), (Load(150, (3, 3)), 0.0627)])
def test_the_check_profile(load, settlement):
    found = under_load(site_of(LOG, [CLAY]), "BH1", load, water=2.0)
    assert found.total == pytest.approx(settlement, rel=0.002)
    assert found.band[0] < settlement / 1.5 and settlement * 1.5 < found.band[1]
    assert found.table()["method"].tolist() == [
        "not counted: sand or gravel",
        "own samples: Cc (reported), Cs (reported) and σ′p (reported)",
    ]
    assert not found.untested


BY_GROUNDHOG = [(0.1621, 0.1643, 0.2968), (0.5057, 0.5278, 0.7824), (0.0874, 0.0140, 0.0933)]
"""From Bruno Stuyts's groundhog 0.15.0, by benchmarks/settlement_peer.py."""


@pytest.mark.parametrize(("name", "settlements"), list(zip(LAYERED, BY_GROUNDHOG, strict=True)))
def test_layered_profiles_agree_with_groundhog(name, settlements):
    assert [layered(name, load).total for load in LAYERED_LOADS] == pytest.approx(settlements, abs=2e-4)


@pytest.mark.parametrize(("drainage", "times"), [(None, 1), ("top", 4)])
def test_the_times_are_terzaghis(drainage, times):
    found = under_load(site_of(LOG, [CLAY]), "BH1", Load(100), 2.0, drainage)
    assert found.table().loc[1, ["t50", "t90"]].tolist() == pytest.approx([0.885 * times, 3.82 * times], rel=0.003)
    assert found.timing.settlement(np.array([0.885 * times])) == pytest.approx(0.3074 / 2, rel=0.003)
    assert ("assumed_drainage" in found.flags) == (drainage is None)


def test_a_clay_that_is_logged_as_two_layers_drains_as_one():
    layers = [LOG[0], ("BH1", 2, 4, "Clay", "", 17), ("BH1", 4, 8, "Clay", "", 17)]
    assert loaded([AT_5_M | {"mv": 0.3, "cv": 2.0}], layers).timing.time_to(0.9) == pytest.approx(3.82, rel=0.003)


def test_layers_of_equal_impedance_drain_as_one_of_the_equivalent_thickness():
    """Where mv·√cv is the same, 4 m with a cv of 4 are as 2 m with a cv of 1. The whole is then 4 m, drained twice."""
    solved = consolidation([Consolidating(2, 1, 50, 2e-4), Consolidating(4, 4, 50, 1e-4)], base_drains=True)
    assert solved.degree(np.array([0.197 * 4, 0.848 * 4])).ravel() == pytest.approx([0.5, 0.9] * 2, abs=0.002)


def test_a_cv_is_not_lent_to_most_of_the_settlement():
    layers = [("BH1", 0, 1, "Silt", "", 18), ("BH1", 1, 8, "Clay", "", 17)]
    found = loaded([{"location_id": "BH1", "depth": 0.5, "mv": 0.1, "cv": 150.0}, AT_5_M | {"mv": 0.3}], layers)
    assert np.isnan(found.timing.time_to(0.5)) and found.table()["t50"].isna().all()


def test_reported_mv_is_taken_over_the_stresses_that_apply():
    found = loaded([AT_5_M | {"mv": [(100, 0.5), (200, 0.2), (50, 0.05), (200, 0.07)]}])
    assert found.total == pytest.approx(6 * np.mean(0.5 * (100 - STRESSES) + 0.2 * STRESSES) / 1000)


def test_a_curve_with_no_bend_is_read_at_each_depths_stress():
    loads = np.array([25, 50, 100, 200, 400.0])
    curve = (loads, 0.7 - 0.04 * np.log10(loads))
    strains = 0.04 * np.log10(1 + 100 / STRESSES) / (1.7 - 0.04 * np.log10(STRESSES))
    found = loaded([AT_5_M | {"curve": curve}])
    assert found.total == pytest.approx(6 * strains.mean(), rel=1e-3)
    assert "beyond_last_load" not in found.flags
    assert "It may be more" in headline(loaded([AT_5_M | {"curve": curve}], load=500))


def test_with_no_stress_history_the_band_spans_both_ends():
    found = loaded([AT_5_M | INDICES])
    over, normal = 6 * np.log10(1 + 100 / STRESSES).mean() * np.array([0.05, 0.4]) / 2.2
    assert found.band[0] < over and normal < found.band[1]
    assert found.total == pytest.approx((over + normal) / 2, rel=1e-3)
    assert f"{over:.3f} m if wholly overconsolidated and {normal:.2f} m if normally" in found.layers[1].method
    assert "Use the band" in headline(found)


def test_a_yield_stress_below_the_overburden_is_taken_as_normally_consolidated():
    found = loaded([CLAY | {"preconsolidation_stress": 20.0}])
    assert found.total == pytest.approx(6 * np.log10(1 + 100 / STRESSES).mean() * 0.4 / 2.2, rel=1e-3)
    assert "below_overburden" in found.flags


def test_a_layer_takes_its_own_samples_then_its_stratums_then_a_prediction():
    layers = [*LOG, ("BH2", 0, 12, "Clay", "", 17)]
    elsewhere = CLAY | {"sample": "far", "location_id": "BH2", "depth": 9.0, "preconsolidation_stress": 84.33 + 30}
    index_tests = AT_5_M | {"sample": "index", "initial_water_content": 0.45, "liquid_limit": 60.0}
    own, borrowed, predicted = (
        loaded(samples, layers, predict=True)
        for samples in ([CLAY | {"sample": "own"}, elsewhere], [index_tests, elsewhere], [index_tests])
    )
    assert [found.table().loc[1, "samples"] for found in (own, borrowed, predicted)] == ["own", "far", "index"]
    assert borrowed.total == pytest.approx(0.3074, rel=0.002)  # σ′p − σ′₀ is 30 kPa in both holes
    assert borrowed.layers[1].method.startswith("its stratum's samples")
    assert np.ptp(own.band) < np.ptp(borrowed.band)
    assert {"predicted", "stress_history_unknown"} <= set(predicted.flags)
    assert "100% of it rests on predictions" in headline(predicted)


def test_an_untested_layer_makes_the_total_incomplete():
    found = loaded([CLAY], [*LOG, ("BH1", 8, 9, "Clay", "PEAT", nan), ("BH1", 10, 12, "", "SANDSTONE", nan)])
    assert found.table()["flags"].tolist()[2:] == ["untested", "untested,not_logged", "not_counted"]
    assert found.flags[0] == "incomplete" and "INCOMPLETE, with 2 m untested: 8–9 m (Clay), 9–10 m" in headline(found)
    assert next_test(found).startswith("To complete the total, start with 8–9 m")


def test_what_cannot_be_worked_out_is_refused_with_what_would_give_it():
    with pytest.raises(ClaybaseError, match=r"2–8 m \(Clay\).* an oedometer test.* S0 \(not the natural ground\)"):
        loaded([CLAY | {"preparation": "remoulded"}])
    with pytest.raises(ClaybaseError, match="has only sand or gravel"):
        loaded([CLAY], LOG[:1])


def test_the_band_of_three_own_tests_is_students():
    samples = [{"location_id": "BH1", "depth": 5.0, "mv": mv} for mv in (0.2, 0.25, 0.3)]
    factor = np.exp(4.303 * np.log([0.2, 0.25, 0.3]).std(ddof=1) / np.sqrt(3))
    assert loaded(samples).band == pytest.approx((0.15 / factor, 0.15 * factor), rel=0.06)


def test_the_layer_to_test_is_the_one_that_widens_the_band():
    layers = [("BH1", 0, 4, "Upper", "CLAY", 18), ("BH1", 4, 8, "Lower", "CLAY", 18)]
    upper = [{"location_id": "BH1", "depth": 2.0, "mv": mv} for mv in (0.48, 0.5, 0.52, 0.5)]
    assert "test 4–8 m (Lower)" in next_test(loaded([*upper, AT_5_M | {"mv": 0.3}], layers))


@settings(max_examples=15)
@given(st.floats(1, 2000), st.floats(0.05, 3), st.floats(1, 1000))
def test_more_load_settles_more_and_never_more_than_the_voids(load, cc, yield_stress):
    clay = CLAY | {"compression_index": cc, "preconsolidation_stress": yield_stress}
    site = site_of([("BH1", 0, 8, "Clay", "", 17)], [clay])
    less, more = (under_load(site, "BH1", Load(factor * load)) for factor in (1, 2))
    assert 0 < less.band[0] < less.total <= more.total <= 8 * 1.2 / 2.2 + 1e-9


@pytest.mark.parametrize(("case", "sites"), [("indices elsewhere", 40), ("curves", 30), ("no test", 20)])
def test_the_band_holds_the_truth_on_simulated_sites(case, sites):
    """Few sites show only a gross fault. benchmarks/movement.py measures the share."""
    answers = np.array(
        [(true, found.total, *found.band) for true, found in map(simulated, [case] * sites, range(sites))]
    )
    true, total, low, high = answers.T
    assert np.mean((low <= true) & (true <= high)) >= 0.85
    assert (
        np.mean((np.sqrt(low * total) <= true) & (true <= np.sqrt(high * total))) <= 0.92
    )  # half the band is too little


def read_site(table, layers, model=None):
    collection = Collection.of(read_frame(pd.DataFrame(table | {"sample": "A", "location_id": "BH1"})), "site")
    site = site_of(layers, collection)
    site.tests.fits = fit_collection(collection, [MODELS[model]]) if model else None
    return site


def wetted(strains, **options):
    table = {"depth [m]": 1.0, "net_stress [kPa]": [20, 40, 80, 160], "collapse_strain [%]": strains}
    return on_wetting(read_site(table, [("BH1", 0, 4, "Loess", "", 20)]), "BH1", options.pop("load", Load()), **options)


def test_collapse_is_integrated_over_depth_and_runs_to_none_at_the_surface():
    found = wetted([1.0, 2.0, 3.0, 4.0])  # 1 + log₂(σ/20) per cent, from 1 m down
    below = np.mean(1 + np.log2(np.arange(1.0005, 4, 0.001)))
    assert found.total == pytest.approx((0.5 + 3 * below) / 100, rel=0.002)
    assert {"towards_zero_stress", "assumed_water"} <= set(found.flags)


def test_no_collapse_is_counted_below_the_water_table_or_the_active_depth():
    assert wetted([1.0, 2.0, 3.0, 4.0], water=1.0).total == pytest.approx(0.005, rel=0.005)
    assert wetted([1.0, 2.0, 3.0, 4.0], down_to=1.0).total == pytest.approx(0.005, rel=0.005)


def test_heave_is_not_extended_below_the_first_load():
    with pytest.raises(ClaybaseError, match="outside the tested stresses"):
        wetted([-4.0, -3.0, -2.0, -1.0])
    found = wetted([-4.0, -3.0, -2.0, -1.0], load=Load(20))
    assert found.total == pytest.approx(4 * np.mean(np.log2(np.arange(1.0005, 5, 0.001)) - 4) / 100, rel=0.002)
    assert found.band[0] < found.total < found.band[1] < 0


def test_heave_from_a_swelling_pressure():
    site = site_of(LOG, [AT_5_M | INDICES | {"swelling_pressure": 100.0}])
    stresses = 36 + 17 * np.arange(0.005, 6, 0.01)
    heave = 6 * np.mean(0.05 / 2.2 * np.log10(np.maximum(100 / stresses, 1)))
    assert on_wetting(site, "BH1", Load()).total == pytest.approx(-heave, rel=0.002)


def jossigny(suction):
    return 0.3787 + (1.268 - 0.3787) / (1 + 0.01801 * (suction / 0.0980665) ** 0.6484)


@pytest.mark.parametrize(("cracked", "settlement"), [(True, 0.0943), (False, 0.2698)])
def test_2_m_of_jossigny_loam_from_100_to_1000_kpa(cracked, settlement):
    assert 2 * vertical_strain(jossigny(100), jossigny(1000), cracked) == pytest.approx(settlement, abs=1e-4)


TOP_CLAY = [("BH1", 0, 5, "Clay", "", nan)]
AT_1_M = {"location_id": "BH1", "depth": 1.0}
DRYING = SuctionChange(1, 2, crack_depth=2, initial_suction=100)
JOSSIGNY_DRIED = 2 * np.mean(1 - ((1 + jossigny(np.geomspace(100, 1000, 2001))) / (1 + jossigny(100))) ** (1 / 3))


def test_a_fitted_curve_of_void_ratio_needs_the_initial_suction():
    suctions = np.geomspace(1, 1e5, 12)
    table = {"depth [m]": 1.0, "suction [kPa]": suctions, "void_ratio [-]": jossigny(suctions)}
    site = read_site(table, TOP_CLAY, "mbonimpa")
    assert on_suction_change(site, "BH1", DRYING).total == pytest.approx(JOSSIGNY_DRIED, rel=0.002)
    with pytest.raises(ClaybaseError, match=r"A \(its e\(ψ\) needs --initial-suction\)"):
        on_suction_change(site, "BH1", SuctionChange(1, 2, 2))


def test_mbonimpas_prediction_is_only_for_a_soft_soil():
    def dried(e_0, description=""):
        soil = {"liquid_limit": 37.0, "plastic_limit": 18.0, "specific_gravity": 2.74, "initial_void_ratio": e_0}
        site = site_of([("BH1", 0, 5, "Clay", description, nan)], [AT_1_M | soil])
        site.shrinkage_coefficients = published_coefficients()
        return on_suction_change(site, "BH1", DRYING)

    assert dried(1.268).total == pytest.approx(JOSSIGNY_DRIED, rel=0.005)
    for stiff in ((0.55,), (1.268, "Stiff CLAY")):
        with pytest.raises(ClaybaseError, match="No layer"):
            dried(*stiff)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_shrink_swell_index_of_as_2870(sign):
    site = site_of(TOP_CLAY, [AT_1_M | {"shrink_swell_index": 4.0}])
    found = on_suction_change(site, "BH1", SuctionChange(1.2 * sign, 2.3, 0.75 * 2.3))
    assert (found.total, found.site_class) == (pytest.approx(0.0573 * sign, abs=1e-4), "H1")


def test_the_classes_part_at_20_40_60_and_75_mm():
    assert [site_class(mm / 1000) for mm in (20, 21, 40, 41, 61, 75, 76)] == ["S", "M", "M", "H1", "H2", "H2", "E"]


def test_cole_is_rough_and_gives_no_class():
    found = on_suction_change(site_of(TOP_CLAY, [AT_1_M | {"cole": 0.1}]), "BH1", SuctionChange(1.2, 2, 1.5))
    assert found.total == pytest.approx(0.1 / 1.1 / log10(1e6 / 33) * 1.2)
    assert "rough_from_cole" in found.flags and found.site_class == ""
