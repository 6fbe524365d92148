"""Shares the time between the local search and CP-SAT, by the size and structure of the plant."""

from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING

from shopwright.evaluate import check
from shopwright.evaluate.choice import best_of, stronger
from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.model.iterations import CP_SAT, NEIGHBOURHOODS, in_steps_of
from shopwright.model.stopwatch import loading
from shopwright.solvers import support
from shopwright.solvers.shop import cpsat as exact
from shopwright.solvers.shop.infeasibility import screened

if TYPE_CHECKING:
    from shopwright.solvers.shop.incumbent import Incumbent

TINY, SMALL, TRACTABLE = 150, 3_000, 100_000
"""Sizes of the CP-SAT model: proved at once, worth a try for a proof, and able to load in time."""
SECONDS_TO_FINISH = 4e-5
"""For each operation: about what it takes to make a plan of a schedule, and to check it."""


@screened
def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    size = exact.size(plant) if support.CP_SAT.covers(plant) else inf
    finds: list[Found] = []
    if size <= TINY:  # Before the compiled search is even loaded.
        with suppress(NoPlanFound):
            first = in_steps_of(CP_SAT, budget.part(0.2, at_most=3))
            finds.append(exact.solve(plant, first, start))
            if finds[0].proved:
                return finds[0]
            start = finds[0].plan
    with loading():
        from shopwright.solvers.shop import search

    incumbent = search.begin(plant, budget, start)
    if not incumbent.valid:
        search.improve(incumbent, budget.part(0.3))
    if not incumbent.valid and size <= TRACTABLE:
        _consult(incumbent, budget.part(0.6), finds)
    ample = search.ample_seconds(incumbent.problem)
    spare_time = budget.left > ample if budget.iterations is None else size <= SMALL and ample < 3
    if spare_time and size <= TRACTABLE:
        search.improve(incumbent, budget.part(0.7, at_most=ample))
        _consult(incumbent, budget.part(0.8 if size <= SMALL else 0.2), finds)
        _consult(incumbent, budget.part(0.3), finds, in_parts=True)
    if not any(found.proved for found in finds):
        finishing = SECONDS_TO_FINISH * len(incumbent.problem.operations)
        search.improve(incumbent, budget.part(1.0, max(budget.left - finishing, budget.left / 2)))
    if incumbent.valid or not finds:
        finds.append(search.outcome(incumbent))
    return best_of(plant, *finds)


def _consult(
    incumbent: "Incumbent", budget: Budget, finds: list[Found], in_parts: bool = False
) -> None:
    """Gives CP-SAT the best plan so far, and the search its answer. It may raise `Infeasible`."""
    if budget.spent or incumbent.unbeatable or any(found.proved for found in finds):
        return
    plant, plan = incumbent.problem.plant, incumbent.plan
    with suppress(NoPlanFound):
        if not in_parts:
            finds.append(exact.solve(plant, in_steps_of(CP_SAT, budget), plan))
        elif plan is not None:
            finds.append(exact.improve(plant, in_steps_of(NEIGHBOURHOODS, budget), plan))
    if finds:
        incumbent.bounds = stronger(incumbent.bounds, finds[-1].bounds)
        incumbent.adopt(finds[-1].plan)


def large_neighbourhoods(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    """CP-SAT on one part of the plan after another, from `start` or from a short search."""
    if start is None or not check(plant, start).ok:
        first = solve(plant, budget.part(0.1), start)
        if first.proved:
            return first
        start = first.plan
    return exact.improve(plant, budget, start)
