"""The evaluator: each lot in turn starts as soon as its machine, tools and pieces allow.

Every method shares `fit` and `occupy`. A lot's `work` and `hold` are inputs, so sampled durations
and waits on purpose need no other evaluator. `coupled` builds on this for the rules that tie lots
together.
"""

from math import inf

from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop
from shopwright.solvers.shop.money import charge


@inline
def assign(shop: Shop, lot: Record, option: int, quantity: float) -> None:
    """Sets how a lot runs. With no pieces it becomes spare."""
    way = shop.options[option]
    lot.option = option
    lot.machine = way.machine
    lot.quantity = quantity
    lot.work = way.fixed + quantity * way.each if quantity else 0.0


@inner
def clear_floor(shop: Shop, schedule: Schedule) -> None:
    """Puts machines and tools as they are before the first lot, with the running lots on them."""
    empty_floor(shop, schedule)
    for at in range(len(shop.running)):
        lot = schedule.lots[shop.running[at]]
        lot.hold = 0.0
        fit(shop, schedule, lot)
        occupy(shop, schedule, shop.running[at])


@inline
def empty_floor(shop: Shop, schedule: Schedule) -> None:
    for machine in range(len(shop.machines)):
        station = schedule.stations[machine]
        station.worked = station.changing = station.kwh = 0.0
        station.paid = station.unpriced = 0.0
        station.free, station.first = shop.machines[machine].free, shop.machines[machine].first
        station.lot, station.last = NONE, -inf
        station.family = shop.machines[machine].mounted
    for place in range(len(schedule.units)):
        schedule.units[place].free = shop.held[place]
        schedule.units[place].lot = NONE


@inline
def place(shop: Shop, schedule: Schedule, index: int) -> None:
    """Times a lot and has it take what it needs, unless `clear_floor` has."""
    lot = schedule.lots[index]
    if shop.operations[lot.operation].running:
        lot.hold = 0.0
    elif lot.quantity:
        fit(shop, schedule, lot)
        occupy(shop, schedule, index)
    else:
        leave_spare(lot)


@inline
def leave_spare(lot: Record) -> None:
    lot.setup_start = lot.setup_end = lot.start = lot.end = lot.handover = 0.0
    lot.change = lot.before = lot.cause = NONE


@inline
def fit(shop: Shop, schedule: Schedule, lot: Record) -> None:
    """Gives a lot its earliest times after all that has been placed, but takes nothing yet."""
    option = shop.options[lot.option]
    station = schedule.stations[lot.machine]
    free, blocker = tools_free(shop, schedule, option, station.free, station.lot)
    lot.before = station.lot
    lot.change = change_for(shop, station, option)
    if lot.change != NONE:
        change = shop.changes[lot.change]
        free, blocker = tools_free(shop, schedule, change, max(free, option.setup_from), blocker)
        calendar = shop.change_calendars[change.kit * len(shop.machines) + lot.machine]
        lot.setup_start, free = run(shop, schedule, calendar, free, change.minutes, True)
        lot.setup_end = free
    ready, supplier = pieces_ready(shop, schedule, shop.operations[lot.operation])
    lot.cause = blocker if free > ready else supplier
    earliest = max(free, ready)
    if lot.hold > earliest:
        earliest, lot.cause = lot.hold, NONE
    lot.start, end = run(shop, schedule, option.calendar, earliest, lot.work, option.pausable)
    end_at(lot, option, end)
    if lot.change == NONE:
        lot.setup_start = lot.setup_end = lot.start


@inline
def end_at(lot: Record, option: Record, end: float) -> None:
    """Sets a lot's end, and with it the time at which the next step may have its pieces."""
    lot.end = end
    lot.handover = end + option.wait


