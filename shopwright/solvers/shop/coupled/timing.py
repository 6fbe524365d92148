"""The evaluator of a coupled shop: load by load, going back where a greatest wait asks for it."""

from math import inf

from shopwright.solvers.jit.compiled import inline, inner, only_for, spliced
from shopwright.solvers.shop.arrays import NONE, CoupledShop, Schedule, Shop
from shopwright.solvers.shop.coupled.booking import occupy_load, take_back
from shopwright.solvers.shop.coupled.fitting import fit_load
from shopwright.solvers.shop.coupled.loads import form_loads, join, miscut, stand_alone
from shopwright.solvers.shop.coupled.operators import book_noted
from shopwright.solvers.shop.coupled.waits import mend_waits
from shopwright.solvers.shop.evaluator import empty_floor, leave_spare


@only_for(CoupledShop)
def time_sequence(shop: Shop, schedule: Schedule, afresh: bool, tolerated: float) -> None:
    """Times all lots. Unless `afresh`, the loads and the delays of the last timing stay.

    That is for drawn times, which nobody knows early enough to put other work off by. Past the
    `tolerated` excess the timing stops, with an excess that is infinite.
    """
    open_floor(shop, schedule)
    schedule.ledger.totals[0].tolerated = tolerated
    time_range(shop, schedule, 0, len(schedule.sequence), afresh)


@inline
def open_ledger(shop: Shop, schedule: Schedule) -> None:
    """Empties the ledger, but for the stints of lots that have begun."""
    ledger, booked = schedule.ledger, shop.couplings.booked
    totals = ledger.totals[0]
    for person in range(len(ledger.people)):
        ledger.people[person].last = NONE
    for at in range(len(booked)):
        ledger.stretches[at] = booked[at]
    totals.excess, totals.redone, totals.noted = 0.0, 0.0, len(booked)
    totals.tolerated = totals.patience = inf
    totals.booked = totals.entries = totals.units = 0
    book_noted(schedule)


@inner
def open_floor(shop: Shop, schedule: Schedule) -> None:
    """Puts the floor as it is before the first lot. The running lots of an oven are one load."""
    ledger = schedule.ledger
    empty_floor(shop, schedule)
    open_ledger(shop, schedule)
    for machine in range(len(shop.machines)):
        ledger.latest[machine] = NONE
    for at in range(len(shop.running)):
        index = shop.running[at]
        lot = schedule.lots[index]
        stand_alone(schedule, index)
        lot.hold, lot.joins = 0.0, ledger.latest[lot.machine] != NONE
        if lot.joins:
            join(schedule, ledger.latest[lot.machine], index)
        if shop.couplings.terms[lot.option].capacity:
            ledger.latest[lot.machine] = index
    for at in range(len(shop.running)):
        if not schedule.lots[shop.running[at]].joins:
            fit_load(shop, schedule, shop.running[at])
            occupy_load(shop, schedule, shop.running[at], NONE)


@spliced
def time_range(shop: Shop, schedule: Schedule, first: int, end: int, afresh: bool) -> None:
    """Times the lots at a range of positions, after those before it."""
    if afresh:
        form_loads(shop, schedule, first, end)
    time_loads(shop, schedule, first, end, afresh)


@inner
def time_loads(shop: Shop, schedule: Schedule, first: int, end: int, may_delay: bool) -> None:
    """As `time_range`, once the loads have been formed."""
    take_back(schedule, first)
    position, totals = first, schedule.ledger.totals[0]
    while position < end:
        index, back = schedule.sequence[position], NONE
        lot = schedule.lots[index]
        if not lot.quantity:
            leave_spare(lot)
        elif shop.operations[lot.operation].running:
            lot.hold = 0.0
        elif not lot.joins:
            fit_load(shop, schedule, index)
            occupy_load(shop, schedule, index, position)
            back = _close_operations(shop, schedule, index, may_delay)
        if back != NONE:
            take_back(schedule, back)
            tie = schedule.ledger.ties[schedule.sequence[back]]
            tie.recalled, totals.earliest = max(tie.recalled, position), min(totals.earliest, back)
            totals.redone += position + 1 - back
        if totals.excess > totals.tolerated or totals.redone > totals.patience:
            totals.excess = inf
            return
        position = position + 1 if back == NONE else back


@inline
def _close_operations(shop: Shop, schedule: Schedule, lead: int, may_delay: bool) -> int:
    """Checks the operations that a load completes. Gives the position to go back to, or NONE."""
    ties, index, back = schedule.ledger.ties, lead, NONE
    while index != NONE:
        number = schedule.lots[index].operation
        if index != lead:
            ties[index].excess = 0.0
        if _is_last(shop, schedule, index):
            if len(shop.couplings.oven_options):
                excess = miscut(shop, schedule, number)
                ties[index].excess += excess
                schedule.ledger.totals[0].excess += excess
            if shop.couplings.steps[number].urged:
                own = mend_waits(shop, schedule, number, may_delay)
                back = own if back == NONE or NONE < own < back else back
        index = ties[index].mate
    return back


@inline
def _is_last(shop: Shop, schedule: Schedule, index: int) -> bool:
    """Whether no other lot of its operation is placed after a lot."""
    lots, ties = schedule.lots, schedule.ledger.ties
    operation = shop.operations[lots[index].operation]
    turn, last = (lots[ties[index].lead].position, lots[index].position), True
    for other in range(operation.lot_from, operation.lot_to):
        if other != index and lots[other].quantity:
            last &= (lots[ties[other].lead].position, lots[other].position) < turn
    return last
