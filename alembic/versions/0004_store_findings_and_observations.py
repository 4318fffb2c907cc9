"""Give each doubt its place in a file, and keep the observations of all correlations in one table."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def _place_doubts() -> None:
    with op.batch_alter_table("doubt") as doubt:
        doubt.add_column(sa.Column("curve_id", sa.Integer))
        doubt.create_foreign_key("fk_doubt_curve_id", "curve", ["curve_id"], ["id"])
        doubt.add_column(sa.Column("position", sa.Integer))
        doubt.add_column(sa.Column("sheet", sa.Text))
        doubt.add_column(sa.Column("row", sa.Integer))
        doubt.add_column(sa.Column("on_reading", sa.Integer, nullable=False, server_default="1"))
    for table in ("property", "reported_value"):
        op.execute(
            f"""UPDATE doubt SET (sheet, row) = (SELECT sheet, row FROM {table}
                WHERE (sample_id, file_id) = (doubt.sample_id, doubt.file_id) AND doubt.name IN (name, ''))
            WHERE row IS NULL"""
        )
    op.add_column("holding", sa.Column("sheet", sa.Text))
    op.add_column("holding", sa.Column("first_row", sa.Integer))


def _gather_observations() -> None:
    """A member is current for as long as its version was."""
    op.create_table(
        "observation",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text, nullable=False, index=True),
        sa.Column("sample_id", sa.Integer, sa.ForeignKey("sample.id"), nullable=False, index=True),
        sa.Column("site", sa.Text, nullable=False),
        sa.Column("predictors", sa.Text),
        sa.Column("y", sa.Float),
        sa.Column("points", sa.Text),
        sa.Column("basis", sa.Text),
        sa.Column("content", sa.Text, nullable=False, index=True),
        sa.Column("replicable", sa.Integer),
        sa.Column("reason", sa.Text, nullable=False),
        sa.Column("run_id", sa.Integer, sa.ForeignKey("run.id"), nullable=False),
        sa.Column("ended_run_id", sa.Integer, sa.ForeignKey("run.id")),
        sa.CheckConstraint("ended_run_id >= run_id", name="life"),
    )
    op.execute(
        """INSERT INTO observation (name, sample_id, site, predictors, y, points, content, reason, run_id, ended_run_id)
        SELECT name, sample_id, site, predictors, y, points, content, reason, run_id, ended_run_id
        FROM vote WHERE name != 'shrinkage_limit'
        UNION ALL
        SELECT name, sample_id, '', predictors, y, NULL, 'sample ' || sample_id, '', run_id, ended_run_id
        FROM member JOIN correlation ON correlation.id = correlation_id
        UNION ALL
        SELECT name, sample_id, '', NULL, NULL, NULL, '', reason, run_id, ended_run_id FROM exclusion"""
    )
    op.create_table(
        "residual",
        sa.Column("correlation_id", sa.Integer, sa.ForeignKey("correlation.id"), primary_key=True),
        sa.Column("sample_id", sa.Integer, sa.ForeignKey("sample.id"), primary_key=True),
        sa.Column("residual", sa.Float, nullable=False),
        sa.Column("loo_residual", sa.Float),
        sa.Column("cooks_distance", sa.Float),
        sa.Column("influential", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.execute(
        """INSERT INTO residual
        SELECT correlation_id, sample_id, residual, loo_residual, cooks_distance, influential FROM member"""
    )
    for table in ("vote", "member", "exclusion"):
        op.drop_table(table)
    op.execute("DELETE FROM setting WHERE name = 'followed shrinkage_limit'")  # it had a constant term of zero


def upgrade() -> None:
    _place_doubts()
    _gather_observations()
    with op.batch_alter_table("correlation") as correlation:  # each release may ship a version 0 of its own
        correlation.drop_constraint("uq_correlation_name", type_="unique")
        correlation.create_index("ix_correlation_name", ["name"])
