"""Moves that change what the lots are: split and merge, wait on purpose, decline and accept."""

from shopwright.compiled import Record, below, inline, inner, uniform
from shopwright.shop.arrays import NONE, Shop
from shopwright.shop.moves import any_lot, relocate, somewhere
from shopwright.shop.sequence import shift
from shopwright.shop.timetable import assign
from shopwright.shop.walker import Aim, Walker, touch


@inner
def resize(shop: Shop, walker: Walker, aim: Aim) -> None:
    """Passes pieces to another lot of the operation: to a spare one splits, and all merges."""
    lots, dice = walker.trial.lots, walker.dice
    giver = any_lot(walker, aim)
    operation = shop.operations[lots[giver].operation]
    others = operation.lot_to - operation.lot_from - 1
    if not others or not lots[giver].quantity:
        return
    taker, wish = giver, uniform(dice) < 0.7
    for _ in range(others):
        taker = operation.lot_from + below(dice, others)
        taker += taker >= giver
        if (lots[taker].quantity > 0) == wish:
            break
    source, target = touch(walker, giver), touch(walker, taker)
    fresh = target.quantity == 0
    if fresh:
        target.option = operation.option_from + below(
            dice, operation.option_to - operation.option_from
        )
        target.hold = 0.0
    pieces = max(_pieces(shop, walker, source, target), operation.min_lot if fresh else 1)
    if source.quantity - pieces < operation.min_lot:
        keep = uniform(dice) < 0.5 and source.quantity >= 2 * operation.min_lot
        pieces = source.quantity - operation.min_lot if keep else source.quantity
    assign(shop, source, source.option, source.quantity - pieces)
    assign(shop, target, target.option, target.quantity + pieces)
    if fresh:
        relocate(shop, walker, taker, target.option, somewhere(shop, walker, giver))


@inline
def _pieces(shop: Shop, walker: Walker, source: Record, target: Record) -> int:
    """How many pieces to pass: so that two ends meet, all of them, or any number on any scale."""
    kind = uniform(walker.dice)
    here, there = shop.options[source.option], shop.options[target.option]
    if kind < 0.4 and here.each + there.each > 0:
        mine, theirs = source.end, target.end
        if kind < 0.2 or not target.quantity:
            stations = walker.kept.stations
            mine, theirs = stations[here.machine].free, stations[there.machine].free
        if mine > theirs:
            even = (mine - theirs) / (here.each + there.each) + uniform(walker.dice)
            return int(min(even, source.quantity))
    if kind < 0.55:
        return source.quantity
    if kind < 0.7:
        return 1 + below(walker.dice, source.quantity)
    return int(source.quantity ** uniform(walker.dice))


@inner
def wait(shop: Shop, walker: Walker, aim: Aim) -> None:
    """Holds a lot back, or lets it go: for a start that is too early, or a machine that idles."""
    kept, dice = walker.kept.lots, walker.dice
    index = any_lot(walker, aim)
    kind = uniform(dice)
    if kind < 0.2:
        touch(walker, index).hold = 0.0
        return
    job = shop.jobs[shop.operations[kept[index].operation].job]
    if kind < 0.4 and job.earliness_weight:
        first = shop.operations[job.operation_from]
        for index in range(first.lot_from, first.lot_to):
            touch(walker, index).hold = max(0.0, job.ideal_start)
        return
    delay = 0.0
    if kind < 0.6:
        last = index
        while delay <= 0 and walker.notes[last].next != NONE:
            follower = kept[walker.notes[last].next]
            delay = follower.start - (follower.setup_end - follower.setup_start) - kept[last].end
            last = walker.notes[last].next
    if delay <= 0:
        delay = 8 * aim.scale * 1e-5 ** uniform(dice) * (1 if uniform(dice) < 0.5 else -1)
    start = kept[index].start + delay
    touch(walker, index).hold = max(0.0, round(start) if uniform(dice) < 0.5 else start)


@inner
def reconsider(shop: Shop, walker: Walker, aim: Aim) -> None:
    """Declines an optional order or takes one on; half the time, two of them."""
    for _ in range(1 + below(walker.dice, 2)):
        number = below(walker.dice, len(shop.jobs))
        job = shop.jobs[number]
        first, last = shop.operations[job.operation_from], shop.operations[job.operation_to - 1]
        if not job.optional:
            continue
        if _runs(walker, first):
            if not _any_linked(shop, walker, last.later_from, last.later_to, True):
                for index in range(first.lot_from, last.lot_to):
                    lot = touch(walker, index)
                    assign(shop, lot, lot.option, 0)
        elif not _any_linked(shop, walker, first.earlier_from, first.earlier_to, False):
            _take_on(shop, walker, job)


@inline
def _runs(walker: Walker, operation: Record) -> bool:
    for index in range(operation.lot_from, operation.lot_to):
        if walker.trial.lots[index].quantity:
            return True
    return False


@inline
def _any_linked(shop: Shop, walker: Walker, first: int, end: int, running: bool) -> bool:
    for link in range(first, end):
        if _runs(walker, shop.operations[walker.trial.lots[shop.links[link]].operation]) == running:
            return True
    return False


@inline
def _take_on(shop: Shop, walker: Walker, job: Record) -> None:
    count = len(walker.notes)
    position = below(walker.dice, count)
    for number in range(job.operation_from, job.operation_to):
        operation = shop.operations[number]
        option = operation.option_from + below(
            walker.dice, operation.option_to - operation.option_from
        )
        lot = touch(walker, operation.lot_from)
        lot.hold = 0.0
        assign(shop, lot, option, operation.quantity)
        shift(shop, walker, operation.lot_from, position, False)
        position = min(count - 1, position + 1 + below(walker.dice, 2 * len(shop.machines)))
