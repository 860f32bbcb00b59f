"""The first schema."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "estimators",
        sa.Column("name", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("seen_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("busy_seconds", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("estimators_pk")),
    )
    op.create_table(
        "projects",
        sa.Column("id", sa.Integer(), sa.Identity(always=False), nullable=False),
        sa.Column("slug", sa.Text(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("state", sa.Text(), server_default=sa.text("'open'"), nullable=False),
        sa.Column("clusters", sa.SmallInteger(), nullable=False),
        sa.Column(
            "cluster_names",
            postgresql.JSONB(astext_type=sa.Text()),
            server_default=sa.text("'{}'"),
            nullable=False,
        ),
        sa.Column("items_per_task", sa.SmallInteger(), nullable=False),
        sa.Column("strategy", sa.Text(), nullable=False),
        sa.Column("budget", sa.BigInteger(), nullable=True),
        sa.Column("target_error", sa.Double(), nullable=True),
        sa.Column("refit_every", sa.BigInteger(), nullable=True),
        sa.Column("task_ttl", sa.Double(), nullable=False),
        sa.Column("screening", sa.Boolean(), nullable=False),
        sa.Column("instructions", sa.Text(), nullable=True),
        sa.Column("language", sa.Text(), nullable=True),
        sa.Column("consent_text", sa.Text(), nullable=True),
        sa.Column("panel_tasks", sa.Integer(), nullable=True),
        sa.Column("completion_code", sa.Text(), nullable=True),
        sa.Column("completion_url", sa.Text(), nullable=True),
        sa.Column("screened_out_code", sa.Text(), nullable=True),
        sa.Column("allowed_origins", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.Column("site_secret", sa.Text(), nullable=False),
        sa.Column("private_key", sa.Text(), nullable=False),
        sa.Column("items", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("contributors", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("collected", sa.BigInteger(), server_default=sa.text("0"), nullable=False),
        sa.Column("imported", sa.BigInteger(), server_default=sa.text("0"), nullable=False),
        sa.Column("task_changes", sa.BigInteger(), server_default=sa.text("0"), nullable=False),
        sa.Column("answered_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("revision", sa.BigInteger(), server_default=sa.text("0"), nullable=False),
        sa.Column("model_revision", sa.BigInteger(), server_default=sa.text("0"), nullable=False),
        sa.Column("estimate_version", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("trusted_error", sa.Double(), nullable=True),
        sa.Column("refit_failure", sa.Text(), nullable=True),
        sa.CheckConstraint("collected + imported <= budget", name=op.f("projects_budget_ck")),
        sa.PrimaryKeyConstraint("id", name=op.f("projects_pk")),
        sa.UniqueConstraint("site_secret", name=op.f("projects_site_secret_uq")),
        sa.UniqueConstraint("slug", name=op.f("projects_slug_uq")),
    )
    op.create_table(
        "secrets",
        sa.Column("name", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("secrets_pk")),
    )
    op.create_table(
        "sessions",
        sa.Column("digest", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("sessions_pk")),
    )
    op.create_table(
        "answers",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("seq", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("item", sa.Integer(), nullable=False),
        sa.Column("question", sa.SmallInteger(), nullable=False),
        sa.Column("contributor", sa.Integer(), nullable=False),
        sa.Column("yes", sa.Boolean(), nullable=False),
        sa.Column("strategy", sa.Text(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.PrimaryKeyConstraint("project_id", "seq", name=op.f("answers_pk")),
        sa.UniqueConstraint(
            "contributor",
            "project_id",
            "item",
            "question",
            name=op.f("answers_contributor_project_id_item_question_uq"),
        ),
    )
    op.create_index(
        op.f("answers_project_id_item_ix"), "answers", ["project_id", "item"], unique=False
    )
    op.create_table(
        "audits",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("estimate_version", sa.Integer(), nullable=False),
        sa.Column("items", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("estimated", postgresql.ARRAY(sa.SmallInteger()), nullable=False),
        sa.Column(
            "placed",
            postgresql.JSONB(astext_type=sa.Text()),
            server_default=sa.text("'{}'"),
            nullable=False,
        ),
        sa.ForeignKeyConstraint(
            ["project_id"], ["projects.id"], name=op.f("audits_project_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("project_id", "number", name=op.f("audits_pk")),
    )
    op.create_table(
        "challenges",
        sa.Column("id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("hostname", sa.Text(), nullable=False),
        sa.Column("step", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column(
            "grids",
            postgresql.JSONB(astext_type=sa.Text()),
            server_default=sa.text("'[]'"),
            nullable=False,
        ),
        sa.Column("verdict", sa.Text(), server_default=sa.text("'undecided'"), nullable=False),
        sa.Column("passed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("used", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.ForeignKeyConstraint(
            ["project_id"],
            ["projects.id"],
            name=op.f("challenges_project_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("challenges_pk")),
    )
    op.create_index(op.f("challenges_created_at_ix"), "challenges", ["created_at"], unique=False)
    op.create_table(
        "contributors",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("set_aside", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("screened_out", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("answers", sa.BigInteger(), server_default=sa.text("0"), nullable=False),
        sa.Column("skips", sa.BigInteger(), server_default=sa.text("0"), nullable=False),
        sa.Column("tasks", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("seconds", sa.Double(), server_default=sa.text("0"), nullable=False),
        sa.Column("checks", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("misses", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("changes", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("enrolled_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("consented_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("study_id", sa.Text(), nullable=True),
        sa.Column("session_id", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("project_id", "number", name=op.f("contributors_pk")),
        sa.UniqueConstraint("name", "project_id", name=op.f("contributors_name_project_id_uq")),
    )
    op.create_index(
        op.f("contributors_project_id_ix"),
        "contributors",
        ["project_id"],
        unique=False,
        postgresql_where=sa.text("set_aside"),
    )
    op.create_table(
        "estimates",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column(
            "created_at",
            sa.DateTime(timezone=True),
            server_default=sa.text("now()"),
            nullable=False,
        ),
        sa.Column("answers", sa.BigInteger(), nullable=False),
        sa.Column("model_revision", sa.BigInteger(), nullable=False),
        sa.Column("expected_error", sa.Double(), nullable=False),
        sa.Column("sizes", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("profiles", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column("seconds", sa.Double(), nullable=False),
        sa.Column("arrays", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["project_id"],
            ["projects.id"],
            name=op.f("estimates_project_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("project_id", "version", name=op.f("estimates_pk")),
    )
    op.create_table(
        "examples",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("question", sa.SmallInteger(), autoincrement=False, nullable=False),
        sa.Column("picture", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("answer", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["project_id"], ["projects.id"], name=op.f("examples_project_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("project_id", "question", "picture", name=op.f("examples_pk")),
    )
    op.create_table(
        "items",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=True),
        sa.Column("image_url", sa.Text(), nullable=True),
        sa.Column("pin", sa.SmallInteger(), nullable=True),
        sa.PrimaryKeyConstraint("project_id", "number", name=op.f("items_pk")),
        sa.UniqueConstraint("id", "project_id", name=op.f("items_id_project_id_uq")),
    )
    op.create_index(
        op.f("items_project_id_pin_ix"),
        "items",
        ["project_id", "pin"],
        unique=False,
        postgresql_where=sa.text("pin IS NOT NULL"),
    )
    op.create_table(
        "known_answers",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("item", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("question", sa.SmallInteger(), autoincrement=False, nullable=False),
        sa.Column("answer", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["project_id"],
            ["projects.id"],
            name=op.f("known_answers_project_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("project_id", "item", "question", name=op.f("known_answers_pk")),
    )
    op.create_table(
        "pictures",
        sa.Column("id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("media_type", sa.Text(), nullable=False),
        sa.Column("tile", sa.LargeBinary(), nullable=False),
        sa.Column("large", sa.LargeBinary(), nullable=True),
        sa.ForeignKeyConstraint(
            ["project_id"], ["projects.id"], name=op.f("pictures_project_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pictures_pk")),
    )
    op.create_index(op.f("pictures_project_id_ix"), "pictures", ["project_id"], unique=False)
    op.create_table(
        "questions",
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("number", sa.SmallInteger(), autoincrement=False, nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("retired", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.ForeignKeyConstraint(
            ["project_id"],
            ["projects.id"],
            name=op.f("questions_project_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("project_id", "number", name=op.f("questions_pk")),
        sa.UniqueConstraint("project_id", "key", name=op.f("questions_project_id_key_uq")),
    )
    op.create_table(
        "tasks",
        sa.Column("id", sa.Text(), autoincrement=False, nullable=False),
        sa.Column("project_id", sa.Integer(), nullable=False),
        sa.Column("changed", sa.BigInteger(), nullable=False),
        sa.Column("contributor", sa.Integer(), nullable=False),
        sa.Column("question", sa.SmallInteger(), nullable=False),
        sa.Column("items", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("checks_yes", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("checks_no", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("strategy", sa.Text(), nullable=False),
        sa.Column("issued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("recorded", sa.SmallInteger(), nullable=True),
        sa.Column("skipped", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("origin", sa.SmallInteger(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("tasks_pk")),
    )
    op.create_index(
        op.f("tasks_contributor_project_id_ix"),
        "tasks",
        ["contributor", "project_id"],
        unique=False,
        postgresql_where=sa.text("recorded IS NOT NULL"),
    )
    op.create_index(
        op.f("tasks_project_id_changed_ix"), "tasks", ["project_id", "changed"], unique=False
    )
