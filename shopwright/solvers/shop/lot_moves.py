"""Moves that change what the lots are: split and merge, wait, decline and accept, restore."""

from math import inf

from shopwright.solvers.jit.compiled import Record, below, inline, inner, uniform
from shopwright.solvers.shop.anneal_state import AnnealState, CostWeights, touch
from shopwright.solvers.shop.arrays import NONE, Shop
from shopwright.solvers.shop.evaluator import assign
from shopwright.solvers.shop.measures import last_lot
from shopwright.solvers.shop.money import period_at
from shopwright.solvers.shop.moves import any_lot, any_option, relocate, somewhere
from shopwright.solvers.shop.plan_distance import nearest
from shopwright.solvers.shop.sequence import shift
from shopwright.solvers.shop.sums import first_lot


@inner
def resize(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Passes pieces to another lot of the operation: to a spare one splits, and all merges."""
    lots, rng = state.trial.lots, state.rng
    giver = any_lot(state, costs)
    operation = shop.operations[lots[giver].operation]
    others = operation.lot_to - operation.lot_from - 1
    if not others or not lots[giver].quantity:
        return
    taker, wants_used = giver, uniform(rng) < 0.7
    for _ in range(others):
        taker = operation.lot_from + below(rng, others)
        taker += taker >= giver
        if (lots[taker].quantity > 0) == wants_used:
            break
    source, target = touch(state, giver), touch(state, taker)
    fresh = target.quantity == 0
    if fresh:
        target.option = any_option(state, operation)
        target.hold = 0.0
    pieces = max(_pieces(shop, state, source, target), operation.min_lot if fresh else 1)
    if source.quantity - pieces < operation.min_lot:
        keep = uniform(rng) < 0.5 and source.quantity >= 2 * operation.min_lot
        pieces = source.quantity - operation.min_lot if keep else source.quantity
    assign(shop, source, source.option, source.quantity - pieces)
    assign(shop, target, target.option, target.quantity + pieces)
    if fresh:
        relocate(shop, state, taker, target.option, somewhere(shop, state, giver))


@inline
def _pieces(shop: Shop, state: AnnealState, source: Record, target: Record) -> float:
    """How many pieces to pass: so that two ends meet, all of them, or any number on any scale."""
    draw = uniform(state.rng)
    here, there = shop.options[source.option], shop.options[target.option]
    if draw < 0.4 and here.each + there.each > 0:
        mine, theirs = source.end, target.end
        if draw < 0.2 or not target.quantity:
            stations = state.kept.stations
            mine, theirs = stations[here.machine].free, stations[there.machine].free
        if mine > theirs:
            even = (mine - theirs) / (here.each + there.each) + uniform(state.rng)
            return int(min(even, source.quantity))
    if draw < 0.55:
        return source.quantity
    if draw < 0.7:
        return 1 + below(state.rng, int(source.quantity))
    return int(source.quantity ** uniform(state.rng))


@inner
def wait(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Holds a lot back or lets it go: against earliness, queues or idling, or for money."""
    rng, index = state.rng, any_lot(state, costs)
    lot, draw = state.kept.lots[index], uniform(rng)
    job = shop.jobs[shop.operations[lot.operation].job]
    if not lot.quantity:
        return
    if len(shop.charges) and uniform(rng) < 0.7:
        _restart(shop, state, costs, job)
        return
    hold = 0.0
    if draw < 0.25 and job.earliness_weight:
        index, hold = first_lot(shop, state.kept, job), job.ideal_start
    elif draw < 0.5 and len(shop.tariff) + len(shop.points):
        hold = _landmark(shop, state, job, lot)
    elif draw < 0.6:
        hold = lot.start + _next_gap(state, index)
    elif draw < 0.85:
        hold = lot.start + 8 * costs.scale * 1e-5 ** uniform(rng) * (2 * below(rng, 2) - 1)
        hold = round(hold) if uniform(rng) < 0.5 else hold
    touch(state, index).hold = max(0.0, hold)
    if draw < 0.5 and uniform(rng) < 0.5:
        shift(shop, state, index, _position_at(state, hold), False)


@inner
def _restart(shop: Shop, state: AnnealState, costs: CostWeights, job: Record) -> None:
    """Gives a job another start, and half the time the turns in which it could run straight on."""
    kept, rng = state.kept.lots, state.rng
    first, last = first_lot(shop, state.kept, job), last_lot(shop, state.kept, job)
    busy, draw = 0.0, uniform(rng)
    for number in range(job.operation_from, job.operation_to):
        busy += _length(state, shop.operations[number])
    time = 0.0
    if draw < 0.35:
        time = kept[last].end - busy
    elif draw < 0.5 and job.due < inf:
        time = job.due - busy
    elif draw < 0.7:  # So that one of its lots would start as another ends.
        own = kept[job.lot_from + below(rng, job.lot_to - job.lot_from)]
        time = kept[below(rng, len(kept))].end - max(0.0, own.start - kept[first].start)
    elif draw < 0.9:
        time = kept[first].start + round(8 * costs.scale * 0.01 ** uniform(rng) * (draw - 0.8) * 10)
    turns = uniform(rng) < 0.5
    for number in range(job.operation_from, job.operation_to):
        operation = shop.operations[number]
        for index in range(operation.lot_from, operation.lot_to):
            if kept[index].quantity:
                touch(state, index).hold = max(0.0, time) if _begins(shop, job, index) else 0.0
                if turns:
                    shift(shop, state, index, _position_at(state, time), False)
        time += _length(state, operation) * turns


@inline
def _length(state: AnnealState, operation: Record) -> float:
    """The minutes from a start to the handover, in the operation's longest lot."""
    longest = 0.0
    for index in range(operation.lot_from, operation.lot_to):
        lot = state.kept.lots[index]
        longest = max(longest, lot.handover - lot.start)
    return longest


@inline
def _begins(shop: Shop, job: Record, index: int) -> bool:
    found = False
    for link in range(job.first_from, job.first_to):
        found |= shop.links[link] == index
    return found


@inline
def _landmark(shop: Shop, state: AnnealState, job: Record, lot: Record) -> float:
    """A start at which the lot meets a change of price, a turn of its curve, or its limit."""
    rng, length = state.rng, lot.end - lot.start
    if len(shop.points) and (not len(shop.tariff) or uniform(rng) < 0.5):
        point = shop.points[job.point_from + below(rng, job.point_to - job.point_from)]
        return point.time - length
    last = period_at(shop, job.limit)
    here = period_at(shop, lot.start)
    at = here + int((last + 2) ** uniform(rng) - 1) * (2 * below(rng, 2) - 1)
    for _ in range(below(rng, 2) * 6):  # Or the cheapest of a few.
        other = below(rng, last + 1)
        if not 0 <= at <= last or shop.tariff[other].price < shop.tariff[at].price:
            at = other
    if at > last:
        return min(job.limit, shop.tariff[last].start + length) - length
    return shop.tariff[max(at, 0)].start - length * below(rng, 2)


@inline
def _next_gap(state: AnnealState, index: int) -> float:
    """How long the lot's machine next stands idle."""
    lots, gap = state.kept.lots, 0.0
    while gap <= 0 and state.notes[index].next != NONE:
        follower = lots[state.notes[index].next]
        gap = follower.start - (follower.setup_end - follower.setup_start) - lots[index].end
        index = state.notes[index].next
    return gap


@inline
def _position_at(state: AnnealState, time: float) -> int:
    lots, sequence = state.kept.lots, state.kept.sequence
    position = 0
    while position + 1 < len(sequence) and lots[sequence[position]].start < time:
        position += 1
    return position


@inline
def _anchored_position(shop: Shop, state: AnnealState, anchor: Record) -> int:
    """The position just behind the lot that an anchor follows, or else that of its time."""
    if anchor.before >= 0:
        operation = shop.operations[anchor.before]
        for index in range(operation.lot_from, operation.lot_to):
            lot = state.kept.lots[index]
            if lot.quantity and lot.machine == shop.options[anchor.option].machine:
                return int(lot.position + 1)
    return _position_at(state, anchor.start)


@inner
def restore(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Sends a lot back to where an earlier plan had it, or lets one go that is waiting there."""
    anchor = shop.anchors[below(state.rng, len(shop.anchors))]
    index, astray = nearest(shop, state.kept, anchor)
    if index == NONE:
        return
    if not astray or uniform(state.rng) < 0.2:
        if state.kept.lots[index].hold and not anchor.pinned:
            touch(state, index).hold = 0.0
        return
    lot = touch(state, index)
    lot.hold = max(0.0, anchor.start - anchor.leeway)
    if lot.option != anchor.option or uniform(state.rng) < 0.5:
        position = _anchored_position(shop, state, anchor)
        assign(shop, lot, anchor.option, lot.quantity)
        shift(shop, state, index, position - (position > lot.position), False)


@inner
def reconsider(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Declines an optional order or takes one on; half the time, two of them."""
    for _ in range(1 + below(state.rng, 2)):
        number = below(state.rng, len(shop.jobs))
        job = shop.jobs[number]
        if not job.optional:
            continue
        if _runs(state, shop.operations[job.operation_from]):
            if not _is_needed(shop, state, job):
                for index in range(job.lot_from, job.lot_to):
                    lot = touch(state, index)
                    assign(shop, lot, lot.option, 0.0)
        elif _is_supplied(shop, state, job):
            _take_on(shop, state, job)


@inline
def _runs(state: AnnealState, operation: Record) -> bool:
    for index in range(operation.lot_from, operation.lot_to):
        if state.trial.lots[index].quantity:
            return True
    return False


@inline
def _is_needed(shop: Shop, state: AnnealState, job: Record) -> bool:
    """Whether another job that waits for this one runs."""
    for number in range(job.operation_from, job.operation_to):
        operation = shop.operations[number]
        for link in range(operation.later_from, operation.later_to):
            other = shop.operations[state.trial.lots[shop.links[link]].operation]
            if other.job != operation.job and _runs(state, other):
                return True
    return False


@inline
def _is_supplied(shop: Shop, state: AnnealState, job: Record) -> bool:
    """Whether all the other jobs that this one waits for run."""
    for number in range(job.operation_from, job.operation_to):
        operation = shop.operations[number]
        for link in range(operation.earlier_from, operation.earlier_to):
            other = shop.operations[state.trial.lots[shop.links[link]].operation]
            if other.job != operation.job and not _runs(state, other):
                return False
    return True


@inline
def _take_on(shop: Shop, state: AnnealState, job: Record) -> None:
    count = len(state.notes)
    position = below(state.rng, count)
    for number in range(job.operation_from, job.operation_to):
        operation = shop.operations[number]
        option = any_option(state, operation)
        left, fill = operation.quantity, operation.quantity
        if shop.coupled and shop.couplings.terms[option].loads > 1:
            fill = max(1.0, shop.options[option].most)
        for index in range(operation.lot_from, operation.lot_to):
            if left:
                lot = touch(state, index)
                lot.hold = 0.0
                assign(shop, lot, option, min(left, fill) if index + 1 < operation.lot_to else left)
                shift(shop, state, index, position, False)
                left -= lot.quantity
        position = min(count - 1, position + 1 + below(state.rng, 2 * len(shop.machines)))
