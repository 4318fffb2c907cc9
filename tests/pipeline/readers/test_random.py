"""One dataset in random forms gives the same points, and a damaged file gives a result or a clear error."""

import csv
import io
import json
import math
import os
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from claybase.schema import ClaybaseError

from .files import CM, ags3, ags4, assert_curves, edited, read, xls, xlsx

EXAMPLES = int(os.environ.get("READER_EXAMPLES", 100))
SUCTIONS = (2.5, 10, 33, 100, 1500)
SUCTION_UNITS = {
    "kPa": lambda kpa: kpa,
    "hPa": lambda kpa: kpa * 10,
    "MPa": lambda kpa: kpa / 1000,
    "bar": lambda kpa: kpa / 100,
    "cm": lambda kpa: kpa / CM,
    "J/kg": lambda kpa: -kpa,
    "pF": lambda kpa: math.log10(kpa / CM),
}
NAMES = ("B1", "007", "1E3", "NA", "3-4", "Bé 2", "TP1, top")
THETAS = st.lists(st.integers(50, 600), min_size=5, max_size=5, unique=True).map(lambda v: sorted(v, reverse=True))


def laid_out(layout, samples, x_name, x_unit, y_name, y_unit, number):
    """Rows of cells. Water contents are given in thousandths."""
    xs = [number(SUCTION_UNITS[x_unit](kpa)) for kpa in SUCTIONS]
    ys = {name: [number(v / (10 if y_unit == "%" else 1000)) for v in values] for name, values in samples.items()}
    x, y = f"{x_name} ({x_unit})", f"{y_name} [{y_unit}]"
    long = [[name, *point] for name in ys for point in zip(xs, ys[name], strict=True)]
    match layout:
        case "long":
            return [["Sample", x, y], *long]
        case "reversed columns":
            return [row[::-1] for row in (["Sample", x, y], *long)]
        case "units row":
            return [["Sample", x_name, y_name], ["", x_unit, y_unit], *long]
        case "name once":
            return [["Sample", x, y], *([name * (i % 5 == 0), *point] for i, (name, *point) in enumerate(long))]
        case "per sample":
            return [[y], [x, *ys], *zip(xs, *ys.values(), strict=True)]
        case "per suction":
            return [[y], ["Sample", *(f"{level} {x_unit}" for level in xs)], *([name, *ys[name]] for name in ys)]


@st.composite
def written(draw):
    """A file, and the water contents in it."""

    def one(*choices):
        return draw(st.sampled_from(choices))

    samples = draw(st.dictionaries(st.sampled_from(NAMES), THETAS, min_size=2, max_size=3))
    form = one(",", ";", "\t", "   ", xlsx, xls)
    mark = one(".", ",") if form in (";", "\t") else "."
    style = one("{:.12g}", "{:.11E}")
    layout = one("long", "reversed columns", "units row", "name once", "per sample", "per suction")
    if form == "   " and layout == "name once":
        layout = "long"  # between spaces an empty cell leaves no trace

    def number(value):
        return float(f"{value:.13g}") if callable(form) else style.format(value).replace(".", mark)

    x = one("Suction", "Matric suction", "matric_potential"), one(*SUCTION_UNITS)
    y = one("VWC", "Volumetric water content", "theta"), one("%", "-", "m³/m³")
    rows = [*one([], [["Acme Soils"], []]), *laid_out(layout, samples, *x, *y, number), *one([], [[], ["Checked"]])]
    if callable(form):
        return form([[None if cell == "" else cell for cell in row] for row in rows]), samples
    ending, buffer = one("\n", "\r\n", "\r"), io.StringIO()
    if form == "   ":
        buffer.write(ending.join(form.join(row) for row in rows))
    else:
        csv.writer(buffer, delimiter=form, lineterminator=ending, quoting=one(0, csv.QUOTE_ALL)).writerows(rows)
    return buffer.getvalue().encode(one("utf-8", "utf-8-sig", "utf-16", "cp1252")), samples


@settings(max_examples=EXAMPLES)
@given(written())
def test_any_form_gives_the_same_points(case):
    data, samples = case
    assert_curves(read(data), [(name, np.c_[SUCTIONS, np.divide(values, 1000)]) for name, values in samples.items()])


TABLE = [["sample", "Gs", "suction (kPa)", "w (%)", "e"], ["A", 2.7, 1, 50, 1.4], ["A", None, 100, 30, 0.9]]
CONS = (
    "HOLE_ID|SAMP_TOP|CONS_INCN|CONS_IVR|CONS_INCF|CONS_INCE",
    "|m|||kPa|",
    "B|1.0|1|1.0|50|0.9",
    "B|1.0|2|0.901|99|0.8",
)
TEXTS = [
    "Title\nsample,path,Gs,suction [kPa],w (%),e\nA,drying,2.7,1,50,1.4\n,,,100,30,0.9\nB,wetting,2.6,10,40,1.1\n",
    "VWC (%)\nSample;pF 1,8;pF 2,5;15 bar\nA;40;30;12\nB;38;29;11\n",
    "A,,B,\nh (cm),θ,h (cm),θ\n1,.4,2,.41\n10,.3,20,.31\n",
    "Gs: 2.7\nDry mass (g): 20\nMass\tD1\tD2\tT1\ng\tmm\tmm\tmm\n30\t40\t40\t14\n22\t36\t36\t11\n",
    "e0 = 0.9\nH0 = 20 mm\nStress (kPa)  Settlement (mm)\n0  0\n50  0.4\n",
    "Sample,Limits,,Gs\n,LL,PL,\nA,50,20,2.7\nB,30,NP,2.6\n",
    ags4("CONS", *CONS) + ags4("CONG", "HOLE_ID|SAMP_TOP|CONG_PDEN|CONG_IVR", "|m||", "B|1.0|#2.65|1.0"),
    ags3("CONS", *CONS, "<CONT>|||||1"),
    json.dumps(
        {
            "lab_drying_h-t": {"1": [[0, 10], [0.4, 0.3]]},
            "soil_properties": {"1": {"porosity": "0.4"}},
            "particle_size": {"1": [[2, 50], [0.1, 0.4]]},
        }
    ),
]
WORKBOOK = xlsx(TABLE, {"E": "0%"}, ["B2:B3"])
PIECES = [piece.encode() for piece in (*',;\t\n"-.#%[]( 09e', "", "1e999", "NP", "kPa", "\0", "θ", "null", "sample")]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9999), st.sampled_from([0, 0, 1, 1, 3, 20]), st.sampled_from(PIECES) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=4,
)


def damaged(data, edits):
    for place, length, piece in edits:
        start = place * 7919 % (len(data) + 1)
        data = data[:start] + piece + data[start + length :]
    return data


@settings(max_examples=3 * EXAMPLES)
@given(st.sampled_from([*TEXTS, "archive", "sheet"]), EDITS)
def test_a_damaged_file_gives_a_result_or_a_clear_error(original, edits):
    if original == "sheet":
        data = edited(WORKBOOK, lambda xml: damaged(xml, edits))
    else:
        data = damaged(WORKBOOK if original == "archive" else original.encode(), edits)
    with suppress(ClaybaseError):
        dataset = read(data)
        assert dataset.samples
        assert np.isfinite(dataset.points[["x", "y"]].to_numpy(float)).all()
        assert dataset.curves["n_points"].sum() == len(dataset.points)
