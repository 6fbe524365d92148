from dataclasses import replace
from math import inf

import numpy as np
import pytest

from benchmarks.shops import generated_shop
from shopwright import check, solve
from shopwright.model import Budget
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.breeding import Breeder, survivors
from shopwright.solvers.shop.crossing import cross
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.plans import to_plan
from shopwright.solvers.shop.search import begin
from shopwright.solvers.shop.stages import cost_weights
from shopwright.solvers.shop.walk import Walk
from tests.plants import HARD_LIMITS, random_plant


def two_walks(plant):
    incumbent = begin(plant, Budget(iterations=1, workers=1), None)
    problem, start = incumbent.problem, incumbent.schedule
    costs = cost_weights(problem, problem.order[-1], start.measures, incumbent.floors)
    return incumbent, [Walk(problem, start, costs, new_rng(seed)) for seed in range(2)]


@pytest.mark.parametrize("seed", range(12))
def test_a_cross_of_two_schedules_is_a_valid_plan(seed):
    plant = random_plant(seed, without=HARD_LIMITS)
    incumbent, (one, other) = two_walks(plant)
    for walk in (one, other):
        walk.go(temperature=3.0, moves=500)
    share, cut = (0.5, -inf) if seed % 2 else (1.0, float(np.median(one.state.kept.lots["end"])))
    cross(one.shop, one.state, other.state.kept, share, cut)
    evaluate(one.shop, one.state.trial)
    verdict = check(plant, to_plan(incumbent.problem, one.state.trial))
    assert verdict.ok, verdict.faults


def test_survivors_keep_their_distance_while_they_can():
    points = np.array([[0.0], [1.0], [5.0], [7.0], [20.0]])
    assert survivors(points, 3, gap=1) == [0, 1, 2]
    assert survivors(points, 3, gap=5) == [0, 2, 4]
    assert survivors(points, 3, gap=30) == [0, 3, 4]


def test_a_population_reaches_the_proved_optimum_and_repeats():
    plain = dict.fromkeys(("changeovers", "tools", "downtime"), False)
    plant = generated_shop(20, 1, machines=3, objective="tardiness", **plain)
    plant = replace(plant, orders=tuple(replace(each, due=100) for each in plant.orders))
    exact = solve(plant, method="cpsat", workers=1)
    assert exact.status == "optimal" and exact.figure > 0
    plans = []
    for _ in range(2):
        incumbent, walks = two_walks(plant)
        goal = incumbent.problem.column("tardiness")
        assert incumbent.schedule.measures[goal] > exact.figure
        Breeder(incumbent, goal, walks, 2.0).breed(Budget(iterations=15_000), 30_000)
        plans.append(incumbent.plan)
    assert check(plant, plans[0]).measures["tardiness"] == pytest.approx(exact.figure)
    assert plans[0] == plans[1]
