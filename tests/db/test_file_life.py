"""A file's life: it is overwritten, reissued, copied, renamed, cut short and corrected."""

import shlex
import shutil
import sqlite3
from datetime import date
from pathlib import Path

import pytest

import claybase
from claybase import ClaybaseError
from claybase.flows.steps.inbox import is_up_to_date
from claybase.flows.steps.request import Request
from claybase.schema.issue import Issue
from support import RETENTION, ROOT, cli, loam, one, run, sql, write

CASES = ROOT / "tests" / "cases" / "issues"
LIMITS = "sample,LL,PL"
X = [("A", 60, 20), ("B", 50, 20)]


@pytest.fixture
def db():
    return claybase.open()


def limits(db=None):
    return sql("SELECT source, sample, liquid_limit FROM samples ORDER BY 1, 2", db=db).to_numpy().tolist()


def follow(command):
    """As printed, but without the fits and the report of a whole run."""
    words = shlex.split(command)[1:]
    return cli("ingest" if words[0] == "run" else words[0], *words[1:])


def ags(name, project, results, issue=None, heading="LLPL_LL"):
    """`results` are by hole."""
    group = heading.partition("_")[0]
    lines = [["GROUP", "PROJ"], ["HEADING", "PROJ_ID"], ["UNIT", ""], ["DATA", project]]
    if issue:
        lines += [["GROUP", "TRAN"], ["HEADING", "TRAN_ISNO", "TRAN_DATE"], ["UNIT", "", "yyyy-mm-dd"]]
        lines += [["DATA", issue, f"2024-03-{issue:02}"]]
    lines += [["GROUP", group], ["HEADING", "LOCA_ID", "SAMP_TOP", heading], ["UNIT", "", "m", "%"]]
    lines += [["DATA", hole, "1.00", value] for hole, value in results.items()]
    Path(name).write_text("".join(",".join(f'"{cell}"' for cell in line) + "\n" for line in lines))
    return name


def by_hole():
    rows = sql("SELECT source || ' ' || location_id, liquid_limit FROM samples")
    return dict(rows.to_numpy())


def test_another_project_under_the_same_name_is_another_source(db):
    db.ingest(ags("export.ags", "P1", {"BH1": 60}), source="north")
    assert "another project" in str(db.ingest(ags("export.ags", "P2", {"BH1": 30})))
    assert by_hole() == {"north BH1": 60, "P2 BH1": 30}
    db.ingest(ags("export.ags", "P1", {"BH1": 61}))
    assert by_hole() == {"north BH1": 61, "P2 BH1": 30}
    db.ingest(ags("export.ags", "P3", {"BH1": 40, "BH2": 41}), source="north")
    assert by_hole() == {"north BH1": 61, "north BH2": 41, "P2 BH1": 30}


def test_a_project_without_an_id_is_called_by_its_name(db):
    db.ingest([CASES / "no-project-id-a.ags", CASES / "no-project-id-b.ags"])
    assert by_hole() == {"Site A BH1": 70, "Site B BH1": 30}


def test_an_issue_that_does_not_say_which_it_is_waits_under_attention(db):
    db.ingest([CASES / "issue-1.ags", CASES / "issue-2.ags"])
    (entry,) = db.attention().itertuples()
    follow(entry.command)
    assert by_hole() == {"C6 X1": 68}
    assert db.attention().empty
    assert db.diff(1, 2).query("item == 'liquid_limit'")[["before", "after"]].to_numpy().tolist() == [[48, 68]]
    follow(entry.otherwise)
    assert by_hole() == {"C6 X1": 48}


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 1, 2, 0)])
def test_a_later_issue_replaces_the_earlier_and_instalments_add_up(db, order):
    files = [
        ags("preliminary.ags", "P", {"BH1": 60, "BH2": 50, "BH9": 45}, issue=9),
        ags("final.ags", "P", {"BH1": 65, "BH2": 50, "BH3": 40}, issue=10),
        ags("more holes.ags", "P", {"BH4": 70}, issue=11),
        ags("other tests.ags", "P", {"BH1": 25, "BH2": 26, "BH3": 27}, issue=12, heading="LNMC_MC"),
    ]
    for _ in range(2):
        db.ingest([files[i] for i in order])
        assert by_hole() == {"P BH1": 65, "P BH2": 50, "P BH3": 40, "P BH4": 70}
    assert one("SELECT count(initial_water_content) FROM samples") == 3
    assert db.attention().empty


def test_issues_are_ordered_only_where_they_show_it():
    march, april = date(2024, 3, 1), date(2024, 4, 1)
    for earlier, later in [
        (Issue("9"), Issue("10")),
        (Issue("Rev A"), Issue("Rev B")),
        (Issue("1", march), Issue("1", april)),
        (Issue(status="Draft"), Issue(status="Final")),
    ]:
        assert later.is_later_than(earlier)
        assert not earlier.is_later_than(later)
    for first, second in [
        (Issue("2", march), Issue("1", april)),
        (Issue("P2"), Issue("1")),
        (Issue("1", producer="Lab"), Issue("2", producer="Driller")),
    ]:
        assert not first.is_later_than(second)
        assert not second.is_later_than(first)


