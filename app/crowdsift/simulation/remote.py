"""The owner's side of a simulated project on a running server."""

import csv
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx
import numpy as np
import uvloop

from crowdsift.errors import InputError
from crowdsift.simulation.crowds import AnsweringCrowd
from crowdsift.simulation.scoring import error_rate
from crowdsift.simulation.traffic import Habits, Traffic
from crowdsift.simulation.wire import Wire


class Remote:
    """Items, questions and contributors are named by their numbers."""

    def __init__(
        self, url: str, token: str, crowd: AnsweringCrowd, items: int | None = None, **settings: Any
    ) -> None:
        self.url, self.crowd, self._token = url.rstrip("/"), crowd, token
        self.slug = f"simulated-{secrets.token_hex(4)}"
        self._headers = {"Authorization": f"Bearer {token}"}
        self._client = httpx.Client(headers=self._headers, timeout=900, trust_env=False)
        self._root = f"{self.url}/api/projects"
        questions = [{"key": str(q), "text": f"Question {q}?"} for q in range(crowd.n_questions)]
        project = {"slug": self.slug, "title": "A simulated crowd", "clusters": crowd.clusters}
        self.call("POST", "", json=project | {"questions": questions} | settings)
        self._root += f"/{self.slug}"
        self.add_items(range(items or len(crowd.truth)))

    @contextmanager
    def _request(self, method: str, path: str, **options: Any) -> Iterator[httpx.Response]:
        try:
            with self._client.stream(method, self._root + path, **options) as response:
                if response.status_code >= 300:
                    said = " ".join(response.read().decode(errors="replace").split())[:300]
                    raise InputError(f"{self.url} answered {response.status_code}: {said}")
                yield response
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise InputError(f"{self.url} cannot be reached: {error}") from None

    def call(self, method: str, path: str, **options: Any) -> httpx.Response:
        with self._request(method, path, **options) as response:
            response.read()
            return response

    def add_items(self, numbers: range) -> None:
        table = "id,text\n" + "".join(f"{number},{number}\n" for number in numbers)
        self.call("POST", "/items", files={"file": ("items.csv", table.encode())})

    def traffic(self, habits: Habits, url: str | None = None) -> Traffic:
        """It carries the owner's token, which lifts the limit on one address's rate."""
        return Traffic(Wire(url or self.url, self._token), self.slug, self.crowd, habits)

    def drive(self, habits: Habits) -> Traffic:
        traffic = self.traffic(habits)
        uvloop.run(traffic.run())
        return traffic

    def rows(self, export: str) -> Iterator[list[str]]:
        with self._request("GET", export) as response:
            rows = csv.reader(response.iter_lines())
            next(rows)
            yield from rows

    def books(self, *traffics: Traffic) -> dict[str, Any]:
        """The export, against what was acknowledged and against the project's counter."""
        project = self.call("GET", "").json()
        stored = [tuple(map(int, row[:4])) for row in self.rows("/answers")]
        acknowledged = set[Any]().union(*(traffic.acknowledged for traffic in traffics))
        unsure = set[Any]().union(*(traffic.unsure for traffic in traffics))
        faults = {
            "lost": len(acknowledged.difference(stored)),
            "never_sent": len(set(stored) - acknowledged - unsure),
            "doubled": len(stored) - len({row[:3] for row in stored}),
            "miscounted": abs(project["answers"] - len(stored)),
            "over_budget": max(len(stored) - (project["budget"] or len(stored)), 0),
        }
        counts = {"acknowledged": len(acknowledged), "stored": len(stored)}
        return {"balanced": not any(faults.values())} | counts | faults

    def errors(self) -> tuple[float, float]:
        """The true and the expected error, after a refit on all answers."""
        expected = self.call("POST", "/estimate").json()["expected_error"]
        labels = np.array([int(row[1] or -1) for row in self.rows("/results")])
        return error_rate(self.crowd.truth, labels), expected
