"""Lists and ranges of numbers on the command line, and the list of commands."""

import pytest

from claybase.flows.cli.options import suction_values
from claybase.schema import ClaybaseError
from support import cli


def test_a_range_is_evenly_spaced_in_log_suction():
    assert suction_values(["0,1:1000:4", "1500"]) == [0, 1, 10, 100, 1000, 1500]


@pytest.mark.parametrize("typed", ["0:100:5", "1:100", "1:100:1", "1:100:2.5", "1,000", "5:1,000:3", "-1", "nan"])
def test_what_is_refused(typed):
    with pytest.raises(ClaybaseError, match="--suction takes"):
        suction_values([typed])


def test_help_lists_every_command_whole_under_a_job():
    text = cli("--help").stdout
    assert "Other commands" not in text, "give the new command a place in JOBS of flows/cli/help.py"
    assert "..." not in text.partition("Options")[2]
    assert (
        text.index("Bring in data")
        < text.index("\n  run ")
        < text.index("Correct the data")
        < text.index("\n  retract ")
    )
