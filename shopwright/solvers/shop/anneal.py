"""Simulated annealing on the evaluator, for every column and objective."""

from math import inf, log, sqrt

from shopwright.solvers.jit.compiled import Array, inline, inner, kernel, spliced, uniform
from shopwright.solvers.shop.anneal_state import (
    BATCH,
    CHAIN,
    MOVES,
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
    Snapshots,
    copy_lots,
    cost_of,
)
from shopwright.solvers.shop.arrays import (
    CHANGEOVER,
    ENERGY,
    EXCESS,
    LOAD,
    MAKESPAN,
    NONE,
    Schedule,
    Shop,
)
from shopwright.solvers.shop.coupled.moves import move_chain, reload, restaff
from shopwright.solvers.shop.coupled.timing import time_sequence
from shopwright.solvers.shop.critical import marginal_cost, survey
from shopwright.solvers.shop.evaluator import change_for, change_minutes, clear_floor, place
from shopwright.solvers.shop.lot_moves import reconsider, resize, restore, wait
from shopwright.solvers.shop.measures import measure
from shopwright.solvers.shop.moves import move_batch, reassign, reorder, slide_order
from shopwright.solvers.shop.sequence import sort_by_time

SETTING_OUT = 15
"""Making a move costs about as much as timing so many lots."""


@kernel
def anneal(
    shop: Shop, state: AnnealState, costs: CostWeights, temperature: float, moves: int, rises: Array
) -> None:
    """Tries so many moves from the state's trial schedule, and notes the best that it meets.

    If `rises` has a place for each move, it gets what each would have added to the cost.
    """
    tally, count = state.tally[0], len(state.notes)
    _start_afresh(shop, state, costs, inf)
    for move in range(moves):
        if tally.accepted > 20 + count // 4:
            sort_by_time(shop, state)
            _start_afresh(shop, state, costs, tally.cost if shop.coupled else inf)
        tally.low, tally.high, tally.reach = count, NONE, NONE
        record = state.yields[propose(shop, state, costs)]
        record.effort += SETTING_OUT
        if tally.high == NONE:
            continue
        allowed = -temperature * log(1 - uniform(state.rng))
        reached = _time_trial(shop, state, costs, inf if len(rises) else allowed)
        record.effort += reached - tally.low
        rise = cost_of(costs, state.trial.measures) - tally.cost if reached > count else inf
        if move < len(rises):
            rises[move] = rise
        if rise <= allowed + 1e-9:
            _keep(shop, state, costs)
            record.effort += count
            record.gain += sqrt(max(0.0, -rise))
        else:
            copy_lots(state.kept, state.trial, tally.low, min(reached, count))


@inner
def _start_afresh(shop: Shop, state: AnnealState, costs: CostWeights, most: float) -> None:
    """Keeps the trial, unless it costs more than `most`.

    Sorting may do that in a coupled shop, where the sequence also says who has operators first.
    """
    tally = state.tally[0]
    clear_floor(shop, state.trial)
    _save(state.trial, state.kept_floors, 0)
    tally.low, tally.high, tally.accepted = 0, len(state.notes) - 1, 0
    _time_trial(shop, state, costs, inf)
    if cost_of(costs, state.trial.measures) > most + 1e-9:
        copy_lots(state.kept, state.trial, 0, len(state.notes))
    else:
        _keep(shop, state, costs)


@inline
def propose(shop: Shop, state: AnnealState, costs: CostWeights) -> int:
    """Makes a move of a random kind, and returns the kind's place in MOVES."""
    draw, kind = uniform(state.rng), 0
    while draw > state.yields[kind].odds and kind + 1 < len(MOVES):
        kind += 1
    if kind == REORDER:
        reorder(shop, state, costs)
    elif kind in (REASSIGN, TRADE):
        reassign(shop, state, costs, kind == TRADE)
    elif kind == SLIDE:
        slide_order(shop, state, costs)
    elif kind == BATCH:
        move_batch(shop, state, costs)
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
    elif kind == RESTAFF:
        restaff(shop, state, costs)
    elif kind == CHAIN:
        move_chain(shop, state, costs)
    return kind


@spliced
def _time_trial(shop: Shop, state: AnnealState, costs: CostWeights, allowed: float) -> int:
    """As `_retime`. In a coupled shop a move may put off earlier lots too, so all are timed.

    There a walk that keeps the coupling rules goes on keeping them: a broken wait is slow to time.
    """
    if not shop.coupled:
        return _retime(shop, state, costs, allowed)
    state.tally[0].low = 0
    strict = allowed < inf and not state.kept.measures[EXCESS]
    time_sequence(shop, state.trial, True, 0.0 if strict else inf)
    if state.trial.ledger.totals[0].excess == inf:
        return len(state.notes)
    measure(shop, state.trial)
    return len(state.notes) + 1


