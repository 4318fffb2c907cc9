"""The samples and curves as they stand, once the files' values and the user's choices are combined."""

from sqlalchemy import Column, ForeignKey, Integer, Text

from claybase.db.tables.common import FLAGS, one_of, quantity_columns, versioned_table
from claybase.schema.quantities import PREPARATIONS, PROPERTIES, TEXT_PROPERTIES

sample_state = versioned_table(
    "sample_state",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    *quantity_columns(PROPERTIES),
    *(Column(name, Text, doc=description) for name, description in TEXT_PROPERTIES.items()),
    Column("assumed", Text, nullable=False, doc="The properties that were assumed, not measured"),
    Column("computed", Text, nullable=False, doc="The properties worked out from others, such as e₀ from densities"),
    Column("edited", Text, nullable=False, server_default="", doc="The values that were [edited](curating.md)"),
    one_of("preparation", PREPARATIONS),
)

curve_state = versioned_table(
    "curve_state",
    Column("curve_id", ForeignKey("curve.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, doc="The earliest file that holds it now"),
    Column("label", Text, nullable=False, doc="The file's name for this replicate or specimen"),
    Column("flags", Text, nullable=False, doc=FLAGS),
    Column("n_points", Integer, nullable=False, doc="Number of points"),
    Column("retracted", Text, nullable=False, doc="The positions of its retracted points, as `,3,5,`"),
)

# A doubt that does not count, since its data were accepted or its value was edited.
lifted_doubt = versioned_table(
    "lifted_doubt",
    Column("doubt_id", ForeignKey("doubt.id"), nullable=False, index=True),
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
)
