"""Runs annealing walks, one a core, for each objective in turn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np

from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.solvers.jit.compiled import compiling, new_rng
from shopwright.solvers.jit.workers import in_parallel, progress
from shopwright.solvers.shop import breeding
from shopwright.solvers.shop.anneal_state import CostWeights
from shopwright.solvers.shop.arrays import DECLINED, EXCESS, LATE_ORDERS, THAWED, Schedule
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.narrowing import Narrowed
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.stages import cost_weights, highest_heat, leaning
from shopwright.solvers.shop.walk import Walk

SPARES = {0: 0.4, 1: 0.35}
"""Where steps may be split: the shares of the time for no spare lot, and for one to each step."""
MANY_SPLITS = 0.1
"""The share of the steps from which on those hold in full."""
SHORT, TRIAL = 0.03, 0.1
"""The shares of two first walks. They often reach the floor, or all that there is to gain."""
FOR_A_GAINING_GOAL, FOR_A_STALLED_GOAL = 0.8, 0.25
"""Shares of the time that is left, where other objectives follow."""
SLIGHT = 0.005
"""A goal of which the second walk gains less than this share has to gain again."""
MEETINGS = (0.5, 0.65, 0.8, 0.95, 1.0)
"""At these points of progress, all walks go on from the one that is ahead."""
QUENCH = 0.95
"""From here on the walks polish the best schedule, at a temperature that falls to almost none."""
COUNTS = (DECLINED, LATE_ORDERS)
"""Many schedules tie on these."""
SAMPLING = 0.1
"""The most of a walk's time that goes to finding its first temperature."""
CHUNKS, FEW_MOVES = 50, 50
"""A walk looks at the clock at least so often, and first after so many moves."""
COOLING = 0.15
"""The temperature at the quench, as a share of the first."""


def improve(
    incumbent: Incumbent,
    budget: Budget,
    settled: int | None = None,
    only: int | None = None,
    hottest: float = inf,
) -> None:
    """Works on all objectives without new splits first, then with a few, and then with any.

    `settled` is a measure that another search has seen to, and `only` the one to work on. The
    temperature stays below `hottest`, in typical steps, so that a walk stays near its start.
    """
    goals = [goal for goal in incumbent.problem.order if goal != settled and only in (None, goal)]
    left = 1.0
    for spares, share in _shares_of_spares(incumbent.problem).items():
        if budget.spent or incumbent.unbeatable:
            return
        if narrowed := Narrowed.of(incumbent.problem, incumbent.schedule, spares):
            part = replace(incumbent, problem=narrowed.problem, schedule=narrowed.schedule)
            _in_turn(
                part, budget.part(share if budget.iterations else share / left), goals, hottest
            )
            incumbent.offer(narrowed.widened(part.schedule))
            left -= share
    _in_turn(incumbent, budget.part(left) if budget.iterations else budget, goals, hottest)


def _shares_of_spares(problem: Problem) -> dict[int, float]:
    """Where few steps may be split, splits get that much less time."""
    operations = problem.shop.operations
    need = min(1.0, np.mean(operations["lot_to"] - operations["lot_from"] > 1) / MANY_SPLITS)
    return {0: 1 - need * (1 - SPARES[0]), 1: need * SPARES[1]}


def _in_turn(incumbent: Incumbent, budget: Budget, goals: Sequence[int], hottest: float) -> None:
    for goal in goals:
        pace = 0.0
        for share in _shares(incumbent, goal):
            if not (budget.spent or incumbent.reached(goal)):
                pace = _search(incumbent, goal, budget, share, pace, hottest)
        if not incumbent.valid:
            return


