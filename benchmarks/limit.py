"""The least error that any strategy can reach on the paper's models, even if told the model.

In each model the answers that matter are coin tosses that favour the item's own cluster. The best
rule asks about an item until one more answer is not worth its price, found by backward induction.
"""

import numpy as np

from crowdsift.engine.arrays import Floats, softmax
from crowdsift.simulation.scenarios import Scenario

_MOST_ANSWERS = 900


def least_errors(scenario: Scenario, budgets: list[int]) -> Floats:
    hardness = np.linspace(*scenario.hardness, 121)[1::2]
    rates = 0.5 + (2 * hardness - 1) * abs(scenario.p[0][0] - 0.5)
    rates = np.concatenate([rates, 1 - rates])
    prices = np.geomspace(1e-8, 0.1, 150)[:, None]
    error = cost = np.zeros((len(prices), _MOST_ANSWERS + 2))
    for asked in range(_MOST_ANSWERS, -1, -1):
        yeses = np.arange(asked + 1.0)[:, None]
        posterior, _ = softmax(yeses * np.log(rates) + (asked - yeses) * np.log1p(-rates))
        first, yes = posterior[:, : len(hardness)].sum(axis=1), posterior @ rates
        error, cost = (yes * v[:, 1:] + (1 - yes) * v[:, :-1] for v in (error, cost + 1))
        now = np.minimum(first, 1 - first).clip(min=0)
        stop = (now <= error + prices * cost) | (asked == _MOST_ANSWERS)
        error, cost = np.where(stop, now, error), np.where(stop, 0, cost)
    spent = scenario.items * cost[::-1, 0]
    return np.asarray(np.exp(np.interp(budgets, spent, np.log(error[::-1, 0]), right=-np.inf)))
