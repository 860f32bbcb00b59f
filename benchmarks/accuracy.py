"""The default strategy's error on simulated crowds, and on the paper's real crowd replayed."""

from multiprocessing import Pool
from pathlib import Path

import numpy as np

from benchmarks.recordings import replayed_ducks
from benchmarks.report import against, options, percent, table
from benchmarks.runs import at_marks
from crowdsift.simulation.crowds import AnsweringCrowd, SimulatedCrowd
from crowdsift.simulation.scenarios import SCENARIOS, Scenario, coded_profiles
from crowdsift.simulation.scoring import error_rate

_TEN = coded_profiles(*(f"{k:04b}{k.bit_count() % 2}{k * 5 % 4:02b}" for k in range(3, 13)))
_THIRTY = [
    [*profile, *[0.5, 0.2, 0.8] * 9] for profile in coded_profiles("110", "011", "101", "000")
]
_OWN = {
    "model1, a fifth careless": SCENARIOS["model1"].model_copy(update={"careless_share": 0.2}),
    "uneven: 90%, 8%, 2%": Scenario(
        p=coded_profiles("100", "010", "001"), sizes=[90, 8, 2], hardness=(0.6, 1)
    ),
    "ten clusters": Scenario(p=_TEN, hardness=(0.6, 1)),
    "thirty questions, three of use": Scenario(p=_THIRTY, hardness=(0.6, 1)),
    "one question": Scenario(p=[[0.9], [0.1]], hardness=(0.6, 1)),
}
# The error that is aimed at, by answers.
_TARGETS: dict[str, dict[int, float | None]] = {
    "model1": {20_000: 0.013, 40_000: 0.0015},
    "model2": {20_000: 0.013, 40_000: 0.0015},
    "model3": {20_000: 0.004},
    "six": {40_000: 0.02, 60_000: 0.004},
    "model1, a fifth careless": {28_000: 0.015},
    "ducks, replayed": {5000: 0.03},
    "uneven: 90%, 8%, 2%": {20_000: None},
    "ten clusters": {60_000: None},
    "thirty questions, three of use": {40_000: None},
    "one question": {20_000: None},
}


def _run(name: str, seed: int, data: Path) -> list[tuple[float, float]]:
    rng = np.random.default_rng([seed, 0])
    scenario = (SCENARIOS | _OWN).get(name)
    crowd: AnsweringCrowd = SimulatedCrowd(scenario, rng) if scenario else replayed_ducks(data, rng)
    refits = at_marks(crowd, "bayesian", list(_TARGETS[name]), seed)
    return [(error_rate(crowd.truth, e.labels), e.expected_error) for _, e in refits]


def _rows(name: str, runs: list[list[tuple[float, float]]]) -> list[list[object]]:
    rows: list[list[object]] = []
    for (answers, target), figures in zip(
        _TARGETS[name].items(), np.stack(runs, axis=1), strict=True
    ):
        error, expected = figures.mean(axis=0)
        spread = figures[:, 0].std() / np.sqrt(len(runs))
        shown = f"{percent(error)} ± {100 * spread:.2f}"
        rows.append(
            [name, f"{answers:,}", len(runs), shown, percent(expected), against(error, target)]
        )
    return rows


def main() -> None:
    chosen = options(__doc__, data=True, seeds=20)

    def seeds(name: str) -> range:
        return range(chosen.seeds if any(_TARGETS[name].values()) else max(chosen.seeds // 5, 1))

    with Pool() as pool:
        results = (
            (n, pool.starmap(_run, [(n, s, chosen.data) for s in seeds(n)], 1)) for n in _TARGETS
        )
        headings = ["scenario", "answers", "seeds", "error", "expected error", "target"]
        table(headings, (row for name, runs in results for row in _rows(name, runs)))


if __name__ == "__main__":
    main()
