"""Rules and search on ovens, operators, transfer batches and greatest waits."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

import pytest

from shopwright import check, solve
from shopwright.model import Clock, Machine, Operator, Order, Plant, Progress, Routing, Shift
from shopwright.model.rows import UNLIMITED
from shopwright.solvers.shop.scheduler import flatten, to_plan, to_schedule
from shopwright.solvers.uncertainty.simulation import simulate
from tests.factory_plants import LIMITS, RULES, factory_plant

MAKESPAN = ("makespan",)
HOUR, DAY = 60, 1440
WEEKDAYS = tuple(range(5))


def planned(plant, method="search", iterations=2000):
    result = solve(plant, method=method, iterations=iterations, workers=1)
    assert check(plant, result.plan).ok
    return result


def bakery(orders=2, spread=0.0):
    """Mixing takes an hour, and dough keeps for one. A load of two bakes for two hours."""
    return Plant(
        tuple(Order(f"O{n}", "loaf", 1) for n in range(orders)),
        (
            Routing("loaf", "mixer", HOUR, step=1, max_wait_minutes=HOUR, spread=spread),
            Routing("loaf", "oven", 0, step=2, minutes_fixed=2 * HOUR, pausable=False),
        ),
        machines=(Machine("mixer"), Machine("oven", load_capacity=2)),
        objectives=MAKESPAN,
    )


@pytest.mark.parametrize("method", ["edd", "search"])
def test_dough_waits_for_no_baker_over_the_weekend(method):
    """From Friday 14:00, a load would end at 17:00. The baker leaves at 16:00 and is back on Monday
    at 8:00, so the two doughs are mixed until 7:00 and 8:00, and baked together by 10:00."""
    plant = bakery()
    plant = replace(
        plant,
        routings=(plant.routings[0], replace(plant.routings[1], operator_skill="bake")),
        operators=(Operator("Bea", ("bake",), "days"),),
        shifts=(Shift("days", WEEKDAYS, 8 * HOUR, 16 * HOUR),),
        clock=Clock(datetime(2027, 1, 8, 14)),
    )
    monday = 3 * DAY - 14 * HOUR
    plan = planned(plant, method).plan
    assert [lot.end - monday for lot in plan] == [7 * HOUR, 8 * HOUR, 10 * HOUR, 10 * HOUR]
    assert plan[2].load == plan[3].load
    assert {stint.operator for lot in plan for stint in lot.operators} == {"Bea"}


def test_the_search_fills_every_load():
    """Two doughs are ready after two hours, and three loads follow without a gap."""
    assert planned(bakery(6)).measures["makespan"] == 8 * HOUR


@pytest.mark.parametrize("method", ["edd", "spt", "atc", "search"])
def test_a_no_wait_shop_always_gets_a_plan(method):
    routings = (
        Routing(f"P{n}", f"M{(n + step * (1 + n % 4)) % 5}", 3 + (7 * n + 5 * step) % 11, step=step)
        for n in range(12)
        for step in range(1, 6)
    )
    plant = Plant(
        tuple(Order(f"O{n}", f"P{n}", 1) for n in range(12)),
        tuple(replace(row, max_wait_minutes=0) for row in routings),
        objectives=MAKESPAN,
    )
    assert len(planned(plant, method, 500).plan) == 60


def test_no_wait_orders_may_cross():
    plant = Plant(
        (Order("A", "a", 1), Order("B", "b", 1)),
        tuple(
            Routing(product, machine, 10, step=step, max_wait_minutes=0)
            for product, route in (("a", "XY"), ("b", "YX"))
            for step, machine in enumerate(route, 1)
        ),
        objectives=MAKESPAN,
    )
    assert planned(plant).measures["makespan"] == 20


@pytest.mark.parametrize("method", ["edd", "search", "cpsat"])
def test_pieces_that_wait_for_a_later_step_also_wait_for_the_order_before(method):
    """Two of B's four pieces have passed its first two steps, and would keep the third busy until
    more come. But B comes after A, which ends at 100, and the third step takes four hours."""
    plant = Plant(
        (Order("A", "a", 1), Order("B", "b", 4, after=("A",))),
        (
            Routing("a", "W", 100),
            Routing("b", "X", 1, step=1),
            Routing("b", "Y", 1, step=2, transfer_pieces=1),
            Routing("b", "Z", HOUR, step=3),
        ),
        progress=(Progress("B", 1, 2), Progress("B", 2, 2)),
        objectives=MAKESPAN,
    )
    assert planned(plant, method).measures["makespan"] == 100 + 4 * HOUR


def test_a_subcontractor_takes_all_at_once_and_a_fraction_stays_whole():
    plant = Plant(
        tuple(Order(name, "bar", 2.5, split=False) for name in "ABC"),
        (Routing("bar", "plater", 10),),
        machines=(Machine("plater", count=UNLIMITED),),
        objectives=MAKESPAN,
    )
    assert {(lot.quantity, lot.start, lot.end) for lot in planned(plant, "edd").plan} == {
        (2.5, 0, 25)
    }


def test_a_sample_may_break_a_greatest_wait():
    """The first dough keeps only if the second is mixed within its hour, as on the mean."""
    plant = bakery(spread=0.3)
    plan = planned(bakery()).plan
    assert simulate(bakery(), plan, 64).keeps_limits == 1
    assert 0.45 < simulate(plant, plan, 1024).keeps_limits < 0.65


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_comes_back_from_its_schedule(seed):
    plant = factory_plant(seed, rules=RULES, without=LIMITS, objectives=("tardiness",))
    plan = planned(plant, iterations=200).plan
    problem = flatten(plant, 2 * max(lot.end for lot in plan) + 60 * DAY, plan)
    held = tuple(replace(lot, not_before=lot.start) for lot in plan)

    def facts(lots):
        loads = Counter(lot.load for lot in lots)
        return {
            (o.order, o.step, o.machine, round(o.start, 4), round(o.end, 4), loads[o.load], people)
            for o in lots
            for people in [tuple(stint.operator for stint in o.operators)]
        }

    assert facts(to_plan(problem, to_schedule(problem, held))) == facts(plan)
