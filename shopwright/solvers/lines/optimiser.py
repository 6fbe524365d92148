"""The strongest planner for line problems: LPs that know due dates, a search, then a MIP."""

from contextlib import suppress
from dataclasses import replace

from shopwright.model import Budget, Found, NoPlanFound, Plan, Plant
from shopwright.solvers.lines import knapsack, lp, lp_knapsack
from shopwright.solvers.lines.formulation import Solution
from shopwright.solvers.lines.paper import paper_goals
from shopwright.solvers.lines.planner import Planner
from shopwright.solvers.lines.problem import DUE_GOALS, Goals, Lines, loading_of
from shopwright.solvers.lines.rounding import unsplit
from shopwright.solvers.lines.scope import line_jobs
from shopwright.solvers.lines.sequencing import resequence, terms_of

NEAR_ENOUGH = 5e-4
"""A plan so close to its LP is left alone: a MIP would gain seconds, by lots of a piece or two."""
GREEDY_SHARE = 0.2
"""Of the time that is left, the most that a try of the knapsack greedy may take."""


def solve(plant: Plant, budget: Budget, start: Plan | None = None) -> Found:
    jobs = line_jobs(plant, "lines", any_lot_size=False)
    if not jobs:
        return Found((), proved=True)
    lines = Lines(plant, jobs)
    planner = Planner(lines, plant.objectives, budget)
    planner.offer(unsplit(lines))
    planner.offer(loading_of(lines, start or ()))
    planner.find_bounds()
    began = budget.elapsed
    ideal = planner.allocate(planner.terms(planner.ranking))
    seconds = budget.elapsed - began
    planner.keep_within()
    if not planner.proved:
        _try_the_papers_methods(planner)
        if ideal:
            _improve(planner, ideal, seconds)
    return planner.found()


def _try_the_papers_methods(planner: Planner) -> None:
    """They seldom win, but trying them is what makes `auto` never worse."""
    lines, quiet = planner.lines, replace(planner.budget, listener=None)

    def by_lp(goals: Goals) -> Planner:
        rival = Planner(lines, goals, quiet)
        with suppress(NoPlanFound):
            lp.allocate(rival)
        planner.offer(rival.best)
        return rival

    if lines.lumpy.any() or lines.availability.has_stops or quiet.spent:
        return
    if paper_goals(planner.goals) != planner.goals:
        by_lp(paper_goals(planner.goals))
    if not quiet.spent:
        planner.offer(knapsack.pack(lines, knapsack.horizon(lines), quiet.part(GREEDY_SHARE)))
    if not quiet.spent and (thrifty := by_lp(("energy",)).best):
        lp_knapsack.repack(planner, thrifty, quiet.part(GREEDY_SHARE))


def _improve(planner: Planner, ideal: Solution, reserve: float) -> None:
    """`reserve` is the seconds that one more allocation is likely to take."""
    dated = not DUE_GOALS.isdisjoint(planner.goals)
    if not (dated and ideal.loading.late.any()):
        if _worth_branching(planner, ideal):
            planner.branch(planner.terms(planner.goals))
        assert planner.best is not None
        if not (dated and planner.best.late.any()):
            return
    if planner.budget.spent:
        return
    planner.budget.tell(note="Not every order can be on time. Looking for the best sequence.")
    seconds = max(0.0, planner.budget.left - reserve)
    terms = resequence(planner, ideal, planner.budget.part(0.85, at_most=seconds))
    resequenced = None if planner.budget.spent else planner.allocate(terms, planner.best)
    if resequenced and _worth_branching(planner, resequenced):
        assert planner.best is not None
        planner.branch(replace(terms, goals=planner.goals))
        if planner.small:
            planner.branch(terms_of(planner.best, planner.goals))


def _worth_branching(planner: Planner, ideal: Solution) -> bool:
    assert planner.best is not None
    if planner.proved:
        return False
    return (
        planner.small
        or bool(planner.lines.lumpy.any())
        or any(
            planner.best.measure(goal) > (1 + NEAR_ENOUGH) * ideal.loading.measure(goal)
            for goal in planner.goals
        )
    )
