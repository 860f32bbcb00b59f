"""What a contributor is told beside the tasks: instructions, examples, and the page's words."""

import json
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from crowdsift import limits
from crowdsift.errors import Conflict, TooLarge
from crowdsift.files.pictures import Picture, prepare
from crowdsift.resources import FRONTEND
from crowdsift.service.grids import PICTURES, Grid, picture_address
from crowdsift.service.hub import Hub
from crowdsift.service.managing import question_by_key
from crowdsift.service.offload import offloaded
from crowdsift.service.staging import Source, picture_id
from crowdsift.store import pictures, projects, serving
from crowdsift.store.pictures import Example
from crowdsift.store.serving import Task

_MESSAGES = FRONTEND / "widget" / "messages"
LANGUAGES = sorted(path.stem for path in _MESSAGES.glob("*.json"))
_RIGHT_TO_LEFT = {"ar"}


@cache
def _messages(language: str) -> Any:
    return json.loads((_MESSAGES / f"{language}.json").read_text(encoding="utf-8"))


def best_language(accepted: str) -> str:
    """From an Accept-Language header."""
    wishes = []
    for part in accepted[:500].lower().split(","):
        tag, _, weight = part.replace(" ", "").partition(";q=")
        try:
            wishes.append((float(weight or 1), tag.partition("-")[0]))
        except ValueError:
            continue
    wishes.sort(key=lambda wish: -wish[0])
    return next((tag for weight, tag in wishes if weight > 0 and tag in LANGUAGES), "en")


async def briefing(hub: Hub, slug: str, accepted: str) -> dict[str, Any]:
    async with hub.database.transaction() as connection:
        project = await projects.get(connection, slug)
        questions = await projects.questions_of(connection, project.id)
        examples = await pictures.examples_of(connection, project.id)
    language = project.language or best_language(accepted)
    return {
        "title": project.title,
        "instructions": project.instructions,
        "examples": [
            {
                "id": example.picture,
                "question": questions[example.question].key,
                "answer": example.answer,
                "image_url": picture_address(PICTURES + example.picture, hub.public_url),
            }
            for example in examples
        ],
        "panel": project.panel_tasks is not None,
        "language": language,
        "direction": "rtl" if language in _RIGHT_TO_LEFT else "ltr",
        "messages": _messages(language),
    }


async def preview(hub: Hub, slug: str) -> dict[str, Any]:
    """A task of random items that is stored nowhere."""
    project, questions, _ = await hub.latest(slug)
    if not project.items:
        raise Conflict("There is nothing to preview yet. Add some items.")
    rng = np.random.default_rng()
    asking = [question for question in questions if not question.retired]
    question = asking[rng.integers(len(asking))]
    size = min(project.items_per_task, project.items)
    numbers = rng.choice(project.items, size, replace=False).tolist()
    async with hub.database.transaction() as connection:
        contents = await serving.contents(connection, project.id, numbers)
    task = Task("preview", 0, 0, question.number, numbers, [], [], project.strategy, 0, 0)
    return Grid(project, task, question, contents).view(hub.public_url)


async def picture(hub: Hub, key: str, large: bool) -> tuple[str, bytes] | None:
    async with hub.database.transaction() as connection:
        return await pictures.load(connection, key, large)


def _prepared(path: Path, name: str) -> Picture:
    with path.open("rb") as file:
        return prepare(file, name)


async def add_example(hub: Hub, slug: str, key: str, answer: bool, source: Source) -> None:
    project, questions, _ = await hub.latest(slug)
    question = question_by_key(questions, key)
    async with hub.importing:
        prepared = await offloaded(False, _prepared, source.path, source.name or "")
    example = Example(question.number, picture_id(project, prepared), answer)
    async with hub.database.transaction() as connection:
        await projects.get(connection, project.id, lock=True)
        if len(await pictures.examples_of(connection, project.id)) >= limits.EXAMPLES:
            raise TooLarge(f"A project may have {limits.EXAMPLES} examples. Remove one first.")
        await pictures.save(connection, project.id, [(example.picture, *prepared)])
        await pictures.add_example(connection, project.id, example)


async def remove_example(hub: Hub, slug: str, key: str, example_id: str) -> None:
    project, questions, _ = await hub.latest(slug)
    async with hub.database.transaction() as connection:
        number = question_by_key(questions, key).number
        await pictures.remove_example(connection, project.id, number, example_id)
