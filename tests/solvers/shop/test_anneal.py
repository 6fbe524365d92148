"""The annealer's early rejection, against a twin that times every move to the end."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.long_run import factory
from benchmarks.shops import generated_shop
from shopwright.model import Budget, Changeover, Machine, Order, Plant, Routing
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.anneal import SETTING_OUT, anneal
from shopwright.solvers.shop.anneal_state import EXCHANGE
from shopwright.solvers.shop.arrays import CHANGEOVER, TARDINESS
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.problem import flatten
from shopwright.solvers.shop.scheduler import Incumbent, Rule, dispatched
from shopwright.solvers.shop.search import begin
from shopwright.solvers.shop.stages import cost_weights, leaning
from shopwright.solvers.shop.walk import Walk
from tests.factory_plants import LIMITS, RULES, factory_plant
from tests.plants import random_plant

ALWAYS = ("steps", "alternatives", "modes", "minutes_fixed", "releases", "after", "waits", "counts")
TEMPERATURE, MOVES = 0.3, 1000
NO_RISES = np.zeros(0)


def twins(plant, seed):
    incumbent = begin(plant, Budget(iterations=1, workers=1), None)
    problem, start = incumbent.problem, incumbent.schedule
    costs = cost_weights(problem, problem.order[-1], start.measures, incumbent.floors)
    assert costs.screens
    walks = [
        Walk(problem, start, replace(costs, screens=on), new_rng(seed)) for on in (True, False)
    ]
    for walk in walks:
        walk.adapt_odds()
    return walks


@pytest.mark.parametrize(
    "objectives",
    [
        ("tardiness", "makespan"),
        ("energy", "penalty"),
        ("changeover", "tardiness"),
        ("late_orders",),
        ("late_orders", "tardiness"),
    ],
)
@pytest.mark.parametrize(
    "features", [(), ("split", "deadlines"), ("changeovers",), ("changeovers", "tools", "split")]
)
def test_early_rejection_discards_no_move_that_would_be_accepted(features, objectives):
    for seed in range(3):
        plant = random_plant(seed, features=ALWAYS + features, objectives=objectives)
        plant = replace(plant, tools=tuple(replace(tool, count=1) for tool in plant.tools))
        compare_twins(plant, seed)


@pytest.mark.parametrize("objectives", [("tardiness", "makespan"), ("changeover", "tardiness")])
def test_early_rejection_holds_with_unlimited_machines_and_fractions(objectives):
    features, rules = (*ALWAYS, "changeovers", "split"), ("unlimited", "fractions")
    for seed in range(3):
        plant = factory_plant(seed, rules=rules, features=features, objectives=objectives)
        compare_twins(plant, seed)


@pytest.mark.parametrize("seed", range(18))
def test_a_move_that_is_given_up_leaves_no_trace_in_a_coupled_shop(seed):
    """In the larger shops, a move is timed from the middle, and judged before the end."""
    orders, without = (None, set(LIMITS) - {"max_waits"}) if seed < 8 else (25, LIMITS)
    plant = factory_plant(seed, orders, rules=RULES, without=without, objectives=("tardiness",))
    walk, _ = twins(plant if seed < 14 else factory(25 + seed, "tardiness"), seed)
    for _ in range(MOVES // 20):
        anneal(walk.shop, walk.state, walk.costs, TEMPERATURE, 20, NO_RISES)
        afresh = deepcopy(walk.state.trial)
        evaluate(walk.shop, afresh)
        assert afresh.lots.tolist() == walk.state.kept.lots.tolist()
        assert afresh.measures.tolist() == walk.state.kept.measures.tolist()


def test_a_move_is_given_up_once_jobs_without_waits_have_put_one_another_off_too_often():
    routings = tuple(
        Routing(f"P{n}", f"M{step}", 1 + (7 * n + 5 * step * n) % 23, step, max_wait_minutes=0)
        for n in range(40)
        for step in range(1, 9)
    )
    orders = tuple(Order(f"O{n}", f"P{n}", 1) for n in range(40))
    _, walk = twins(Plant(orders, routings, objectives=("makespan",)), 0)
    tally, overruns = walk.state.tally[0], []
    for _ in range(300):
        anneal(walk.shop, walk.state, walk.costs, TEMPERATURE, 1, np.zeros(1))
        overruns.append(tally["redone"] - tally["patience"])
    assert 0 < max(overruns) <= len(routings)


def test_a_warm_start_loses_the_waits_that_gain_nothing():
    """The rule runs the heavy order first, and so makes the other late."""
    orders = (Order("A", "p", 1, due=10), Order("B", "p", 1, due=40, weight=100))
    plant = Plant(orders, (Routing("p", "M", 10),), objectives=("tardiness",))
    problem, budget = flatten(plant), Budget(iterations=1, workers=1)
    incumbent = Incumbent(problem, dispatched(problem, Rule(weight=1)), budget, {})
    first, second = (
        operation.lot(operation.options[0], 1, start, start + 10)
        for operation, start in zip(problem.operations, (0, 25), strict=True)
    )
    incumbent.adopt((first, replace(second, not_before=25)))
    assert [(lot.order, lot.start, lot.not_before) for lot in incumbent.plan] == [
        ("A", 0, None),
        ("B", 10, None),
    ]


def test_two_machines_exchange_their_later_work_to_save_changeovers():
    """One runs AAABBB and the other BBBAAA, and no order has a minute to spare."""
    orders = [
        Order(f"o{n}", product, 1, due=10 * (n % 6 + 1) + 5 * (n % 6 > 2))
        for n, product in enumerate("AAABBBBBBAAA")
    ]
    routings = tuple(Routing(product, "M", 10) for product in "AB")
    tables = {"machines": (Machine("M", 2),), "changeovers": (Changeover("*", "*", 5),)}
    plant = Plant(tuple(orders), routings, **tables, objectives=("tardiness", "changeover"))
    problem = flatten(plant)
    start = problem.blank()
    start.lots["quantity"], start.lots["work"] = 1, 10
    start.lots["option"][6:] += 1
    start.lots["machine"][6:] = 1
    start.sequence[:] = np.arange(12).reshape(2, 6).T.ravel()
    evaluate(problem.shop, start)
    assert start.measures[[TARDINESS, CHANGEOVER]].tolist() == [0, 10]
    costs = cost_weights(problem, CHANGEOVER, start.measures, np.zeros(len(start.measures)))
    walk = Walk(problem, start, costs, new_rng(0))
    walk.state.yields["odds"][EXCHANGE:] = 1.0
    anneal(walk.shop, walk.state, walk.costs, 0.01, 100, NO_RISES)
    assert walk.state.best.measures[[TARDINESS, CHANGEOVER]].tolist() == [0, 0]


def test_a_walk_for_due_dates_saves_changeovers_if_they_rank_next():
    def changeovers(objective):
        plant = generated_shop(100, 1, objective=objective, due_dates=False)
        incumbent = begin(plant, Budget(iterations=1, workers=1), None)
        problem, start = incumbent.problem, incumbent.schedule
        costs = cost_weights(problem, TARDINESS, start.measures, incumbent.floors)
        walk = Walk(problem, start, costs, new_rng(0), leaning(problem, TARDINESS, start.measures))
        walk.go(2.0, 10_000)
        return walk.state.kept.measures[CHANGEOVER]

    assert changeovers("tardiness,changeover") < 0.8 * changeovers("tardiness")


def compare_twins(plant, seed):
    hasty, thorough = walks = twins(plant, seed)
    for _ in range(MOVES):
        hasty.state.jump_to(thorough.state.trial)
        hasty.state.rng[:] = thorough.state.rng
        for walk in walks:
            anneal(walk.shop, walk.state, walk.costs, TEMPERATURE, 1, NO_RISES)
        ends = [walk.state.kept.lots["end"].tolist() for walk in walks]
        assert ends[0] == ends[1]
    timed = [walk.state.yields["effort"].sum() - SETTING_OUT * MOVES for walk in walks]
    assert timed[0] < timed[1], "no move was given up early"
