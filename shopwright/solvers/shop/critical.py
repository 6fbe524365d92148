"""Which lots the cost depends on, and by how much."""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.anneal_state import AnnealState, CostWeights, fetch_ahead
from shopwright.solvers.shop.arrays import (
    CHANGEOVER,
    COST,
    EPSILON,
    EXCESS,
    FLOW_TIME,
    LATE_ORDERS,
    MAKESPAN,
    MAX_TARDINESS,
    NONE,
    PENALTY,
    TARDINESS,
    Shop,
)
from shopwright.solvers.shop.measures import ON_TIME, last_lot


@inline
def marginal_cost(costs: CostWeights, state: AnnealState, name: int) -> float:
    """What one more unit of a measure costs in the kept schedule, by itself and in sums."""
    cost = _own_cost(costs, state, name)
    for at in range(len(costs.sums)):
        term = costs.sums[at]
        if term.measure == name:
            cost += term.weight * _own_cost(costs, state, term.into)
    return cost


@inline
def _own_cost(costs: CostWeights, state: AnnealState, name: int) -> float:
    return costs.weights[name] if state.kept.measures[name] >= costs.levels[name] else 0.0


@inner
def survey(shop: Shop, state: AnnealState, costs: CostWeights) -> None:
    """Takes notes on the kept schedule, going back from each costly end along its causes."""
    lots, notes, tally = state.kept.lots, state.notes, state.tally[0]
    makespan = state.kept.measures[MAKESPAN]
    for index in range(len(lots)):
        note = notes[index]
        note.delay_cost = note.hope = 0.0
        note.slack, note.due = makespan - lots[index].end, inf
        note.critical, note.next, note.reach = False, NONE, 0
    longest = makespan - ON_TIME if marginal_cost(costs, state, MAKESPAN) else inf
    for number in range(len(shop.jobs)):
        last = last_lot(shop, state.kept, shop.jobs[number])
        if last != NONE:
            note = notes[last]
            _note_end(shop, state, costs, number, last)
            note.critical = note.delay_cost + note.hope > 0 or lots[last].end >= longest
    if shop.coupled and state.kept.measures[EXCESS]:
        for index in range(len(lots)):
            notes[index].critical |= state.trial.ledger.ties[index].excess > 0
    recalled = NONE
    for position in range(len(lots) if costs.defers else 0):
        index = state.kept.sequence[position]
        notes[index].crossed = recalled >= position
        recalled = max(recalled, state.trial.ledger.ties[index].recalled)
    critical = blocked = tally.opaque = 0
    minds_changes = marginal_cost(costs, state, CHANGEOVER) > 0
    for position in range(len(lots) - 1, -1, -1):
        index = state.kept.sequence[position]
        lot, note = lots[index], notes[index]
        fetch_ahead(shop, state, position, -1)
        if lot.before != NONE:
            before = notes[lot.before]
            before.next, before.reach = index, max(before.reach, position)
        if longest < inf and lot.quantity:
            _pass_slack(shop, state, lot, note.slack)
        if note.critical:
            state.critical[critical] = index
            critical += 1
            if lot.cause != NONE:
                cause = notes[lot.cause]
                cause.critical = True
                cause.delay_cost += note.delay_cost
                cause.hope += note.hope
                if is_blocked(shop, state, index):
                    cause.reach = max(cause.reach, position)
                    state.blocked[blocked] = index
                    blocked += 1
                if not shop.coupled and _waits_for_a_changeover(lot, lots[lot.cause]):
                    tally.opaque = max(tally.opaque, position)
        elif minds_changes and lot.change != NONE:
            state.critical[critical], state.blocked[blocked] = index, index
            critical, blocked = critical + 1, blocked + 1
    tally.critical, tally.blocked = critical, blocked


@inline
def is_blocked(shop: Shop, state: AnnealState, index: int) -> bool:
    """Whether a lot waited for a machine or a tool, and not for its own pieces."""
    lot = state.kept.lots[index]
    if lot.cause == NONE:
        return False
    operation = shop.operations[lot.operation]
    for link in range(operation.earlier_from, operation.earlier_to):
        if shop.links[link] == lot.cause:
            return False
    return True


@inline
def _waits_for_a_changeover(lot: Record, cause: Record) -> bool:
    """Whether a lot waited only for a tool that its cause's changeover had."""
    for_pieces = lot.start >= cause.handover > lot.setup_end - EPSILON
    return cause.end > lot.setup_start + EPSILON and not for_pieces


@inline
def _note_end(shop: Shop, state: AnnealState, costs: CostWeights, number: int, last: int) -> None:
    """Notes with a job's last lot what an earlier or later end would do to the cost."""
    job, note, end = shop.jobs[number], state.notes[last], state.kept.lots[last].end
    fine = job.weight * marginal_cost(costs, state, LATE_ORDERS)
    if max(end, job.settled) <= job.due + ON_TIME:
        note.due, note.fine = job.due + ON_TIME, fine
        note.late_cost = job.weight * marginal_cost(costs, state, TARDINESS)
    elif end > job.due + ON_TIME:
        note.hope = fine / (end - job.due - ON_TIME)
    note.delay_cost = _delay_cost(costs, state, job, end)
    if len(shop.charges):
        note.delay_cost += _charged(shop, costs, state, number, end)


@inline
def _delay_cost(costs: CostWeights, state: AnnealState, job: Record, end: float) -> float:
    delay_cost = costs.weights[EXCESS] if end > job.limit + ON_TIME else 0.0
    late = end - job.due
    if late > ON_TIME:
        slope = (
            marginal_cost(costs, state, TARDINESS) + marginal_cost(costs, state, PENALTY) * 2 * late
        )
        delay_cost += job.weight * slope
        if late >= state.kept.measures[MAX_TARDINESS]:
            delay_cost += marginal_cost(costs, state, MAX_TARDINESS)
    return delay_cost


@inline
def _charged(shop: Shop, costs: CostWeights, state: AnnealState, number: int, end: float) -> float:
    """What a minute's delay of a job's end adds through flow time and cost."""
    charge, due = shop.charges[number], shop.jobs[number].due
    money = charge.late + charge.holding if end > due + ON_TIME else charge.holding * (due == inf)
    return marginal_cost(costs, state, FLOW_TIME) + money * marginal_cost(costs, state, COST)


@inline
def _pass_slack(shop: Shop, state: AnnealState, lot: Record, slack: float) -> None:
    lots, notes = state.kept.lots, state.notes
    operation = shop.operations[lot.operation]
    for link in range(operation.earlier_from, operation.earlier_to):
        earlier = shop.links[link]
        notes[earlier].slack = min(notes[earlier].slack, slack + lot.start - lots[earlier].handover)
    slack += lot.start - lot.setup_end + lot.setup_start
    if lot.before != NONE:
        notes[lot.before].slack = min(notes[lot.before].slack, slack - lots[lot.before].end)
    if lot.cause != NONE and lot.cause != lot.before and lot.setup_start >= lots[lot.cause].end:
        notes[lot.cause].slack = min(notes[lot.cause].slack, slack - lots[lot.cause].end)
