"""The earliest times of one load, after all that has been placed."""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner, spliced
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.duties import take_up_change, take_up_work
from shopwright.solvers.shop.coupled.loads import demand
from shopwright.solvers.shop.coupled.operators import perform
from shopwright.solvers.shop.coupled.transfers import fed_from, in_batches
from shopwright.solvers.shop.evaluator import among, change_for, end_at


@inner
def fit_load(shop: Shop, schedule: Schedule, lead: int) -> None:
    """Gives the lots of a load their times, and notes its stretches. It takes nothing yet."""
    lot, tie, totals = schedule.lots[lead], schedule.ledger.ties[lead], schedule.ledger.totals[0]
    station, duty = schedule.stations[lot.machine], schedule.ledger.duty[0]
    totals.noted = tie.change_from = totals.booked
    tie.excess = tie.gap = 0.0
    lot.before, lot.change = station.lot, change_for(shop, station, shop.options[lot.option])
    free, lot.cause = _tools_free(shop, schedule, lead, station.free, station.lot)
    if lot.change != NONE:
        free = _change_over(shop, schedule, lead, free)
    tie.work_from = totals.noted
    take_up_work(shop, schedule, lead)
    lot.start, end = _work(shop, schedule, lead, _ready(shop, schedule, lead, free))
    tie.work_to = totals.noted
    if duty.blocker != NONE:
        lot.cause, tie.gap = duty.blocker, -inf
    if lot.change == NONE:
        lot.setup_start = lot.setup_end = lot.start
    share_times(shop, schedule, lead, end)


@inline
def _tools_free(
    shop: Shop, schedule: Schedule, lead: int, free: float, blocker: int
) -> tuple[float, int]:
    """When a load can have the tools of its lots and its changeover, and who has them last."""
    index, change = lead, schedule.lots[lead].change
    while index != NONE:
        option = shop.options[schedule.lots[index].option]
        for need in range(option.need_from, option.need_to):
            unit = _last_unit(shop, schedule, lead, shop.needs[need])
            if unit.free > free:
                free, blocker = unit.free, unit.lot
        index = schedule.ledger.ties[index].mate
    if change != NONE:
        for need in range(shop.changes[change].need_from, shop.changes[change].need_to):
            unit = _last_unit(shop, schedule, lead, shop.needs[need])
            if unit.free > free:
                free, blocker = unit.free, unit.lot
    return free, blocker


@inner
def _last_unit(shop: Shop, schedule: Schedule, lead: int, need: Record) -> Record:
    """Of the units of a tool that a load takes, the last to fall free. Too few are an excess."""
    lot, count = schedule.lots[lead], demand(shop, schedule, lead, need)
    if lot.change != NONE:
        change, option = shop.changes[lot.change], shop.options[lot.option]
        for at in range(change.need_from, change.need_to):
            same = shop.needs[at].unit_from == need.unit_from
            count += same and not among(shop.needs, at, option)
    if need.unit_from + count > need.unit_to:
        schedule.ledger.ties[lead].excess += 1.0 + lot.work
    return schedule.units[min(need.unit_from + count, need.unit_to) - 1]


@spliced
def _change_over(shop: Shop, schedule: Schedule, lead: int, free: float) -> float:
    lot, tie = schedule.lots[lead], schedule.ledger.ties[lead]
    tie.gap, free = shop.changes[lot.change].minutes, max(free, shop.options[lot.option].setup_from)
    take_up_change(shop, schedule, lead)
    lot.setup_start, lot.setup_end = perform(shop, schedule, free, tie.gap, lot.setter)
    if schedule.ledger.duty[0].blocker != NONE:
        lot.cause, tie.gap = schedule.ledger.duty[0].blocker, -inf
    return lot.setup_end


@inline
def _ready(shop: Shop, schedule: Schedule, lead: int, time: float) -> float:
    """When, from that time on, all of a load may start. The last to hinder it is its cause."""
    first, ties, index = schedule.lots[lead], schedule.ledger.ties, lead
    while index != NONE:
        lot = schedule.lots[index]
        operation = shop.operations[lot.operation]
        held = max(lot.hold, ties[index].deferred, shop.couplings.terms[lot.option].opens)
        if max(held, operation.release) > time + EPSILON:
            first.cause = NONE
        time = max(time, held, operation.release)
        for link in range(operation.earlier_from, operation.earlier_to):
            giver = schedule.lots[shop.links[link]]
            if not giver.quantity or giver.handover <= time:
                continue
            ready, gap = giver.handover, giver.handover - giver.end
            if in_batches(shop, schedule, link):
                ready, gap = fed_from(shop, schedule, index, link, time), -inf
            if ready > time + EPSILON:
                first.cause, ties[lead].gap = shop.links[link], gap
            time = ready
        index = ties[index].mate
    return time


@spliced
def _work(shop: Shop, schedule: Schedule, lead: int, earliest: float) -> tuple[float, float]:
    """Nobody knows a drawn time beforehand, so a window without a pause is chosen for the mean.

    Work that overruns it starts again in one that holds it, or pauses if none does.
    """
    ledger, chosen = schedule.ledger, schedule.lots[lead].operator
    tie, duty = ledger.ties[lead], ledger.duty[0]
    mean = tie.minutes if duty.pausable else _mean_minutes(shop, schedule, lead)
    start, end = perform(shop, schedule, earliest, mean, chosen)
    if mean != tie.minutes:
        for pausable in range(2):
            duty.pausable, ledger.totals[0].noted = pausable, tie.work_from
            _, end = perform(shop, schedule, start, tie.minutes, chosen)
            if end <= shop.couplings.horizon:
                break
    return start, end


@inline
def _mean_minutes(shop: Shop, schedule: Schedule, index: int) -> float:
    minutes = 0.0
    while index != NONE:
        lot = schedule.lots[index]
        option = shop.options[lot.option]
        minutes = max(minutes, option.fixed + lot.quantity * option.each)
        index = schedule.ledger.ties[index].mate
    return minutes


@inline
def share_times(shop: Shop, schedule: Schedule, lead: int, end: float) -> None:
    """Gives a load's lots the times of its first. Each follows the one before on the machine."""
    first, ties, index, before = schedule.lots[lead], schedule.ledger.ties, lead, NONE
    while index != NONE:
        lot = schedule.lots[index]
        end_at(lot, shop.options[lot.option], end)
        if index != lead:
            lot.setup_start, lot.setup_end = first.setup_start, first.setup_end
            lot.start, lot.cause, lot.before, lot.change = first.start, first.cause, before, NONE
        lapsed = lot.start - shop.couplings.terms[lot.option].closes
        if lapsed > -2 * EPSILON:
            ties[lead].excess += 1.0 + lapsed
        before, index = index, ties[index].mate
