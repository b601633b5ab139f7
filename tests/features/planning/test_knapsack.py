import itertools

import numpy as np
import pytest

from urbanpv_core.features.planning.budget import best_basket


def brute_force(cost, value, budget):
    baskets = np.array(list(itertools.product((0, 1), repeat=len(cost))))
    return (baskets @ value)[baskets @ cost <= budget].max()


def test_the_best_value_for_money_is_not_always_bought():
    basket = best_basket(np.array([10.0, 20, 30]), np.array([60.0, 100, 120]), 50)
    assert (basket.items.tolist(), basket.ceiling) == ([1, 2], 220)


@pytest.mark.parametrize("kind", ["unrelated", "like-roofs", "ties", "losses"])
def test_it_matches_brute_force(kind):
    rng = np.random.default_rng(0)
    for _ in range(100):
        size = rng.uniform(1, 30, rng.integers(1, 13))
        cost, value = {
            "unrelated": (size, rng.uniform(1, 30, len(size))),
            "like-roofs": (2000 + 930 * size, 230 * size * rng.uniform(0.97, 1, len(size))),
            "ties": (size.round() % 4 + 1, size.round() % 4 + 1),
            "losses": (size, rng.normal(2, 5, len(size))),
        }[kind]
        budget = round(rng.uniform(0, 1.1) * cost.sum())
        items, ceiling = best_basket(cost, value, budget)
        assert cost[items].sum() <= budget
        assert [value[items].sum(), ceiling] == pytest.approx([brute_force(cost, value, budget)] * 2)


def test_a_search_cut_short_says_how_much_it_may_have_missed(monkeypatch):
    monkeypatch.setattr("urbanpv_core.features.planning.budget._MAX_WORK", 3)
    size = np.random.default_rng(1).uniform(1, 30, 14)
    items, ceiling = best_basket(size + 2, size, 100)
    assert size[items].sum() < brute_force(size + 2, size, 100) <= ceiling
