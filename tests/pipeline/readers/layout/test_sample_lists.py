"""Lists of samples, which hold no result."""

import pytest

from ..files import properties, read, refusal, xlsx


@pytest.mark.parametrize(
    "text",
    [
        "sample,location_id,depth [m],stratum\nS0,BH1,2,Clay\nS1,BH1,3.5,Sand\n",
        "Site A\nBorehole;Sample;Depth;Stratum\n;;m;\nBH1;S0;2,0;Clay\nBH1;S1;3,5;Sand\n",
        "sample,location_id,depth [m],stratum\nS0,BH1,2.0-2.45,Clay\nS1,BH1,3.5-3.95,Sand\nChecked\n",
    ],
)
def test_a_list_gives_each_sample_its_place(text):
    assert list(properties(read(text)).values()) == [
        {"location_id": "BH1", "depth": 2, "stratum": "Clay"},
        {"location_id": "BH1", "depth": 3.5, "stratum": "Sand"},
    ]


def test_a_list_needs_no_numbers():
    assert properties(read("sample,stratum\nA,Clay\nB,Sand\n")) == {"A": {"stratum": "Clay"}, "B": {"stratum": "Sand"}}


def test_a_sample_called_s0_is_no_saturation():
    assert properties(read("sample,depth [m]\nS0,1\nS1,2\n")) == {"S0": {"depth": 1}, "S1": {"depth": 2}}


def test_a_sheet_of_samples_places_the_tests_of_another():
    limits = [["Sample", "LL"], ["A", 60], ["B", 45]]
    places = [["Sample", "Depth (m)", "Stratum"], ["A", 2, "Clay"], ["B", 4, "Till"]]
    assert properties(read(xlsx({"Limits": limits, "Samples": places}))) == {
        "A": {"liquid_limit": 60, "depth": 2, "stratum": "Clay"},
        "B": {"liquid_limit": 45, "depth": 4, "stratum": "Till"},
    }


def test_unknown_numbers_beside_the_places_are_not_passed_over():
    kept = read("sample,depth [m],Wert\nS0,1,0.3\nS1,2,0.4\n").attributes
    assert kept[["sample", "name", "value"]].to_numpy().tolist() == [["S0", "Wert", 0.3], ["S1", "Wert", 0.4]]
    assert "Wert" in refusal("sample,depth [m],Wert\nS0,1,0.3\nS0,1,0.4\n")


def test_a_first_sample_with_no_number_is_no_row_of_units_and_a_total_is_no_sample():
    dataset = read("sample,location_id,depth [m],stratum\nS1,BH1,,Clay\nS2,BH1,3.5,Sand\nTotal,,3.5,\n")
    assert properties(dataset) == {
        "S1": {"location_id": "BH1", "stratum": "Clay"},
        "S2": {"location_id": "BH1", "depth": 3.5, "stratum": "Sand"},
    }


def test_an_untested_sample_first_or_last_spoils_nothing():
    samples = properties(read("sample,depth [m],stratum,LL\nS1,,Clay,\nS2,3.5,Silt,30\nS3,5,Till,\n"))
    assert samples["S2"] == {"depth": 3.5, "stratum": "Silt", "liquid_limit": 30}
    assert samples["S3"] == {"depth": 5, "stratum": "Till"}


def test_a_list_with_only_unknown_columns_is_not_turned_over():
    dataset = read("sample,SOM,AK\nP1,17.4,128\nP2,14.5,105\nP3,15.1,99\n")
    assert dataset.samples == ["P1", "P2", "P3"]
    assert list(dataset.attributes["value"]) == [17.4, 14.5, 15.1, 128, 105, 99]
