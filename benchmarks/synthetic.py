"""Large sets of answers, made quickly, for measuring speed."""

from pathlib import Path

import numpy as np

from crowdsift.engine.answers import Answers

_CONTRIBUTORS = 1000


def answers_on(items: int, count: int, questions: int = 1) -> Answers:
    """Two clusters, and contributors of mixed skill who never meet an item twice."""
    rng = np.random.default_rng(0)
    item, visit = np.arange(count) % items, np.arange(count) // items
    contributor = (rng.integers(_CONTRIBUTORS, size=items)[item] + 37 * visit) % _CONTRIBUTORS
    question = rng.integers(questions, size=count)
    right = rng.random(count) < rng.uniform(0.55, 0.95, _CONTRIBUTORS)[contributor]
    return Answers(item, question, contributor, right == (item + question) % 2, items, questions)


def write_csv(answers: Answers, path: Path) -> Path:
    rows = np.column_stack([answers.item, answers.question, answers.contributor, answers.yes])
    np.savetxt(path, rows, "%d", ",", header="item,question,contributor,answer", comments="")
    return path
