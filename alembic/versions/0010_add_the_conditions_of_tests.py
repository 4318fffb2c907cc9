"""Store how a specimen was prepared, the fractions of the USCS, and results of wetting and suction."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    with op.batch_alter_table("sample_state") as table:
        table.drop_constraint(op.f("ck_sample_state_preparation"), type_="check")
        table.create_check_constraint(
            op.f("ck_sample_state_preparation"), "preparation IN ('slurry', 'undisturbed', 'compacted', 'remoulded')"
        )
        for name in ("astm_fines", "astm_gravel"):
            table.add_column(sa.Column(name, sa.Float))
            table.create_check_constraint(op.f(f"ck_sample_state_{name}"), f"{name} BETWEEN 0 AND 100")
    with op.batch_alter_table("reported_value") as table:
        table.add_column(sa.Column("preparation", sa.Text))
        table.drop_constraint(op.f("ck_reported_value_name"), type_="check")
        table.create_check_constraint(
            op.f("ck_reported_value_name"),
            "name IN ('compression_index', 'swelling_index', 'preconsolidation_stress', 'swelling_pressure', 'cole', "
            "'mv', 'cv', 'wetting_strain', 'swell_strain', 'initial_suction')",
        )
    op.add_column("sample_class", sa.Column("liquidity_index_425", sa.Float))
