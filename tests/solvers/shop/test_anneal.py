"""The annealer's early rejection, against a twin that times every move to the end."""

from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.anneal import SETTING_OUT, anneal
from shopwright.solvers.shop.measures import evaluate
from shopwright.solvers.shop.search import begin
from shopwright.solvers.shop.stages import cost_weights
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
    "objectives", [("tardiness", "makespan"), ("energy", "penalty"), ("changeover", "tardiness")]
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


@pytest.mark.parametrize("seed", range(14))
def test_a_move_that_is_given_up_leaves_no_trace_in_a_coupled_shop(seed):
    """Without greatest waits, a move is timed from the middle, and judged before the end."""
    orders, without = (None, set(LIMITS) - {"max_waits"}) if seed < 8 else (25, LIMITS)
    plant = factory_plant(seed, orders, rules=RULES, without=without, objectives=("tardiness",))
    walk, _ = twins(plant, seed)
    for _ in range(MOVES // 20):
        anneal(walk.shop, walk.state, walk.costs, TEMPERATURE, 20, NO_RISES)
        afresh = deepcopy(walk.state.trial)
        evaluate(walk.shop, afresh)
        assert afresh.lots.tolist() == walk.state.kept.lots.tolist()
        assert afresh.measures.tolist() == walk.state.kept.measures.tolist()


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
