"""Frees a warm start of waits that no longer pay, such as those of the last plan's buffer."""

from dataclasses import replace

from shopwright.evaluate import check
from shopwright.evaluate.choice import standing
from shopwright.model import Budget, Found, Plan, Plant
from shopwright.model.ranking import beats
from shopwright.model.stopwatch import loading
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.methods import Method


def from_eager_start(method: Method, plant: Plant, budget: Budget, start: Plan | None) -> Found:
    """Runs a method from `start` with each lot as early as it can be, unless that is worse."""
    waits = start and any(lot.not_before is not None for lot in start)
    if not (start and waits and open_jobs(plant) and support.SEARCH.covers(plant)):
        return method(plant, budget, start)
    with loading():
        from shopwright.solvers.jit.compiled import compiling
        from shopwright.solvers.shop.scheduler import ATC, first_schedule, to_plan, to_schedule

    problem, _ = first_schedule(plant, budget, ATC, start)
    with compiling(budget):
        schedule = to_schedule(problem, tuple(replace(lot, not_before=None) for lot in start))
    eager = to_plan(problem, schedule)
    old, new = check(plant, start), check(plant, eager)
    pays = old.ok and (not new.ok or beats(standing(plant, old), standing(plant, new)))
    return method(plant, budget, start if pays else eager)
