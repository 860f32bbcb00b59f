"""A backup made by each released format must open, whole. Never remake one: add another."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from crowdsift.service import exporting, insight
from crowdsift.service.hub import Hub
from crowdsift.service.orders import Ask
from crowdsift.store import backup
from tests.support import sql

RELEASED = sorted(Path(__file__).with_name("released").glob("*.zip"))


async def reopen(url, path):
    hub = Hub(url)
    with path.open("rb") as source:
        async with hub.database.transaction() as connection:
            await backup.load(connection, source)
    results = b"".join([chunk async for chunk in await exporting.results(hub, "kept", "csv")])
    grid = await hub.desks.ask("kept", Ask("newcomer", ""))
    await insight.refit_now(hub, "kept")
    estimate = await insight.overview(hub, "kept")
    await hub.close()
    return results, len(grid.task.items), estimate["answers"]


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_backup_opens(server, path):
    sql(server.database_url, f"CREATE DATABASE released_{path.stem}")
    url = server.database_url.replace("/postgres?", f"/released_{path.stem}?")
    with ThreadPoolExecutor(1) as thread:
        results, shown, answers = thread.submit(asyncio.run, reopen(url, path)).result()
    assert results.decode().splitlines() == path.with_suffix(".csv").read_text().splitlines()
    assert (shown, answers) == (9, 129)
