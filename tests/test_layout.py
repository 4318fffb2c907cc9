"""The import rules between the folders."""

import ast
import subprocess
import sys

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
    "flows": set(),
}


def imports(path):
    package = ["claybase", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split("."), False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            yield from (
                ([*base, *filter(None, (node.module or "").split(".")), alias.name], node.level > 0)
                for alias in node.names
            )


@pytest.mark.parametrize("folder", ALLOWED)
def test_each_folder_imports_only_what_it_may(folder):
    found = [(path, *item) for path in (ROOT / folder).rglob("*.py") for item in imports(path)]
    assert found
    for path, name, relative in found:
        assert name[0] not in BARRED[folder], path
        if name[0] == "claybase":
            assert relative, path
            assert name[1] in ALLOWED[folder] | {folder}, path


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "pandas", "sqlalchemy", "prefect"}),
        (["sql", "SELECT * FROM samples"], {"numpy", "pandas", "sqlalchemy", "prefect"}),
        (["refit"], {"prefect", "alembic", "matplotlib", "plotly"}),
        (["show", "Marl"], {"prefect", "alembic", "matplotlib"}),
    ],
)
def test_commands_import_only_what_they_need(curated, arguments, absent):
    code = (
        "import atexit, sys; atexit.register(lambda: print(*sys.modules)); from claybase.flows.cli import main; main()"
    )
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, check=True)
    assert not absent & set(done.stdout.splitlines()[-1].split())
