"""Let a parameter be fixed on one path only."""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("restriction", sa.Column("path", sa.Text))
