"""What storing a file does to what is already stored."""

import hashlib
from pathlib import Path

import pytest

from claybase.db.changes import changed_since
from claybase.db.connection import reading
from claybase.db.samples import sample_names
from claybase.pipeline.models import MODELS
from support import RETENTION, cli, loam, one, run, shared, sql, table, write

LIMITS = "sample,LL (%),PL (%)"
RETENTION_MODELS = sum(model.kind == "retention" for model in MODELS.values())


def curves():
    return sql("SELECT source, sample, n_points, file FROM curves ORDER BY curve_id").to_numpy().tolist()


def test_a_second_run_stores_nothing_new(curated):
    def sizes():
        return [
            one(f"SELECT count(*) FROM {table}")
            for table in (
                "point",
                "fit",
                "correlation",
                "derived_value",
                "file",
                "sample_state",
                "score",
                "observation",
            )
        ]

    run(write("a.csv", RETENTION, loam("A")))
    before = sizes()
    assert "0 new fits, 0 new derived values, 0 new correlation versions" in run("a.csv").stdout
    assert sizes() == before


def test_a_later_version_supersedes_only_the_samples_that_it_holds():
    cli("ingest", write("a.csv", RETENTION, loam("A") + loam("B") + loam("C")))
    cli("refit")
    told = cli("ingest", write("a.csv", RETENTION, loam("A")[:8] + loam("B")))
    assert "kept until retracted: C" in told.stderr
    assert [row[1:3] for row in curves()] == [["B", 10], ["C", 10], ["A", 8]]
    assert set(sql("SELECT sample FROM fits")["sample"]) == {"B", "C"}
    assert "1 sample changed after the last refit" in cli("sql", "SELECT 1").stderr
    assert f"{RETENTION_MODELS} new fits" in cli("refit").stdout
    cli("ingest", write("a.csv", RETENTION, loam("A")))
    cli("refit")
    assert [row[1:3] for row in curves()] == [["A", 10], ["B", 10], ["C", 10]]
    assert one("SELECT count(*) FROM fits") == 3 * RETENTION_MODELS
    cli("check")


def test_another_file_adds_a_curve_unless_it_is_the_same_test():
    cli("ingest", write("a.csv", RETENTION, loam("A")))
    same = [(name, path, psi * 10, round(theta * 100, 1)) for name, path, psi, theta in loam("A")[::-1]]
    assert "already stored" in cli("ingest", write("b.csv", "sample,path,suction [hPa],theta [%]", same)).stderr
    assert "further curve" in cli("ingest", write("c.csv", RETENTION, loam("A", n=2))).stderr
    assert [row[3] for row in curves()] == ["a.csv", "c.csv"]
    cli("retract", "--file", "a.csv", "--reason", "copy")
    assert [row[3] for row in curves()] == ["b.csv", "c.csv"]


def test_a_contradiction_is_rejected_with_a_pointer_to_source():
    cli("ingest", write("a.csv", LIMITS, [("BH1", 50, 20)]))
    other = write("b.csv", RETENTION + ",LL (%)", [(*row, 70) for row in loam("BH1") + loam("BH2")])
    cli("ingest", other)
    rejects = sql("SELECT * FROM rejects")
    assert rejects["row"].tolist() == list(range(2, 12))
    assert "--source" in rejects["reason"][0]
    assert rejects["raw"][0] == "BH1,drying,0,0.43,70"
    assert [row[1] for row in curves()] == ["BH2"]
    assert one("SELECT liquid_limit FROM samples WHERE sample = 'BH1'") == 50
    cli("retract", "--file", "a.csv", "--reason", "wrong")
    cli("ingest", other)
    assert one("SELECT liquid_limit FROM samples WHERE sample = 'BH1'") == 70
    assert sql("SELECT * FROM rejects").empty


