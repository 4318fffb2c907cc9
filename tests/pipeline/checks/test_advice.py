"""The fault of every check that excludes is planted, and the advice that Attention shows is followed word for word."""

import shlex
import shutil
import sqlite3
from contextlib import closing
from math import log10
from pathlib import Path

import pytest

import claybase
from claybase.pipeline.checks.findings import CHECKS
from support import RETENTION, SUCTIONS, cli, loam, write

from ..readers.files import ags4

OEDOMETER = "sample,inundated,net_stress [kPa],void_ratio [-]"
SHRINKAGE = "sample,path,gravimetric_water_content [-],void_ratio [-]"
LOADS = (12.5, 25, 50, 100, 200, 400, 800)
SOUND = {"depth [m]": 4, "liquid_limit [%]": 40, "plastic_limit [%]": 28, "initial_water_content [%]": 30}
SOUND |= {"sand [%]": 20, "silt [%]": 50, "clay [%]": 30, "wet density [Mg/m3]": 1.9, "dry_density [Mg/m3]": 1.46}
SOUND |= {"easting [m]": 451_000, "northing [m]": 268_000, "longitude": -1.25, "latitude": 52.3}
SOUND |= {"initial_void_ratio": 0.85, "compression_index": 0.22}


def retention(suctions, water, path="drying"):
    return RETENTION, [("X", path, *point) for point in zip(suctions, water, strict=True)]


def loam_of(factor=1, scale=1, at_100=None, **shape):
    water = [at_100 if psi == 100 and at_100 else theta * scale for *_, psi, theta in loam("X", **shape)]
    return retention([psi * factor for psi in SUCTIONS], water)


def oedometer(loads=LOADS, factor=1, slope=0.2, inundated=1):
    return OEDOMETER, [("X", inundated, load * factor, round(1 - slope * log10(1 + load / 80), 3)) for load in loads]


def shrinkage(water, void_ratios):
    return SHRINKAGE, [("X", "drying", *point) for point in zip(water, void_ratios, strict=True)]


def value(header, cell):
    return f"sample,{header}", [("X", cell)]


def index_tests(**faults):
    """Sound samples, and X. The keywords are the starts of headers."""
    row = {
        header: next((cell for start, cell in faults.items() if header.startswith(start)), sound)
        for header, sound in SOUND.items()
    }
    others = [
        (f"S{i}", *(SOUND | {"easting [m]": 451_000 + 30 * i, "latitude": 52.3 + i / 1e4}).values()) for i in range(8)
    ]
    return ",".join(["sample", *SOUND]), [*others, ("X", *row.values())]


def ags(*samples, void_ratio=None):
    """Each sample has a hole, a stated percentage passing 425 µm, and that of its grading or None. Its w is 25%."""
    key, units, limits, waters, points = "LOCA_ID|SAMP_TOP", "|m", [], [], []
    for depth, (hole, stated, graded) in enumerate(samples, start=1):
        limits.append(f"{hole}|{depth}|60|25|{stated}")
        waters.append(f"{hole}|{depth}|25")
        points += (
            [f"{hole}|{depth}|{point}" for point in (f"0.063|{graded - 8}", f"0.425|{graded}", "2|100")]
            if graded
            else []
        )
    text = ags4("LLPL", f"{key}|LLPL_LL|LLPL_PL|LLPL_425", f"{units}|%|%|%", *limits)
    text += ags4("LNMC", f"{key}|LNMC_MC", f"{units}|%", *waters)
    if points:
        text += ags4("GRAT", f"{key}|GRAT_SIZE|GRAT_PERP", f"{units}|mm|%", *points)
    if void_ratio:
        text += ags4(
            "CONG", f"{key}|CONG_DDEN|CONG_PDEN|CONG_IVR", f"{units}|Mg/m3|Mg/m3|", f"X|1|1.50|2.70|{void_ratio}"
        )
    return text.rstrip("\n"), []


