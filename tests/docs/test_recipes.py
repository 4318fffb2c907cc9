"""The recipes of docs/architecture.md, followed on a copy of the source."""

import os
import re
import shutil
from pathlib import Path

import pytest

from claybase.db.connection import REVISIONS
from support import ROOT, SUCTIONS, loam, one, spawn, sql, write

RECIPES = ("Add a quantity", "Add a kind of test", "Add a derived value")
MIGRATION = "import sqlalchemy as sa\nfrom alembic import op\n\nrevision = {!r}\ndown_revision = {!r}\n\n\n{}"


def blocks(recipe, language):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.split(f"\n## {recipe}\n")[1].split("\n## ")[0]
    return re.findall(rf"^```{language}\n(.*?)^```", section, re.S | re.M)


def copy_source(package):
    """The folders under their installed names."""
    for folder in ("schema", "pipeline", "db", "flows"):
        shutil.copytree(ROOT / folder, package / folder)
    shutil.copytree(ROOT / "alembic", package / "migrations")
    shutil.copy(ROOT / "package" / "__init__.py", package)


def apply(diff, package):
    """Add the lines marked + beside the unmarked ones. With none unmarked, the file is new."""
    for hunk in diff.split("--- ")[1:]:
        name, *lines = hunk.splitlines(keepends=True)
        path = package / name.strip()
        before = "".join(line[1:] for line in lines if not line.startswith("+"))
        after = "".join(line[1:] for line in lines)
        text = path.read_text(encoding="utf-8") if before else ""
        assert text.count(before) == 1, f"{path} no longer has\n{before}"
        path.write_text(text.replace(before, after), encoding="utf-8")


def follow_recipes(package):
    last = REVISIONS[-1]
    for recipe in RECIPES:
        (diff,) = blocks(recipe, "diff")
        apply(diff, package)
        for upgrade in blocks(recipe, "python"):
            revision = f"{int(last) + 1:04}"
            script = package / "migrations" / "versions" / f"{revision}_recipe.py"
            script.write_text(MIGRATION.format(revision, last, upgrade), encoding="utf-8")
            last = revision


def changed_claybase(*arguments):
    process = spawn(*arguments, env=os.environ | {"PYTHONPATH": str(Path("source").resolve())})
    printed, errors = process.communicate()
    assert process.returncode == 0, errors
    return printed


def test_what_the_recipes_add_is_read_stored_and_shown(curated):
    copy_source(Path("source/claybase"))
    follow_recipes(Path("source/claybase"))
    write("lab/properties.csv", "sample,CaCO3 [g/kg]", [("A", 125), ("B", 1500), ("C", 40)])
    write("lab/retention.csv", "sample,path,suction [kPa],theta [-]", loam("A"))
    moduli = [("A", suction, 40_000 + 100 * suction) for suction in SUCTIONS]
    write("lab/moduli.csv", "sample,suction [kPa],Shear modulus [kPa]", moduli)

    changed_claybase("run", "--no-prefect", "lab")

    assert one("SELECT carbonate_content FROM samples WHERE sample = 'A'") == 12.5
    assert one("SELECT reason FROM rejects") == "carbonate_content must lie between 0 and 100 %"
    assert sql("SELECT y FROM points WHERE kind = 'modulus'")["y"].tolist() == pytest.approx(
        [40 + suction / 10 for suction in SUCTIONS]
    )
    drained = 0.35 * (1 - (1 + 3.3**1.6) ** (1 / 1.6 - 1))
    stored = one("SELECT value FROM derived WHERE sample = 'A' AND name = 'drainable_porosity'")
    assert stored == pytest.approx(drained, abs=0.002)

    page = changed_claybase("show", "A", "--all")
    assert re.search(r"Carbonate content +12\.5%", page)
    assert "Bender element test, drying" in page
    assert re.search(r"Drainable porosity +0\.18", page)

    changed_claybase("plot", "--source", "lab", "--image", "svg")
    assert Path("plots/site-modulus-suction-shear_modulus.svg").exists()
