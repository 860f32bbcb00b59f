"""The floor for throughput: a bare FastAPI and SQLAlchemy app, with one statement a request."""

import secrets
import socket
import sys
from typing import Any

import asyncpg
import uvicorn
import uvloop
from fastapi import FastAPI
from pydantic import BaseModel
from sqlalchemy import text
from sqlalchemy.ext.asyncio import create_async_engine

_ITEMS = [{"id": str(n), "text": str(n), "image_url": None} for n in range(9)]
_INSERT = text("INSERT INTO floor (id, contributor) VALUES (:id, :contributor)")
_UPDATE = text("UPDATE floor SET yes = :yes WHERE id = :id")


class Answer(BaseModel):
    task_id: str
    yes: list[str]


async def serve(url: str) -> None:
    engine = create_async_engine(
        "postgresql+asyncpg://",
        async_creator=lambda: asyncpg.connect(url),
        pool_size=10,
        max_overflow=0,
        isolation_level="AUTOCOMMIT",
    )
    async with engine.connect() as connection:
        columns = "id text PRIMARY KEY, contributor text, yes text[]"
        await connection.execute(text(f"CREATE TABLE IF NOT EXISTS floor ({columns})"))
    app = FastAPI()

    @app.get("/next-task")
    async def next_task(project: str, contributor: str) -> dict[str, Any]:
        task_id = secrets.token_hex(16)
        async with engine.connect() as connection:
            await connection.execute(_INSERT, {"id": task_id, "contributor": contributor})
        task = {"task_id": task_id, "question": {"key": "0"}, "items": _ITEMS}
        return {"status": "task", "task": task}

    @app.post("/answer")
    async def answer(given: Answer) -> dict[str, int]:
        async with engine.connect() as connection:
            await connection.execute(_UPDATE, {"id": given.task_id, "yes": given.yes})
        return {"recorded": len(_ITEMS)}

    listener = socket.create_server(("127.0.0.1", 0), backlog=4096)
    print(f"http://127.0.0.1:{listener.getsockname()[1]} needs no token", flush=True)
    await uvicorn.Server(uvicorn.Config(app, log_level="warning")).serve([listener])


if __name__ == "__main__":
    uvloop.run(serve(sys.argv[1]))
