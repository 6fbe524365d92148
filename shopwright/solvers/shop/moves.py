"""Moves that change the order of work and the choice of machines.

Each makes one random change to the state's trial schedule, or none if it finds nothing to do.
"""

from shopwright.solvers.jit.compiled import Record, below, inline, inner, uniform
from shopwright.solvers.shop.anneal_state import AnnealState, CostWeights, touch
from shopwright.solvers.shop.arrays import NONE, Shop
from shopwright.solvers.shop.critical import is_blocked
from shopwright.solvers.shop.evaluator import assign
from shopwright.solvers.shop.sequence import room, shift

FURTHER = 0.5
"""The chance that a move along a machine goes one lot further."""


@inline
def any_lot(state: AnnealState, costs: CostWeights) -> int:
    """A lot to work on: mostly one that adds to the cost."""
    count = state.tally[0].critical
    if count and uniform(state.rng) < costs.focus:
        return state.critical[below(state.rng, count)]
    index = below(state.rng, len(state.notes))
    while index and not state.kept.lots[index].quantity:
        index -= 1
    return index


@inline
def _waiting_pair(shop: Shop, state: AnnealState, costs: CostWeights) -> tuple[int, int]:
    """A lot and the one that it waited for, or else follows on its machine."""
    count = state.tally[0].blocked
    if count and uniform(state.rng) < costs.focus:
        index = state.blocked[below(state.rng, count)]
    else:
        index = below(state.rng, len(state.notes))
    lot = state.kept.lots[index]
    return index, lot.cause if is_blocked(shop, state, index) else lot.before


@inline
def _back_from(state: AnnealState, index: int) -> int:
    while state.kept.lots[index].before != NONE and uniform(state.rng) < FURTHER:
        index = state.kept.lots[index].before
    return index


@inline
def _on_from(state: AnnealState, index: int) -> int:
    while state.notes[index].next != NONE and uniform(state.rng) < FURTHER:
        index = state.notes[index].next
    return index


