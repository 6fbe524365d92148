"""Has a fitted load take its machine, tools and operators, and takes that back again."""

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import NONE, Schedule, Shop
from shopwright.solvers.shop.coupled.operators import book_noted, cancel_from
from shopwright.solvers.shop.evaluator import among, take_machine, take_unit
from shopwright.solvers.shop.money import bill


@inner
def occupy_load(shop: Shop, schedule: Schedule, lead: int, position: int) -> None:
    """Books the load that was fitted last, as the one at that position."""
    ledger, first = schedule.ledger, schedule.lots[lead]
    tie, station = ledger.ties[lead], schedule.stations[first.machine]
    _enter(schedule, lead, position)
    index, kw = lead, 0.0
    while index != NONE:
        option = shop.options[schedule.lots[index].option]
        kw = max(kw, option.kw)
        take_machine(station, option, index, first.end)
        for need in range(option.need_from, option.need_to):
            _take(schedule, shop.needs[need], first.setup_start, first.end, index)
        index = ledger.ties[index].mate
    if first.change != NONE:
        change = shop.changes[first.change]
        station.changing += change.minutes
        for need in range(change.need_from, change.need_to):
            if not among(shop.needs, need, shop.options[first.option]):
                _take(schedule, shop.needs[need], first.setup_start, first.setup_end, lead)
    station.first = min(station.first, first.start)
    station.worked += tie.minutes
    station.kwh += tie.minutes * kw / 60
    for at in range(tie.work_from, tie.work_to if len(shop.tariff) else 0):
        paid, unpriced = bill(shop, ledger.stretches[at].start, ledger.stretches[at].end)
        station.paid += (kw - shop.machines[first.machine].idle_kw) * paid
        station.unpriced += unpriced
    book_noted(schedule)
    ledger.totals[0].excess += tie.excess


@inline
def _enter(schedule: Schedule, lead: int, position: int) -> None:
    ledger, totals = schedule.ledger, schedule.ledger.totals[0]
    entry = ledger.entries[totals.entries]
    entry.position, entry.lead, entry.machine = position, lead, schedule.lots[lead].machine
    entry.excess, entry.booked, entry.units = totals.excess, totals.booked, totals.units
    ledger.stations[totals.entries] = schedule.stations[entry.machine]
    totals.entries += 1


@inner
def _take(schedule: Schedule, need: Record, start: float, end: float, lot: int) -> None:
    totals = schedule.ledger.totals[0]
    for place in range(need.unit_from, need.unit_to):
        saved, unit = schedule.ledger.units[totals.units], schedule.units[place]
        saved.free, saved.lot, saved.place = unit.free, unit.lot, place
        totals.units += 1
    take_unit(schedule.units, need, start, end, lot)


@inner
def take_back(schedule: Schedule, position: int) -> None:
    """Puts the floor as it was before the loads from that position on were placed."""
    ledger, totals = schedule.ledger, schedule.ledger.totals[0]
    while totals.entries and ledger.entries[totals.entries - 1].position >= position:
        totals.entries -= 1
        entry = ledger.entries[totals.entries]
        schedule.stations[entry.machine] = ledger.stations[totals.entries]
        for at in range(totals.units - 1, entry.units - 1, -1):
            saved = ledger.units[at]
            unit = schedule.units[saved.place]
            unit.free, unit.lot = saved.free, saved.lot
        totals.units, totals.excess = entry.units, entry.excess
        cancel_from(schedule, entry.booked)
