"""The work or changeover that is being timed, and when all that it needs is open."""

from math import inf

from shopwright.solvers.jit.compiled import Record, inline, inner
from shopwright.solvers.shop.arrays import EPSILON, NONE, Schedule, Shop


@inner
def take_up_work(shop: Shop, schedule: Schedule, lead: int) -> None:
    """Makes a load's work the duty. It has the calendars and needs the skills of all its lots."""
    ledger, index = schedule.ledger, lead
    duty, tie = _blank_duty(schedule, lead), ledger.ties[lead]
    tie.minutes = 0.0
    while index != NONE:
        lot = schedule.lots[index]
        option, terms = shop.options[lot.option], shop.couplings.terms[lot.option]
        tie.minutes = max(tie.minutes, lot.work)
        duty.pausable &= option.pausable
        _add_calendar(schedule, option.calendar)
        if terms.crew_from < terms.crew_to:
            _call_crew(shop, schedule, terms.crew_from, terms.crew_to)
            duty.share = max(duty.share, terms.share)
        index = ledger.ties[index].mate


@inner
def take_up_change(shop: Shop, schedule: Schedule, lead: int) -> None:
    """Makes a load's changeover the duty."""
    lot = schedule.lots[lead]
    duty, change = _blank_duty(schedule, lead), shop.changes[lot.change]
    _add_calendar(schedule, shop.change_calendars[change.kit * len(shop.machines) + lot.machine])
    _call_crew(shop, schedule, change.crew_from, change.crew_to)
    duty.share = 1.0


@inline
def _blank_duty(schedule: Schedule, lead: int) -> Record:
    duty = schedule.ledger.duty[0]
    duty.lead, duty.blocker, duty.pausable = lead, NONE, True
    duty.calendars = duty.crew = 0
    duty.share = 0.0
    return duty


@inline
def _add_calendar(schedule: Schedule, calendar: int) -> None:
    duty, calendars = schedule.ledger.duty[0], schedule.ledger.calendars
    known = calendar == NONE
    for at in range(duty.calendars):
        known |= calendars[at] == calendar
    if not known:
        calendars[duty.calendars] = calendar
        duty.calendars += 1


@inline
def _call_crew(shop: Shop, schedule: Schedule, first: int, end: int) -> None:
    """Makes a range of `crews` the duty's crew, less any who lack a skill that it needs already."""
    duty, crew = schedule.ledger.duty[0], schedule.ledger.crew
    count = 0
    for at in range(duty.crew or end - first):
        person = crew[at] if duty.crew else shop.couplings.crews[first + at]
        if not duty.crew or is_among(shop, person, first, end):
            crew[count] = person
            count += 1
    duty.crew = count


@inline
def is_among(shop: Shop, person: int, first: int, end: int) -> bool:
    found = False
    for at in range(first, end):
        found |= shop.couplings.crews[at] == person
    return found


@inline
def window_from(shop: Shop, schedule: Schedule, calendar: int, time: float) -> tuple[float, float]:
    """The first open stretch of a calendar from that time on."""
    if calendar == NONE:
        return time, inf
    windows, at = shop.windows, schedule.cursors[calendar]
    while windows[at - 1].closes > time + EPSILON:
        at -= 1
    while windows[at].closes <= time + EPSILON:
        at += 1
    schedule.cursors[calendar] = at
    return max(time, windows[at].opens), windows[at].closes


@inline
def open_from(shop: Shop, schedule: Schedule, time: float) -> tuple[float, float]:
    """The first stretch from that time on in which the duty's machine and tools are open."""
    count = schedule.ledger.duty[0].calendars
    while True:
        opens, closes = time, inf
        for at in range(count):
            first, last = window_from(shop, schedule, schedule.ledger.calendars[at], time)
            opens, closes = max(opens, first), min(closes, last)
        if count < 2 or opens == time:
            return opens, closes
        time = opens


@inner
def staffed_from(shop: Shop, schedule: Schedule, time: float) -> tuple[float, float]:
    """As `open_from`, while one of the duty's crew is on shift too, be they busy or not."""
    count, crew = schedule.ledger.duty[0].crew, schedule.ledger.crew
    while True:
        opens, closes = open_from(shop, schedule, time)
        if not count:
            return opens, closes
        time, leaves = inf, inf
        for at in range(count):
            comes, goes = window_from(shop, schedule, shop.couplings.attendance[crew[at]], opens)
            if comes < time:
                time, leaves = comes, goes
        if time < closes - EPSILON:
            return time, min(closes, leaves)


@inner
def start_within(
    shop: Shop, schedule: Schedule, start: float, moment: float, minutes: float
) -> float:
    """The first time from `start` on that leaves the duty at most `minutes` before a moment."""
    spare, time = -minutes, start
    while time < moment:
        opens, time = staffed_from(shop, schedule, time)
        spare += max(0.0, min(time, moment) - opens)
    while spare > EPSILON:
        opens, closes = staffed_from(shop, schedule, start)
        start = min(closes, opens + spare)
        spare -= closes - opens
    return start
