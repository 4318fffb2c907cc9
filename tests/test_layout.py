"""The import rules between the folders, and between the parts of each."""

import ast
import re
import subprocess
import sys
import tomllib
from functools import cache
from graphlib import TopologicalSorter

import pytest

from support import ROOT

ALLOWED = {
    "schema": set(),
    "pipeline": {"schema"},
    "db": {"schema", "migrations"},
    "flows": {"schema", "pipeline", "db"},
}
BARRED = {
    "schema": {"prefect", "sqlalchemy", "sqlite3"},
    "pipeline": {"prefect", "sqlalchemy", "sqlite3"},
    "db": {"prefect"},
    "flows.steps": {"prefect", "typer", "rich"},
    "flows.queries": {"prefect", "typer", "rich"},
    "flows.stages": {"prefect", "typer", "rich"},
}
# Within a folder, a part imports only those before it.
LAYERS = {
    "pipeline": [
        "reductions",
        "models",
        "conditions",
        "checks",
        "readers",
        "results",
        "curve",
        "soil",
        "state",
        "fitting",
        "derive",
        "correlations",
        "predictions",
        "ground",
        "report",
    ],
    "pipeline.readers": [
        "options",
        "questions",
        "vocabulary",
        "cells",
        "layout",
        "columns",
        "raw",
        "assembly",
        "plans",
        "formats",
    ],
    "flows": ["steps", "queries", "stages", "runtime", "ingest", "refit", "correlate", "run", "inbox", "api", "cli"],
}
SQL = re.compile(r"\s*(SELECT|WITH|INSERT|UPDATE|DELETE|PRAGMA)\s")
MAY_HOLD_SQL = {"flows.runtime.server"}  # on Prefect's own database


@cache
def modules():
    """The path of each of our modules, by its name under `claybase`."""
    found = {}
    for folder in ALLOWED:
        for path in (ROOT / folder).rglob("*.py"):
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            found[name.removesuffix(".__init__")] = path
    return found


@cache
def imports(module):
    """The full name of everything that a module imports, also inside its functions."""
    path = modules()[module]
    package = ["claybase", *path.relative_to(ROOT).parts[:-1]]
    names = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            if node.module:
                base = [*base, node.module]
            names += [".".join([*base, alias.name]) for alias in node.names]
    return names


def our_imports(module):
    """The modules of ours that a module imports."""
    found = set()
    for name in imports(module):
        if name.startswith("claybase."):
            name = name.removeprefix("claybase.")
            found.add(name if name in modules() else name.rpartition(".")[0])
    return found - {module}


def modules_in(folder):
    found = [module for module in modules() if f"{module}.".startswith(f"{folder}.")]
    assert found
    return found


@pytest.mark.parametrize("folder", ALLOWED)
def test_each_folder_imports_only_what_it_may(folder):
    for module in modules_in(folder):
        for imported in our_imports(module):
            assert imported.split(".")[0] in ALLOWED[folder] | {folder}, f"{module} imports {imported}"


@pytest.mark.parametrize("folder", BARRED)
def test_libraries_stay_where_they_belong(folder):
    for module in modules_in(folder):
        libraries = {name.split(".")[0] for name in imports(module)}
        assert not libraries & BARRED[folder], module


@pytest.mark.parametrize("folder", LAYERS)
def test_a_part_imports_only_those_before_it(folder):
    def part(module):
        return module.removeprefix(f"{folder}.").split(".")[0]

    order = LAYERS[folder]
    inside = set(modules_in(folder)) - {folder}
    for module in inside:
        assert part(module) in order, f"{module} has no place in LAYERS"
        for imported in our_imports(module) & inside:
            assert order.index(part(imported)) <= order.index(part(module)), f"{module} imports {imported}"


def test_sql_is_written_only_in_db():
    for module in modules().keys() - set(modules_in("db")) - MAY_HOLD_SQL:
        for node in ast.walk(ast.parse(modules()[module].read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                assert not SQL.match(node.value), f"{module} has SQL in line {node.lineno}"


def test_there_are_no_cycles():
    TopologicalSorter({module: our_imports(module) for module in modules()}).prepare()  # or raises CycleError


def test_the_wheel_holds_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["packages"]
    folders = {".".join(path.parent.relative_to(ROOT).parts) for path in modules().values()}
    assert {f"claybase.{folder}" for folder in folders} <= set(listed)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "pandas", "sqlalchemy", "prefect"}),
        (["sql", "SELECT * FROM samples"], {"numpy", "pandas", "sqlalchemy", "prefect"}),
        (["refit"], {"prefect", "alembic", "matplotlib"}),
        (["show", "Marl"], {"prefect", "alembic", "matplotlib"}),
    ],
)
def test_commands_import_only_what_they_need(curated, arguments, absent):
    code = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from claybase.flows.cli import main; main()"
    )
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True)
    assert not absent & set(done.stdout.splitlines()[-1].split())
