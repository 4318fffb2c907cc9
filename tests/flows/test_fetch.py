import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from claybase.flows.steps.fetch import OpenDataset, RemoteFile, open_datasets
from claybase.schema.dataset import Source
from support import RETENTION, cli, loam, one, shared, sql, table, write


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("CLAYBASE_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("CLAYBASE_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


def offer(monkeypatch, name, *paths):
    """Make a dataset of files that lie in the mirror's folder `at`."""
    files = [RemoteFile("at", path.name, hashlib.sha256(path.read_bytes()).hexdigest()) for path in paths]
    source = Source(name, "Them", "MIT", library=True)
    monkeypatch.setitem(open_datasets(), name, OpenDataset(name, "made-up soils", source, files))


def test_a_download_is_checked_cached_and_credited(mirror, monkeypatch, tmp_path):
    assert "answered 404" in cli("fetch", "montana", status=1).stderr
    file = write("mirror/at/a b.csv", RETENTION, loam("A"))
    good = file.read_bytes()
    offer(monkeypatch, "own", file)
    file.write_bytes(good + b"\n")
    assert "SHA-256" in cli("fetch", "own", status=1).stderr
    assert not list((tmp_path / "cache" / "own").iterdir())
    file.write_bytes(good)
    done = cli("fetch", "own")
    assert "Them. Licence: MIT" in done.stdout + done.stderr
    assert one("SELECT licence FROM sources JOIN curves USING (source) WHERE library") == "MIT"
    mirror.shutdown()
    mirror.server_close()
    assert "unchanged" in cli("fetch", "own").stdout
    assert "offline" in cli("fetch", "unsoda", status=1).stderr


def test_a_failed_download_loses_no_other(mirror, monkeypatch):
    first, lost, last = (write(f"mirror/at/{name}.csv", RETENTION, loam(name)) for name in "ABC")
    offer(monkeypatch, "one", first, lost)
    offer(monkeypatch, "two", last)
    lost.unlink()
    assert "answered 404" in cli("fetch", "all", status=1).stderr
    assert sql("SELECT source, sample FROM curves ORDER BY 2").to_numpy().tolist() == [["one", "A"], ["two", "C"]]


def test_with_no_name_the_datasets_are_listed(tmp_path):
    names = ["unsoda", "montana", "bgs", "hohenbrink", "neon", "tang", "compression-index"]
    assert table("fetch")["name"].tolist() == names
    assert "No licence is stated" in cli("fetch").stdout
    assert not (tmp_path / "claybase.sqlite").exists()


def test_the_real_files_match_their_checksums_and_make_the_library(mirror, tmp_path):
    real = {path.name: path for path in shared(".").rglob("*")}
    for dataset in open_datasets().values():
        for file in dataset.files:
            place = tmp_path / "mirror" / file.folder / file.name
            place.parent.mkdir(parents=True, exist_ok=True)
            place.symlink_to(real[file.name])
    # The copy of UNSODA at hand has its contact table emptied, so it is not the original.
    done = cli("fetch", "all", status=1)
    assert "unsoda.json does not have the expected SHA-256" in done.stderr
    assert done.stderr.count("Error") == 1
    assert "No licence is stated" in done.stdout + done.stderr

    query = "SELECT source, count(*) AS n FROM samples JOIN sources USING (source) WHERE library AND licence != ''"
    counts = sql(f"{query} GROUP BY 1").set_index("source")["n"]
    assert counts[["montana", "hohenbrink", "compression-index"]].tolist() == [156, 572, 1243]
    assert counts.sum() == one("SELECT count(*) FROM samples") > 9000 - 790
    points = sql("SELECT kind, count(*) AS n FROM points WHERE source = 'hohenbrink' GROUP BY 1").set_index("kind")["n"]
    assert points.to_dict() == {"retention": 112_019, "conductivity": 45_293 - 409}  # 409 are KSAT
    assert one("SELECT count(*) FROM reported WHERE name = 'cole'") == 1376
    doubts = sql("SELECT flag FROM doubts WHERE source = 'compression-index'")["flag"].value_counts()
    assert doubts.to_dict() == {"implies_oversaturation": 70, "duplicate": 16}
    assert one("SELECT count(*) FROM rejects WHERE source = 'compression-index'") == 4
