"""The dispatching rules in a coupled shop.

Operations that greatest waits tie together are placed as one chain. An oven that takes a lot is
filled with the most pressing others that are at hand, or will be within the rule's patience.
"""

from math import inf

from shopwright.solvers.jit.compiled import Array, Record, inline, inner, kernel, spliced
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.fitting import fit_load
from shopwright.solvers.shop.coupled.loads import pieces_that_fit, stand_alone
from shopwright.solvers.shop.coupled.timing import open_floor, time_range
from shopwright.solvers.shop.coupled.transfers import first_pieces
from shopwright.solvers.shop.dispatch import (
    Queues,
    Rule,
    choose,
    enqueue,
    first_to_wake,
    launch_cost,
    share_of,
)
from shopwright.solvers.shop.evaluator import assign

QUEUED, UNSUPPLIED = 0, 1
"""What `Queues.missing` says of a chain's first operation, until it is placed."""
MOST_MISFITS = 3
"""A load is closed once so many lots have failed to join it."""
INVALID = 1e12
"""What a minute of excess costs in the choice of a machine."""


@kernel
def dispatch_coupled(
    shop: Shop, schedule: Schedule, queues: Queues, rule: Rule, scale: float, tried: Array
) -> None:
    """Chooses a blank schedule's lots and sequence. `tried` is scratch space for each option."""
    position = _begin(shop, schedule, queues)
    for number in range(len(shop.operations)):
        _offer(shop, schedule, queues, rule, scale, number)
    pressed = NONE + 1
    while position < len(schedule.sequence):
        head = pressed = _most_pressed(shop, schedule, queues) if pressed != NONE else NONE
        if head == NONE:
            head = choose(shop, schedule, queues, rule, scale, first_to_wake(queues.wake))
        if head == NONE:
            continue
        first, position = position, _launch_chain(shop, schedule, rule, head, position, NONE)
        queues.missing[head] = NONE
        position = _fill(shop, schedule, queues, rule, scale, tried, first, position)
        for at in range(first, position):
            queues.missing[schedule.lots[schedule.sequence[at]].operation] = NONE
        for at in range(first, position):
            operation = shop.operations[schedule.lots[schedule.sequence[at]].operation]
            for link in range(operation.later_from, operation.later_to):
                later = shop.couplings.steps[schedule.lots[shop.links[link]].operation]
                _offer(shop, schedule, queues, rule, scale, later.chain_from)


@spliced
def _begin(shop: Shop, schedule: Schedule, queues: Queues) -> int:
    """Places the running lots, and says how many they are."""
    for machine in range(len(shop.machines)):
        queues.length[machine], queues.wake[machine] = 0, inf
    for number in range(len(shop.operations)):
        queues.missing[number] = NONE if shop.operations[number].running else UNSUPPLIED
    for position in range(len(shop.running)):
        lot = schedule.lots[shop.running[position]]
        assign(shop, lot, lot.option, shop.operations[lot.operation].quantity)
        lot.position, schedule.sequence[position] = position, shop.running[position]
    open_floor(shop, schedule)
    return len(shop.running)


@inner
def _offer(
    shop: Shop, schedule: Schedule, queues: Queues, rule: Rule, scale: float, head: int
) -> None:
    """Queues the chain that begins with an operation, if all that it waits for has been placed."""
    step = shop.couplings.steps[head]
    if step.chain_from != head or queues.missing[head] != UNSUPPLIED:
        return
    for number in range(head, step.chain_to):
        operation = shop.operations[number]
        for link in range(operation.earlier_from, operation.earlier_to):
            earlier = schedule.lots[shop.links[link]].operation
            if queues.missing[earlier] != NONE and not head <= earlier < step.chain_to:
                return
    queues.missing[head] = QUEUED
    enqueue(shop, queues, rule, scale, head, first_pieces(shop, schedule, head))


@inline
def _most_pressed(shop: Shop, schedule: Schedule, queues: Queues) -> int:
    """The queued chain that has to begin first, for pieces that can no longer be put off."""
    chosen, soonest = NONE, inf
    for number in range(len(shop.operations)):
        operation, step = shop.operations[number], shop.couplings.steps[number]
        if not step.urged or queues.missing[step.chain_from] != QUEUED:
            continue
        latest = step.begin_by
        for link in range(operation.earlier_from, operation.earlier_to):
            giver = schedule.lots[shop.links[link]]
            if shop.operations[giver.operation].running:
                latest = min(latest, giver.end + shop.couplings.terms[giver.option].max_wait)
        if latest < soonest:
            chosen, soonest = step.chain_from, latest
    return chosen


@inner
def _launch_chain(
    shop: Shop, schedule: Schedule, rule: Rule, head: int, position: int, way: int
) -> int:
    """Places a chain from that position on, and gives the next. `way` is an option to be used."""
    for number in range(head, shop.couplings.steps[head].chain_to):
        operation = shop.operations[number]
        if operation.running:
            continue
        left, in_fills = operation.quantity, False
        for index in range(operation.lot_from, operation.lot_to):
            lot = schedule.lots[index]
            lot.position, schedule.sequence[position] = position, index
            lot.hold, lot.joins = 0.0, False
            if left and operation.option_from <= way < operation.option_to:
                assign(shop, lot, way, left)
            elif left:
                _assign_best(shop, schedule, rule, index, left, in_fills)
            left -= lot.quantity
            in_fills |= shop.couplings.terms[lot.option].loads > 1
            time_range(shop, schedule, position, position + 1, True)
            position += 1
    return position


