"""The evaluator on one lot, among booked lots whose times are fixed. `Timetable` calls this.

The evaluator only appends. To find room in a gap, the booked lots that run at the moment in
question are put on an empty floor, the lot is fitted, and the later ones must then still fit.
Operators need none of that, since the booked stints stay in their diaries.
"""

from dataclasses import dataclass

from shopwright.model.events import SAME_TIME
from shopwright.solvers.jit.bundle import Bundle
from shopwright.solvers.jit.compiled import Array, Record, inner, kernel, only_for
from shopwright.solvers.jit.records import record
from shopwright.solvers.shop.arrays import EPSILON, NONE, CoupledShop, Schedule, Shop
from shopwright.solvers.shop.coupled.duties import take_up_work
from shopwright.solvers.shop.coupled.fitting import fit_load
from shopwright.solvers.shop.coupled.operators import book_noted
from shopwright.solvers.shop.coupled.transfers import fed_from, first_pieces, in_batches
from shopwright.solvers.shop.evaluator import (
    change_for,
    clear_floor,
    end_at,
    fit,
    occupy,
    pieces_ready,
)

# `lot` is a place in the schedule, and `mounted` the family that it finds on its machine. `reach`
# is the latest end of this booking and those before it. `could_begin` is scratch space.
BOOKING = record("begin reach could_begin", "lot mounted")


@dataclass(frozen=True, eq=False)
class Bookings(Bundle):
    rows: Array
    """In order of `begin`."""
    count: Array
    """One number: how many rows are in use."""
    probe: int
    """A place in the schedule for trying out a booked lot."""


@kernel
def fit_between(
    shop: Shop,
    schedule: Schedule,
    bookings: Bookings,
    index: int,
    mounted: int,
    free: float,
) -> None:
    """Gives a lot its earliest times from its `hold` on, at which it delays no booked lot.

    Its machine has the family `mounted`, and can be changed over from `free` on. The changeover
    begins at the lot's `setup_start`, or as much earlier as it needs.
    """
    lot = schedule.lots[index]
    since = max(free, _wanted_from(shop, schedule, lot, mounted))
    while True:
        _occupy_at(shop, schedule, bookings, since)
        _fit_after(shop, schedule, lot, mounted, since)
        _fit_coupled(shop, schedule, index)
        if lot.setup_start > since + SAME_TIME:
            since = lot.setup_start
            continue
        delayed = _first_delayed(shop, schedule, bookings, index, since)
        if delayed == NONE:
            return
        since = bookings.rows[delayed].begin


@kernel
def fix_times(shop: Shop, schedule: Schedule, index: int, mounted: int) -> None:
    """Fills in what follows from the `setup_start`, `start` and `end` that a lot was given."""
    lot = schedule.lots[index]
    setup_start, start, end = lot.setup_start, lot.start, lot.end
    clear_floor(shop, schedule)
    _fit_after(shop, schedule, lot, mounted, setup_start)
    lot.setup_start, lot.setup_end = setup_start, min(lot.setup_end, start)
    lot.start = start
    end_at(lot, shop.options[lot.option], end)


@kernel
def add_booking(schedule: Schedule, bookings: Bookings, index: int, mounted: int) -> None:
    rows, lot, at = bookings.rows, schedule.lots[index], bookings.count[0]
    bookings.count[0] += 1
    while at and rows[at - 1].begin > lot.setup_start:
        rows[at] = rows[at - 1]
        rows[at].reach = max(rows[at].reach, lot.end)
        at -= 1
    row = rows[at]
    row.begin, row.lot, row.mounted = lot.setup_start, index, mounted
    row.reach = max(lot.end, rows[at - 1].reach) if at else lot.end


@kernel
def ready_at(shop: Shop, schedule: Schedule, operation: int) -> float:
    """When all an operation's pieces are there."""
    return pieces_ready(shop, schedule, shop.operations[operation])[0]


@kernel
def first_pieces_at(shop: Shop, schedule: Schedule, operation: int) -> float:
    """In a coupled shop: when an operation has something to begin with."""
    return first_pieces(shop, schedule, operation)


