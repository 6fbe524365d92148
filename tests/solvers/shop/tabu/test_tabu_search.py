"""The tabu search against the evaluator, the checker and CP-SAT."""

from dataclasses import replace

import pytest

from benchmarks.shops import generated_shop
from shopwright import check, solve
from shopwright.model import Budget, Order, Plant, Routing
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.arrays import MAKESPAN
from shopwright.solvers.shop.plans import to_plan
from shopwright.solvers.shop.rules import EDD, first_schedule
from shopwright.solvers.shop.tabu.network import network_of, schedule_of, solution_of, suits
from shopwright.solvers.shop.tabu.runner import Runner
from tests.factory_plants import factory_plant
from tests.plants import FEATURES, HARD_LIMITS

RULES = ("follows", "feeds", "yields", "fractions", "unlimited", "speeds", "rotas", "under_way")


def plant_with_every_rule(seed):
    features = [name for at, name in enumerate(FEATURES) if (at + seed) % 7 or name == "steps"]
    plant = factory_plant(
        seed, 10, rules=RULES, features=features, without=HARD_LIMITS, objectives=("makespan",)
    )
    return replace(plant, changeovers=tuple(replace(row, tools=()) for row in plant.changeovers))


def started(plant):
    problem, schedule = first_schedule(plant, Budget(), EDD)
    assert suits(problem)
    network = network_of(problem.shop, schedule)
    runner = Runner(network, new_rng(1), 0.0)
    runner.load(solution_of(network, schedule))
    return problem, schedule, network, runner


@pytest.mark.parametrize("seed", range(20))
def test_the_evaluator_and_the_checker_confirm_what_the_search_reckons(seed):
    plant = plant_with_every_rule(seed)
    problem, first, network, runner = started(plant)
    runner.improve(1000, 5, Budget())
    reckoned, member = runner.makespan, runner.member()
    assert member.makespan == pytest.approx(reckoned)
    schedule = schedule_of(problem.shop, network, member.solution, first)
    assert check(plant, to_plan(problem, schedule)).ok
    latest = schedule.lots["end"][network.tasks["lot"]].max()
    if all(last - first == 1 for first, last in problem.tools.values()):
        assert latest == pytest.approx(reckoned)
    else:  # The evaluator may choose better among the units of a tool.
        assert latest <= reckoned + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_what_cpsat_proves_with_changeovers_tools_and_stops(seed):
    plant = generated_shop(16, seed, machines=4)
    proof = solve(plant, method="cpsat", seconds=120)
    assert proof.status == "optimal"
    assert solve(plant, method="search", iterations=20_000).figure == proof.figure


def test_it_gives_up_makespan_for_a_deadline():
    """`late` first on M ends all at 12. `urgent` first meets its deadline, and ends all at 16."""
    rows = [("urgent", "M", 4, 1), ("urgent", "P", 1, 2), ("late", "M", 2, 1), ("late", "N", 10, 2)]
    routings = tuple(Routing(*row) for row in rows)
    for deadline, makespan in ((None, 12), (5, 16)):
        orders = (Order("urgent", "urgent", 1, deadline=deadline, due=1), Order("late", "late", 1))
        _, first, _, runner = started(Plant(orders, routings, objectives=("makespan",)))
        assert first.measures[MAKESPAN] == 16
        runner.improve(50, 2, Budget())
        assert runner.member().makespan == makespan
