"""Copies, colleagues who cannot write, and places and libraries that are not safe."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path, PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import pytest

from claybase.db import connection, folders, runs
from claybase.flows.steps.database import writing
from claybase.schema.errors import ClaybaseError
from support import RETENTION, ROOT, cli, loam, one, write

CURVES = "SELECT count(*) FROM curves"


def add_sample(name="A", **options):
    return cli("ingest", write(f"{name}.csv", RETENTION, loam(name)), **options)


def read_only_client(db):
    client = sqlite3.connect(f"{db.as_uri()}?mode=ro", uri=True, isolation_level=None)
    client.execute(CURVES).fetchall()
    return closing(client)


@pytest.fixture
def cannot_write(monkeypatch):
    """Call it to become a user who may only read."""
    return lambda: monkeypatch.setattr(os, "access", lambda path, mode: not mode & os.W_OK)


def test_the_main_file_holds_a_run_though_a_read_only_client_is_open(curated):
    with read_only_client(curated):
        add_sample()
    assert one(CURVES, db=shutil.copy(curated, "copy.sqlite")) == 4


def test_a_reader_in_mid_query_is_told_of_and_a_backup_lacks_nothing(curated, monkeypatch):
    monkeypatch.setattr(runs, "_PATIENCE_MS", 10)
    with read_only_client(curated) as client:
        client.execute("BEGIN")
        client.execute(CURVES).fetchall()
        assert "claybase backup" in add_sample().stderr
        assert "up to run 2" in cli("backup", "whole.sqlite").stdout
    assert "up to run 1" in cli("check", "--db", shutil.copy(curated, "plain.sqlite")).stdout
    assert one(CURVES, db="whole.sqlite") == 4


def test_a_backup_during_a_run_holds_the_state_before_it_and_can_be_worked_on(curated):
    with writing(curated, "slow job") as run:
        run.end("curve_state", "1")
        cli("backup", "copy.sqlite")
    assert [path.name for path in Path().glob("*copy*")] == ["copy.sqlite"]
    cli("ingest", write("a.csv", RETENTION, loam("A")), "--db", "copy.sqlite")
    assert one(CURVES, db="copy.sqlite") == 4
    assert one("PRAGMA journal_mode", db="copy.sqlite") == "wal"


def test_a_backup_replaces_nothing_by_accident(curated):
    Path("notes.txt").write_text("mine" * 100)
    cli("backup", "copy.sqlite")
    for arguments, message in (
        (["copy.sqlite"], "--overwrite"),
        (["notes.txt", "--overwrite"], "not replaced"),
        ([curated, "--overwrite"], "the database itself"),
        (["."], "is a folder"),
        (["absent/copy.sqlite"], "Cannot write"),
    ):
        assert message in cli("backup", *arguments, status=1).stderr
    assert Path("notes.txt").read_text() == "mine" * 100
    add_sample()
    cli("backup", "copy.sqlite", "--overwrite")
    assert one(CURVES, db="copy.sqlite") == 4


def test_a_copy_torn_between_two_states_is_not_sound(curated):
    old = curated.read_bytes()
    add_sample()
    cli("refit")
    new = curated.read_bytes()
    written = [at for at in range(0, len(old), 4096) if old[at : at + 4096] != new[at : at + 4096]]
    for cut in written[1:]:  # a checkpoint writes in order, and a copy may overtake it or be overtaken
        for torn in (new[:cut] + old[cut:], old[:cut] + new[cut:]):
            Path("torn.sqlite").write_bytes(torn)
            assert "backup" in cli("check", "--db", "torn.sqlite", status=1).stderr


@pytest.mark.parametrize(("name", "run_id"), [("unblocked", 1), ("unblocked", 3), ("complete", 3), ("correlated", 3)])
def test_a_setting_from_another_state_is_not_sound(curated, name, run_id):
    """A tear leaves only this where the page of the settings is the first or the last that a checkpoint writes."""
    add_sample()
    cli("check")
    with closing(sqlite3.connect(curated)) as client, client:
        assert client.execute("UPDATE setting SET value = ? WHERE name = ?", (run_id, name)).rowcount == 1
    assert "settings" in cli("check", status=1).stderr


def test_a_reader_who_cannot_write_keeps_one_state_through_a_run(curated, cannot_write, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(connection, "can_write", lambda path: False)
        reader = connection.open_snapshot(curated)
    assert not list(Path().glob("*-shm"))
    add_sample()
    with closing(reader):
        assert reader.execute(CURVES).fetchone() == (3,)
        assert reader.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    with writing(curated, "slow job") as run:
        run.end("curve_state", "1")
        cannot_write()
        assert cli("sql", CURVES, "--format", "csv").stdout.split()[-1] == "4"


def test_a_reader_who_cannot_write_is_refused_while_the_file_keeps_changing(curated, cannot_write, monkeypatch):
    connect = connection.connect

    def connect_during_a_write(path, mode):
        os.utime(path, ns=(0, path.stat().st_mtime_ns + 1_000_000_000))
        return connect(path, mode)

    cannot_write()
    monkeypatch.setattr(connection, "connect", connect_during_a_write)
    monkeypatch.setattr(connection, "_TRIES", 1)
    assert "Cannot read one consistent state" in cli("sql", CURVES, status=1).stderr


def test_a_released_database_is_read_where_it_cannot_be_upgraded(tmp_path, monkeypatch):
    with closing(sqlite3.connect("claybase.sqlite")) as released:
        released.executescript((ROOT / "tests/promises/database_0001.sql").read_text(encoding="utf-8"))
    before = Path("claybase.sqlite").read_bytes()
    monkeypatch.setattr(os, "access", lambda path, mode: mode == os.R_OK or not Path(path).is_relative_to(tmp_path))
    assert cli("sql", "SELECT count(*) FROM reported", "--format", "csv").stdout.split()[-1] == "0"
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_an_old_sqlite_is_refused_before_anything_is_made(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    assert "needs SQLite 3.35 or later, and this Python has 3.34.1" in cli("run", "--no-prefect", status=1).stderr
    assert not list(tmp_path.iterdir())


def test_only_a_run_that_was_undone_is_said_to_have_stored_nothing(curated):
    with pytest.raises(ClaybaseError, match="The run stored nothing"), writing(curated, "job") as run:
        run.connection.execute("SELEC")
    with pytest.raises(ClaybaseError) as afterwards, connection.reading(curated) as reader:
        reader.execute("SELEC")
    assert "nothing" not in str(afterwards.value).lower()


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\lab\soils\site a.sqlite"), "file:////lab/soils/site%20a.sqlite"),
        (PureWindowsPath(r"C:\soils\a#1.sqlite"), "file:///C:/soils/a%231.sqlite"),
        (PurePosixPath("/soils/a?.sqlite"), "file:///soils/a%3F.sqlite"),
    ],
)
def test_a_uri_names_no_host(path, uri):
    assert connection.file_uri(path) == uri


@pytest.mark.parametrize(
    ("path", "warning"),
    [
        (PureWindowsPath(r"\\lab\soils\a.sqlite"), "network folder"),
        (PureWindowsPath(r"C:\Users\an\OneDrive - Acme\a.sqlite"), "synced folder"),
        (PurePosixPath("/home/an/Dropbox (Acme)/a.sqlite"), "synced folder"),
        (PurePosixPath("/mnt/lab/a.sqlite"), "network folder"),
        (PurePosixPath("/mnt/lab/scratch/a.sqlite"), None),
        (PurePosixPath("/mnt/laboratory/shear box/a.sqlite"), None),
        (PureWindowsPath(r"\\?\C:\soils\a.sqlite"), None),
    ],
)
def test_network_and_synced_folders_are_recognised(path, warning, monkeypatch):
    types = {"/": "ext4", "/mnt/lab": "cifs", "/mnt/lab/scratch": "ext4"}
    mounts = [SimpleNamespace(mountpoint=place, fstype=kind, opts="rw") for place, kind in types.items()]
    monkeypatch.setattr(folders.psutil, "disk_partitions", lambda all: mounts)
    found = folders.folder_warning(path)
    assert warning in found if warning else found is None


def test_a_run_in_a_synced_folder_warns():
    Path("Dropbox").mkdir()
    assert "synced folder" in cli("ingest", write("a.csv", RETENTION, loam("A")), "--db", "Dropbox/a.sqlite").stderr
