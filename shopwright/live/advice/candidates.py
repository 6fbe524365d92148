"""The changes that might shorten what late orders wait for, the likeliest first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from math import ceil, floor
from statistics import median_high

from shopwright.live.advice.hours import OVERTIME, SHIFT, Times, after_work, day_off, open_minutes
from shopwright.live.advice.waits import Wait, centre_of, waits_of
from shopwright.live.drafts import additions
from shopwright.live.drafts.draft import Draft
from shopwright.model.advice import HOURS_EACH, Kind
from shopwright.model.calendars import DAY, Calendars, Windows
from shopwright.model.open_time import SLIVER
from shopwright.model.ways import Ways
from shopwright.report.units import counted

WEEK = 7 * DAY
MOST_WEEKS = 4
"""Of extra hours."""
NEXT_OF_A_WAIT, NEXT_CENTRE = 0.7, 0.6
"""A wait's next candidate, and the next work centre, count for so much less. The queue at a machine
is often only the sign of a missing tool or operator, so those get an early turn."""


@dataclass(frozen=True)
class Candidate:
    kind: Kind
    resource: str
    change: additions.Addition
    amount: float
    """Hours, but for `training` people, for `tool` copies, and for `delivery` days."""
    hourly_cost: float | None = None
    """The machines' own."""

    @property
    def hours(self) -> float:
        return self.amount * HOURS_EACH.get(self.kind, 1.0)


def candidates(draft: Draft) -> list[Candidate]:
    if not (waits := waits_of(draft)):
        return []
    finder, ranked = _Finder(draft), []
    centres = [wait for wait in waits if wait.sort == "centre"]
    turns = {wait.name: turn for turn, wait in enumerate(centres)}
    for wait in waits:
        weight = wait.weight**0.5 * NEXT_CENTRE ** (
            turns[wait.name] if wait.sort == "centre" else 0
        )
        own = [*enumerate(finder.for_wait(wait))]
        if centres and wait is centres[0]:
            own += enumerate(finder.for_calendar(wait), 1)
        ranked += [(weight * NEXT_OF_A_WAIT**place, each) for place, each in own]
    unique: dict[object, Candidate] = {}
    for _, each in sorted(ranked, key=lambda pair: -pair[0]):
        change = each.change
        same = (change.names, change.times) if isinstance(change, additions.ExtraHours) else change
        unique.setdefault(same, each)
    return list(unique.values())


