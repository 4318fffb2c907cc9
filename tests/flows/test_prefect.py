"""Flows on real Prefect servers and a real Dask cluster, all on loopback. Most share the server of one `serve`."""

import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
import psutil
import pytest

from claybase.flows.steps.database import writing
from support import RETENTION, ROOT, gone, loam, one, run, spawn, sql, wait_for, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
PARAMETERS = "SELECT sample, model, name, value, ci_low, ci_high FROM parameters ORDER BY 1, 2, 3, 4"
MANUAL = (ROOT / "docs" / "scheduling.md").read_text(encoding="utf-8")
AUTOMATION, USERS_FLOW, DEPLOYMENT = re.findall(r"^```python\n(.*?)^```", MANUAL, re.S | re.M)


@dataclass
class Served:
    process: subprocess.Popen
    folder: Path
    api: str
    client: httpx.Client

    def ask(self, path, **body):
        time.sleep(0.2)  # tests ask again and again, and would starve the server
        return self.client.post(f"{self.api}/{path}", json=body).raise_for_status().json()

    def runs_of(self, db, state):
        found = self.ask("flow_runs/filter", flow_runs={"state": {"type": {"any_": [state]}}}, limit=200)
        return [flow_run for flow_run in found if flow_run["parameters"].get("db") == str(db)]

    def tasks_of(self, flow_run):
        tasks = self.ask("task_runs/filter", flow_runs={"id": {"any_": [flow_run["id"]]}})
        return {task["name"]: task["state_type"] for task in tasks}


def environment(home, **more):
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "CLAYBASE_"))}
    return kept | {"HOME": str(home), "DO_NOT_TRACK": "1"} | more


def addresses_listened_on(process):
    tree = [process, *process.children(recursive=True)]
    return {link.laddr.ip for member in tree for link in member.net_connections() if link.status == "LISTEN"}


@contextmanager
def background(*command, **options):
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                member.kill()


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    """Whichever server starts first leaves its migrated database here for the others."""
    base = tmp_path_factory.getbasetemp()
    return str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache")


@pytest.fixture(scope="module")
def served(tmp_path_factory, cache):
    """It runs with the streams of a Western Windows, and must stop cleanly."""
    folder = tmp_path_factory.mktemp("served")
    (folder / "inbox").mkdir()
    env = environment(folder, CLAYBASE_CACHE=cache, PYTHONIOENCODING="cp1252")
    arguments = ("serve", "--inbox", "inbox", "--every", "6s", "--settle", 0.5)
    with (folder / "log").open("w") as log, spawn(*arguments, cwd=folder, env=env, stderr=log) as process:
        try:
            with httpx.Client(trust_env=False, timeout=60) as client:
                yield Served(process, folder, f"{process.stdout.readline().split()[-1]}/api", client)
            children = psutil.Process(process.pid).children(recursive=True)
        finally:
            process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
    wait_for(lambda: gone(children), 10)
    assert "Traceback" not in (folder / "log").read_text(encoding="utf-8")


@pytest.fixture
def profile(served, tmp_path):
    """The environment of a user whose Prefect profile names the shared server."""
    (tmp_path / ".prefect").mkdir()
    text = f'active = "office"\n[profiles.office]\nPREFECT_API_URL = "{served.api}"\n'
    (tmp_path / ".prefect" / "profiles.toml").write_text(text)
    return environment(tmp_path, NO_PROXY="127.0.0.1", no_proxy="127.0.0.1")


def test_a_first_run_in_an_empty_folder_is_quiet_and_keeps_a_migrated_database(tmp_path, cache):
    with spawn("run", env=environment(tmp_path / "home", CLAYBASE_CACHE=cache)) as process:
        children = wait_for(lambda: psutil.Process(process.pid).children())
        out, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")
    assert "Run 1:" in out
    assert len(out.splitlines()) < 40
    assert one("SELECT count(*) FROM samples") == 53
    assert (tmp_path / "report.html").exists()
    assert gone(children)
    (kept,) = Path(cache, "prefect").glob("*.db")
    assert one("SELECT count(*) FROM flow_run", db=kept) == 0


