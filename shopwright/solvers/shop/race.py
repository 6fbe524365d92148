"""Gives a specialised search the time if, in a short trial, it beats the main search."""

from collections.abc import Callable
from dataclasses import dataclass

from shopwright.model import Budget
from shopwright.model.ranking import beats
from shopwright.solvers.shop.arrays import DECLINED, Schedule
from shopwright.solvers.shop.flow import lists, tours
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.ovens import method as ovens
from shopwright.solvers.shop.problem import Problem

Search = Callable[[Incumbent, Budget], None]

TRIAL, PROBATION = 0.025, 0.08
FOR_LATER_OBJECTIVES = 0.15
"""Shares of the time."""


@dataclass(frozen=True)
class Challenger:
    """It works on the first objective, and keeps the quantities of the lots."""

    suits: Callable[[Problem], bool]
    improve: Search
    share: float
    """Of the time that is left, if it wins. The main search has the rest."""


CHALLENGERS = (
    Challenger(lists.suits, lists.improve, 0.93),
    Challenger(tours.suits, tours.improve, 0.5),
    Challenger(ovens.suits, ovens.improve, 0.97),
)


def race(main: Search, incumbent: Incumbent, budget: Budget) -> None:
    """Tries each search that suits the problem from the same start, and goes on with the best.

    A winner that gains nothing from a longer run has stalled, and leaves the time to `main`.
    """
    problem, start = incumbent.problem, incumbent.schedule
    fixed = not (start.measures[DECLINED] or len(problem.shop.anchors))
    winner, used = None, 0.0
    for rival in (each for each in CHALLENGERS if fixed and each.suits(problem)):
        winner, used = (
            rival if _wins(rival.improve, start, incumbent, budget) else winner,
            used + TRIAL,
        )
    if winner and not _wins(main, start, incumbent, budget) and not incumbent.reached(problem.goal):
        share = winner.share - FOR_LATER_OBJECTIVES * (len(problem.plant.objectives) > 1)
        before = problem.rank(incumbent.schedule)
        winner.improve(incumbent, budget.part(PROBATION))
        used += PROBATION
        if beats(problem.rank(incumbent.schedule), before) and not incumbent.reached(problem.goal):
            winner.improve(incumbent, budget.part(share - PROBATION * bool(budget.iterations)))
            used = share
    if not incumbent.unbeatable:
        main(incumbent, budget.part(1 - used) if used and budget.iterations else budget)


def _wins(search: Search, start: Schedule, incumbent: Incumbent, budget: Budget) -> bool:
    """Whether a trial from `start` beats the incumbent, which then keeps its result."""
    if budget.spent or incumbent.reached(incumbent.problem.goal):
        return False
    best, incumbent.schedule = incumbent.schedule, start
    search(incumbent, budget.part(TRIAL))
    wins = beats(incumbent.problem.rank(incumbent.schedule), incumbent.problem.rank(best))
    incumbent.schedule = incumbent.schedule if wins else best
    return wins
