"""Real crowds from a data folder. The truth is for scoring only."""

import csv
from pathlib import Path

import numpy as np

from crowdsift.engine.answers import Answers
from crowdsift.engine.arrays import Ints
from crowdsift.files.answers import read_answers
from crowdsift.files.layouts import AnswerColumns
from crowdsift.simulation.crowds import ReplayedCrowd

# The paper copies each picture ten times.
_COPIES = 10


def truth_of(folder: Path, items: list[str]) -> Ints:
    with (folder / "truth.csv").open() as file:
        classes = {row["item"]: row["cluster"] for row in csv.DictReader(file)}
    return np.unique([classes[item] for item in items], return_inverse=True)[1]


def replayed_ducks(data: Path, rng: np.random.Generator) -> ReplayedCrowd:
    folder = data / "crowds" / "ducks"
    table = read_answers(folder / "answers.csv", AnswerColumns())
    codes = table.items.codes, table.questions.codes, table.contributors.codes
    recorded = Answers(*codes, table.yes, len(table.items.names), len(table.questions.names))
    return ReplayedCrowd(recorded, truth_of(folder, table.items.names), _COPIES, rng)
