"""The equations, models, commands, flags and views of a release work in every later one.

The files in released_0001/ and released_0003/ record what claybase 0.1.0 and 0.2.0 offered and answered. A later
release may append columns, add rows and models, and reword its messages. If a test here fails, mend claybase, never
the record. What a later release adds gets a record of its own.
"""

import csv
import importlib
import io
import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from claybase.pipeline.models import MODELS
from support import cli, sql

from .releases import RELEASES, assert_begins_with


def entries(record_name):
    """The entries of that record, in all releases."""
    return [
        pytest.param(name, record, id=f"{release.revision}-{name}")
        for release in RELEASES
        for name, record in release.record(record_name).items()
    ]


@pytest.mark.parametrize(("name", "record"), entries("equations"))
def test_an_equation_takes_its_arguments_by_name_and_in_order(name, record):
    module, function = name.split(".")
    equation = getattr(importlib.import_module(f"claybase.pipeline.models.{module}"), function)
    arguments = {}
    for argument, value in record["arguments"].items():
        arguments[argument] = np.array(value) if isinstance(value, list) else value
    for result in (equation(**arguments), equation(*arguments.values())):
        if isinstance(record["result"], dict):
            assert {key: result[key] for key in record["result"]} == pytest.approx(record["result"], rel=1e-9)
        else:
            assert_allclose(result, record["result"], rtol=1e-9, atol=1e-15)

    if "result_with_defaults" in record:
        del arguments[record["optional"]]
        assert_allclose(equation(**arguments), record["result_with_defaults"], rtol=1e-9)


@pytest.mark.parametrize(("name", "record"), entries("models"))
def test_a_model_takes_x_and_its_parameters(name, record):
    assert_allclose(MODELS[name](record["x"], pd.Series(record["values"])), record["y"], rtol=1e-9)
    assert_allclose(MODELS[name](x=record["x"], values=record["values"]), record["y"], rtol=1e-9)


@pytest.mark.parametrize(("command", "record"), entries("flags"))
def test_a_command_accepts_all_its_flags(command, record):
    """With --help nothing is run, so no server or network is needed, but an unknown flag is still an error."""
    cli(command, *record.split(), "--help")
    cli(command, "--no-such-flag", "--help", status=2)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.revision)
def test_the_commands_run_and_give_their_columns_and_views(release):
    release.copy_inputs()
    for step in release.record("commands"):
        command = step["command"]
        arguments = shlex.split(command)
        printed = cli(*arguments).stdout
        if "csv" in step:
            assert_begins_with(next(csv.reader(io.StringIO(printed))), step["csv"].split(","), command)
        if "csv_in_any_order" in step:  # a column appended to a view comes before those that export adds
            assert set(next(csv.reader(io.StringIO(printed)))) >= set(step["csv_in_any_order"].split(",")), command
        if "json" in step:
            rows = json.loads(cli(*arguments, "--format", "json").stdout)
            assert_begins_with(rows[0], step["json"].split(","), command)
        for pattern in step.get("writes", []):
            assert list(Path().glob(pattern)), command

    for view, columns in release.record("views").items():
        assert_begins_with(sql(f"SELECT * FROM {view}").columns, columns.split(), view)
