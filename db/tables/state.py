"""The samples and curves as they stand, once the files' values and the user's choices are combined."""

from sqlalchemy import Column, ForeignKey, Integer, Table, Text

from claybase.db.tables.common import FLAGS, metadata, one_of, quantity_columns, versioned
from claybase.schema.quantities import PREPARATIONS, PROPERTIES, TEXT_PROPERTIES

sample_state = Table(
    "sample_state",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    *quantity_columns(PROPERTIES),
    *(Column(name, Text, doc=description) for name, description in TEXT_PROPERTIES.items()),
    Column("assumed", Text, nullable=False, doc="The properties that were assumed, not measured"),
    Column("computed", Text, nullable=False, doc="The properties worked out from others, such as e₀ from densities"),
    one_of("preparation", PREPARATIONS),
    *versioned(),
)

curve_state = Table(
    "curve_state",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("curve_id", ForeignKey("curve.id"), nullable=False, index=True),
    Column("file_id", ForeignKey("file.id"), nullable=False, doc="The earliest file that holds it now"),
    Column("label", Text, nullable=False, doc="The file's name for this replicate or specimen"),
    Column("flags", Text, nullable=False, doc=FLAGS),
    Column("n_points", Integer, nullable=False, doc="Number of points"),
    Column("retracted", Text, nullable=False, doc="The positions of its retracted points, as `,3,5,`"),
    *versioned(),
)
