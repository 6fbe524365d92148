"""Simulated annealing on the evaluator, for every column and objective."""

from math import inf, log, sqrt

from shopwright.solvers.jit.compiled import Array, inline, inner, kernel, uniform
from shopwright.solvers.shop.anneal_state import (
    BATCH,
    CHAIN,
    EXCHANGE,
    MOVES,
    PASSES,
    REASSIGN,
    RECONSIDER,
    RELOAD,
    REORDER,
    RESIZE,
    RESTAFF,
    RESTORE,
    SLIDE,
    TRADE,
    WAIT,
    AnnealState,
    CostWeights,
    copy_lots,
    cost_of,
)
from shopwright.solvers.shop.arrays import NONE, Shop
from shopwright.solvers.shop.coupled.moves import move_chain, reload, restaff
from shopwright.solvers.shop.critical import survey
from shopwright.solvers.shop.evaluator import clear_floor
from shopwright.solvers.shop.lot_moves import reconsider, resize, restore, wait
from shopwright.solvers.shop.moves import exchange, move_batch, reassign, reorder, slide_order
from shopwright.solvers.shop.packing import pack
from shopwright.solvers.shop.retiming import keep_floors, retime, save_floor
from shopwright.solvers.shop.sequence import sort_by_time

SETTING_OUT = 15
"""Making a move costs about as much as timing so many lots."""
PATIENCE = 2
"""A move is given up if it takes so many times as long to time as the whole start did."""


@kernel
def anneal(
    shop: Shop, state: AnnealState, costs: CostWeights, temperature: float, moves: int, rises: Array
) -> None:
    """Tries so many moves from the state's trial schedule, and notes the best that it meets.

    If `rises` has a place for each move, it gets what each would have added to the cost.
    """
    tally, count = state.tally[0], len(state.notes)
    tally.patience = inf
    _start_afresh(shop, state, costs, inf)
    tally.patience = PATIENCE * (count + tally.redone)
    for move in range(moves):
        if tally.accepted > 20 + count // 4:
            sort_by_time(shop, state)
            _start_afresh(shop, state, costs, tally.cost if shop.coupled else inf)
        tally.low, tally.high, tally.reach = count, NONE, NONE
        kind = propose(shop, state, costs)
        record, passes = state.yields[kind], PASSES[kind // len(MOVES)]
        record.effort += SETTING_OUT
        if tally.high == NONE:
            continue
        if passes:
            pack(shop, state, passes)
            record.effort += passes * count
        allowed = -temperature * log(1 - uniform(state.rng))
        reached = retime(shop, state, costs, inf if len(rises) else allowed)
        record.effort += reached - tally.low + tally.redone
        rise = cost_of(costs, state.trial.measures) - tally.cost if reached > count else inf
        if move < len(rises):
            rises[move] = rise
        if rise <= allowed + 1e-9:
            _keep(shop, state, costs)
            record.effort += count
            record.gain += sqrt(max(0.0, -rise))
        else:
            end = count if shop.coupled else min(reached, count)  # Loads reach ahead.
            copy_lots(state.kept, state.trial, tally.low, end)


@inner
def _start_afresh(shop: Shop, state: AnnealState, costs: CostWeights, most: float) -> None:
    """Keeps the trial, unless it costs more than `most`.

    Sorting may do that in a coupled shop, where the sequence also says who has operators first.
    """
    tally = state.tally[0]
    clear_floor(shop, state.trial)
    save_floor(state.trial, state.kept_floors, 0)
    tally.low, tally.high, tally.accepted = 0, len(state.notes) - 1, 0
    given_up = retime(shop, state, costs, inf) <= len(state.notes)
    if given_up or cost_of(costs, state.trial.measures) > most + 1e-9:
        copy_lots(state.kept, state.trial, 0, len(state.notes))
    else:
        _keep(shop, state, costs)


@inline
def propose(shop: Shop, state: AnnealState, costs: CostWeights) -> int:
    """Makes a move of a random kind, and returns the kind's place in `yields`. It packs nothing."""
    draw, drawn = uniform(state.rng), 0
    while draw > state.yields[drawn].odds and drawn + 1 < len(state.yields):
        drawn += 1
    kind = drawn % len(MOVES)
    if kind == REORDER:
        reorder(shop, state, costs)
    elif kind in (REASSIGN, TRADE):
        reassign(shop, state, costs, kind == TRADE)
    elif kind == SLIDE:
        slide_order(shop, state, costs)
    elif kind == BATCH:
        move_batch(shop, state, costs)
    elif kind == EXCHANGE:
        exchange(shop, state, costs)
    elif kind == RESIZE:
        resize(shop, state, costs)
    elif kind == WAIT:
        wait(shop, state, costs)
    elif kind == RECONSIDER:
        reconsider(shop, state, costs)
    elif kind == RESTORE:
        restore(shop, state, costs)
    elif kind == RELOAD:
        reload(shop, state, costs)
        state.tally[0].reach = len(state.notes)  # No estimate knows what a shared load saves.
    elif kind == RESTAFF:
        restaff(shop, state, costs)
    elif kind == CHAIN:
        move_chain(shop, state, costs)
    return drawn


@inner
def _keep(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    trial, tally, count = state.trial, state.tally[0], len(state.notes)
    copy_lots(trial, state.kept, tally.low, count)
    keep_floors(state)
    tally.cost = cost_of(costs, trial.measures)
    tally.accepted += 1
    if _ranks_first(costs.order, trial.measures, state.best.measures):
        copy_lots(trial, state.best, 0, count)
    survey(shop, state, costs)


@inline
def _ranks_first(order: Array, mine: Array, theirs: Array) -> bool:
    for at in range(len(order)):
        gain = theirs[order[at]] - mine[order[at]]
        if abs(gain) > 1e-7 + 1e-11 * abs(mine[order[at]]):
            return gain > 0
    return False