def test_rejected_rows_come_in_once_the_file_that_contradicted_them_is_retracted():
    cli("ingest", write("a.csv", LIMITS, [("BH1", 50, 20)]))
    cli("ingest", write("b.csv", LIMITS, [("BH1", 70, 20), ("BH2", 40, 20)]))
    cli("retract", "--file", "a.csv", "--reason", "corrected in b.csv")
    assert "b.csv: Read again" in cli("refit").stderr
    assert dict(sql("SELECT sample, liquid_limit FROM samples").to_numpy()) == {"BH1": 70, "BH2": 40}
    assert sql("SELECT * FROM rejects").empty
    assert "Read again" not in cli("refit").stderr


def test_a_value_that_two_files_repeat_can_be_corrected_in_both():
    def both(limit, points):
        curve = write("a.csv", RETENTION + ",LL (%)", [(*row, limit) for row in points])
        return curve, write("b.csv", LIMITS, [("BH1", limit, 20)])

    cli("ingest", *both(50, loam("BH1")))
    cli("retract", "--curve", 1, "--point", 5, "--reason", "leak")
    cli("ingest", *both(60, loam("BH1")[1:]))
    assert one("SELECT liquid_limit FROM samples") == 60
    assert sql("SELECT * FROM rejects").empty
    assert sql("SELECT x FROM points")["x"].tolist() == [1, 3, 10, 33, 100, 300, 700, 1500]
    cli("check")


def test_a_file_may_correct_its_own_properties_and_measured_beats_assumed():
    cli("ingest", write("a.csv", LIMITS + ",Gs", [("A", 50, 20, "#2.65")]))
    assert one("SELECT assumed FROM samples") == "specific_gravity"
    cli("ingest", write("a.csv", LIMITS + ",Gs", [("A", 55, 20, "#2.65")]), write("b.csv", "sample,Gs", [("A", 2.72)]))
    assert sql("SELECT liquid_limit, specific_gravity, assumed FROM samples").to_numpy().tolist() == [[55, 2.72, ""]]


def test_subfolders_name_sources_and_clutter_is_passed_over():
    for name in ("lab/north/a.csv", "lab/south/deep/a.csv", "lab/top.csv", "lab/.hidden.csv", "lab/~$open.csv"):
        write(name, RETENTION, loam("BH1"))
    Path("lab/photo.jpg").write_bytes(b"\xff\xd8")
    cli("ingest", "lab")
    assert [row[0] for row in curves()] == ["north", "south", "lab"]
    assert "--source" in cli("show", "BH1", status=1).stderr
    assert "source south" in cli("show", "south/BH1").stdout
    cli("ingest", "lab/north/a.csv")
    assert len(curves()) == 3


def test_one_bad_file_does_not_stop_the_others():
    Path("empty.csv").touch()
    told = cli(
        "ingest",
        "empty.csv",
        "absent.csv",
        write("a.csv", RETENTION, loam("A")),
        "--source",
        "site",
        "--citation",
        "Report 7",
        "--licence",
        "CC0",
        status=1,
    )
    assert told.stderr.count("Error: ") == 2
    assert curves() == [["site", "A", 10, "a.csv"]]
    assert sql("SELECT * FROM sources").to_numpy().tolist() == [["site", "Report 7", "CC0", 0]]
    assert one("SELECT file FROM refused_files") == "empty.csv"


def test_strict_and_dry_run_store_nothing(tmp_path):
    file = write("a.csv", RETENTION, [*loam("A"), ("A", "drying", 5, 1.7)])
    told = cli("ingest", file, "--dry-run")
    assert "suction [kPa]" in told.stdout
    assert "rejected row 12" in told.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
    assert "row 12" in cli("ingest", file, "--strict", status=1).stderr
    cli("ingest", file, "--dry-run")
    assert curves() == []
    assert one("SELECT count(*) FROM runs") == 1


