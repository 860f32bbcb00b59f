"""Which (item, question) pairs each contributor has answered or skipped."""

import numpy as np

from crowdsift.engine.arrays import Bools, Ints

_QUESTION_STRIDE = 1 << 10


class SeenPairs:
    """One contributor's pairs, as sorted codes."""

    __slots__ = ("_codes",)

    def __init__(self) -> None:
        self._codes: Ints = np.empty(0, dtype=np.int64)

    def __len__(self) -> int:
        return len(self._codes)

    def add(self, item: Ints, question: Ints | int) -> None:
        codes = np.concatenate([self._codes, _codes(item, question)])
        # A stable sort merges the runs that are already in order.
        codes.sort(kind="stable")
        self._codes = codes

    def has(self, item: Ints, question: Ints | int) -> Bools:
        codes = _codes(item, question)
        if not len(self._codes):
            return np.zeros(codes.shape, dtype=bool)
        found: Bools = self._codes.take(self._codes.searchsorted(codes), mode="clip") == codes
        return found


class SeenByAll:
    def __init__(self) -> None:
        self._pairs: dict[int, SeenPairs] = {}

    def __getitem__(self, contributor: int) -> SeenPairs:
        return self._pairs.get(contributor) or SeenPairs()

    def add(self, item: Ints, question: Ints | int, contributor: Ints | int) -> None:
        if isinstance(contributor, int):
            self._pairs.setdefault(contributor, SeenPairs()).add(item, question)
            return
        question = np.broadcast_to(question, item.shape)
        order = np.argsort(contributor, kind="stable")
        people, starts = np.unique(contributor[order], return_index=True)
        for person, rows in zip(people.tolist(), np.split(order, starts)[1:], strict=True):
            self.add(item[rows], question[rows], person)


def _codes(item: Ints, question: Ints | int) -> Ints:
    return item.astype(np.int64) * _QUESTION_STRIDE + question
