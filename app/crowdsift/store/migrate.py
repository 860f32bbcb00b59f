"""Bringing a database to the schema of this release."""

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from crowdsift.errors import Conflict
from crowdsift.resources import MIGRATIONS
from crowdsift.store.database import MIGRATING, Connection, wait_for_lock


def _config(connection: sa.Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def is_known(revision: str) -> bool:
    scripts = ScriptDirectory.from_config(_config())
    return any(script.revision == revision for script in scripts.walk_revisions())


async def current_revision(connection: Connection) -> str | None:
    return await connection.run_sync(
        lambda sync: MigrationContext.configure(sync).get_current_revision()
    )


async def migrate(connection: Connection, target: str = "head") -> None:
    """One process at a time, and all or nothing: DDL is transactional in Postgres."""
    await wait_for_lock(connection, MIGRATING, 0)
    revision = await current_revision(connection)
    if revision is not None and not is_known(revision):
        raise Conflict(
            f"This database has the schema {revision!r}, which this release does not know. "
            "Upgrade Crowdsift, or give it a database of its own."
        )
    # Give up rather than queue behind a long transaction, with every request behind us.
    await connection.execute(sa.text("SET LOCAL lock_timeout = '10s'"))
    await connection.run_sync(lambda sync: command.upgrade(_config(sync), target))