def test_a_mapping_is_saved_and_used_again():
    header = "Probe,Saug,Feuchte"
    rows = [(row[0], row[2] * 10, row[3]) for row in loam("A")]
    options = ("--column", "Saug=suction", "--column", "Feuchte=volumetric_water_content", "--unit", "suction=hPa")
    cli("ingest", write("a.csv", header, rows), *options, "--save-mapping", "lab.toml")
    cli("ingest", "a.csv")  # the same bytes keep their options
    cli("ingest", write("b.csv", header, rows), "--mapping", "lab.toml", "--source", "b")
    write("in/c/c.csv", header, rows)
    Path("lab.toml").rename("in/claybase.toml")
    cli("ingest", "in")
    assert sql("SELECT max(x) AS x FROM points GROUP BY source")["x"].tolist() == [1500] * 3
    assert "Read with the options" in cli("ingest", write("a.csv", header, rows[1:])).stderr  # so does a correction
    cli("ingest", write("a.csv", header, [("B", *row[1:]) for row in rows]), status=1)  # but not another file


def test_a_point_is_traced_to_the_original_bytes():
    data = write("a.csv", RETENTION, loam("A")).read_bytes()
    cli("ingest", "a.csv")
    assert one("SELECT sha256 FROM files") == hashlib.sha256(data).hexdigest()
    cli("export", "original", "a.csv", "-o", "again.csv")
    assert Path("again.csv").read_bytes() == data
    assert data.decode().splitlines()[one("SELECT row FROM points WHERE x = 33") - 1].startswith("A,drying,33,")


def test_a_folder_may_hold_the_database_and_the_report(curated):
    write("a.csv", RETENTION, loam("A"))
    run(".")
    assert "Run 3: 1 file," in run(".").stdout


def test_the_oedometer_tests_of_the_ags_files_are_fitted():
    cli("ingest", shared("ags4"))
    cli("refit")
    assert one("SELECT count(*) FROM curves WHERE kind = 'compression'") == 37
    assert one("SELECT count(*) FROM fits WHERE model = 'leong' AND status = 'ok' AND r2 > 0.9") >= 35
    assert one("SELECT count(*) FROM derived WHERE name = 'compression_index'") == 37


def test_unsoda_gets_a_row_for_every_retention_model():
    run(shared("unsoda/unsoda.json"))
    counts = """SELECT path, count(DISTINCT curve_id), count(*) FROM fits
        WHERE source = 'unsoda' AND kind = 'retention' GROUP BY 1"""
    rows = sql(counts).to_numpy().tolist()
    assert rows == [["drying", 730, 730 * RETENTION_MODELS], ["wetting", 33, 33 * RETENTION_MODELS]]
    assert set(sql("SELECT status FROM fits WHERE kind = 'retention'")["status"]) == {"ok", "too_few_points"}
    cli("correlate", Path(__file__).parents[2] / "examples" / "van-genuchten-n.toml")
    assert (
        one("SELECT value FROM correlations WHERE name = 'van_genuchten_n' AND coefficient = 'b'") < 0
    )  # clay flattens the curve


SITE = "sample,depth (m),stratum,LL (%),PL (%),clay (%),compression_index,colour"


def test_reported_results_count_once_and_follow_their_files():
    cli("ingest", write("a.csv", SITE, [("A", 2.5, "Gault", 70, 28, 55, 0.31, "grey")]))
    told = cli("ingest", write("b.csv", SITE, [("A", 2.55, "Gault Clay", 70, 28, 55, 0.31, "grey")]))
    assert "Repeats 1 sample of a.csv" in told.stderr
    assert sql("SELECT * FROM rejects").empty
    reported = "SELECT name, value, unit, file FROM reported"
    assert sql(reported).to_numpy().tolist() == [["compression_index", 0.31, "-", "a.csv"]]
    cli("retract", "--file", "a.csv", "--reason", "reissued")
    assert one("SELECT file FROM reported") == "b.csv"
    assert sql("SELECT file, name, text FROM attributes").to_numpy().tolist() == [["b.csv", "colour", "grey"]]
    cli("ingest", write("b.csv", SITE, [("A", 2.55, "Gault Clay", 70, 28, 55, 0.41, "grey")]))
    changes = table("diff", 3, 4)
    assert changes[["section", "item", "before", "after"]].to_numpy().tolist() == [
        ["reported", "compression_index", 0.31, 0.41]
    ]
    assert table("sql", reported, "--as-of", 3)["value"].tolist() == [0.31]
    cli("retract", "--sample", "A", "--reason", "disturbed")
    assert sql(reported).empty


