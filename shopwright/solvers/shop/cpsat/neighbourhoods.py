"""Large-neighbourhood search: frees a part of the plan, and has CP-SAT solve that part again."""

from dataclasses import replace
from itertools import count
from random import Random

from shopwright.evaluate.bounds.objectives import bounds
from shopwright.model import BadInput, Budget, Found, Plan, Plant
from shopwright.model.loads import by_load
from shopwright.model.precedence import Key
from shopwright.model.work import open_jobs
from shopwright.solvers.shop.cpsat.descent import Record, descend
from shopwright.solvers.shop.cpsat.facts import Facts
from shopwright.solvers.shop.cpsat.frame import Frame, first_reach

FIRST_SIZE = 12
GROWTH = 1.2
SECONDS_A_PART = 0.5
SECONDS_A_LOT = 4e-3
"""Kept lots are in the model too, so a part of a larger plan gets more time."""
ITERATIONS_A_PART = 30


def search(plant: Plant, budget: Budget, start: Plan) -> Found:
    facts, known = Facts(plant, open_jobs(plant)), bounds(plant, plant.objectives)
    record = Record(facts, known, budget)
    record.offer(start)
    if record.plan is None:
        raise BadInput("Method lns needs a valid plan to start from. Run check on this one.")
    random = Random(budget.seed)
    steps = sum(len(job.operations) for job in facts.jobs)
    sizes = dict.fromkeys((_around_a_moment, _by_order, _by_machine), float(FIRST_SIZE))
    parts = None if budget.iterations is None else 1 + budget.iterations // ITERATIONS_A_PART
    for _ in count() if parts is None else range(parts):
        if budget.spent or record.settled():
            break
        choose = random.choice(list(sizes))
        plan = record.plan
        free = _with_their_loads(plan, set(choose(facts, plan, random)[: round(sizes[choose])]))
        reach = first_reach(facts, record.end)
        frame = Frame(facts, reach, 2, plan, free if len(free) < steps else None, record.end_by)
        frame = replace(frame, confined=facts.idles or facts.spans)
        finished = descend(frame, record, _part(budget, plan, random)).finished
        if finished and frame.free is None:
            break
        sizes[choose] = max(3.0, sizes[choose] * GROWTH if finished else sizes[choose] / GROWTH)
    found = record.found()
    return replace(found, bounds=known | found.bounds)


def _with_their_loads(plan: Plan, free: set[Key]) -> set[Key]:
    """A load is kept or freed whole."""
    loads = [{(lot.order, lot.step) for lot in load} for load in by_load(plan) if load[1:]]
    while more := [load for load in loads if load & free and load - free]:
        free = free.union(*more)
    return free


def _part(budget: Budget, plan: Plan, random: Random) -> Budget:
    part = budget.part(1.0, SECONDS_A_PART + SECONDS_A_LOT * len(plan))
    iterations = None if budget.iterations is None else ITERATIONS_A_PART
    return replace(part, iterations=iterations, seed=random.randrange(2**31), workers=1)


def _around_a_moment(facts: Facts, plan: Plan, random: Random) -> list[Key]:
    """A neighbourhood gives the steps of a plan, those first that it would free first."""
    moment = random.choice(plan).start if plan else 0.0
    lots = sorted(plan, key=lambda lot: abs(lot.start - moment))
    return list(dict.fromkeys((lot.order, lot.step) for lot in lots))


def _by_order(facts: Facts, plan: Plan, random: Random) -> list[Key]:
    """Whole orders, declined ones too."""
    jobs = random.sample(facts.jobs, len(facts.jobs))
    return [(job.order.order, each.step) for job in jobs for each in job.operations]


def _by_machine(facts: Facts, plan: Plan, random: Random) -> list[Key]:
    """Two machines at a time, outward from one moment."""
    machines = random.sample(list(facts.resources.machines), len(facts.resources.machines))
    turns = {machine: place // 2 for place, machine in enumerate(machines)}
    moment = random.choice(plan).start if plan else 0.0
    lots = sorted(plan, key=lambda lot: (turns[lot.machine], abs(lot.start - moment)))
    return list(dict.fromkeys((lot.order, lot.step) for lot in lots))
