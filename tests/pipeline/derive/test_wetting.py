import numpy as np
import pandas as pd
import pytest

from claybase.pipeline.derive.wetting import wetting_strain
from claybase.schema import ClaybaseError
from soils import derived, soil_of
from support import sql, table

STRESSES = np.array([0, 25, 50, 100, 200, 400, 800])
DRY = np.array([0.6, 0.595, 0.59, 0.585, 0.575, 0.56, 0.53])
WET = np.array([0.66, 0.63, 0.61, 0.58, 0.54, 0.5, 0.46])
FLOODED = {"e": [0.8, 0.79, 0.78, 0.76, 0.66, 0.61, 0.56], "stresses": [0, 50, 100, 200, 200, 400, 800]}


def test_wallaceburgs_indices(curated):
    rows = sql("SELECT * FROM derived WHERE sample = 'Wallaceburg clay'").set_index("name")[
        ["value", "stress_low", "stress_high"]
    ]
    assert rows.loc["compression_index"].tolist() == pytest.approx(
        [(1.005 - 0.871) / np.log10(382.3 / 189.2), 189.2, 382.3]
    )
    assert rows.loc["swelling_index"].tolist() == pytest.approx([(0.849 - 0.647) / np.log10(1493.6 / 10), 10, 1493.6])


def test_the_settlement_of_soil_jfa(curated):
    row = table("derive", "JFA 9.4", "--stress", 200, "--thickness", 3).iloc[0]
    assert (row["strain [-]"], row["settlement [m]"]) == pytest.approx((0.0738, 3 * 0.0738), rel=1e-3)


def oedometer(e, inundated, stresses=STRESSES, **properties):
    return pd.DataFrame({"net_stress [kPa]": stresses, "void_ratio": e, "inundated": inundated} | properties)


def test_a_pair_shows_heave_at_low_stress_and_collapse_at_high():
    soil = soil_of(pd.concat([oedometer(DRY, 0), oedometer(WET, 1)]).assign(**{"initial_saturation [-]": 0.55}))
    assert [wetting_strain(soil, stress).value for stress in (25, 200)] == pytest.approx([-0.035 / 1.6, 0.035 / 1.6])
    assert soil.fits_of("compression", "leong", soil.curves[0])[0].values["s_0"] == pytest.approx(0.55 * 0.6 / 0.66)
    assert wetting_strain(soil, 2000).flags == ["extrapolated", "twins_began_apart"]


@pytest.mark.parametrize("marks", [[0, 0, 0, 0, 1, 1, 1], [""] * 4 + ["yes"] * 3, [""] * 4 + ["yes", "", ""]])
def test_a_specimen_flooded_at_200_kpa_gives_the_collapse_index(marks):
    values = derived(oedometer(inundated=marks, **FLOODED))["value"]
    assert values[["collapse_index", "compression_index"]].tolist() == pytest.approx([0.1 / 1.8, 0.05 / np.log10(2)])


def inundated(**changes):
    properties = {
        "preparation": "compacted",
        "liquid_limit [%]": 29,
        "plastic_limit [%]": 20,
        "clay [%]": 20,
        "initial_saturation [-]": 0.5182,
    }
    return soil_of(oedometer(0.4752 * (1 + 1.43 * STRESSES / 101.325) ** -0.27, 1, **(properties | changes)))


def test_one_inundated_test_serves_for_a_compacted_soil_only():
    strain = wetting_strain(inundated(), 200)
    as_compacted = (1 + 1.43 * 0.5182 ** (4.063 - 1.795 * 0.45) * 200 / 101.325) ** -0.27
    assert strain.value == pytest.approx(0.4752 * (as_compacted - 0.6962) / 1.4752, rel=1e-3)
    assert strain.flags == ["predicted_eta"]
    assert "beyond_verified_range" in wetting_strain(inundated(), 1200).flags
    assert "beyond_verified_range" in wetting_strain(inundated(**{"clay [%]": 5}), 200).flags
    with pytest.raises(ClaybaseError, match="only for compacted"):
        wetting_strain(inundated(preparation="undisturbed"), 200)
    with pytest.raises(ClaybaseError, match="negative η"):
        wetting_strain(inundated(**{"clay [%]": 3}), 200)


