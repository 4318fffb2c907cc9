"""Planted faults are caught, the commands mend them, and real data raise few alarms."""

import shlex
import shutil
from math import log10
from pathlib import Path

import pytest

from claybase.flows.queries import site
from claybase.flows.steps.database import reading
from support import RETENTION, SUCTIONS, cli, loam, one, run, shared, sql, write

OEDOMETER = "sample,inundated,net_stress [kPa],void_ratio [-]"
STRESSES = (12.5, 25, 50, 100, 200, 400, 800)
STIFF = (0.90, 0.895, 0.885, 0.87, 0.85, 0.82, 0.78)
SOFT = (0.89, 0.875, 0.85, 0.80, 0.73, 0.65, 0.57)


def attention():
    with reading(Path("claybase.sqlite"), warn=False) as connection:
        return site.attention(connection)


def changed(rows, suction, theta):
    return [(name, path, psi, theta if psi == suction else value) for name, path, psi, value in rows]


def in_other_unit(rows, factor):
    return [(name, path, psi * factor, value) for name, path, psi, value in rows]


def wetting(rows):
    return [(name, "wetting", psi, value) for name, _, psi, value in reversed(rows)]


def oedometer(name, inundated, void_ratios, factor=1):
    return [(name, inundated, stress * factor, e) for stress, e in zip(STRESSES, void_ratios, strict=True)]


@pytest.fixture(scope="module")
def planted_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planted")
    sound = [row for i in range(8) for row in loam(f"S{i}", alpha=0.05 + 0.02 * i, n=1.3 + 0.06 * i)]
    retention = [
        *sound,
        *wetting(loam("S1", alpha=0.2, n=1.36)),
        *in_other_unit(loam("cm as kPa"), 10.197),
        *in_other_unit(loam("MPa as kPa"), 0.001),
        *changed(loam("digits swapped"), 100, 0.61),  # for 0.167
        *changed(loam("in trend"), 100, 0.227),
        *loam("paths swapped", alpha=0.2),
        *wetting(loam("paths swapped", alpha=0.08)),
        *loam("a sand's curve", alpha=0.5, n=2.5),
    ]
    tests = [
        *oedometer("collapses", 0, STIFF),
        *oedometer("collapses", 1, SOFT),
        *oedometer("flooding swapped", 1, STIFF),
        *oedometer("flooding swapped", 0, SOFT),
        *oedometer("stress in MPa", 1, SOFT, factor=0.001),
        *oedometer("e mistyped", 1, (0.89, 0.875, 0.85, 0.80, 0.37, 0.65, 0.57)),
    ]
    properties = [
        ("a sand's curve", 60, 25, 0.3, 55),
        ("w in percent", 60, 25, 30, 40),
        ("w_P short", 60, 2.5, 0.3, 40),
    ]
    header = "sample,liquid_limit [%],plastic_limit [%],initial_water_content [-],clay [%]"
    write(folder / "lab" / "retention.csv", RETENTION, retention)
    write(folder / "lab" / "oedometer.csv", OEDOMETER, tests)
    write(folder / "lab" / "properties.csv", header, properties)
    return folder, run(folder / "lab", "--db", folder / "claybase.sqlite").stdout


@pytest.fixture
def planted(planted_once):
    shutil.copy(planted_once[0] / "claybase.sqlite", ".")
    return attention().set_index("subject")


FAULTS = {
    "cm as kPa": ("wrong unit", "about 10 times higher"),
    "MPa as kPa": ("wrong unit", "about 1,000 times lower"),
    "stress in MPa": ("wrong unit", "about 1,000 times lower"),
    "w in percent": ("wrong unit", "3,000%"),
    "paths swapped": ("swapped label", "drying and wetting"),
    "flooding swapped": ("swapped label", "inundated and as compacted"),
    "digits swapped": ("mistyped point", "θ = 0.61 at ψ = 100 kPa"),
    "in trend": ("mistyped point", "θ = 0.227 at ψ = 100 kPa"),
    "e mistyped": ("mistyped point", "e = 0.37 at σ = 200 kPa"),
    "w_P short": ("mistyped value", "U-line"),
    "a sand's curve": ("wrong label", "55% clay"),
}


