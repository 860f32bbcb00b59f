"""The schema. Migrations make it; a test holds the two together.

Items, questions and contributors are numbered from 0 within a project, as the engine wants them.
"""

from typing import Any

import sqlalchemy as sa
from sqlalchemy import BigInteger, Boolean, Column, Double, Integer, LargeBinary, SmallInteger, Text
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

metadata = sa.MetaData(
    naming_convention={
        "pk": "%(table_name)s_pk",
        "fk": "%(table_name)s_%(column_0_name)s_fk",
        "uq": "%(table_name)s_%(column_0_N_name)s_uq",
        "ix": "%(table_name)s_%(column_0_N_name)s_ix",
        "ck": "%(table_name)s_%(constraint_name)s_ck",
    }
)
Moment = sa.DateTime(timezone=True)


def _required(name: str, kind: Any, default: str | None = None) -> Column[Any]:
    return Column(name, kind, nullable=False, server_default=sa.text(default) if default else None)


def _key(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _project(key: bool = True) -> Column[Any]:
    parent = sa.ForeignKey("projects.id", ondelete="CASCADE")
    return Column("project_id", Integer, parent, nullable=False, primary_key=key)


def _project_of_bulk(key: bool = True) -> Column[Any]:
    """With no foreign key. Checking one against a row that every commit rewrites made an import
    crawl. These tables are written under a lock that `projects.delete` also takes."""
    return Column("project_id", Integer, nullable=False, primary_key=key, autoincrement=False)


secrets = sa.Table("secrets", metadata, _key("name", Text), _required("value", Text))

sessions = sa.Table("sessions", metadata, _key("digest", Text), _required("expires_at", Moment))

estimators = sa.Table(
    "estimators",
    metadata,
    _key("name", Text),
    _required("seen_at", Moment),
    _required("busy_seconds", Double),
)

projects = sa.Table(
    "projects",
    metadata,
    Column("id", Integer, sa.Identity(), primary_key=True),
    _required("slug", Text),
    _required("title", Text),
    _required("created_at", Moment, "now()"),
    _required("state", Text, "'open'"),
    _required("clusters", SmallInteger),
    _required("cluster_names", JSONB, "'{}'"),
    _required("items_per_task", SmallInteger),
    _required("strategy", Text),
    Column("budget", BigInteger),
    Column("target_error", Double),
    Column("refit_every", BigInteger),
    _required("task_ttl", Double),
    _required("screening", Boolean),
    Column("instructions", Text),
    Column("language", Text),
    Column("consent_text", Text),
    Column("panel_tasks", Integer),
    Column("completion_code", Text),
    Column("completion_url", Text),
    Column("screened_out_code", Text),
    _required("allowed_origins", ARRAY(Text)),
    _required("site_secret", Text),
    # Never shown: it keys the opaque ids of items and pictures, and the widget's tokens.
    _required("private_key", Text),
    _required("items", Integer, "0"),
    _required("contributors", Integer, "0"),
    _required("collected", BigInteger, "0"),
    _required("imported", BigInteger, "0"),
    _required("task_changes", BigInteger, "0"),
    Column("answered_at", Moment),
    # `revision` counts every change by the owner; `model_revision` those that need a refit.
    _required("revision", BigInteger, "0"),
    _required("model_revision", BigInteger, "0"),
    _required("estimate_version", Integer, "0"),
    Column("trusted_error", Double),
    Column("refit_failure", Text),
    sa.UniqueConstraint("slug"),
    sa.UniqueConstraint("site_secret"),
    sa.CheckConstraint("collected + imported <= budget", name="budget"),
)

questions = sa.Table(
    "questions",
    metadata,
    _project(),
    _key("number", SmallInteger),
    _required("key", Text),
    _required("text", Text),
    _required("retired", Boolean, "false"),
    sa.UniqueConstraint("project_id", "key"),
)

items = sa.Table(
    "items",
    metadata,
    _project_of_bulk(),
    _key("number", Integer),
    _required("id", Text),
    Column("text", Text),
    Column("image_url", Text),
    Column("pin", SmallInteger),
    sa.UniqueConstraint("id", "project_id"),
    sa.Index(None, "project_id", "pin", postgresql_where=sa.text("pin IS NOT NULL")),
)

pictures = sa.Table(
    "pictures",
    metadata,
    _key("id", Text),
    _project(key=False),
    _required("media_type", Text),
    _required("tile", LargeBinary),
    Column("large", LargeBinary),  # empty when the tile already holds every pixel
    sa.Index(None, "project_id"),
)

examples = sa.Table(
    "examples",
    metadata,
    _project(),
    _key("question", SmallInteger),
    _key("picture", Text),
    _required("answer", Boolean),
)

known_answers = sa.Table(
    "known_answers",
    metadata,
    _project(),
    _key("item", Integer),
    _key("question", SmallInteger),
    _required("answer", Boolean),
)

contributors = sa.Table(
    "contributors",
    metadata,
    _project_of_bulk(),
    _key("number", Integer),
    _required("name", Text),
    _required("set_aside", Boolean, "false"),
    _required("screened_out", Boolean, "false"),
    _required("answers", BigInteger, "0"),
    _required("skips", BigInteger, "0"),
    _required("tasks", Integer, "0"),
    _required("seconds", Double, "0"),
    _required("checks", Integer, "0"),
    _required("misses", Integer, "0"),
    # Rises whenever they have seen more pairs, so a process can tell that its copy is stale.
    _required("changes", Integer, "0"),
    Column("enrolled_at", Moment),
    Column("consented_at", Moment),
    Column("study_id", Text),
    Column("session_id", Text),
    sa.UniqueConstraint("name", "project_id"),
    sa.Index(None, "project_id", postgresql_where=sa.text("set_aside")),
)

tasks = sa.Table(
    "tasks",
    metadata,
    _key("id", Text),
    _project_of_bulk(key=False),
    _required("changed", BigInteger),  # the project's `task_changes` when this row last changed
    _required("contributor", Integer),
    _required("question", SmallInteger),
    _required("items", ARRAY(Integer)),
    _required("checks_yes", ARRAY(Integer)),
    _required("checks_no", ARRAY(Integer)),
    _required("strategy", Text),
    _required("issued_at", Moment),
    _required("expires_at", Moment),
    Column("recorded", SmallInteger),
    _required("skipped", ARRAY(Integer)),
    # Fifteen bits of a keyed hash of the asker's address, erased when the task is answered.
    Column("origin", SmallInteger),
    sa.Index(None, "project_id", "changed"),
    sa.Index(None, "contributor", "project_id", postgresql_where=sa.text("recorded IS NOT NULL")),
)

answers = sa.Table(
    "answers",
    metadata,
    _project_of_bulk(),
    # Gapless: 1, 2, … for collected answers and −1, −2, … for imported ones, so that a long
    # import does not need the lock that contributors wait for.
    _key("seq", BigInteger),
    _required("item", Integer),
    _required("question", SmallInteger),
    _required("contributor", Integer),
    _required("yes", Boolean),
    _required("strategy", Text),
    _required("created_at", Moment, "now()"),
    sa.UniqueConstraint("contributor", "project_id", "item", "question"),
    sa.Index(None, "project_id", "item"),
)

estimates = sa.Table(
    "estimates",
    metadata,
    _project(),
    _key("version", Integer),
    _required("created_at", Moment, "now()"),
    _required("answers", BigInteger),
    _required("model_revision", BigInteger),
    _required("expected_error", Double),
    _required("sizes", ARRAY(Integer)),
    _required("profiles", JSONB),
    _required("seconds", Double),
    Column("arrays", LargeBinary),  # kept for the latest only
)

audits = sa.Table(
    "audits",
    metadata,
    _project(),
    _key("number", Integer),
    _required("estimate_version", Integer),
    _required("items", ARRAY(Integer)),
    _required("estimated", ARRAY(SmallInteger)),
    _required("placed", JSONB, "'{}'"),  # item number → the owner's cluster, null for "can't tell"
)

challenges = sa.Table(
    "challenges",
    metadata,
    _key("id", Text),
    _project(key=False),
    _required("created_at", Moment, "now()"),
    _required("hostname", Text),
    _required("step", Integer, "0"),
    _required("grids", JSONB, "'[]'"),
    _required("verdict", Text, "'undecided'"),
    Column("passed_at", Moment),
    _required("used", Boolean, "false"),
    sa.Index(None, "created_at"),
)

BULK = (answers, tasks, contributors, items)