CLOD = (0.5, 0.42, 0.34, 0.26, 0.18, 0.1, 0.02), (1.36, 1.15, 0.94, 0.75, 0.6, 0.52, 0.5)
IN_A_TABLE = {
    "likely_missing_code": {"compression": 9.99},
    "implies_oversaturation": {"initial_void": 0.085},
    "wetter_than_peat": {"initial_water": 3000, "liquid": "", "initial_void": ""},
    "percentage_as_fraction": {"initial_water": 3000, "initial_void": ""},
    "fraction_as_percentage": {"initial_water": 0.3},
    "grading_adds_up_to_one": {"sand": 0.2, "silt": 0.5, "clay": 0.3},
    "far_deeper_than_source": {"depth": 400},
    "densities_swapped": {"wet": 1.46, "dry": 1.9},
    "far_above_liquid_limit": {"initial_water": 300, "initial_void": "", "compression": ""},
    "far_below_plastic_limit": {"initial_water": 3},
    "far_above_u_line": {"plastic": 2.8},
    "limits_of_bentonite": {"liquid": 400, "plastic": 35},
    "stray_easting_northing": {"easting": 268_000, "northing": 451_000},
    "stray_longitude_latitude": {"longitude": 52.3, "latitude": -1.25},
    "far_from_library": {"compression": 22},
}
"""By check, the cells of X that are wrong. They are mended in the file."""
PLANTS = {name: [index_tests(**faults)] for name, faults in IN_A_TABLE.items()} | {
    "grading_adds_up_to_more": [value("clay [%]", 90), ("sample,sand [%],silt [%]", [("X", 20, 50)])],
    "retained_as_passing": [ags(("X", 5, 95))],
    "passing_below_fines": [ags(("X", 93, 95), ("X", 40, 90))],
    "may_be_retained": [ags(("X", 4, None), ("X", 9, None), ("X", 30, None))],
    "e_0_disagrees": [ags(("X", 100, None), void_ratio="1.200")],
    "wrong_ring_volume": [loam_of(scale=0.4, alpha=0.02)],
    "steps_unlike_source": [
        loam_of(factor=1000),
        (RETENTION, [row for i in range(4) for row in loam(f"S{i}", n=1.5 + i / 10)]),
    ],
    "plate_in_other_unit": [
        retention((10, 60, 100, 330, 1000, 5000, 15_000), (0.5, 0.47, 0.45, 0.4, 0.35, 0.29, 0.26))
    ],
    "paths_swapped": [
        loam_of(alpha=0.2),
        (RETENTION, [("X", "wetting", *row[2:]) for row in loam("X", alpha=0.08)[::-1]]),
    ],
    "flooding_swapped": [oedometer(slope=0.08), oedometer(slope=0.3, inundated=0)],
    "unlike_specimens": [
        shrinkage((0.27, 0.23, 0.19, 0.15, 0.1, 0.02), (1.0, 0.9, 0.8, 0.72, 0.66, 0.63)),
        ("sample,suction [kPa],gravimetric_water_content [-]", [("X", row[2], row[3] * 1.2) for row in loam("X")]),
    ],
    "total_differs_from_matric": [
        loam_of(n=1.3),
        (RETENTION, [(*row[:2], row[2] + 1500, row[3]) for row in loam("X", n=1.3)[4:9]]),
    ],
    "mistyped_load": [(OEDOMETER, [(*row[:2], 8000 if row[2] == 800 else row[2], row[3]) for row in oedometer()[1]])],
    "point_against_trend": [loam_of(at_100=0.61)],
    "point_off_curve": [loam_of(at_100=0.227)],
    "beyond_oven_dry": [loam_of(factor=2000)],
    "drains_too_soon": [loam_of(factor=0.0007)],
    "drains_too_late": [loam_of(factor=1100, alpha=0.002)],
    "never_wet": [retention((2, 10, 30, 100, 500), (0.0043, 0.004, 0.0033, 0.0025, 0.0018))],
    "stress_beyond_an_oedometer": [oedometer(factor=0.001)],
    "stress_of_a_slurry": [oedometer((25, 50, 100, 200, 400, 800, 1600), factor=0.01)],
    "shrinks_more_than_it_dries": [shrinkage([w / 100 for w in CLOD[0]], CLOD[1])],
    "conducts_like_gravel": [
        ("sample,suction [kPa],conductivity [m/s]", [("X", psi, 2 / psi**2) for psi in (1, 3, 10, 30, 80)])
    ],
    "clay_drains_like_sand": [loam_of(alpha=0.5, n=2.5), value("clay [%]", 55)],
    "sand_holds_like_clay": [loam_of(alpha=0.004), value("sand [%]", 90)],
    "looser_than_its_sample": [oedometer(), value("initial_void_ratio", 0.5)],
    "no_model_follows": [retention(SUCTIONS, (0.4, 0.3, 0.39, 0.29, 0.37, 0.27, 0.34, 0.24, 0.3, 0.2))],
    "implausible": [shrinkage([w * 2.7 for w in CLOD[0]], CLOD[1])],
    "impossible_as_edited": [("sample,liquid_limit [%],plastic_limit [%]", [("X", 60, 25)])],
    "other_liquid": [loam_of()],
    "no_fit": [loam_of(n=1.7)],
    "duplicate": [value("compression_index", 0.3)],
}
"""By check, the tables of a source of that name, in which the sample X has its fault."""

