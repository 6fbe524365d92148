"""Shares the time between the tabu search and annealing, which does what the former cannot."""

from shopwright.model import Budget
from shopwright.solvers.shop import anneal_runs as walks
from shopwright.solvers.shop.arrays import DECLINED, MAKESPAN
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.tabu.population import evolve

FOR_THE_LOTS, FOR_THE_MAKESPAN = 0.3, 0.8
"""Shares of the time: for annealing first, and for tabu search where other objectives follow."""


def improve(incumbent: Incumbent, budget: Budget) -> None:
    """Annealing cuts the work into lots, takes on optional orders, and sees to later objectives."""
    problem = incumbent.problem
    splits = len(incumbent.schedule.lots) > len(problem.operations)
    if splits or incumbent.schedule.measures[DECLINED] or not incumbent.valid:
        walks.improve(incumbent, budget.part(FOR_THE_LOTS))
    if not incumbent.valid or incumbent.schedule.measures[DECLINED]:
        walks.improve(incumbent, budget)
        return
    if not (budget.spent or incumbent.unbeatable):
        alone = len(problem.plant.objectives) == 1
        evolve(incumbent, budget, 1.0 if alone else FOR_THE_MAKESPAN)
    walks.improve(incumbent, budget, settled=MAKESPAN)
