"""The most value for a budget, from items that are bought whole or not at all.

It starts from the items of best value for money that fit. Then it tries to add or drop one more item at a time,
outwards from where the money ran out, and keeps only the baskets that could still win: dynamic programming
over an expanding core. scipy's `milp` is slower on a town, and prints to standard output.
"""

from itertools import zip_longest
from typing import NamedTuple

import numpy as np

#: Baskets looked at before the search settles for the best so far.
_MAX_WORK = 2_000_000


class Basket(NamedTuple):
    #: Positions of the items bought, best value for money first.
    items: np.ndarray
    #: No basket is worth more than this. It is the basket's own value if the search ran to its end.
    ceiling: float


def best_basket(cost: np.ndarray, value: np.ndarray, budget: float) -> Basket:
    """Costs must be positive. An item of no value, or of NaN, is never bought."""
    order = np.flatnonzero((value > 0) & (cost <= budget))
    order = order[np.argsort(-value[order] / cost[order], kind="stable")]
    bought = cost[order].cumsum() <= budget
    changes, ceiling = _improve(cost[order], value[order], budget, int(bought.sum()))
    bought[changes] = ~bought[changes]
    return Basket(order[bought], ceiling)


def _improve(cost: np.ndarray, value: np.ndarray, budget: float, edge: int) -> tuple[list[int], float]:
    """The items to add to or drop from the first `edge`, and the ceiling on any basket's value."""
    # Past either end there is nothing left to add, and nothing that could be dropped.
    ratio = np.concatenate([value / cost, [0.0, np.inf]])
    spent, worth = np.array([cost[:edge].sum()]), np.array([value[:edge].sum()])
    # A basket's trail is its last change: an item, and the trail before it.
    trails = np.array([None])
    best, best_trail, work = worth[0], None, 0
    ceiling, to_add, to_drop = best, edge, edge - 1
    turns = zip_longest(range(edge, len(cost)), range(edge - 1, -1, -1))
    for item in (item for turn in turns for item in turn if item is not None):
        sign, count = (1 if item >= edge else -1), len(spent)
        to_add, to_drop = max(to_add, item + 1), min(to_drop, item - 1)
        spent = np.append(spent, spent + sign * cost[item])
        worth = np.append(worth, worth + sign * value[item])
        top = int(np.where(spent <= budget, worth, -np.inf).argmax())
        if top >= count and worth[top] > best and spent[top] <= budget:
            best, best_trail = worth[top], (item, trails[top - count])
        hope = worth + (budget - spent) * np.where(spent <= budget, ratio[to_add], ratio[to_drop])
        kept = _unbeaten(spent, worth, np.flatnonzero(hope > best * (1 + 1e-12)))
        ceiling, work = hope[kept].max(initial=best), work + len(kept)
        if not len(kept) or work > _MAX_WORK:
            break
        spent, worth, trails, changed = spent[kept], worth[kept], trails[kept % count], kept >= count
        trails[changed] = np.fromiter(((item, trail) for trail in trails[changed]), object, changed.sum())
    changes = []
    while best_trail:
        item, best_trail = best_trail
        changes.append(item)
    return changes, float(ceiling)


def _unbeaten(spent: np.ndarray, worth: np.ndarray, baskets: np.ndarray) -> np.ndarray:
    """Those that are worth more than every cheaper one."""
    baskets = baskets[np.argsort(spent[baskets], kind="stable")]
    return baskets[np.diff(np.maximum.accumulate(worth[baskets]), prepend=-np.inf) > 0]
