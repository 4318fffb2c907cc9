"""A user's choices do what they say, or are refused."""

from support import EXAMPLES, RETENTION, cli, loam, one, sql, write


def test_a_retracted_curve_stays_so_until_its_points_change():
    cli("ingest", write("a.csv", RETENTION, loam("A")))
    cli("retract", "--curve", 1, "--reason", "leak")
    cli("ingest", write("a.csv", RETENTION + ",e0", [(*row, 0.8) for row in loam("A")]))
    assert one("SELECT count(*) FROM curves") == 0
    cli("ingest", write("a.csv", RETENTION, loam("A", n=2)))
    assert one("SELECT count(*) FROM curves") == 1


def test_a_file_cannot_come_back_against_its_correction():
    cli("ingest", write("old.csv", "sample,LL (%),PL (%)", [("A", 50, 20)]))
    cli("retract", "--file", "old.csv", "--reason", "typo")
    cli("ingest", write("new.csv", "sample,LL (%),PL (%)", [("A", 58, 20)]))
    refusal = cli("retract", "--file", "old.csv", "--undo", status=1).stderr
    assert "for A, liquid_limit 50 contradicts 58 in new.csv" in refusal
    assert one("SELECT liquid_limit FROM samples") == 58


def test_a_retraction_moves_to_the_corrected_curve_and_the_old_number_is_refused():
    cli("ingest", write("a.csv", RETENTION, loam("A")))
    cli("retract", "--curve", 1, "--point", 5, "--reason", "leak")
    cli("ingest", write("a.csv", RETENTION, loam("A")[1:]))
    assert sql("SELECT curve_id, position FROM retractions").to_numpy().tolist() == [[2, 4]]
    assert "not retracted" in cli("retract", "--curve", 1, "--point", 5, "--undo", status=1).stderr
    assert "earlier version" in cli("retract", "--curve", 1, "--point", 6, "--reason", "leak", status=1).stderr
    cli("ingest", write("a.csv", RETENTION, loam("A")))
    assert 20 not in sql("SELECT x FROM points")["x"].tolist()
    cli("retract", "--curve", 1, "--point", 5, "--undo")
    assert sql("SELECT * FROM retractions").empty


def test_an_undo_does_not_bring_back_a_version_that_was_retracted_before_its_correction():
    cli("ingest", write("a.csv", "sample,LL (%)", [("A", 500), ("B", 600)]))
    cli("retract", "--file", "a.csv", "--reason", "slipped decimal points")
    cli("ingest", write("a.csv", "sample,LL (%)", [("A", 50)]))
    cli("retract", "--file", "a.csv", "--reason", "by mistake")
    cli("retract", "--file", "a.csv", "--undo")
    assert dict(sql("SELECT sample, liquid_limit FROM samples").to_numpy()) == {"A": 50}


def test_retracting_a_reading_names_its_other_curve():
    cli("ingest", EXAMPLES / "lab-sheet.csv")
    notice = cli("retract", "--curve", 1, "--point", 4, "--reason", "misweighed").stderr
    assert notice == "The same reading is also --curve 2 --point 4, which stays.\n"


def test_a_second_bound_keeps_the_first():
    cli("ingest", write("a.csv", RETENTION, loam("A")))
    cli("fix", "A", "van_genuchten.n", "--min", 1.7)
    assert "at least 1.7 and at most 3" in cli("fix", "A", "van_genuchten.n", "--max", 3).stdout
    cli("fix", "A", "van_genuchten.n", "--max", 1.5, status=1)
    assert sql("SELECT low, high FROM constraints").to_numpy().tolist() == [[1.7, 3]]


def test_a_choice_that_would_have_no_effect_is_refused(curated):
    assert "as-compacted" in cli("fix", "Wallaceburg clay", "leong.eta", 1, status=1).stderr
    toml = 'name = "x"\nform = "linear"\npredictors = ["clay"]\ntarget = "derived.air_entry_value"\n[samples]'
    assert "path goes only" in cli("correlate", write("x.toml", toml, [['path = "wetting"']]), status=1).stderr
    cli("derive", "Regina clay 196 kPa", "--suction", "1,000", status=1)
