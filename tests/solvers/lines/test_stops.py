"""The default method on lines that have downtime."""

from dataclasses import replace

import pytest

from benchmarks.lines import line_plant
from shopwright import check, solve
from shopwright.model import Downtime, Infeasible, Order, Plant, Routing
from shopwright.model.budget import make_budget
from shopwright.solvers.lines import optimiser
from tests.brute_force import optimum
from tests.plants import random_plant
from tests.solvers.lines.test_auto import FEATURES


@pytest.mark.parametrize("seed", range(12))
def test_tiny_plants_reach_the_optimum_of_brute_force(seed):
    plant = random_plant(seed, tiny=True, features=(*FEATURES, "downtime"))
    if (best := optimum(plant)) is None:
        with pytest.raises(Infeasible):
            solve(plant, iterations=2000, workers=1)
        return
    result = solve(plant, iterations=2000, workers=1)
    assert [result.measures[goal] for goal in plant.objectives] == pytest.approx(best.values)
    assert result.bound <= best.values[0] + 1e-6


def test_a_stop_of_all_lines_costs_only_its_own_length():
    plant = replace(line_plant(0, 12, 20), objectives=("makespan",))
    unstopped = solve(plant, method="lp").measures["makespan"]
    stopped = replace(plant, downtime=(Downtime(machine="", start=600, end=900),))
    result = solve(stopped, iterations=200, workers=1)
    assert result.measures["makespan"] == pytest.approx(unstopped + 300, abs=2)


TWO_LINES = Plant(
    (Order("X", "cap", 600),),
    (Routing("cap", "a", 1, kw=60), Routing("cap", "b", 1, kw=120)),
    objectives=("makespan",),
)


def by_the_line_planner(plant):
    found = optimiser.solve(plant, make_budget(iterations=20))
    verdict = check(plant, found.plan)
    assert verdict.ok
    return found, verdict.measures


@pytest.mark.parametrize(
    ("stops", "makespan"),
    [
        ([Downtime(100, 200, "a")], 350),  # a makes 250 pieces, and b 350.
        ([Downtime(100, 50_000, "a")], 500),  # a makes 100 before its stop.
        ([Downtime(0, 40, "a"), Downtime(310, 900, "b")], 330),  # b makes 310.
        ([Downtime(300, 900)], 300),
    ],
)
def test_the_line_planner_proves_the_shortest_plan_around_stops(stops, makespan):
    found, measures = by_the_line_planner(replace(TWO_LINES, downtime=tuple(stops)))
    assert (measures["makespan"], found.bounds["makespan"]) == pytest.approx((makespan, makespan))
    assert found.proved


def test_a_due_date_leaves_the_thrifty_line_only_its_open_time():
    """By 400, a is open for 300 minutes at 1 kWh each. The other 300 pieces take 2 kWh."""
    orders, stop = (Order("X", "cap", 600, due=400),), Downtime(100, 200, "a")
    plant = replace(TWO_LINES, orders=orders, downtime=(stop,), objectives=("tardiness", "energy"))
    _, measures = by_the_line_planner(plant)
    assert (measures["tardiness"], measures["energy"]) == pytest.approx((0, 900))
