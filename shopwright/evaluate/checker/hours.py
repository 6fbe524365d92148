"""When machines and tools are open, by the checker's own account."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta
from math import inf

from shopwright.model.plant import Plant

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

    def windows(
        self, machine: str, start: float, end: float, tools: Iterable[str] = ()
    ) -> list[Stretch]:
        """The stretches from `start` to `end` in which a single machine and the tools are open."""
        closures = self._machines[machine]
        for tool in tools:
            closures = closures + self._tools[tool]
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
            if day.weekday() in shift.days:
                midnight = datetime.combine(day, time())
                opens = midnight + timedelta(minutes=shift.start)
                closes = midnight + timedelta(minutes=shift.end)
                overnight = closes <= opens
                yield clock.minutes(opens), clock.minutes(closes + one_day * overnight)
            day += one_day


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
