import json
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest
import typer

from claybase.flows.cli import app
from support import COMMAND, RETENTION, cli, loam, write

NAME = "A\x1b]0;title\x07\x9b31m\u202e"
STEERING = re.compile("[\x00-\x09\x0b\x0c\x0e-\x1f\x7f-\x9f\u202e]")


@pytest.mark.parametrize("command", typer.main.get_command(app).commands)
def test_help_shows_no_python_types(command):
    text = cli(command, "--help").stdout
    assert "Options:" in text
    assert not re.search(r"<[a-z][^>\n]*>|list\[|\bNone\b|INTEGER|FLOAT", text)


def on_a_terminal(*arguments):
    """All that a command writes to a pseudo-terminal."""
    ours, theirs = os.openpty()
    shown = b""
    with subprocess.Popen([*COMMAND, *arguments], stdin=subprocess.DEVNULL, stdout=theirs, stderr=theirs):
        os.close(theirs)
        with suppress(OSError):  # which is how it ends
            while more := os.read(ours, 65536):
                shown += more
    os.close(ours)
    return shown.decode()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_control_characters_in_names_reach_no_terminal_and_stay_in_the_data():
    told = cli("ingest", write(f"{NAME}.csv", RETENTION, loam("A")), "--source", NAME)
    assert not STEERING.search(told.stdout + told.stderr)
    query = "SELECT source FROM samples"
    as_json = cli("sql", query, "--format", "json").stdout
    assert not STEERING.search(as_json)
    assert json.loads(as_json) == [{"source": NAME}]
    assert NAME in cli("sql", query, "--format", "csv").stdout

    for arguments in (("sql", query, "--format", "csv"), ("sql", query, f"--{NAME}"), ("export", "samples")):
        shown = on_a_terminal(*arguments)
        assert "title" in shown
        assert not STEERING.search(shown)


def test_a_library_that_fails_to_import_is_not_blamed_on_the_file(monkeypatch):
    def broken(*arguments):
        raise ImportError("cannot import name 'x' from 'pint'")

    monkeypatch.setattr("claybase.flows.steps.reading.read_bytes", broken)
    told = cli("ingest", write("a.csv", RETENTION, loam("A")), status=1).stderr
    assert "fails to import: cannot import name 'x' from 'pint'" in told
