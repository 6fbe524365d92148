"""How far a schedule strays from the plan that it repairs."""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import EXCESS, MOVED, NONE, Schedule, Shop

SAME_TIME = 5e-4
"""Minutes by which a start may differ and still be the planned one."""


@inline
def nearest(shop: Shop, schedule: Schedule, anchor: Record) -> tuple[int, float]:
    """The operation's lot that is most like the anchor, and by how many minutes it misses.

    Another machine, mode or quantity counts as much as the lot's work.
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
