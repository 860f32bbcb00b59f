"""Bulk loading. Rows are copied into temporary tables, checked there, and then merged.

Callers hold the project's import lock, not the lock that contributors wait for.
"""

from pathlib import Path
from typing import Any

import sqlalchemy as sa

from crowdsift.store.database import Connection, driver

_STAGES = {
    "new_items": "position int, place text, id text, text text, image_url text",
    # `position` is the number that the file's own answers use for each name.
    "named_items": "position int, place text, id text",
    "named_people": "position int, name text, set_aside bool",
    "new_answers": "position int, item int, question smallint, contributor int, yes bool",
}
# From this many new rows on, the planner's statistics are refreshed at once.
_ANALYZE_ROWS = 20_000


async def _run(
    connection: Connection, sql: str, **values: Any
) -> sa.CursorResult[*tuple[Any, ...]]:
    return await connection.execute(sa.text(sql), values)


async def stage(connection: Connection, table: str, source: Path) -> None:
    """Load a CSV file, in which only an unquoted empty field is NULL."""
    await _run(connection, "SET LOCAL enable_seqscan = on")
    await _run(connection, "SET LOCAL plan_cache_mode = force_custom_plan")
    await _run(connection, "SET LOCAL work_mem = '64MB'")
    await _run(connection, f"CREATE TEMP TABLE {table} ({_STAGES[table]}) ON COMMIT DROP")
    await (await driver(connection)).copy_to_table(table, source=source, format="csv")
    await _run(connection, f"ANALYZE {table}")


async def conflicting_item(connection: Connection) -> tuple[str, str, str] | None:
    """An id that the staged file gives two contents, and the two places."""
    rows = await _run(
        connection,
        """SELECT id, first, place FROM (
            SELECT *, first_value(place) OVER same AS first,
                (text, image_url) IS DISTINCT FROM
                (first_value(text) OVER same, first_value(image_url) OVER same) AS differs
            FROM new_items WINDOW same AS (PARTITION BY id ORDER BY position)
        ) rows WHERE differs ORDER BY position LIMIT 1""",
    )
    return next(((row[0], row[1], row[2]) for row in rows), None)


# A scalar subquery is always an index look-up, whatever the statistics say.
_ITEM_NUMBER = "(SELECT number FROM items i WHERE project_id + 0 = :project AND i.id = n.id)"
_PERSON_NUMBER = (
    "(SELECT number FROM contributors c WHERE project_id + 0 = :project AND c.name = n.name)"
)


_IS_PICTURE = r"id ~* '^https?://\S+\.(jpe?g|png|webp|gif)$'"


async def _resolve(connection: Connection, name: str, select: str, project_id: int) -> None:
    await _run(connection, "SET LOCAL enable_seqscan = off")
    await _run(
        connection, f"CREATE TEMP TABLE {name} ON COMMIT DROP AS {select}", project=project_id
    )
    await _run(connection, "SET LOCAL enable_seqscan = on")
    await _run(connection, f"ANALYZE {name}")


async def count_new_items(connection: Connection, project_id: int) -> tuple[int, int]:
    """How many staged items are new, and how many are known."""
    select = f"""SELECT DISTINCT ON (id) *, {_ITEM_NUMBER} AS number
        FROM new_items n ORDER BY id, position"""
    await _resolve(connection, "resolved", select, project_id)
    row = (await _run(connection, "SELECT count(*), count(number) FROM resolved")).one()
    return row[0] - row[1], row[1]


async def merge_items(connection: Connection, project_id: int, first_number: int) -> None:
    """Add the new items and update the known ones. NULL keeps a value, and '' clears it."""
    await _run(
        connection,
        """INSERT INTO items AS i (project_id, number, id, text, image_url)
        SELECT :project, coalesce(number, :first - 1 + count(*) FILTER (WHERE number IS NULL)
            OVER (ORDER BY position)), id,
            CASE WHEN number IS NULL THEN nullif(text, '') ELSE text END,
            CASE WHEN number IS NULL THEN nullif(image_url, '') ELSE image_url END FROM resolved
        ON CONFLICT (project_id, number) DO UPDATE SET
            text = nullif(coalesce(excluded.text, i.text), ''),
            image_url = nullif(coalesce(excluded.image_url, i.image_url), '')""",
        project=project_id,
        first=first_number,
    )