class _Finder:
    def __init__(self, draft: Draft) -> None:
        self._plant, self._now = plant, now = draft.plant, draft.now
        horizon = max(lot.end for lot in draft.plan) + 2 * WEEK
        self._calendars = Calendars(draft.stopped, horizon)
        self._shifts = Calendars(replace(plant, downtime=()), horizon)
        self._tools: dict[str, set[str]] = defaultdict(set)
        """By single machine: the tools that its work ahead needs."""
        self._skills: dict[str, dict[str, float]] = defaultdict(dict)
        """By single machine and skill: the largest share of an operator that its work takes."""
        self._busy: dict[str, float] = defaultdict(float)
        """By single operator: the minutes of work ahead."""
        ways = Ways(plant)
        for lot in (lot for lot in draft.plan if lot.end > now):
            routing, skills = ways[lot].routing, self._skills[lot.machine]
            self._tools[lot.machine].update(routing.tools)
            if skill := routing.operator_skill:
                skills[skill] = max(skills.get(skill, 0.0), routing.operator_share)
            for stint in lot.operators:
                self._busy[stint.operator] += stint.end - stint.start

    def for_wait(self, wait: Wait) -> Iterator[Candidate]:
        finders = {"centre": self._centre, "tool": self._tool, "skill": self._skill}
        return finders.get(wait.sort, self._item)(wait)

    def for_calendar(self, wait: Wait) -> Iterator[Candidate]:
        """Extra hours for all machines that share a calendar with the one most waited for."""
        units = self._plant.units
        calendar = units[wait.units.most_common()[0][0]].calendar
        own = [u for u, row in units.items() if row.calendar == calendar and not row.unlimited]
        if len({centre_of(self._plant, unit) for unit in own}) > 1:
            longer = self._longer(wait, own, f"all machines of the calendar {calendar}")
            yield from (replace(each, resource=calendar) for each in longer)

    def _centre(self, wait: Wait) -> Iterator[Candidate]:
        plant, unit = self._plant, wait.units.most_common()[0][0]
        if not plant.procedures:  # A twin would have no recipe or cell model.
            hours = self._hours(self._calendars.windows(unit), wait)
            change = additions.ExtraMachine(unit)
            yield Candidate("machine", wait.name, change, hours, plant.units[unit].hourly_cost)
        own = [
            each
            for each, row in plant.units.items()
            if centre_of(plant, each) == wait.name and row.calendar == plant.units[unit].calendar
        ]
        yield from self._longer(wait, own, wait.name)

    def _tool(self, wait: Wait) -> Iterator[Candidate]:
        yield Candidate("tool", wait.name, additions.ExtraTool(wait.name), 1)
        for kind, words, times in self._extra_times(self._shifts.windows(None, [wait.name]), wait):
            change = additions.ExtraHours(
                words.format(f"the tool {wait.name}"), (wait.name,), times
            )
            yield Candidate(kind, wait.name, change, sum(b - a for a, b in times) / 60)

    def _skill(self, wait: Wait) -> Iterator[Candidate]:
        skill, people = wait.name, self._plant.people
        able = max((p for p in people if skill in people[p].skills), key=self._busy.__getitem__)

        def spare(name: str) -> float:
            free = 60 * self._hours(self._calendars.attendance(name), wait) - self._busy[name]
            return free / people[name].count

        if others := [name for name in people if skill not in people[name].skills]:
            row = people[max(others, key=spare)]
            yield Candidate("training", skill, additions.Training(row.operator, skill), row.count)
        hours = self._hours(self._calendars.attendance(able), wait)
        change = additions.ExtraOperator(skill, people[able].operator)
        yield Candidate("operator", skill, change, hours)
        units = [unit for unit in self._plant.units if skill in self._skills[unit]]
        for kind, words, times in self._extra_times(self._shifts.attendance(able), wait):
            names = self._names([people[able].operator, *self._closed(units, times)])
            who = f"{people[able].operator} and the machines that need the skill {skill}"
            hours = people[able].count * sum(end - start for start, end in times) / 60
            yield Candidate(
                kind, skill, additions.ExtraHours(words.format(who), names, times), hours
            )

    def _item(self, wait: Wait) -> Iterator[Candidate]:
        """By as many days as half of its orders need, and then all. Nothing comes within a day."""
        clock = self._plant.clock
        if wait.due is None:
            lead = next((row.lead_days for row in self._plant.items if row.item == wait.name), 0)
            most, what = floor((lead or 0) - 1), f"Purchases of {wait.name}"
        else:
            most = floor((wait.due - self._now) / DAY - 0.5)
            when = f"{clock.moment(wait.due):%a %d %b}" if clock else f"minute {wait.due:,.0f}"
            what = f"The delivery of {wait.name} that is due {when}"
        needed = [min(most, ceil(minutes / DAY)) for minutes in wait.minutes]
        for days in dict.fromkeys((max(needed), median_high(needed))) if most > 0 else ():
            words = f"{what}, {counted(days, 'day')} sooner"
            change = additions.EarlyDelivery(words, wait.name, days, wait.due)
            yield Candidate("delivery", wait.name, change, days)

    def _longer(self, wait: Wait, units: list[str], who: str) -> Iterator[Candidate]:
        """Extra hours for machines of one calendar, with the tools and operators that they need."""
        rows = [self._plant.units[unit] for unit in units]
        costs = [row.hourly_cost for row in rows if row.hourly_cost is not None]
        cost = sum(costs) / len(costs) if len(costs) == len(rows) else None
        for kind, words, times in self._extra_times(self._shifts.windows(units[0]), wait):
            crew = self._crew(units, times)
            names = self._names([*self._closed(units, times), *crew])
            words = words.format(f"{who}, with {counted(len(crew), 'operator')}" if crew else who)
            hours = len(units) * sum(end - start for start, end in times) / 60
            yield Candidate(kind, wait.name, additions.ExtraHours(words, names, times), hours, cost)

    def _extra_times(self, windows: Windows, wait: Wait) -> Iterator[tuple[Kind, str, Times]]:
        """Until the last of the waiting orders is due. The words have a place for who works."""
        if (clock := self._plant.clock) is None:
            return
        now, due = self._now, max(order.due or 0.0 for order in wait.orders)
        until = min(max(due, now + WEEK), now + MOST_WEEKS * WEEK, _last_end(wait))
        found: list[tuple[Kind, str, Times]] = [
            ("overtime", "2 h of overtime", after_work(windows, OVERTIME, now, until)),
            ("shift", "A further shift", after_work(windows, SHIFT, now, until)),
            ("shift", "A shift on the day off", day_off(windows, clock, now, until)),
        ]
        holidays = [row for row in self._plant.downtime if not row.machine]
        for kind, words, every in found:
            times = tuple(
                (start, end)
                for start, end in every
                if not any(row.start < end and start < row.end for row in holidays)
            )
            if times:
                first, last = (f"{clock.moment(times[at][0]):%a %d %b}" for at in (0, -1))
                days = (
                    f"on {len(times)} days from {first} to {last}" if times[1:] else f"on {first}"
                )
                yield kind, f"{words} for {{}}, {days}", times

    def _closed(self, units: Iterable[str], times: Times) -> Iterator[str]:
        """Those of the machines, and of their tools, that are off shift at some of those times."""
        for unit in units:
            if _lacks(self._shifts.windows(unit), times) and not self._plant.units[unit].unlimited:
                yield self._plant.units[unit].machine
            tools = self._tools[unit]
            yield from (t for t in tools if _lacks(self._shifts.windows(None, [t]), times))

    def _crew(self, units: list[str], times: Times) -> list[str]:
        """Enough operators for the machines' work. Those who are there already stay on."""
        people, start = self._plant.people, times[0][0]
        needed: dict[str, float] = defaultdict(float)
        for skill, share in (pair for unit in units for pair in self._skills[unit].items()):
            needed[skill] += share

        def fitness(name: str) -> tuple[bool, float]:
            there = open_minutes(self._shifts.attendance(name), start - 30, start) > 0
            return there, self._busy[name]

        crew: list[str] = []
        for skill, shares in needed.items():
            able = [name for name in people if skill in people[name].skills and name not in crew]
            crew += sorted(able, key=fitness, reverse=True)[: ceil(shares)]
        absent = (name for name in crew if _lacks(self._shifts.attendance(name), times))
        return list(dict.fromkeys(people[name].operator for name in absent))

    def _names(self, names: Iterable[str]) -> tuple[str, ...]:
        """A calendar stands for its members where all of them are named."""
        plant, named = self._plant, set(names)
        calendars = {row.machine: row.calendar for row in plant.units.values()}
        calendars |= {row.tool: row.calendar for row in plant.tools}
        calendars |= {row.operator: row.calendar for row in plant.operators}
        shared = {calendar for name, calendar in calendars.items() if name not in named}
        own = {name for name in named if calendars[name]}
        return tuple(sorted({n if calendars[n] in shared else calendars[n] for n in own}))

    def _hours(self, windows: Windows, wait: Wait) -> float:
        """The open hours until the last of the waiting orders ends."""
        return open_minutes(windows, self._now, _last_end(wait)) / 60


def _last_end(wait: Wait) -> float:
    return max(order.end or 0.0 for order in wait.orders)


def _lacks(windows: Windows, times: Times) -> bool:
    return any(open_minutes(windows, start, end) < end - start - SLIVER for start, end in times)
