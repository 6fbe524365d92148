from math import hypot, inf

import numpy as np
import pytest
from pytest import approx

from shopwright.evaluate import pareto

STAIRS = [(1, 4), (2, 2), (4, 1)]


@pytest.mark.parametrize("columns", [1, 2, 3, 4])
def test_the_filter_agrees_with_comparing_every_pair(columns):
    points = np.random.default_rng(columns).integers(-3, 4, (60, columns))
    unbeaten = {
        tuple(p) for p in points if not any((q <= p).all() and (q < p).any() for q in points)
    }
    assert [tuple(points[row]) for row in pareto.nondominated(points)] == sorted(unbeaten)


def test_indicators_by_hand():
    assert pareto.hypervolume(STAIRS, (5, 5)) == 1 * 1 + 2 * 3 + 1 * 4
    assert pareto.epsilon([(2, 3)], STAIRS) == 3
    assert pareto.epsilon(STAIRS, STAIRS) == 1
    assert pareto.additive_epsilon([(2, 3)], STAIRS) == 2
    assert pareto.igd_plus([(2, 3)], STAIRS) == approx((1 + 1 + 2) / 3)
    assert pareto.spread([(0, 40), (4, 0), (1, 30)]) == approx(hypot(0.75, 0.75))


def test_a_factor_means_nothing_for_figures_below_zero():
    with pytest.raises(ValueError, match="above 0"):
        pareto.epsilon([(1, -1)], STAIRS)


def test_an_empty_front():
    assert pareto.nondominated([]) == pareto.well_spread([], 3) == []
    assert pareto.hypervolume([], (1, 1)) == pareto.spread([]) == 0
    assert pareto.epsilon([], STAIRS) == pareto.igd_plus([], STAIRS) == inf


def test_picked_points_hold_the_ends_and_fill_the_gaps():
    line = [(step, 1000 * (8 - step)) for step in range(9)]
    assert pareto.well_spread(line, 1) == [0]
    assert pareto.well_spread(line, 3) == [0, 4, 8]
    assert pareto.well_spread(line, 5) == [0, 2, 4, 6, 8]
    assert pareto.well_spread(line, 20) == list(range(9))
