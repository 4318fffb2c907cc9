"""What a user has decided."""

from sqlalchemy import Column, Float, ForeignKey, Integer, Text

from claybase.db.tables.common import one_of, versioned_table


def _made_for() -> Column[str]:
    doc = "The [rule](curating.md#choices-for-a-selection) or the merge that it follows from; null for the sample's own"
    return Column("made_for", Text, doc=doc)


retraction = versioned_table(
    "retraction",
    Column("target", Text, nullable=False, doc="`file`, `sample`, `curve` or `point`"),
    Column("file_id", ForeignKey("file.id"), index=True),
    Column("sample_id", ForeignKey("sample.id"), index=True),
    Column("curve_id", ForeignKey("curve.id"), index=True),
    Column("position", Integer, doc="The point's place in its curve"),
    Column("reason", Text, nullable=False, doc="Why"),
    _made_for(),
    one_of("target", ("file", "sample", "curve", "point")),
)

restriction = versioned_table(
    "restriction",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("model", Text, nullable=False, doc="The [model](models.md)"),
    Column("name", Text, nullable=False, doc="The parameter"),
    Column("low", Float, doc="Lower bound"),
    Column("high", Float, doc="Upper bound; equal bounds fix the parameter"),
    Column("path", Text, doc="The only path on which it holds; null for all"),
    Column("reason", Text, doc="Why"),
    _made_for(),
)

pool = versioned_table(
    "pool",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("kind", Text, nullable=False, doc="The [kind](#kinds-of-curve) of the curves that are fitted as one"),
    Column("path", Text, nullable=False, doc="Their path"),
    Column("reason", Text, doc="Why"),
    _made_for(),
)

edit = versioned_table(
    "edit",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("part", Text, nullable=False, doc="`property`, `reported` or `attribute`"),
    Column("name", Text, nullable=False, doc="The property, the reported result or the attribute"),
    Column("value", Float, doc="The new value, if it is a number. With no `text` either, the value is withdrawn"),
    Column("text", Text, doc="The new value, if it is text"),
    Column("unit", Text, nullable=False, doc="Unit of the values"),
    Column("said_value", Float, doc="The number that the file gave when the edit was made"),
    Column("said_text", Text, doc="The text that the file gave when the edit was made"),
    Column("reason", Text, nullable=False, doc="Why"),
    _made_for(),
    one_of("part", ("property", "reported", "attribute")),
)

acceptance = versioned_table(
    "acceptance",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("flag", Text, nullable=False, doc="The [check](checks.md) that is overruled"),
    Column("covers", Text, doc="JSON list of the data that were accepted; null for whatever the check doubts"),
    Column("reason", Text, nullable=False, doc="Why"),
    _made_for(),
)

merger = versioned_table(
    "merger",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("keep_id", ForeignKey("sample.id"), nullable=False, index=True, doc="The sample that takes its data"),
    Column("reason", Text, nullable=False, doc="Why"),
    _made_for(),
)

# A choice for a selection. Each sample that it selects has a row in the table of that choice.
rule = versioned_table(
    "rule",
    Column("kind", Text, nullable=False, doc="The table of the choice"),
    Column("selection", Text, nullable=False, doc="The fields of the `Selection`, as JSON"),
    Column("made_for", Text, nullable=False, doc="The selection, in words"),
    Column("details", Text, nullable=False, doc="What is chosen, as JSON"),
    Column("reason", Text, doc="Why"),
)
