"""What is predicted for each sample from other samples."""

from sqlalchemy import Column, Float, ForeignKey, Integer, Text, UniqueConstraint

from claybase.db.tables.common import FLAGS, numbered_table, versioned_table

prediction_method = numbered_table(
    "prediction_method",
    Column("name", Text, nullable=False, doc="What is predicted"),
    Column("unit", Text, nullable=False, doc="The unit of the value and its band"),
    Column("method", Text, nullable=False, doc="The predictors, and the correlation with its version"),
    Column("correlation", Text, nullable=False, doc="The correlation, as in `correlations`"),
    Column("version", Integer, nullable=False, doc="Its version; 0 is as shipped"),
    Column("flags", Text, nullable=False, doc=FLAGS),
    UniqueConstraint("method", "name", "flags"),
)

prediction = versioned_table(
    "prediction",
    Column("sample_id", ForeignKey("sample.id"), nullable=False, index=True),
    Column("method_id", ForeignKey("prediction_method.id"), nullable=False),
    Column("suction", Float, doc="For a water content, the suction [kPa]"),
    Column("value", Float, nullable=False, doc="The predicted value. It is no measurement"),
    Column("low_95", Float, nullable=False, doc="Lower end of the band that should hold 95% of measurements"),
    Column("high_95", Float, nullable=False, doc="Its upper end"),
    Column("n_local", Integer, nullable=False, doc="Number of other samples of its site whose tests calibrate it"),
)
