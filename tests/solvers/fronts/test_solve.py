from dataclasses import replace
from itertools import permutations
from random import Random

import numpy as np
import pytest

import shopwright
from shopwright.evaluate.pareto import spread
from shopwright.model import (
    OBJECTIVES,
    BadInput,
    CurvePoint,
    Infeasible,
    Machine,
    Order,
    Plant,
    Price,
    Routing,
    Tool,
)
from shopwright.model.budget import Budget
from shopwright.model.front_options import FrontOptions
from shopwright.solvers.fronts.extremes import best_alone
from shopwright.solvers.fronts.solve import run_front
from shopwright.solvers.value.books import book
from tests.plants import HARD_LIMITS, random_plant

TWO_LINES = Plant(
    (Order("o", "A", 20),),
    (Routing("A", "lean", 1, kw=60), Routing("A", "thirsty", 1, kw=120)),
    objectives=("makespan", "energy"),
)
"""With m pieces on the lean machine, from 10 to 20, it takes m minutes and 40 - m kWh."""


def figures(front):
    names = front.plant.objectives
    return [tuple(round(each.measures[n], 6) for n in names) for each in front.plans.values()]


def assert_sound(front):
    for result in front.plans.values():
        verdict = shopwright.check(front.plant, result.plan)
        assert verdict.ok and verdict.measures.items() <= result.measures.items()
    assert not any((a <= b).all() for a, b in permutations(front.points, 2))


def test_lines_give_every_plan_in_whole_pieces_with_a_proof():
    front = shopwright.front(TWO_LINES, iterations=100)
    assert figures(front) == [(m, 40 - m) for m in range(10, 21)]
    assert front.status == "optimal"


def test_a_cap_cuts_the_front_and_without_one_no_order_is_declined():
    assert figures(shopwright.front(TWO_LINES, within=12, iterations=100))[-1] == (12, 28)
    optional = replace(TWO_LINES, orders=(Order("o", "A", 20, optional=True),))
    assert figures(shopwright.front(optional, points=2, iterations=100)) == [(10, 30), (20, 20)]


def test_points_are_spread_evenly_over_divisible_work():
    plant = replace(TWO_LINES, orders=(Order("o", "A", 1_000_000),))
    front = shopwright.front(plant, points=5, iterations=100)
    assert len(front.plans) == 5
    assert spread(front.points) == pytest.approx(2**0.5 / 4, rel=0.01)


def test_a_tiny_shop_is_proved_by_cp_sat():
    modes = [Routing("A", "M", 30, mode="slow", kw=2), Routing("A", "M", 10, mode="fast", kw=12)]
    plant = Plant((Order("a", "A", 1), Order("b", "A", 1)), (*modes, Routing("A", "N", 5, 2)))
    front = shopwright.front(plant, "energy,makespan", iterations=5000)
    assert (figures(front), front.status) == ([(2, 65), (3, 45), (4, 25)], "optimal")


def test_a_plan_waits_on_purpose_for_a_cheaper_hour():
    tariff = (Price(0, 0.3), Price(60, -0.1), Price(120, 0.2))
    plant = Plant((Order("o", "A", 1),), (Routing("A", "M", 60, kw=10),), tariff=tariff)
    front = shopwright.front(plant, "makespan,energy_cost", points=9, iterations=20_000)
    assert (figures(front)[0], figures(front)[-1], len(front.plans)) == ((60, 3), (120, -1), 9)
    for makespan, cost in figures(front):
        assert cost == pytest.approx(3 - 4 * (makespan - 60) / 60, abs=1e-4)
    assert front.plans["p9"].plan[0].not_before == 60


def test_machines_that_exclude_each_other_make_each_order_cost_its_time():
    routings = tuple(Routing(m, m, 10, value=v, tools=("token",)) for m, v in (("A", 5), ("B", 3)))
    orders = tuple(Order(name, name, 1, optional=True) for name in "AB")
    plant = Plant(orders, routings, tools=(Tool("token", 1),))
    front = shopwright.front(plant, "makespan,value", iterations=5000)
    assert figures(front) == [(0, 0), (10, 5), (20, 8)]
    assert [each["value_forgone"] for each in front.summary()["plans"]][1:] == [{"B": 3}, {}]


def with_money(plant, random):
    """Values, curves that rise and fall, and a tariff with negative and missing prices."""
    routings = tuple(replace(row, value=random.uniform(-1, 9)) for row in plant.routings)
    curves = tuple(
        CurvePoint(order.order, time, random.uniform(-0.3, 1))
        for order in plant.orders
        for time in (0, 900, 4000)
    )
    tariff = tuple(
        Price(240 * k, None if k == 90 else random.uniform(-0.1, 0.4)) for k in range(200)
    )
    return replace(plant, routings=routings, curves=curves, tariff=tariff)


