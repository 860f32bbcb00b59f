"""The service under load, with durable commits and the estimator running."""

import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import uvloop

from benchmarks.report import options, table
from benchmarks.servers import TOKEN, Server, scratch_server
from crowdsift.processes import allow_many_connections
from crowdsift.simulation.crowds import SimulatedCrowd
from crowdsift.simulation.remote import Remote
from crowdsift.simulation.scenarios import SCENARIOS
from crowdsift.simulation.traffic import Habits, Traffic

_CLIENTS = 50


def _project(server: Server, items: int, later: int = 0) -> Remote:
    """Six clusters and eight questions. The crowd also knows the items that come later."""
    scenario = SCENARIOS["six"].model_copy(update={"items": items + later})
    return Remote(server.url, TOKEN, SimulatedCrowd(scenario, np.random.default_rng(0)), items)


def _floor(server: Server, remote: Remote, seconds: int) -> float:
    command = sys.executable, str(Path(__file__).with_name("floor.py"))
    with tempfile.TemporaryDirectory() as folder:
        floor = Server(Path(folder), server.database_url, command=command)
        with floor:
            for length in (2, seconds):
                traffic = remote.traffic(Habits(_CLIENTS, length), floor.url)
                uvloop.run(traffic.run())
    return float(traffic.figures()["cycles_per_second"])


def _chore(root: str, name: str) -> float:
    """In a process of its own, so that it does not slow the load generator."""
    items = "id,text\n" + "".join(f"{n},{n}\n" for n in range(10_000, 110_000))
    started = time.monotonic()
    with httpx.Client(headers={"Authorization": f"Bearer {TOKEN}"}, timeout=600) as client:
        if name == "a refit":
            client.post(f"{root}/estimate").raise_for_status()
        elif name == "a full export":
            client.get(f"{root}/answers").raise_for_status()
        elif name:
            client.post(f"{root}/items", files={"file": ("items.csv", items)}).raise_for_status()
    return time.monotonic() - started


def _during(remote: Remote, rate: float, name: str, pool: ProcessPoolExecutor) -> Traffic:
    """Traffic for just as long as the chore takes."""
    traffic = remote.traffic(Habits(seconds=600, rate=rate))
    chore = pool.submit(_chore, f"{remote.url}/api/projects/{remote.slug}", name)
    chore.add_done_callback(lambda _: traffic.stop())
    uvloop.run(traffic.run())
    chore.result()
    return traffic


def _measures(seconds: int, many: int, pool: ProcessPoolExecutor) -> Iterator[list[str]]:
    with scratch_server() as server:
        remote, runs = _project(server, 10_000, later=100_000), list[Traffic]()

        def figures(run: Callable[[], Traffic]) -> dict[str, Any]:
            runs.append(run())
            return runs[-1].figures()

        def rate_of(length: int) -> float:
            closed = figures(lambda: remote.drive(Habits(_CLIENTS, length)))
            return float(closed["cycles_per_second"])

        floor = _floor(server, remote, seconds)
        rate_of(3)
        peak = rate_of(seconds)
        yield [
            "cycles a second / the floor's",
            f"{peak:.0f} / {floor:.0f} = {peak / floor:.2f}",
            "≥ 0.5",
        ]
        before = server.peak_megabytes("worker")
        flood = figures(lambda: remote.drive(Habits(seconds=seconds, rate=2 * peak)))
        after, recovered = server.peak_megabytes("worker"), rate_of(seconds // 2)
        yield [
            "arrivals at twice the peak",
            f"{flood['cycles']:,} served, {flood['refused']:,} refused "
            f"(p99 {flood['refused_p99_ms']} ms), "
            f"{flood['failures']} failed; {before:.0f} MB grew to {after:.0f} MB; "
            f"then {recovered / peak:.2f} of the peak",
            "quick 503s, bounded memory, recovery",
        ]
        quiet = figures(lambda: remote.drive(Habits(seconds=seconds, rate=peak / 2)))["p99_ms"]
        for name in ("a refit", "a full export", "a 100,000-item import"):
            busy = figures(lambda: _during(remote, peak / 2, name, pool))  # noqa: B023
            measured = f"{busy['p99_ms']} / {quiet} ms = {busy['p99_ms'] / quiet:.2f}"
            yield [
                f"p99 at half the peak during {name} ({busy['seconds']:.0f} s) / quiet",
                measured,
                "≤ 3",
            ]
        if not (books := remote.books(*runs))["balanced"]:
            raise SystemExit(f"The books do not balance: {books}")
    with scratch_server() as server:
        remote = _project(server, many)
        remote.drive(Habits(_CLIENTS, 3))
        large = remote.drive(Habits(_CLIENTS, 2 * seconds)).figures()["cycles_per_second"]
        yield [
            f"rate with {many:,} items / with 10,000",
            f"{large:.0f} / {peak:.0f} = {large / peak:.2f}",
            "≥ 0.7",
        ]
        memory = [f"{server.peak_megabytes(name):.0f} MB" for name in ("worker", "estimating")]
        yield ["its peak memory: web process, estimator", ", ".join(memory), "< 1 GB"]


def main() -> None:
    chosen = options(__doc__, seconds=20, items=1_000_000)
    allow_many_connections()
    with ProcessPoolExecutor(1) as pool:
        pool.submit(_chore, "", "").result()
        table(["measure", "measured", "target"], _measures(chosen.seconds, chosen.items, pool))


if __name__ == "__main__":
    main()
