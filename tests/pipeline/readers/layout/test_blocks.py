"""Blocks that are marked by a prefix or a suffix, and rows that do not match their header."""

import pytest

from ..files import assert_curves, read, refusal, uninterpreted

A, B = [(1, 0.4), (10, 0.3), (100, 0.2)], [(2, 0.5), (20, 0.45), (200, 0.35)]


def rows(order):
    """The points of A and B in this order of columns: x and y are A's, X and Y are B's."""
    cells = (dict(x=x, y=y, X=x_b, Y=y_b) for (x, y), (x_b, y_b) in zip(A, B, strict=True))
    return "".join(",".join(str(row.get(letter, 0.11)) for letter in order) + "\n" for row in cells)


@pytest.mark.parametrize(
    ("header", "order", "names"),
    [
        ("suction_A,theta_A,suction_B,theta_B", "xyXY", "AB"),
        ("A_theta,A_suction,B_theta,B_suction", "yxYX", "AB"),
        ("suction_A,suction_B,theta_B,theta_A", "xXYy", "AB"),
        ("N_psi (kPa),N_theta,S_psi (kPa),S_theta", "xyXY", "NS"),
        ("h1,theta1,h2,theta2", "xyXY", "12"),
        ("Tension_s,theta_s,Tension_w,theta_w", "xyXY", "sw"),
        ("Tension_m,theta_m,Tension_n,theta_n", "xyXY", "mn"),
        ("θ A,ψ,θ B,ψ", "yxYX", "AB"),
        ("Clay suction,Clay VWC,Sand suction,Sand VWC", "xyXY", ("Clay", "Sand")),
    ],
)
def test_each_block_keeps_its_own_suctions(header, order, names):
    assert_curves(read(f"{header}\n{rows(order)}", units={"suction": "kPa"}), [(names[0], A), (names[1], B)])


def test_blocks_with_a_model_beside_the_measurements():
    header = "Tension_d,DWP_water_measured,DWP_water_VG,Tension_s,SR_water_measured,SR_water_VG"
    dataset = read(f"{header}\n{rows('xy-XY-')}", units={"suction": "kPa"}, columns={"values": "theta"})
    assert_curves(dataset, [("DWP", A), ("SR", B)])
    assert uninterpreted(dataset) == ["DWP_water_VG", "SR_water_VG"]


def test_blocks_that_cannot_be_sorted_out_share_no_suctions():
    text, units = f"Tension_d,Q,R,Tension_s,U,X\n{rows('xy-XY-')}", {"suction": "kPa"}
    assert "--column" in refusal(text, units=units, columns={"values": "theta"})
    assert '--column "Tension_d=suction"' in refusal(text, units=units, columns={"Q": "theta"})
    assert_curves(read(text, units=units, columns={"Q": "theta", "Tension_d": "suction"}), [("file", A)])


def test_blocks_of_oedometer_tests():
    dataset = read(f"stress_A (kPa),e_A,stress_B (kPa),e_B\n{rows('xyXY')}")
    assert_curves(dataset, [("A", "compression", A), ("B", "compression", B)], "sample", "kind")


def test_two_states_of_each_sample_are_no_blocks():
    dataset = read("Sample,LL,w_before,e_before,w_after,e_after\nA,50,30,0.9,25,0.7\nB,60,35,1.0,28,0.8\n")
    assert dataset.curves.empty


def test_row_numbers_with_no_header_over_them():
    assert_curves(read("ψ (kPa)\tθ\n1\t1\t0.4\n2\t10\t0.3\n3\t100\t0.2\n"), [("file", A)])


@pytest.mark.parametrize("row", ["10,0.3,plate leaked", "10;0.3;7", "10 0.3 7"])
def test_cells_after_the_last_header_are_left_out(row):
    delimiter = row[2]
    text = delimiter.join(["ψ(kPa)", "θ\n1", f"0.4\n{row}\n100", "0.2\n"])
    dataset = read(text)
    assert_curves(dataset, [("file", A)])
    assert list(dataset.unused["name"]) == ["column 3"]


@pytest.mark.parametrize("row", ["10\t\t0.3", "10,0,3"])
def test_cells_that_were_pushed_along_are_rejected(row):
    text = row[2].join(["ψ (kPa)", "θ\n1", f"0.4\n{row}\n100", "0.2\n"])
    assert_curves(read(text), [("file", [A[0], A[2]])], rejected=[3])


@pytest.mark.parametrize("form", ["Soil type,Sand\nDensity,2.66\nRing,19\n", "Material:,Clay\nDensity:,2.66\n"])
def test_a_word_in_a_form_is_no_header(form):
    assert "No table" in refusal(form)
