"""Check items: (item, question) pairs whose answer is known, and what getting them right shows."""

from typing import Literal

import numpy as np

from crowdsift.engine.answers import Counts
from crowdsift.engine.arrays import Ints
from crowdsift.engine.estimate import Estimate

# A pair is settled when the item's cluster is sure, the cluster's answer is plain, and those
# who were asked about this very pair agreed.
_SURE = 0.99
_PLAIN = 0.8
_LEAST_ANSWERS = 3
_AGREEMENT = 0.9
_MOST_KEPT = 300
# With fewer known yeses or noes than this, a grid could not draw its checks freely.
LEAST_KNOWN = 4

CHALLENGE_CHECKS = 4
SCREENING_CHECKS = 2
# (checks answered, misses allowed). Guessing passes about 1.5% of the time.
_PASS_MARKS = ((8, 0), (12, 1), (16, 3))
_MOST_GRIDS = 6
# Someone right 90% of the time is screened out about once in 150; a guesser within a few tasks.
_SCREENING_MISSES = 5
_SCREENING_SHARE = 0.35


def settled_pairs(counts: Counts, estimate: Estimate) -> Ints:
    """Rows of (item, question, answer) that the crowd has settled, the clearest of each kind."""
    items = np.flatnonzero(estimate.confidence >= _SURE)
    rows = [np.empty((0, 3), dtype=np.int64)]
    for question, profile in enumerate(estimate.mixture.profiles.T):
        yes, total = counts.yes[items, question], counts.total[items, question]
        for answer, agreeing, plain in ((1, yes, profile), (0, total - yes, 1 - profile)):
            settled = (total >= _LEAST_ANSWERS) & (agreeing >= _AGREEMENT * total)
            found = items[settled & (plain[estimate.labels[items]] >= _PLAIN)]
            found = found[np.argsort(estimate.difficulty[found], kind="stable")[:_MOST_KEPT]]
            rows.append(np.column_stack(np.broadcast_arrays(found, question, answer)))
    return np.concatenate(rows)


class KnownAnswers:
    """The pools that checks are drawn from. What the owner gave overrules the crowd."""

    def __init__(self, settled: Ints, given: Ints) -> None:
        rows = np.concatenate([given.reshape(-1, 3), settled.reshape(-1, 3)])
        rows = rows[np.unique(rows[:, :2], axis=0, return_index=True)[1]]
        self.pools = {
            question: [rows[(rows[:, 1] == question) & (rows[:, 2] == a), 0] for a in (0, 1)]
            for question in np.unique(rows[:, 1]).tolist()
        }

    def can_check(self, question: int) -> bool:
        return min(map(len, self.pools.get(question, [()]))) >= LEAST_KNOWN

    def draw(
        self, question: int, count: int, avoid: set[int], rng: np.random.Generator
    ) -> dict[int, bool]:
        """Up to `count` items and their answers. A fair coin picks each answer, so clicking
        everything or nothing does no better than clicking at random."""
        if not self.can_check(question):
            return {}
        checks: dict[int, bool] = {}
        depth = count + len(avoid)
        noes, yeses = (
            [i for i in rng.choice(pool, min(depth, len(pool)), replace=False) if i not in avoid]
            for pool in self.pools[question]
        )
        while len(checks) < count and noes and yeses:
            answer = bool(rng.integers(2))
            checks[int((yeses if answer else noes).pop())] = answer
        return checks


def verdict(checks: int, misses: int, grids: int) -> Literal["passed", "failed", "undecided"]:
    """Judge a visitor. A skipped check is neither answered nor missed."""
    if any(checks >= needed and misses <= allowed for needed, allowed in _PASS_MARKS):
        return "passed"
    return "failed" if misses > _PASS_MARKS[-1][1] or grids >= _MOST_GRIDS else "undecided"


def is_careless(checks: int, misses: int) -> bool:
    return misses >= _SCREENING_MISSES and misses >= _SCREENING_SHARE * checks
