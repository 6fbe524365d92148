"""The annealer's early rejection, against a twin that times every move to the end."""

from dataclasses import replace

import numpy as np
import pytest

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.anneal import SETTING_OUT, anneal
from shopwright.solvers.shop.anneal_runs import Walk
from shopwright.solvers.shop.search import begin
from shopwright.solvers.shop.stages import aim_for
from tests.plants import random_plant

ALWAYS = ("steps", "alternatives", "modes", "minutes_fixed", "releases", "after", "waits", "counts")
TEMPERATURE, MOVES = 0.3, 1000
NO_RISES = np.zeros(0)


def twins(plant, seed):
    incumbent = begin(plant, Budget(iterations=1, workers=1), None)
    problem, start = incumbent.problem, incumbent.schedule
    aim = aim_for(problem, problem.order[-1], start.measures, incumbent.floors)
    assert aim.screens
    walks = [Walk(problem, start, replace(aim, screens=on), new_rng(seed)) for on in (True, False)]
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
        hasty, thorough = walks = twins(plant, seed)
        for _ in range(MOVES):
            hasty.walker.jump_to(thorough.walker.trial)
            hasty.walker.rng[:] = thorough.walker.rng
            for walk in walks:
                anneal(walk.shop, walk.walker, walk.aim, TEMPERATURE, 1, NO_RISES)
            ends = [walk.walker.kept.lots["end"].tolist() for walk in walks]
            assert ends[0] == ends[1]
        timed = [walk.walker.yields["effort"].sum() - SETTING_OUT * MOVES for walk in walks]
        assert timed[0] < timed[1], "no move was given up early"
