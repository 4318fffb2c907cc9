"""Keep the user's own models, the uncertainty of points, covariances, groups of replicates, and whose data are used."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def _versioned_table(name: str, *columns: sa.Column) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer, primary_key=True),
        *columns,
        sa.Column("run_id", sa.Integer, sa.ForeignKey("run.id"), nullable=False),
        sa.Column("ended_run_id", sa.Integer, sa.ForeignKey("run.id")),
        sa.CheckConstraint("ended_run_id >= run_id", name="life"),
    )


def upgrade() -> None:
    _versioned_table(
        "own_model",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("parameters", sa.Text, nullable=False),
        sa.Column("toml", sa.Text, nullable=False),
    )
    _versioned_table(
        "contribution",
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("version", sa.Integer, nullable=False),
        sa.Column("source_id", sa.Integer, sa.ForeignKey("source.id")),
        sa.Column("citation", sa.Text),
        sa.Column("licence", sa.Text),
        sa.Column("n", sa.Integer),
    )
    op.add_column("point", sa.Column("uncertainty", sa.Float))
    op.add_column("parameter", sa.Column("correlations", sa.Text))
    op.add_column("definition", sa.Column("y_name", sa.Text))
    op.add_column("observation", sa.Column("group_name", sa.Text))
    op.add_column("correlation", sa.Column("n_members", sa.Integer))
