"""What leads follows from the kinds of test that a source has."""

from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

import claybase
from claybase.pipeline.report import fonts, key_results, printing
from claybase.pipeline.report.figure import Figure
from claybase.pipeline.report.sample_results import SampleResults
from claybase.pipeline.report.topics import merged, topics_of
from support import RETENTION, cli, loam, run, write


@pytest.mark.parametrize(
    ("tests", "topics"),
    [
        ({"limits": 40, "logged": 40, "retention": 2}, ("engineering", "retention")),
        ({"limits": 40, "retention": 9, "shrinkage": 3}, ("retention", "shrinkage")),
        ({"retention": 1, "shrinkage": 1, "suction_shrinkage": 1}, ("retention", "shrinkage")),
        ({"cole": 5}, ("shrinkage",)),
        ({"limits": 3}, ("engineering",)),
        ({}, ("retention",)),
    ],
)
def test_a_source_is_about_what_it_has_tested(tests, topics):
    assert topics_of(tests) == merged([tests]) == topics


def test_a_ground_investigation_and_a_study_of_retention_lead_with_their_own(curated):
    index = "liquid_limit [%],plastic_limit [%],clay [%],silt [%],sand [%]"
    rows = [(f"L{i}", "BH1", 10 + i, 70 + i, 28, 55, 40, 5) for i in range(3)]
    write("all/site/a.csv", f"sample,location_id,depth [m],{index}", rows)
    write("all/study/a.csv", f"sample,{index}", [(f"R{i}", 40 + i, 20, 25, 40, 35) for i in range(3)])
    write("all/study/b.csv", RETENTION, loam("R0"))
    claybase.open().ingest("all/study", source="study")
    advice = run("all/site", "--source", "site").stdout

    answers, _, folded = cli("show", "L0").stdout.partition("further predicted values")
    assert "Compression index" in answers and "Field capacity" not in answers and "Field capacity" in folded
    assert "An oedometer test" in folded and "A retention test" not in folded
    answers, _, folded = cli("show", "R1").stdout.partition("further predicted values")
    assert "Field capacity" in answers and "Compression index" not in answers
    assert "A retention test" in folded and "An oedometer test" not in folded
    assert "clod shrinkage" not in advice + Path("report.html").read_text(encoding="utf-8")

    def charts(source):
        return [
            one.axes[0].get_title(loc="left").split("\n")[1].split()[0] for one in claybase.open().plot(source=source)
        ]

    assert charts("site") == ["Plasticity", "Cc", "Water", "Compression", "Texture"]
    assert charts("study") == ["Retention", "Texture", "Plasticity"]


@pytest.mark.parametrize(
    ("value", "flags", "said"),
    [(0.15, "extrapolated", "The two disagree"), (0.05, "extrapolated", "includes"), (0.15, "lower_bound", "too low")],
)
def test_a_prediction_beside_the_sample_s_own_value_says_whether_they_agree(value, flags, said):
    predicted = {"name": "cole", "unit": "-", "value": 0.04, "low_95": 0.01, "high_95": 0.09, "n_local": 0}
    sample = SampleResults(None, [], {}, topics=("engineering",))
    sample.derived = [{"name": "cole", "unit": "-", "value": value, "flags": flags}]
    sample.predictions = [predicted | {"method": "clay: cole_clay", "flags": ""}]
    (answer,), others = key_results.predicted_answers(sample)
    assert said in " ".join(answer.cautions) and others == []


@pytest.mark.filterwarnings("error:Glyph")
def test_a_chinese_name_is_printed_with_any_installed_font_that_has_it(monkeypatch):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "soil"], pen.glyph())
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord("土"): "soil"})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "One Letter", "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save("one.ttf")
    monkeypatch.setattr(fonts, "_installed", lambda: [str(Path("one.ttf").resolve())])

    figure = Figure("name", "Title", "x", "y")
    assert printing.lacking_letters(figure, "黄土 θ") == "黄"
    printing.draw(figure, "土 θ").savefig("name.png")
