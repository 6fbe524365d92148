from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from shopwright import BadInput, NoPlanFound, read, solve
from shopwright.model import Budget, Downtime, Machine, Order, Plant, Routing
from shopwright.solvers.uncertainty import lagrange, simulate
from tests.fake_clock import fake_clock
from tests.plants import HARD_LIMITS, random_plant
from tests.solvers.uncertainty.plants import (
    GAMBLE,
    best_expectation,
    even,
    every_plan,
    expectation,
    tiny_plant,
    with_spread,
)


def relaxed(plant, rounds=80):
    return lagrange.solve(plant, Budget(iterations=rounds))


@pytest.mark.parametrize("objective", ["penalty", "tardiness", "late_orders"])
def test_the_bound_holds_against_enumeration_and_is_not_idle(objective):
    bounds = optima = reached = 0
    for seed in range(14 if objective == "penalty" else 5):
        plant = tiny_plant(seed, objective)
        found, optimum = relaxed(plant), best_expectation(plant)
        assert found.bounds[objective] <= optimum + 1e-6, seed
        bounds, optima = bounds + found.bounds[objective], optima + optimum
        reached += expectation(plant, found.plan)
    assert bounds >= 0.6 * optima
    assert reached <= 1.15 * optima


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_holds_under_spread_and_downtime(seed):
    plant = replace(with_spread(tiny_plant(seed), 0.4), downtime=(Downtime(3, 7.5, "M"),))
    least = min(simulate(plant, plan, 500).mean["penalty"] for plan in every_plan(plant))
    assert 0.3 * least <= relaxed(plant, 40).bounds["penalty"] <= least


def test_an_order_alone_costs_its_exact_expectation():
    """It arrives at 0 or 2 and ends 2 + 3 + (1 or 5) later: at 6, 8, 10 or 12, for a due of 8."""
    order = Order("A", "a", 1, release=even(0, 2), due=8, weight=even(1, 3))
    steps = (Routing("a", "M", 2, wait_minutes=3), Routing("a", "N", even(1, 5), step=2))
    found = relaxed(Plant((order,), steps, objectives=("penalty",)))
    assert found.bounds["penalty"] == approx(2 * (4 + 16) / 4)


def test_it_hedges_and_reports_on_expectation():
    result = solve(GAMBLE, method="lagrange", iterations=50)
    assert [lot.order for lot in result.plan] == ["B", "A"]
    assert (result.figure, result.status) == (50, "feasible")
    assert result.bound <= 50


def test_raw_material_is_not_released_early():
    order = Order("A", "a", 1, due=100, earliness_weight=1)
    plant = Plant((order,), (Routing("a", "M", even(5, 15)),), objectives=("penalty",))
    result = solve(plant, method="lagrange", iterations=5)
    assert result.figure < 9  # The best start is 88.3, for 8.33. At 90 it is 12.5.


def crowded(count=1, *others):
    orders = tuple(Order(f"O{n}", "p", 1, due=12, weight=1 + (n == 0)) for n in range(4))
    steps = (Routing("p", "saw", 1), Routing("p", "oven", even(8, 12), step=2), *others)
    return Plant(orders, steps, (Machine("oven", count),), objectives=("penalty",))


def test_prices_point_to_the_bottleneck_and_fall_with_a_redundant_line():
    one, two = relaxed(crowded()), relaxed(crowded(2))
    assert one.prices["oven"] > 10 * one.prices["saw"]
    assert one.prices["oven"] > 3 * two.prices["oven"] > 0
    assert {lot.machine for lot in two.plan} == {"saw", "oven#1", "oven#2"}


@pytest.mark.parametrize(("seconds", "spent"), [(1.5, 1), (4, 3)])
def test_it_begins_no_round_that_would_overrun(monkeypatch, seconds, spent):
    """Setting up and each round take a second, and a tenth of the time is kept back."""
    clock = [0.0]

    def slow(function):
        def call(*arguments):
            clock[0] += 1
            return function(*arguments)

        return call

    fake_clock(monkeypatch, lambda: clock[0])
    for name in ("Grid", "relax"):
        monkeypatch.setattr(lagrange, name, slow(getattr(lagrange, name)))
    result = solve(crowded(), method="lagrange", seconds=seconds)
    assert result.seconds == spent and bool(result.prices) == (spent > 1)


def test_a_substitute_serves_only_the_top_priority():
    plan = relaxed(crowded(1, Routing("p", "spare", 10, step=2, substitute=True))).plan
    assert [lot.order for lot in plan if lot.machine == "spare"] == ["O0"]


def test_the_bound_allows_for_splitting():
    routings = tuple(Routing("a", machine, even(4, 6)) for machine in "MN")
    plant = Plant((Order("A", "a", 2, due=6),), routings, objectives=("penalty",))
    assert solve(plant, method="lagrange", iterations=5).bound == 0


@pytest.mark.parametrize("seed", range(12))
def test_its_plans_honour_every_column(seed):
    plant = random_plant(seed, without=(*HARD_LIMITS, "unpausable"), objectives=("penalty",))
    result = solve(with_spread(plant, 0.2), method="lagrange", iterations=3)
    assert result.expected and result.prices


def test_what_it_cannot_do_is_named():
    with pytest.raises(BadInput, match="cannot plan for makespan"):
        solve(GAMBLE, method="lagrange", objective="makespan")
    routings = tuple(Routing("a", machine, 5) for machine in "MN")
    with pytest.raises(NoPlanFound, match="never splits"):
        solve(Plant((Order("A", "a", 2, deadline=6),), routings), method="lagrange", iterations=2)


def test_the_reconstructed_case_has_the_papers_shape():
    plant = read(Path(__file__).parents[3] / "examples" / "reconstructed")
    result = solve(plant, method="lagrange", iterations=100)
    assert (len(plant.orders), len(plant.units)) == (6, 10)
    assert max(result.prices, key=result.prices.get) == "M3"
    assert 0 < result.bound < result.figure