def test_any_file_can_replace_another_with_its_source_and_its_retracted_points(db):
    db.ingest(write("old.csv", RETENTION, loam("A") + loam("B")), source="site")
    db.retract(curve=1, points=[5], reason="leak")
    with pytest.raises(ClaybaseError, match="No stored file"):
        db.ingest(write("new.csv", RETENTION, loam("A")[1:]), replaces="odl.csv")
    assert "withdrawn: B" in str(db.ingest("new.csv", replaces="old.csv"))
    db.ingest(["old.csv", "new.csv"])
    assert sql("SELECT source, sample, n_points FROM curves").to_numpy().tolist() == [["site", "A", 8]]


@pytest.mark.parametrize("deleted", [True, False])
def test_a_copied_folder_changes_nothing(deleted):
    write("old/inbox/x.csv", LIMITS, X)
    write("old/inbox/bad.csv", LIMITS, [("C", 99, 20)])
    before = claybase.open("old/site.sqlite")
    before.ingest("old/inbox")
    before.retract(file="bad.csv", reason="another site's")
    shutil.copytree("old", "new")
    after = claybase.open("new/site.sqlite")
    after.ingest("new/inbox")
    if deleted:
        shutil.rmtree("old")
    write("new/inbox/x.csv", LIMITS, [("A", 65, 20), X[1]])
    after.ingest("new/inbox")
    assert limits(after.path) == [["lab", "A", 65], ["lab", "B", 50]]
    assert after.attention().empty


def test_a_copy_undoes_no_correction_and_may_become_a_file_of_its_own(db):
    db.ingest(write("in/x.csv", LIMITS, X))
    shutil.copy("in/x.csv", "in/y.csv")
    db.ingest("in")
    write("in/x.csv", LIMITS, [("A", 65, 20), X[1]])
    db.ingest("in")
    assert db.attention().empty
    write("in/y.csv", LIMITS, [("C", 40, 20)])
    db.ingest("in")
    assert [row[2] for row in limits()] == [65, 50, 40]


def test_a_correction_goes_to_the_source_that_is_in_use(db):
    db.ingest(write("x.csv", LIMITS, X), source="site-a")
    db.ingest("x.csv", source="typo")
    db.retract(file="x.csv", source="typo", reason="a typo")
    db.ingest(write("x.csv", LIMITS, [("A", 65, 20), X[1]]))
    assert limits() == [["site-a", "A", 65], ["site-a", "B", 50]]


@pytest.mark.parametrize("order", ["xy", "yx"])
def test_a_sample_may_move_to_another_file(db, order):
    db.ingest(write("x.csv", LIMITS, X))
    write("x.csv", LIMITS, X[1:])
    write("y.csv", LIMITS, [("A", 65, 20)])
    db.ingest([f"{name}.csv" for name in order])
    assert limits() == [["lab", "A", 65], ["lab", "B", 50]]
    assert db.attention().empty


def test_a_retracted_file_stays_out_when_it_is_saved_again(db):
    path = write("x.csv", LIMITS, X)
    db.ingest(path)
    db.retract(file="x.csv", reason="another site's")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert "is retracted" in str(db.ingest(path))
    db.ingest(shutil.copy(path, "copy.csv"))
    assert limits() == []


def test_the_shown_command_removes_a_ghost(db):
    db.ingest(write("x.csv", "LL,PL,sample", [(60, 20, "BH101"), (50, 20, "BH1")]))
    db.ingest(write("x.csv", "LL,PL,sample", [(60, 20, "BH101"), (50, 20, "BH102")]))
    (command,) = db.attention()["command"]
    follow(command)
    assert [row[1] for row in limits()] == ["BH101", "BH102"]
    assert db.attention().empty
    follow(command.partition(" --reason")[0] + " --undo")
    assert len(limits()) == 3


def test_a_ghost_of_a_mistyped_depth_is_not_to_be_corrected_in_the_file(db):
    rows = [("BH1", depth, 60, 20) for depth in (1, 1.5, 2, 2.5, 3, 4, 4.5, 5)]
    db.ingest(write("x.csv", "borehole,depth [m],LL,PL", [*rows, ("BH1", 350, 55, 20)]))
    db.ingest(write("x.csv", "borehole,depth [m],LL,PL", [*rows, ("BH1", 3.5, 55, 20)]))
    (command,) = set(db.attention()["command"])
    follow(command)
    assert sql("SELECT count(*), max(depth) FROM samples").to_numpy().tolist() == [[9, 5]]


