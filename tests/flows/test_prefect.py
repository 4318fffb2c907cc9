"""Flows on real Prefect servers and a real Dask cluster, all on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import psutil
import pytest

from support import RETENTION, gone, loam, one, run, spawn, sql, wait_for, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
PARAMETERS = "SELECT sample, model, name, value, ci_low, ci_high FROM parameters"


def listed(api, what):
    return httpx.post(f"{api}/{what}/filter", json={"limit": 200}, trust_env=False, timeout=60).json()


def test_a_first_run_in_an_empty_folder_is_quiet(tmp_path):
    with spawn("run", env=os.environ | {"HOME": str(tmp_path / "home")}) as process:
        children = wait_for(lambda: psutil.Process(process.pid).children())
        out, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")
    assert re.search(r"alpha +a +0.009 +0.00820", out)
    assert "53 samples, 3 curves" in out
    assert len(out.splitlines()) < 30
    assert (tmp_path / "report.html").exists()
    assert gone(children)


def test_serve_turns_a_dropped_file_into_parameters_and_stops_cleanly(curated, tmp_path):
    Path("inbox").mkdir()
    with (
        Path("log").open("w") as log,
        spawn("serve", "--inbox", "inbox", "--every", "4s", "--settle", 0.5, stderr=log) as process,
    ):
        try:
            address = process.stdout.readline().split()[-1]
            api = f"{address}/api"
            assert address.startswith("http://127.0.0.1:")
            write("inbox/site/{a}.csv", RETENTION, loam("A"))
            wait_for(lambda: len(sql("SELECT * FROM fit_van_genuchten")), 240)
            assert sql("SELECT source, n FROM fit_van_genuchten").to_numpy().tolist() == [
                ["site", pytest.approx(1.6, abs=0.02)]
            ]
            artifact = wait_for(lambda: [item for item in listed(api, "artifacts") if "{a}.csv" in item["data"]])[0]
            flow_run = httpx.get(f"{api}/flow_runs/{artifact['flow_run_id']}", trust_env=False, timeout=60).json()
            assert flow_run["auto_scheduled"]
            assert flow_run["deployment_id"] == listed(api, "deployments")[0]["id"]
            wait_for(lambda: "fit kosugi on 1 curves" in {task["name"] for task in listed(api, "task_runs")})

            # A single step runs as a flow on a server that is named, and a passing fault is retried.
            flaky = (
                "import pathlib; from claybase.flows.cli import main; real, calls = pathlib.Path.read_bytes, []\n"
                "def read(path):\n"
                "    if path.name == 'b.csv' and not calls: calls.append(1); raise OSError(5, 'Input/output error')\n"
                "    return real(path)\n"
                "pathlib.Path.read_bytes = read; main()"
            )
            command = [sys.executable, "-c", flaky, "ingest", write("b.csv", RETENTION, loam("B"))]
            subprocess.run(command, env=os.environ | {"PREFECT_API_URL": api, "HOME": str(tmp_path)}, check=True)
            assert one("SELECT count(*) FROM curves WHERE sample = 'B'") == 1
            assert "ingest" in {item["name"] for item in listed(api, "flow_runs")}

            children = psutil.Process(process.pid).children(recursive=True)
            listening = [
                link.laddr.ip
                for child in children
                if child.is_running()
                for link in child.net_connections()
                if link.status == "LISTEN"
            ]
            assert set(listening) == {"127.0.0.1"}  # the server, and the runner's control channel
        finally:
            process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
    wait_for(lambda: gone(children), 10)
    assert "Traceback" not in Path("log").read_text()


def test_dask_gives_the_same_parameters_when_a_worker_is_killed_midway(curated):
    distributed = pytest.importorskip("distributed")
    write("a.csv", RETENTION, [row for i in range(300) for row in loam(f"A{i}", 0.05 + i / 500, 1.3 + i / 300)])
    run("a.csv", "--db", "local.sqlite")
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "silence_logs": 50,
    }
    with (
        distributed.LocalCluster(**options, env={"DO_NOT_TRACK": "1"}) as cluster,
        distributed.Client(cluster) as client,
    ):
        pids = client.run(os.getpid)
        with spawn("run", "a.csv", "--dask", cluster.scheduler_address) as process:
            wait_for(lambda: any(client.has_what().values()) or process.poll(), 240)
            busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks], 30)
            os.kill(pids[busy[0]], signal.SIGKILL)
            _, errors = process.communicate()
    assert process.returncode == 0, errors
    assert "Traceback" not in errors
    assert (
        sql(PARAMETERS)
        .sort_values(["sample", "model", "name", "value"], ignore_index=True)
        .equals(sql(PARAMETERS, db="local.sqlite").sort_values(["sample", "model", "name", "value"], ignore_index=True))
    )


def test_a_server_that_does_not_answer_gets_one_message(curated):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}/api"
        with spawn("refit", env=os.environ | {"PREFECT_API_URL": url, "HOME": str(Path.cwd())}) as process:
            (message,) = process.communicate()[1].splitlines()
    assert message.startswith("Error: No Prefect server answers")
    assert process.returncode == 1
