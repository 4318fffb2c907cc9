"""What files say of samples. A claim stands until a later version of its file supersedes it, or it is retracted."""

from sqlalchemy import CheckConstraint, Column, Float, ForeignKey, Integer, Text, UniqueConstraint

from claybase.db.tables.common import (
    FLAGS,
    keyed_table,
    numbered_table,
    one_of,
    quantity_columns,
    versioned_table,
)
from claybase.schema.kinds import CONDITIONS, KINDS, PATHS
from claybase.schema.quantities import BASES, REPORTED

sample = numbered_table(
    "sample",
    Column("source_id", ForeignKey("source.id"), nullable=False),
    Column("name", Text, nullable=False, doc="The sample's name within its source"),
    Column("run_id", ForeignKey("run.id"), nullable=False, doc="The run that first met it"),
    UniqueConstraint("name", "source_id"),
)

sample_property = versioned_table(
    "property",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, index=True),
    Column("name", Text, nullable=False, doc="The index property"),
    Column("value", Float, doc="Its value, if it is a number"),
    Column("text", Text, doc="Its value, if it is text"),
    Column("basis", Text, nullable=False, doc="How it is known"),
    Column("sheet", Text, nullable=False, doc="Sheet, or AGS group"),
    Column("row", Integer, nullable=False, doc="Row in the file, from 1"),
    one_of("basis", BASES),
)

published = versioned_table(
    "published",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, index=True),
    Column("kind", Text, nullable=False, doc="The kind of curve that the model describes"),
    Column("model", Text, nullable=False, doc="The model"),
    Column("y_name", Text, doc="The quantity on y, if it is known"),
    Column("name", Text, nullable=False, doc="The parameter"),
    Column("value", Float, nullable=False, doc="Its value"),
    Column("unit", Text, nullable=False, doc="Unit of `value`"),
    Column("flags", Text, nullable=False, doc=FLAGS),
)

reported_value = versioned_table(
    "reported_value",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, index=True),
    Column("name", Text, nullable=False, doc="The [reported result](#reported-results)"),
    Column("value", Float, nullable=False, doc="Its value"),
    Column("unit", Text, nullable=False, doc="Unit of `value`"),
    Column("stress", Float, doc="The stress that it holds for, in kPa: for mv and cv, that at the increment's end"),
    Column("method", Text, nullable=False, doc="How the laboratory or paper got it, where it says so"),
    Column("sheet", Text, nullable=False, doc="Sheet, or AGS group"),
    Column("row", Integer, nullable=False, doc="Row in the file, from 1"),
    Column("preparation", Text, doc="That of its specimen, where the file states it; otherwise the sample's holds"),
    one_of("name", REPORTED),
)

attribute = versioned_table(
    "attribute",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, index=True),
    Column("name", Text, nullable=False, doc="The column's header, without its unit"),
    Column("value", Float, doc="Its value, if it is a number"),
    Column("text", Text, doc="Its value, if it is text"),
    Column("unit", Text, nullable=False, doc="The unit that the header states. Nothing is converted"),
    Column("sheet", Text, nullable=False, doc="Sheet, or AGS group"),
    Column("row", Integer, nullable=False, doc="Row in the file, from 1"),
)

doubt = versioned_table(
    "doubt",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, index=True),
    Column("name", Text, nullable=False, doc="The property or result; empty for a curve, or for the whole sample"),
    Column("flag", Text, nullable=False, doc="The [check](checks.md) that doubts it"),
    Column("reason", Text, nullable=False, doc="Why it is doubtful"),
    Column("curve_id", ForeignKey("curve.id")),
    Column("position", Integer, doc="Where one point is suspected, its place in the curve"),
    Column("sheet", Text, doc="Sheet, or AGS group"),
    Column("row", Integer, doc="The row of the value in the file, or that of a curve's first point"),
    Column("on_reading", Integer, nullable=False, server_default="1", doc="1 where it was found as the file was read"),
)

# A curve and its points never change. Other points make another curve.
curve = numbered_table(
    "curve",
    Column("sample_id", ForeignKey("sample.id"), nullable=False),
    Column("file_id", ForeignKey("file.id"), nullable=False, doc="The version of the file that first brought it"),
    Column("kind", Text, nullable=False, doc="[Kind of curve](#kinds-of-curve)"),
    Column("path", Text, nullable=False, doc="`drying`, `wetting`, `loading` or `unloading`"),
    Column("x_name", Text, nullable=False, doc="The quantity on x"),
    Column("y_name", Text, nullable=False, doc="The quantity on y"),
    *quantity_columns(CONDITIONS),
    Column("label", Text, nullable=False, doc="Its label when it was first read; `curve_state` has today's"),
    Column("flags", Text, nullable=False, doc="Its flags when it was first read; `curve_state` has today's"),
    Column("fingerprint", Text, nullable=False, index=True, doc="Equal for the same test in any file or unit"),
    Column("run_id", ForeignKey("run.id"), nullable=False, doc="The run that first met it"),
    one_of("kind", KINDS),
    one_of("path", PATHS),
    UniqueConstraint("sample_id", "fingerprint"),
)

point = keyed_table(
    "point",
    Column("curve_id", ForeignKey("curve.id"), primary_key=True),
    Column("position", Integer, primary_key=True, doc="The point's place in its curve"),
    Column("x", Float, nullable=False, doc="x, in the stored unit"),
    Column("y", Float, nullable=False, doc="y, in the stored unit"),
    Column("stress", Float, doc="Net stress of a strength or stiffness point, in kPa"),
    Column("inundated", Integer, doc="1 after flooding, 0 before, null where not stated"),
    Column("saturation", Float, doc="Sr of a strength or stiffness point, where it was measured"),
    Column("total_suction", Integer, doc="1 where x is total suction, 0 where it is matric, null where not stated"),
    Column("sheet", Text, nullable=False, doc="Sheet, or AGS group"),
    Column("row", Integer, nullable=False, doc="Row in the file, from 1"),
    Column("part_curve_id", ForeignKey("curve.id"), doc="In a pooled curve: the curve that the point is from"),
    Column("part_position", Integer, doc="In a pooled curve: the point's place in that curve"),
    Column("uncertainty", Float, doc="The standard deviation of y, in the unit of y"),
    CheckConstraint("x >= 0 AND y >= -1", name="range"),
)

# A file's claim that it holds a curve. Several files may hold the same one.
holding = versioned_table(
    "holding",
    Column("curve_id", ForeignKey("curve.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, index=True),
    Column("label", Text, nullable=False, doc="What this file calls the curve"),
    Column("flags", Text, nullable=False, doc="What its reader noticed"),
    Column("sheet", Text, doc="Sheet, or AGS group"),
    Column("first_row", Integer, doc="The row of this file on which the curve begins"),
)