def test_serve_stores_dropped_files_and_shows_a_refused_one_as_a_failed_task(served):
    db = served.folder / "claybase.sqlite"
    wait_for(lambda: served.runs_of(db, "COMPLETED"), 240)
    write(served.folder / "site" / "{a} Łódź θ.csv", RETENTION, loam("A"))
    write(served.folder / "site" / "bad.csv", "sample,suction,theta", [(row[0], *row[2:]) for row in loam("B")])
    (served.folder / "site").rename(served.folder / "inbox" / "site")

    (artifact,) = wait_for(lambda: [item for item in served.ask("artifacts/filter") if "Łódź" in item["data"]])
    assert sql("SELECT source, n FROM fit_van_genuchten", db=db).to_numpy().tolist() == [
        ["site", pytest.approx(1.6, abs=0.02)]
    ]
    (tick,) = wait_for(lambda: [run for run in served.runs_of(db, "COMPLETED") if run["id"] == artifact["flow_run_id"]])
    assert tick["auto_scheduled"]
    assert re.fullmatch(r"inbox \d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC", tick["name"])
    assert "site/{a} Łódź θ.csv".encode() in served.process.stdout.buffer.readline()

    wait_for(lambda: served.tasks_of(tick).get("write the report") == "COMPLETED")
    tasks = served.tasks_of(tick)
    assert tasks["read site/bad.csv"] == "FAILED"
    assert tasks["read site/{a} Łódź θ.csv"] == tasks["fit kosugi on 1 curves"] == "COMPLETED"
    warnings = {"flow_run_id": {"any_": [tick["id"]]}, "level": {"ge_": 30, "le_": 30}}
    (warning,) = wait_for(lambda: served.ask("logs/filter", logs=warnings))
    assert warning["message"].startswith("site/bad.csv was not stored")
    assert addresses_listened_on(psutil.Process(served.process.pid)) == {"127.0.0.1"}


def test_the_manual_s_automation_sends_what_moved_and_what_needs_attention(served, profile):
    messages = []

    class Chat(BaseHTTPRequestHandler):
        def do_POST(self):
            messages.append(json.loads(self.rfile.read(int(self.headers["content-length"])))["text"])
            self.send_response(204)
            self.end_headers()

    def drop(name, header, rows):
        write(served.folder / "draft.csv", header, rows).rename(served.folder / "inbox" / name)

    with HTTPServer(("127.0.0.1", 0), Chat) as chat:
        threading.Thread(target=chat.serve_forever, daemon=True).start()
        script = AUTOMATION.replace("https://chat.example.org", f"http://127.0.0.1:{chat.server_port}")
        subprocess.run([sys.executable, "-c", script], env=profile, check=True, capture_output=True)
        drop("cc.csv", "sample,compression_index", [("C", 0.2)])
        wait_for(lambda: [item for item in served.ask("artifacts/filter") if "cc.csv" in item["data"]])
        drop("cc.csv", "sample,compression_index,clay [%]", [("C", 0.3, ""), ("D", 0.2, 20), ("E", 0.2, 140)])
        (message,) = wait_for(lambda: [message for message in messages if "cc.csv" in message])
        chat.shutdown()
    story = "C: Reported compression index Cc from 0.200 to 0.300 (+50%). Cause: cc.csv was corrected"
    assert story in message and "1 new item under Attention" in message
    wait_for(lambda: [item for item in served.ask("artifacts/filter") if story in item["data"]])
    wait_for(lambda: [entry for entry in served.ask("logs/filter", sort="TIMESTAMP_DESC") if story in entry["message"]])


def test_a_second_serve_on_one_database_is_refused(served):
    env = environment(served.folder)
    with spawn("serve", "--inbox", "inbox", "--every", "1h", cwd=served.folder, env=env) as second:
        assert "Another `claybase serve`" in second.communicate()[1]


