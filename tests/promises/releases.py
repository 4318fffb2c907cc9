"""What each release offered and wrote, and the helpers that the tests of all releases share."""

import json
import shutil
import sqlite3
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from support import cli, sql

HERE = Path(__file__).parent


@dataclass(frozen=True)
class Release:
    """A release goes by its Alembic revision. `last_run` is that of its database, and `inputs` are folders."""

    revision: str
    last_run: int
    inputs: tuple[str, ...]

    def record(self, name):
        return json.loads((HERE / f"released_{self.revision}" / f"{name}.json").read_text(encoding="utf-8"))

    def copy_inputs(self, folder="."):
        for inputs in self.inputs:
            shutil.copytree(HERE / inputs, folder, dirs_exist_ok=True)

    def load_dump(self, connection):
        connection.executescript((HERE / f"database_{self.revision}.sql").read_text(encoding="utf-8"))

    def restore_database(self):
        with closing(sqlite3.connect("claybase.sqlite")) as connection:
            self.load_dump(connection)

    def queries(self):
        """For each view, the query of its released columns."""
        queries = {}
        for view, columns in self.record("views").items():
            selected = ", ".join(f'{view}."{column}"' for column in columns.split())
            queries[view] = f"SELECT {selected} FROM {view}"
        return queries

    def rows_in(self, connection):
        """The rows of every view, in any order."""
        return {view: Counter(connection.execute(query)) for view, query in self.queries().items()}

    def rows_after(self, run_id):
        """What the views held after a run, worked out from the dump with no help from claybase."""
        with closing(sqlite3.connect(":memory:")) as connection:
            self.load_dump(connection)
            connection.execute("DELETE FROM run WHERE id > ?", [run_id])
            for (table,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
                columns = [row[1] for row in connection.execute(f"PRAGMA table_info({table})")]
                if "run_id" in columns:
                    connection.execute(f"DELETE FROM {table} WHERE run_id > ?", [run_id])
                if "ended_run_id" in columns:
                    connection.execute(f"UPDATE {table} SET ended_run_id = NULL WHERE ended_run_id > ?", [run_id])
            return self.rows_in(connection)

    def claybase_rows(self, view, *flags):
        printed = cli("sql", self.queries()[view], "--format", "json", *flags).stdout
        return Counter(tuple(row.values()) for row in json.loads(printed))

    def later_commands(self):
        return sql("SELECT command FROM runs WHERE run_id > ? ORDER BY run_id", self.last_run)["command"].tolist()


RELEASE_0001 = Release("0001", last_run=8, inputs=("inputs",))
RELEASE_0003 = Release("0003", last_run=11, inputs=("inputs", "inputs_0003"))
RELEASES = [RELEASE_0001, RELEASE_0003]


def assert_begins_with(columns, released_columns, where):
    assert list(columns)[: len(released_columns)] == released_columns, where