@pytest.mark.parametrize("sample", FAULTS)
def test_a_planted_fault_is_named(planted, sample):
    reason, words = FAULTS[sample]
    assert planted.at[sample, "reason"] == reason
    assert words in planted.at[sample, "cause"]


def test_sound_samples_raise_no_alarm_and_the_gravest_come_first(planted):
    own = planted[~planted["library"]]
    assert sorted(own.index) == sorted(FAULTS)
    assert list(own["reason"].unique()) == list(dict.fromkeys(reason for reason, _ in FAULTS.values()))
    assert one("SELECT count(*) FROM fits WHERE sample LIKE 'S_' AND flags LIKE '%at_bound%'") > 0


def test_the_commands_mend_the_curves(planted):
    for command in planted.loc[planted["curve_id"].notna(), "command"]:
        cli(*shlex.split(command)[1:])
    assert set(attention()["subject"]) == {"w in percent", "w_P short"}
    left = sql("SELECT x FROM points WHERE sample = 'digits swapped'")["x"].tolist()
    assert left == [psi for psi in SUCTIONS if psi != 100]


def test_a_property_is_mended_in_its_file(planted, planted_once):
    file = planted_once[0] / "lab" / "properties.csv"
    assert shlex.split(planted.at["w in percent", "command"]) == ["claybase", "run", str(file), "--source", "lab"]


def test_the_run_and_show_tell_of_it(planted, planted_once):
    assert f"Needs attention (3 of {len(FAULTS)}; the report has all)" in planted_once[1]
    assert planted.at["digits swapped", "command"] in cli("show", "digits swapped").stdout
    assert "Needs attention" not in cli("show", "S1").stdout


def test_a_refused_file_and_rejected_rows_are_listed_until_they_are_mended():
    write("rows.csv", RETENTION, [*loam("A"), ("A", "drying", 5, 1.7)])
    write("no unit.csv", "sample,suction,volumetric_water_content [-]", [(row[0], *row[2:]) for row in loam("B")])
    cli("ingest", "rows.csv", "no unit.csv", "--no-prefect", status=1)
    found = attention()
    assert found["subject"].tolist() == ["no unit.csv", "rows.csv"]
    assert "row 12" in found.at[1, "cause"]

    write("rows.csv", RETENTION, loam("A"))
    write("no unit.csv", RETENTION, loam("B"))
    for command in found["command"]:
        cli("ingest", *shlex.split(command)[2:], "--no-prefect")
    assert attention().empty


def test_real_data_raise_few_alarms():
    cli("ingest", shared("unsoda/unsoda.json"), shared("montana/vwc_kpa_observations.csv"), "--no-prefect")
    suspected = attention().query("not cause.str.contains('keywords')")  # UNSODA itself says which may be of oil
    assert suspected["curve_id"].nunique() < one("SELECT count(*) FROM curves") / 20


def causes(header, rows, *more):
    """Of the user's samples, once these tables are read."""
    files = [write(f"lab/{i}.csv", *content) for i, content in enumerate([(header, rows), *more])]
    cli("ingest", *files, "--no-prefect")
    found = attention()
    return dict(found.loc[~found["library"], ["subject", "cause"]].to_numpy())


def assert_named(found, expected):
    assert set(found) == set(expected)
    for sample, words in expected.items():
        assert words in found[sample], sample


def programme(name, loads, factor=1):
    return [(name, 1, load * factor, round(1 - 0.2 * log10(1 + load / 80), 3)) for load in loads]


def test_a_tenfold_unit_is_found_among_tests_of_several_programmes_but_a_deep_sample_is_not():
    programmes = [(12, 25, 50, 100, 200), (25, 50, 100, 200, 400, 800), (50, 100, 200, 400, 800, 1600)]
    rows = [row for i in range(12) for row in programme(f"U{i}", programmes[i % 3])]
    rows += programme("t/m² as kPa", programmes[1], 1 / 9.81) + programme("hPa as kPa", programmes[2], 10)
    rows += programme("deep", (250, 500, 1000, 2000, 4000, 8000))
    depths = [(name, 40 if name == "deep" else 3, 60, 25) for name in dict.fromkeys(row[0] for row in rows)]
    found = causes(OEDOMETER, rows, ("sample,depth [m],liquid_limit [%],plastic_limit [%]", depths))
    assert_named(found, {"t/m² as kPa": "10 times lower", "hPa as kPa": "10 times higher"})