@inner
def _retime(shop: Shop, state: AnnealState, costs: CostWeights, allowed: float) -> int:
    """Times the trial from the move on. Returns where it gave up, or a position past the end.

    Past the lots that the move set free, a delay can only be passed on. So the delays along the
    kept schedule's critical paths, and past its slacks, add up to an estimate of the rise in cost
    that only grows. It is a true lower bound, unless a calendar or a tool with several units can
    absorb a delay. A move that changes no lot's times or turn is given up too.
    """
    trial, kept, tally = state.trial, state.kept, state.tally[0]
    count, stride = len(trial.sequence), tally.stride
    settled = max(tally.high, tally.reach) if costs.screens and allowed < inf else count
    per_minute = marginal_cost(costs, state, MAKESPAN)
    spare = costs.levels[MAKESPAN] - kept.measures[MAKESPAN]
    rise = 0.0
    row = tally.low // stride
    _restore(state.kept_floors, row, trial)
    for first in range(row * stride, count, stride):
        _save(trial, state.trial_floors, row)
        row += 1
        for position in range(first, min(first + stride, count)):
            index = trial.sequence[position]
            place(shop, trial, index)
            if position == tally.high and settled < count and len(shop.changes):
                settled = max(settled, _last_relieved(shop, state))
            if position < settled:
                continue
            if position == settled:
                rise = _rise_so_far(shop, state, costs, position)
            rise += _new_delay(state, index)
            overrun = trial.lots[index].end - kept.lots[index].end - state.notes[index].slack
            if position == tally.high:  # The move may have changed what follows this lot.
                overrun = trial.lots[index].end - kept.measures[MAKESPAN]
            if rise + per_minute * max(overrun, spare) > allowed + 1e-6:
                return position + 1
    measure(shop, trial)
    return count + 1


@inline
def _last_relieved(shop: Shop, state: AnnealState) -> int:
    """The last position past the move whose lot has an easier changeover, after a moved one.

    The trial has been timed as far as the move goes.
    """
    lots, sequence, tally = state.trial.lots, state.trial.sequence, state.tally[0]
    last = NONE
    for moved in range(tally.low, tally.high + 1):
        index = sequence[moved]
        new, old = lots[index], state.kept.lots[index]
        same_turn = new.before == old.before and new.option == old.option and old.quantity > 0
        station = state.trial.stations[new.machine]
        if same_turn or station.lot != index:
            continue
        for position in range(tally.high + 1, len(sequence)):
            other = lots[sequence[position]]
            if other.machine == new.machine and other.quantity:
                change = change_for(shop, station, shop.options[other.option])
                if _is_easier(shop, change, other.change):
                    last = max(last, position)
                break
    return last


@inline
def _is_easier(shop: Shop, new: int, old: int) -> bool:
    """Whether a changeover may end sooner than the old one: it is shorter, or needs other tools."""
    if old in (NONE, new):
        return False
    was = shop.changes[old]
    return (
        new == NONE or shop.changes[new].minutes < was.minutes or shop.changes[new].kit != was.kit
    )


@inline
def _rise_so_far(shop: Shop, state: AnnealState, costs: CostWeights, settled: int) -> float:
    """What the lots up to that position add to the cost. Infinite if the move changed nothing."""
    per_change = marginal_cost(costs, state, CHANGEOVER)
    per_load = marginal_cost(costs, state, LOAD) / len(shop.machines)
    per_kwh = marginal_cost(costs, state, ENERGY) / 60
    rise, changed = 0.0, False
    for position in range(state.tally[0].low, settled + 1):
        index = state.trial.sequence[position]
        new, old = state.trial.lots[index], state.kept.lots[index]
        changed |= (new.end != old.end) | (new.before != old.before) | (new.option != old.option)
        if position < settled:
            rise += _new_delay(state, index)
        if new.change != old.change:
            longer = change_minutes(shop, new.change) - change_minutes(shop, old.change)
            rise += (per_change + per_load) * longer
        if new.option != old.option or new.quantity != old.quantity:
            drawn = new.work * shop.options[new.option].kw - old.work * shop.options[old.option].kw
            rise += per_load * (new.work - old.work) + per_kwh * drawn
            sooner = max(0.0, shop.options[old.option].wait - shop.options[new.option].wait)
            rise -= state.notes[index].delay_cost * sooner
    return rise if changed else inf


@inline
def _new_delay(state: AnnealState, index: int) -> float:
    """The cost of the delay that a lot adds to what its cause passed on."""
    delay_cost = state.notes[index].delay_cost
    if delay_cost == 0:
        return 0.0
    new, old = state.trial.lots, state.kept.lots
    delay, cause = new[index].end - old[index].end, old[index].cause
    return delay_cost * (delay if cause == NONE else delay - new[cause].end + old[cause].end)


@inner
def _keep(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    trial, tally, count = state.trial, state.tally[0], len(state.notes)
    copy_lots(trial, state.kept, tally.low, count)
    new, old, row = state.trial_floors, state.kept_floors, tally.low // tally.stride
    stations, units = row * len(trial.stations), row * len(trial.units)
    _copy(new.stations, stations, old.stations, stations, len(new.stations) - stations)
    _copy(new.units, units, old.units, units, len(new.units) - units)
    _copy(trial.stations, 0, state.kept.stations, 0, len(trial.stations))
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


@inner
def _save(schedule: Schedule, floors: Snapshots, row: int) -> None:
    stations, units = len(schedule.stations), len(schedule.units)
    _copy(schedule.stations, 0, floors.stations, row * stations, stations)
    _copy(schedule.units, 0, floors.units, row * units, units)


@inline
def _restore(floors: Snapshots, row: int, schedule: Schedule) -> None:
    stations, units = len(schedule.stations), len(schedule.units)
    _copy(floors.stations, row * stations, schedule.stations, 0, stations)
    _copy(floors.units, row * units, schedule.units, 0, units)


@inline
def _copy(source: Array, origin: int, target: Array, destination: int, count: int) -> None:
    for at in range(count):
        target[destination + at] = source[origin + at]
