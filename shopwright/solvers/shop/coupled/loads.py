"""Ovens: a lot that `joins` shares the load of the lot before it on its machine, if it can.

A load is timed at the position of its first lot, so it waits to fill until all its pieces are
there. Outside ovens every lot is a load by itself.
"""

from shopwright.model.pieces import CRUMB
from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.duties import is_among


@inner
def form_loads(shop: Shop, schedule: Schedule, first: int, end: int) -> None:
    """Groups the lots at a range of positions. One that cannot join no longer `joins`."""
    ledger = schedule.ledger
    for machine in range(len(shop.machines)):
        ledger.latest[machine] = NONE
    for position in range(first, end):
        index = schedule.sequence[position]
        lot = schedule.lots[index]
        if shop.operations[lot.operation].running:
            continue
        stand_alone(schedule, index)
        if not lot.quantity:
            lot.joins = False
            continue
        latest, ledger.latest[lot.machine] = ledger.latest[lot.machine], index
        if lot.joins and latest != NONE and _can_join(shop, schedule, latest, index):
            join(schedule, latest, index)
        else:
            lot.joins = False


@inline
def stand_alone(schedule: Schedule, index: int) -> None:
    tie = schedule.ledger.ties[index]
    tie.lead, tie.mate, tie.waiter = index, NONE, NONE
    tie.deferred = tie.excess = 0.0
    tie.times = tie.recalled = 0


@inline
def join(schedule: Schedule, last: int, index: int) -> None:
    """Adds a lot to the load whose last lot is given."""
    ties = schedule.ledger.ties
    ties[last].mate, ties[index].lead = index, ties[last].lead


@inline
def _can_join(shop: Shop, schedule: Schedule, last: int, index: int) -> bool:
    lots, lead = schedule.lots, schedule.ledger.ties[last].lead
    lot = lots[index]
    if shop.options[lot.option].family != shop.options[lots[lead].option].family:
        return False
    if pieces_that_fit(shop, schedule, lead, lot.option) < lot.quantity:
        return False
    operation = shop.operations[lot.operation]
    for link in range(operation.earlier_from, operation.earlier_to):
        earlier = lots[shop.links[link]]
        later = earlier.position >= lots[lead].position
        if later and earlier.quantity and not shop.operations[earlier.operation].running:
            return False
    join(schedule, last, index)
    possible = _has_tools(shop, schedule, index) and _has_crew(shop, schedule, index)
    schedule.ledger.ties[last].mate, schedule.ledger.ties[index].lead = NONE, index
    return possible


@inline
def pieces_that_fit(shop: Shop, schedule: Schedule, lead: int, option: int) -> float:
    """How many more pieces of an option there is room for in a load."""
    terms, index = shop.couplings.terms, lead
    room = terms[option].capacity
    if not room:
        return 0.0
    while index != NONE:
        room -= schedule.lots[index].quantity * terms[schedule.lots[index].option].room
        index = schedule.ledger.ties[index].mate
    return (room + CRUMB) / terms[option].room


@inline
def _has_tools(shop: Shop, schedule: Schedule, index: int) -> bool:
    """Whether the plant has enough of a lot's tools for all of its load."""
    option, lead = shop.options[schedule.lots[index].option], schedule.ledger.ties[index].lead
    enough = True
    for at in range(option.need_from, option.need_to):
        need = shop.needs[at]
        enough &= demand(shop, schedule, lead, need) <= need.unit_to - need.unit_from
    return enough


@inner
def demand(shop: Shop, schedule: Schedule, index: int, need: Record) -> int:
    """How many units of a need's tool are held by the lots of a load, from that lot on."""
    count = 0
    while index != NONE:
        option = shop.options[schedule.lots[index].option]
        for at in range(option.need_from, option.need_to):
            count += shop.needs[at].unit_from == need.unit_from
        index = schedule.ledger.ties[index].mate
    return count


@inline
def _has_crew(shop: Shop, schedule: Schedule, index: int) -> bool:
    """Whether someone with the skill that a lot needs has all the others of its load."""
    own = shop.couplings.terms[schedule.lots[index].option]
    for at in range(own.crew_from, own.crew_to):
        able, mate = True, schedule.ledger.ties[index].lead
        while able and mate != index:
            terms = shop.couplings.terms[schedule.lots[mate].option]
            if terms.crew_from not in (terms.crew_to, own.crew_from):
                able = is_among(shop, shop.couplings.crews[at], terms.crew_from, terms.crew_to)
            mate = schedule.ledger.ties[mate].mate
        if able:
            return True
    return own.crew_from == own.crew_to


@inline
def miscut(shop: Shop, schedule: Schedule, number: int) -> float:
    """The work of an operation's lots that are too large, too small or too many for their ovens."""
    operation, stated = shop.operations[number], shop.couplings.steps[number].stated_lot
    count, needed, all_in_ovens = 0, 0, True
    overfull = small = total = 0.0
    for index in range(operation.lot_from, operation.lot_to):
        lot = schedule.lots[index]
        if lot.quantity:
            terms, minutes = shop.couplings.terms[lot.option], 1.0 + lot.work
            count, needed, total = count + 1, max(needed, terms.loads), total + minutes
            all_in_ovens &= terms.loads > 0
            overfull += minutes * (0 < terms.capacity < lot.quantity * terms.room - CRUMB)
            small += minutes * (lot.quantity < stated - CRUMB)
    if 2 * stated > operation.quantity:
        return overfull + (total if count > (needed if all_in_ovens else 1) else 0.0)
    return overfull + (small if needed < 2 else 0.0)
