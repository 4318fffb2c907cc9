"""Workbooks laid out as a laboratory's printed forms."""

from .files import assert_curves, edited, properties, read, said, xlsx

HEADER = ["Suction (kPa)", "θ"]


def test_boreholes_in_the_notes_tell_samples_of_one_name_apart():
    sheets = {
        hole: [["Borehole:", hole], ["Sample:", "V1"], HEADER, [1, top], [10, 0.3]]
        for hole, top in (("BH1", 0.45), ("BH2", 0.35))
    }
    assert_curves(read(xlsx(sheets)), [("V1 BH1", [(1, 0.45), (10, 0.3)]), ("V1 BH2", [(1, 0.35), (10, 0.3)])])


def test_a_header_that_is_merged_over_two_rows():
    dataset = read("Suction (kPa),M1,,M2,\n,w (%),e,w (%),e\n1,45,1.3,40,1.2\n10,41,1.2,37,1.1\n")
    assert dataset.curves["kind"].value_counts().to_dict() == {"retention": 2, "shrinkage": 2, "suction_shrinkage": 2}


def test_a_column_with_no_header_is_named():
    assert said(read("Suction (kPa),,θ\n1,7,0.4\n10,8,0.3\n100,9,0.2\n"), "Column 2 has numbers but no header")


def test_an_assumed_density_in_a_note():
    dataset = read(xlsx([["Particle density (assumed):", 2.65], [], HEADER, [1, 0.4], [10, 0.3]]))
    assert dataset.properties[["name", "value", "basis"]].to_numpy().tolist() == [["specific_gravity", 2.65, "assumed"]]


def test_properties_with_a_column_for_each_sample():
    dataset = read(xlsx([["Sample", "T1", "T2"], ["Liquid limit (%)", 55, 60], ["Plastic limit (%)", 22, 25]]))
    assert properties(dataset) == {
        "T1": dict(liquid_limit=55, plastic_limit=22),
        "T2": dict(liquid_limit=60, plastic_limit=25),
    }


def test_a_hidden_sheet_is_not_stored():
    def hide(xml):
        before, _, after = xml.rpartition(b'state="visible"')
        return before + b'state="hidden"' + after

    book = xlsx({name: [HEADER, [1, 0.4], [10, 0.3]] for name in ("B1", "Template")})
    dataset = read(edited(book, hide, "xl/workbook.xml"))
    assert dataset.samples == ["B1"]
    assert said(dataset, "'Template' is hidden")
