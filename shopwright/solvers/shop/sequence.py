"""Changes to the order of lots that never put a lot before one that it must follow."""

from shopwright.solvers.jit.compiled import Array, Record, inline, inner
from shopwright.solvers.shop.anneal_state import AnnealState, touch
from shopwright.solvers.shop.arrays import NONE, Shop


@inner
def shift(shop: Shop, state: AnnealState, index: int, target: int, gently: bool) -> None:
    """Moves a lot past the one at position `target`, with those that may not be left behind.

    These are its order's other steps. Done `gently`, they bring their machines' neighbours too,
    so that only the lot's own machine serves in a new order.
    """
    lots, sequence, notes = state.trial.lots, state.trial.sequence, state.notes
    tally = state.tally[0]
    origin = lots[index].position
    step = 1 if target > origin else -1
    tally.stamp += 1
    notes[index].stamp = tally.stamp
    carried, free = 0, origin
    for position in range(origin, target + step, step):
        other = sequence[position]
        if notes[other].stamp != tally.stamp:
            sequence[free], lots[other].position = other, free
            free += step
            continue
        state.scratch[carried] = other
        carried += 1
        lot = touch(state, other)
        first, end = _links(shop.operations[lot.operation], step)
        for link in range(first, end):
            notes[shop.links[link]].stamp = tally.stamp
        neighbour = notes[other].next if step > 0 else lot.before
        if gently and other != index and neighbour != NONE:
            notes[neighbour].stamp = tally.stamp
    for at in range(carried):
        other = state.scratch[at]
        sequence[free], lots[other].position = other, free
        free += step
    tally.low, tally.high = min(tally.low, target), max(tally.high, target)


@inline
def _links(operation: Record, step: int) -> tuple[int, int]:
    if step > 0:
        return operation.later_from, operation.later_to
    return operation.earlier_from, operation.earlier_to


@inline
def room(shop: Shop, lots: Array, index: int) -> tuple[int, int]:
    """The first and last position that a lot can take without moving another step."""
    operation = shop.operations[lots[index].operation]
    first, last = 0, len(lots) - 1
    for link in range(operation.earlier_from, operation.earlier_to):
        first = max(first, lots[shop.links[link]].position + 1)
    for link in range(operation.later_from, operation.later_to):
        last = min(last, lots[shop.links[link]].position - 1)
    return first, last


@inner
def sort_by_time(shop: Shop, state: AnnealState) -> None:
    """Sorts the sequence by start, as far as that leaves every machine's and tool's order alone.

    Then a short shift in the sequence is a short shift in time.
    """
    lots, sequence, keys = state.trial.lots, state.trial.sequence, state.keys
    machines, tools = len(lots), len(lots) + len(shop.machines)
    for at in range(machines, len(keys)):
        keys[at] = 0.0
    for position in range(len(sequence)):
        index = sequence[position]
        lot = lots[index]
        operation, option = shop.operations[lot.operation], shop.options[lot.option]
        key = lot.start
        for link in range(operation.earlier_from, operation.earlier_to):
            key = max(key, keys[shop.links[link]])
        if lot.quantity:
            key = max(key, keys[machines + lot.machine])
            for _ in range(2):  # The first finds the key, the second leaves it with each tool.
                key = _pass_key(shop, keys, tools, option, key)
                if lot.change != NONE:
                    key = _pass_key(shop, keys, tools, shop.changes[lot.change], key)
            keys[machines + lot.machine] = key
        keys[index] = key
    sort_by_keys(shop, state)


@inner
def sort_by_keys(shop: Shop, state: AnnealState) -> None:
    """Sorts the trial's sequence by the lots' `keys`, but none before a lot that it must follow."""
    lots, sequence, keys = state.trial.lots, state.trial.sequence, state.keys
    for position in range(len(sequence)):
        index = sequence[position]
        operation, key = shop.operations[lots[index].operation], keys[index]
        for link in range(operation.earlier_from, operation.earlier_to):
            key = max(key, keys[shop.links[link]])
        keys[index], at = key, position
        while at and keys[sequence[at - 1]] > key:
            sequence[at] = sequence[at - 1]
            at -= 1
        sequence[at] = index
    for position in range(len(sequence)):
        lots[sequence[position]].position = position


@inline
def _pass_key(shop: Shop, keys: Array, tools: int, user: Record, key: float) -> float:
    for need in range(user.need_from, user.need_to):
        at = tools + shop.needs[need].unit_from
        key = keys[at] = max(key, keys[at])
    return key
