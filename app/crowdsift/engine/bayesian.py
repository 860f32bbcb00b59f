"""The `bayesian` strategy: ask where one more answer is expected to settle the most."""

import numpy as np

from crowdsift.engine.answers import Answers
from crowdsift.engine.arrays import Floats, Ints
from crowdsift.engine.beliefs import Beliefs, expected_gains
from crowdsift.engine.chooser import Choice, Chooser
from crowdsift.engine.estimate import Estimate
from crowdsift.engine.seen import SeenPairs

# A share of tasks is random, so that a question written off early can come back. What that
# takes is a number of answers for each profile entry, so the share falls as answers grow.
EXPLORATION = (0.01, 0.03)
_EXPLORING_ANSWERS = 20
# While some clusters cannot be told apart, the gain says little, and this share of tasks asks
# every question several times about a few items: depth shows structure that breadth hides.
PILOT_SHARE = 0.5
_PILOT_ANSWERS = 24
_PILOT_WINDOW = 1024
# Small enough that "least asked, then at random" only ever breaks ties in the gain.
_TIE_BREAK = 1e-12


class BayesianChooser(Chooser):
    """Keeps each item's posterior current between refits, weighing who answered."""

    def __init__(
        self, answers: Answers, estimate: Estimate, pins: Ints | None, rng: np.random.Generator
    ) -> None:
        super().__init__(answers, pins, rng)
        self._clusters = estimate.clusters
        self._beliefs = Beliefs(answers, estimate, self._pins)
        needed = _EXPLORING_ANSWERS * self._clusters * self.n_questions
        self._exploration = float(np.clip(needed / max(len(answers), 1), *EXPLORATION))
        self._pilot_depth = int(np.clip(_PILOT_ANSWERS / self.n_questions, 3, 10))
        self._pilot = self._pilot_items() if estimate.distinct_clusters < self._clusters else None

    def record(self, answers: Answers) -> None:
        super().record(answers)
        self._beliefs.learn(answers)

    def _pilot_items(self) -> Ints:
        """The next items to ask in depth, in an order that is the same in every process."""
        scrambled = np.arange(self.n_items, dtype=np.uint32) * np.uint32(0x9E3779B1)
        shallow = (self._counts.total < self._pilot_depth).any(axis=1)
        items = np.flatnonzero(shallow)
        return items[np.argsort(scrambled[items])[:_PILOT_WINDOW]]

    def _score(self, items: Ints) -> Floats:
        gains, impurity = expected_gains(self._beliefs.posterior(items), self._beliefs.rates)
        pending = self._pending(items)[:, None]
        if pending.any():
            gains *= _discount(gains / (impurity + 1e-12), pending)
        scores: Floats = gains + _TIE_BREAK * self._rarity(items)
        return scores

    def _choose(self, size: int, seen: SeenPairs, questions: Ints) -> Choice | None:
        choice, any_question = None, int(questions[self._rng.integers(len(questions))])
        if self._pilot is not None and self._rng.random() < PILOT_SHARE:
            choice = self._deepen(self._pilot, any_question, size, seen)
        choice = choice or self._trial(self._clusters, size, seen, questions)
        if choice is None and self._rng.random() < self._exploration:
            choice = self._sample(any_question, size, seen)
        return choice or super()._choose(size, seen, questions)

    def _deepen(self, items: Ints, question: int, size: int, seen: SeenPairs) -> Choice | None:
        items = items[self._counts.total[items, question] < self._pilot_depth]
        items = items[~seen.has(items, question) & (self._held[items, question] == 0)][:size]
        return Choice(question, items) if len(items) == size else self._sample(question, size, seen)


def _discount(settled_share: Floats, pending: Floats) -> Floats:
    """What is left of an answer's gain after `pending` others, each settling that share.

    For a linear estimator, m answers settle m·r / (1 + (m − 1)·r) of the impurity, and this is
    the next step of that curve. Doubling r, and the last factor, spread a burst over more items.
    """
    r = (2 * settled_share).clip(0, 0.99)
    step: Floats = (1 - r) / ((1 + pending * r) * (1 + (pending - 1) * r))
    return step / (1 + pending) ** 0.25
