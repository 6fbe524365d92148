from dataclasses import replace
from itertools import pairwise, permutations, product
from random import Random

import numpy as np
import pytest

import shopwright
from shopwright.evaluate.pareto import nondominated
from shopwright.model import (
    Budget,
    Changeover,
    CurvePoint,
    Lot,
    Machine,
    Order,
    Plant,
    Routing,
    Tool,
    named,
)
from shopwright.model.ranking import signed
from shopwright.solvers.fronts.archive import Pool
from shopwright.solvers.value import subsets
from shopwright.solvers.value.books import book

GAP = 7


def tiny_book(seed, objective):
    """Four orders on two machines, with releases, gaps, a deadline and a curve that jumps."""
    random = Random(seed)
    orders = [
        Order(
            name,
            name,
            1,
            release=random.choice([0, 0, 15]),
            due=random.randint(10, 50),
            deadline=70 if name == "A" and objective == "value" else None,
            weight=random.randint(1, 3),
            optional=name in "AB",
            full_until=random.randint(10, 30),
            zero_at=random.randint(30, 70),
        )
        for name in "ABCD"
    ]
    orders[3] = replace(orders[3], full_until=None, zero_at=None)
    orders[2] = replace(orders[2], zero_at=orders[2].full_until)
    routings = [
        Routing(
            name, m, random.randint(5, 30), kw=random.randint(1, 90), value=random.randint(1, 99)
        )
        for name in "ABCD"
        for m in ("M1", "M2")
    ]
    curves = (CurvePoint("D", 25, 1), CurvePoint("D", 26, 0.5), CurvePoint("D", 60, -0.5))
    return Plant(
        tuple(orders),
        tuple(routings),
        (Machine("M1", family="A"),),
        (Changeover("A", "*", GAP), Changeover("C", "*", GAP)),
        curves=curves,
        objectives=("makespan", objective),
    )


def every_plan(plant):
    """Each choice of machine, or none, in each order, with every lot as early as it can be."""
    minutes = {(row.product, row.machine): row.minutes_each for row in plant.routings}
    plans = set()
    for orders in permutations(plant.orders):
        for machines in product(*(["M1", "M2", *[None] * each.optional] for each in orders)):
            free, mounted, lots = {"M1": 0, "M2": 0}, {"M1": "A", "M2": ""}, []
            for order, machine in zip(orders, machines, strict=True):
                if machine:
                    name = order.order
                    gap = GAP * (mounted[machine] in ("A", "C") and mounted[machine] != name)
                    start = max(free[machine] + gap, order.release)
                    free[machine], mounted[machine] = start + minutes[name, machine], name
                    lots.append(
                        Lot("", name, name, 1, machine, "", 1, start - gap, start, free[machine])
                    )
            plans.add(frozenset(lots))
    return map(named, plans)


def true_front(plant):
    verdicts = [shopwright.check(plant, plan) for plan in every_plan(plant)]
    names = plant.objectives
    points = np.array([[signed(n, v.measures[n]) for n in names] for v in verdicts if v.ok]).round(
        7
    )
    return points[nondominated(points)]


SUMS = ("value", "energy", "tardiness", "late_orders", "changeover", "value", "value")


@pytest.mark.parametrize(("seed", "objective"), list(enumerate(SUMS)))
def test_the_front_is_that_of_brute_force(seed, objective):
    plant = tiny_book(seed, objective)
    pool = Pool(plant, Budget(), 100, 100)
    assert subsets.find(plant, Budget(1000), pool)
    found = shopwright.front(plant, iterations=1)
    assert found.status == "optimal"
    assert found.points == pytest.approx(true_front(plant))


def test_the_local_search_finds_the_same_front():
    plant = tiny_book(0, "value")
    found = shopwright.front(plant, method="search", iterations=30_000, workers=1)
    assert found.points == pytest.approx(true_front(plant))


def test_what_it_cannot_prove_is_left_to_the_search():
    plant = book(3)
    excluding = tuple(replace(row, tools=("token",)) for row in plant.routings)
    for other in (
        replace(plant, routings=excluding, tools=(Tool("token", 1),)),
        replace(plant, curves=(CurvePoint("E1", 0, 0), CurvePoint("E1", 900, 1))),
        replace(plant, orders=tuple(replace(order, quantity=2) for order in plant.orders)),
        book(subsets.MOST_ORDERS + 1),
    ):
        assert not subsets.find(other, Budget(1000), Pool(other, Budget(), 100, 100))


def test_more_value_takes_more_time_all_along_a_generated_books_front():
    results = shopwright.front(book(5), iterations=1).plans.values()
    figures = [(each.measures["makespan"], each.measures["value"]) for each in results]
    assert figures[0] == (0, 0) and len(figures) > 10
    assert all(a < c and b < d for (a, b), (c, d) in pairwise(figures))
