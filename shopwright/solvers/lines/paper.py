"""What the three methods of Legarretaetxebarria, Quartulli, Olaizola and Serrano have in common."""

from collections.abc import Callable
from dataclasses import replace

from shopwright.model import Budget, Found, Plant
from shopwright.solvers.lines.planner import Planner
from shopwright.solvers.lines.problem import Goals, Lines
from shopwright.solvers.lines.scope import line_jobs


def paper_goals(objectives: Goals) -> Goals:
    """The paper knows time and energy. Due dates only order each machine's lots."""
    return tuple(goal for goal in objectives if goal in ("makespan", "energy")) or ("makespan",)


def run(
    method: str,
    steps: Callable[[Planner], None],
    plant: Plant,
    budget: Budget,
    goals: Goals | None = None,
) -> Found:
    """Takes a method's steps on a plant, and sets the LP bounds beside its plan."""
    jobs = line_jobs(plant, method, any_lot_size=True)
    if not jobs:
        return Found((), proved=True)
    goals = goals or paper_goals(plant.objectives)
    if goals[0] != plant.objectives[0]:
        budget = replace(budget, listener=None)
    planner = Planner(Lines(plant, jobs), goals, budget)
    planner.find_bounds()
    steps(planner)
    return replace(planner.found(), proved=planner.proved and goals == plant.objectives)
