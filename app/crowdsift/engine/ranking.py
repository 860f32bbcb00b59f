"""The best-scoring items, without a look at every item."""

import numpy as np

from crowdsift.engine.arrays import Floats, Ints


class Ranking:
    """Scores as [row, item], with the maximum of each block of items kept beside them.

    The k best items lie in the k best blocks, so a look-up or an update costs O(√n).
    """

    def __init__(self, rows: int, n_items: int) -> None:
        self._n_items = n_items
        self._block = max(1, int(np.sqrt(n_items) / 4))
        blocks = -(-n_items // self._block)
        self._scores = np.full((rows, blocks * self._block), -np.inf)
        self._blocks = self._scores.reshape(rows, blocks, self._block)
        self._maxima = np.full((rows, blocks), -np.inf)

    def update(self, items: Ints, scores: Floats) -> None:
        """Set the items' scores, given as [item, row]."""
        self._scores[:, items] = scores.T
        touched = np.unique(items // self._block)
        self._maxima[:, touched] = self._blocks[:, touched].max(axis=2)

    def best(self, count: int, rows: Ints) -> tuple[Ints, Floats]:
        """The best `count` items of each of `rows` and their scores, best first."""
        count = min(count, self._n_items)
        line = np.arange(len(rows))[:, None]
        blocks = _largest(self._maxima[rows], count)
        scores = self._blocks[rows[:, None], blocks].reshape(len(rows), -1)
        place = _largest(scores, count)
        place = place[line, np.argsort(-scores[line, place], axis=1)]
        items = blocks[line, place // self._block] * self._block + place % self._block
        return items, scores[line, place]


def _largest(values: Floats, count: int) -> Ints:
    count = min(count, values.shape[1])
    return np.argpartition(-values, count - 1, axis=1)[:, :count]
