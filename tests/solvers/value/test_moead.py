from dataclasses import replace

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.core.population import Population

import shopwright
from shopwright.evaluate.pareto import hypervolume
from shopwright.model import NoPlanFound, Order, Plant, Routing
from shopwright.solvers.shop.problem import flatten
from shopwright.solvers.value.books import book
from shopwright.solvers.value.genes import Chromosomes
from shopwright.solvers.value.moead import Evolution
from tests.plants import HARD_LIMITS, random_plant


def two_orders(**order):
    """Whichever goes second ends at 120, and earns nothing."""
    orders = tuple(Order(n, n, 1, full_until=60, zero_at=90, **order) for n in ("good", "poor"))
    routings = (Routing("good", "M", 60, value=100), Routing("poor", "M", 60, value=40))
    return Plant(orders, routings, objectives=("value", "makespan"))


@pytest.mark.parametrize(("optional", "makespan"), [(False, 120), (True, 60)])
def test_only_the_selection_variant_declines_what_earns_nothing(optional, makespan):
    result = shopwright.solve(two_orders(optional=optional), method="moead", iterations=2)
    assert (result.measures["value"], result.measures["makespan"]) == (100, makespan)
    assert result.summary()["value_forgone"] == ({"poor": 40} if optional else {})


def test_an_order_is_declined_with_the_one_that_it_waits_for():
    plant = two_orders(optional=True)
    waiting = Order("next", "good", 1, optional=True, after=("poor",))
    task = Chromosomes(flatten(replace(plant, orders=(*plant.orders, waiting))), plant.objectives)
    assert [lot.order for lot in task.plan(np.array([0, 1, 0, 0, 0, 2]))] == ["good"]


def test_the_genes_choose_the_machine_and_the_ready_operation_that_goes_first():
    routings = (Routing("A", "M", 10), Routing("A", "M", 10, 2), Routing("A", "N", 5, 2))
    plant = Plant((Order("a", "A", 1), Order("b", "A", 1)), routings)
    task = Chromosomes(flatten(plant), plant.objectives)
    plan = task.plan(np.array([0, 0, 1, 3, 0, 2, 0, 1]))
    assert [(lot.lot, lot.machine, lot.start) for lot in plan] == [
        ("b/1/1", "M", 0),
        ("b/2/1", "M", 10),
        ("a/1/1", "M", 20),
        ("a/2/1", "N", 30),
    ]


def test_survival_is_that_of_pymoos_own_loop():
    plant = book(6)
    task = Chromosomes(flatten(plant), plant.objectives)
    ours = Evolution(task, seed=1)
    assert ours.genes.shape == (300, 12)
    peer = ParallelMOEAD(ours.ref_dirs).setup(task)
    peer.pop = Population.new(X=ours.genes.copy(), F=ours.costs.copy())
    peer.ideal, peer.indices = ours.ideal, np.arange(300)
    children = task.drawn(300, np.random.default_rng(2))
    costs = task.evaluate(children) / ours.units
    ours.survive(children, costs)
    peer._advance(Population.new(X=children, F=costs))
    assert np.array_equal(ours.genes, peer.pop.get("X"))


def test_generations_repeat_exactly_and_come_near_the_most_value():
    plant, corner = book(6, optional=False), (700, 0)
    first, again = (shopwright.front(plant, method="moead", iterations=40) for _ in range(2))
    assert [each.plan for each in first.plans.values()] == [e.plan for e in again.plans.values()]
    drawn = shopwright.front(plant, method="moead", iterations=1)
    exact = shopwright.front(plant, iterations=1)
    start, reached, most = (hypervolume(each.points, corner) for each in (drawn, first, exact))
    assert start < reached <= most * (1 + 1e-9)
    assert first.points[-1, 1] == pytest.approx(exact.points[-1, 1], rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_it_honours_every_column(seed):
    plant = random_plant(seed, without=(*HARD_LIMITS, "unpausable"))
    result = shopwright.solve(plant, method="moead", iterations=2)
    assert shopwright.check(plant, result.plan).ok


def test_a_limit_that_only_a_split_can_meet_is_not_called_impossible():
    plant = Plant((Order("o", "A", 10),), (Routing("A", "M", 1), Routing("A", "N", 1)), within=5)
    with pytest.raises(NoPlanFound, match="use --method auto"):
        shopwright.solve(plant, method="moead", iterations=2)
