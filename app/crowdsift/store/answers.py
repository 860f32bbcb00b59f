"""Reading answers. They are written by `serving` and `imports`, and never changed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa
from numpy.typing import NDArray

from crowdsift.store.database import Connection

_PACKED = np.dtype([("item", ">i4"), ("question", ">i2"), ("contributor", ">i4"), ("yes", "?")])
# As one string of bytes: a million Python rows would take seconds.
_RANGE = sa.text(
    """SELECT string_agg(
        int4send(item) || int2send(question) || int4send(contributor) || boolsend(yes), '')
    FROM answers WHERE project_id = :project AND seq BETWEEN :low AND :high"""
)


async def as_arrays(connection: Connection, project_id: int, low: int, high: int) -> NDArray[Any]:
    packed = await connection.scalar(_RANGE, {"project": project_id, "low": low, "high": high})
    return np.frombuffer(packed or b"", dtype=_PACKED)


class AnswerRow(NamedTuple):
    item: str
    question: str
    contributor: str
    answer: int
    created_at: str
    strategy: str
    set_aside: int


# Subqueries rather than joins, so that no plan can read a whole table for one page.
_ROWS = """SELECT
    (SELECT id FROM items i WHERE i.project_id = :project AND i.number = a.item),
    (SELECT key FROM questions q WHERE q.project_id = :project AND q.number = a.question),
    c.name, yes::int, to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24\\:MI\\:SS"Z"'),
    strategy, c.set_aside::int
    FROM answers a, LATERAL (SELECT name, set_aside FROM contributors
        WHERE project_id = :project AND number = a.contributor LIMIT 1) c
    WHERE a.project_id = :project AND """


async def rows_between(
    connection: Connection, project_id: int, low: int, high: int
) -> Sequence[Sequence[Any]]:
    """In the columns of AnswerRow."""
    query = sa.text(_ROWS + "seq BETWEEN :low AND :high ORDER BY abs(seq)")
    return (
        await connection.execute(query, {"project": project_id, "low": low, "high": high})
    ).all()


async def latest_on_item(
    connection: Connection, project_id: int, item: int, limit: int
) -> list[AnswerRow]:
    query = sa.text(_ROWS + "item = :item ORDER BY created_at DESC LIMIT :limit")
    rows = await connection.execute(query, {"project": project_id, "item": item, "limit": limit})
    return [AnswerRow(*row) for row in rows]


async def arrays_on_item(connection: Connection, project_id: int, item: int) -> NDArray[Any]:
    query = sa.text(
        """SELECT item, question, contributor, yes FROM answers a
        WHERE project_id = :project AND item = :item AND NOT (SELECT set_aside FROM contributors
            WHERE project_id = :project AND number = a.contributor)"""
    )
    rows = await connection.execute(query, {"project": project_id, "item": item})
    return np.array([tuple(row) for row in rows], dtype=_PACKED)
