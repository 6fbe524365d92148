from dataclasses import replace

import pytest

from shopwright import check, solve
from shopwright.model import Budget, Order, Plant, Routing
from shopwright.model.material.netting import netted
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.narrowing import Narrowed
from shopwright.solvers.shop.plans import to_plan
from shopwright.solvers.shop.problem import flatten
from shopwright.solvers.shop.search import begin
from shopwright.solvers.shop.stages import cost_weights
from shopwright.solvers.shop.walk import Walk
from tests.factory_plants import LIMITS, RULES, factory_plant
from tests.material_plants import with_material
from tests.plants import random_plant


def with_split(plant, split):
    orders = (replace(each, split=split, min_lot=1, quantity=30) for each in plant.orders)
    return replace(plant, orders=tuple(orders))


def first_of(plant):
    return begin(plant, Budget(iterations=1, workers=1), None)


def test_without_spares_it_is_the_shop_that_may_not_split():
    plant = random_plant(1, features=("steps", "alternatives", "after"))
    incumbent = first_of(with_split(plant, True))
    narrow = Narrowed.of(incumbent.problem, incumbent.schedule, 0).problem.shop
    unsplit = flatten(with_split(plant, False)).shop
    assert narrow.links.tolist() == unsplit.links.tolist()
    assert narrow.jobs.tolist() == unsplit.jobs.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_a_narrow_schedule_keeps_its_measures_in_the_whole_problem(seed):
    rules = set(RULES) - {"under_way"} if seed % 2 else ()
    plant = factory_plant(seed, rules=rules, features=("steps", "alternatives"), without=LIMITS)
    plant = with_split(plant, True)
    plant = netted(with_material(plant, seed)) if seed % 4 > 1 else plant
    incumbent = first_of(plant)
    narrowed = Narrowed.of(incumbent.problem, incumbent.schedule, seed // 4)
    problem, start = narrowed.problem, narrowed.schedule
    assert start.measures == pytest.approx(incumbent.schedule.measures)
    costs = cost_weights(problem, problem.order[-1], start.measures, incumbent.floors)
    walk = Walk(problem, start, costs, new_rng(seed))
    walk.go(temperature=1.0, moves=300)
    wide = narrowed.widened(walk.state.best)
    assert wide.measures == pytest.approx(walk.state.best.measures)
    assert check(plant, to_plan(incumbent.problem, wide)).ok


def test_an_order_is_still_spread_over_all_machines_where_that_pays():
    routings = tuple(Routing("A", f"M{number}", 1) for number in range(6))
    plant = Plant((Order("a", "A", 60, due=0),), routings, objectives=("tardiness",))
    assert solve(plant, method="search", iterations=30_000).figure == 10
