"""`crowdsift demo`: a real service, and a simulated crowd that uses its real routes."""

import random
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx

from crowdsift.cli.supervisor import supervised
from crowdsift.settings import load_settings
from crowdsift.simulation import birds

_SLUG = "birds"
_BIRDS = 120
_BUDGET = 20_000
# The crowd stops here, which leaves the rest of the budget to the visitor.
_CROWD_ANSWERS = 4000
# It starts briskly, so that there is soon something to see, and then slows down.
_BRISK_ANSWERS, _BRISK_PAUSE, _SLOW_PAUSE = 1500, 0.2, 1.5
# How much of what they see each simulated contributor takes in. A few never look. Nobody answers
# a pair twice, so a smaller crowd would run out before the hardest birds are settled.
_ATTENTION = (0.95, 0.95, 0.9, 0.9, 0.9, 0.85, 0.85, 0.8, 0.8, 0.7, 0.6, 0.0) * 4


def run_demo(host: str, port: int) -> None:
    with tempfile.TemporaryDirectory(prefix="crowdsift-demo-") as folder:
        # Never the user's own database.
        own = {"database_url": None, "public_url": None}
        settings = load_settings(Path(folder)).model_copy(update=own)
        with supervised(settings, host, port, 1, True) as service:
            owner = {"Authorization": f"Bearer {service.token}"}
            client = httpx.Client(base_url=service.url, timeout=60, trust_env=False)
            by_picture = _set_up(client, owner)
            threading.Thread(target=_crowd, args=(client, by_picture), daemon=True).start()
            sign_in = "" if settings.admin_token else f"#token={service.token}&project={_SLUG}"
            print("The Crowdsift demo is running, with a simulated crowd at work.")
            print(f"  Click pictures:  {service.url}/task?project={_SLUG}")
            print(f"  Dashboard:       {service.url}/dashboard{sign_in}")
            print(
                f"  Owner's token:   {service.token if sign_in else 'as in CROWDSIFT_ADMIN_TOKEN'}"
            )
            print("Ctrl-C stops it. Nothing is kept.", flush=True)
            service.watch()


def _set_up(client: httpx.Client, owner: dict[str, str]) -> dict[str, birds.Bird]:
    """Create the project, and return each bird by its picture's address."""
    chance = random.Random(1)
    flock = {f"bird-{n:03}.jpg": bird for n, bird in enumerate(birds.flock(_BIRDS, chance))}
    project = {
        "slug": _SLUG,
        "title": "Birds (demo with a simulated crowd)",
        "clusters": len(birds.KINDS),
        "questions": [{"key": key, "text": text} for key, text in birds.QUESTIONS.items()],
        "budget": _BUDGET,
    }
    client.post("/api/projects", json=project, headers=owner).raise_for_status()
    items = f"/api/projects/{_SLUG}/items"
    files = [("file", (name, birds.draw(bird, chance))) for name, bird in flock.items()]
    client.post(items, files=files, headers=owner).raise_for_status()
    stored = client.get(items, params={"limit": _BIRDS}, headers=owner).json()["items"]
    return {item["image_url"]: flock[item["id"]] for item in stored}


def _crowd(client: httpx.Client, by_picture: dict[str, birds.Bird]) -> None:
    chance, given = random.Random(2), 0

    def says_yes(item: dict[str, Any], question: str, attention: float) -> bool:
        bird = by_picture[item["image_url"]]
        sees = chance.random() < attention * (1 - bird.difficulty)
        guess = chance.random() < 0.5
        return bird.facts().get(question, guess) if sees else guess

    while given < _CROWD_ANSWERS:
        who = chance.randrange(len(_ATTENTION))
        asking = {"project": _SLUG, "contributor": f"simulated-{who + 1}"}
        # The visitor may pause or delete the project, or add things that the crowd cannot see.
        with suppress(httpx.HTTPError, KeyError, ValueError):
            task = client.get("/next-task", params=asking).json()["task"]
            question = task["question"]["key"]
            known = question in birds.QUESTIONS
            seen = [item for item in task["items"] if known and item["image_url"] in by_picture]
            answer = {
                "task_id": task["task_id"],
                "yes": [item["id"] for item in seen if says_yes(item, question, _ATTENTION[who])],
                "skipped": [item["id"] for item in task["items"] if item not in seen],
            }
            given += client.post("/answer", json=answer).json()["recorded"]
        time.sleep(_BRISK_PAUSE if given < _BRISK_ANSWERS else _SLOW_PAUSE)
