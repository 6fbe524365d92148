"""Moves for the choices of a coupled shop: loads, operators, and chains under greatest waits."""

from math import floor

from shopwright.model.pieces import CRUMB
from shopwright.solvers.jit.compiled import Record, below, inline, inner, only_for, uniform
from shopwright.solvers.shop.anneal_state import AnnealState, CostWeights, touch
from shopwright.solvers.shop.arrays import NONE, CoupledShop, Shop
from shopwright.solvers.shop.evaluator import assign
from shopwright.solvers.shop.moves import FURTHER, any_lot, any_option, somewhere
from shopwright.solvers.shop.sequence import shift


@only_for(CoupledShop)
def reload(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """A lot leaves its load, joins another or trades places, or its whole load moves or merges."""
    index, lots, rng = _oven_lot(shop, state, costs), state.trial.lots, state.rng
    if index == NONE:
        return
    draw, operation = uniform(rng), shop.operations[lots[index].operation]
    option = any_option(state, operation) if uniform(rng) < 0.3 else lots[index].option
    if lots[index].quantity > shop.options[option].most or draw < 0.05:
        _refill(shop, state, index, option)
    elif draw < 0.15:
        _leave(shop, state, index)
        assign(shop, lots[index], option, lots[index].quantity)
        shift(shop, state, index, somewhere(shop, state, index), False)
    elif draw < 0.35:
        _move_load(shop, state, index, option)
    else:
        _join_another(shop, state, index, option)


@inline
def _oven_lot(shop: Shop, state: AnnealState, costs: CostWeights) -> int:
    """A lot that is in an oven or could be, mostly one that adds to the cost. It may be NONE."""
    index, ovens = any_lot(state, costs), shop.couplings.oven_options
    if not shop.couplings.terms[state.kept.lots[index].option].capacity:
        operation = shop.operations[shop.options[ovens[below(state.rng, len(ovens))]].operation]
        index = operation.lot_from + below(state.rng, operation.lot_to - operation.lot_from)
    return index if _is_free(shop, state.kept.lots[index]) else NONE


@inline
def _is_free(shop: Shop, lot: Record) -> bool:
    return lot.quantity > 0 and not shop.operations[lot.operation].running


@inner
def _neighbour(shop: Shop, state: AnnealState, machine: int, position: int, step: int) -> int:
    """The trial's nearest free lot on a machine, past a position in that direction, or NONE."""
    lots, sequence = state.trial.lots, state.trial.sequence
    for at in range(position + step, len(sequence) if step > 0 else -1, step):
        if lots[sequence[at]].machine == machine and _is_free(shop, lots[sequence[at]]):
            return sequence[at]
    return NONE


@inner
def _edge(shop: Shop, state: AnnealState, index: int, step: int) -> int:
    """The first lot of a lot's load in the trial, or with a positive step the last."""
    lots = state.trial.lots
    while True:
        other = _neighbour(shop, state, lots[index].machine, lots[index].position, step)
        if other == NONE or not lots[other if step > 0 else index].joins:
            return index
        index = other


@inner
def _leave(shop: Shop, state: AnnealState, index: int) -> int:
    """Readies a lot to be shifted out of its load. Gives a lot that stays there, or NONE."""
    lot, lots = touch(state, index), state.trial.lots
    if shop.operations[lot.operation].running:
        return NONE
    other = _neighbour(shop, state, lot.machine, lot.position, -1 if lot.joins else 1)
    if other == NONE or not (lot.joins or lots[other].joins):
        return NONE
    if not lot.joins:
        lots[other].joins = False
    lot.joins = False
    return other


@inner
def _put_with(shop: Shop, state: AnnealState, index: int, option: int, host: int) -> int:
    """Moves a lot into another's load, with the steps that it must take along. As `_leave`."""
    lots, left = state.trial.lots, _leave(shop, state, index)
    lot, pieces = lots[index], lots[index].quantity
    assign(shop, lot, option, 0.0)
    if lot.position < lots[host].position:
        shift(shop, state, index, lots[_edge(shop, state, host, 1)].position, False)
        lot.joins = True
    else:
        lead = lots[_edge(shop, state, host, -1)]
        shift(shop, state, index, lead.position, False)
        lead.joins = True
    assign(shop, lot, option, pieces)
    return left


@inline
def _join_another(shop: Shop, state: AnnealState, index: int, option: int) -> None:
    """Joins a load nearby. If that is too full, the lot sheds pieces or takes another's place."""
    kept, lot = state.kept.lots, state.trial.lots[index]
    host = _host(shop, state, index, option)
    if host == NONE:
        return
    fitting, rival = _room_beside(shop, state, host, option)
    if fitting >= lot.quantity:
        if uniform(state.rng) < 0.25:
            _gather(shop, state, index, host)
            return
    elif not _shed(shop, state, index, floor(fitting)):
        back = _option_like(shop, kept[rival], lot.option)
        if back == NONE:
            return
        place, left = lot.position, _put_with(shop, state, index, option, host)
        if left != NONE:
            _put_with(shop, state, rival, back, left)
        else:
            _leave(shop, state, rival)
            assign(shop, state.trial.lots[rival], back, kept[rival].quantity)
            shift(shop, state, rival, place, False)
        return
    _put_with(shop, state, index, option, host)


@inline
def _host(shop: Shop, state: AnnealState, index: int, option: int) -> int:
    """A lot of the option's family in another load of its oven, more often a near one, or NONE."""
    lots, way = state.trial.lots, shop.options[option]
    step, host, other = 2 * below(state.rng, 2) - 1, NONE, index
    while shop.couplings.terms[option].capacity:
        other = _neighbour(shop, state, way.machine, lots[other].position, step)
        if other == NONE:
            break
        alike = shop.options[lots[other].option].family == way.family
        apart = way.machine != lots[index].machine or lots[other].end != lots[index].end
        if alike and apart and _is_free(shop, lots[other]):
            host = other = _edge(shop, state, other, step)
            if uniform(state.rng) > FURTHER:
                break
    return host


@inline
def _room_beside(shop: Shop, state: AnnealState, host: int, option: int) -> tuple[float, int]:
    """How many pieces of an option fit in a lot's load, and one of its lots at random."""
    lots, terms = state.kept.lots, shop.couplings.terms
    index, room, rival, seen = _edge(shop, state, host, 1), terms[option].capacity, host, 0
    while True:
        room, seen = room - lots[index].quantity * terms[lots[index].option].room, seen + 1
        rival = index if below(state.rng, seen) == 0 else rival
        if not lots[index].joins:
            return (room + CRUMB) / terms[option].room, rival
        index = lots[index].before


@inline
def _shed(shop: Shop, state: AnnealState, index: int, kept: float) -> bool:
    """Passes all but so many of a lot's pieces to another fill of its step, if one has room."""
    lots = state.trial.lots
    operation, surplus = shop.operations[lots[index].operation], lots[index].quantity - kept
    for other in range(operation.lot_from, operation.lot_to if kept >= operation.min_lot else 0):
        fill = lots[other]
        if other != index and 0 < fill.quantity <= shop.options[fill.option].most - surplus:
            assign(shop, touch(state, other), fill.option, fill.quantity + surplus)
            assign(shop, lots[index], lots[index].option, kept)
            return True
    return False


@inline
def _option_like(shop: Shop, lot: Record, like: int) -> int:
    """A way to run a lot on the machine of that option, if possible its own. It may be NONE."""
    operation, machine = shop.operations[lot.operation], shop.options[like].machine
    found = lot.option if lot.machine == machine else NONE
    for option in range(operation.option_from, operation.option_to):
        if found == NONE and shop.options[option].machine == machine:
            found = option
    return found


@inner
def _gather(shop: Shop, state: AnnealState, index: int, host: int) -> None:
    """Puts all that are in a lot's load in the kept schedule with the host."""
    kept = state.kept.lots
    while state.notes[index].next != NONE and kept[state.notes[index].next].joins:
        index = state.notes[index].next
    while True:
        option = _option_like(shop, kept[index], state.trial.lots[host].option)
        if index != host and option != NONE:
            _put_with(shop, state, index, option, host)
        if not kept[index].joins:
            return
        index = kept[index].before


@inline
def _move_load(shop: Shop, state: AnnealState, index: int, option: int) -> None:
    """Moves a lot's whole load past one or more others, on the machine of that option."""
    lots, step = state.trial.lots, 2 * below(state.rng, 2) - 1
    machine, passed = shop.options[option].machine, _edge(shop, state, index, step)
    while True:
        other = _neighbour(shop, state, machine, lots[passed].position, step)
        if other == NONE:
            break
        passed = _edge(shop, state, other, step)
        if uniform(state.rng) > FURTHER:
            break
    _leave(shop, state, index)
    assign(shop, lots[index], option, lots[index].quantity)
    shift(shop, state, index, lots[passed].position, False)
    _gather(shop, state, index, index)


@inline
def _refill(shop: Shop, state: AnnealState, index: int, option: int) -> None:
    """Runs a lot's whole step by one option, in as few fills as that takes."""
    operation = shop.operations[state.trial.lots[index].operation]
    left, most = operation.quantity, shop.options[option].most
    for other in range(operation.lot_from, operation.lot_to):
        _leave(shop, state, other)
        pieces = min(left, most) if most and other + 1 < operation.lot_to else left
        assign(shop, state.trial.lots[other], option, pieces)
        shift(shop, state, other, state.trial.lots[index].position, False)
        left -= pieces


@only_for(CoupledShop)
def restaff(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Chooses who is to begin a lot's work or its changeover, or leaves that to whoever is free."""
    index, rng = any_lot(state, costs), state.rng
    cause = state.kept.lots[index].cause
    if cause != NONE and uniform(rng) < 0.5:
        index = cause
    while state.kept.lots[index].joins and state.kept.lots[index].quantity:
        index = state.kept.lots[index].before
    lot = state.trial.lots[index]
    if uniform(rng) < 0.2:
        _release_nearby(state, lot.position)
        return
    if not _is_free(shop, lot):
        return
    terms = shop.couplings.terms[lot.option]
    if lot.change != NONE and uniform(rng) < 0.5:
        change = shop.changes[lot.change]
        person = _anyone(shop, state, change.crew_from, change.crew_to)
        if person != lot.setter:
            touch(state, index).setter = person
    else:
        person = _anyone(shop, state, terms.crew_from, terms.crew_to)
        if person != lot.operator:
            touch(state, index).operator = person


@inline
def _anyone(shop: Shop, state: AnnealState, first: int, end: int) -> int:
    """One of a crew, or NONE."""
    at = first + below(state.rng, end - first + 1)
    return shop.couplings.crews[at] if at < end and end - first > 1 else NONE


@inline
def _release_nearby(state: AnnealState, position: int) -> None:
    sequence, reach = state.trial.sequence, int(len(state.notes) ** uniform(state.rng))
    for at in range(max(0, position - reach), min(len(sequence), position + reach)):
        lot = state.trial.lots[sequence[at]]
        if lot.operator != NONE or lot.setter != NONE:
            touch(state, sequence[at])
            lot.operator = lot.setter = NONE


@only_for(CoupledShop)
def move_chain(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Moves the steps that greatest waits tie together to one place, where they stand in a row.

    Mostly the chains that span this place are completed first, so that none runs into the other.
    """
    lots, rng, count = state.trial.lots, state.rng, len(state.notes)
    step = _any_chain(shop, state, costs)
    first, end = (
        shop.operations[step.chain_from].lot_from,
        shop.operations[step.chain_to - 1].lot_to,
    )
    distance = int(count ** uniform(rng)) * (2 * below(rng, 2) - 1)
    target = min(max(lots[first + below(rng, end - first)].position + distance, 0), count - 1)
    for index in range(first, end):
        _leave(shop, state, index)
    shift(shop, state, first, target, False)
    for index in range(first + 1, end):
        behind = lots[index - 1].position
        shift(shop, state, index, behind + (lots[index].position > behind), False)
    if uniform(rng) < 0.7:
        _complete_chains(shop, state, first)


@inline
def _any_chain(shop: Shop, state: AnnealState, costs: CostWeights) -> Record:
    """The terms of an operation, which is one of a chain if a few tries find any."""
    for _ in range(8):
        step = shop.couplings.steps[state.kept.lots[any_lot(state, costs)].operation]
        if step.chain_to - step.chain_from > 1:
            break
    return step


@inline
def _complete_chains(shop: Shop, state: AnnealState, index: int) -> None:
    """Brings the rest of every chain that begins before a lot ahead of it, in their order."""
    lots, sequence, steps = state.trial.lots, state.trial.sequence, shop.couplings.steps
    own = steps[lots[index].operation].chain_from
    for position in range(lots[index].position + 1, len(sequence)):
        head = steps[lots[sequence[position]].operation].chain_from
        if head != own and lots[shop.operations[head].lot_from].position < lots[index].position:
            shift(shop, state, sequence[position], lots[index].position, False)
