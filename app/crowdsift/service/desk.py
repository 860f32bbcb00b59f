"""A project's desk: it gathers the orders that arrive together, and commits them together.

The project's row is locked through each commit, which is what keeps the budget across processes.
Sharing the commit keeps that from capping a project at one task for each disk flush.
"""

import asyncio
import logging
import re
import time
from collections import deque
from collections.abc import Callable

from crowdsift import logs
from crowdsift.errors import NotFound, Problem, Unavailable
from crowdsift.service.batch import Batch
from crowdsift.service.grids import Grid
from crowdsift.service.issuing import issue
from crowdsift.service.ledger import Ledger
from crowdsift.service.orders import Ask, NoTask, Order, Outcome, Settle, Submit
from crowdsift.service.published import Shelf
from crowdsift.service.recording import record, unknown_task
from crowdsift.store import projects
from crowdsift.store.database import Database, DatabaseAway

_LARGEST_BATCH = 128
_BATCH_SECONDS = 15
_IDLE_SECONDS = 1800
_TASK_ID = re.compile(r"([0-9a-f]{1,7})-[0-9a-f]{32}")


class Desk:
    def __init__(self, database: Database, shelf: Shelf, slug: str) -> None:
        self._database, self._shelf, self._slug = database, shelf, slug
        self.ledger: Ledger | None = None
        self._waiting: deque[tuple[Order, asyncio.Future[Outcome]]] = deque()
        self.clerk: asyncio.Task[None] | None = None
        self._away = False
        self.used_at = time.monotonic()

    def handle(self, order: Order, on_idle: Callable[[], None]) -> asyncio.Future[Outcome]:
        """The future is done only after the commit."""
        future: asyncio.Future[Outcome] = asyncio.get_running_loop().create_future()
        self._waiting.append((order, future))
        self.used_at = time.monotonic()
        self.clerk = self.clerk or asyncio.create_task(self._work(on_idle))
        return future

    def forget(self) -> None:
        if self.ledger:
            self.ledger.close()
        self.ledger = None

    async def _work(self, on_idle: Callable[[], None]) -> None:
        while self._waiting:
            taken = [
                self._waiting.popleft() for _ in range(min(len(self._waiting), _LARGEST_BATCH))
            ]
            outcomes = await self._outcomes([order for order, _ in taken])
            for (_, future), outcome in zip(taken, outcomes, strict=True):
                if future.cancelled():
                    continue
                if isinstance(outcome, Exception):
                    future.set_exception(outcome)
                else:
                    future.set_result(outcome)
        self.clerk = None
        on_idle()

    async def _outcomes(self, orders: list[Order]) -> list[Outcome | Exception]:
        """A second try is safe, since orders can be repeated. It mends a dropped connection, or
        a project that was deleted and made again."""
        failure: Exception
        for _ in range(2):
            fresh = self.ledger is None
            try:
                outcomes = await self._commit(orders)
                self._away = False
                return outcomes
            except Exception as error:
                self.forget()
                failure = error
                if isinstance(error, TimeoutError) or (fresh and isinstance(error, NotFound)):
                    break
        if isinstance(failure, TimeoutError):
            failure = DatabaseAway(failure)
        if isinstance(failure, DatabaseAway) and not self._away:
            self._away = True
            logs.event("database away", logging.WARNING, cause=failure.cause)
        if not isinstance(failure, Problem):
            logging.getLogger("crowdsift").error("batch failed", exc_info=failure)
            failure = Unavailable("The request could not be stored. Send it again in a moment.")
        return [failure] * len(orders)

    async def _commit(self, orders: list[Order]) -> list[Outcome | Exception]:
        ledger = self.ledger = self.ledger or await Ledger.load(
            self._database, self._shelf, self._slug
        )
        if any(isinstance(order, Ask) for order in orders):
            await ledger.pace()
        outcomes: dict[int, Outcome | Exception] = {}
        async with (
            asyncio.timeout(_BATCH_SECONDS),
            self._database.transaction(serving=True) as connection,
        ):
            batch = Batch(ledger, await ledger.lock(connection))
            await batch.read(connection, orders)
            # Answers first: they free budget, and inform the tasks that follow.
            for index, order in enumerate(orders):
                if not isinstance(order, Ask):
                    try:
                        outcomes[index] = record(batch, order)
                    except Problem as problem:
                        outcomes[index] = problem
            ledger.add_answers(batch.writes.answers)
            for index, order in enumerate(orders):
                if isinstance(order, Ask):
                    outcomes[index] = issue(batch, order)
            await batch.write(connection)
        return [outcomes[index] for index in range(len(orders))]


class Desks:
    """The desks of this process."""

    def __init__(self, database: Database, shelf: Shelf) -> None:
        self._database, self._shelf = database, shelf
        self._by_slug: dict[str, Desk] = {}
        self._slugs: dict[int, str] = {}
        self.used_at = self._tidied_at = -float("inf")

    async def ask(self, slug: str, order: Ask) -> Grid | NoTask:
        outcome = await self._handle(slug, order)
        assert not isinstance(outcome, int)
        return outcome

    async def submit(self, order: Submit | Settle) -> int:
        match = _TASK_ID.fullmatch(order.task_id)
        if not match:
            raise unknown_task()
        project_id = int(match[1], 16)
        try:
            if project_id not in self._slugs:
                async with self._database.transaction() as connection:
                    self._slugs[project_id] = (await projects.get(connection, project_id)).slug
            outcome = await self._handle(self._slugs[project_id], order)
        except NotFound:
            raise unknown_task() from None
        assert isinstance(outcome, int)
        return outcome

    async def close(self) -> None:
        for desk in list(self._by_slug.values()):
            if desk.clerk:
                await desk.clerk
            desk.forget()

    def _handle(self, slug: str, order: Order) -> asyncio.Future[Outcome]:
        self.used_at = time.monotonic()
        if slug not in self._by_slug:
            self._by_slug[slug] = Desk(self._database, self._shelf, slug)
        return self._by_slug[slug].handle(order, lambda: self._tidy(slug))

    def _tidy(self, slug: str) -> None:
        """Drop the desk of a project that does not exist, and now and then those long unused."""
        if self._by_slug[slug].ledger is None:
            del self._by_slug[slug]
        if self.used_at - self._tidied_at > 60:
            self._tidied_at = self.used_at
            for name, desk in list(self._by_slug.items()):
                if not desk.clerk and self.used_at - desk.used_at > _IDLE_SECONDS:
                    self._by_slug.pop(name).forget()