def test_a_sample_that_another_source_has_is_noticed_by_its_results_or_its_points():
    row = ("BH1", 2.5, "Gault", 70, 28, 55, 0.31, "grey")
    cli("ingest", write("a.csv", SITE, [row]), write("r.csv", RETENTION, loam("R")), "--source", "one")
    other_soil = write("b.csv", SITE, [(*row[:5], 40, *row[6:])])
    assert "Repeats" not in cli("ingest", other_soil, "--source", "two").stderr
    reissue = write("c.csv", SITE, [(*row[:7], "blue")])
    told = cli("ingest", reissue, write("s.csv", RETENTION, loam("S")), "--source", "three").stderr
    assert "c.csv: Repeats 1 sample of a.csv (source one)" in told
    assert "s.csv: Repeats 1 sample of r.csv (source one)" in told


def test_limits_that_are_given_again_beside_a_curve_are_no_reissue():
    curve = write("a.csv", RETENTION + ",LL (%),PL (%)", [(*row, 50, 20) for row in loam("A")])
    assert "Repeats" not in cli("ingest", curve, write("b.csv", LIMITS, [("A", 50, 20)])).stderr


def test_a_run_marks_only_the_samples_that_it_touched(curated):
    cli("ingest", write("a.csv", RETENTION, loam("A")), "--source", "site")
    cli("refit")
    cli("retract", "--sample", "Marl", "--reason", "doubt")
    with reading(curated) as connection:
        changed = [sample_names(connection, changed_since(connection, run_id)) for run_id in (1, 3, 4)]
    assert changed == [["Marl", "A"], ["Marl"], []]
    assert sql("SELECT source FROM sources WHERE NOT library")["source"].tolist() == ["site"]


@pytest.mark.parametrize(
    ("place", "is_same"),
    [
        (("BH-01", 1.2), True),
        (("Site A BH1", 1), True),
        (("Mill Lane", 1), True),
        (("BH2", 1), False),
        (("BH11", 1), False),
        (("BH1", 8), False),
    ],
)
def test_a_sample_of_the_same_name_from_another_place_is_not_joined_to_it(place, is_same):
    cli("ingest", write("a.csv", "Hole,Sample,Depth (m),LL,PL", [("BH1", "U1", 1, 60, 25)]))
    points = [(*place, *row) for row in loam("U1")] + [("BH9", 1, *row) for row in loam("U2")]
    cli("ingest", write("b.csv", f"Hole,Depth (m),{RETENTION}", points))
    assert [row[1] for row in curves()] == (["U1", "U2"] if is_same else ["U2"])
    assert sql("SELECT * FROM rejects WHERE reason LIKE '%contradicts%'").empty == is_same
    assert one("SELECT location_id FROM samples WHERE sample = 'U1'") == "BH1"


def test_a_listed_sample_from_another_hole_is_among_the_rejects():
    cli("ingest", write("a.csv", "sample,location_id,LL", [("S1", "BH1", 60)]))
    cli("ingest", write("b.csv", "sample,location_id,stratum", [("S1", "BH2", "Clay"), ("S2", "BH2", "Sand")]))
    assert sql("SELECT row, raw FROM rejects").to_numpy().tolist() == [[2, "S1,BH2,Clay"]]


def test_a_reissue_is_noticed_among_many_sources_that_share_its_names(monkeypatch):
    monkeypatch.setattr("claybase.db.conflicts._MOST_OF_SAME_NAME", 10)
    header = "sample,liquid_limit [%],plastic_limit [%],clay [%]"
    for site in range(3):
        rows = [(f"S{i}", 40 + i + site, 20 + site, 30 + i) for i in range(20)]
        done = cli("ingest", write(f"{site}.csv", header, rows), "--source", f"site-{site}")
        assert "Repeats" not in done.stderr
    done = cli("ingest", write("again.csv", header, rows[::-1]), "--source", "again")
    assert "Repeats 20 samples of 2.csv (source site-2)" in done.stderr
