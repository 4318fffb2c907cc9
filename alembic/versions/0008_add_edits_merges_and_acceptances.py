"""Add the choices edit, merge and accept, and let any choice hold for a selection."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.schema import SchemaItem

revision = "0008"
down_revision = "0007"


def _create_versioned(name: str, *items: SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", sa.Integer, primary_key=True),
        *items,
        sa.Column("run_id", sa.Integer, sa.ForeignKey("run.id"), nullable=False),
        sa.Column("ended_run_id", sa.Integer, sa.ForeignKey("run.id")),
        sa.CheckConstraint("ended_run_id >= run_id", name="life"),
    )


def _link(name: str, table: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{table}.id"), nullable=False, index=True)


def _create_choice(name: str, *items: SchemaItem) -> None:
    why = (sa.Column("reason", sa.Text, nullable=False), sa.Column("made_for", sa.Text))
    _create_versioned(name, _link("sample_id", "sample"), *items, *why)


def upgrade() -> None:
    for table in ("retraction", "restriction", "pool"):
        op.add_column(table, sa.Column("made_for", sa.Text))
    op.add_column("sample_state", sa.Column("edited", sa.Text, nullable=False, server_default=""))
    _create_choice(
        "edit",
        sa.Column("part", sa.Text, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("value", sa.Float),
        sa.Column("text", sa.Text),
        sa.Column("unit", sa.Text, nullable=False),
        sa.Column("said_value", sa.Float),
        sa.Column("said_text", sa.Text),
        sa.CheckConstraint("part IN ('property', 'reported', 'attribute')", name="part"),
    )
    _create_choice("acceptance", sa.Column("flag", sa.Text, nullable=False), sa.Column("covers", sa.Text))
    _create_choice("merger", _link("keep_id", "sample"))
    _create_versioned(
        "rule",
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("selection", sa.Text, nullable=False),
        sa.Column("made_for", sa.Text, nullable=False),
        sa.Column("details", sa.Text, nullable=False),
        sa.Column("reason", sa.Text),
    )
    _create_versioned("lifted_doubt", _link("doubt_id", "doubt"), _link("sample_id", "sample"))
