"""The default method for a front: exact where that is cheap, and else the local search."""

from contextlib import suppress
from dataclasses import replace

from shopwright.evaluate.bounds.paths import may_decline
from shopwright.model import Budget, NoPlanFound, Plant
from shopwright.model.iterations import CP_SAT, in_steps_of
from shopwright.model.stopwatch import loading
from shopwright.solvers import lines, support
from shopwright.solvers.fronts.archive import Pool
from shopwright.solvers.fronts.sweep import Sweep
from shopwright.solvers.methods import Method
from shopwright.solvers.shop import cpsat as exact
from shopwright.solvers.shop.portfolio import TINY
from shopwright.solvers.value import subsets


def find(plant: Plant, budget: Budget, pool: Pool) -> bool:
    if subsets.find(plant, budget.part(0.4), pool):
        return True
    if not (lines.obstacles(plant) or lines.has_stops(plant)):
        with loading():
            from shopwright.solvers.lines import optimiser as line_planner

        if set(plant.objectives) == {"makespan", "energy"}:
            complete = Sweep(plant, "energy", line_planner.solve, pool).run(budget)
            if pool.items:
                return complete
        elif _by_solver(plant, budget.part(0.6), pool, line_planner.solve):
            return True
    elif _suits_cp_sat(plant):
        share = in_steps_of(CP_SAT, budget.part(0.4))
        if _by_solver(plant, share, pool, exact.solve):
            return True
    if pool.items and budget.spent:
        return False
    with loading():
        from shopwright.solvers.fronts import search

    return search.find(plant, budget, pool)


def _suits_cp_sat(plant: Plant) -> bool:
    declines = may_decline(plant) and any(order.optional for order in plant.orders)
    return support.CP_SAT.covers(plant) and not declines and exact.size(plant) <= TINY


def _by_solver(plant: Plant, budget: Budget, pool: Pool, solver: Method) -> bool:
    """Sweeps each objective against the makespan, or failing that finds the ends."""
    objectives = plant.objectives
    if "makespan" in objectives:
        others = [name for name in objectives if name != "makespan"]
        complete = [
            Sweep(plant, other, solver, pool).run(budget.part(1 / (len(others) - place)))
            for place, other in enumerate(others)
        ]
        return complete == [True]
    for place in range(len(objectives)):
        turned = replace(plant, objectives=objectives[place:] + objectives[:place])
        with suppress(NoPlanFound):
            pool.add(solver(turned, budget.part(1 / (len(objectives) - place)), None).plan)
    return False
