import random
from itertools import product
from statistics import quantiles

import pytest

from treetool.scoring.brackets import Counts
from treetool.scoring.significance import Interval, bootstrap_f1, f1_interval, randomization_test


def parser(seed, size, skill=0.8):
    chance = random.Random(seed)
    sizes = [5 + i % 7 for i in range(size)]
    return [
        Counts(sum(chance.random() < skill for _ in range(n)), n, n + chance.randrange(3))
        for n in sizes
    ]


def f1(rows):
    return 200 * sum(row.matched for row in rows) / sum(row.gold + row.test for row in rows)


def test_the_interval_agrees_with_a_plain_bootstrap():
    rows, chance = parser(1, 60), random.Random(0)
    cuts = quantiles([f1(chance.choices(rows, k=60)) for _ in range(4000)], n=40)
    assert f1_interval(rows) == pytest.approx((cuts[0], cuts[-1]), abs=0.3)


def test_the_seed_fixes_the_interval():
    rows = parser(1, 30)
    assert f1_interval(rows, trials=99) == f1_interval(rows, trials=99)
    assert f1_interval(rows, trials=99) != f1_interval(rows, trials=99, seed=1)


def test_the_interval_of_a_gain_is_paired():
    weak, strong = parser(1, 60, 0.6), parser(2, 60, 0.9)
    first, again, second = bootstrap_f1(weak, weak, strong, trials=999)
    assert Interval.of(again - first) == (0, 0)
    low, high = Interval.of(second - first)
    assert 0 < low < f1(strong) - f1(weak) < high


@pytest.mark.parametrize("seed", range(3))
def test_the_p_value_agrees_with_trying_every_swap(seed):
    a, b = parser(seed, 9), parser(seed + 10, 9, 0.7)
    swapped = product(*([(x, y), (y, x)] for x, y in zip(a, b, strict=True)))
    gaps = [abs(f1([x for x, _ in pairs]) - f1([y for _, y in pairs])) for pairs in swapped]
    exact = sum(gap >= gaps[0] - 1e-9 for gap in gaps) / len(gaps)
    assert randomization_test(a, b) == pytest.approx(exact, abs=0.015)


def test_the_p_value_at_its_extremes():
    weak, strong = parser(1, 200, 0.5), parser(2, 200, 0.9)
    assert randomization_test(weak, weak) == randomization_test([], []) == 1
    assert randomization_test(weak, strong, trials=999) == 1 / 1000
