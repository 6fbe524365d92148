"""When machines, tools and operators are open, by the checker's own account."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from math import inf

from shopwright.evaluate.checker.verdict import TOLERANCE
from shopwright.model.plant import Plant
from shopwright.model.rows import Shift

Stretch = tuple[float, float]
Closures = tuple[list[float], list[float]]
"""The starts and the ends of closed stretches that do not touch, in order of time."""


class OpenHours:
    """The open time of a plant, from the plan's start up to `horizon`."""

    def __init__(self, plant: Plant, horizon: float) -> None:
        off_shift = {
            calendar: _closures(_uncovered(sorted(_shifts(plant, calendar, horizon)), 0.0, inf))
            for calendar in {shift.calendar for shift in plant.shifts}
        }
        stops: dict[str, list[Stretch]] = defaultdict(list)
        for row in plant.downtime:
            stops[row.machine].append((row.start, row.end))
        down = {name: _closures(stretches) for name, stretches in stops.items()}

        def closures(calendar: str, *names: str) -> list[Closures]:
            found = [off_shift.get(calendar), *(down.get(name) for name in set(names))]
            return [each for each in found if each]

        self._machines = {
            unit: closures(row.calendar, unit, row.machine, "") for unit, row in plant.units.items()
        }
        self._tools = {tool.tool: closures(tool.calendar, tool.tool) for tool in plant.tools}
        self._people = {
            unit: closures(row.calendar, unit, row.operator, "")
            for unit, row in plant.people.items()
        }

    def windows(
        self, machine: str, start: float, end: float, tools: Iterable[str] = ()
    ) -> list[Stretch]:
        """The stretches from `start` to `end` in which a single machine and the tools are open."""
        closures = self._machines[machine]
        for tool in tools:
            closures = closures + self._tools[tool]
        return _open(closures, start, end)

    def attendance(self, operator: str, start: float, end: float) -> list[Stretch]:
        """The stretches from `start` to `end` in which one operator is on shift, and not away."""
        return _open(self._people[operator], start, end)


def open_minutes_since(plant: Plant, machine: str, since: float) -> float:
    """Of a single machine, from a time before the plan's start up to that."""
    span = max(0.0, -since)
    then = replace(
        plant,
        clock=plant.clock and replace(plant.clock, start=plant.clock.moment(-span)),
        downtime=tuple(replace(r, start=r.start + span, end=r.end + span) for r in plant.downtime),
    )
    return sum(end - start for start, end in OpenHours(then, span).windows(machine, 0.0, span))


def joined(stretches: Iterable[Stretch]) -> list[Stretch]:
    """In order of time, with those that touch or overlap made one."""
    found: list[Stretch] = []
    for start, end in sorted(stretches):
        if found and start <= found[-1][1] + TOLERANCE:
            found[-1] = found[-1][0], max(found[-1][1], end)
        elif start < end:
            found.append((start, end))
    return found


def common(windows: list[Stretch], others: Iterable[Stretch]) -> list[Stretch]:
    """The parts of the windows that the others cover."""
    if not windows:
        return []
    start, end = windows[0][0], windows[-1][1]
    gaps = (
        _uncovered([s for s in own if s[0] <= end], start, end) for own in (windows, joined(others))
    )
    return _uncovered(sorted(gap for own in gaps for gap in own), start, end)


def _open(closures: list[Closures], start: float, end: float) -> list[Stretch]:
    closed: list[Stretch] = []
    for starts, ends in closures:
        first, last = bisect_right(ends, start), bisect_left(starts, end)
        if first < last:
            closed += zip(starts[first:last], ends[first:last], strict=True)
    closed.sort()
    return _uncovered(closed, start, end)


def _shifts(plant: Plant, calendar: str, horizon: float) -> Iterator[Stretch]:
    """Each shift of a calendar, from the one that may reach in from the eve of the plan."""
    assert plant.clock is not None, "a plant with shifts has a start date"
    one_day = timedelta(days=1)
    for shift in (shift for shift in plant.shifts if shift.calendar == calendar):
        clock = plant.clock.in_zone(shift.time_zone)
        day, last = clock.moment(0).date() - one_day, clock.moment(horizon).date()
        while day <= last:
            if day.weekday() in shift.days and _holds(shift, day):
                midnight = datetime.combine(day, time())
                opens = midnight + timedelta(minutes=shift.start)
                closes = midnight + timedelta(minutes=shift.end)
                overnight = closes <= opens
                yield clock.minutes(opens), clock.minutes(closes + one_day * overnight)
            day += one_day


def _holds(shift: Shift, day: date) -> bool:
    if shift.valid_until and day > shift.valid_until:
        return False
    if shift.valid_from is None:
        return True
    monday = shift.valid_from - timedelta(days=shift.valid_from.weekday())
    return day >= shift.valid_from and (day - monday).days % (7 * shift.every_weeks) < 7


def _uncovered(stretches: list[Stretch], start: float, end: float) -> list[Stretch]:
    """What the sorted stretches, none of which begins after `end`, leave of `start` to `end`."""
    left = []
    for begins, ends in stretches:
        if start < begins < ends:
            left.append((start, begins))
        if ends > start and ends > begins:
            start = ends
    if start < end:
        left.append((start, end))
    return left


def _closures(stretches: list[Stretch]) -> Closures:
    starts: list[float] = []
    ends: list[float] = []
    for start, end in sorted(stretches):
        if ends and start <= ends[-1]:
            ends[-1] = max(ends[-1], end)
        elif start < end:
            starts.append(start)
            ends.append(end)
    return starts, ends
