"""How far a schedule strays from an earlier plan."""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import ANY, EXCESS, MOVED, NONE, THAWED, Schedule, Shop

SAME_TIME = 5e-4
"""Minutes by which a start may differ and still be the planned one."""


@inline
def _out_of_turn(shop: Shop, schedule: Schedule, lot: Record, anchor: Record) -> bool:
    if anchor.before == ANY:
        return False
    before = lot.before
    while before != NONE:
        operation = schedule.lots[before].operation
        if anchor.frozen or shop.operations[operation].known:
            return bool(operation != anchor.before)
        before = schedule.lots[before].before
    return bool(anchor.before != NONE)


@inline
def nearest(shop: Shop, schedule: Schedule, anchor: Record) -> tuple[int, float]:
    """The operation's lot that is most like the anchor, and by how many minutes it misses.

    Another machine, mode, quantity or turn counts as much as the lot's work.
    """
    option = shop.options[anchor.option]
    operation = shop.operations[option.operation]
    unlike = 1.0 + option.fixed + anchor.quantity * option.each
    found, least = NONE, inf
    for index in range(operation.lot_from, operation.lot_to):
        lot = schedule.lots[index]
        off = abs(lot.start - anchor.start) - anchor.leeway
        miss = off if off > SAME_TIME else 0.0
        miss += unlike * ((lot.option != anchor.option) + (lot.quantity != anchor.quantity))
        miss += unlike * _out_of_turn(shop, schedule, lot, anchor)
        if lot.quantity and miss < least:
            found, least = index, miss
    return found, unlike if found == NONE else least


@inner
def count_moved(shop: Shop, schedule: Schedule) -> None:
    """Adds the lots that have moved to the measures. Pins are hard limits."""
    measures = schedule.measures
    for number in range(len(shop.anchors)):
        anchor = shop.anchors[number]
        _, miss = nearest(shop, schedule, anchor)
        if anchor.pinned:
            measures[EXCESS] += miss
        elif miss:
            measures[MOVED] += 1
            measures[THAWED] += anchor.frozen
