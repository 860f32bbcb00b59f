"""What it costs in answers to have 200 tasks open at once, against one at a time."""

from multiprocessing import Pool

import numpy as np

from benchmarks.report import options, percent, table
from benchmarks.runs import at_marks
from crowdsift.simulation.crowds import SimulatedCrowd
from crowdsift.simulation.scenarios import SCENARIOS
from crowdsift.simulation.scoring import error_rate

_MARKS = list(range(8000, 36_001, 2000))
_ERRORS = (0.03, 0.02, 0.01, 0.005)


def _run(seed: int, open_tasks: int) -> list[float]:
    crowd = SimulatedCrowd(SCENARIOS["model1"], np.random.default_rng([seed, 0]))
    refits = at_marks(crowd, "bayesian", _MARKS, seed, open_tasks)
    return [error_rate(crowd.truth, estimate.labels) for _, estimate in refits]


def main() -> None:
    seeds = range(options(__doc__, seeds=20).seeds)
    needs = []
    with Pool() as pool:
        for open_tasks in (1, 200):
            errors = np.mean(pool.starmap(_run, [(seed, open_tasks) for seed in seeds]), axis=0)
            falling = -np.log(np.minimum.accumulate(errors) + 1e-9)
            needs.append(np.interp(-np.log(_ERRORS), falling, _MARKS, np.nan, np.nan))
    table(
        ["error on model1", "answers, one at a time", "answers, 200 open", "ratio"],
        (
            [percent(error), f"{one:,.0f}", f"{many:,.0f}", f"{many / one:.2f}"]
            for error, one, many in zip(_ERRORS, *needs, strict=True)
        ),
    )


if __name__ == "__main__":
    main()
