import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from claybase.flows.steps import fetch
from claybase.flows.steps.fetch import OpenDataset, RemoteFile, open_datasets
from claybase.schema.dataset import Source
from support import RETENTION, cli, loam, one, shared, sql, table, write


class Moody(SimpleHTTPRequestHandler):
    """Answers each request with the next of the server's `faults`, and properly once they are used up."""

    def do_GET(self):
        self.server.asked.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault is None:
            super().do_GET()
        elif fault == "silent":
            self.rfile.read(1)  # until the client hangs up
        elif fault in ("cut", "stall"):
            self.send_response(200)
            self.send_header("Content-Length", "1000")
            self.end_headers()
            self.wfile.write(b"sample,")
            if fault == "stall":
                self.rfile.read(1)
        else:
            self.send_response(429)
            self.send_header("Retry-After", fault)
            self.end_headers()


@pytest.fixture
def pauses(monkeypatch):
    """The seconds for which `fetch` would have waited."""
    seconds = []
    monkeypatch.setattr(fetch, "time", SimpleNamespace(sleep=seconds.append))
    return seconds


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Moody, directory=tmp_path / "mirror")) as server:
        server.faults, server.asked = [], []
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


def test_a_busy_server_and_a_cut_download_are_tried_again(mirror, monkeypatch, pauses):
    offer(monkeypatch, "one", write("mirror/at/A.csv", RETENTION, loam("A")))
    mirror.faults += ["7", "cut", "soon"]
    assert "the download was cut off. Trying again in 8 s" in cli("fetch", "one").stderr
    assert pauses == [7, 8, 30]
    assert one("SELECT count(*) FROM points") == 10


@pytest.mark.parametrize(
    ("faults", "said"),
    [
        (["silent"], "sent nothing"),
        (["stall"], "sent nothing"),
        (["1"] * 4, "answered 429"),
        (["3600"], "a wait of 60 minutes"),
    ],
)
def test_a_server_that_stalls_or_stays_busy_is_asked_no_more(mirror, monkeypatch, pauses, faults, said):
    monkeypatch.setattr(fetch, "_SECONDS_OF_SILENCE", 0.2)
    offer(monkeypatch, "one", *(write(f"mirror/at/{name}.csv", RETENTION, loam(name)) for name in "ABC"))
    mirror.faults += faults
    assert said in cli("fetch", "one", status=1).stderr
    assert mirror.asked == ["/at/A.csv"] * len(faults)


def test_with_no_name_the_datasets_are_listed(tmp_path):
    names = ["unsoda", "montana", "bgs", "hohenbrink", "neon", "tang", "compression-index", "finland"]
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
