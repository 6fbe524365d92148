"""Reorders a sequence so that lots use the gaps that others leave on machines and tools.

The evaluator only appends, so one move can leave gaps that would take many more to close. Packing
takes the sequence as a list of priorities, and gives each lot the first gap that holds it. Its
times are a sketch, which yields a new sequence and no more: the evaluator then times that.

Backwards, the same is done on a mirrored clock, from the times at which the orders have to end.
The lots that can wait then stand later, and a second pass forwards lets the others overtake them.

Loads stay together, and work waits for its operators in a pass forwards. The other rules of a
coupled shop are left to the evaluator.
"""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner, only_for
from shopwright.solvers.shop.anneal_state import AnnealState, fetch_ahead
from shopwright.solvers.shop.arrays import EPSILON, MAKESPAN, NONE, CoupledShop, Shop
from shopwright.solvers.shop.coupled.duties import take_up_work
from shopwright.solvers.shop.coupled.loads import form_loads
from shopwright.solvers.shop.coupled.operators import book_noted, perform
from shopwright.solvers.shop.coupled.timing import open_floor
from shopwright.solvers.shop.evaluator import change_for, change_minutes, clear_floor, run
from shopwright.solvers.shop.placing import latest_start
from shopwright.solvers.shop.sequence import sort_by_keys

LOOK_BACK = 16
"""A lot looks for a gap among so many of the last bookings of a machine or tool."""


@inner
def pack(shop: Shop, state: AnnealState, passes: int) -> None:
    """Packs the trial forwards, backwards and so on in turn."""
    spans, count = state.sketch.spans, len(state.notes)
    clear_floor(shop, state.trial)
    for turn in range(passes):
        backwards = turn % 2 == 1
        _sketch(shop, state, backwards)
        for index in range(count):
            span = spans[index]
            by_end = span.end if turn + 1 < passes else span.start
            state.keys[index] = -span.end if backwards and span.end > -inf else by_end
        sort_by_keys(shop, state)
    state.tally[0].low, state.tally[0].high = 0, count - 1


@inline
def _sketch(shop: Shop, state: AnnealState, backwards: bool) -> None:
    """Gives each lot in turn its span. Backwards, the spans of a pass forwards must be there."""
    trial, spans, count = state.trial, state.sketch.spans, len(state.notes)
    if backwards:
        _set_deadlines(shop, state)
    _open_coupled(shop, state)
    used = _open_lanes(shop, state, backwards)
    for step in range(count):
        position = count - 1 - step if backwards else step
        fetch_ahead(shop, state, position, -1 if backwards else 1)
        index = trial.sequence[position]
        lot, span = trial.lots[index], spans[index]
        operation = shop.operations[lot.operation]
        if not lot.quantity or (operation.running and backwards):
            span.start = span.end = -inf
        elif operation.running:
            span.start, span.end = lot.start, lot.end
        elif not lot.joins:
            ready, mate = -inf, index
            while mate != NONE:
                ready = max(ready, _ready(shop, state, trial.lots[mate], backwards))
                mate = trial.ledger.ties[mate].mate if shop.coupled else NONE
            _take_up(shop, state, index)
            used = _book(shop, state, index, ready, used, backwards)
            _book_coupled(shop, state, index, backwards)


@only_for(CoupledShop)
def _open_coupled(shop: Shop, state: AnnealState) -> None:
    open_floor(shop, state.trial)
    form_loads(shop, state.trial, 0, len(state.notes))


@only_for(CoupledShop)
def _take_up(shop: Shop, state: AnnealState, lead: int) -> None:
    take_up_work(shop, state.trial, lead)


@only_for(CoupledShop)
def _staff(shop: Shop, state: AnnealState, lot: Record, time: float) -> None:
    """Gives the lot whose work was taken up the first times at which it has operators."""
    totals = state.trial.ledger.totals[0]
    totals.noted = totals.booked
    lot.start, lot.end = perform(shop, state.trial, time, lot.work, lot.operator)


@only_for(CoupledShop)
def _book_coupled(shop: Shop, state: AnnealState, lead: int, backwards: bool) -> None:
    """Books the operators of a load, and gives all its lots the span of the first."""
    trial, spans = state.trial, state.sketch.spans
    if trial.ledger.duty[0].crew and not backwards:
        if trial.lots[lead].start != spans[lead].start:
            _staff(shop, state, trial.lots[lead], spans[lead].start)
        book_noted(trial)
    mate = trial.ledger.ties[lead].mate
    while mate != NONE:
        spans[mate] = spans[lead]
        mate = trial.ledger.ties[mate].mate


@inline
def _set_deadlines(shop: Shop, state: AnnealState) -> None:
    """A job may end as it does, or when it is due if that is later."""
    sketch, makespan = state.sketch, state.kept.measures[MAKESPAN]
    for number in range(len(shop.jobs)):
        job = shop.jobs[number]
        end = min(job.due, job.limit, makespan)
        for link in range(job.last_from, job.last_to):
            end = max(end, sketch.spans[shop.links[link]].end)
        sketch.deadlines[number] = end


