"""Operators: a duty goes on in stints, each by a person who can stay for all of it.

Every person has a diary of stints, so a lot may use the gaps that earlier lots have left.
"""

from math import inf

from shopwright.model.events import SAME_TIME
from shopwright.solvers.jit.compiled import inline, inner
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.duties import open_from, window_from

WHOLE = 1 + 1e-9
"""All of a person, with room for the rounding of shares."""


@inner
def perform(
    shop: Shop, schedule: Schedule, earliest: float, minutes: float, chosen: int
) -> tuple[float, float]:
    """The start and end of so many minutes of the duty. Its stretches are noted, but not booked.

    It waits for the `chosen` person to begin it, as long as they are on shift.
    """
    if minutes == 0:
        return earliest, earliest
    totals, duty = schedule.ledger.totals[0], schedule.ledger.duty[0]
    first, left, start, time, wanted = totals.noted, minutes, earliest, earliest, chosen
    while True:
        person, begins, ends, blocker = _next_stint(shop, schedule, time, left, wanted)
        if left == minutes:
            start, duty.blocker = begins, blocker
        elif not duty.pausable and begins > time + EPSILON:
            totals.noted, left, time, wanted = first, minutes, begins, chosen
            continue
        _note(schedule, person, begins, ends)
        if begins + left <= ends + EPSILON:
            return start, ends
        left -= ends - begins
        wanted, time = _relief(shop, schedule, start, ends)


@inline
def _next_stint(
    shop: Shop, schedule: Schedule, time: float, minutes: float, wanted: int
) -> tuple[int, float, float, int]:
    """Who goes on with the duty first, from when and until when, and which lot had kept them."""
    ledger = schedule.ledger
    while True:
        opens, time = open_from(shop, schedule, time)
        if not ledger.duty[0].crew:
            return NONE, opens, min(time, opens + minutes), NONE
        best, start, end, blocker = NONE, inf, inf, NONE
        own_start, own_end, own_blocker = inf, inf, NONE
        for at in range(ledger.duty[0].crew):
            person = ledger.crew[at]
            begins, ends, kept_by = _first_gap(shop, schedule, person, opens, time, minutes)
            if begins < start or (begins == start and ends > end):
                best, start, end, blocker = person, begins, ends, kept_by
            if person == wanted:
                own_start, own_end, own_blocker = begins, ends, kept_by
            elif wanted == NONE and start == opens and end == min(time, opens + minutes):
                break
        if own_start < inf:
            comes, leaves = window_from(shop, schedule, shop.couplings.attendance[wanted], start)
            if comes == start and own_start < leaves:
                return wanted, own_start, own_end, own_blocker
        if best != NONE:
            return best, start, end, blocker


@inline
def _first_gap(
    shop: Shop, schedule: Schedule, person: int, start: float, closes: float, minutes: float
) -> tuple[float, float, int]:
    """A person's first stint that lasts until the work, their shift or the window ends."""
    blocker = NONE
    while True:
        start, leaves = window_from(shop, schedule, shop.couplings.attendance[person], start)
        if start >= closes - EPSILON:
            return inf, inf, NONE
        end = min(closes, leaves, start + minutes)
        clash = _clash(schedule, person, start, end)
        if clash == NONE:
            return start, end, blocker
        start, blocker = schedule.ledger.stretches[clash].end, schedule.ledger.stretches[clash].lot


@inline
def _clash(schedule: Schedule, person: int, start: float, end: float) -> int:
    """A stint that has to end before the person can take the duty on between two times, or NONE."""
    stretches, share = schedule.ledger.stretches, schedule.ledger.duty[0].share
    last = at = schedule.ledger.people[person].last
    while at != NONE and stretches[at].end > start + EPSILON:
        if stretches[at].start < end - EPSILON:
            if share + stretches[at].share > WHOLE:
                return at
            moment, taken, other, soonest = max(start, stretches[at].start), share, last, at
            while other != NONE and stretches[other].end > moment + EPSILON:
                if stretches[other].start <= moment + EPSILON:
                    taken, soonest = taken + stretches[other].share, other
                other = stretches[other].earlier
            if taken > WHOLE:
                return soonest
        at = stretches[at].earlier
    return NONE


@inline
def _relief(shop: Shop, schedule: Schedule, since: float, time: float) -> tuple[int, float]:
    """Who goes on after a stint, and from when: as in the earlier plan, if it began as there."""
    lot = schedule.lots[schedule.ledger.duty[0].lead]
    step = shop.couplings.steps[lot.operation]
    for at in range(step.roster_from, step.roster_to):
        stint = shop.couplings.roster[at]
        same = stint.machine == lot.machine and abs(stint.since - since) <= SAME_TIME
        if same and stint.end > time + SAME_TIME:
            return stint.person, stint.start if stint.start > time + SAME_TIME else time
    return NONE, time


@inline
def _note(schedule: Schedule, person: int, start: float, end: float) -> None:
    """A duty with more stretches than the ledger has room for makes its schedule invalid."""
    ledger = schedule.ledger
    totals, duty = ledger.totals[0], ledger.duty[0]
    if totals.noted == len(ledger.stretches):
        ledger.ties[duty.lead].excess += end - start
        return
    stretch = ledger.stretches[totals.noted]
    stretch.start, stretch.end, stretch.share = start, end, duty.share
    stretch.lot, stretch.person = duty.lead, person
    totals.noted += 1


@inner
def book_noted(schedule: Schedule) -> None:
    """Enters the noted stints in their people's diaries."""
    ledger = schedule.ledger
    stretches, totals = ledger.stretches, ledger.totals[0]
    for at in range(totals.booked, totals.noted):
        stint = stretches[at]
        if stint.person == NONE:
            continue
        earlier, later = ledger.people[stint.person].last, NONE
        while earlier != NONE and stretches[earlier].end > stint.end:
            earlier, later = stretches[earlier].earlier, earlier
        _link(schedule, stint.person, earlier, at)
        _link(schedule, stint.person, at, later)
    totals.booked = totals.noted


@inline
def cancel_from(schedule: Schedule, first: int) -> None:
    """Takes back the stretches from that one on."""
    totals = schedule.ledger.totals[0]
    for at in range(first, totals.booked):
        stint = schedule.ledger.stretches[at]
        if stint.person != NONE:
            _link(schedule, stint.person, stint.earlier, stint.later)
    totals.booked = totals.noted = first


@inline
def _link(schedule: Schedule, person: int, earlier: int, later: int) -> None:
    if earlier != NONE:
        schedule.ledger.stretches[earlier].later = later
    if later != NONE:
        schedule.ledger.stretches[later].earlier = earlier
    else:
        schedule.ledger.people[person].last = earlier
