"""Error on seven real crowds, from their files, beside crowd-kit's baselines."""

from pathlib import Path

import numpy as np
import pandas
from crowdkit.aggregation import DawidSkene, MajorityVote

import crowdsift
from benchmarks.recordings import truth_of
from benchmarks.report import options, table
from crowdsift.simulation.scoring import error_rate

_CROWDS = ("ducks", "bluebirds", "entailment", "tweets", "products", "dogs", "weather")


def _errors(folder: Path) -> list[float]:
    answers = pandas.read_csv(folder / "answers.csv", dtype=str)
    items = list(answers["item"].unique())
    truth = truth_of(folder, items)
    # The baselines get the original labels: for a single choice, the question with the yes.
    single = answers["question"].nunique() > 1
    rows = answers[answers["answer"] == "1"] if single else answers
    names = {"item": "task", "contributor": "worker", "question" if single else "answer": "label"}
    labels = rows.rename(columns=names)[list(names.values())]
    votes = (model.fit_predict(labels)[items] for model in (MajorityVote(), DawidSkene(100)))
    baselines = [error_rate(truth, pandas.factorize(vote)[0]) for vote in votes]
    paper = crowdsift.cluster(folder / "answers.csv", int(truth.max()) + 1, method="paper")
    ours = crowdsift.cluster(folder / "answers.csv", int(truth.max()) + 1)
    found = [error_rate(truth, result.labels) for result in (paper, ours)]
    return [*baselines, *found, ours.expected_error]


def main() -> None:
    data = options(__doc__, data=True).data
    errors = {name: _errors(data / "crowds" / name) for name in _CROWDS}
    errors["mean"] = np.mean(list(errors.values()), axis=0).tolist()
    table(
        ["crowd", "majority vote", "Dawid-Skene", "`paper`", "`bayesian`", "its expected error"],
        ([name, *(f"{error:.2%}" for error in row)] for name, row in errors.items()),
    )


if __name__ == "__main__":
    main()