@inline
def occupy(shop: Shop, schedule: Schedule, index: int) -> None:
    """Has a fitted lot take its machine and tools."""
    lot = schedule.lots[index]
    option = shop.options[lot.option]
    station = schedule.stations[lot.machine]
    take_machine(station, option, index, lot.end)
    station.first = min(station.first, lot.start)
    station.worked += lot.work
    station.kwh += lot.work * option.kw * (1 / 60)
    if len(shop.tariff):
        charge(shop, schedule, lot)
    for need in range(option.need_from, option.need_to):
        take_unit(schedule.units, shop.needs[need], lot.setup_start, lot.end, index)
    if lot.change != NONE:
        change = shop.changes[lot.change]
        station.changing += change.minutes
        for need in range(change.need_from, change.need_to):
            if not among(shop.needs, need, option):
                take_unit(schedule.units, shop.needs[need], lot.setup_start, lot.setup_end, index)


@inline
def take_machine(station: Record, option: Record, index: int, end: float) -> None:
    if option.unlimited:
        station.last = max(station.last, end)
    else:
        station.free, station.lot, station.family = end, index, option.family


@inline
def pieces_ready(shop: Shop, schedule: Schedule, operation: Record) -> tuple[float, int]:
    """When an operation's pieces are there, and the lot that brings the last of them."""
    ready, supplier = operation.release, NONE
    for link in range(operation.earlier_from, operation.earlier_to):
        earlier = shop.links[link]
        if schedule.lots[earlier].handover > ready:
            ready, supplier = schedule.lots[earlier].handover, earlier
    return ready, supplier


@inline
def tools_free(
    shop: Shop, schedule: Schedule, user: Record, free: float, blocker: int
) -> tuple[float, int]:
    """When, from `free` on, an option or a changeover can have its tools, and who has them last."""
    for need in range(user.need_from, user.need_to):
        unit = schedule.units[shop.needs[need].unit_from + shop.needs[need].nth]
        if unit.free > free:
            free, blocker = unit.free, unit.lot
    return free, blocker


@inline
def change_for(shop: Shop, station: Record, option: Record) -> int:
    if not len(shop.changes) or station.family == option.family or station.family == NONE:
        return NONE
    machine = shop.machines[option.machine]
    row, column = min(station.family, machine.named), min(option.family, machine.named)
    return shop.change_of[machine.table + row * (machine.named + 1) + column]


@inline
def change_minutes(shop: Shop, change: int) -> float:
    return 0.0 if change == NONE else shop.changes[change].minutes


@inline
def run(
    shop: Shop, schedule: Schedule, calendar: int, earliest: float, minutes: float, pausable: bool
) -> tuple[float, float]:
    """The start and end of work that begins as soon as the calendar allows."""
    if calendar == NONE or minutes == 0:
        return earliest, earliest + minutes
    windows = shop.windows
    at = schedule.cursors[calendar]
    while windows[at - 1].closes > earliest + EPSILON:
        at -= 1
    while windows[at].closes <= earliest + EPSILON:
        at += 1
    schedule.cursors[calendar] = at
    start = resumed = max(earliest, windows[at].opens)
    while resumed + minutes > windows[at].closes + EPSILON:
        if pausable:
            minutes -= windows[at].closes - resumed
        at += 1
        resumed = windows[at].opens
    return start if pausable else resumed, min(resumed + minutes, windows[at].closes)


@inline
def take_unit(units: Array, need: Record, start: float, end: float, lot: int) -> None:
    """Takes the unit that has stood idle for the shortest time, and keeps the units sorted."""
    at = need.unit_from
    if units[at].free > end:  # A repair books past work out of turn, and frees nothing by that.
        return
    while at + 1 < need.unit_to and units[at + 1].free <= start:
        at += 1
    while at + 1 < need.unit_to and units[at + 1].free < end:
        units[at] = units[at + 1]
        at += 1
    units[at].free = end
    units[at].lot = lot


@inline
def among(needs: Array, need: int, option: Record) -> bool:
    for own in range(option.need_from, option.need_to):
        if needs[own].unit_from == needs[need].unit_from and needs[own].nth == needs[need].nth:
            return True
    return False