@pytest.mark.parametrize(
    ("suctions", "unit"),
    [
        ((10, 60, 100, 330, 1000, 5000, 15_000), "cm of water or hPa"),
        ((0.01, 0.06, 0.1, 0.33, 1, 5, 15), "bar"),
        ((0.001, 0.006, 0.01, 0.033, 0.1, 0.5, 1.5), "MPa"),
        ((1, 1.8, 2, 2.5, 3, 3.7, 4.2), "pF"),
        ((1, 6, 10, 33, 100, 500, 1500), None),
        ((10, 30, 100, 300, 1500, 5000, 15_000), None),
        ((0.1, 0.3, 1, 3, 5, 10, 15), None),
    ],
)
def test_a_lone_pressure_plate_test_gives_its_unit_away(suctions, unit):
    rows = [("A", "drying", *point) for point in zip(suctions, (0.5, 0.47, 0.45, 0.4, 0.35, 0.29, 0.26), strict=True)]
    assert_named(causes(RETENTION, rows), {"A": f"pressure plate in {unit},"} if unit else {})


def test_faults_of_oedometer_and_shrinkage_tests_are_named():
    tests = [
        *oedometer("last load", 1, SOFT)[:-1],
        ("last load", 1, 8000, SOFT[-1]),
        *programme("kg/cm²", (25, 50, 100, 200, 400, 800, 1600), 0.01),
        *programme("a long step", (25, 50, 100, 800)),
    ]
    water = (0.5, 0.42, 0.34, 0.26, 0.18, 0.1, 0.02)
    void_ratios = (1.36, 1.15, 0.94, 0.75, 0.6, 0.52, 0.5)
    mistyped = (*void_ratios[:4], 0.9, *void_ratios[5:])
    shrinkage = [
        (name, "drying", w * factor, e)
        for name, factor, values in (("clod", 1, void_ratios), ("w over 100", 0.01, void_ratios), ("e", 1, mistyped))
        for w, e in zip(water, values, strict=True)
    ]
    found = causes(OEDOMETER, tests, ("sample,path,gravimetric_water_content [-],void_ratio [-]", shrinkage))
    expected = {
        "last load": "σ = 8,000 kPa has 20 times",
        "kg/cm²": "kg/cm²",
        "w over 100": "more volume",
        "e": "e = 0.9",
    }
    assert_named(found, expected)


def test_faults_of_index_properties_are_named():
    sound = {"depth [m]": 4, "liquid_limit [%]": 40, "plastic_limit [%]": 28, "initial_water_content [%]": 30}
    sound |= {"sand [%]": 20, "silt [%]": 50, "clay [%]": 30, "bulk_density [Mg/m3]": 1.9, "dry_density [Mg/m3]": 1.46}
    sound |= {"easting [m]": 451_000, "northing [m]": 268_000}
    planted = {
        "over three times its liquid limit": {"initial_water_content [%]": 300},
        "under a fifth of its plastic limit": {"initial_water_content [%]": 3},
        "a bentonite's": {"liquid_limit [%]": 400, "plastic_limit [%]": 35},
        "add up to 1%": {"sand [%]": 0.2, "silt [%]": 0.5, "clay [%]": 0.3},
        "above its bulk density": {"bulk_density [Mg/m3]": 1.46, "dry_density [Mg/m3]": 1.9},
        "Its depth is 400 m": {"depth [m]": 400},
        "some 300 km from the others": {"easting [m]": 268_000, "northing [m]": 451_000},
    }
    samples = {f"S{i}": {"easting [m]": 451_000 + 30 * i} for i in range(8)} | planted
    samples["peat"] = {"liquid_limit [%]": 450, "plastic_limit [%]": 260, "initial_water_content [%]": 600}
    samples["peat"] |= {"bulk_density [Mg/m3]": 1.02, "dry_density [Mg/m3]": 0.146}
    rows = [(name, *(sound | changes).values()) for name, changes in samples.items()]
    assert_named(causes(",".join(["sample", *sound]), rows), {words: words for words in planted})