async def resolve_names(
    connection: Connection, project_id: int
) -> tuple[int, tuple[str, str] | None, int]:
    """The number of unknown items, the id and place of the first, and of unknown contributors."""
    select = f"SELECT *, {_ITEM_NUMBER} AS number FROM named_items n"
    await _resolve(connection, "item_numbers", select, project_id)
    select = f"SELECT *, {_PERSON_NUMBER} AS number FROM named_people n"
    await _resolve(connection, "people_numbers", select, project_id)
    unknown = "FROM item_numbers WHERE number IS NULL"
    items = (await _run(connection, f"SELECT count(*) {unknown}")).scalar_one()
    first = (
        await _run(connection, f"SELECT id, place {unknown} ORDER BY position LIMIT 1")
    ).first()
    people = await _run(connection, "SELECT count(*) FROM people_numbers WHERE number IS NULL")
    return items, first and (first[0], first[1]), people.scalar_one()


async def add_named(
    connection: Connection, project_id: int, first_item: int, first_person: int
) -> None:
    """Create the items and contributors that only the answers name."""
    for table, first, insert in (
        (
            "item_numbers",
            first_item,
            "items (project_id, number, id, text, image_url) SELECT :project, number, id, "
            f"CASE WHEN NOT {_IS_PICTURE} THEN id END, CASE WHEN {_IS_PICTURE} THEN id END",
        ),
        (
            "people_numbers",
            first_person,
            "contributors (project_id, number, name, set_aside) "
            "SELECT :project, number, name, set_aside",
        ),
    ):
        await _run(
            connection,
            f"""WITH numbered AS (
                UPDATE {table} t SET number = :first - 1 + n.rank FROM (
                    SELECT position, row_number() OVER (ORDER BY position) AS rank
                    FROM {table} WHERE number IS NULL) n
                WHERE t.position = n.position RETURNING t.*
            ) INSERT INTO {insert} FROM numbered""",
            project=project_id,
            first=first,
        )


async def merge_answers(
    connection: Connection, project_id: int, questions: list[int], imported: int
) -> int:
    """Store the answers that are not there yet, and return their number. The first of a
    contributor's answers on a pair stands."""
    select = """SELECT * FROM (
        SELECT DISTINCT ON (p.number, i.number, a.question)
            a.position, i.number AS item, a.question, p.number AS contributor, a.yes
        FROM new_answers a JOIN item_numbers i ON i.position = a.item
        JOIN people_numbers p ON p.position = a.contributor
        ORDER BY p.number, i.number, a.question, a.position) firsts"""
    await _run(connection, f"CREATE TEMP TABLE firsts ON COMMIT DROP AS {select}")
    await _run(connection, "SET LOCAL enable_seqscan = off")
    await _run(connection, "SET LOCAL plan_cache_mode = force_generic_plan")
    await _run(
        connection,
        """CREATE TEMP TABLE unseen ON COMMIT DROP AS SELECT * FROM (
            SELECT position, item, (CAST(:questions AS smallint[]))[question + 1] AS question,
                contributor, yes FROM firsts) f
        WHERE (SELECT true FROM answers a WHERE a.contributor = f.contributor
            AND a.project_id = :project AND a.item = f.item AND a.question = f.question) IS NULL""",
        project=project_id,
        questions=questions,
    )
    added = await _run(
        connection,
        """INSERT INTO answers (project_id, seq, item, question, contributor, yes, strategy)
        SELECT :project, -(:imported + row_number() OVER (ORDER BY position)), item, question,
            contributor, yes, 'import' FROM unseen""",
        project=project_id,
        imported=imported,
    )
    await _run(
        connection,
        """INSERT INTO contributors AS c (project_id, number, name, answers)
        SELECT :project, contributor, '', count(*) FROM unseen GROUP BY contributor
        ON CONFLICT (project_id, number) DO UPDATE
        SET answers = c.answers + excluded.answers, changes = c.changes + 1""",
        project=project_id,
    )
    return added.rowcount


async def refresh_statistics(connection: Connection, added: int) -> None:
    if added >= _ANALYZE_ROWS:
        await _run(connection, "ANALYZE (SKIP_LOCKED) items, answers, contributors")
