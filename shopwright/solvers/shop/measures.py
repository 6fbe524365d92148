"""The figures of a timetable."""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner, kernel
from shopwright.solvers.shop.arrays import (
    CHANGEOVER,
    DECLINED,
    ENERGY,
    ENERGY_COST,
    EXCESS,
    LATE_ORDERS,
    LOAD,
    MAKESPAN,
    MAX_TARDINESS,
    MOVED,
    NONE,
    PENALTY,
    TARDINESS,
    VALUE,
    Schedule,
    Shop,
)
from shopwright.solvers.shop.coupled.timing import time_sequence
from shopwright.solvers.shop.evaluator import clear_floor, place
from shopwright.solvers.shop.money import bill, worth
from shopwright.solvers.shop.plan_distance import count_moved
from shopwright.solvers.shop.sums import add_up, charge_job, charge_machines

ON_TIME = 1e-6
"""Minutes late that are only a rounding error."""


@inline
def last_lot(shop: Shop, schedule: Schedule, job: Record) -> int:
    """The lot with which a job ends, or NONE if the job is declined."""
    last, end = NONE, -inf
    for link in range(job.last_from, job.last_to):
        index = shop.links[link]
        lot = schedule.lots[index]
        if lot.quantity and lot.end > end:
            last, end = index, lot.end
    return last


@inline
def _earliness(shop: Shop, schedule: Schedule, job: Record) -> float:
    early = 0.0
    for link in range(job.first_from, job.first_to):
        lot = schedule.lots[shop.links[link]]
        if lot.quantity:
            early = max(early, job.ideal_start - lot.start)
    return early


@inner
def measure(shop: Shop, schedule: Schedule) -> None:
    """Fills in the measures of a schedule whose lots have all been placed."""
    measures = schedule.measures
    for name in range(len(measures)):
        measures[name] = 0.0
    measures[MAKESPAN] = shop.settled
    measures[MAX_TARDINESS] = shop.overdue
    if shop.coupled:
        measures[EXCESS] = schedule.ledger.totals[0].excess
    if len(shop.anchors):
        count_moved(shop, schedule)
    for machine in range(len(shop.machines)):
        station = schedule.stations[machine]
        if station.lot != NONE or station.last > -inf:
            idle = station.free - station.first - station.worked
            measures[MAKESPAN] = max(measures[MAKESPAN], station.free, station.last)
            measures[ENERGY] += station.kwh + idle * shop.machines[machine].idle_kw / 60
            measures[CHANGEOVER] += station.changing
            measures[LOAD] += station.worked + station.changing
            if len(shop.tariff):
                _settle(shop, schedule, machine)
    measures[LOAD] /= len(shop.machines)
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        last = last_lot(shop, schedule, job)
        if last == NONE:
            measures[DECLINED] += 1
            continue
        end = max(schedule.lots[last].end, job.settled)
        if end > job.limit + ON_TIME:
            measures[EXCESS] += end - job.limit
        if end > job.due + ON_TIME:
            measures[TARDINESS] += job.weight * (end - job.due)
            measures[LATE_ORDERS] += job.weight
            measures[MAX_TARDINESS] = max(measures[MAX_TARDINESS], end - job.due)
            measures[PENALTY] += job.weight * (end - job.due) ** 2
        if job.earliness_weight:
            measures[PENALTY] += job.earliness_weight * _earliness(shop, schedule, job) ** 2
        if len(shop.points):
            measures[VALUE] -= worth(shop, schedule, job, end)
        if len(shop.charges):
            charge_job(shop, schedule, number, end)
    if len(shop.charges):
        charge_machines(shop, schedule)
    add_up(shop, measures)
    measures[shop.priced] += shop.move_price * measures[MOVED]


@inline
def _settle(shop: Shop, schedule: Schedule, machine: int) -> None:
    station, idle_kw = schedule.stations[machine], shop.machines[machine].idle_kw
    paid, unpriced = bill(shop, station.first, station.free) if idle_kw else (0.0, station.unpriced)
    schedule.measures[ENERGY_COST] += station.paid + idle_kw * paid
    if unpriced > ON_TIME:
        schedule.measures[EXCESS] += unpriced


@kernel
def evaluate(shop: Shop, schedule: Schedule) -> None:
    """Times and measures a schedule from scratch."""
    for position in range(len(schedule.sequence)):
        schedule.lots[schedule.sequence[position]].position = position
    if shop.coupled:
        time_sequence(shop, schedule, True, inf)
    else:
        clear_floor(shop, schedule)
        for position in range(len(schedule.sequence)):
            place(shop, schedule, schedule.sequence[position])
    measure(shop, schedule)
