"""Transfer batches: a lot starts late enough never to come to a piece that has not arrived.

The pieces of a step are numbered: first those that wait at the outset, then lot by lot in the order
of their ends. The lots of the next step take them in the order of the sequence.
"""

from math import ceil, floor, inf

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.duties import staffed_from, start_within

SLIVER = 1e-6
"""Pieces of rounding error."""


@inner
def fed_from(shop: Shop, schedule: Schedule, index: int, link: int, start: float) -> float:
    """The earliest start, from `start` on, that the batches of a linked lot allow a lot.

    The lot's work is the duty. Between the edges of the two lots' windows, supply and use both run
    at an even pace, so only the batches next to an edge can decide.
    """
    lot, giver = schedule.lots[index], schedule.lots[shop.links[link]]
    ratio, size = shop.couplings.supplies[link].ratio, _batch_size(shop, giver)
    ahead = _pieces_before(shop, schedule, lot, link) - ratio * _taken_before(shop, schedule, lot)
    wanted = min(giver.quantity, ratio * lot.quantity - ahead)
    if wanted <= SLIVER or giver.quantity + ahead <= SLIVER:
        return start
    first, last = max(0, floor((SLIVER - ahead) / size)), ceil((wanted - SLIVER) / size) - 1
    if not _by_the_piece(shop, lot):
        return max(start, _arrival(shop, schedule, shop.links[link], last)[0])
    option, batch = shop.options[lot.option], min(first, last)
    pace = lot.work / (option.fixed + lot.quantity * option.each)
    while True:
        arrival, even_until, period = _arrival(shop, schedule, shop.links[link], batch)
        there = ahead + batch * size
        if there <= SLIVER:
            start = max(start, arrival)
        else:
            minutes = pace * (option.fixed + there / ratio * option.each)
            start = start_within(shop, schedule, start, arrival, minutes)
        if batch == last:
            return start
        opens, closes = staffed_from(shop, schedule, arrival)
        even = min(even_until, opens if opens > arrival else closes) - arrival
        skipped = int(min(even / period, last - 1 - batch)) if there > SLIVER and period else 1
        batch += max(1, skipped)


@inline
def _by_the_piece(shop: Shop, lot: Record) -> bool:
    in_oven = shop.couplings.terms[lot.option].capacity > 0
    return shop.options[lot.option].each > 0 and lot.work > 0 and not in_oven


@inline
def _batch_size(shop: Shop, giver: Record) -> float:
    transfer = shop.couplings.terms[giver.option].transfer
    return min(transfer, giver.quantity) if _by_the_piece(shop, giver) else giver.quantity


@inline
def _pieces_before(shop: Shop, schedule: Schedule, lot: Record, link: int) -> float:
    """How many pieces of its step come before those of a linked lot."""
    operation, supplies = shop.operations[lot.operation], shop.couplings.supplies
    pieces, end = supplies[link].waiting, schedule.lots[shop.links[link]].end
    for at in range(operation.earlier_from, operation.earlier_to):
        other = schedule.lots[shop.links[at]]
        sooner = other.end < end or (other.end == end and at < link)
        if sooner and supplies[at].step == supplies[link].step:
            pieces += other.quantity
    return pieces


@inline
def _taken_before(shop: Shop, schedule: Schedule, lot: Record) -> float:
    operation, pieces = shop.operations[lot.operation], 0.0
    for index in range(operation.lot_from, operation.lot_to):
        if schedule.lots[index].position < lot.position:
            pieces += schedule.lots[index].quantity
    return pieces


@inner
def _arrival(shop: Shop, schedule: Schedule, index: int, batch: int) -> tuple[float, float, float]:
    """When a lot's batch arrives, until when the next ones follow evenly, and how far apart."""
    giver, tie = schedule.lots[index], schedule.ledger.ties[index]
    option, size = shop.options[giver.option], _batch_size(shop, giver)
    if (batch + 1) * size < giver.quantity - SLIVER:
        pace = giver.work / (option.fixed + giver.quantity * option.each)
        minutes = pace * (option.fixed + (batch + 1) * size * option.each)
        for at in range(tie.work_from, tie.work_to):
            stretch = schedule.ledger.stretches[at]
            if stretch.start + minutes <= stretch.end + EPSILON:
                complete = min(stretch.start + minutes, stretch.end)
                return complete + option.wait, stretch.end + option.wait, pace * size * option.each
            minutes -= stretch.end - stretch.start
    return giver.handover, giver.handover, inf


@inline
def in_batches(shop: Shop, schedule: Schedule, link: int) -> bool:
    """Whether a linked lot hands its pieces over in batches."""
    transfer = shop.couplings.terms[schedule.lots[shop.links[link]].option].transfer
    return transfer > 0 and shop.couplings.supplies[link].step != NONE


@inline
def first_pieces(shop: Shop, schedule: Schedule, number: int) -> float:
    """When an operation has something to begin with."""
    operation = shop.operations[number]
    ready = operation.release
    for link in range(operation.earlier_from, operation.earlier_to):
        index = shop.links[link]
        if not (schedule.lots[index].quantity and in_batches(shop, schedule, link)):
            ready = max(ready, schedule.lots[index].handover)
        elif shop.couplings.supplies[link].waiting <= SLIVER:
            ready = max(ready, _arrival(shop, schedule, index, 0)[0])
    return ready