@pytest.mark.parametrize("seed", range(16))
def test_any_objectives_on_any_plant_give_checked_undominated_plans_within_bounds(seed):
    random = Random(seed)
    plant = with_money(random_plant(seed, 6, without=HARD_LIMITS), random)
    objectives = random.sample(OBJECTIVES, 2 + seed % 2)
    front = shopwright.front(plant, objectives, method="search", points=8, iterations=1500)
    assert_sound(front)
    assert (front.reference.best <= front.points + 1e-6).all()
    for name in {"value", "energy_cost"}.intersection(objectives):
        sign = -1 if name == "value" else 1
        assert all(
            sign * (r.measures[name] - front.bounds[name]) > -1e-6 for r in front.plans.values()
        )


def test_three_objectives_on_lines_keep_the_ends_of_each():
    orders = (Order("o", "A", 20, due=12),)
    front = shopwright.front(
        replace(TWO_LINES, orders=orders), "energy,tardiness,makespan", iterations=200
    )
    assert figures(front) == [(40 - m, max(0, m - 12), m) for m in range(20, 9, -1)]


def test_iterations_repeat_exactly_on_two_workers():
    first, again = (shopwright.front(book(12), iterations=4000, workers=2) for _ in range(2))
    assert np.array_equal(first.points, again.points) and len(first.plans) > 5


def test_an_interrupted_search_still_gives_a_plan():
    budget = Budget(1000)
    budget.interrupt.set()
    assert_sound(run_front(book(20), "auto", budget, FrontOptions()))


def test_with_nothing_left_to_make_the_front_is_the_empty_plan():
    front = shopwright.front(replace(TWO_LINES, orders=(Order("o", "A", 20, done=20),)))
    assert (figures(front), front.status) == ([(0, 0)], "optimal")


def test_the_pick_keeps_to_its_limits_and_stays_among_few_points():
    ask = {"pick": "energy", "iterations": 100, "points": 4}
    front = shopwright.front(TWO_LINES, limits={"makespan": "0.3h"}, **ask)
    assert front.plans[front.picked].measures["energy"] == pytest.approx(22)
    assert (figures(front)[0], figures(front)[-1], len(front.plans)) == ((10, 30), (20, 20), 4)
    with pytest.raises(Infeasible, match="makespan 9, where the best is 10"):
        shopwright.front(TWO_LINES, limits={"makespan": 9}, **ask)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"objectives": "makespan,makespan"}, "two or three different objectives"),
        ({"objectives": OBJECTIVES[:4]}, "has 4"),
        ({"objectives": "makespan,value"}, "needs the column value"),
        ({"method": "lp"}, "makes no front"),
        ({"pick": "energi"}, "Did you mean 'energy'"),
        ({"limits": {"value": 3}}, "not one of this front's objectives"),
        ({"limits": {"energy": "much"}}, "plain number"),
        ({"points": 0}, "from 1 to 1000"),
    ],
)
def test_a_bad_request_is_named(given, message):
    with pytest.raises(BadInput, match=message):
        shopwright.front(TWO_LINES, **given)


def test_idle_power_is_traded_against_lateness():
    orders = (Order("a", "A", 1, due=10), Order("b", "A", 1, release=70))
    plant = Plant(orders, (Routing("A", "M", 10, kw=0),), (Machine("M", idle_kw=60),))
    found = figures(shopwright.front(plant, "tardiness,energy", points=5, iterations=20_000))
    assert (found[0], found[-1], len(found)) == ((0, 60), (60, 0), 5)
    assert [late + kwh for late, kwh in found] == pytest.approx([60] * 5)


def test_the_quick_end_of_a_large_book_is_near_its_bound_and_declines_all_that_it_may():
    plant = book(60)
    orders = [replace(order, optional=place < 20) for place, order in enumerate(plant.orders)]
    plant = replace(plant, orders=tuple(orders))
    verdict = shopwright.check(plant, best_alone(plant, Budget(1000, iterations=1)))
    quickest = np.reshape([row.minutes_each for row in plant.routings], (60, 3, 4)).min(axis=2)[20:]
    # Any weights on the machines that add up to 1 give a bound. These are their mean speeds.
    weights = 1 / quickest.mean(axis=0)
    bound = (quickest * weights / weights.sum()).min(axis=1).sum()
    assert verdict.ok and len(verdict.declined) == 20
    assert bound <= verdict.measures["makespan"] <= 1.03 * bound
