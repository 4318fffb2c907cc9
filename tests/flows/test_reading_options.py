"""Every way of giving claybase a file takes every reading option."""

import inspect
from pathlib import Path

import pytest

import claybase
from claybase.flows.api.running import carry_out
from claybase.flows.ingest import ingest
from claybase.flows.run import run
from claybase.flows.steps import reading
from claybase.pipeline.readers import Options, read_bytes
from support import RETENTION, cli, loam, write

EVERY = Options(
    columns={"Probe": "sample"},
    units={"suction": "cm"},
    values={"specific_gravity": "2.7"},
    decimal=".",
    encoding="cp1252",
    insist=True,
    tables={"*": "retention"},
)
FLAGS = "--column Probe=sample --unit suction=cm --set specific_gravity=2.7 --decimal . --encoding cp1252 --insist"
FLAGS += " --table retention"
KEYWORDS = {name: getattr(EVERY, name) for name in Options.names()}
FILE = "lab/a.csv"
COMMANDS = ["run --no-prefect", "ingest", "reread", "fit"]


@pytest.fixture
def received(curated, monkeypatch):
    """The options that reach the readers, once the file is stored under others."""
    claybase.open().ingest(write(FILE, RETENTION, loam("A")))
    Path("every.toml").write_text(EVERY.to_toml())
    seen = []

    def read_and_note(data, name, options, *more):
        seen.append(options)
        return read_bytes(data, name)

    monkeypatch.setattr(reading, "read_bytes", read_and_note)
    return seen


def test_these_tests_give_every_option():
    assert all(KEYWORDS.values())


@pytest.mark.parametrize("flags", [FLAGS, "--mapping every.toml"], ids=["flags", "mapping"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_takes_them(received, command, flags):
    cli(*command.split(), FILE, *flags.split())
    assert received == [EVERY]


@pytest.mark.parametrize("keywords", [KEYWORDS, {"mapping": "every.toml"}], ids=["keywords", "mapping"])
@pytest.mark.parametrize("name", ["run", "ingest", "reread", "fit_file"])
def test_python_takes_them(received, name, keywords):
    function = claybase.fit_file if name == "fit_file" else getattr(claybase.open(), name)
    function(FILE, **keywords)
    assert received == [EVERY]


def test_an_inbox_takes_them_from_a_mapping(received):
    carry_out("serve", prefect=False, db="claybase.sqlite", paths=["lab"], mapping="every.toml")
    assert received == [EVERY]


def test_a_folder_takes_them_from_its_mapping(received):
    Path("every.toml").rename("lab/claybase.toml")
    cli("ingest", "lab")
    assert received == [EVERY]


@pytest.mark.parametrize("flow", [ingest, run], ids=["ingest", "run"])
def test_a_flow_has_a_parameter_for_each(flow):
    assert {*Options.names(), "mapping"} <= set(inspect.signature(flow.fn).parameters)


def test_a_misspelt_option_is_refused():
    with pytest.raises(claybase.ClaybaseError, match="units"):
        claybase.open().ingest(FILE, unit={"suction": "cm"})


def test_a_missing_mapping_gets_one_message_everywhere():
    message = "Cannot read the mapping none.toml"
    assert message in cli("ingest", FILE, "--mapping", "none.toml", status=1).stderr
    with pytest.raises(claybase.ClaybaseError, match=message):
        claybase.open().ingest(FILE, mapping="none.toml")