def test_a_reloading_just_past_the_old_maximum_is_no_chord():
    rows = derived(oedometer([0.5, 0.49, 0.478, 0.484, 0.471], None, [107, 215, 430, 107, 431]))
    assert rows.loc["compression_index", "value"] == pytest.approx(0.012 / np.log10(2))


def test_an_unmarked_collapse_in_the_compression_index_is_flagged():
    assert (
        "includes_drop_at_one_stress" in derived(oedometer(inundated=None, **FLOODED)).loc["compression_index", "flags"]
    )


@pytest.mark.parametrize("order", [1, -1])
def test_a_pair_may_mark_only_its_inundated_rows(order):
    soil = soil_of(pd.concat([oedometer(DRY, ""), oedometer(WET, "yes")][::order]))
    assert wetting_strain(soil, 25).value == pytest.approx(-0.035 / 1.6)


def test_replicate_pairs_go_in_order_and_say_so():
    tests = [(DRY, 0), (WET, 1), (DRY + 0.1, 0), (WET + 0.1, 1)]
    rows = derived(pd.concat(oedometer(*test, curve=f"T{i}") for i, test in enumerate(tests))).loc["wetting_strain"]
    assert rows.query("stress_low == 200")["value"].tolist() == pytest.approx([0.035 / 1.6, 0.035 / 1.7])
    assert set(rows["flags"]) == {"pairing_assumed,twins_began_apart"}


def test_the_doubts_of_an_inundated_fit_pass_to_its_twin():
    straight = [0.66, 0.655, 0.657, 0.648, 0.642, 0.617, 0.582]
    soil = soil_of(pd.concat([oedometer(DRY, 0), oedometer(straight, 1)]).assign(**{"initial_saturation [-]": 0.55}))
    assert "poorly_determined:alpha" in soil.fits_of("compression", "leong", soil.curves[0])[0].flags


def test_heave_on_flooding_keeps_its_sign_in_a_table_of_strains():
    columns = {"Stress (kPa)": [0, 50, 100, 200, 200], "Strain (%)": [0, 0.5, 0.9, 1.4, -2.5]}
    frame = pd.DataFrame(columns).assign(e0=0.6, inundated=[0, 0, 0, 0, 1])
    assert wetting_strain(soil_of(frame), 200).value == pytest.approx(-0.039)


def test_measured_strains_are_interpolated_and_heave_is_never_extended():
    soil = soil_of(pd.DataFrame({"net_stress [kPa]": [25, 100, 200, 400], "collapse_strain [%]": [-3, -1, 1.2, 2.4]}))
    assert [wetting_strain(soil, stress).value for stress in (25, 50)] == pytest.approx([-0.03, -0.02])
    with pytest.raises(ClaybaseError, match="cannot show the heave"):
        wetting_strain(soil, 10)


def wetted(suctions=(400, 100, 30, 1), stress=200, **properties):
    points = {"suction [kPa]": suctions, "void_ratio": [0.75, 0.72, 0.64, 0.62]}
    return pd.DataFrame(points | {"path": "wetting", "net_stress [kPa]": stress} | properties)


def test_a_specimen_wetted_by_steps_of_suction_gives_the_collapse_index():
    assert derived(wetted(initial_void_ratio=0.8)).loc["collapse_index", "value"] == pytest.approx(0.13 / 1.8)
    without_e_0 = derived(wetted()).loc["collapse_index"]
    assert without_e_0["value"] == pytest.approx(0.13 / 1.75)
    assert "height before wetting" in without_e_0["method"]


def test_it_gives_none_under_another_stress_or_if_it_stays_partly_dry():
    assert list(derived(wetted(stress=100)).index) == ["wetting_strain"]
    assert derived(wetted(suctions=(800, 400, 100, 50))).empty
