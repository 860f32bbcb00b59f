"""Crowds that answer tasks: drawn from a scenario, or replayed from a recording."""

from typing import Protocol

import numpy as np

from crowdsift.engine.answers import Answers
from crowdsift.engine.arrays import Floats, Ints
from crowdsift.simulation.scenarios import Scenario

YES, NO, SKIP = 1, 0, -1
_CLICK_RATES = {"random": 0.5, "everything": 1.0, "nothing": 0.0}


class AnsweringCrowd(Protocol):
    truth: Ints  # each item's real cluster
    clusters: int
    n_questions: int

    def arrive(self) -> int:
        """The number of the contributor who takes the next task."""

    def answer(self, contributor: int, question: int, items: Ints) -> Ints:
        """YES, NO or SKIP for each item."""


class SimulatedCrowd:
    """Every honest visitor comes once, as in the paper. Careless ones keep coming back."""

    def __init__(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._scenario, self._rng = scenario, rng
        profiles = np.array(scenario.p)
        self.clusters, self.n_questions = profiles.shape
        shares = np.cumsum(scenario.sizes or np.ones(self.clusters))
        places = (np.arange(scenario.items) + 0.5) / scenario.items
        self.truth: Ints = rng.permutation(np.searchsorted(shares / shares[-1], places))
        self.hardness: Floats = rng.uniform(*scenario.hardness, size=scenario.items)
        self.yes_rates: Floats = 0.5 + (2 * self.hardness[:, None] - 1) * (
            profiles[self.truth] - 0.5
        )
        self._visitors = len(scenario.careless)

    def arrive(self) -> int:
        if self._rng.random() < self._scenario.careless_share:
            return int(self._rng.integers(len(self._scenario.careless)))
        self._visitors += 1
        return self._visitors - 1

    def answer(self, contributor: int, question: int, items: Ints) -> Ints:
        rates: Floats | float = self.yes_rates[items, question]
        if contributor < len(self._scenario.careless):
            rates = _CLICK_RATES[self._scenario.careless[contributor]]
        return (self._rng.random(len(items)) < rates).astype(np.int8)


class ReplayedCrowd:
    """Each visit is a recorded contributor, who skips whatever they never saw."""

    def __init__(
        self, recorded: Answers, truth: Ints, copies: int, rng: np.random.Generator
    ) -> None:
        self._rng = rng
        self._original = rng.permutation(np.repeat(np.arange(recorded.n_items), copies))
        self.truth: Ints = truth[self._original]
        self.clusters = int(truth.max()) + 1
        self.n_questions = recorded.n_questions
        shape = (recorded.n_contributors, recorded.n_questions, recorded.n_items)
        self._said = np.full(shape, SKIP, dtype=np.int8)
        self._said[recorded.contributor, recorded.question, recorded.item] = recorded.yes

    def arrive(self) -> int:
        return int(self._rng.integers(len(self._said)))

    def answer(self, contributor: int, question: int, items: Ints) -> Ints:
        return np.asarray(self._said[contributor, question, self._original[items]])