def _shares(incumbent: Incumbent, goal: int) -> Iterator[float]:
    """The share of the remaining time for each search. A goal that stalls leaves more to others."""
    yield SHORT
    if goal in (EXCESS, incumbent.problem.order[-1]):
        yield 1.0
    elif goal in (THAWED, DECLINED):
        yield 0.5
    else:
        before = incumbent.schedule.measures[goal]
        yield TRIAL
        if not beats([incumbent.schedule.measures[goal]], [before - SLIGHT * abs(before)]):
            before = incumbent.schedule.measures[goal]
            yield FOR_A_STALLED_GOAL
        if beats([incumbent.schedule.measures[goal]], [before]):
            yield FOR_A_GAINING_GOAL


def _search(
    incumbent: Incumbent, goal: int, whole: Budget, share: float, pace: float, hottest: float
) -> float:
    """Breeds or cools, by the `pace` so far. Gives its own, in moves a second of each worker."""
    problem, start = incumbent.problem, incumbent.schedule
    costs = cost_weights(problem, goal, start.measures, incumbent.floors)
    with compiling(whole):
        rise = _typical_rise(problem, start, costs, whole.part(share * SAMPLING))
        heat = min(hottest, highest_heat(goal), 0.3 * rise)
        lean = leaning(problem, goal, start.measures)
        walks = [Walk(problem, start, costs, rolls, lean) for rolls in incumbent.streams(whole)]
        budget = whole.part(share)
        moves = len(walks) * (budget.iterations or pace * budget.seconds)
        if hottest == inf and _is_free(incumbent, goal) and breeding.pays(problem, moves):
            breeding.Breeder(incumbent, goal, walks, heat).breed(budget, moves)
        else:
            _cool(incumbent, goal, budget, walks, costs, heat)
    return walks[0].moves / (budget.elapsed + 1e-6)


def _is_free(incumbent: Incumbent, goal: int) -> bool:
    """Whether a cross of two schedules is likely to keep the limits on earlier measures."""
    order = incumbent.problem.order
    return all(name in COUNTS or incumbent.reached(name) for name in order[: order.index(goal)])


def _cool(
    incumbent: Incumbent,
    goal: int,
    budget: Budget,
    walks: list[Walk],
    costs: CostWeights,
    heat: float,
) -> None:
    for meeting in MEETINGS:
        in_parallel(partial(_walk, incumbent, goal, budget, heat, meeting), walks)
        for walk in walks:
            incumbent.offer(walk.state.best)
        if budget.spent or incumbent.reached(goal):
            return
        leader = min(
            (walk.state.kept for walk in walks),
            key=lambda schedule: float(costs.weights @ np.maximum(schedule.measures, costs.levels)),
        )
        for walk in walks:
            walk.state.jump_to(incumbent.schedule if meeting >= QUENCH else leader)


def _typical_rise(problem: Problem, start: Schedule, costs: CostWeights, budget: Budget) -> float:
    """By how much a bad move usually raises the cost, limits aside."""
    free = replace(costs, weights=np.where(costs.levels == -inf, costs.weights, 0.0))
    walk = Walk(problem, start, free, new_rng(0))
    rises = np.zeros((min(20, 1 + 4000 // len(start.lots)), FEW_MOVES))
    for row in rises:
        walk.go(0.3, FEW_MOVES, row)
        if budget.spent:
            break
    rises = rises[(rises > 1e-9) & (rises < inf)]
    return float(np.median(rises)) if len(rises) else 1.0


def _walk(
    incumbent: Incumbent, goal: int, budget: Budget, heat: float, until: float, walk: Walk
) -> None:
    most = min(2000, 30 + 500_000 // len(walk.state.notes))
    floor = incumbent.floors[goal]
    while (done := progress(budget, walk.moves)) < until:
        temperature = heat * COOLING ** (done / QUENCH)
        if done > QUENCH:
            temperature *= 1e-3 ** ((done - QUENCH) / (1 - QUENCH))
        expected = budget.iterations or walk.moves / (done + 1e-9)
        walk.go(temperature, min(most, 1 + int(expected / CHUNKS) if expected else FEW_MOVES))
        incumbent.announce(walk.state.best.measures)
        if not beats([floor], [walk.state.best.measures[goal]]):
            return
