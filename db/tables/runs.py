"""The runs, and what one run leaves for the next."""

from sqlalchemy import Column, ForeignKey, Text

from claybase.db.tables.common import keyed_table, numbered_table, one_of

run = numbered_table(
    "run",
    Column("command", Text, nullable=False, doc="The command that ran"),
    Column("started_at", Text, nullable=False, doc="Start, in UTC"),
    Column("finished_at", Text, doc="End, in UTC"),
    Column("error", Text, doc="What went wrong"),
    Column("claybase_version", Text, nullable=False, doc="Version that ran"),
    Column("numpy_version", Text, nullable=False, doc="Version that ran"),
    Column("scipy_version", Text, nullable=False, doc="Version that ran"),
    Column("status", Text, nullable=False, doc="`ok` or `failed`"),
    one_of("status", ("ok", "failed")),
)

setting = keyed_table(
    "setting",
    Column("name", Text, primary_key=True, doc="What a step remembers, such as the models' revisions"),
    Column("value", Text, nullable=False, doc="Its latest value"),
)

pending = keyed_table(
    "pending",
    Column("sample_id", ForeignKey("sample.id"), primary_key=True, doc="A sample that waits for the next refit"),
)

sample_change = keyed_table(
    "sample_change",
    Column("run_id", ForeignKey("run.id"), primary_key=True, doc="A run"),
    Column("sample_id", ForeignKey("sample.id"), primary_key=True, doc="A sample whose data or results it touched"),
)
