"""Builds a schedule as a foreman would: a machine that falls free takes its most pressing work."""

from dataclasses import dataclass
from math import inf, log

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inline, inner, kernel
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop
from shopwright.solvers.shop.evaluator import (
    assign,
    change_for,
    change_minutes,
    clear_floor,
    fit,
    occupy,
    pieces_ready,
    place,
    run,
    tools_free,
)
from shopwright.solvers.shop.measures import measure


@dataclass(frozen=True, eq=False)
class Rule(Bundle):
    """A priority as a weighted sum. Times count in units of a typical operation."""

    weight: float = 0.0
    """For the logarithm of the order's weight."""
    short: float = 0.0
    """Against the logarithm of the operation's work."""
    nearly_done: float = 0.0
    """Against the logarithm of the order's remaining work."""
    due: float = 0.0
    """Against the due date, or the deadline if that is sooner."""
    slack: float = 0.0
    """Against the time that the order can still afford to wait."""
    lead: float = 1.0
    """The slack allows for this many times the remaining work."""
    changeover: float = 0.0
    """Against the changeover that the operation needs."""
    detour: float = 0.0
    """Against the work that this machine needs beyond what the fastest does."""
    patience: float = 0.0
    """How long a machine may stand idle for better work."""
    idling: float = 0.0
    """Against that idle time."""
    thrift: float = 0.0
    """The chosen operation goes where its end, plus this many times its machine time, is least."""
    green: float = 0.0
    """Minutes that a kWh counts for in that choice."""

    def __post_init__(self) -> None:
        for name, weight in vars(self).items():
            vars(self)[name] = float(weight)  # A whole number would be compiled for anew.


# An option that waits at its machine. `merit` is the part of its priority that never changes.
WAITING = record("ready merit latest", "operation option")


@dataclass(frozen=True, eq=False)
class Queues(Bundle):
    waiting: Array
    """The queue of machine m is `waiting[first[m] : first[m] + length[m]]`."""
    first: Array
    length: Array
    wake: Array
    """No work can start on a machine before this."""
    missing: Array
    """For each operation, the lots that it still waits for; NONE once it is placed."""


def empty_queues(shop: Shop) -> Queues:
    counts = np.bincount(shop.options["machine"], minlength=len(shop.machines))
    return Queues(
        np.zeros(len(shop.options), WAITING),
        np.cumsum(counts) - counts,
        np.zeros_like(counts),
        np.zeros(len(counts)),
        np.zeros(len(shop.operations), np.int32),
    )


@kernel
def dispatch(shop: Shop, schedule: Schedule, queues: Queues, rule: Rule, scale: float) -> None:
    """Fills the schedule by the rule. `scale` is the minutes of a typical operation."""
    for at in range(len(shop.running)):
        lot = schedule.lots[shop.running[at]]
        assign(shop, lot, lot.option, shop.operations[lot.operation].quantity)
    clear_floor(shop, schedule)
    for machine in range(len(shop.machines)):
        queues.length[machine] = 0
        queues.wake[machine] = inf
    for number in range(len(shop.operations)):
        operation = shop.operations[number]
        queues.missing[number] = operation.earlier_to - operation.earlier_from
        if queues.missing[number] == 0:
            enqueue(shop, queues, rule, scale, number, operation.release)
    position = 0
    while position < len(schedule.sequence):
        if position < len(shop.running):
            number = schedule.lots[shop.running[position]].operation
        else:
            number = choose(shop, schedule, queues, rule, scale, first_to_wake(queues.wake))
        if number == NONE:
            continue
        operation = shop.operations[number]
        queues.missing[number] = NONE
        left = operation.quantity
        for index in range(operation.lot_from, operation.lot_to):
            left -= _launch(shop, schedule, rule, index, left)
            schedule.sequence[position] = index
            schedule.lots[index].position = position
            position += 1
        for link in range(operation.later_from, operation.later_to):
            later = schedule.lots[shop.links[link]].operation
            if shop.links[link] == shop.operations[later].lot_from:
                queues.missing[later] -= operation.lot_to - operation.lot_from
                if queues.missing[later] == 0:
                    ready, _ = pieces_ready(shop, schedule, shop.operations[later])
                    enqueue(shop, queues, rule, scale, later, ready)
    measure(shop, schedule)


@inline
def first_to_wake(wake: Array) -> int:
    first, soonest = 0, inf
    for machine in range(len(wake)):
        if wake[machine] < soonest:
            first, soonest = machine, wake[machine]
    return first


