"""Create the tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "content",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("bytes", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_content")),
        sa.UniqueConstraint("sha256", name=op.f("uq_content_sha256")),
    )
    op.create_table(
        "run",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("command", sa.Text(), nullable=False),
        sa.Column("started_at", sa.Text(), nullable=False),
        sa.Column("finished_at", sa.Text(), nullable=True),
        sa.Column("error", sa.Text(), nullable=True),
        sa.Column("claybase_version", sa.Text(), nullable=False),
        sa.Column("numpy_version", sa.Text(), nullable=False),
        sa.Column("scipy_version", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.CheckConstraint("status IN ('ok', 'failed')", name=op.f("ck_run_status")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_run")),
    )
    op.create_table(
        "seen",
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("stamp", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("path", name=op.f("pk_seen")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "setting",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("pk_setting")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "source",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_source")),
        sa.UniqueConstraint("name", name=op.f("uq_source_name")),
    )
    op.create_table(
        "correlation",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("formula", sa.Text(), nullable=False),
        sa.Column("scale", sa.Text(), nullable=False),
        sa.Column("validity", sa.Text(), nullable=True),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=True),
        sa.Column("r2", sa.Float(), nullable=True),
        sa.Column("rmse", sa.Float(), nullable=True),
        sa.Column("loo_rmse", sa.Float(), nullable=True),
        sa.Column("published_rmse", sa.Float(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_correlation_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_correlation_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_correlation_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_correlation")),
        sa.UniqueConstraint("name", "version", name=op.f("uq_correlation_name")),
    )
    op.create_table(
        "credit",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("citation", sa.Text(), nullable=True),
        sa.Column("licence", sa.Text(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_credit_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_credit_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_credit_run_id")),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], name=op.f("fk_credit_source_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_credit")),
    )
    op.create_table(
        "definition",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("toml", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_definition_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_definition_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_definition_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_definition")),
    )
    op.create_table(
        "file",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("content_id", sa.Integer(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("location", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("options", sa.Text(), nullable=False),
        sa.Column("reading", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_file_life")),
        sa.ForeignKeyConstraint(["content_id"], ["content.id"], name=op.f("fk_file_content_id")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_file_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_file_run_id")),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], name=op.f("fk_file_source_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_file")),
    )
    with op.batch_alter_table("file", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_file_path"), ["path"], unique=False)

    op.create_table(
        "refusal",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("error", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_refusal_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_refusal_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_refusal_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_refusal")),
    )
    op.create_table(
        "sample",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("source_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_sample_run_id")),
        sa.ForeignKeyConstraint(["source_id"], ["source.id"], name=op.f("fk_sample_source_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sample")),
        sa.UniqueConstraint("name", "source_id", name=op.f("uq_sample_name")),
    )
    op.create_table(
        "score",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("quantity", sa.Text(), nullable=False),
        sa.Column("candidate", sa.Text(), nullable=False),
        sa.Column("n", sa.Integer(), nullable=False),
        sa.Column("loo_rmse", sa.Float(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_score_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_score_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_score_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_score")),
    )
    op.create_table(
        "coefficient",
        sa.Column("correlation_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Float(), nullable=False),
        sa.Column("std_error", sa.Float(), nullable=True),
        sa.Column("ci_low", sa.Float(), nullable=True),
        sa.Column("ci_high", sa.Float(), nullable=True),
        sa.ForeignKeyConstraint(["correlation_id"], ["correlation.id"], name=op.f("fk_coefficient_correlation_id")),
        sa.PrimaryKeyConstraint("correlation_id", "name", name=op.f("pk_coefficient")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "curve",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("path", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("x_name", sa.Text(), nullable=False),
        sa.Column("y_name", sa.Text(), nullable=False),
        sa.Column("flags", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("net_stress", sa.Float(), nullable=True),
        sa.Column("initial_void_ratio", sa.Float(), nullable=True),
        sa.Column("initial_saturation", sa.Float(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.CheckConstraint(
            "kind IN ('retention', 'shrinkage', 'suction_shrinkage', 'collapse', 'collapse_strain', 'compression', "
            "'strength', 'stiffness')",
            name=op.f("ck_curve_kind"),
        ),
        sa.CheckConstraint("path IN ('drying', 'wetting', 'loading', 'unloading')", name=op.f("ck_curve_path")),
        sa.CheckConstraint("initial_saturation BETWEEN 0 AND 1.2", name=op.f("ck_curve_initial_saturation")),
        sa.CheckConstraint("initial_void_ratio BETWEEN 0.01 AND 100", name=op.f("ck_curve_initial_void_ratio")),
        sa.CheckConstraint("net_stress BETWEEN 0 AND 1e+06", name=op.f("ck_curve_net_stress")),
        sa.ForeignKeyConstraint(["file_id"], ["file.id"], name=op.f("fk_curve_file_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_curve_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_curve_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_curve")),
        sa.UniqueConstraint("sample_id", "fingerprint", name=op.f("uq_curve_sample_id")),
    )
    op.create_table(
        "exclusion",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_exclusion_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_exclusion_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_exclusion_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_exclusion_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_exclusion")),
    )
    with op.batch_alter_table("exclusion", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_exclusion_name"), ["name"], unique=False)

    op.create_table(
        "member",
        sa.Column("correlation_id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("predictors", sa.Text(), nullable=False),
        sa.Column("y", sa.Float(), nullable=False),
        sa.Column("residual", sa.Float(), nullable=False),
        sa.Column("loo_residual", sa.Float(), nullable=True),
        sa.Column("cooks_distance", sa.Float(), nullable=True),
        sa.Column("influential", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["correlation_id"], ["correlation.id"], name=op.f("fk_member_correlation_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_member_sample_id")),
        sa.PrimaryKeyConstraint("correlation_id", "sample_id", name=op.f("pk_member")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "pending",
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_pending_sample_id")),
        sa.PrimaryKeyConstraint("sample_id", name=op.f("pk_pending")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "property",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=True),
        sa.Column("sheet", sa.Text(), nullable=False),
        sa.Column("value", sa.Float(), nullable=True),
        sa.Column("basis", sa.Text(), nullable=False),
        sa.Column("row", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("basis IN ('measured', 'specimen', 'assumed')", name=op.f("ck_property_basis")),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_property_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_property_ended_run_id")),
        sa.ForeignKeyConstraint(["file_id"], ["file.id"], name=op.f("fk_property_file_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_property_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_property_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_property")),
    )
    with op.batch_alter_table("property", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_property_sample_id"), ["sample_id"], unique=False)

    op.create_table(
        "published",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("y_name", sa.Text(), nullable=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("flags", sa.Text(), nullable=False),
        sa.Column("value", sa.Float(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_published_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_published_ended_run_id")),
        sa.ForeignKeyConstraint(["file_id"], ["file.id"], name=op.f("fk_published_file_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_published_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_published_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_published")),
    )
    with op.batch_alter_table("published", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_published_sample_id"), ["sample_id"], unique=False)

    op.create_table(
        "reject",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("sheet", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("raw", sa.Text(), nullable=False),
        sa.Column("row", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_reject_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_reject_ended_run_id")),
        sa.ForeignKeyConstraint(["file_id"], ["file.id"], name=op.f("fk_reject_file_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_reject_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_reject")),
    )
    with op.batch_alter_table("reject", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_reject_file_id"), ["file_id"], unique=False)

    op.create_table(
        "restriction",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("low", sa.Float(), nullable=True),
        sa.Column("high", sa.Float(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_restriction_life")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_restriction_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_restriction_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_restriction_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_restriction")),
    )
    with op.batch_alter_table("restriction", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_restriction_sample_id"), ["sample_id"], unique=False)

    op.create_table(
        "sample_state",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("liquid_limit", sa.Float(), nullable=True),
        sa.Column("plastic_limit", sa.Float(), nullable=True),
        sa.Column("shrinkage_limit", sa.Float(), nullable=True),
        sa.Column("specific_gravity", sa.Float(), nullable=True),
        sa.Column("initial_void_ratio", sa.Float(), nullable=True),
        sa.Column("initial_saturation", sa.Float(), nullable=True),
        sa.Column("initial_water_content", sa.Float(), nullable=True),
        sa.Column("clay", sa.Float(), nullable=True),
        sa.Column("silt", sa.Float(), nullable=True),
        sa.Column("sand", sa.Float(), nullable=True),
        sa.Column("dry_density", sa.Float(), nullable=True),
        sa.Column("saturated_conductivity", sa.Float(), nullable=True),
        sa.Column("cohesion", sa.Float(), nullable=True),
        sa.Column("friction_angle", sa.Float(), nullable=True),
        sa.Column("non_plastic", sa.Float(), nullable=True),
        sa.Column("generated", sa.Float(), nullable=True),
        sa.Column("preparation", sa.Text(), nullable=True),
        sa.Column("soil", sa.Text(), nullable=True),
        sa.Column("assumed", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint(
            "preparation IN ('slurry', 'undisturbed', 'compacted')", name=op.f("ck_sample_state_preparation")
        ),
        sa.CheckConstraint("clay BETWEEN 0 AND 100", name=op.f("ck_sample_state_clay")),
        sa.CheckConstraint("cohesion BETWEEN 0 AND 100000", name=op.f("ck_sample_state_cohesion")),
        sa.CheckConstraint("dry_density BETWEEN 0.01 AND 4", name=op.f("ck_sample_state_dry_density")),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_sample_state_life")),
        sa.CheckConstraint("friction_angle BETWEEN 0 AND 70", name=op.f("ck_sample_state_friction_angle")),
        sa.CheckConstraint("generated BETWEEN 0 AND 1", name=op.f("ck_sample_state_generated")),
        sa.CheckConstraint("initial_saturation BETWEEN 0 AND 1.2", name=op.f("ck_sample_state_initial_saturation")),
        sa.CheckConstraint("initial_void_ratio BETWEEN 0.01 AND 100", name=op.f("ck_sample_state_initial_void_ratio")),
        sa.CheckConstraint(
            "initial_water_content BETWEEN 0 AND 50", name=op.f("ck_sample_state_initial_water_content")
        ),
        sa.CheckConstraint("liquid_limit BETWEEN 1 AND 2000", name=op.f("ck_sample_state_liquid_limit")),
        sa.CheckConstraint("non_plastic BETWEEN 0 AND 1", name=op.f("ck_sample_state_non_plastic")),
        sa.CheckConstraint("plastic_limit BETWEEN 1 AND 1500", name=op.f("ck_sample_state_plastic_limit")),
        sa.CheckConstraint("sand BETWEEN 0 AND 100", name=op.f("ck_sample_state_sand")),
        sa.CheckConstraint(
            "saturated_conductivity BETWEEN 0 AND 10", name=op.f("ck_sample_state_saturated_conductivity")
        ),
        sa.CheckConstraint("shrinkage_limit BETWEEN 1 AND 500", name=op.f("ck_sample_state_shrinkage_limit")),
        sa.CheckConstraint("silt BETWEEN 0 AND 100", name=op.f("ck_sample_state_silt")),
        sa.CheckConstraint("specific_gravity BETWEEN 1.05 AND 6", name=op.f("ck_sample_state_specific_gravity")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_sample_state_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_sample_state_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_sample_state_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sample_state")),
    )
    with op.batch_alter_table("sample_state", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_sample_state_sample_id"), ["sample_id"], unique=False)

    op.create_table(
        "curve_state",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("curve_id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("n_points", sa.Integer(), nullable=False),
        sa.Column("retracted", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_curve_state_life")),
        sa.ForeignKeyConstraint(["curve_id"], ["curve.id"], name=op.f("fk_curve_state_curve_id")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_curve_state_ended_run_id")),
        sa.ForeignKeyConstraint(["file_id"], ["file.id"], name=op.f("fk_curve_state_file_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_curve_state_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_curve_state")),
    )
    with op.batch_alter_table("curve_state", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_curve_state_curve_id"), ["curve_id"], unique=False)

    op.create_table(
        "derived_value",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("curve_id", sa.Integer(), nullable=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("flags", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("fit_ids", sa.Text(), nullable=False),
        sa.Column("value", sa.Float(), nullable=True),
        sa.Column("ci_low", sa.Float(), nullable=True),
        sa.Column("ci_high", sa.Float(), nullable=True),
        sa.Column("stress_low", sa.Float(), nullable=True),
        sa.Column("stress_high", sa.Float(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_derived_value_life")),
        sa.CheckConstraint("value IS NOT NULL OR reason IS NOT NULL", name=op.f("ck_derived_value_reason")),
        sa.ForeignKeyConstraint(["curve_id"], ["curve.id"], name=op.f("fk_derived_value_curve_id")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_derived_value_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_derived_value_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_derived_value_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_derived_value")),
    )
    with op.batch_alter_table("derived_value", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_derived_value_sample_id"), ["sample_id"], unique=False)

    op.create_table(
        "fit",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("sample_id", sa.Integer(), nullable=False),
        sa.Column("curve_id", sa.Integer(), nullable=True),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("model", sa.Text(), nullable=False),
        sa.Column("y_name", sa.Text(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("flags", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("n_points", sa.Integer(), nullable=True),
        sa.Column("n_free", sa.Integer(), nullable=True),
        sa.Column("sse", sa.Float(), nullable=True),
        sa.Column("rmse", sa.Float(), nullable=True),
        sa.Column("r2", sa.Float(), nullable=True),
        sa.Column("aicc", sa.Float(), nullable=True),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("(origin = 'fitted' AND status = 'ok') = (sse IS NOT NULL)", name=op.f("ck_fit_sse")),
        sa.CheckConstraint("(origin = 'published') = (curve_id IS NULL)", name=op.f("ck_fit_curve")),
        sa.CheckConstraint("origin IN ('fitted', 'published')", name=op.f("ck_fit_origin")),
        sa.CheckConstraint("status IN ('ok', 'too_few_points', 'missing_input', 'failed')", name=op.f("ck_fit_status")),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_fit_life")),
        sa.ForeignKeyConstraint(["curve_id"], ["curve.id"], name=op.f("fk_fit_curve_id")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_fit_ended_run_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_fit_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_fit_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_fit")),
    )
    with op.batch_alter_table("fit", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_fit_curve_id"), ["curve_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_fit_sample_id"), ["sample_id"], unique=False)

    op.create_table(
        "holding",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("curve_id", sa.Integer(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_holding_life")),
        sa.ForeignKeyConstraint(["curve_id"], ["curve.id"], name=op.f("fk_holding_curve_id")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_holding_ended_run_id")),
        sa.ForeignKeyConstraint(["file_id"], ["file.id"], name=op.f("fk_holding_file_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_holding_run_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_holding")),
    )
    with op.batch_alter_table("holding", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_holding_curve_id"), ["curve_id"], unique=False)

    op.create_table(
        "point",
        sa.Column("curve_id", sa.Integer(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("inundated", sa.Integer(), nullable=True),
        sa.Column("row", sa.Integer(), nullable=False),
        sa.Column("x", sa.Float(), nullable=False),
        sa.Column("y", sa.Float(), nullable=False),
        sa.Column("stress", sa.Float(), nullable=True),
        sa.Column("sheet", sa.Text(), nullable=False),
        sa.CheckConstraint("x >= 0 AND y >= -1", name=op.f("ck_point_range")),
        sa.ForeignKeyConstraint(["curve_id"], ["curve.id"], name=op.f("fk_point_curve_id")),
        sa.PrimaryKeyConstraint("curve_id", "position", name=op.f("pk_point")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "retraction",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("target", sa.Text(), nullable=False),
        sa.Column("file_id", sa.Integer(), nullable=True),
        sa.Column("sample_id", sa.Integer(), nullable=True),
        sa.Column("curve_id", sa.Integer(), nullable=True),
        sa.Column("position", sa.Integer(), nullable=True),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("ended_run_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("target IN ('file', 'sample', 'curve', 'point')", name=op.f("ck_retraction_target")),
        sa.CheckConstraint("ended_run_id >= run_id", name=op.f("ck_retraction_life")),
        sa.ForeignKeyConstraint(["curve_id"], ["curve.id"], name=op.f("fk_retraction_curve_id")),
        sa.ForeignKeyConstraint(["ended_run_id"], ["run.id"], name=op.f("fk_retraction_ended_run_id")),
        sa.ForeignKeyConstraint(["file_id"], ["file.id"], name=op.f("fk_retraction_file_id")),
        sa.ForeignKeyConstraint(["run_id"], ["run.id"], name=op.f("fk_retraction_run_id")),
        sa.ForeignKeyConstraint(["sample_id"], ["sample.id"], name=op.f("fk_retraction_sample_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_retraction")),
    )
    with op.batch_alter_table("retraction", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_retraction_curve_id"), ["curve_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_retraction_file_id"), ["file_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_retraction_sample_id"), ["sample_id"], unique=False)

    op.create_table(
        "parameter",
        sa.Column("fit_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("flags", sa.Text(), nullable=False),
        sa.Column("value", sa.Float(), nullable=False),
        sa.Column("std_error", sa.Float(), nullable=True),
        sa.Column("ci_low", sa.Float(), nullable=True),
        sa.Column("ci_high", sa.Float(), nullable=True),
        sa.Column("fixed", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["fit_id"], ["fit.id"], name=op.f("fk_parameter_fit_id")),
        sa.PrimaryKeyConstraint("fit_id", "name", name=op.f("pk_parameter")),
        sqlite_with_rowid=False,
    )
