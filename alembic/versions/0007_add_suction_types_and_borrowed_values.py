"""Keep each point's type of suction and its measured Sr, a sample's osmotic suction, and what files borrow."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("point", sa.Column("saturation", sa.Float))
    op.add_column("point", sa.Column("total_suction", sa.Integer))
    with op.batch_alter_table("sample_state") as table:
        table.add_column(sa.Column("osmotic_suction", sa.Float))
        table.create_check_constraint(op.f("ck_sample_state_osmotic_suction"), "osmotic_suction BETWEEN 0 AND 1e+06")
    op.create_table(
        "borrowed_value",
        sa.Column("file_id", sa.Integer, sa.ForeignKey("file.id"), primary_key=True),
        sa.Column("sample", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Float),
        sa.Column("stated", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
