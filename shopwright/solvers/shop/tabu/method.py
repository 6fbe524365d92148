"""Shares the time between the tabu search and annealing, which does what the former cannot."""

from functools import partial
from math import inf

from shopwright.model import Budget
from shopwright.solvers.jit.compiled import compiling
from shopwright.solvers.shop import anneal_runs as walks
from shopwright.solvers.shop.arrays import DECLINED, MAKESPAN
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.tabu.population import evolve
from shopwright.solvers.shop.tabu.runner import Team
from shopwright.solvers.shop.tabu.windows import sweep

FOR_THE_MAKESPAN = 0.8
"""The share of the time, where other objectives follow."""
DESCENT_SECONDS = 1e-3
"""For each operation. Tabu search gains the most in about this long."""
WINDOWED = 2500
"""From so many lots on, one plan is improved window by window, and there is no population."""


def improve(incumbent: Incumbent, budget: Budget) -> None:
    """Annealing meets limits, takes on orders, cuts lots, and sees to later objectives."""
    if not _is_complete(incumbent):
        walks.improve(incumbent, budget.part(0.3))
    if not _is_complete(incumbent):
        walks.improve(incumbent, budget)
        return
    problem = incumbent.problem
    own = budget.part(1.0 if len(problem.plant.objectives) == 1 else FOR_THE_MAKESPAN)
    if len(incumbent.schedule.lots) == len(problem.operations):
        _search(incumbent, own)
    else:
        _in_turns(incumbent, own)
    walks.improve(incumbent, budget, settled=MAKESPAN)


def _in_turns(incumbent: Incumbent, budget: Budget) -> None:
    """Splits must first beat the best plan without. The second walk is cool, and resizes lots."""
    hot, cool = (partial(walks.improve, only=MAKESPAN, hottest=heat) for heat in (inf, 0.15))
    needed = DESCENT_SECONDS * len(incumbent.problem.operations) / (budget.left + 1e-9)
    _search(incumbent, budget.part(min(0.8, max(0.25, needed))))
    left = 0.75
    for search, share in (hot, 0.2), (_search, 0.15), (cool, 0.3), (_search, 0.1):
        search(incumbent, budget.part(share if budget.iterations else min(1.0, share / left)))
        left -= share


def _is_complete(incumbent: Incumbent) -> bool:
    return incumbent.valid and not incumbent.schedule.measures[DECLINED]


def _search(incumbent: Incumbent, budget: Budget) -> None:
    if budget.spent or incumbent.schedule.measures[MAKESPAN] <= incumbent.floors[MAKESPAN]:
        return
    with compiling(budget):
        team = Team(incumbent, budget)
        if len(team.network.tasks):
            (sweep if len(team.network.tasks) >= WINDOWED else evolve)(team, budget)
