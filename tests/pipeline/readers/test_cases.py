"""Small files, each with a fault that was met in a real one, through the command."""

import numpy as np
import pytest

from support import ROOT, cli, sql

from .files import CM

AS_THETA = ("--column", "values=volumetric_water_content")


def ingest(name, *options, status=0):
    result = cli("ingest", ROOT / "tests" / "cases" / "tables" / name, *options, status=status)
    return result.stdout + result.stderr


def points(kind="retention"):
    rows = sql(
        "SELECT curves.sample, x, y FROM points JOIN curves USING (curve_id) WHERE curves.kind = ? "
        "ORDER BY curve_id, position",
        kind,
    )
    return {sample: own[["x", "y"]].to_numpy() for sample, own in rows.groupby("sample", sort=False)}


def rows(query):
    return [tuple(row) for row in sql(query).itertuples(index=False)]


def test_with_no_sample_column_each_row_is_a_sample():
    ingest("no-sample-column.csv")
    found = rows(
        "SELECT liquid_limit, plastic_limit, initial_void_ratio, value FROM samples JOIN reported USING (sample) "
        "WHERE name = 'compression_index' ORDER BY sample"
    )
    assert found == [(60, 24, 1.1, 0.42), (45, 20, 0.85, 0.28), (72, 28, 1.4, 0.55)]


def test_a_second_key_column_is_asked_about():
    assert '--column "farm=sample"' in ingest("second-key-column.csv", "--column", "layer=sample", status=1)
    ingest("second-key-column.csv", "--column", "layer=sample", "--column", "farm=sample")
    found = points()
    assert list(found) == ["F1 top", "F1 sub", "F2 top", "F2 sub", "F3 top", "F3 sub"]
    np.testing.assert_allclose(found["F2 sub"], [(1, 0.36), (33, 0.15), (1500, 0.05)])


def test_each_block_has_its_own_suctions():
    ingest("blocks-with-suffixed-suction.csv", *AS_THETA, "--unit", "suction=kPa")
    assert {sample: (*xy[0], *xy[-1]) for sample, xy in points().items()} == {
        "North": (1, 0.47, 90, 0.26),
        "Knoll": (2, 0.39, 70, 0.11),
        "South": (5, 0.52, 1400, 0.28),
    }


@pytest.mark.parametrize("options", [(), AS_THETA])
def test_conductivity_is_no_water_content(options):
    message = ingest("conductivity-curve.csv", *options, status=1)
    assert '--unit "conductivity=cm/day"' in message
    assert "water_content" not in message
    ingest("conductivity-curve.csv", *options, "--unit", "conductivity=cm/day")
    assert not points()
    np.testing.assert_allclose(points("conductivity")["R1"][:, 1], np.array([0.64, 0.052, 0.0013, 4e-5]) / 8.64e6)


def test_a_sheet_of_conductivity_with_no_unit_is_left_out_until_it_has_one():
    assert '--unit "conductivity=cm/s"' in ingest("conductivity-sheet.xlsx", *AS_THETA)
    assert rows("SELECT kind, n_points FROM curves") == [("retention", 6)]
    assert ("conductivity", "K", 4) in rows("SELECT sheet, name, n_values FROM unused")
    ingest("conductivity-sheet.xlsx", "--unit", "conductivity=cm/s")
    assert list(points("conductivity")) == list(points())
    np.testing.assert_allclose(points("conductivity")["conductivity-sheet"][0], (2 * CM, 3e-6))
    assert not rows("SELECT * FROM unused")


@pytest.mark.parametrize("options", [(), AS_THETA])
def test_weights_are_no_water_contents(options):
    message = ingest("weights-under-suction-headers.csv", *options, status=1)
    assert "do not fall with suction, and stand among masses" in message
    assert "--column" not in message


def test_rows_that_run_across():
    assert '--unit "initial_height=mm"' in ingest("rows-across.csv", status=1)
    assert '--set "initial_void_ratio=VALUE"' in ingest("rows-across.csv", "--unit", "initial_height=mm")
    ingest("rows-across.csv", "--set", "initial_void_ratio=0.9", "--unit", "initial_height=mm")
    expected = [(50, 0.88), (100, 0.85), (200, 0.79), (400, 0.7)]  # 0.1 of void ratio for each mm
    np.testing.assert_allclose(points("compression")["rows-across"], expected)
    assert rows("SELECT sand FROM samples") == [(None,)]


@pytest.mark.parametrize(
    ("name", "column", "values", "unused"),
    [
        ("s-is-sulphur.csv", "clay", [20, 10], {"BD", "Corg", "N", "S"}),
        ("short-header-clash.csv", "liquid_limit", [60, 45], {"CS", "MS", "FS"}),
    ],
)
def test_a_stray_symbol_is_given_no_meaning(name, column, values, unused):
    output = ingest(name)
    assert list(sql(f"SELECT {column} FROM samples ORDER BY sample")[column]) == values
    left = "SELECT name, n_values FROM unused UNION ALL SELECT name, count(*) FROM attributes GROUP BY name"
    assert set(rows(left)) == {(header, 2) for header in unused}
    assert all(header in output for header in unused)
    assert not rows("SELECT * FROM reported")


def test_the_last_row_of_a_file_that_is_cut_short():
    ingest("cut-short.csv")
    assert list(points("compression")["C1"][:, 1]) == [0.942, 0.921, 0.884]
    assert rows("SELECT raw FROM rejects") == [("C1,200,0.8",)]


def test_a_number_names_a_column():
    assert '--column "1=suction"' in ingest("no-header.txt", status=1)
    ingest("no-header.txt", "--column", "1=suction [cm]", "--column", "2=volumetric_water_content")
    found = points()["no-header"]
    assert len(found) == 7
    np.testing.assert_allclose(found[[0, -1]], [(5 * CM, 0.412), (1000 * CM, 0.061)])


def test_cells_with_no_header():
    assert "Column 3 has numbers but no header" in ingest("unlabelled-extra-cell.txt")
    assert list(points()["unlabelled-extra-cell"][:, 1]) == [0.46, 0.41, 0.33, 0.27, 0.18, 0.11, 0.05]
    assert rows("SELECT name, n_values FROM unused") == [("column 3", 3)]


def test_a_unit_with_spaces():
    ingest("unit-with-spaces.txt")
    assert list(points()["unit-with-spaces"][:, 0]) == [1, 10, 100, 1500]


def test_reported_results():
    ingest("reported-results.csv")
    assert dict(rows("SELECT name, value FROM reported")) == dict(
        compression_index=0.42, swelling_index=0.06, preconsolidation_stress=180, swelling_pressure=150
    )


def test_swell_is_a_negative_strain_on_wetting():
    ingest("swell-test.csv")
    np.testing.assert_allclose(points("collapse_strain")["S1"], [(10, -0.06), (50, -0.025), (100, -0.01), (200, 0.005)])
