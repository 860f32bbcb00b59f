"""The `bayesian` strategy: ask where one more answer is expected to settle the most."""

import numpy as np

from crowdsift.engine.answers import Answers
from crowdsift.engine.arrays import Floats, Ints, chunks, softmax
from crowdsift.engine.chooser import Choice, Chooser
from crowdsift.engine.estimate import Estimate
from crowdsift.engine.seen import SeenPairs

# This share of tasks is random, so that a question written off early can come back.
EXPLORATION = 0.03
# Small enough that "least asked, then at random" only ever breaks ties in the gain.
_TIE_BREAK = 1e-12


def expected_gains(posterior: Floats, rates: Floats) -> Floats:
    """The expected fall in the Gini impurity of each item's cluster, as [item, question].

    With m_k = P(cluster k), y = P(yes) and j_k = P(cluster k and yes), the fall is
    Σ_k (j_k − m_k·y)² / (y·(1 − y)).
    """
    states = posterior.reshape(len(posterior), *rates.shape[1:]).transpose(1, 0, 2)
    joint = states @ rates.transpose(1, 2, 0)  # [cluster, item, question]
    yes = joint.sum(axis=0)
    joint -= states.sum(axis=2, keepdims=True) * yes
    gains: Floats = np.square(joint).sum(axis=0) / (yes * (1 - yes))
    return gains


class BayesianChooser(Chooser):
    """Keeps each item's posterior current between refits, weighing who answered."""

    def __init__(self, answers: Answers, estimate: Estimate, rng: np.random.Generator) -> None:
        super().__init__(answers, rng)
        mixture = estimate.mixture.with_questions(self.n_questions)
        self._clusters = mixture.clusters
        self._crowd = estimate.crowd
        self._rates = mixture.yes_rates()
        self._log_joint = np.tile(np.log(mixture.prior()).astype(np.float32), (self.n_items, 1))
        for rows in chunks(len(answers), 1 << 14):
            self._learn(answers[rows])

    def record(self, answers: Answers) -> None:
        super().record(answers)
        self._learn(answers)

    def _learn(self, answers: Answers) -> None:
        rates = self._crowd.yes_rates(self._rates, answers.question, answers.contributor)
        rates = rates.reshape(len(answers), self._log_joint.shape[1])
        evidence = np.log(np.where(answers.yes[:, None], rates, 1 - rates))
        np.add.at(self._log_joint, answers.item, evidence.astype(np.float32))

    def _score(self, items: Ints) -> Floats:
        posterior, _ = softmax(self._log_joint[items].astype(float))
        gains = expected_gains(posterior, self._rates)
        gains += _TIE_BREAK * self._rarity(items)
        scores: Floats = gains / (1 + self._pending(items)[:, None]) ** 2
        return scores

    def _choose(self, size: int, seen: SeenPairs) -> Choice | None:
        choice = self._trial(self._clusters, size, seen)
        if choice is None and self._rng.random() < EXPLORATION:
            choice = self._sample(int(self._rng.integers(self.n_questions)), size, seen)
        return choice or super()._choose(size, seen)
