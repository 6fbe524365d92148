"""Among plans that are equal on the objectives, prefers fewer changeovers and then fewer lots."""

from contextlib import suppress
from dataclasses import replace

from shopwright.evaluate import check
from shopwright.evaluate.bounds.objectives import bounds
from shopwright.evaluate.choice import best_of
from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.features import features
from shopwright.model.iterations import CP_SAT, in_steps_of
from shopwright.model.ranking import beats
from shopwright.model.stopwatch import loading
from shopwright.model.work import work_of
from shopwright.solvers import support
from shopwright.solvers.late.starts import closed_up
from shopwright.solvers.methods import Method
from shopwright.solvers.shop import cpsat as exact
from shopwright.solvers.shop.merging import merged
from shopwright.solvers.shop.portfolio import TINY
from shopwright.solvers.shop.staging import staged

FOR_TIES = 0.08
"""The share of the time that is kept back. Time that the method leaves may be used too."""
SECONDS_AN_OPERATION = 3e-4
"""About what it takes to set the search for ties up, and to check its plan."""


def tidied(method: Method, plant: Plant, budget: Budget, start: Plan | None) -> Found:
    """The method's plan, with its ties broken. Its bounds and its proof stand."""
    ties = _tie_breaks(plant)
    overhead = SECONDS_AN_OPERATION * len(work_of(plant).operations)
    timed = ties and budget.iterations is None and FOR_TIES * budget.left > overhead
    found = method(plant, budget.part(1 - FOR_TIES) if timed else budget, start)
    found = closed_up(plant, merged(plant, staged(plant, found, budget)))
    if not (ties and found.plan) or budget.left <= overhead:
        return found
    finer = replace(plant, objectives=(*plant.objectives, *ties))
    floors, measures = bounds(finer, ties), check(finer, found.plan).measures
    if not beats(floors.values(), [measures[name] for name in ties]):
        return found
    quiet = replace(budget.part(1.0, at_most=budget.left - overhead / 2), listener=budget.pass_note)
    plan = found.plan
    with suppress(NoPlanFound):
        plan = _improved(finer, ties, quiet, plan, floors)
    plan = best_of(finer, Found(found.plan), closed_up(finer, merged(finer, Found(plan)))).plan
    return best_of(plant, Found(plan), found)


def by_search(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    with loading():
        from shopwright.solvers.shop.search import solve

    return tidied(solve, plant, budget, start)


def by_cp_sat(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    return tidied(exact.solve, plant, budget, start)


def _tie_breaks(plant: Plant) -> list[str]:
    """Those that a plan can differ on."""
    differs = {
        "changeover": "changeovers.minutes" in features(plant),
        "lots": any(each.divides for each in work_of(plant).operations.values()),
    }
    return [name for name in differs if differs[name] and name not in plant.objectives]


def _improved(
    plant: Plant, ties: list[str], budget: Budget, plan: Plan, floors: dict[str, float]
) -> Plan:
    if support.CP_SAT.covers(plant) and exact.size(plant) <= TINY:
        return exact.solve(plant, in_steps_of(CP_SAT, budget.part(0.2, at_most=0.5)), plan).plan
    with loading():
        from shopwright.solvers.shop.scheduler import (
            ATC,
            Incumbent,
            ample_seconds,
            anneal,
            first_schedule,
        )

    problem, schedule = first_schedule(plant, budget, ATC, plan)
    best = Incumbent(problem, schedule, budget, floors)
    best.adopt(plan)
    share = 1.0 if budget.iterations is None else FOR_TIES
    short = budget.part(share, at_most=ample_seconds(problem) / 5)
    for left, name in zip(range(len(ties), 0, -1), ties, strict=True):
        anneal(best, short.part(0.7 if left > 1 else 1.0), only=problem.column(name))
    return best.plan or plan