def test_the_shown_command_keeps_the_file_its_source_its_options_and_the_database():
    db = claybase.open("it's $5.sqlite")
    db.ingest(write("depths.csv", "sample,depth [m]", [("A", 3)]), source="site a")
    db.ingest(
        write("my x.csv", "sample,depth,LL,PL", [("A", 10, 60, 2), ("B", 20, 50, 20)]),
        source="site a",
        units={"depth": "ft"},
    )
    (entry,) = db.attention().itertuples()
    assert "See my x.csv, row 2." in entry.cause
    write("my x.csv", "sample,depth,LL,PL", [("A", 10, 60, 22), ("B", 20, 50, 20)])
    follow(entry.command)
    rows = sql("SELECT source, depth, plastic_limit FROM samples ORDER BY sample", db=db.path)
    assert rows.to_numpy().tolist() == [["site a", 3, 22], ["site a", 6.096, 20]]
    assert not Path("claybase.sqlite").exists()
    told = cli("retract", "--sample", "B", "--reason", "x", "--db", db.path.name).stdout
    assert shlex.split(told.split("`")[1]) == ["claybase", "run", "--db", db.path.name]


def test_a_refused_file_is_tried_again_under_its_source(db):
    write("in/north/a.csv", "sample,suction,theta [-]", [(row[0], *row[2:]) for row in loam("A")])
    write("b.csv", "sample,suction,theta [-]", [(row[0], *row[2:]) for row in loam("B")])
    cli("ingest", "in", status=1)
    cli("ingest", "b.csv", "--source", "south", status=1)
    write("in/north/a.csv", RETENTION, loam("A"))
    write("b.csv", RETENTION, loam("B"))
    for command in db.attention()["command"]:
        follow(command)
    assert [row[:2] for row in limits()] == [["north", "A"], ["south", "B"]]


def test_what_has_no_effect_says_so(db):
    db.ingest(write("x.csv", "sample,stratum,LL", [("A", "Clay", 60)]))
    (notice,) = db.ingest(write("strata.csv", "Sample,Stratum", [("A", "London Clay")])).files[0].notices
    follow(notice.split("`")[1])
    assert one("SELECT stratum FROM samples") == "London Clay"
    for call, options in ((db.reread, {"strict": True}), (db.reread, {"citation": "Report 7"})):
        with pytest.raises(ClaybaseError, match="takes no option"):
            call(**options)


def test_a_heading_of_an_ags_file_can_be_ignored(db):
    db.ingest(CASES / "issue-1.ags", columns={"CLSS_425": "ignore"})
    assert sql("SELECT liquid_limit, passing_425 FROM samples").to_numpy().tolist() == [[48, None]]


def test_restore_is_safe_beside_a_leftover_log_and_keeps_what_was_there(db):
    db.ingest(write("x.csv", LIMITS, X))
    db.backup("friday.sqlite")
    reader = sqlite3.connect(db.path)
    reader.execute("SELECT * FROM samples").fetchall()
    db.ingest(write("y.csv", LIMITS, [("C", 40, 20)]))
    with sqlite3.connect(db.path) as other:
        other.execute("UPDATE run SET command = 'only in the log'")
    for ending in ("", "-wal"):  # as a killed program leaves them
        shutil.copy(f"{db.path}{ending}", f"killed.sqlite{ending}")
    other.close()
    kept = claybase.open("killed.sqlite").restore("friday.sqlite")
    assert len(limits("killed.sqlite")) == 2
    assert one("SELECT DISTINCT command FROM runs", db=kept) == "only in the log"
    db.restore("friday.sqlite")
    assert reader.execute("SELECT count(*) FROM samples").fetchone() == (2,)
    reader.close()

    db.path.write_bytes(db.path.read_bytes()[:9000])
    assert "is kept as" in cli("restore", "friday.sqlite").stdout
    assert db.check().samples == 2
    cli("restore", "x.csv", status=1)
    assert db.check().samples == 2


def test_a_renamed_file_is_followed_and_keeps_its_past(db):
    db.ingest(write("B7.csv", "suction [kPa],theta [-]", [row[2:] for row in loam("")]))
    db.ingest(Path("B7.csv").rename("checked.csv"))
    db.ingest("checked.csv")
    query = "SELECT DISTINCT sample, file FROM points"
    assert db.sql(query).to_numpy().tolist() == [["B7", "checked.csv"]]
    assert claybase.open(as_of=1).sql(query).to_numpy().tolist() == [["B7", "B7.csv"]]


def test_an_inbox_notices_that_a_refused_file_is_deleted(curated):
    write("in/bad.csv", "nothing", [])
    run("in", status=1)
    tick = Request.of("serve", paths="in")
    assert is_up_to_date(tick)
    Path("in/bad.csv").unlink()
    assert not is_up_to_date(tick)


def test_reports_and_plots_do_not_overwrite_one_another(curated):
    first = Path("report.html").read_bytes()
    other = claybase.open("other.sqlite")
    other.ingest(write("a.csv", RETENTION, loam("BH1/2") + loam("BH1 2", n=2)))
    assert other.report().name == "other.sqlite.report.html"
    assert Path("report.html").read_bytes() == first
    saved = [cli("plot", name, "--db", other.path, "--image", "svg").stderr for name in ("BH1/2", "BH1 2")]
    assert len(list(Path("plots").iterdir())) == "".join(saved).count("Saved") > 0
