"""Times a move from where it begins, and gives it up as soon as it is seen to cost too much."""

from math import inf

from shopwright.solvers.jit.compiled import Array, Record, inline, inner, only_for, spliced
from shopwright.solvers.shop.anneal_state import AnnealState, CostWeights, Snapshots, fetch_ahead
from shopwright.solvers.shop.arrays import (
    CHANGEOVER,
    ENERGY,
    EXCESS,
    LATE_ORDERS,
    LOAD,
    MAKESPAN,
    NONE,
    CoupledShop,
    Schedule,
    Shop,
)
from shopwright.solvers.shop.coupled.loads import form_loads
from shopwright.solvers.shop.coupled.timing import open_floor, time_loads
from shopwright.solvers.shop.critical import marginal_cost
from shopwright.solvers.shop.evaluator import change_for, change_minutes, place
from shopwright.solvers.shop.measures import measure

LEAD_IN, STRIDE = 32, 12
"""A move in a coupled shop is first judged so many lots past its reach, and then every STRIDE."""


@spliced
def retime(shop: Shop, state: AnnealState, costs: CostWeights, allowed: float) -> int:
    """Times and measures the trial. Returns where it gave up, or a position past the end."""
    _retime_plain(shop, state, costs, allowed)
    _retime_coupled(shop, state, costs, allowed)
    return int(state.tally[0].reached)


@only_for(CoupledShop)
def _retime_coupled(shop: Shop, state: AnnealState, costs: CostWeights, allowed: float) -> None:
    """Takes the ledger back to the move, or to where it has last been right, and goes on there.

    A greatest wait may put off lots before the move, which then count as part of it. A walk that
    keeps the coupling rules goes on keeping them: a broken wait is slow to time. So are chains
    that put one another off again and again, for which the walk has only so much patience.
    """
    trial, tally, count = state.trial, state.tally[0], len(state.notes)
    strict = allowed < inf and not state.kept.measures[EXCESS]
    tally.low = _border(shop, state, costs)
    first, tally.booked = min(tally.low, tally.booked), tally.low
    if first == 0:
        open_floor(shop, trial)
    totals = trial.ledger.totals[0]
    totals.tolerated = totals.patience = inf
    form_loads(shop, trial, first, count)
    time_loads(shop, trial, first, tally.low, True)
    totals.tolerated, totals.earliest = 0.0 if strict else inf, count
    totals.redone, totals.patience = 0.0, tally.patience
    first, end, rise = tally.low, count, -inf
    if strict and costs.screens:
        end = min(count, max(tally.high, tally.reach) + LEAD_IN)
    spare = costs.levels[MAKESPAN] - state.kept.measures[MAKESPAN]
    allowed -= marginal_cost(costs, state, MAKESPAN) * spare
    while True:
        time_loads(shop, trial, first, end, True)
        tally.reached, tally.redone = end, totals.redone
        if totals.earliest < tally.low:
            tally.low, tally.booked = totals.earliest, 0
        if totals.excess == inf:
            return
        if end == count:
            break
        if rise == -inf:
            first, rise = end - 1, _rise_so_far(shop, state, costs, end - 1)
        for position in range(first, end):
            rise += _new_delay(state, trial.sequence[position])
        if rise == inf or rise > allowed + 1e-6:
            return
        first, end = end, min(count, end + STRIDE)
    measure(shop, trial)
    tally.reached = count + 1


@inline
def _border(shop: Shop, state: AnnealState, costs: CostWeights) -> int:
    """The last position up to the move from which the timing can go on.

    It cuts no load in two, before the move or after it, and no earlier lot was put off for a later.
    """
    border = int(state.tally[0].low)
    for schedule in (state.kept, state.trial):
        if costs.defers or len(shop.couplings.oven_options):
            border = _border_in(shop, state, schedule, border)
    return border


@inner
def _border_in(shop: Shop, state: AnnealState, schedule: Schedule, latest: int) -> int:
    joined, unled = schedule.ledger.latest, 0
    for machine in range(len(joined)):
        joined[machine] = False
    for position in range(len(schedule.sequence) - 1, 0, -1):
        lot = schedule.lots[schedule.sequence[position]]
        if (lot.joins or joined[lot.machine]) and _is_placed(shop, lot):
            unled += lot.joins - joined[lot.machine]
            joined[lot.machine] = lot.joins
        if not (position > latest or unled or state.notes[state.kept.sequence[position]].crossed):
            return position
    return 0


@inline
def _is_placed(shop: Shop, lot: Record) -> bool:
    return lot.quantity > 0 and not shop.operations[lot.operation].running