@spliced
def _assign_best(
    shop: Shop, schedule: Schedule, rule: Rule, index: int, left: float, in_fills: bool
) -> None:
    """Gives a lot the option on which it ends soonest. After one fill, only ovens will do."""
    lot = schedule.lots[index]
    operation = shop.operations[lot.operation]
    best, least = operation.option_from, inf
    stand_alone(schedule, index)
    for way in range(operation.option_from, operation.option_to):
        option, terms = shop.options[way], shop.couplings.terms[way]
        if in_fills and not terms.capacity:
            continue
        assign(shop, lot, way, _share(shop, lot, index, way, left))
        fit_load(shop, schedule, index)
        cost = launch_cost(rule, lot, option, left) + INVALID * schedule.ledger.ties[index].excess
        cost += option.fixed * (left / lot.quantity - 1)
        cost += INVALID * (0 < terms.capacity < lot.quantity * terms.room - EPSILON)
        if cost < least:
            best, least = way, cost
    assign(shop, lot, best, _share(shop, lot, index, best, left))


@inline
def _share(shop: Shop, lot: Record, index: int, way: int, left: float) -> float:
    option, terms = shop.options[way], shop.couplings.terms[way]
    if index + 1 == shop.operations[lot.operation].lot_to:
        return left
    if terms.loads > 1 and option.most:
        return min(left, option.most)
    return share_of(shop.couplings.steps[lot.operation].stated_lot, option, left)


@spliced
def _fill(
    shop: Shop,
    schedule: Schedule,
    queues: Queues,
    rule: Rule,
    scale: float,
    tried: Array,
    first: int,
    end: int,
) -> int:
    """Fills the first oven of the chain at those positions from other chains. Gives the new end."""
    lead, misfits = _first_load(shop, schedule, first, end), 0
    if lead == NONE:
        return end
    latest = schedule.lots[lead].start + rule.patience * scale + EPSILON
    while misfits < MOST_MISFITS:
        way = _companion(shop, schedule, queues, tried, lead, latest)
        if way == NONE:
            break
        tried[way] = lead
        reached = _bring_along(shop, schedule, rule, lead, way, first, end, latest)
        if reached == end:
            misfits += 1
        else:
            queues.missing[shop.couplings.steps[shop.options[way].operation].chain_from] = NONE
        end = reached
    return end


@inline
def _first_load(shop: Shop, schedule: Schedule, first: int, end: int) -> int:
    """The last fill of the first operation at those positions that uses an oven, or NONE."""
    found = NONE
    for position in range(first, end):
        lot = schedule.lots[schedule.sequence[position]]
        same = found == NONE or schedule.lots[found].operation == lot.operation
        if same and lot.quantity and shop.couplings.terms[lot.option].capacity:
            found = schedule.sequence[position]
    return found


@inline
def _companion(
    shop: Shop, schedule: Schedule, queues: Queues, tried: Array, lead: int, latest: float
) -> int:
    """The option of the most pressing operation that fits in a load, and is queued by `latest`."""
    own, chosen, soonest = shop.options[schedule.lots[lead].option], NONE, inf
    for at in range(len(shop.couplings.oven_options)):
        way = shop.couplings.oven_options[at]
        option = shop.options[way]
        if option.machine != own.machine or option.family != own.family or tried[way] == lead:
            continue
        operation = shop.operations[option.operation]
        head, job = shop.couplings.steps[option.operation].chain_from, shop.jobs[operation.job]
        start = min(job.due, job.limit) - operation.remaining
        if (
            queues.missing[head] == QUEUED
            and (chosen == NONE or start < soonest)
            and operation.quantity <= pieces_that_fit(shop, schedule, lead, way)
            and first_pieces(shop, schedule, head) <= latest
        ):
            chosen, soonest = way, start
    return chosen


@spliced
def _bring_along(
    shop: Shop,
    schedule: Schedule,
    rule: Rule,
    lead: int,
    way: int,
    first: int,
    end: int,
    latest: float,
) -> int:
    """Adds a chain to those from `first` to `end`, with its option `way` in a load, if that works.

    The steps that lead up to the oven go before the load, which may wait for their work.
    """
    number, totals = shop.options[way].operation, schedule.ledger.totals[0]
    lot, excess = schedule.lots[shop.operations[number].lot_from], totals.excess
    reached = _launch_chain(shop, schedule, rule, shop.couplings.steps[number].chain_from, end, way)
    load, oven = schedule.lots[lead].position, lot.position
    latest = max(latest, schedule.lots[lead].start + EPSILON)
    for position in range(end, oven):
        latest += schedule.lots[schedule.sequence[position]].work
    _exchange(schedule, load, end, oven)
    lot.joins = True
    time_range(shop, schedule, first, reached, True)
    if lot.joins and lot.start <= latest and totals.excess <= excess + EPSILON:
        return reached
    _exchange(schedule, load, load + oven - end, oven)
    for position in range(end, reached):
        spare = schedule.lots[schedule.sequence[position]]
        assign(shop, spare, spare.option, 0.0)
    time_range(shop, schedule, first, end, True)
    return end


@inner
def _exchange(schedule: Schedule, first: int, middle: int, end: int) -> None:
    """Has the lots from `middle` to `end` change places with those from `first` to `middle`."""
    sequence = schedule.sequence
    for low, high in ((first, middle), (middle, end), (first, end)):
        for step in range((high - low) // 2):
            one, other = low + step, high - 1 - step
            sequence[one], sequence[other] = sequence[other], sequence[one]
    for position in range(first, end):
        schedule.lots[sequence[position]].position = position
