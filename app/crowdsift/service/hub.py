"""What the use cases of one process share."""

import asyncio
import time

from crowdsift.service.desk import Desks
from crowdsift.service.published import Published, Shelf
from crowdsift.store import projects
from crowdsift.store.database import Database
from crowdsift.store.projects import Project, Question

# While contributors are at work, an owner's long job rests this many times as long as it works.
_REST = 4


class Hub:
    def __init__(self, database_url: str, public_url: str | None = None) -> None:
        self.database = Database(database_url)
        self.public_url = public_url
        self.shelf = Shelf()
        self.desks = Desks(self.database, self.shelf)
        # Each bounds memory, and leaves connections for other requests.
        self.importing = asyncio.Semaphore(2)
        self.refitting = asyncio.Semaphore(2)

    async def project(self, slug: str) -> Project:
        async with self.database.transaction() as connection:
            return await projects.get(connection, slug)

    async def latest(self, slug: str) -> tuple[Project, list[Question], Published | None]:
        async with self.database.snapshot() as connection:
            project = await projects.get(connection, slug)
            questions = await projects.questions_of(connection, project.id)
            return project, questions, await self.shelf.latest(connection, project)

    @property
    def is_serving(self) -> bool:
        return time.monotonic() - self.desks.used_at < 0.2

    async def give_way(self, worked_seconds: float) -> None:
        await asyncio.sleep(_REST * worked_seconds if self.is_serving else 0)

    async def close(self) -> None:
        await self.desks.close()
        await self.database.close()
