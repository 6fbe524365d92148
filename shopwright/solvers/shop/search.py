"""The compiled local search, as a method of its own and as the parts that `auto` combines."""

from functools import partial

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.solvers.shop import allocating
from shopwright.solvers.shop import anneal_runs as walks
from shopwright.solvers.shop.incumbent import Incumbent
from shopwright.solvers.shop.infeasibility import screened
from shopwright.solvers.shop.precompiling import annealer_alongside
from shopwright.solvers.shop.problem import Problem
from shopwright.solvers.shop.race import race
from shopwright.solvers.shop.rules import ATC, failing, first_schedule
from shopwright.solvers.shop.tabu import method as tabu
from shopwright.solvers.shop.tabu.network import suits
from shopwright.solvers.shop.tuning import tune

LARGE = 3000
"""From about so many operations on, a better rule gains more than annealing."""


@screened
def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    incumbent = begin(plant, budget, start)
    improve(incumbent, budget)
    return outcome(incumbent)


def begin(plant: Plant, budget: Budget, start: Plan | None) -> Incumbent:
    """The best of the warm start and of dispatching rules."""
    meanwhile = partial(annealer_alongside, budget)
    problem, schedule = first_schedule(plant, budget, ATC, start, meanwhile=meanwhile)
    incumbent = Incumbent(problem, schedule, budget, {})
    if start:
        incumbent.adopt(start)
    incumbent.announce(incumbent.schedule.measures)
    incumbent.bounds = bounds(plant, plant.objectives)
    size = len(problem.operations)
    rounds = min(size // 25, (budget.iterations or 10**9) // 200)
    share = 0.1 if suits(problem) else 0.15 if size < LARGE else 0.6
    tune(incumbent, budget.part(share), rounds)
    allocating.allocate(incumbent, budget.part(0.25 if size < LARGE else 0.7))
    return incumbent


def improve(incumbent: Incumbent, budget: Budget) -> None:
    if incumbent.unbeatable:
        return
    search = tabu.improve if suits(incumbent.problem) else walks.improve
    allocating.in_rounds(partial(race, search), incumbent, budget)


def ample_seconds(problem: Problem) -> float:
    """After about this long on two cores, more search seldom finds anything better."""
    lots = problem.shop.operations["lot_to"][-1]
    return 0.1 + float(lots / 100) ** 3 * (3 if suits(problem) else 30)


def outcome(incumbent: Incumbent) -> Found:
    if (plan := incumbent.plan) is None:
        raise NoPlanFound(
            "Time ran out with no plan that meets every hard limit, and no proof that there is "
            f"none. The best attempt {failing(incumbent.problem, incumbent.schedule)}. "
            "Allow more --seconds, or ease those limits."
        )
    return Found(plan, incumbent.bounds, incumbent.unbeatable)
