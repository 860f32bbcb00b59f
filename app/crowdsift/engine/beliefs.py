"""Each item's posterior under a fixed model, kept current answer by answer."""

import numpy as np
from scipy import sparse

from crowdsift.engine.answers import Answers
from crowdsift.engine.arrays import Floats, Ints, chunks, softmax
from crowdsift.engine.estimate import Estimate
from crowdsift.engine.mixture import hold_pinned


class Beliefs:
    def __init__(self, answers: Answers, estimate: Estimate, pins: Ints | None = None) -> None:
        mixture = estimate.mixture.with_questions(answers.n_questions)
        self._crowd = estimate.crowd
        self.rates = mixture.yes_rates()
        self.log_joint = np.tile(np.log(mixture.prior()).astype(np.float32), (answers.n_items, 1))
        if pins is not None:
            hold_pinned(self.log_joint, pins)
        self.learn(answers)

    def learn(self, answers: Answers) -> None:
        if len(answers) < 1000:
            np.add.at(self.log_joint, answers.item, self.evidence(answers))
            return
        for rows in chunks(len(answers), 1 << 14):
            items, place = np.unique(answers.item[rows], return_inverse=True)
            ones = np.ones(len(place), dtype=np.float32)
            spread = sparse.csc_array((ones, place, np.arange(len(place) + 1)))
            self.log_joint[items] += spread @ self.evidence(answers[rows])

    def answer_rates(self, question: Ints, contributor: Ints) -> Floats:
        """The chance of a yes from each contributor, as [answer, state]."""
        rates = self._crowd.yes_rates(self.rates, question, contributor)
        return rates.reshape(len(question), self.log_joint.shape[1])

    def evidence(self, answers: Answers) -> Floats:
        """log P(answer | state), as [answer, state]."""
        rates = self.answer_rates(answers.question, answers.contributor).astype(np.float32)
        evidence: Floats = np.log(np.where(answers.yes[:, None], rates, 1 - rates))
        return evidence

    def posterior(self, items: Ints | slice) -> Floats:
        return softmax(self.log_joint[items].astype(float))[0]


def expected_gains(posterior: Floats, rates: Floats) -> tuple[Floats, Floats]:
    """The expected fall in the Gini impurity of each item's cluster, and that impurity.

    With m_k = P(cluster k), y = P(yes) and j_k = P(cluster k and yes), the fall is
    Σ_k (j_k − m_k·y)² / (y·(1 − y)). It comes as [item, question], the impurity as [item, 1].
    """
    states = posterior.reshape(len(posterior), *rates.shape[1:]).transpose(1, 0, 2)
    memberships = states.sum(axis=2, keepdims=True)
    joint = states @ rates.transpose(1, 2, 0)  # [cluster, item, question]
    yes = joint.sum(axis=0)
    joint -= memberships * yes
    impurity = 1 - np.square(memberships).sum(axis=0)
    return np.square(joint).sum(axis=0) / (yes * (1 - yes)), impurity
