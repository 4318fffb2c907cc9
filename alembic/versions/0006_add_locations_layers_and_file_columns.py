"""Keep locations, their layers, and how each column of a file was read."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def _create_for_files(name: str, *items: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("file_id", sa.Integer, sa.ForeignKey("file.id"), nullable=False, index=True),
        *items,
        sa.Column("run_id", sa.Integer, sa.ForeignKey("run.id"), nullable=False),
        sa.Column("ended_run_id", sa.Integer, sa.ForeignKey("run.id")),
        sa.CheckConstraint("ended_run_id >= run_id", name="life"),
    )


def upgrade() -> None:
    _create_for_files(
        "location",
        sa.Column("location_id", sa.Text, nullable=False, index=True),
        sa.Column("easting", sa.Float),
        sa.CheckConstraint("easting BETWEEN -1e+08 AND 1e+08", name="easting"),
        sa.Column("northing", sa.Float),
        sa.CheckConstraint("northing BETWEEN -1e+08 AND 1e+08", name="northing"),
        sa.Column("latitude", sa.Float),
        sa.CheckConstraint("latitude BETWEEN -90 AND 90", name="latitude"),
        sa.Column("longitude", sa.Float),
        sa.CheckConstraint("longitude BETWEEN -180 AND 180", name="longitude"),
        sa.Column("ground_level", sa.Float),
        sa.Column("water_depth", sa.Float),
        sa.Column("water_observation", sa.Text),
        sa.Column("sheet", sa.Text, nullable=False),
        sa.Column("row", sa.Integer, nullable=False),
    )
    _create_for_files(
        "layer",
        sa.Column("location_id", sa.Text, nullable=False, index=True),
        sa.Column("top", sa.Float, nullable=False),
        sa.Column("base", sa.Float, nullable=False),
        sa.Column("stratum", sa.Text),
        sa.Column("description", sa.Text),
        sa.Column("unit_weight", sa.Float),
        sa.Column("sheet", sa.Text, nullable=False),
        sa.Column("row", sa.Integer, nullable=False),
        sa.CheckConstraint("top >= 0 AND base >= top", name="depths"),
    )
    _create_for_files(
        "file_column",
        sa.Column("sheet", sa.Text, nullable=False),
        sa.Column("header", sa.Text, nullable=False),
        sa.Column("read_as", sa.Text, nullable=False),
        sa.Column("unit", sa.Text),
        sa.Column("decided_by", sa.Text, nullable=False),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("position", sa.Integer),
        sa.Column("holds", sa.Text, nullable=False),
        sa.Column("identifies", sa.Text),
        sa.Column("conversion", sa.Text),
    )
