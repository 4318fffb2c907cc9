"""The papers' correlations take soils on which only w(ψ) and e(w) were measured."""

import numpy as np
import pytest

from support import ROOT, run, sql, write

SLURRIES = ROOT / "tests" / "cases" / "combined" / "slurries"
MBONIMPA = ("shrinkage_limit", "psi_es", "psi_p", "c_psi", "c_psi_absolute", "alpha", "beta")
GS, E_0, E_S, ALPHA, BETA = 2.7, 2.0, 0.5, 0.01, 0.65


def two_curves(name, suctions, saturation=1.0):
    """A soil whose e(ψ) is Mbonimpa's eq. 4, and whose e(w) is Fredlund and Zhang's eq. 2."""
    e = E_S + (E_0 - E_S) / (1 + ALPHA * (suctions / 0.0980665) ** BETA)
    b = E_S * saturation / GS
    w = b * ((e / E_S) ** 4 - 1) ** (1 / 4)
    retention = [(name, GS, 70, 28, psi, water, "") for psi, water in zip(suctions, w, strict=True)]
    dried = np.linspace(w.max(), 0, 14)
    return retention + [(name, GS, 70, 28, "", water, E_S * ((water / b) ** 4 + 1) ** (1 / 4)) for water in dried]


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ordinary")
    whole = np.geomspace(0.3, 3e5, 15)
    rows = two_curves("known", whole) + two_curves("short", whole[:8]) + two_curves("unsaturated", whole, 0.8)
    (folder / "made").mkdir()
    header = "sample,Gs,LL,PL,suction [kPa],w [-],void_ratio"
    write(folder / "made" / "r.csv", header.removesuffix(",void_ratio"), [row[:-1] for row in rows if row[-1] == ""])
    write(folder / "made" / "s.csv", "sample,w [-],void_ratio", [(row[0], *row[-2:]) for row in rows if row[-1] != ""])
    run(SLURRIES, folder / "made", "--db", folder / "claybase.sqlite")
    return folder / "claybase.sqlite"


def members(db, sample):
    return sql("SELECT name, basis, reason FROM correlation_members WHERE sample = ?", sample, db=db).set_index("name")


@pytest.mark.parametrize("sample", ["S00", "S01", "S02"])
def test_slurries_join_as_derived_members(db, sample):
    rows = members(db, sample).loc[[*MBONIMPA, "air_entry_ratio"]]
    assert set(rows["basis"]) == {"derived"}
    assert not rows["reason"].any()


def test_the_parameters_of_a_known_soil_come_back(db):
    found = sql("SELECT name, value FROM derived WHERE sample = 'known'", db=db).set_index("name")["value"]
    names = ["mbonimpa_e_0", "mbonimpa_e_s", "mbonimpa_alpha", "mbonimpa_beta"]
    assert found[names].tolist() == pytest.approx([E_0, E_S, ALPHA, BETA], rel=1e-3)


def test_a_soil_that_stays_out_has_its_reason(db):
    assert "ends before shrinkage does" in members(db, "short").at["alpha", "reason"]
    assert "starts below Sr 0.95" in members(db, "unsaturated").at["alpha", "reason"]


def test_figure_8_is_a_power_law_through_the_derived_values(db):
    query = """SELECT sample, d.name, d.value FROM derived AS d JOIN correlation_members AS m USING (source, sample)
        WHERE m.name = 'air_entry_ratio' AND coalesce(m.reason, '') = '' AND d.name IN (m.name, 'volume_change')"""
    values = np.log(sql(query, db=db).pivot(index="sample", columns="name", values="value"))
    b, ln_a = np.polyfit(values["volume_change"], values["air_entry_ratio"], 1)
    fitted = sql("SELECT value FROM correlations WHERE name = 'air_entry_ratio' ORDER BY coefficient", db=db)
    assert fitted["value"].tolist() == pytest.approx([np.exp(ln_a), b], rel=1e-6)
