"""Error against a known truth."""

import numpy as np

from crowdsift.engine.arrays import Bools, Ints
from crowdsift.engine.matching import best_order, relabelled


def misplaced(truth: Ints, labels: Ints) -> Bools:
    """Which items are in the wrong cluster, or in none, under the best matching of clusters."""
    clusters = int(max(truth.max(), labels.max())) + 1
    return np.asarray(relabelled(labels, best_order(truth, labels, clusters)) != truth)


def error_rate(truth: Ints, labels: Ints) -> float:
    return float(misplaced(truth, labels).mean())
