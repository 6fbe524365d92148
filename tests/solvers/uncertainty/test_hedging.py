from dataclasses import replace

import pytest
from pytest import approx

from shopwright import solve
from shopwright.model import Downtime, Order, Plant, Routing
from shopwright.solvers.uncertainty import simulate
from shopwright.solvers.uncertainty.expectation import expected_bound
from tests.plants import HARD_LIMITS, random_plant
from tests.solvers.uncertainty.plants import (
    GAMBLE,
    best_expectation,
    even,
    expectation,
    tiny_plant,
    with_spread,
)

STEADY = with_spread(replace(GAMBLE, routings=(Routing("a", "M", 10), GAMBLE.routings[1])), 0.5)


def first(result):
    return result.plan[0].order


def test_it_hedges_where_the_means_fail():
    result = solve(GAMBLE, iterations=100)
    assert (first(result), result.summary()["expected"], result.status) == ("B", 50, "feasible")
    assert result.measures["penalty"] == 1
    assert result.bound <= 50


def test_spread_counts_only_when_asked():
    plain, hedged = solve(STEADY, iterations=100), solve(STEADY, hedge=True, iterations=100)
    assert (first(plain), plain.expected, plain.status) == ("A", None, "optimal")
    assert (first(hedged), hedged.status) == ("B", "feasible")
    assert hedged.expected.measures == simulate(STEADY, hedged.plan).mean


def test_a_warm_start_is_compared_on_expectation():
    risky, safe = solve(GAMBLE, method="edd"), solve(GAMBLE, iterations=100)
    assert (first(risky), risky.expected) == ("A", None)
    assert first(solve(GAMBLE, iterations=100, warm_start=risky.plan)) == "B"
    assert first(solve(GAMBLE, method="edd", hedge=True, warm_start=safe.plan)) == "B"


def test_a_deadline_holds_on_the_means_whatever_it_costs():
    tight = replace(GAMBLE, orders=(replace(GAMBLE.orders[0], deadline=15), GAMBLE.orders[1]))
    assert solve(tight, iterations=200).figure == 405


@pytest.mark.parametrize("objective", ["penalty", "tardiness", "late_orders", "makespan"])
@pytest.mark.parametrize("seed", range(20, 23))
def test_tiny_plants_reach_the_enumerated_optimum(objective, seed):
    plant = tiny_plant(seed, objective)
    result, optimum = solve(plant, iterations=300), best_expectation(plant)
    assert expectation(plant, result.plan) <= 1.02 * optimum + 1e-6
    assert result.bound <= optimum + 1e-6


def test_no_bound_on_the_means_is_passed_off_for_one_on_the_expectation():
    """The mean lot runs into the stop and ends at 120; the real ones end at 1 or 139."""
    order, routing = Order("A", "a", 1, due=15), Routing("a", "M", even(1, 39))
    plant = Plant((order,), (routing,), downtime=(Downtime(10, 110),))
    assert expected_bound(plant, "makespan") <= 70
    assert expected_bound(plant, "late_orders") <= 0.5
    result = solve(plant, method="cpsat", objective="makespan", hedge=True)
    assert (result.measures["makespan"], result.figure, result.status) == (120, 70, "feasible")
    assert result.bound < 70


def test_value_is_maximised():
    orders = (
        Order("A", "a", 1, full_until=20, zero_at=21),
        Order("B", "b", 1, full_until=20, zero_at=21),
    )
    routings = (Routing("a", "M", even(1, 19), value=1), Routing("b", "M", 10, value=10))
    result = solve(Plant(orders, routings, objectives=("value",)), iterations=100)
    assert (first(result), result.figure, result.bound) == ("B", approx(10.5), 11)


@pytest.mark.parametrize("seed", range(8))
def test_every_column_holds_and_the_start_is_not_made_worse(seed):
    plant = with_spread(random_plant(seed, 5, without=HARD_LIMITS), 0.3)
    ruled = solve(plant, method="atc", hedge=True)
    result = solve(plant, hedge=True, iterations=60, warm_start=ruled.plan)
    assert result.figure <= ruled.figure + 1e-6