@inner
def reorder(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Lets a lot jump the queue, sends its blocker back, or has the two change places."""
    waiter, blocker = _waiting_pair(shop, state, costs)
    if blocker == NONE:
        return
    lots, draw, gently = state.trial.lots, uniform(state.rng), uniform(state.rng) < 0.5
    if draw < 0.6:
        blocker = _back_from(state, blocker)
    if draw > 0.4:
        waiter = _on_from(state, waiter)
    if lots[waiter].hold != lots[blocker].hold and uniform(state.rng) < 0.7:
        one, other = touch(state, waiter), touch(state, blocker)
        one.hold, other.hold = other.hold, one.hold
    early, late = lots[blocker].position, lots[waiter].position
    if draw < 0.6:
        shift(shop, state, waiter, early, gently)
    if draw > 0.4:
        shift(shop, state, blocker, late, gently)


@inline
def other_option(shop: Shop, state: AnnealState, index: int) -> int:
    """Another machine or mode for a lot, or NONE."""
    lot = state.trial.lots[index]
    operation = shop.operations[lot.operation]
    others = operation.option_to - operation.option_from - 1
    if not others or not lot.quantity:
        return NONE
    option = operation.option_from + below(state.rng, others)
    return option + (option >= lot.option)


@inline
def any_option(state: AnnealState, operation: Record) -> int:
    return operation.option_from + below(state.rng, operation.option_to - operation.option_from)


@inline
def _option_on(shop: Shop, state: AnnealState, index: int, machine: int) -> int:
    """A way to run the lot on that machine, or NONE."""
    operation = shop.operations[state.trial.lots[index].operation]
    found, seen = NONE, 0
    for option in range(operation.option_from, operation.option_to):
        if shop.options[option].machine == machine:
            seen += 1
            found = option if below(state.rng, seen) == 0 else found
    return found


@inner
def relocate(shop: Shop, state: AnnealState, index: int, option: int, position: int) -> None:
    """Runs a lot by another option, as near to the position as its other steps allow."""
    lot = touch(state, index)
    assign(shop, lot, option, lot.quantity)
    first, last = room(shop, state.trial.lots, index)
    shift(shop, state, index, min(max(position, first), last), False)


@inline
def somewhere(shop: Shop, state: AnnealState, index: int) -> int:
    """A random position between the lot's other steps, more often near where it stands."""
    first, last = room(shop, state.trial.lots, index)
    position = state.trial.lots[index].position
    distance = first + below(state.rng, last - first + 1) - position
    return position + int(distance * min(1.0, 2 * uniform(state.rng)))


@inner
def reassign(shop: Shop, state: AnnealState, costs: CostWeights, trade: bool) -> None:
    """Gives a lot to another machine, which in a `trade` gives one of its own lots away."""
    index = any_lot(state, costs)
    option = other_option(shop, state, index)
    if option == NONE:
        return
    lots = state.trial.lots
    position = somewhere(shop, state, index)
    if trade:
        other = _nearest_on(state, shop.options[option].machine, position)
        if other in (NONE, index):
            return
        other = _on_from(state, other) if uniform(state.rng) < 0.5 else _back_from(state, other)
        back = _option_on(shop, state, other, lots[index].machine)
        back = other_option(shop, state, other) if back == NONE else back
        if back == NONE:
            return
        position = lots[other].position
        relocate(shop, state, other, back, lots[index].position)
    relocate(shop, state, index, option, position)


@inner
def exchange(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Has two machines exchange their work from about a lot on, for a few runs or for good.

    The work keeps about its times, and only the changeovers at the ends of the stretches change.
    """
    index, kept, rng = any_lot(state, costs), state.kept.lots, state.rng
    option = other_option(shop, state, index)
    if option == NONE or shop.options[option].machine == kept[index].machine:
        return
    other, position = shop.options[option].machine, kept[index].position
    rival = _nearest_on(state, other, position)
    if rival != NONE and uniform(rng) < 0.7:
        rival = _run_border(state, rival, uniform(rng) < 0.5)
    stop = max(0.0, 1.4 * uniform(rng) - 0.4)
    _pass_runs(shop, state, index, other, stop)
    _pass_runs(shop, state, rival, kept[index].machine, stop)


@inline
def _run_border(state: AnnealState, index: int, later: bool) -> int:
    """The first lot of a lot's run of one family, or of the next run, which may be NONE."""
    lots = state.kept.lots
    while later:
        index = state.notes[index].next
        if index == NONE or lots[index].change != NONE:
            return index
    while lots[index].change == NONE and lots[index].before != NONE:
        index = lots[index].before
    return index


@inner
def _pass_runs(shop: Shop, state: AnnealState, index: int, machine: int, stop: float) -> None:
    """Gives a machine the lots from one on that it can run. Each changeover may `stop` that."""
    kept = state.kept.lots
    while index != NONE:
        option = _option_on(shop, state, index, machine)
        if option != NONE:
            assign(shop, touch(state, index), option, kept[index].quantity)
        index = state.notes[index].next
        if index != NONE and kept[index].change != NONE and uniform(state.rng) < stop:
            return


@inline
def _nearest_on(state: AnnealState, machine: int, position: int) -> int:
    lots, sequence = state.trial.lots, state.trial.sequence
    for distance in range(len(sequence)):
        for at in (position - distance, position + distance):
            if 0 <= at < len(sequence):
                lot = lots[sequence[at]]
                if lot.machine == machine and lot.quantity:
                    return sequence[at]
    return NONE


@inner
def slide_order(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Moves all of an order's lots earlier or later by the same distance."""
    lots = state.trial.lots
    job = shop.jobs[shop.operations[lots[any_lot(state, costs)].operation].job]
    first, count = job.lot_from, job.lot_to - job.lot_from
    distance = int(min(len(lots), 40 * len(shop.machines)) ** (0.4 + 0.6 * uniform(state.rng)))
    later = uniform(state.rng) < 0.5
    for step in range(count):
        index = first + (count - 1 - step if later else step)
        target = lots[index].position + (distance if later else -distance)
        shift(shop, state, index, min(max(target, 0), len(lots) - 1), False)


@inner
def move_batch(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Moves a run of lots of one family together, to another machine too, saving changeovers.

    It goes between two other runs, or joins one of its family and takes its other steps along.
    """
    kept, rng = state.kept.lots, state.rng
    index = any_lot(state, costs)
    if not kept[index].quantity:
        return
    whole = uniform(rng) < 0.7
    while whole and kept[index].before != NONE and kept[index].change == NONE:
        index = kept[index].before
    option = other_option(shop, state, index) if uniform(rng) < 0.5 else NONE
    machine = kept[index].machine if option == NONE else shop.options[option].machine
    position = somewhere(shop, state, index)
    kin = _nearest_kin(shop, state, index, machine, position) if uniform(rng) < 0.5 else NONE
    position = _family_border(shop, state, machine, position) if kin == NONE else kept[kin].position
    while True:
        option = _option_on(shop, state, index, machine)
        if option == NONE:
            return
        if kin == NONE:
            relocate(shop, state, index, option, position)
        else:
            assign(shop, touch(state, index), option, kept[index].quantity)
            shift(shop, state, index, position, False)
        follower = state.notes[index].next
        if follower == NONE or kept[follower].change != NONE or uniform(rng) < 0.05:
            return
        lots = state.trial.lots
        position = lots[index].position + (lots[follower].position > lots[index].position)
        index = follower


@inline
def _nearest_kin(shop: Shop, state: AnnealState, index: int, machine: int, position: int) -> int:
    """The first lot of another run of a lot's family on that machine, near the position."""
    lots, sequence = state.kept.lots, state.kept.sequence
    option = _option_on(shop, state, index, machine)
    for distance in range(len(sequence) if option != NONE else 0):
        for at in (position - distance, position + distance):
            if 0 <= at < len(sequence) and sequence[at] != index:
                lot = lots[sequence[at]]
                leads = lot.change != NONE or lot.before == NONE
                kin = shop.options[lot.option].family == shop.options[option].family
                if lot.machine == machine and lot.quantity and leads and kin:
                    return sequence[at]
    return NONE


@inline
def _family_border(shop: Shop, state: AnnealState, machine: int, position: int) -> int:
    """The position of the machine's next changeover from about there on, or just past its end."""
    index = _nearest_on(state, machine, position)
    if index == NONE:
        return position
    lots = state.kept.lots
    while lots[index].change == NONE and lots[index].before != NONE:
        if state.notes[index].next == NONE:
            return lots[index].position + 1
        index = state.notes[index].next
    return lots[index].position - below(state.rng, 2)
