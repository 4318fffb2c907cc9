"""A change in the private parts of Prefect costs speed, and not the run."""

import ast
import os
import sys
from pathlib import Path

import psutil
import pytest

from support import RETENTION, ROOT, gone, loam, one, spawn, wait_for, write

INTERNALS = ROOT / "flows" / "runtime" / "prefect_internals.py"
DOCUMENTED = {
    "prefect",
    "prefect.artifacts",
    "prefect.cache_policies",
    "prefect.client.orchestration",
    "prefect.client.schemas.filters",
    "prefect.client.schemas.objects",
    "prefect.client.schemas.responses",
    "prefect.client.schemas.sorting",
    "prefect.context",
    "prefect.events",
    "prefect.exceptions",
    "prefect.schedules",
    "prefect.states",
    "prefect.task_runners",
    "prefect.types.entrypoint",
    "prefect.utilities.annotations",
}

# Prefect needs these modules itself, so they are gone only for claybase, in every Python process that starts.
SITE_CUSTOMIZE = """
import builtins

real_import = builtins.__import__

def import_from_a_changed_prefect(name, globals=None, *more, **keywords):
    if name in {private} and globals["__name__"].startswith("claybase."):
        with open("missed", "a") as file:
            print(name, file=file)
        raise ImportError(name)
    return real_import(name, globals, *more, **keywords)

builtins.__import__ = import_from_a_changed_prefect
"""


def private_imports(path):
    modules = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            modules.add(node.module or "")
        elif isinstance(node, ast.Import):
            modules.update(alias.name for alias in node.names)
    return {module for module in modules if module.split(".")[0] == "prefect"} - DOCUMENTED


def missed():
    return set(Path("missed").read_text().split())


@pytest.fixture
def changed_prefect(tmp_path):
    """The environment of a user with such a Prefect."""
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(SITE_CUSTOMIZE.format(private=private_imports(INTERNALS)))
    return os.environ | {"HOME": str(tmp_path), "DO_NOT_TRACK": "1", "PYTHONPATH": str(tmp_path / "site")}


def test_one_module_holds_them_all():
    assert [path for path in (ROOT / "flows").rglob("*.py") if private_imports(path)] == [INTERNALS]


def test_the_main_job_runs_quietly_without_them(curated, changed_prefect):
    with spawn("run", write("a.csv", RETENTION, loam("A")), env=changed_prefect) as process:
        children = wait_for(lambda: psutil.Process(process.pid).children())
        _, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")
    assert missed() == {"prefect.server.api.server", "prefect.events.worker"}
    assert one("SELECT n FROM fit_van_genuchten WHERE sample = 'A'") == pytest.approx(1.6, abs=0.02)
    assert gone(children)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_serve_ticks_without_them(curated, changed_prefect):
    write("inbox/a.csv", RETENTION, loam("A"))
    arguments = ("serve", "--inbox", "inbox", "--every", "1h", "--settle", 0)
    with Path("log").open("w") as log, spawn(*arguments, env=changed_prefect, stderr=log) as process:
        try:
            wait_for(lambda: "Run 2:" in Path("log").read_text(encoding="utf-8"))
            children = psutil.Process(process.pid).children(recursive=True)
            links = [link for child in children for link in child.net_connections()]
            assert {link.laddr.ip for link in links if link.status == "LISTEN"} == {"127.0.0.1"}
        finally:
            process.terminate()
    assert process.returncode == 0
    assert "Traceback" not in Path("log").read_text(encoding="utf-8")
    assert missed() >= {"prefect.server.api.server", "prefect.flow_engine"}
    assert one("SELECT count(*) FROM curves WHERE sample = 'A'") == 1
    wait_for(lambda: gone(children), 10)
