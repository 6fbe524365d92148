"""The paper's linear program (its Section 5)."""

from shopwright.model import Budget, Found, Plan, Plant
from shopwright.solvers.lines import paper
from shopwright.solvers.lines.planner import Planner


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    return paper.run("lp", allocate, plant, budget)


def allocate(planner: Planner) -> None:
    """Minimises energy (Eq. 3) or makespan (Eq. 6), then rounds to whole pieces.

    Every order is made in full (Eq. 4), and no machine works past `within` (Eq. 5, read as a
    limit on each machine's time).
    """
    planner.allocate(planner.terms(planner.ranking))
    planner.keep_within()
