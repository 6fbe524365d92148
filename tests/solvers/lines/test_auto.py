from dataclasses import replace
from math import inf

import pytest

from benchmarks.lines import line_plant, with_due_dates
from shopwright.evaluate import check
from shopwright.model import Budget, Infeasible, Order, Plant, Routing
from shopwright.solvers.lines import lp
from shopwright.solvers.lines import optimiser as auto
from tests.brute_force import optimum
from tests.plants import random_plant

FEATURES = ("alternatives", "modes", "split", "counts", "progress", "substitute", "within")


def solved(plant, iterations=30, start=None):
    found = auto.solve(plant, Budget(inf, iterations), start)
    verdict = check(plant, found.plan)
    assert verdict.faults == ()
    return found, verdict.measures


@pytest.mark.parametrize("seed", range(40))
def test_tiny_plants_reach_the_optimum_of_brute_force(seed):
    plant = random_plant(seed, tiny=True, features=FEATURES + ("minutes_fixed",) * (seed % 2))
    plant = replace(plant, within=plant.within * 0.4)
    best = optimum(plant)
    if best is None:
        with pytest.raises(Infeasible):
            solved(plant)
        return
    found, measures = solved(plant)
    assert [measures[goal] for goal in plant.objectives] == pytest.approx(best.values)
    for goal, bound in found.bounds.items():
        assert bound <= optimum(replace(plant, objectives=(goal,))).values[0] + 1e-6


def test_due_dates_decide_the_allocation_before_makespan_does():
    # Least makespan, 100, has each order on its own machine. A is on time only on both.
    plant = Plant(
        (Order("A", "a", 100, due=80), Order("B", "b", 100)),
        (Routing("a", "M", 1), Routing("a", "N", 3), Routing("b", "N", 1)),
    )
    found, measures = solved(plant)
    assert found.proved
    assert (measures["tardiness"], measures["makespan"]) == (0, 3 * 20 + 100)


@pytest.mark.parametrize(
    ("goal", "best"), [("tardiness", 40), ("late_orders", 1), ("penalty", 5 * 10**2)]
)
def test_a_machines_lots_are_sequenced_by_weight(goal, best):
    # A then B costs 5 x 10 minutes; B then A costs 1 x 40.
    orders = (Order("A", "p", 40, due=40), Order("B", "p", 40, due=70, weight=5))
    plant = Plant(orders, (Routing("p", "M", 1),), objectives=(goal,))
    found, measures = solved(plant)
    assert measures[goal] == best and not found.proved


def test_whole_pieces_keep_tight_due_dates():
    plant = line_plant(1, 31, 57)
    ends = check(plant, lp.solve(plant, Budget()).plan).orders
    orders = tuple(replace(order, due=ends[order.order].end + 5) for order in plant.orders)
    plant = replace(plant, orders=orders, objectives=("tardiness", "makespan"))
    found, measures = solved(plant)
    assert measures["tardiness"] == 0
    assert measures["makespan"] <= 1.001 * found.bounds["makespan"]


def test_a_large_plant_is_rounded_close_to_its_bound():
    found, measures = solved(line_plant(0, 70, 130))
    assert measures["makespan"] <= 1.001 * found.bounds["makespan"]


def test_a_run_repeats_and_a_start_is_never_made_worse():
    plant = replace(with_due_dates(line_plant(2, 6, 14), 0.1, 0.9), objectives=("tardiness",))
    found, measures = solved(plant)
    assert solved(plant)[0] == found
    assert solved(plant, 1, found.plan)[1]["tardiness"] <= measures["tardiness"] + 1e-6
    assert (
        measures["tardiness"] < check(plant, lp.solve(plant, Budget()).plan).measures["tardiness"]
    )


def test_an_interrupt_gives_the_best_plan_heard_of():
    plant, updates = with_due_dates(line_plant(0, 31, 57), 0.1, 0.9), []

    def listen(update):
        updates.append(update)
        if update.note:
            budget.interrupt.set()

    budget = Budget(inf, 10**9, listener=listen)
    measures = check(plant, auto.solve(plant, budget).plan).measures
    heard = [update.objective for update in updates if update.objective is not None]
    assert heard == sorted(heard, reverse=True)
    assert measures["tardiness"] == pytest.approx(heard[-1])
