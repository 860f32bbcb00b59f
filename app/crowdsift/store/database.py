"""Connections, and the line between a database that is away and a fault of ours."""

from collections.abc import AsyncIterator, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, contextmanager, nullcontext
from typing import Any

import asyncpg
from sqlalchemy import exc, text
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine, create_async_engine

from crowdsift.errors import InputError, Unavailable

Connection = AsyncConnection

# SQLSTATE classes: connection, read-only, authorisation, no such database, deadlock,
# out of resources, locks, shutdown, I/O.
_AWAY = ("08", "25", "28", "3D", "40", "53", "55", "57", "58")
_SESSION = {
    "application_name": "crowdsift",
    "synchronous_commit": "on",
    # Every query goes by an index. Statistics lag behind a new project, and plans made from
    # them would scan it whole.
    "enable_seqscan": "off",
    "plan_cache_mode": "force_generic_plan",
    "jit": "off",
    # A frozen process must not hold a project's lock for ever.
    "idle_in_transaction_session_timeout": "60s",
}


class DatabaseAway(Unavailable):
    def __init__(self, cause: BaseException) -> None:
        super().__init__(
            "The database cannot be reached or written to just now. Send this again in a moment."
        )
        self.cause = f"{type(cause).__name__}: {cause}".splitlines()[0]


@contextmanager
def outages() -> Iterator[None]:
    try:
        yield
    except (OSError, exc.TimeoutError, asyncpg.InterfaceError) as error:
        raise DatabaseAway(error) from error
    except (exc.DBAPIError, asyncpg.PostgresError, asyncpg.InternalClientError) as error:
        cause = getattr(error, "orig", None) or error
        state = getattr(cause, "sqlstate", None) or "08"
        if getattr(error, "connection_invalidated", False) or state.startswith(_AWAY):
            raise DatabaseAway(cause) from error
        raise


def _engine(url: str, size: int, pre_ping: bool) -> AsyncEngine:
    # asyncpg reads the URL itself, since it knows libpq's options, such as sslmode.
    return create_async_engine(
        "postgresql+asyncpg://",
        async_creator=lambda: asyncpg.connect(url, timeout=5, server_settings=_SESSION),
        pool_size=size,
        max_overflow=0,
        pool_timeout=20,
        pool_pre_ping=pre_ping,
        hide_parameters=True,
    )


class Database:
    """Two pools, so that an owner's slow work never takes a contributor's connection."""

    def __init__(self, url: str) -> None:
        scheme, _, rest = url.partition("://")
        if scheme.partition("+")[0] not in ("postgresql", "postgres"):
            raise InputError("CROWDSIFT_DATABASE_URL must start with postgresql://")
        self._general = _engine(f"postgresql://{rest}", 6, pre_ping=True)
        self._serving = _engine(f"postgresql://{rest}", 4, pre_ping=False)

    @asynccontextmanager
    async def transaction(self, serving: bool = False) -> AsyncIterator[Connection]:
        with outages():
            async with (self._serving if serving else self._general).begin() as connection:
                yield connection

    @asynccontextmanager
    async def snapshot(self) -> AsyncIterator[Connection]:
        """A transaction in which every read sees the same moment."""
        async with self.transaction() as connection:
            await connection.execute(text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"))
            yield connection

    def reuse(self, connection: Connection | None) -> AbstractAsyncContextManager[Connection]:
        """The caller's transaction if it has one, else a new one."""
        return nullcontext(connection) if connection else self.transaction()

    @asynccontextmanager
    async def try_lock(self, kind: int, key: int) -> AsyncIterator[bool]:
        """An advisory lock, held outside any transaction. It ends with its process."""
        with outages():
            async with self._general.connect() as connection:
                await connection.execution_options(isolation_level="AUTOCOMMIT")
                lock = {"kind": kind, "key": key}
                got = await connection.scalar(
                    text("SELECT pg_try_advisory_lock(:kind, :key)"), lock
                )
                try:
                    yield bool(got)
                finally:
                    if got:
                        await connection.execute(
                            text("SELECT pg_advisory_unlock(:kind, :key)"), lock
                        )

    async def check_writable(self) -> None:
        async with self.transaction() as connection:
            if await connection.scalar(text("SHOW transaction_read_only")) == "on":
                raise DatabaseAway(PermissionError("the database is read-only"))

    async def close(self) -> None:
        await self._general.dispose()
        await self._serving.dispose()


# The kinds of advisory lock.
MIGRATING, ESTIMATING, IMPORTING = range(0x63730, 0x63733)


async def wait_for_lock(connection: Connection, kind: int, key: int) -> None:
    """Held until the transaction ends."""
    lock = {"kind": kind, "key": key}
    await connection.execute(text("SELECT pg_advisory_xact_lock(:kind, :key)"), lock)


async def driver(connection: Connection) -> Any:
    """asyncpg's own connection, for COPY. A statement must have opened the transaction."""
    return (await connection.get_raw_connection()).driver_connection
