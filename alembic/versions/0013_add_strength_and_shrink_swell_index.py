"""Store the undrained strength and the shrink–swell index that a laboratory reports."""

from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    with op.batch_alter_table("reported_value") as table:
        table.drop_constraint(op.f("ck_reported_value_name"), type_="check")
        table.create_check_constraint(
            op.f("ck_reported_value_name"),
            "name IN ('compression_index', 'swelling_index', 'preconsolidation_stress', 'swelling_pressure', 'cole', "
            "'mv', 'cv', 'wetting_strain', 'swell_strain', 'undrained_strength', 'shrink_swell_index', "
            "'initial_suction')",
        )
