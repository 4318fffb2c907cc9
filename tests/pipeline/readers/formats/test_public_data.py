"""The real files, where they are at hand."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from claybase.pipeline.correlations.members import observations_of
from claybase.pipeline.correlations.open_library import SHIPPED
from claybase.pipeline.correlations.values import SampleValues
from claybase.schema.dataset import Collection
from support import shared

from ..files import CM, assert_curves, curves, read, refusal


def counts(dataset):
    return len(dataset.curves), len(dataset.points)


def test_unsoda():
    stored = read(shared("unsoda/unsoda.json").read_bytes()).curves
    found = stored[stored["kind"] == "retention"].groupby("path")["n_points"].agg(["size", "sum"])
    assert found.to_dict("split")["data"] == [[730, 8066], [33, 528]]


def test_montana():
    dataset = read(shared("montana/vwc_kpa_observations.csv").read_bytes())
    assert (*counts(dataset), len(dataset.rejects)) == (156, 12_830, 2)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("ags4/19-0217", (20, 100)),
        ("ags4/309B", (6, 54)),
        ("ags4/A112794-36", (2, 10)),
        ("ags4/D7053-17", (7, 48)),
        ("ags4/Docklands", (2, 14)),
    ],
)
def test_ags4(name, expected):
    folder, start = name.split("/")
    (file,) = shared(folder).glob(f"{start}*")
    assert counts(read(file.read_bytes())) == expected


@pytest.mark.parametrize("name", ["5381rev.ags", "F11661_F.AGS"])
def test_ags3_gives_a_point_for_each_increment(name):
    data = shared(f"ags3/{name}").read_bytes()
    lines = data.split(b'"**CONS"')[1].split(b'"**')[0].splitlines()
    assert len(read(data).points) == sum(line[1:2].isalnum() for line in lines)


@pytest.mark.parametrize("name", ["arskeogh02", "blmhardi02", "ftbentcb02", "mdahardi04", "mdatwinb02", "wsrbroad02"])
def test_hyprop(name):
    file = shared(f"montana/hyprop/{name}.xlsx")
    book = openpyxl.load_workbook(file, read_only=True)
    sheet = book["Evaluation-Retention Θ(pF)"]
    sheet.reset_dimensions()  # the files misstate theirs
    rows = sheet.iter_rows(min_row=2, max_col=2, values_only=True)
    points = [(10**pf * CM, theta / 100) for pf, theta in rows if pf is not None]
    book.close()
    assert 102 <= len(points) <= 104
    (retention,) = [xy for kind, xy in curves(read(file.read_bytes()), "kind") if kind == "retention"]
    np.testing.assert_allclose(retention, points, rtol=1e-9)


def test_hostun_sand():
    file = shared("small/hostun_sand.dat")
    assert '--unit "suction=' in refusal(file.read_bytes())
    legs = zip(["drying", "wetting"] * 2, np.split(np.loadtxt(file), [17, 28, 44]), strict=True)
    assert_curves(read(file.read_bytes(), units={"suction": "kPa"}), list(legs), "path")


@pytest.mark.parametrize(
    ("name", "skipped", "columns"), [("wallaceburg_clay", 3, (0, 1)), ("oedometer-with-reload", 1, (0, 2))]
)
def test_oedometer_tests(name, skipped, columns):
    file = shared(f"small/{name}.csv")
    points = np.loadtxt(file, delimiter=",", skiprows=skipped, usecols=columns)
    assert_curves(read(file.read_bytes(), units={"net_stress": "kPa"}), [("compression", points)], "kind")


def test_the_finnish_tests_and_those_that_the_compilation_has_too():
    path, compilation = shared("finland/FI-CLAY-oedo14-282.xlsx"), shared("compression-index/Cc compression index.xlsx")
    cells, dataset = pd.read_excel(path, engine="calamine"), read(path.read_bytes())
    upright = cells[~cells["Testb "].str.contains("HORIZONTAL")]
    swelling = dataset.reported.query("name == 'swelling_index'")["value"]
    assert (len(dataset.samples), dataset.properties.query("name == 'study'")["text"].nunique()) == (282, 12)
    assert sorted(swelling) == pytest.approx(sorted(upright["Cs"].dropna()))

    contents = [
        set(observations_of([SHIPPED["cc_e0"]], SampleValues(Collection.of(one, "library")))["content"])
        for one in (dataset, read(compilation.read_bytes()))
    ]
    theirs = pd.read_excel(compilation, engine="calamine")[["e0", "Cc"]].round(5)
    in_both = upright[["e0", "Cc"]].round(5).merge(theirs.drop_duplicates())
    assert len(contents[0] & contents[1]) == len(in_both) > 10