@kernel
def fed_at(shop: Shop, schedule: Schedule, index: int) -> float:
    """In a coupled shop: from when on a lot would never run out of transfer batches."""
    operation, start = shop.operations[schedule.lots[index].operation], 0.0
    take_up_work(shop, schedule, index)
    for link in range(operation.earlier_from, operation.earlier_to):
        if schedule.lots[shop.links[link]].quantity and in_batches(shop, schedule, link):
            start = fed_from(shop, schedule, index, link, start)
    return start


@kernel
def book_stretches(schedule: Schedule) -> None:
    """Books the stretches that the caller has noted in the ledger."""
    book_noted(schedule)


@only_for(CoupledShop)
def _fit_coupled(shop: Shop, schedule: Schedule, index: int) -> None:
    fit_load(shop, schedule, index)


@kernel
def occupy_all(shop: Shop, schedule: Schedule, lots: Array) -> None:
    """Has those lots take their machines and tools, in turn, at the times that they have."""
    clear_floor(shop, schedule)
    for place in range(len(lots)):
        occupy(shop, schedule, lots[place])


@inner
def _fit_after(shop: Shop, schedule: Schedule, lot: Record, mounted: int, free: float) -> None:
    station = schedule.stations[lot.machine]
    station.free, station.family = free, mounted
    fit(shop, schedule, lot)


@inner
def _wanted_from(shop: Shop, schedule: Schedule, lot: Record, mounted: int) -> float:
    """From when a lot needs its machine, if its work is to start at its `hold`."""
    station = schedule.stations[lot.machine]
    station.family = mounted
    number = change_for(shop, station, shop.options[lot.option])
    if number == NONE:
        return lot.hold
    change = shop.changes[number]
    calendar = shop.change_calendars[change.kit * len(shop.machines) + lot.machine]
    latest = latest_start(shop, schedule, calendar, lot.hold, change.minutes)
    return lot.setup_start if lot.setup_start <= latest + SAME_TIME / 2 else latest


@inner
def latest_start(
    shop: Shop, schedule: Schedule, calendar: int, end: float, minutes: float
) -> float:
    """When work that may pause has to start so as to be done by `end`. It may be before 0."""
    if calendar == NONE:
        return end - minutes
    windows, at = shop.windows, schedule.cursors[calendar]
    while windows[at].closes < end:
        at += 1
    while windows[at].closes > 0:
        end = min(end, windows[at].closes)
        if end - minutes >= windows[at].opens - EPSILON:
            return max(end - minutes, windows[at].opens)
        minutes -= max(0.0, end - windows[at].opens)
        at -= 1
    return -minutes


@inner
def _occupy_at(shop: Shop, schedule: Schedule, bookings: Bookings, moment: float) -> int:
    """Puts the lots that run at the moment on an empty floor. Gives the first later booking."""
    rows, later = bookings.rows, bookings.count[0]
    while later and rows[later - 1].begin > moment + SAME_TIME:
        later -= 1
    first = later
    while first and rows[first - 1].reach > moment + SAME_TIME:
        first -= 1
    clear_floor(shop, schedule)
    for at in range(first, later):
        if schedule.lots[rows[at].lot].end > moment + SAME_TIME:
            occupy(shop, schedule, rows[at].lot)
    return later


@inner
def _first_delayed(
    shop: Shop, schedule: Schedule, bookings: Bookings, index: int, since: float
) -> int:
    """The first booking that could begin later with the fitted lot than without it, or NONE."""
    end, probe = schedule.lots[index].end, schedule.lots[bookings.probe]
    for with_it in range(2):
        at = _occupy_at(shop, schedule, bookings, since)
        mate = index if with_it else NONE
        while mate != NONE:
            occupy(shop, schedule, mate)
            mate = schedule.ledger.ties[mate].mate if shop.coupled else NONE
        while at < bookings.count[0] and bookings.rows[at].begin < end - SAME_TIME:
            row = bookings.rows[at]
            schedule.lots[bookings.probe] = schedule.lots[row.lot]
            probe.hold, probe.work = 0.0, min(probe.work, SAME_TIME)
            _fit_after(shop, schedule, probe, row.mounted, row.begin)
            if with_it and probe.setup_start > row.could_begin + SAME_TIME:
                return at
            row.could_begin = probe.setup_start
            occupy(shop, schedule, row.lot)
            at += 1
    return NONE
