"""Lining up two numberings of the same clusters."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from crowdsift.engine.arrays import NO_CLUSTER, Floats, Ints


def best_order(reference: Ints, labels: Ints, clusters: int, weights: Floats | None = None) -> Ints:
    """`order[k]` is the cluster of `labels` that best overlaps cluster k of `reference`."""
    both = (reference != NO_CLUSTER) & (labels != NO_CLUSTER) & (reference < clusters)
    overlap = np.bincount(
        reference[both].astype(np.int64) * clusters + labels[both],
        weights=None if weights is None else weights[both],
        minlength=clusters * clusters,
    ).reshape(clusters, clusters)
    # With nothing to go by, numbers stay as they are.
    order: Ints = linear_sum_assignment(overlap + 1e-6 * np.eye(clusters), maximize=True)[1]
    return order


def relabelled(labels: Ints, order: Ints) -> Ints:
    # NO_CLUSTER is -1, so it picks the entry appended here.
    numbers: Ints = np.append(np.argsort(order), NO_CLUSTER).astype(np.int16)
    return numbers[labels]
