"""Solves the whole plant, with a wider model each time that a narrower one settles nothing."""

from contextlib import suppress
from dataclasses import replace

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import Budget, Found, Infeasible, NoPlanFound, Plan, Plant
from shopwright.model.calendars import DAY
from shopwright.model.stopwatch import loading
from shopwright.model.work import open_jobs
from shopwright.solvers import support
from shopwright.solvers.shop.cpsat.clash import describe, disproved, smallest_clash
from shopwright.solvers.shop.cpsat.descent import Record, descend
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.frame import Frame, first_reach
from shopwright.solvers.shop.cpsat.overload import overloaded
from shopwright.solvers.shop.cpsat.slots import MOST_BOOLEANS, booleans
from shopwright.solvers.shop.infeasibility import refuse_impossible

MOST_ROUNDS = 6
MOST_COPIES = 16
PATIENCE = 30 * DAY
"""How much further than at first the shifts are searched for a way to keep greatest waits."""
UNAIDED_STEPS = 30
"""In a larger model CP-SAT may take long to find any plan, so a dispatching rule gives it one."""
UNAIDED_BOOLEANS = 150
"""The same for a model with loads, stints or the like."""


def solve_whole(plant: Plant, budget: Budget, start: Plan | None) -> Found:
    facts, known = Facts(plant, open_jobs(plant)), bounds(plant, ("makespan", *plant.objectives))
    record = Record(facts, known, budget)
    if start is not None or not facts.jobs:
        record.offer(start if start and facts.jobs else ())
    if record.plan is None:
        refuse_impossible(plant)
    if record.plan is None and _needs_a_start(facts) and support.RULES.covers(plant):
        _dispatch(plant, record, budget)
    frame = Frame(facts, first_reach(facts, max(record.end, known["makespan"])), 2, start or ())
    if record.plan is None and overloaded(facts, budget):
        raise _infeasible(frame, budget)
    budget.tell(bound=record.floors[1])
    _widen(frame, record, budget)
    if record.plan is None:
        raise NoPlanFound(
            "CP-SAT found neither a valid plan nor a proof that there is none. Give it more "
            "--seconds, try --method auto, or loosen the deadlines, the greatest waits or --within."
        )
    found = record.found()
    return replace(found, bounds=known | found.bounds)


def _needs_a_start(facts: Facts) -> bool:
    if facts.exactness.rules and booleans(facts.plant, facts.jobs) > UNAIDED_BOOLEANS:
        return True
    return sum(len(job.operations) for job in facts.jobs) > UNAIDED_STEPS


def _dispatch(plant: Plant, record: Record, budget: Budget) -> None:
    with loading():
        from shopwright.solvers.shop.rules import apparent_tardiness_cost

    with suppress(NoPlanFound):
        record.offer(apparent_tardiness_cost(plant, budget).plan)


def _widen(frame: Frame, record: Record, budget: Budget) -> None:
    shuns_pauses = (frame.facts.idles or frame.facts.spans) and bool(frame.facts.plant.shifts)
    # A greatest wait that the shifts never allow is always kept past the reach, where all is open.
    perishes = "routings.max_wait_minutes" in frame.facts.exactness.rules
    furthest = frame.reach + PATIENCE
    for _ in range(MOST_ROUNDS):
        if record.settled():
            return
        frame = replace(frame, start=record.plan or frame.start, end_by=record.end_by)
        if shuns_pauses:
            descend(replace(frame, confined=True), record, budget.part(0.7))
        outcome = descend(frame, record, budget)
        hopeful = replace(frame, start=record.plan or (), end_by=record.end_by, hopeful=True)
        if frame.facts.exactness.narrow and outcome.finished and hopeful.proves:
            descend(hopeful, record, budget.part(0.5))
        if shuns_pauses and outcome.overran and record.plan is not None:
            return
        lost = outcome.infeasible and record.plan is None
        if lost and (frame.proves or disproved(frame, budget.part(0.5))):
            raise _infeasible(frame, budget)
        copies = frame.copies if frame.complete else min(MOST_COPIES, 2 * frame.copies)
        if booleans(frame.facts.plant, frame.facts.jobs, copies) > MOST_BOOLEANS:
            copies = frame.copies
        reach = max(3 * frame.reach, record.end) if outcome.overran else frame.reach
        if perishes and reach > max(furthest, record.end):
            reach = frame.reach
        lacks_plan = outcome.overran and record.plan is None
        if (copies, reach) == (frame.copies, frame.reach) or not (outcome.finished or lacks_plan):
            return
        frame = replace(frame, copies=copies, reach=reach)


def _infeasible(frame: Frame, budget: Budget) -> Infeasible:
    plant, quiet = frame.facts.plant, replace(budget, listener=None)
    clash = smallest_clash(frame, quiet.part(0.7))
    shortest = None if clash.within is None else _shortest(plant, quiet)
    return Infeasible(describe(clash, shortest))


def _shortest(plant: Plant, budget: Budget) -> float | None:
    """The least makespan without `within`, if it can be proved in the time."""
    if any(order.optional for order in plant.orders):
        return None
    unlimited = replace(plant, within=None, objectives=("makespan",))
    with suppress(Infeasible, NoPlanFound):
        found = solve_whole(unlimited, budget, None)
        return found.bounds["makespan"] if found.proved else None
    return None
