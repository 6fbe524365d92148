"""From the paper's chromosome to a schedule, by the shop scheduler's evaluator."""

from dataclasses import dataclass
from math import inf

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inline, inner, kernel
from shopwright.solvers.shop.kernels import (
    MEASURES,
    ON_TIME,
    Schedule,
    Shop,
    assign,
    clear_floor,
    last_lot,
    measure,
    place,
    worth,
)


@dataclass(frozen=True, eq=False)
class Individuals(Bundle):
    """Individuals, one after the other."""

    ways: Array
    """For each operation, the place of its machine and mode among its options."""
    turns: Array
    """The operations in the order in which they are placed."""
    measures: Array


@kernel
def decode(shop: Shop, schedule: Schedule, individuals: Individuals) -> None:
    """Measures each individual, and leaves the last one in the schedule."""
    size = len(shop.operations)
    for individual in range(len(individuals.ways) // size):
        position = 0
        for turn in range(individual * size, (individual + 1) * size):
            number = individuals.turns[turn]
            operation = shop.operations[number]
            option = operation.option_from + individuals.ways[individual * size + number]
            for index in range(operation.lot_from, operation.lot_to):
                pieces = operation.quantity if index == operation.lot_from else 0
                assign(shop, schedule.lots[index], option, pieces)
                schedule.sequence[position], schedule.lots[index].position = index, position
                position += 1
        while not _timed(shop, schedule):
            pass
        measure(shop, schedule)
        for name in range(len(MEASURES)):
            individuals.measures[individual * len(MEASURES) + name] = schedule.measures[name]


@inner
def _timed(shop: Shop, schedule: Schedule) -> bool:
    """Places the lots, unless it comes to an order that it declines, and must begin again."""
    clear_floor(shop, schedule)
    for position in range(len(schedule.sequence)):
        index = schedule.sequence[position]
        place(shop, schedule, index)
        lot = schedule.lots[index]
        number = shop.operations[lot.operation].job
        job = shop.jobs[number]
        if (
            job.optional
            and lot.quantity
            and _completes(shop, schedule, job, position)
            and _is_in_vain(shop, schedule, job)
        ):
            _decline(shop, schedule, number)
            return False
    return True


@inline
def _completes(shop: Shop, schedule: Schedule, job: Record, position: int) -> bool:
    """Whether all of a job's lots are placed, once the one at that position is."""
    for link in range(job.last_from, job.last_to):
        lot = schedule.lots[shop.links[link]]
        if lot.quantity and lot.position > position:
            return False
    return True


@inline
def _is_in_vain(shop: Shop, schedule: Schedule, job: Record) -> bool:
    end = schedule.lots[last_lot(shop, schedule, job)].end
    earned = worth(shop, schedule, job, end) if len(shop.points) else inf
    return earned <= 0 or end > job.limit + ON_TIME


@inline
def _decline(shop: Shop, schedule: Schedule, first: int) -> None:
    """Declines a job and all that wait for it, which stand later among the jobs."""
    for number in range(first, len(shop.jobs)):
        job = shop.jobs[number]
        if number == first or _is_stranded(shop, schedule, job):
            for index in range(job.lot_from, job.lot_to):
                assign(shop, schedule.lots[index], schedule.lots[index].option, 0)


@inline
def _is_stranded(shop: Shop, schedule: Schedule, job: Record) -> bool:
    """Whether one of a job's operations follows one that has been declined."""
    for number in range(job.operation_from, job.operation_to):
        operation = shop.operations[number]
        for link in range(operation.earlier_from, operation.earlier_to):
            supplier = shop.operations[schedule.lots[shop.links[link]].operation]
            if schedule.lots[supplier.lot_from].quantity == 0:
                return True
    return False