def test_serve_ticks_at_once_ends_a_predecessor_s_run_and_drops_a_backlog(curated, served, profile):
    def serve(every):
        return spawn("serve", "--inbox", "inbox", "--every", every, "--settle", 0, env=profile)

    def late():
        now = datetime.now(UTC)
        ticks = served.runs_of(curated, "SCHEDULED")
        return {tick["id"] for tick in ticks if datetime.fromisoformat(tick["expected_start_time"]) < now}

    write("inbox/a.csv", RETENTION, loam("A"))
    with ExitStack() as stack:
        with writing(curated, "slow job"):  # which each tick waits for
            with serve("1d") as predecessor:
                try:
                    (cut_short,) = wait_for(lambda: served.runs_of(curated, "RUNNING"))
                finally:
                    predecessor.kill()
            successor = stack.enter_context(serve("1s"))
            stack.callback(successor.communicate)
            stack.callback(successor.terminate)
            assert wait_for(lambda: served.runs_of(curated, "CRASHED"))[0]["id"] == cut_short["id"]
            (waiting,) = wait_for(lambda: served.runs_of(curated, "RUNNING"))
            wait_for(lambda: len(late()) >= 4)
            backlog = late()
            served.ask(f"flow_runs/{waiting['id']}/set_state", state={"type": "CANCELLING"})
            assert wait_for(lambda: served.runs_of(curated, "CANCELLED"))[0]["id"] == waiting["id"]
        completed = wait_for(lambda: served.runs_of(curated, "COMPLETED"))
        assert not backlog & late()
        assert len(backlog & {tick["id"] for tick in completed}) <= 1
    assert successor.returncode == 0
    assert one("SELECT count(*) FROM curves WHERE sample = 'A'") == 1


def test_the_manual_s_flow_calls_ours_and_a_locked_file_is_retried(served, profile):
    write("lab/a.csv", RETENTION, loam("A"))
    script = f"""{USERS_FLOW}
import pathlib

read_bytes, refusals = pathlib.Path.read_bytes, [PermissionError(13, "Permission denied")]

def held_by_excel_once(path):
    if path.name == "a.csv" and refusals:
        raise refusals.pop()
    return read_bytes(path)

pathlib.Path.read_bytes = held_by_excel_once
print(new_results("lab"), len(refusals))
"""
    done = subprocess.run([sys.executable, "-c", script], env=profile, capture_output=True, text=True)
    fits = one("SELECT count(*) FROM fits WHERE source = 'site-a' AND status = 'ok'", db="site.sqlite")
    assert fits >= 4
    assert done.stdout.split() == [str(fits), "0"], done.stderr
    subflows = {run["name"] for run in served.runs_of("site.sqlite", "COMPLETED") if run["parent_task_run_id"]}
    assert subflows == {"ingest", "refit"}


def test_commands_run_as_flows_on_the_server_that_a_profile_names(curated, served, profile):
    script = """
from pathlib import Path
from claybase.flows.api.running import carry_out
from claybase.flows.steps.files import InputFile

file = InputFile(Path("kept.csv"), "kept.csv", data=b"sample,liquid_limit [%]\\nSecret,50\\n")
carry_out("fetch", prefect=None, db="claybase.sqlite", files=[file])
north = 'name = "north"\\n[samples]\\nsources = ["mbonimpa"]'
print(carry_out("correlate", prefect=None, db="claybase.sqlite", definitions=[north]).renewed)
"""
    done = subprocess.run([sys.executable, "-c", script], env=profile, capture_output=True, text=True)
    assert "north" in done.stdout, done.stderr
    assert one("SELECT liquid_limit FROM samples WHERE sample = 'Secret'") == 50
    flow_runs = served.ask("flow_runs/filter", flow_runs={"name": {"any_": ["fetch", "correlate"]}})
    assert {flow_run["name"] for flow_run in flow_runs} == {"fetch", "correlate"}
    assert "Secret" not in str(flow_runs)