ITS_SAMPLE = "(SELECT sample.id FROM sample JOIN source ON source.id = source_id WHERE source.name = '{}')"
# What a reader of another format, or a fitter that fails, would leave is written here.
LEFT_BY_OTHERS = f"""
UPDATE curve_state SET flags = 'other_liquid'
    WHERE curve_id = (SELECT id FROM curve WHERE sample_id = {ITS_SAMPLE.format("other_liquid")});
UPDATE point SET total_suction = 1
    WHERE x > 1500 AND curve_id IN (SELECT id FROM curve
        WHERE sample_id = {ITS_SAMPLE.format("total_differs_from_matric")});
UPDATE fit SET status = 'failed', sse = NULL, rmse = NULL, r2 = NULL WHERE sample_id = {ITS_SAMPLE.format("no_fit")};
INSERT INTO doubt (sample_id, file_id, name, flag, reason, run_id)
    SELECT sample_id, file_id, '', 'duplicate', 'It repeats Y.', run_id FROM reported_value
    WHERE sample_id = {ITS_SAMPLE.format("duplicate")};
DELETE FROM setting WHERE name = 'checked';
"""
CORRECTED = {name: index_tests() for name in IN_A_TABLE} | {
    "grading_adds_up_to_more": value("clay [%]", 30),
    "retained_as_passing": ags(("X", 95, 95)),
    "passing_below_fines": ags(("X", 93, 95), ("X", 90, 90)),
    "may_be_retained": ags(("X", 96, None), ("X", 91, None), ("X", 70, None)),
    "e_0_disagrees": ags(("X", 100, None), void_ratio="0.800"),
    "wrong_ring_volume": loam_of(alpha=0.02),
    "duplicate": value("compression_index", 0.31),
}
VALUES = ("samples", "points", "reported")


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("advice")
    for name, tables in PLANTS.items():
        for number, table in enumerate(tables):
            write(folder / "lab" / name / f"{number}.csv", *table)
    (folder / "lab" / "implausible" / "claybase.toml").write_text("insist = true")
    db = claybase.open(folder / "planted.sqlite")
    assert not db.ingest(folder / "lab").refused
    db.edit("impossible_as_edited/X", values={"plastic_limit": 45}, reason="retested")
    db.ingest(
        write(folder / "lab/impossible_as_edited/0.csv", "sample,liquid_limit [%],plastic_limit [%]", [("X", 44, 25)])
    )
    db.refit()
    with closing(sqlite3.connect(db.path)) as connection:
        connection.executescript(LEFT_BY_OTHERS)
    db.refit()
    return folder


@pytest.fixture
def db(planted):
    return claybase.open(shutil.copy(planted / "planted.sqlite", "my site.sqlite"))


def values(db, where="1"):
    frames = [db.sql(f"SELECT * FROM {view} WHERE {where}") for view in VALUES]
    frames = [frame.drop(columns=["run_id", "file_id"], errors="ignore") for frame in frames]
    return [sorted(map(repr, frame.to_numpy().tolist())) for frame in frames]


def follow(command):
    words = shlex.split(command)[1:]
    cli("ingest" if words[0] == "run" else words[0], *words[1:])  # without the fits and the report of a whole run


def test_every_check_that_excludes_has_its_fault_planted_and_found(db):
    assert set(PLANTS) == {name for name, check in CHECKS.items() if check.severity == "exclude"}
    found = db.sql("SELECT DISTINCT source FROM doubts WHERE flag = source AND sample LIKE 'X%'")
    assert set(PLANTS) - set(found["source"]) == set()


def test_each_mend_takes_its_entry_away_and_changes_no_other_sample(db, planted):
    others, rest = (
        values(db, "sample NOT LIKE 'X%'"),
        db.sql("SELECT count(*) FROM points WHERE source LIKE 'point%'").iat[0, 0],
    )
    for entry in db.attention().drop_duplicates("command").itertuples():
        if "correct it and read it again" in entry.cause:
            path = Path(shlex.split(entry.command)[2])
            assert path == planted / "lab" / entry.source / "0.csv"
            write(path, *CORRECTED[entry.source])
        follow(entry.command)
    assert db.attention()[["source", "cause"]].to_numpy().tolist() == []
    assert values(db, "sample NOT LIKE 'X%'") == others
    assert db.sql("SELECT count(*) FROM points WHERE source LIKE 'point%'").iat[0, 0] == rest - 2


def test_each_acceptance_takes_its_entry_away_and_changes_no_value(db):
    before = values(db)
    for command in db.attention()["otherwise"].dropna().unique():
        follow(command)
    assert db.attention()["source"].tolist() == ["impossible_as_edited"]
    assert values(db) == before
