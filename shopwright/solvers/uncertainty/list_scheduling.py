"""List scheduling on line: as time passes, a free machine takes the most pressing work at hand.

No choice looks at a draw. Work under way is taken to end when its mean says, or else at once.
"""

from dataclasses import dataclass
from math import inf

import numpy as np

from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inline, inner, kernel
from shopwright.solvers.shop.kernels import (
    EPSILON,
    NONE,
    Schedule,
    Shop,
    assign,
    change_for,
    change_minutes,
    clear_floor,
    measure,
    pieces_ready,
    run,
    tools_free,
)
from shopwright.solvers.uncertainty.sampled_timing import place_drawn, set_terms
from shopwright.solvers.uncertainty.scenarios import Scenarios


@dataclass(frozen=True, eq=False)
class Priorities(Bundle):
    merit: Array
    """For each option. Minus infinity bars it."""
    hold: Array
    """For each operation, when it joins the list."""
    latest: Array
    """For each operation, the last start at which its order is on time."""
    slack: float = 0.0
    """Against each minute until then."""
    changeover: float = 0.0
    """Against each minute of changeover."""
    thrift: float = 0.0
    """Work goes where its end, plus this many times its machine time, is expected to be least."""


@dataclass(frozen=True, eq=False)
class Board(Bundle):
    """What the foreman keeps track of."""

    steps: Array
    """For each job, its next operation. They are taken up in the order in which they stand."""
    expected: Array
    """For each machine, when its lot should end."""


def board_for(shop: Shop) -> Board:
    return Board(np.zeros(len(shop.jobs), np.int64), np.zeros(len(shop.machines)))


@kernel
def work_through(
    shop: Shop, schedule: Schedule, scenarios: Scenarios, sample: int, by: Priorities, board: Board
) -> None:
    """Fills the schedule for one sample, with one lot for each operation."""
    set_terms(shop, scenarios, sample)
    clear_floor(shop, schedule)
    for number in range(len(shop.jobs)):
        board.steps[number] = shop.jobs[number].operation_from
    for index in range(len(schedule.lots)):
        schedule.lots[index].handover = inf
    now, position = 0.0, 0
    while position < len(schedule.sequence):
        way, now = _choose(shop, schedule, by, board, now)
        if way == NONE:
            continue
        option = shop.options[way]
        operation = shop.operations[option.operation]
        board.steps[operation.job] += 1
        board.expected[option.machine], _ = _outlook(shop, schedule, option, now)
        schedule.stations[option.machine].free = now
        for index in range(operation.lot_from, operation.lot_to):
            lot = schedule.lots[index]
            assign(shop, lot, way, operation.quantity if index == operation.lot_from else 0)
            lot.hold, lot.position, schedule.sequence[position] = 0.0, position, index
            place_drawn(shop, schedule, scenarios, sample, index)
            position += 1
    measure(shop, schedule)


@inner
def _choose(
    shop: Shop, schedule: Schedule, by: Priorities, board: Board, now: float
) -> tuple[int, float]:
    """The option that starts now; or NONE, and the next moment at which anything happens."""
    chosen, highest, later = NONE, -inf, inf
    for job in range(len(shop.jobs)):
        number = board.steps[job]
        if number == shop.jobs[job].operation_to:
            continue
        ready, _ = pieces_ready(shop, schedule, shop.operations[number])
        if max(ready, by.hold[number]) > now:
            later = min(later, max(ready, by.hold[number]))
            continue
        way = _quickest(shop, schedule, by, board, number, now)
        option = shop.options[way]
        station = schedule.stations[option.machine]
        free, _ = tools_free(shop, schedule, option, max(now, station.free), station.lot)
        start, _ = run(shop, schedule, option.calendar, free, EPSILON, True)
        priority = by.merit[way] - by.slack * max(0.0, by.latest[number] - now)
        priority -= by.changeover * change_minutes(shop, change_for(shop, station, option))
        if start > now:
            later = min(later, start)
        elif chosen == NONE or priority > highest:
            chosen, highest = way, priority
    for machine in range(len(shop.machines)):
        if schedule.stations[machine].free > now:
            later = min(later, schedule.stations[machine].free)
    return chosen, later if chosen == NONE else now


@inline
def _quickest(
    shop: Shop, schedule: Schedule, by: Priorities, board: Board, number: int, now: float
) -> int:
    operation = shop.operations[number]
    best, least = operation.option_from, inf
    for way in range(operation.option_from, operation.option_to):
        option = shop.options[way]
        busy = schedule.stations[option.machine].free > now
        free = max(now + EPSILON, board.expected[option.machine]) if busy else now
        end, minutes = _outlook(shop, schedule, option, free)
        if by.merit[way] > -inf and end + by.thrift * minutes < least:
            best, least = way, end + by.thrift * minutes
    return best


@inner
def _outlook(shop: Shop, schedule: Schedule, option: Record, free: float) -> tuple[float, float]:
    """The end and the minutes of a changeover and the mean work."""
    minutes = option.fixed + shop.operations[option.operation].quantity * option.each
    minutes += change_minutes(shop, change_for(shop, schedule.stations[option.machine], option))
    _, end = run(shop, schedule, option.calendar, free, minutes, True)
    return end, minutes