@inline
def _open_lanes(shop: Shop, state: AnnealState, backwards: bool) -> int:
    """Gives each machine and each unit of a tool a first slot, which ends when it falls free."""
    trial, sketch, machines = state.trial, state.sketch, len(shop.machines)
    for lane in range(len(sketch.last)):
        slot = sketch.slots[lane]
        sketch.last[lane] = lane
        slot.start, slot.end, slot.family = -inf, -inf, NONE
        if not backwards and lane < machines:
            slot.end, slot.family = trial.stations[lane].free, trial.stations[lane].family
        elif not backwards:
            slot.end = trial.units[lane - machines].free
    return len(sketch.last)


@inline
def _ready(shop: Shop, state: AnnealState, lot: Record, backwards: bool) -> float:
    operation, spans = shop.operations[lot.operation], state.sketch.spans
    if backwards:
        ready = -state.sketch.deadlines[operation.job]
        for link in range(operation.later_from, operation.later_to):
            ready = max(ready, spans[shop.links[link]].end + shop.options[lot.option].wait)
        return ready
    ready = max(operation.release, lot.hold)
    for link in range(operation.earlier_from, operation.earlier_to):
        earlier = shop.links[link]
        ready = max(ready, spans[earlier].end + shop.options[state.trial.lots[earlier].option].wait)
    return ready


@inline
def _book(
    shop: Shop, state: AnnealState, index: int, ready: float, used: int, backwards: bool
) -> int:
    """Gives a lot the first span in which it has its machine and tools. Counts the `used` slots.

    Where lots need so many tools that slots run short, the last ones go without.
    """
    lot, sketch = state.trial.lots[index], state.sketch
    option, span, own = shop.options[lot.option], sketch.spans[index], sketch.slots[used]
    own.family, own.machine = option.family, option.machine
    while True:
        own.start, own.end, after = _first_gap(shop, state, lot.machine, lot, own, ready, backwards)
        ready = own.start
        for need in range(option.need_from, option.need_to):
            ready = max(ready, _first_unit(shop, state, need, lot, own, backwards)[0])
        if not ready > own.start + EPSILON:
            break
    span.start, span.end = own.start, own.end
    if not option.unlimited:
        _insert(state, lot.machine, used, after)
    used += 1
    for need in range(option.need_from, option.need_to):
        start, lane, after = _first_unit(shop, state, need, lot, own, backwards)
        if start <= own.start + EPSILON and used + len(state.notes) < len(sketch.slots):
            sketch.slots[used] = own
            _insert(state, lane, used, after)
            used += 1
    return used


@inner
def _first_unit(
    shop: Shop, state: AnnealState, need: int, lot: Record, own: Record, backwards: bool
) -> tuple[float, int, int]:
    """When, from its `own` slot on, a lot can first have a tool, in which lane, and before what."""
    soonest, chosen, ahead_of = inf, NONE, NONE
    for unit in range(shop.needs[need].unit_from, shop.needs[need].unit_to):
        lane = len(shop.machines) + unit
        start, _, after = _first_gap(shop, state, lane, lot, own, own.start, backwards)
        if start < soonest:
            soonest, chosen, ahead_of = start, lane, after
        if start <= own.start:
            break
    return soonest, chosen, ahead_of


@inline
def _first_gap(
    shop: Shop,
    state: AnnealState,
    lane: int,
    lot: Record,
    own: Record,
    ready: float,
    backwards: bool,
) -> tuple[float, float, int]:
    """A lot's first start and end in a lane, and the slot that would follow it, or NONE."""
    slots, at = state.sketch.slots, state.sketch.last[lane]
    changes = len(shop.changes) > 0 and lane < len(shop.machines)
    first, last, ahead_of, after, until = inf, inf, NONE, NONE, inf
    for _ in range(LOOK_BACK):
        slot = slots[at]
        if max(ready, slot.end) + lot.work <= until:
            start = max(ready, slot.end + (_change(shop, slot, own, backwards) if changes else 0.0))
            end = start + lot.work
            if shop.options[lot.option].calendar != NONE or shop.coupled:
                start, end = _on_calendar(shop, state, lot, start, backwards)
            if changes and after != NONE:
                until -= _change(shop, own, slots[after], backwards)
            if end <= until:
                first, last, ahead_of = start, end, after
        if not slot.start >= ready + lot.work or at == lane:
            break
        after, at, until = at, slot.before, slot.start
    return first, last, ahead_of


@inline
def _change(shop: Shop, one: Record, other: Record, backwards: bool) -> float:
    """The minutes of the changeover between two slots of a machine."""
    before, after = (other, one) if backwards else (one, other)
    return 0.0 if after.family == NONE else change_minutes(shop, change_for(shop, before, after))


@inner
def _on_calendar(
    shop: Shop, state: AnnealState, lot: Record, time: float, backwards: bool
) -> tuple[float, float]:
    option = shop.options[lot.option]
    if shop.coupled and state.trial.ledger.duty[0].crew and not backwards:
        _staff(shop, state, lot, time)
        return lot.start, lot.end
    if not backwards:
        return run(shop, state.trial, option.calendar, time, lot.work, option.pausable)
    run(shop, state.trial, option.calendar, -time, EPSILON, True)  # It brings the cursor near.
    start = latest_start(shop, state.trial, option.calendar, -time, lot.work)
    return time, max(-start, time + lot.work)


@inline
def _insert(state: AnnealState, lane: int, slot: int, after: int) -> None:
    slots, last = state.sketch.slots, state.sketch.last
    if after == NONE:
        slots[slot].before, last[lane] = last[lane], slot
    else:
        slots[slot].before, slots[after].before = slots[after].before, slot
