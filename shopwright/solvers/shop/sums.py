"""The measures that only some plants ask for: flow time, cost, lots, and weighted sums."""

from collections.abc import Iterable, Sequence
from math import inf

import numpy as np

from shopwright.model import Plant
from shopwright.model.calendars import DAY
from shopwright.model.objectives import describe
from shopwright.model.work import Job
from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.shop.arrays import (
    CHARGE,
    COST,
    ENERGY_COST,
    FLOW_TIME,
    LOTS,
    MEASURES,
    NONE,
    SUMS,
    TERM,
    Schedule,
    Shop,
)


def column(plant: Plant, name: str) -> int:
    """The place of a measure, or of one of the plant's weighted sums, among a schedule's."""
    return SUMS + _sums(plant).index(name) if describe(name).terms else MEASURES.index(name)


def _sums(plant: Plant) -> list[str]:
    """Sorted, so that their places stay when a front ranks the objectives in another order."""
    return sorted(name for name in plant.objectives if describe(name).terms)


def sum_rows(plant: Plant) -> Array:
    rows = [
        (weight, MEASURES.index(name), column(plant, level))
        for level in _sums(plant)
        for name, weight in describe(level).terms
    ]
    return np.array(rows, TERM)


def charge_rows(plant: Plant, jobs: Sequence[Job]) -> Array:
    orders = [job.order for job in jobs if plant.aims & {"flow_time", "cost", "lots"}]
    rows = [(inf, (o.late_cost or 0.0) / DAY, (o.holding_cost or 0.0) / DAY) for o in orders]
    return np.array(rows, CHARGE)


def minute_costs(plant: Plant, machines: Iterable[str]) -> Array:
    return np.array([(plant.units[name].hourly_cost or 0.0) / 60 for name in machines])


@inline
def first_lot(shop: Shop, schedule: Schedule, job: Record) -> int:
    """The lot with which a job starts, or NONE if the job is declined."""
    first, start = NONE, inf
    for index in range(job.lot_from, job.lot_to):
        lot = schedule.lots[index]
        if lot.quantity and lot.start < start:
            first, start = index, lot.start
    return first


@inner
def charge_job(shop: Shop, schedule: Schedule, number: int, end: float) -> None:
    """Adds the flow time, the cost and the lots of a job that ends then."""
    job, charge, measures = shop.jobs[number], shop.charges[number], schedule.measures
    start = min(charge.started, schedule.lots[first_lot(shop, schedule, job)].start)
    leaves = max(end, job.due) if job.due < inf else end
    measures[FLOW_TIME] += end - start
    measures[COST] += charge.late * max(0.0, end - job.due) + charge.holding * (leaves - start)
    for index in range(job.lot_from, job.lot_to):
        measures[LOTS] += schedule.lots[index].quantity > 0


@inner
def charge_machines(shop: Shop, schedule: Schedule) -> None:
    """Adds the machines' time and their energy to the cost."""
    schedule.measures[COST] += schedule.measures[ENERGY_COST]
    for machine in range(len(shop.minute_costs)):
        station = schedule.stations[machine]
        schedule.measures[COST] += shop.minute_costs[machine] * (station.worked + station.changing)


@inline
def add_up(shop: Shop, measures: Array) -> None:
    for at in range(len(shop.sums)):
        term = shop.sums[at]
        measures[term.into] += term.weight * measures[term.measure]
