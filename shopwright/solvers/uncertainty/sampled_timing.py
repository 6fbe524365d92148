"""Times a schedule in one sample after another, with the shop's evaluator.

These kernels write a sample's releases, due dates and weights into the shop, so each caller
brings a copy of its own.
"""

from math import exp, inf

from shopwright.solvers.jit.compiled import Array, Record, inline, inner, kernel, spliced
from shopwright.solvers.shop.kernels import (
    NONE,
    ON_TIME,
    Schedule,
    Shop,
    clear_floor,
    end_at,
    fit,
    last_lot,
    measure,
    occupy,
    place,
    run,
    time_sequence,
)
from shopwright.solvers.uncertainty.scenarios import MEANS, Scenarios


@kernel
def play_all(
    shop: Shop,
    schedule: Schedule,
    scenarios: Scenarios,
    in_turn: Array,
    measures: Array,
    ends: Array,
    on_time: Array,
    lapses: Array,
) -> None:
    """Fills a row of `measures` and of the jobs' `ends` for each sample, and counts `on_time`.

    `lapses` gets the part of each sample's excess that is past greatest waits and periods.
    """
    for sample in range(scenarios.count):
        play(shop, schedule, scenarios, sample, in_turn)
        lapses[sample] = schedule.ledger.totals[0].excess if shop.coupled else 0.0
        for name in range(len(schedule.measures)):
            measures[sample, name] = schedule.measures[name]
        for number in range(len(shop.jobs)):
            last = last_lot(shop, schedule, shop.jobs[number])
            if last != NONE:
                ends[sample, number] = end = schedule.lots[last].end
                on_time[number] += end <= shop.jobs[number].due + ON_TIME


@inner
def play(shop: Shop, schedule: Schedule, scenarios: Scenarios, sample: int, in_turn: Array) -> None:
    """`in_turn` marks the lots that no later lot may overtake at a tool. It may be empty."""
    set_terms(shop, scenarios, sample)
    if shop.coupled:
        _play_coupled(shop, schedule, scenarios, sample)
        return
    for at in range(len(shop.running)):
        lot = schedule.lots[shop.running[at]]
        lot.work = _work(shop, schedule, scenarios, sample, shop.running[at])
    clear_floor(shop, schedule)
    for position in range(len(schedule.sequence)):
        index = schedule.sequence[position]
        place_drawn(shop, schedule, scenarios, sample, index)
        if len(in_turn) and in_turn[index]:
            _bar_overtaking(shop, schedule, schedule.lots[index])
    measure(shop, schedule)


@spliced
def _play_coupled(shop: Shop, schedule: Schedule, scenarios: Scenarios, sample: int) -> None:
    """A sample keeps the loads, and the delays for greatest waits, that the means last gave."""
    for index in range(len(schedule.lots)):
        if schedule.lots[index].quantity:
            schedule.lots[index].work = _work(shop, schedule, scenarios, sample, index)
    time_sequence(shop, schedule, sample == MEANS, inf)
    measure(shop, schedule)


@inline
def set_terms(shop: Shop, scenarios: Scenarios, sample: int) -> None:
    width = len(scenarios.terms) // (scenarios.count + 1)
    for at in range((sample - MEANS) * width, (sample - MEANS + 1) * width):
        terms = scenarios.terms[at]
        job = shop.jobs[terms.job]
        job.due, job.weight, job.ideal_start = terms.due, terms.weight, terms.ideal_start
        for number in range(job.operation_from, job.operation_to):
            shop.operations[number].release = max(terms.release, scenarios.supplied[number])


@inline
def place_drawn(
    shop: Shop, schedule: Schedule, scenarios: Scenarios, sample: int, index: int
) -> None:
    """Places a lot. Nobody knows its time beforehand, so its window is chosen for its mean."""
    lot = schedule.lots[index]
    if not lot.quantity or shop.operations[lot.operation].running:
        place(shop, schedule, index)
        return
    option = shop.options[lot.option]
    work = _work(shop, schedule, scenarios, sample, index)
    lot.work = work if option.pausable else option.fixed + lot.quantity * option.each
    fit(shop, schedule, lot)
    if lot.work != work:
        lot.work = work
        _finish_unpausable(shop, schedule, lot, scenarios.horizon)
    occupy(shop, schedule, index)


@inner
def _finish_unpausable(shop: Shop, schedule: Schedule, lot: Record, horizon: float) -> None:
    """Work that overruns its window starts again in one that holds it, or pauses if none does."""
    option = shop.options[lot.option]
    _, end = run(shop, schedule, option.calendar, lot.start, lot.work, False)
    if end > horizon:
        _, end = run(shop, schedule, option.calendar, lot.start, lot.work, True)
    end_at(lot, option, end)


@inline
def _work(shop: Shop, schedule: Schedule, scenarios: Scenarios, sample: int, index: int) -> float:
    lot = schedule.lots[index]
    if sample == MEANS:
        return shop.options[lot.option].fixed + lot.quantity * shop.options[lot.option].each
    return _drawn_work(shop, scenarios, lot, sample * len(schedule.lots) + index)


@inline
def _drawn_work(shop: Shop, scenarios: Scenarios, lot: Record, at: int) -> float:
    luck = scenarios.luck[at]
    if luck.option != lot.option or luck.quantity != lot.quantity:
        option, how = shop.options[lot.option], scenarios.variations[lot.option]
        each = _outcome(scenarios, how.each_from, how.each_to, luck.each, option.each)
        fixed = _outcome(scenarios, how.fixed_from, how.fixed_to, luck.fixed, option.fixed)
        luck.work = (fixed + lot.quantity * each) * exp(how.sigma * (luck.normal - how.sigma / 2))
        luck.option, luck.quantity = lot.option, lot.quantity
    return luck.work


@inline
def _outcome(scenarios: Scenarios, first: int, end: int, number: float, certain: float) -> float:
    for at in range(first, end):
        if number <= scenarios.outcomes[at].cumulated:
            return scenarios.outcomes[at].value
    return certain


@inner
def _bar_overtaking(shop: Shop, schedule: Schedule, lot: Record) -> None:
    """To hand a tool's spare unit to a later lot, one would have to know when the next is free."""
    _keep_until(shop, schedule, shop.options[lot.option], lot.setup_start)
    if lot.change != NONE:
        _keep_until(shop, schedule, shop.changes[lot.change], lot.setup_start)


@inline
def _keep_until(shop: Shop, schedule: Schedule, user: Record, moment: float) -> None:
    for need in range(user.need_from, user.need_to):
        for unit in range(shop.needs[need].unit_from, shop.needs[need].unit_to):
            schedule.units[unit].free = max(schedule.units[unit].free, moment)
