"""When machines, tools and operators are open, for solvers. The checker has its own account."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from math import inf

from shopwright.model.plant import Plant
from shopwright.model.rows import Shift

Windows = tuple[tuple[float, float], ...]
"""Open stretches in order of time. None touches the next, and the last has no end."""

DAY = 1440.0


class Calendars:
    """Open time from the plan's start, exact up to `horizon`.

    Where shifts apply, all time past the horizon counts as open. That keeps bounds valid, but a
    plan is sound only if it ends by the horizon.
    """

    def __init__(self, plant: Plant, horizon: float) -> None:
        self.horizon = horizon
        self._plant = plant
        self._tool_calendars = {tool.tool: tool.calendar for tool in plant.tools}
        self._off_shift = {
            name: gaps_in([*self._shifts(name), (horizon, inf)])
            for name in {shift.calendar for shift in plant.shifts}
        }
        self._down: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for row in plant.downtime:
            self._down[row.machine].append((row.start, row.end))
        self._known: dict[tuple[frozenset[str], frozenset[str]], Windows] = {}

    def windows(self, machine: str | None, tools: Iterable[str] = ()) -> Windows:
        """When the single machine, if one is named, and all the tools are open together."""
        names = {"", *tools}
        calendars = {self._tool_calendars[tool] for tool in names if tool}
        if machine is not None:
            row = self._plant.units[machine]
            names |= {machine, row.machine}
            calendars.add(row.calendar)
        return self._open(calendars, names)

    def attendance(self, operator: str) -> Windows:
        """When a single operator is on shift and not on leave."""
        row = self._plant.people[operator]
        return self._open({row.calendar}, {"", operator, row.operator})

    def attended(self, windows: Windows, skill: str) -> Windows:
        """The parts of the windows in which someone with the skill, if one is named, is at work."""
        if not skill:
            return windows
        people = (name for name, row in self._plant.people.items() if skill in row.skills)
        return common(windows, [window for name in people for window in self.attendance(name)])

    def _open(self, calendars: set[str], names: set[str]) -> Windows:
        key = frozenset(calendars - {""}), frozenset(n for n in names if n in self._down)
        if key not in self._known:
            closed = [gap for name in key[0] for gap in self._off_shift[name]]
            self._known[key] = gaps_in(
                closed + [gap for name in key[1] for gap in self._down[name]]
            )
        return self._known[key]

    def _shifts(self, calendar: str) -> Iterable[tuple[float, float]]:
        assert self._plant.clock is not None, "a plant with shifts has a start date"
        for shift in (shift for shift in self._plant.shifts if shift.calendar == calendar):
            clock = self._plant.clock.in_zone(shift.time_zone)
            first = datetime.combine(clock.moment(0).date(), time())
            end = shift.end if shift.end > shift.start else shift.end + DAY
            for day in range(-1, int(self.horizon / DAY) + 3):
                midnight = first + timedelta(days=day)
                if _begins_on(shift, midnight.date()):
                    yield (
                        clock.minutes(midnight + timedelta(minutes=shift.start)),
                        clock.minutes(midnight + timedelta(minutes=end)),
                    )


def _begins_on(shift: Shift, day: date) -> bool:
    first, last = shift.valid_from or date.min, shift.valid_until or date.max
    if day.weekday() not in shift.days or not first <= day <= last:
        return False
    return ((day - first).days + first.weekday()) // 7 % shift.every_weeks == 0


def common(*stretches: Iterable[tuple[float, float]]) -> Windows:
    """The time that each of the collections covers."""
    return gaps_in([gap for own in stretches for gap in gaps_in(list(own))])


def gaps_in(stretches: list[tuple[float, float]]) -> Windows:
    """The time from 0 on that none of the stretches covers."""
    gaps = []
    reached = 0.0
    for start, end in sorted(stretches):
        if end <= start:
            continue
        if start > reached:
            gaps.append((reached, start))
        reached = max(reached, end)
    if reached < inf:
        gaps.append((reached, inf))
    return tuple(gaps)


def minutes_open_since(plant: Plant, machine: str, since: float) -> float:
    """How long a single machine has been open, from an earlier moment to the plan's start."""
    if since >= 0:
        return 0.0
    windows = calendars_since(plant, since, 0.0).windows(machine)
    return sum(min(end, -since) - start for start, end in windows if start < -since)


def calendars_since(plant: Plant, since: float, horizon: float) -> Calendars:
    """Calendars that count their minutes from an earlier moment than the plan's start."""
    clock = plant.clock and replace(plant.clock, start=plant.clock.moment(since))
    stops = (replace(row, start=row.start - since, end=row.end - since) for row in plant.downtime)
    return Calendars(replace(plant, clock=clock, downtime=tuple(stops)), horizon - since)
