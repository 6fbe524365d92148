"""The evaluator's figures against the checker's, which shares no logic with it."""

from dataclasses import replace
from random import Random

import pytest

from shopwright import check
from shopwright.model import Budget, CurvePoint, Price
from shopwright.model.ranking import signed
from shopwright.solvers.jit.compiled import new_rng
from shopwright.solvers.shop.arrays import MEASURES
from shopwright.solvers.shop.plans import to_plan
from shopwright.solvers.shop.search import begin
from shopwright.solvers.shop.stages import cost_weights
from shopwright.solvers.shop.walk import Walk
from tests.plants import HARD_LIMITS, random_plant


def with_money(plant, random):
    return replace(
        plant,
        routings=tuple(
            replace(row, kw=random.uniform(0, 9), value=random.uniform(0, 9))
            for row in plant.routings
        ),
        tariff=tuple(Price(977 * n - 50, random.uniform(-0.1, 0.4)) for n in range(400)),
        curves=tuple(
            CurvePoint(order.order, time, random.uniform(-0.5, 1))
            for order in plant.orders[::2]
            for time in (100, 900, 2500)
        ),
        objectives=("value", "energy_cost"),
    )


@pytest.mark.parametrize("seed", range(40))
def test_a_random_walk_stays_valid_and_keeps_true_measures(seed):
    plant = random_plant(seed, without=HARD_LIMITS)
    plant = with_money(plant, Random(seed)) if seed % 2 else plant
    plant = replace(plant, objectives=("flow_time",) * (seed % 3 == 0) + plant.objectives)
    incumbent = begin(plant, Budget(iterations=1, workers=1), None)
    problem, start = incumbent.problem, incumbent.schedule
    costs = cost_weights(problem, problem.order[-1], start.measures, incumbent.floors)
    walk = Walk(problem, start, costs, new_rng(seed))
    walk.go(temperature=3.0, moves=1500)
    verdict = check(plant, to_plan(problem, walk.state.kept))
    assert verdict.ok, verdict.faults
    for name, figure in verdict.measures.items():
        if name in plant.aims or name not in ("flow_time", "cost"):
            kept = walk.state.kept.measures[MEASURES.index(name)]
            assert signed(name, kept) == pytest.approx(figure, abs=1e-3), name
