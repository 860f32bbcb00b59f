"""What it costs in answers to have 200 tasks open at once, against one at a time."""

from collections.abc import Iterator
from multiprocessing import Pool

import numpy as np

from benchmarks.report import options, percent, table
from benchmarks.runs import at_marks
from crowdsift.simulation.crowds import SimulatedCrowd
from crowdsift.simulation.scenarios import SCENARIOS
from crowdsift.simulation.scoring import error_rate

_ANSWERS_PER_ITEM = np.arange(8, 37, 2)
_ERRORS = (0.03, 0.01, 0.005)


def _run(items: int, seed: int, open_tasks: int) -> list[float]:
    scenario = SCENARIOS["model1"].model_copy(update={"items": items})
    crowd = SimulatedCrowd(scenario, np.random.default_rng([seed, 0]))
    refits = at_marks(crowd, "bayesian", (items * _ANSWERS_PER_ITEM).tolist(), seed, open_tasks)
    return [error_rate(crowd.truth, estimate.labels) for _, estimate in refits]


def _rows(items: int, seeds: int) -> Iterator[list[object]]:
    needs = []
    with Pool() as pool:
        for open_tasks in (1, 200):
            runs = pool.starmap(_run, [(items, seed, open_tasks) for seed in range(seeds)])
            falling = -np.log(np.minimum.accumulate(np.mean(runs, axis=0)) + 1e-9)
            marks = items * _ANSWERS_PER_ITEM
            needs.append(np.interp(-np.log(_ERRORS), falling, marks, np.nan, np.nan))
    for error, one, many in zip(_ERRORS, *needs, strict=True):
        figures = f"{one:,.0f}", f"{many:,.0f}", f"{many / one:.2f}"
        yield [f"{items:,}", seeds, percent(error), *figures]


def main() -> None:
    seeds = options(__doc__, seeds=20).seeds
    sizes = (1000, seeds), (10_000, max(seeds // 5, 1))
    table(
        ["items", "seeds", "error", "answers, one at a time", "answers, 200 open", "ratio"],
        (row for size in sizes for row in _rows(*size)),
    )


if __name__ == "__main__":
    main()
