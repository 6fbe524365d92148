"""The shop search on the work that is left: first for the objectives, then for fewer moves."""

from collections import defaultdict
from copy import deepcopy
from dataclasses import replace
from math import inf

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import Budget, Plan
from shopwright.model.events import SAME_TIME
from shopwright.model.ranking import beats
from shopwright.solvers.repair.rest import RemainingWork
from shopwright.solvers.shop.scheduler import (
    LARGE,
    MOVED,
    Incumbent,
    Schedule,
    allocate,
    ample_seconds,
    anneal,
    evaluate,
    tune,
)

FOR_OBJECTIVES = 0.8
"""The share of the time. The remainder goes to putting lots back."""


def search(rest: RemainingWork, whole: Budget, hint: Plan | None = None) -> Schedule:
    """`hint` is another plan of the work that is left, which the result is no worse than."""
    budget = whole.part(1.0, at_most=0.5 + 2 * ample_seconds(rest.free))
    best = for_objectives(rest, budget.part(FOR_OBJECTIVES), hint)
    steady = Incumbent(rest.steady, rest.pushed(), whole, best.bounds, best.serial)
    steady.offer(_without_needless_waits(rest, best.schedule))
    evaluate(rest.steady.shop, best.schedule)
    steady.offer(best.schedule)
    if steady.valid and len(rest.steady.shop.anchors):
        anneal(steady, budget, only=MOVED)
        tidy = _without_needless_waits(rest, steady.schedule)
        if not beats(*(rest.steady.rank(each).tolist() for each in (steady.schedule, tidy))):
            return tidy
    return steady.schedule


def for_objectives(
    rest: RemainingWork, budget: Budget, hint: Plan | None = None, hottest: float = inf
) -> Incumbent:
    eager = tuple(replace(lot, not_before=None) for lot in rest.situation.ahead)
    best = Incumbent(rest.free, rest.schedule(rest.free, eager), budget, bounds_of(rest))
    for lots in filter(None, (rest.situation.ahead, hint)):
        problem = rest.free.pegged_as(lots)
        best.offer(rest.schedule(problem, lots), problem)
    if rest.free is rest.steady:
        best.offer(rest.pushed(), rest.free)
    if rest.free.pegging:  # The old sequences, with material for the earliest due dates.
        problem = rest.free.pegged_as(())
        best.offer(rest.schedule(problem, eager), problem)
    size = len(rest.free.operations)
    rounds = min(size // 25, (budget.iterations or 10**9) // 200)
    tune(best, budget.part(0.1 if size < LARGE else 0.5), rounds)
    allocate(best, budget.part(0.25 if size < LARGE else 0.7))
    anneal(best, budget, settled=MOVED, hottest=hottest)
    rest.peg_like(best.problem)
    return best


def bounds_of(rest: RemainingWork) -> dict[str, float]:
    """Bounds for an empty floor hold for a busy one too, once what has begun is counted in."""
    plant, shop = rest.situation.rest, rest.steady.shop
    known = bounds(plant, plant.objectives)
    if "makespan" in known:
        known["makespan"] = max(known["makespan"], shop.settled)
    if "max_tardiness" in known:
        known["max_tardiness"] = max(known["max_tardiness"], shop.overdue)
    if "value" in known:
        for job in shop.jobs:
            shares = shop.points["share"][job["point_from"] : job["point_to"]]
            known["value"] += float((job["earned"] * shares).max())
    return known


def _without_needless_waits(rest: RemainingWork, schedule: Schedule) -> Schedule:
    """Only the lots that have kept their place wait for their time."""
    tidy, anchors = deepcopy(schedule), rest.steady.shop.anchors
    starts = defaultdict(list)
    for option, start in anchors[["option", "start"]].tolist():
        starts[option].append(start)
    tidy.lots["hold"] = [
        next((old for old in starts[option] if abs(old - start) <= SAME_TIME), 0.0)
        for option, start in tidy.lots[["option", "start"]].tolist()
    ]
    evaluate(rest.steady.shop, tidy)
    return tidy