@only_for(Shop)
def _retime_plain(shop: Shop, state: AnnealState, costs: CostWeights, allowed: float) -> None:
    """Goes on from the last snapshot before the move.

    Past the lots that the move set free, a delay can only be passed on. So the delays along the
    kept schedule's critical paths, and past its slacks, add up to an estimate of the rise in cost
    that only grows. It is a true lower bound, unless a calendar or a tool with several units can
    absorb a delay. A move that changes no lot's times or turn is given up too.
    """
    trial, kept, tally = state.trial, state.kept, state.tally[0]
    count, stride = len(trial.sequence), tally.stride
    screens = costs.screens and allowed < inf
    settled = max(tally.high, tally.reach, tally.opaque) if screens else count
    per_minute = marginal_cost(costs, state, MAKESPAN)
    spare = costs.levels[MAKESPAN] - kept.measures[MAKESPAN]
    rise = 0.0
    row = tally.low // stride
    _restore(state.kept_floors, row, trial)
    for first in range(row * stride, count, stride):
        save_floor(trial, state.trial_floors, row)
        row += 1
        for position in range(first, min(first + stride, count)):
            index = trial.sequence[position]
            fetch_ahead(shop, state, position, 1)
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
                tally.reached = position + 1
                return
    measure(shop, trial)
    tally.reached = count + 1


@inline
def _last_relieved(shop: Shop, state: AnnealState) -> int:
    """The last position past the move whose lot has an easier changeover, after a moved one.

    The trial has been timed as far as the move goes.
    """
    lots, sequence, tally = state.trial.lots, state.trial.sequence, state.tally[0]
    last = NONE
    for moved in range(tally.low, tally.high + 1):
        index = sequence[moved]
        new, old, follower = lots[index], state.kept.lots[index], state.notes[index].next
        station = state.trial.stations[new.machine]
        if station.lot != index:
            continue
        was_last = follower == NONE or lots[follower].position > tally.high
        if was_last and new.option == old.option and old.quantity > 0:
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
    rise, changed = -_fines_spared(shop, state, costs, settled), False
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
            rise -= state.notes[index].delay_cost * _sooner(shop, state, index)
    return rise if changed else inf


@inline
def _fines_spared(shop: Shop, state: AnnealState, costs: CostWeights, settled: int) -> float:
    """The most that the lots up to that position can save by bringing late orders in on time.

    Under a limit on late orders that saves nothing, and only makes room for others to be late.
    """
    tally, price, hope = state.tally[0], marginal_cost(costs, state, LATE_ORDERS), 0.0
    for position in range(tally.low, settled + 1 if price else 0):
        index = state.trial.sequence[position]
        if state.notes[index].hope:
            gained = max(0.0, -_own_delay(state, index)) + _sooner(shop, state, index)
            hope += state.notes[index].hope * gained
    above = state.kept.measures[LATE_ORDERS] - costs.levels[LATE_ORDERS]
    spared = min(hope, price * above) if hope else 0.0
    tally.credit = hope - spared
    return spared


@inline
def _sooner(shop: Shop, state: AnnealState, index: int) -> float:
    """By how much a lot's new option shortens the wait that follows it."""
    new, old = state.trial.lots[index].option, state.kept.lots[index].option
    return max(0.0, shop.options[old].wait - shop.options[new].wait)


@inline
def _new_delay(state: AnnealState, index: int) -> float:
    """The cost of the delay that a lot adds to what its cause passed on, or of being late now."""
    note, tally, cost = state.notes[index], state.tally[0], 0.0
    late = state.trial.lots[index].end - note.due
    if late > 0:
        forgiven = min(note.fine, tally.credit)
        tally.credit -= forgiven
        cost = note.fine - forgiven + note.late_cost * late
    return cost + note.delay_cost * _own_delay(state, index) if note.delay_cost else cost


@inline
def _own_delay(state: AnnealState, index: int) -> float:
    new, old = state.trial.lots, state.kept.lots
    delay, cause = new[index].end - old[index].end, old[index].cause
    return delay if cause == NONE else delay - new[cause].end + old[cause].end


@inline
def keep_floors(state: AnnealState) -> None:
    """Makes the trial's snapshots the kept schedule's, from the move on."""
    trial, tally = state.trial, state.tally[0]
    new, old, row = state.trial_floors, state.kept_floors, tally.low // tally.stride
    stations, units = row * len(trial.stations), row * len(trial.units)
    _copy(new.stations, stations, old.stations, stations, len(new.stations) - stations)
    _copy(new.units, units, old.units, units, len(new.units) - units)
    _copy(trial.stations, 0, state.kept.stations, 0, len(trial.stations))
    tally.booked = len(trial.sequence)


@inner
def save_floor(schedule: Schedule, floors: Snapshots, row: int) -> None:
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
