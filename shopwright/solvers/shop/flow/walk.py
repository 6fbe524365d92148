"""Annealing on the keys of jobs. Each move is decoded backwards and then forwards.

Backwards, every lot goes as late as the ends of the orders allow. Forwards, the lots then go in the
order of those latest starts. So the two passes close the gaps that a move has opened.
"""

from dataclasses import dataclass
from math import exp, inf, log

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, below, inline, kernel, uniform
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import EPSILON, NONE
from shopwright.solvers.shop.flow.decoder import Decoder, decode
from shopwright.solvers.shop.job_costs import job_cost

WHOLE_JOBS, SWAPS, NEAR_THE_ENDS = 0.3, 0.4, 0.5
"""Shares of the moves."""
SOFTNESS = 0.4
"""Of the soft maximum, in typical operations."""
NUDGE = 1e-3
"""Minutes by which a key passes another."""

# The `cost` and `makespan` of the kept schedule, and the `least` objective so far.
TOTALS = record("cost makespan least", "")


@dataclass(frozen=True, eq=False)
class ListWalk(Bundle):
    forward: Decoder
    backward: Decoder
    origin: float
    """The time at which the backward clock reads 0."""
    scale: float
    """Minutes of a typical operation."""
    dated: bool
    """Whether the jobs' costs are the objective. If not, they are added to the makespan."""
    costs: Array
    ends: Array
    """For each lot, when it ends in the kept schedule."""
    best_order: Array
    best_ways: Array
    totals: Array
    rng: Array


@kernel
def anneal_lists(walk: ListWalk, temperature: float, moves: int) -> None:
    """Tries so many moves, and notes the best schedule that it meets."""
    forward, totals, tasks = walk.forward, walk.totals[0], walk.forward.tasks
    for _ in range(moves):
        for index in range(len(tasks)):
            walk.backward.tasks[index].key = walk.origin - walk.ends[index]
        _move(walk)
        _release_backwards(walk)
        decode(walk.backward, forward.waiting)
        _turn_round(walk)
        decode(forward, walk.backward.waiting)
        cost, makespan = _objective(walk)
        if cost < totals.least:
            totals.least = cost
            for position in range(len(walk.best_order)):
                walk.best_order[position] = forward.floor.sequence[position]
                walk.best_ways[position] = tasks[forward.floor.sequence[position]].way
        if not walk.dated:
            cost += _crowding(walk, makespan) / 2
        if cost <= totals.cost - temperature * log(1 - uniform(walk.rng)):
            totals.cost, totals.makespan = cost, makespan
            for index in range(len(tasks)):
                walk.ends[index] = tasks[index].end


@inline
def _release_backwards(walk: ListWalk) -> None:
    """A job may end as its key says or when it is due, but not after the makespan."""
    shop, soonest = walk.forward.shop, walk.origin - walk.totals[0].makespan
    for number in range(len(shop.jobs)):
        job, cost = shop.jobs[number], walk.costs[number]
        for link in range(job.last_from, job.last_to):
            task = walk.backward.tasks[shop.links[link]]
            task.release = max(soonest, min(task.key, walk.origin - min(cost.due, cost.limit)))


@inline
def _turn_round(walk: ListWalk) -> None:
    """Makes the latest starts the keys, shifted so that none is before its release."""
    ahead, back, shift = walk.forward.tasks, walk.backward.tasks, -inf
    for index in range(len(ahead)):
        shift = max(shift, ahead[index].release + back[index].end * (back[index].queue != NONE))
    for index in range(len(ahead)):
        ahead[index].key = shift - back[index].end


@inline
def _objective(walk: ListWalk) -> tuple[float, float]:
    """What the forward pass has reached, in typical steps, and its makespan."""
    shop, cost, makespan = walk.forward.shop, 0.0, 0.0
    for number in range(len(shop.jobs)):
        job, end = shop.jobs[number], 0.0
        for link in range(job.last_from, job.last_to):
            end = max(end, walk.forward.tasks[shop.links[link]].end)
        cost, makespan = cost + job_cost(walk.costs[number], end), max(makespan, end)
    return cost if walk.dated else cost + makespan / walk.scale, makespan


@inline
def _crowding(walk: ListWalk, makespan: float) -> float:
    """By how many typical steps a soft maximum of the machines' ends exceeds the makespan."""
    stations, total = walk.forward.floor.stations, EPSILON
    for machine in range(len(stations)):
        total += exp((stations[machine].free - makespan) / (SOFTNESS * walk.scale))
    return SOFTNESS * log(total)


@inline
def _move(walk: ListWalk) -> None:
    """Has a job pass another or change places with it: at one step, up to it, from it or at all."""
    shop, lots, tasks, rng = (
        walk.forward.shop,
        walk.forward.floor.lots,
        walk.backward.tasks,
        walk.rng,
    )
    one, other = _rivals(walk)
    own = shop.jobs[shop.operations[lots[one].operation].job]
    first, end = own.lot_from, own.lot_to
    if uniform(rng) > WHOLE_JOBS:
        kind = below(rng, 4)
        first, end = (first if kind == 0 else one), (end if kind == 1 else one + 1)
    if uniform(rng) < SWAPS:
        job, apart = shop.jobs[shop.operations[lots[other].operation].job], other - one
        for index in range(max(first, job.lot_from - apart), min(end, job.lot_to - apart)):
            tasks[index].key, tasks[index + apart].key = tasks[index + apart].key, tasks[index].key
    else:
        minutes = tasks[other].key - tasks[one].key
        for index in range(first, end):
            tasks[index].key += minutes + (NUDGE if minutes > 0 else -NUDGE)


@inline
def _rivals(walk: ListWalk) -> tuple[int, int]:
    """Two lots of a queue, more often near each other. The makespan is decided near its ends."""
    waiting, rng = walk.forward.waiting, walk.rng
    queue = walk.forward.queues[walk.forward.tasks[waiting[below(rng, len(waiting))].lot].queue]
    count, share = queue.end - queue.first, uniform(rng)
    place = int(count * share)
    if not walk.dated and uniform(rng) < NEAR_THE_ENDS:
        place = int(count**share) - 1 if below(rng, 2) else count - int(count**share)
    distance = int(max(2.0, count / 2) ** uniform(rng)) * (2 * below(rng, 2) - 1)
    other = place + distance if 0 <= place + distance < count else place - distance
    return waiting[queue.first + place].lot, waiting[
        queue.first + min(max(other, 0), count - 1)
    ].lot
