"""A linear programme that proves limits impossible however finely the work is split.

Time is cut at the operations' earliest starts and latest ends. Shares of each operation go to its
options in the stretches between its own two, and no machine or tool takes more than its open time.
"""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from math import ceil, inf

from ortools.linear_solver import pywraplp

from shopwright.evaluate import TOLERANCE
from shopwright.evaluate.bounds.paths import Stage, machine_minutes, paths
from shopwright.model import Budget, Plant
from shopwright.model.work import Job, required
from shopwright.solvers.shop.cpsat.facts import Facts

MOST_SHARES = 20_000
"""Fewer cuts are made where the programme would grow past this."""


def overloaded(facts: Facts, budget: Budget) -> bool:
    """Whether it is proved that the orders which cannot be declined do not fit their limits."""
    plant, jobs = facts.plant, required(facts.jobs)
    if all(_limit(plant, job) == inf for job in jobs):
        return False
    found = paths(plant, jobs)
    latest = found.latest_ends(_limit(plant, job) for job in jobs)
    stages = [(s, latest[s.job] - s.tail + TOLERANCE) for s in found.stages if latest[s.job] < inf]
    if any(end < stage.head for stage, end in stages):
        return True
    stages = [(stage, end) for stage, end in stages if stage.work > 0]
    cuts = _cuts(stages)
    stretches = list(pairwise(cuts))
    solver = pywraplp.Solver.CreateSolver("GLOP")
    excess = solver.NumVar(0, inf, "")
    counts = {name: row.count for name, row in facts.resources.tools.items()}
    rooms: dict[tuple[str | None, tuple[str, ...], int], pywraplp.Constraint] = {}
    for stage, end in stages:
        if budget.spent:
            return False
        whole = solver.Constraint(1, 1)
        for option in stage.operation.options:
            minutes, tools = option.minutes(stage.operation.quantity), option.routing.tools
            taken = machine_minutes(stage.operation, option)
            needs = {(option.machine, ()): taken, (option.machine, tools): taken}
            uses = needs | {(None, (tool,)): tools.count(tool) * minutes for tool in tools}
            for place in range(bisect_right(cuts, stage.head) - 1, bisect_left(cuts, end)):
                share = solver.NumVar(0, 1, "")
                whole.SetCoefficient(share, 1)
                for (machine, held), needed in uses.items():
                    if (machine, held, place) not in rooms:
                        opens, closes = map(found.open_times[machine, held].until, stretches[place])
                        room = (closes - opens) * (1 if machine else counts[held[0]])
                        rooms[machine, held, place] = solver.Constraint(-inf, room)
                        rooms[machine, held, place].SetCoefficient(excess, -1)
                    rooms[machine, held, place].SetCoefficient(share, needed)
    solver.Minimize(excess)
    if budget.left < inf:
        solver.SetTimeLimit(ceil(1000 * budget.left))
    return solver.Solve() == solver.OPTIMAL and excess.solution_value() > TOLERANCE


def _limit(plant: Plant, job: Job) -> float:
    return min((x for x in (job.order.deadline, plant.within) if x is not None), default=inf)


def _cuts(stages: list[tuple[Stage, float]]) -> list[float]:
    times = sorted({time for stage, end in stages for time in (stage.head, end)})
    options = sum(len(stage.operation.options) for stage, _ in stages)
    stride = max(1, ceil(len(times) * options / MOST_SHARES))
    return sorted({*times[::stride], *times[-1:]})
