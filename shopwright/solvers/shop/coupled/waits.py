"""Greatest waits: where pieces would wait too long, the step before is put off.

The timing then goes back to that step. It may have to put off the one before in turn, so a chain of
such steps moves as a whole. What no delay can mend counts as excess.
"""

from math import inf

from shopwright.solvers.jit.compiled import inline, inner
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.duties import staffed_from, start_within, take_up_work

MOST_DELAYS = 60
"""How often one load is put off in one timing. Each time may bring it a window further."""
LONGEST_CYCLE = 200
LAST_MINUTE = 1.0
"""The work that is kept for the next window, if a load must not end before that opens."""
ROUNDING = 1e-5


@inner
def mend_waits(shop: Shop, schedule: Schedule, number: int, may_delay: bool) -> int:
    """Puts off the lots that a placed operation keeps waiting. Gives their first position."""
    lots, ties, operation = schedule.lots, schedule.ledger.ties, shop.operations[number]
    waiter = NONE
    for index in range(operation.lot_from, operation.lot_to):
        if lots[index].quantity and (waiter == NONE or lots[index].start < lots[waiter].start):
            waiter = index
    begins, back = lots[waiter].start, NONE
    excess = _over(begins, shop.couplings.steps[number].begin_by)
    for link in range(operation.earlier_from, operation.earlier_to):
        giver = lots[shop.links[link]]
        if not giver.quantity or shop.couplings.supplies[link].step == NONE:
            continue
        max_wait, lead = shop.couplings.terms[giver.option].max_wait, ties[shop.links[link]].lead
        if not _over(begins, giver.end + max_wait):
            continue
        excess += begins - giver.end - max_wait
        movable = not shop.operations[giver.operation].running and ties[lead].times < MOST_DELAYS
        if may_delay and movable and not _is_futile(schedule, waiter, lead, max_wait):
            _put_off(shop, schedule, lead, begins - max_wait)
            ties[lead].waiter, ties[lead].leeway = waiter, max_wait
            back = lots[lead].position if back == NONE else min(back, lots[lead].position)
    ties[waiter].excess += excess
    schedule.ledger.totals[0].excess += excess
    return back


@inline
def _over(time: float, limit: float) -> float:
    return time - limit if time > limit + ROUNDING else 0.0


@inline
def _put_off(shop: Shop, schedule: Schedule, lead: int, end: float) -> None:
    """Has a load start late enough not to end before that time."""
    tie, start = schedule.ledger.ties[lead], end
    take_up_work(shop, schedule, lead)
    if tie.minutes:
        closed = staffed_from(shop, schedule, end - ROUNDING)[0] > end - ROUNDING
        minutes = tie.minutes - (min(LAST_MINUTE, tie.minutes) if closed else 0.0)
        start = start_within(shop, schedule, schedule.lots[lead].start, end, minutes)
    tie.deferred = max(tie.deferred, start)
    tie.times += 1


@inline
def _is_futile(schedule: Schedule, waiter: int, lead: int, max_wait: float) -> bool:
    """Whether the waiting lot is held up by work that would be put off with the load itself."""
    ties, index, between = schedule.ledger.ties, waiter, 0.0
    for _ in range(LONGEST_CYCLE):
        tie, cause = ties[ties[index].lead], schedule.lots[index].cause
        if cause == NONE:
            if tie.waiter == NONE:
                return False
            index, between = tie.waiter, between - tie.minutes - tie.leeway
            continue
        between += tie.gap
        if ties[cause].lead == lead or between == -inf:
            return between > max_wait + ROUNDING + EPSILON
        index, between = cause, between + ties[ties[cause].lead].minutes
    return False