@inner
def enqueue(
    shop: Shop, queues: Queues, rule: Rule, scale: float, number: int, ready: float
) -> None:
    """Has an operation whose pieces are `ready` then wait at each of its machines."""
    operation = shop.operations[number]
    job = shop.jobs[operation.job]
    due = min(job.due, job.limit)
    least = inf
    for way in range(operation.option_from, operation.option_to):
        least = min(least, shop.options[way].fixed + operation.quantity * shop.options[way].each)
    for way in range(operation.option_from, operation.option_to):
        option = shop.options[way]
        work = option.fixed + operation.quantity * option.each
        entry = queues.waiting[queues.first[option.machine] + queues.length[option.machine]]
        queues.length[option.machine] += 1
        queues.wake[option.machine] = min(queues.wake[option.machine], ready)
        entry.operation, entry.option, entry.ready = number, way, ready
        if shop.coupled:
            entry.ready = max(ready, shop.couplings.terms[way].opens)
        entry.latest = due - rule.lead * operation.remaining
        entry.merit = (
            rule.weight * log(job.weight + EPSILON)
            - rule.short * log(work + EPSILON)
            - rule.nearly_done * log(operation.remaining + EPSILON)
            - (rule.due * due + rule.detour * (work - least)) / scale
        )


@inline
def choose(
    shop: Shop, schedule: Schedule, queues: Queues, rule: Rule, scale: float, machine: int
) -> int:
    """The operation that the machine takes now. If there is none, it sleeps until there may be."""
    station, first = schedule.stations[machine], queues.first[machine]
    now = queues.wake[machine]
    if station.free > now:
        queues.wake[machine] = station.free
        return NONE
    chosen, highest, soonest = NONE, -inf, inf
    for at in range(first + queues.length[machine] - 1, first - 1, -1):
        entry = queues.waiting[at]
        if queues.missing[entry.operation] == NONE:
            queues.length[machine] -= 1
            queues.waiting[at] = queues.waiting[first + queues.length[machine]]
            continue
        option = shop.options[entry.option]
        free, _ = tools_free(shop, schedule, option, max(now, entry.ready), station.lot)
        start, _ = run(shop, schedule, option.calendar, free, EPSILON, True)
        soonest = min(soonest, start)
        if start <= now + rule.patience * scale:
            against = rule.slack * max(0.0, entry.latest - now) + rule.idling * (start - now)
            against += rule.changeover * change_minutes(shop, change_for(shop, station, option))
            priority = entry.merit - against / scale
            if priority >= highest:
                chosen, highest = entry.operation, priority
    queues.wake[machine] = soonest
    return chosen if soonest <= now else NONE


@inline
def _launch(shop: Shop, schedule: Schedule, rule: Rule, index: int, left: float) -> float:
    """Places one lot of an operation that has `left` pieces to go, and says how many it took."""
    lot = schedule.lots[index]
    operation = shop.operations[lot.operation]
    lot.hold = 0.0
    if operation.running:
        return left
    if left == 0:
        assign(shop, lot, operation.option_from, left)
        place(shop, schedule, index)
        return 0.0
    best, least = operation.option_from, inf
    last = index + 1 == operation.lot_to
    for way in range(operation.option_from, operation.option_to):
        option = shop.options[way]
        assign(shop, lot, way, left if last else share_of(operation.min_lot, option, left))
        fit(shop, schedule, lot)
        cost = launch_cost(rule, lot, option, left)
        if cost < least:
            best, least = way, cost
    assign(shop, lot, best, left if last else share_of(operation.min_lot, shop.options[best], left))
    fit(shop, schedule, lot)
    occupy(shop, schedule, index)
    return lot.quantity


@inline
def launch_cost(rule: Rule, lot: Record, option: Record, left: float) -> float:
    """What speaks against a fitted lot's option, for an operation with so many pieces to go."""
    busy = lot.work + lot.setup_end - lot.setup_start
    cost = lot.end + (left - lot.quantity) * option.each + rule.thrift * busy
    return cost + rule.green * option.kw * (option.fixed + left * option.each) / 60


@inline
def share_of(min_lot: float, option: Record, left: float) -> float:
    """All that is left, unless it cannot pause and has to be cut to fit the windows."""
    if left <= option.most:
        return left
    share = min(option.most, left - min_lot)
    return share if share >= min_lot else left
