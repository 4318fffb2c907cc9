"""Know a file by its data, follow its copies and names, and note the issues of a report."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("file", sa.Column("essence", sa.Text))
    op.create_index("ix_file_essence", "file", ["essence"])
    op.add_column("refusal", sa.Column("command", sa.Text))
    op.create_table(
        "renaming",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("file_id", sa.Integer, sa.ForeignKey("file.id"), nullable=False, index=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("run_id", sa.Integer, sa.ForeignKey("run.id"), nullable=False),
    )
    op.create_table(
        "file_copy",
        sa.Column("path", sa.Text, primary_key=True),
        sa.Column("original", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "reissue",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("file_id", sa.Integer, sa.ForeignKey("file.id"), nullable=False),
        sa.Column("other_id", sa.Integer, sa.ForeignKey("file.id"), nullable=False),
        sa.Column("run_id", sa.Integer, sa.ForeignKey("run.id"), nullable=False),
        sa.Column("ended_run_id", sa.Integer, sa.ForeignKey("run.id")),
        sa.CheckConstraint("ended_run_id >= run_id", name="life"),
    )