def test_flows_do_what_runs_without_prefect_do(served, profile):
    """Both read with the options given, and `refit` takes in the rows that a retracted file had contradicted."""
    write("old.csv", "sample,liquid_limit [%]", [("A", 50)])
    write("new.csv", "Probe,liquid_limit [%]", [("A", 60), ("B", 40)])
    script = """
import claybase
from claybase.flows.ingest import ingest
from claybase.flows.refit import refit

options = {"columns": {"Probe": "sample"}, "values": {"specific_gravity": 2.7}, "encoding": "cp1252"}
direct, flows = claybase.open("direct.sqlite"), claybase.open("flows.sqlite")
for db in (direct, flows):
    db.ingest("old.csv")
direct.ingest("new.csv", **options)
ingest("new.csv", db="flows.sqlite", **options)
for db in (direct, flows):
    db.retract(file="old.csv", reason="superseded")
direct.refit()
refit(db="flows.sqlite")
"""
    done = subprocess.run([sys.executable, "-c", script], env=profile, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    samples = "SELECT sample, liquid_limit, specific_gravity FROM samples ORDER BY sample"
    for db in ("direct.sqlite", "flows.sqlite"):
        assert sql(samples, db=db).to_numpy().tolist() == [["A", 60, 2.7], ["B", 40, 2.7]]
    files = "SELECT file_id, options FROM files"
    assert sql(files, db="flows.sqlite").equals(sql(files, db="direct.sqlite"))


def test_the_manual_s_deployment_runs_with_one_parameter_overridden(served, profile):
    write("lab-results/a.csv", RETENTION, loam("A"))
    Path("nightly.py").write_text(DEPLOYMENT)
    (override,) = re.findall(r"^prefect .*", MANUAL, re.M)
    with background(sys.executable, "nightly.py", env=profile | {"PREFECT_RUNNER_POLL_FREQUENCY": "1"}):
        wait_for(lambda: served.ask("deployments/filter", deployments={"name": {"any_": ["nightly"]}}))
        subprocess.run([sys.executable, "-m", *shlex.split(override)], env=profile, check=True, capture_output=True)
        wait_for(lambda: [run for run in served.runs_of("site.sqlite", "COMPLETED") if run["deployment_id"]])
    assert one("SELECT source FROM curves WHERE sample = 'A'", db="site.sqlite") == "site-b"
    assert Path("report.html").exists()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return str(probe.getsockname()[1])


def test_the_manual_s_cluster_stays_on_loopback_and_loses_nothing_with_a_worker(curated, served, profile):
    distributed = pytest.importorskip("distributed")
    write("a.csv", RETENTION, [row for i in range(100) for row in loam(f"A{i}", 0.05 + i / 500, 1.3 + i / 300)])
    run("a.csv", "--db", "local.sqlite")
    port = free_port()
    commands = MANUAL.replace("8786", port).replace("8787", free_port())
    scheduler, worker = (shlex.split(line) for line in re.findall(r"^(dask .*) &$", commands, re.M))
    address = f"tcp://127.0.0.1:{port}"
    with (
        background(sys.executable, "-m", *scheduler, "--port", port, env=profile) as scheduling,
        background(sys.executable, "-m", *worker, env=profile) as working,
        distributed.Client(address, timeout=120, set_as_default=False) as client,
    ):
        client.wait_for_workers(2, timeout=120)
        for process in (scheduling, working):
            assert addresses_listened_on(psutil.Process(process.pid)) == {"127.0.0.1"}
        pids = client.run(os.getpid)
        with spawn("run", "a.csv", "--dask", address, env=profile) as process:
            wait_for(lambda: any(client.has_what().values()) or process.poll(), 240)
            busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks], 30)
            os.kill(pids[busy[0]], signal.SIGKILL)
            _, errors = process.communicate()
    assert process.returncode == 0, errors
    assert "Traceback" not in errors
    assert served.runs_of("claybase.sqlite", "COMPLETED")  # on the server that the profile names
    assert sql(PARAMETERS).equals(sql(PARAMETERS, db="local.sqlite"))


def test_a_server_that_does_not_answer_gets_one_message(curated, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/api"
        with spawn("refit", env=environment(tmp_path, PREFECT_API_URL=url)) as process:
            (message,) = process.communicate()[1].splitlines()
    assert message.startswith("Error: No Prefect server answers")
    assert process.returncode == 1
