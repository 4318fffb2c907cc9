"""What a user has decided."""

from sqlalchemy import Column, Float, ForeignKey, Integer, Text

from claybase.db.tables.common import one_of, versioned_table

retraction = versioned_table(
    "retraction",
    Column("target", Text, nullable=False, doc="`file`, `sample`, `curve` or `point`"),
    Column("file_id", ForeignKey("file.id"), index=True),
    Column("sample_id", ForeignKey("sample.id"), index=True),
    Column("curve_id", ForeignKey("curve.id"), index=True),
    Column("position", Integer, doc="The point's place in its curve"),
    Column("reason", Text, nullable=False, doc="Why"),
    one_of("target", ("file", "sample", "curve", "point")),
)

restriction = versioned_table(
    "restriction",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("model", Text, nullable=False, doc="The [model](models.md)"),
    Column("name", Text, nullable=False, doc="The parameter"),
    Column("low", Float, doc="Lower bound"),
    Column("high", Float, doc="Upper bound; equal bounds fix the parameter"),
    Column("reason", Text, doc="Why"),
)

pool = versioned_table(
    "pool",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("kind", Text, nullable=False, doc="The [kind](#kinds-of-curve) of the curves that are fitted as one"),
    Column("path", Text, nullable=False, doc="Their path"),
    Column("reason", Text, doc="Why"),
)
