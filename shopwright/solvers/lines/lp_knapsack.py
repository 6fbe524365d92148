"""The paper's composition (its Section 8): the energy LP sets the horizon of the knapsack."""

from dataclasses import replace

from shopwright.model import BadInput, Budget, Found, Plan, Plant
from shopwright.solvers.lines import lp, paper
from shopwright.solvers.lines.knapsack import pack
from shopwright.solvers.lines.planner import Planner
from shopwright.solvers.lines.problem import Loading, loading_of

NAME = "lp-knapsack"


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    return second(plant, budget, first(plant, budget))


def first(plant: Plant, budget: Budget) -> Found:
    """The plan of least energy under `within` (Eqs. 3 to 5)."""
    return paper.run(NAME, lp.allocate, plant, budget, goals=("energy",))


def second(plant: Plant, budget: Budget, first: Found) -> Found:
    """The knapsack greedy, with the first plan's makespan as its horizon (Eq. 12)."""

    def steps(planner: Planner) -> None:
        thrifty = loading_of(planner.lines, first.plan)
        if thrifty is None:
            raise BadInput(f"The first plan of {NAME} is for other orders. Run both stages again.")
        repack(planner, replace(thrifty, places=planner.lines.by_due_date), planner.budget)

    found = paper.run(NAME, steps, plant, budget)
    return replace(found, bounds=first.bounds | found.bounds, proved=found.proved or first.proved)


def repack(planner: Planner, thrifty: Loading, budget: Budget) -> None:
    """The first plan stays where the greedy runs out of room or does worse."""
    planner.offer(thrifty)
    planner.offer(pack(planner.lines, thrifty.makespan, budget))
